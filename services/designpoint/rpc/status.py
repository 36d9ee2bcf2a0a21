"""Errors as gRPC statuses, and back."""

import logging

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from designpoint.core.errors import Cancelled, DesignpointError, InputError, ServiceError, Violation

# A status travels in the trailers, which clients limit to 8 KiB.
_DETAIL_BYTES = 4000
_MESSAGE_CHARACTERS = 400
_DOMAIN = "designpoint"

_log = logging.getLogger(__name__)


def status_of(error: Exception, timed_out: bool = False) -> grpc.Status:
    status = status_pb2.Status(message=str(error)[:_MESSAGE_CHARACTERS])
    if isinstance(error, InputError):
        code = grpc.StatusCode.INVALID_ARGUMENT
        status.details.add().Pack(_bad_request(error))
    elif isinstance(error, ServiceError):
        code = grpc.StatusCode[error.code]
    elif isinstance(error, Cancelled):
        code = grpc.StatusCode.DEADLINE_EXCEEDED if timed_out else grpc.StatusCode.CANCELLED
    else:
        _log.error("internal fault", exc_info=error)
        code = grpc.StatusCode.INTERNAL
        status.message = (
            f"internal fault ({type(error).__name__}); the server's log has the details"
        )
    status.code = code.value[0]
    status.details.add().Pack(error_details_pb2.ErrorInfo(reason=code.name, domain=_DOMAIN))
    return rpc_status.to_status(status)


def error_of(failure: grpc.RpcError, service: str, address: str) -> DesignpointError:
    """What a failed call to `service` means. A status of our own keeps its words."""
    code = failure.code()
    status = rpc_status.from_call(failure)
    request = error_details_pb2.BadRequest()
    if status and any(detail.Unpack(request) for detail in status.details):
        return InputError(*(Violation(v.field, v.description) for v in request.field_violations))
    if status:
        return ServiceError(code.name, status.message or code.name.lower().replace("_", " "))
    if code is grpc.StatusCode.UNAVAILABLE:
        return ServiceError(code.name, f"the {service} service at {address} cannot be reached")
    return ServiceError(code.name, f"the call to the {service} service failed: {failure.details()}")


def _bad_request(error: InputError) -> error_details_pb2.BadRequest:
    request = error_details_pb2.BadRequest()
    for shown, violation in enumerate(error.violations):
        if request.ByteSize() > _DETAIL_BYTES - 1000:
            request.field_violations.add(description=f"and {len(error.violations) - shown} more")
            break
        request.field_violations.add(field=violation.field[:200], description=violation.cause[:600])
    return request
