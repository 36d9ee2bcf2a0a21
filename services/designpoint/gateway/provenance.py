"""What it takes to repeat a run."""

import hashlib
import secrets

import designpoint
from designpoint.v1.results_pb2 import Provenance
from designpoint.v1.study_pb2 import Study


def provenance_of(study: Study) -> Provenance:
    """A study without a seed is given one, small enough to survive any JSON reader."""
    unseeded = Study()
    unseeded.CopyFrom(study)
    unseeded.ClearField("seed")
    digest = hashlib.sha256(unseeded.SerializeToString(deterministic=True)).hexdigest()
    return Provenance(
        version=designpoint.__version__,
        seed=study.seed if study.HasField("seed") else secrets.randbits(31),
        input_digest=f"sha256:{digest}",
    )
