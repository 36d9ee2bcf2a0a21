import pytest

from designpoint.client.json_output import to_dict
from designpoint.rpc.call import Call
from designpoint.v1 import inspection_pb2 as pb
from tests.inspection.studies import request_for


def _stage(request_type, response_type):
    @pytest.fixture(scope="session")
    def stage(peers):
        return lambda study, **basis: to_dict(
            peers.invoke(request_for(peers, request_type, study, **basis), response_type, Call())
        )

    return stage


fit_stress = _stage(pb.FitLongTermStressRequest, pb.FitLongTermStressResponse)
calibrate = _stage(pb.CalibrateCrackGrowthRequest, pb.CalibrateCrackGrowthResponse)
curves = _stage(pb.ComputeFatigueCurvesRequest, pb.ComputeFatigueCurvesResponse)
update = _stage(pb.UpdateFatigueRequest, pb.UpdateFatigueResponse)
plan = _stage(pb.PlanInspectionsRequest, pb.InspectionResult)
