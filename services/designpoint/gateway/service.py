"""GatewayService."""

from designpoint.gateway.limit_state_study import CheckedStudy
from designpoint.rpc.call import Call
from designpoint.rpc.host import Host
from designpoint.v1 import gateway_pb2 as pb


class GatewayService:
    def __init__(self, host: Host) -> None:
        self._peers = host.peers

    def Check(self, request: pb.CheckRequest, call: Call) -> pb.CheckResponse:
        checked = CheckedStudy.of(request.study, self._peers, call, describe=True)
        return pb.CheckResponse(variables=checked.fitted.descriptions, warnings=checked.warnings)

    def Run(self, request: pb.RunRequest, call: Call) -> pb.RunResponse:
        checked = CheckedStudy.of(request.study, self._peers, call)
        return pb.RunResponse(limit_state=checked.run(request.threads, self._peers, call))

    def RunWithProgress(self, request: pb.RunWithProgressRequest, call: Call) -> pb.RunResponse:
        return self.Run(request.start, call)

    RunWithModel = Run
