"""What a person is shown of a result. Each kind of study has a module here, with `blocks`."""

import importlib

from designpoint.client.gateway import result_of
from designpoint.client.views.blocks import Block
from designpoint.v1.gateway_pb2 import RunResponse


def blocks_of(response: RunResponse) -> list[Block]:
    view = importlib.import_module(f"{__name__}.{response.WhichOneof('result')}")
    return list(view.blocks(result_of(response)))
