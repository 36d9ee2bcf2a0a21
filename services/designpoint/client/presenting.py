"""What the commands print and write."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from designpoint.client import terminal
from designpoint.client.gateway import result_of
from designpoint.client.json_output import to_json
from designpoint.client.report import sheets
from designpoint.client.views import blocks_of
from designpoint.client.views.variables import variables_table
from designpoint.core.errors import bad_input
from designpoint.rpc.peers import Peers
from designpoint.rpc.trust import overall_status
from designpoint.v1.gateway_pb2 import CheckResponse, RunResponse
from designpoint.v1.study_pb2 import Study


@dataclass(frozen=True)
class Outputs:
    """Checked before any work starts. The suffixes also keep a study from being overwritten."""

    json: bool = False
    report: Path | None = None
    export: Path | None = None

    def __post_init__(self) -> None:
        wanted = (
            ("--report", self.report, (".html", ".htm")),
            ("--export", self.export, sheets.SUFFIXES),
        )
        for flag, path, suffixes in wanted:
            if path and path.suffix.lower() not in suffixes:
                raise bad_input(flag, f"the file's name must end in {' or '.join(suffixes)}")
            if path and not path.parent.is_dir():
                raise bad_input(flag, f"there is no folder {path.parent}")


def present(study: Study, response: RunResponse, outputs: Outputs, peers: Peers) -> bool:
    """Prints first, so that a file that cannot be written loses nothing. True if all is ok."""
    result, status = result_of(response), overall_status(response)
    if outputs.json:
        print(to_json(result), flush=True)
    else:
        footer = f"designpoint {result.provenance.version}, seed {result.provenance.seed}"
        if status != "ok":
            footer = f"Not every result can be trusted: {status.replace('_', ' ')}.\n{footer}"
        terminal.show(study.name, blocks_of(response), result.warnings, footer)
    if outputs.report:
        from designpoint.client.report.document import Document  # these are slow to import
        from designpoint.client.report.page import page_of

        page = page_of(Document.of(study, response, peers))
        with writing(outputs.report):
            outputs.report.write_text(page, encoding="utf-8")
        print(f"Wrote {outputs.report}", file=sys.stderr)
    if outputs.export:
        with writing(outputs.export):
            written = sheets.export(
                sheets.tables_in(blocks_of(response), result.warnings), outputs.export
            )
        print(f"Wrote {', '.join(map(str, written))}", file=sys.stderr)
    return status == "ok"


def present_check(name: str, response: CheckResponse, as_json: bool) -> None:
    if as_json:
        print(to_json(response))
    else:
        count = len(response.variables)
        tables = [variables_table(response.variables)] if count else []
        terminal.show(f"{name} has no mistakes.", tables, response.warnings, most_rows=count)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise bad_input(str(path), f"cannot be written: {error.strerror}") from None
