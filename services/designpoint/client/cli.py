"""The command line. Each command imports what it needs, so that `--help` is quick."""

import sys
from typing import Annotated

import typer

import designpoint
from designpoint.client import flags
from designpoint.core.errors import InputError, ServiceError

EXIT_FAULT, EXIT_BAD_INPUT, EXIT_UNTRUSTED = 1, 2, 3

app = typer.Typer(
    help="How likely a structure is to fail, and what to do about it.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _version(wanted: bool) -> None:
    if wanted:
        print(designpoint.__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_version, is_eager=True)
    ] = False,
) -> None:
    pass


@app.command()
def run(
    study: flags.Study,
    method: flags.Method = None,
    seed: flags.Seed = None,
    samples: flags.Samples = None,
    target_cov: flags.TargetCov = None,
    threads: flags.Threads = None,
    server: flags.Server = None,
    ray: flags.Ray = None,
    json: flags.Json = False,
) -> None:
    """Run a study and print its result."""
    from designpoint.client import presenting, terminal
    from designpoint.client.gateway import connect, run_study
    from designpoint.client.options import Overrides
    from designpoint.client.study import Source
    from designpoint.rpc.call import Call

    source = Source.read(study)
    overrides = Overrides(method or (), seed, samples, target_cov)
    with connect(server, threads, ray) as peers, terminal.progress_display() as on_progress:
        response = run_study(peers, source, overrides, threads, Call(on_progress=on_progress))
    if not presenting.present(source.message.name or study.name, response, json):
        raise typer.Exit(EXIT_UNTRUSTED)


@app.command()
def check(study: flags.Study, server: flags.Server = None, json: flags.Json = False) -> None:
    """List a study's mistakes, or show its variables as they were understood."""
    from designpoint.client import presenting
    from designpoint.client.gateway import check_study, connect
    from designpoint.client.study import Source

    source = Source.read(study)
    with connect(server) as peers:
        presenting.present_check(str(study), check_study(peers, source), json)


@app.command()
def serve(
    service: Annotated[str, typer.Argument(help="all, or the name of one service.")],
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, envvar="DESIGNPOINT_PORT", help="0 picks one.")
    ] = None,
    host: Annotated[
        str, typer.Option(envvar="DESIGNPOINT_HOST", help="The address to listen on.")
    ] = "127.0.0.1",
    threads: Annotated[int | None, typer.Option(min=1, envvar="DESIGNPOINT_THREADS")] = None,
    ray: Annotated[
        str | None, typer.Option(envvar="DESIGNPOINT_RAY", metavar="local|ADDRESS")
    ] = None,
) -> None:
    """Serve until stopped by Ctrl-C or SIGTERM."""
    from designpoint.client.serving import serve_until_stopped

    serve_until_stopped(service, host, port, threads, ray)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app()
    except (InputError, ServiceError) as error:
        from designpoint.client.terminal import plain

        lines = error.violations if isinstance(error, InputError) else [error]
        for line in lines:
            print(f"error: {plain(str(line)).plain}", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_FAULT)
