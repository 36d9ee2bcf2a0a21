"""SolverService."""

from designpoint.core.errors import InputError, bad_input, inside
from designpoint.core.methods import Method
from designpoint.core.results import Result, Status
from designpoint.rpc.call import Call
from designpoint.rpc.host import Host
from designpoint.rpc.messages import from_message, to_message
from designpoint.rpc.models import MAX_CASES, ModelReader
from designpoint.solver.analysis import solve
from designpoint.v1 import results_pb2
from designpoint.v1 import solver_pb2 as pb


class SolverService:
    def __init__(self, host: Host) -> None:
        pass

    def Solve(self, request: pb.SolveRequest, call: Call) -> pb.SolveResponse:
        with inside("method"):
            method = from_message(request.method, Method)
        if method.is_sampling:
            raise bad_input("method.method", "the solver runs form and sorm")
        if not 0 < len(request.cases) <= MAX_CASES:
            raise bad_input("cases", f"give from 1 to {MAX_CASES:,} cases")
        model = ModelReader(request.model, call)
        response = pb.SolveResponse()
        previous = None
        for i, case in enumerate(request.cases):
            call.report("cases", i, len(request.cases))
            try:
                with inside(f"cases[{i}]"):
                    result = solve(model.problem(case), method, call, previous)
            except InputError as error:
                if len(request.cases) == 1:
                    raise
                result = Result(method.method, Status.REFUSED, summary=str(error))
            if request.warm_start and result.form:
                previous = result
            response.results.append(to_message(result, results_pb2.Result))
        return response

    SolveWithModel = Solve
