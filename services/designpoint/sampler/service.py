"""SamplerService."""

from functools import partial

from designpoint.core.errors import bad_input, inside
from designpoint.core.events import Event
from designpoint.core.expr import Expr
from designpoint.core.methods import Method, MethodName
from designpoint.core.problem import Problem
from designpoint.core.results import Result, Status
from designpoint.rpc.asking import answering
from designpoint.rpc.call import Call
from designpoint.rpc.host import Host
from designpoint.rpc.messages import from_message, to_message
from designpoint.rpc.models import ModelReader, event_message, graph_message
from designpoint.sampler.analysis import sample, sample_quantile
from designpoint.sampler.run import Run
from designpoint.v1 import methods_pb2, results_pb2, solver_pb2
from designpoint.v1 import sampler_pb2 as pb

_MAX_QUANTILES = 1000


class SamplerService:
    def __init__(self, host: Host) -> None:
        self._host = host

    def Sample(self, request: pb.SampleRequest, call: Call) -> pb.Sampled:
        with inside("method"):
            method = from_message(request.method, Method)
        if not method.is_sampling:
            raise bad_input("method.method", "form and sorm belong to the solver")
        if len(request.quantiles) > _MAX_QUANTILES:
            raise bad_input("quantiles", f"ask for at most {_MAX_QUANTILES:,} at once")
        model = ModelReader(request.model, call)
        for i, target in enumerate(request.quantiles):
            model.require_output(target.output, f"quantiles[{i}].output")
            if not 0 < target.probability < 1:
                raise bad_input(f"quantiles[{i}].probability", "must lie between 0 and 1")
        with inside("case"):
            problem = model.problem(request.case, [target.output for target in request.quantiles])
        if problem.failure is None and not request.quantiles:
            raise bad_input("case.failure", "name an event, or ask for quantiles")
        form = partial(self._form, request, problem, call)
        run = Run(request.seed, self._host.workers(request.threads), call, form)
        sampled = pb.Sampled()
        if problem.failure is not None:
            result = sample(problem, problem.failure, method, run)
            sampled.result.CopyFrom(to_message(result, results_pb2.Result))
        for target in request.quantiles:
            quantile = sample_quantile(problem, target.output, target.probability, method, run)
            sampled.quantiles.append(to_message(quantile, results_pb2.Quantile))
        return sampled

    SampleWithModel = Sample

    def _form(
        self, request: pb.SampleRequest, problem: Problem, call: Call, subject: Expr | Event
    ) -> Result:
        solve = solver_pb2.SolveRequest(
            model=request.model,
            cases=[request.case],
            method=methods_pb2.Method(method=methods_pb2.METHOD_NAME_FORM),
        )
        case = solve.cases[0]
        if isinstance(subject, Expr):
            solve.model.graph.CopyFrom(graph_message({"g": subject}))
            case.ClearField("given")
        case.failure.CopyFrom(event_message("g" if isinstance(subject, Expr) else subject))
        answer = None
        if problem.caller:
            # Half of what is left stays for sampling.
            solve.model.caller_model.max_evaluations = problem.caller.remaining // 2
            if not solve.model.caller_model.max_evaluations:
                return Result(MethodName.FORM, Status.BUDGET_SPENT)
            answer = answering(problem.caller)
        call.report("design points")
        response = self._host.peers.invoke(solve, solver_pb2.SolveResponse, call, answer)
        return from_message(response.results[0], Result)
