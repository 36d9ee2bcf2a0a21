"""Four processes, called with nothing but the generated stubs."""

import json
import math
import queue

import grpc
import pytest
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from grpc_status import rpc_status

from designpoint.v1 import gateway_pb2, gateway_pb2_grpc, transform_pb2, transform_pb2_grpc
from designpoint.v1.methods_pb2 import Method
from designpoint.v1.model_pb2 import Tell
from designpoint.v1.results_pb2 import STATUS_OK
from designpoint.v1.study_pb2 import OwnModel, Study
from designpoint.v1.variables_pb2 import Quantity, Variable
from tests.problems import EXAMPLES
from tests.processes import cli, eventually, free_port

FORM = Method(method="METHOD_NAME_FORM")
ENDLESS = Method(method="METHOD_NAME_MONTE_CARLO", samples=10**14)


def r_minus_s(method=FORM, std=1.0, **more):
    variables = [
        Variable(
            name=name,
            distribution="FAMILY_NORMAL",
            mean=Quantity(number=mean),
            std=Quantity(number=std),
        )
        for name, mean in (("r", 4), ("s", 2))
    ]
    return Study(**{"variables": variables, "limit_state": "r - s", "methods": [method], **more})


@pytest.fixture(scope="module")
def services(serve_for_module):
    started = {name: serve_for_module(name) for name in ("transform", "solver")}
    started["sampler"] = serve_for_module("sampler", solver_address=started["solver"].address)
    addresses = {f"{name}_address": service.address for name, service in started.items()}
    return started | {"gateway": serve_for_module("gateway", **addresses)}


@pytest.fixture
def channel(services):
    with grpc.insecure_channel(services["gateway"].address) as channel:
        yield channel


@pytest.fixture
def gateway(channel):
    return gateway_pb2_grpc.GatewayServiceStub(channel)


def test_a_study(gateway):
    (result,) = gateway.Run(gateway_pb2.RunRequest(study=r_minus_s())).limit_state.results
    assert (result.status, result.beta) == (STATUS_OK, pytest.approx(math.sqrt(2)))


def test_a_server_gives_the_numbers_of_an_embedded_run(services):
    arguments = (
        "run",
        EXAMPLES / "jacket-brace.yaml",
        "--json",
        "--method",
        "sorm,monte_carlo,importance",
    )
    embedded, served = cli(*arguments), cli(*arguments, "--server", services["gateway"].address)
    assert len(json.loads(served.stdout)["results"]) == 3
    assert served.stdout == embedded.stdout


def test_inner_calls_pass_through_the_gateway(channel):
    transform = transform_pb2_grpc.TransformServiceStub(channel)
    joint = transform.Fit(transform_pb2.FitRequest(variables=r_minus_s().variables)).joint
    request = transform_pb2.ToPhysicalRequest(joint=joint, points=[{"values": [1, -1]}])
    assert transform.ToPhysical(request).points[0].values == [5, 1]


def test_ask_and_tell(gateway):
    outgoing = queue.SimpleQueue()
    study = r_minus_s(limit_state="y", model=OwnModel(outputs=["y"]))
    outgoing.put(gateway_pb2.RunWithModelRequest(start={"study": study}))
    for message in gateway.RunWithModel(iter(outgoing.get, None)):
        if values := message.ask.values:
            answers = [r - s for r, s in zip(values[::2], values[1::2], strict=True)]
            outgoing.put(gateway_pb2.RunWithModelRequest(tell=Tell(values=answers)))
    outgoing.put(None)
    assert message.result.limit_state.results[0].beta == pytest.approx(math.sqrt(2))


def test_bad_input_has_field_violations(gateway):
    with pytest.raises(grpc.RpcError) as error:
        gateway.Run(gateway_pb2.RunRequest(study=r_minus_s(std=-1, limit_state="r - t")))
    assert error.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    request = error_details_pb2.BadRequest()
    assert rpc_status.from_call(error.value).details[0].Unpack(request)
    fields = [violation.field for violation in request.field_violations]
    assert fields == ["variables[0].std", "variables[1].std", "limit_state"]


@pytest.mark.parametrize("name", ["gateway", "transform", "solver", "sampler"])
def test_health_and_reflection(services, name):
    own = f"designpoint.v1.{name.capitalize()}Service"
    with grpc.insecure_channel(services[name].address) as channel:
        check = health_pb2_grpc.HealthStub(channel).Check(
            health_pb2.HealthCheckRequest(service=own)
        )
        assert check.status == health_pb2.HealthCheckResponse.SERVING
        assert own in ProtoReflectionDescriptorDatabase(channel).get_services()


def test_a_deadline_stops_the_sampler(gateway, services):
    with pytest.raises(grpc.RpcError) as error:
        gateway.Run(gateway_pb2.RunRequest(study=r_minus_s(ENDLESS)), timeout=1.5)
    assert error.value.code() == grpc.StatusCode.DEADLINE_EXCEEDED
    eventually(lambda: services["sampler"].metric("calls_in_progress") == 0)


def test_progress_streams_and_cancelling_stops_the_sampler(gateway, services):
    stream = gateway.RunWithProgress(
        gateway_pb2.RunWithProgressRequest(start={"study": r_minus_s(ENDLESS)})
    )
    progress = next(message.progress for message in stream if message.progress.stage == "sampling")
    assert 0 < progress.done < progress.total == 10**14
    assert services["sampler"].metric("calls_in_progress") == 1
    stream.cancel()
    eventually(lambda: services["sampler"].metric("calls_in_progress") == 0)


def test_the_request_id_and_the_trace_follow_a_study(gateway, services):
    trace_id, parent = "0af7651916cd43dd8448eb211c80319c", "b7ad6b7169203331"
    headers = (("x-request-id", "order-17"), ("traceparent", f"00-{trace_id}-{parent}-01"))
    study = r_minus_s(Method(method="METHOD_NAME_AUTO"))
    _, call = gateway.Run.with_call(gateway_pb2.RunRequest(study=study), metadata=headers)
    assert ("x-request-id", "order-17") in [tuple(pair) for pair in call.trailing_metadata()]
    spans = {
        name: next(entry for entry in service.entries if entry.get("request_id") == "order-17")
        for name, service in services.items()
    }
    assert {span["trace_id"] for span in spans.values()} == {trace_id}
    assert spans["gateway"]["parent_span_id"] == parent
    assert spans["solver"]["parent_span_id"] == spans["sampler"]["span_id"]


def test_a_service_that_is_down_is_named_and_the_others_still_serve(serve, services):
    addresses = {f"{name}_address": services[name].address for name in ("transform", "solver")}
    address = serve("gateway", sampler_address=f"127.0.0.1:{free_port()}", **addresses).address
    down = cli("run", EXAMPLES / "cantilever.yaml", "--server", address)
    assert down.returncode == 1
    assert "the sampler service at" in down.stderr
    assert (
        cli("run", EXAMPLES / "cantilever.yaml", "--server", address, "--method", "form").returncode
        == 0
    )


def test_calls_spread_over_replicas(serve, services):
    replicas = [serve("transform") for _ in range(2)]
    gateway = serve("gateway", transform_address="ipv4:" + ",".join(r.address for r in replicas))
    with grpc.insecure_channel(gateway.address) as channel:
        for _ in range(20):
            gateway_pb2_grpc.GatewayServiceStub(channel).Check(
                gateway_pb2.CheckRequest(study=r_minus_s())
            )
    assert min(replica.metric("calls_total", method="Fit") for replica in replicas) >= 7


def test_a_port_in_use_is_an_error(services):
    taken = cli("serve", "transform", "--port", services["transform"].address.split(":")[1])
    assert (taken.returncode, "in use" in taken.stderr) == (1, True)


def test_sigterm_lets_a_call_finish(serve):
    service = serve("all")
    study = r_minus_s(Method(method="METHOD_NAME_MONTE_CARLO", samples=4 * 10**8))
    with grpc.insecure_channel(service.address) as channel:
        answer = gateway_pb2_grpc.GatewayServiceStub(channel).Run.future(
            gateway_pb2.RunRequest(study=study)
        )
        eventually(lambda: service.metric("calls_in_progress", service="sampler"))
        service.process.terminate()
        assert answer.result().limit_state.results[0].evaluations == 4 * 10**8
    assert service.process.wait(60) == 0
