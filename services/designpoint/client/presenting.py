"""What the commands print."""

from designpoint.client import terminal
from designpoint.client.gateway import result_of
from designpoint.client.json_output import to_json
from designpoint.client.outcome import overall_status
from designpoint.client.views import blocks_of
from designpoint.client.views.variables import variables_table
from designpoint.v1.gateway_pb2 import CheckResponse, RunResponse


def present(title: str, response: RunResponse, as_json: bool) -> bool:
    """Returns whether every result can be trusted."""
    result, status = result_of(response), overall_status(response)
    if as_json:
        print(to_json(result))
    else:
        provenance = result.provenance
        footer = f"designpoint {provenance.version}, seed {provenance.seed}"
        if status != "ok":
            footer = f"Not every result can be trusted: {status.replace('_', ' ')}.\n{footer}"
        terminal.show(title, blocks_of(response), result.warnings, footer)
    return status == "ok"


def present_check(name: str, response: CheckResponse, as_json: bool) -> None:
    if as_json:
        print(to_json(response))
    else:
        tables = [variables_table(response.variables)] if response.variables else []
        terminal.show(f"{name} has no mistakes.", tables, response.warnings)
