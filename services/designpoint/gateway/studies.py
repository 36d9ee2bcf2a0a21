"""Checking and running a study of any kind."""

from designpoint.gateway.limit_state_study import LimitStateStudy
from designpoint.gateway.model_study import run_section
from designpoint.rpc.call import Call
from designpoint.rpc.peers import Peers
from designpoint.v1.gateway_pb2 import CheckResponse, RunResponse
from designpoint.v1.study_pb2 import Study


def check_study(study: Study, peers: Peers, call: Call) -> CheckResponse:
    if study.HasField("section"):
        result, fitted = run_section(study, 0, peers, call, check_only=True)
        return CheckResponse(variables=fitted.descriptions, warnings=result.warnings)
    checked = LimitStateStudy.of(study, peers, call, describe=True)
    return CheckResponse(variables=checked.fitted.descriptions, warnings=checked.warnings)


def run_study(study: Study, threads: int, peers: Peers, call: Call) -> RunResponse:
    if section := study.WhichOneof("section"):
        return RunResponse(**{str(section): run_section(study, threads, peers, call)[0]})
    return RunResponse(limit_state=LimitStateStudy.of(study, peers, call).run(threads, peers, call))
