"""What it takes to repeat a run."""

import hashlib
import secrets

import designpoint
from designpoint.v1.results_pb2 import ROUTE_ASK_TELL, ROUTE_GRAPH, Provenance
from designpoint.v1.study_pb2 import Study


def seeded(study: Study) -> Study:
    """The study with a seed: its own, or a fresh one small enough to survive any JSON reader."""
    copy = Study(seed=secrets.randbits(31))
    copy.MergeFrom(study)
    return copy


def provenance_of(study: Study) -> Provenance:
    copy = seeded(study)
    seed = copy.seed
    copy.ClearField("seed")
    digest = hashlib.sha256(copy.SerializeToString(deterministic=True)).hexdigest()
    return Provenance(
        version=designpoint.__version__,
        seed=seed,
        input_digest=f"sha256:{digest}",
        route=ROUTE_ASK_TELL if study.HasField("model") else ROUTE_GRAPH,
    )
