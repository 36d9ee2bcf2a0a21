"""Serving. Whatever a call's kind, its handler is a plain function of a request and a Call.

A streaming response has a oneof `message` of `progress`, `ask` and `result`, and a streaming
request one of `start` and `tell`. The handler takes the start and returns the result.
"""

import queue
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import grpc
from google.protobuf.descriptor import MethodDescriptor, ServiceDescriptor
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from designpoint.core.errors import Cancelled, ServiceError, bad_input
from designpoint.rpc.call import Call
from designpoint.rpc.catalog import MAX_MESSAGE_BYTES
from designpoint.rpc.status import status_of
from designpoint.v1.model_pb2 import Ask, Tell

Handler = Callable[[Any, Call], Message]

_CONCURRENT_CALLS = 64
_OPTIONS = (
    ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    # Otherwise a second server silently shares a port that is taken.
    ("grpc.so_reuseport", 0),
)
# gRPC reports a call without a deadline as one with ages to go.
_NO_DEADLINE_S = 1e9


@dataclass(frozen=True)
class Server:
    address: str
    _server: grpc.Server
    _health: Any

    def stop(self, grace_s: float = 0.0) -> None:
        """Refuse new calls, and cancel those still running after `grace_s`."""
        self._health.enter_graceful_shutdown()
        self._server.stop(grace_s).wait()


def start_server(
    contracts: Mapping[ServiceDescriptor, Callable[[MethodDescriptor], Handler]],
    host: str,
    port: int,
) -> Server:
    """Serve each contract with the handler given for each of its calls. Port 0 picks a free one."""
    server = grpc.server(
        ThreadPoolExecutor(_CONCURRENT_CALLS, "designpoint-call"), options=_OPTIONS
    )
    checker = health.HealthServicer()
    for contract, handler_for in contracts.items():
        handlers = {m.name: _grpc_handler(m, handler_for(m)) for m in contract.methods}
        generic = grpc.method_handlers_generic_handler(contract.full_name, handlers)
        server.add_generic_rpc_handlers([generic])
        checker.set(contract.full_name, health_pb2.HealthCheckResponse.SERVING)
    health_pb2_grpc.add_HealthServicer_to_server(checker, server)
    names = [contract.full_name for contract in contracts]
    reflection.enable_server_reflection(
        [*names, health.SERVICE_NAME, reflection.SERVICE_NAME], server
    )
    host = f"[{host}]" if ":" in host and not host.startswith("[") else host
    try:
        bound = server.add_insecure_port(f"{host}:{port}")
    except RuntimeError:
        raise ServiceError(
            "UNAVAILABLE", f"cannot listen on {host}:{port}; is it in use?"
        ) from None
    server.start()
    return Server(f"{host}:{bound}", server, checker)


def _grpc_handler(method: MethodDescriptor, handler: Handler) -> Any:
    response_type = GetMessageClass(method.output_type)
    codec = (GetMessageClass(method.input_type).FromString, response_type.SerializeToString)
    if not method.server_streaming:
        return grpc.unary_unary_rpc_method_handler(partial(_unary, handler), *codec)
    streaming = partial(_streaming, handler, response_type)
    if method.client_streaming:
        return grpc.stream_stream_rpc_method_handler(streaming, *codec)
    return grpc.unary_stream_rpc_method_handler(streaming, *codec)


def _call_for(context: grpc.ServicerContext) -> Call:
    remaining = context.time_remaining()
    call = Call(remaining if remaining is not None and remaining < _NO_DEADLINE_S else None)
    if not context.add_callback(call.cancel):
        call.cancel()
    return call


def _unary(handler: Handler, request: Message, context: grpc.ServicerContext) -> Message:
    call = _call_for(context)
    try:
        return handler(request, call)
    except Exception as error:
        context.abort_with_status(status_of(error, call.remaining_s == 0))
        raise  # never reached: aborting raises


def _streaming(
    handler: Handler, response_type: Any, incoming: Any, context: grpc.ServicerContext
) -> Iterator[Message]:
    """The handler runs on a thread of its own, so that it can send from deep inside its work."""
    call = _call_for(context)
    outgoing: queue.SimpleQueue[Message | Exception] = queue.SimpleQueue()

    def receive(kind: str) -> Any:
        try:
            message = next(incoming, None)
        except grpc.RpcError:
            raise Cancelled from None
        call.check()
        if message is None or message.WhichOneof("message") != kind:
            raise bad_input(kind, f"the stream's next message must be a {kind}")
        return getattr(message, kind)

    def ask(question: Ask) -> Tell:
        outgoing.put(response_type(ask=question))
        return receive("tell")

    def work() -> None:
        try:
            request = incoming
            if not isinstance(incoming, Message):
                request, call.ask = receive("start"), ask
            outgoing.put(response_type(result=handler(request, call)))
        except Exception as error:
            outgoing.put(error)

    def report(progress: Message) -> None:
        # A caller that does not read its progress must not make it pile up here.
        if outgoing.empty():
            outgoing.put(response_type(progress=progress))

    call.on_progress = report
    threading.Thread(target=work, name="designpoint-stream").start()
    while not isinstance(message := outgoing.get(), Exception):
        yield message
        if message.WhichOneof("message") == "result":
            return
    context.abort_with_status(status_of(message, call.remaining_s == 0))
