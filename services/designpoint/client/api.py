"""The functions that `designpoint` exports."""

from collections.abc import Sequence
from os import PathLike

from designpoint.client.gateway import connect, run_study
from designpoint.client.options import Overrides
from designpoint.client.outcome import Outcome
from designpoint.client.study import Study, source_of
from designpoint.rpc.call import Call


def run(
    study: Study | str | PathLike[str],
    *,
    method: str | Sequence[str] = (),
    seed: int | None = None,
    samples: int | None = None,
    target_cov: float | None = None,
    threads: int | None = None,
    server: str | None = None,
    ray: str | None = None,
) -> Outcome:
    """Run a study, or the study in a file: in this process, or on the gateway at `server`.

    The arguments are the command line's flags. Bad input raises InputError, and an unreachable
    server ServiceError. A result that cannot be trusted raises nothing: read `status`.
    """
    source = source_of(study)
    methods = [method] if isinstance(method, str) else method
    overrides = Overrides(methods, seed, None if samples is None else int(samples), target_cov)
    with connect(server, threads, ray) as peers:
        return Outcome(run_study(peers, source, overrides, threads, Call()))
