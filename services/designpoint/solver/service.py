"""SolverService."""

from collections.abc import Iterator
from functools import partial

from designpoint.core.errors import InputError, bad_input, inside
from designpoint.core.methods import Method
from designpoint.core.results import Result, Status
from designpoint.rpc import metrics
from designpoint.rpc.call import Call
from designpoint.rpc.host import Host
from designpoint.rpc.messages import enum_word, from_message, to_message
from designpoint.rpc.models import MAX_CASES, ModelReader
from designpoint.solver.analysis import solve
from designpoint.v1 import results_pb2
from designpoint.v1 import solver_pb2 as pb

# Cases go to Ray this many at a time. Warm starts never cross from one such run to the next, on
# Ray or off it, so that the place cannot change a result.
_RUN_LENGTH = 50


class SolverService:
    def __init__(self, host: Host) -> None:
        self._cluster = host.cluster

    def Solve(self, request: pb.SolveRequest, call: Call) -> pb.SolveResponse:
        with inside("method"):
            if from_message(request.method, Method).is_sampling:
                raise bad_input("method", "the solver runs form and sorm")
        count = len(request.cases)
        if not 0 < count <= MAX_CASES:
            raise bad_input("cases", f"give from 1 to {MAX_CASES:,} cases")
        response = pb.SolveResponse()
        if self._cluster and not call.ask and (count > _RUN_LENGTH or call.trace.batch):
            task = partial(_solve_on_a_worker, request.SerializeToString())
            for solved in self._cluster.map(task, range(0, count, _RUN_LENGTH), call):
                if isinstance(solved, InputError):
                    raise solved
                response.MergeFromString(solved)
        else:
            response.results.extend(_results(request, range(count), call))
        for result in response.results:
            metrics.RESULTS.labels(enum_word(result, "method"), enum_word(result, "status")).inc()
        return response

    SolveWithModel = Solve


def _results(request: pb.SolveRequest, which: range, call: Call) -> Iterator[results_pb2.Result]:
    method, model = from_message(request.method, Method), ModelReader(request.model, call)
    previous = None
    for i in which:
        call.report("cases", i, len(request.cases))
        try:
            with inside(f"cases[{i}]"):
                problem = model.problem(request.cases[i])
                result = solve(problem, method, call, previous if i % _RUN_LENGTH else None)
        except InputError as error:
            if len(request.cases) == 1:
                raise
            result = Result(method.method, Status.REFUSED, summary=str(error))
        previous = result if request.warm_start else None
        yield to_message(result, results_pb2.Result)


def _solve_on_a_worker(data: bytes, first: int) -> bytes | InputError:
    request = pb.SolveRequest.FromString(data)
    which = range(first, min(first + _RUN_LENGTH, len(request.cases)))
    try:
        return pb.SolveResponse(results=_results(request, which, Call())).SerializeToString()
    except InputError as error:
        return error
