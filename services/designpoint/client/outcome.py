"""The answer to a study, as the Python API returns it."""

from collections.abc import Iterator
from typing import Any

from google.protobuf.message import Message

from designpoint.client.gateway import result_of
from designpoint.client.json_output import to_dict
from designpoint.rpc.messages import enum_word, is_map
from designpoint.v1.gateway_pb2 import RunResponse


def statuses_in(message: Message) -> Iterator[str]:
    """The outermost ones. Each already answers for whatever lies inside its message."""
    if "status" in message.DESCRIPTOR.fields_by_name:
        yield enum_word(message, "status") or "unknown"
        return
    for field, value in message.ListFields():
        if field.message_type is not None and not is_map(field):
            for part in value if field.is_repeated else [value]:
                yield from statuses_in(part)


def overall_status(response: RunResponse) -> str:
    return next((status for status in statuses_in(response) if status != "ok"), "ok")


class Outcome:
    """`outcome["results"]` and the like give the fields of the JSON output."""

    def __init__(self, response: RunResponse) -> None:
        self._response = response

    @property
    def status(self) -> str:
        """`ok`, or else the status of the first result that cannot be trusted."""
        return overall_status(self._response)

    @property
    def pf(self) -> float | None:
        """Of a limit-state study's first result."""
        return self._first().get("pf")

    @property
    def beta(self) -> float | None:
        """Of a limit-state study's first result."""
        return self._first().get("beta")

    @property
    def warnings(self) -> list[str]:
        return list(result_of(self._response).warnings)

    def to_dict(self) -> dict[str, Any]:
        """What `designpoint run --json` prints."""
        return to_dict(result_of(self._response))

    def __getitem__(self, field: str) -> Any:
        return self.to_dict()[field]

    def __repr__(self) -> str:
        return f"<Outcome {self.status}: pf={self.pf}, beta={self.beta}>"

    def _first(self) -> dict[str, Any]:
        results = self._response.limit_state.results
        return to_dict(results[0]) if results else {}
