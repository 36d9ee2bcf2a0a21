"""Calls to other services."""

import queue
import threading
from collections.abc import Callable
from typing import Any, TypeVar

import grpc
from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

from designpoint.core.errors import ServiceError
from designpoint.rpc.call import Call
from designpoint.rpc.catalog import MAX_MESSAGE_BYTES, method_for, owner_of, path_of
from designpoint.rpc.status import error_of
from designpoint.v1.model_pb2 import Ask, Tell

Response = TypeVar("Response", bound=Message)

_CHANNEL_OPTIONS = (
    ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    # A company's web proxy has no business with calls between our own services.
    ("grpc.enable_http_proxy", 0),
    ("grpc.max_reconnect_backoff_ms", 2000),
)


class Peers:
    """Channels to the services, opened on first use at the address that `locate` gives."""

    def __init__(self, locate: Callable[[str], str]) -> None:
        self._locate = locate
        self._channels: dict[str, grpc.Channel] = {}
        self._lock = threading.Lock()

    def invoke(
        self,
        request: Message,
        response_type: type[Response],
        call: Call,
        answer: Callable[[Ask], Tell] | None = None,
    ) -> Response:
        """Make the call that takes this request, on behalf of `call`, and return its result.

        Progress passes up to `call`. With `answer`, the two-way form of the call is used.
        """
        method = method_for(request.DESCRIPTOR, two_way=answer is not None)
        service = owner_of(method)
        address = self._locate(service)
        try:
            response = _exchange(self._channel(address), method, request, call, answer)
        except grpc.FutureCancelledError:
            call.check()
            raise ServiceError("CANCELLED", "the call was cancelled") from None
        except grpc.RpcError as failure:
            call.check()
            raise error_of(failure, service, address) from None
        assert isinstance(response, response_type)
        return response

    def close(self) -> None:
        with self._lock:
            for channel in self._channels.values():
                channel.close()
            self._channels.clear()

    def _channel(self, address: str) -> grpc.Channel:
        with self._lock:
            if address not in self._channels:
                self._channels[address] = grpc.insecure_channel(address, _CHANNEL_OPTIONS)
            return self._channels[address]


def _exchange(
    channel: grpc.Channel,
    method: MethodDescriptor,
    request: Message,
    call: Call,
    answer: Callable[[Ask], Tell] | None,
) -> Message:
    request_type: Any = GetMessageClass(method.input_type)
    wire = (
        path_of(method),
        request_type.SerializeToString,
        GetMessageClass(method.output_type).FromString,
    )
    if not method.server_streaming:
        future = channel.unary_unary(*wire).future(request, timeout=call.remaining_s)
        with call.cancelling(future.cancel):
            return future.result()

    outgoing: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
    stream: Any
    if method.client_streaming:
        outgoing.put(request_type(start=request))
        stream = channel.stream_stream(*wire)(iter(outgoing.get, None), timeout=call.remaining_s)
    else:
        stream = channel.unary_stream(*wire)(request, timeout=call.remaining_s)
    result = None
    with call.cancelling(lambda: outgoing.put(None)), call.cancelling(stream.cancel):
        for message in stream:
            kind = message.WhichOneof("message")
            if kind == "result":
                result = message.result
            elif kind == "ask" and answer:
                outgoing.put(request_type(tell=answer(message.ask)))
            elif kind == "progress" and call.on_progress:
                call.on_progress(message.progress)
    if result is None:
        raise ServiceError("INTERNAL", f"{method.name} ended without a result")
    return result
