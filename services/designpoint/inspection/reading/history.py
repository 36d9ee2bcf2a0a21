"""Reading the inspection techniques and the findings."""

from collections.abc import Sequence

from designpoint.core.ranges import NOT_NEGATIVE, POSITIVE, SHARE, Range
from designpoint.inspection.detection import (
    Detection,
    Exponential,
    LogLogistic,
    Tabulated,
    Technique,
)
from designpoint.inspection.history import Finding, Measurement, Outcome
from designpoint.inspection.reading.fields import Fields

_MAX_TECHNIQUES = 8
_MAX_FINDINGS = 100
_MAX_RENEWALS = 10
_SIZING = Range(1e-3, 1e3)


def read_techniques(study: Fields, priced: bool) -> tuple[Technique, ...]:
    techniques: list[Technique] = []
    for fields in study.each("techniques", _MAX_TECHNIQUES):
        name = fields.new_name([technique.name for technique in techniques])
        cost = fields.number("cost", NOT_NEGATIVE, None if priced else 0)
        sizing = fields.optional("sizing_std_mm", _SIZING)
        techniques.append(Technique(name, _detection(fields), cost, sizing))
    if not techniques and priced:
        study.refuse("techniques", "is missing: plans need at least one")
    return tuple(techniques)


def _detection(technique: Fields) -> Detection:
    kind = technique.message.WhichOneof("detection")
    if kind is None:
        technique.refuse("", "needs a detection curve: exponential, log_logistic or table")
        return Exponential(1.0)
    fields = technique.part(kind)
    if kind == "exponential":
        return Exponential(fields.number("mean_mm", POSITIVE))
    if kind == "log_logistic":
        return LogLogistic(fields.number("median_mm", POSITIVE), fields.number("slope", POSITIVE))
    depths, probabilities = fields.curve("depth_mm", "probability", SHARE, 1000)
    if (probabilities[1:] < probabilities[:-1]).any():
        fields.warnings.append(f"The PoD of {technique.message.name} falls as cracks deepen.")
    return Tabulated(tuple(depths.tolist()), tuple(probabilities.tolist()))


def read_history(
    study: Fields, techniques: Sequence[Technique], life_years: float
) -> dict[str, tuple[Finding, ...]]:
    """Each detail's findings in order of time. A single detail has the empty name."""
    names = [detail.name for detail in study.message.unit.details]
    known, history = set(names), dict[str, dict[tuple[float, object], Finding]]()
    for fields in study.each("history", _MAX_FINDINGS * max(len(names), 1)):
        detail = fields.message.detail
        if not study.has("unit"):
            fields.unused("detail", "the study has no unit")
        elif detail not in known:
            detail = (names or [""])[fields.choice("detail", detail, names, "detail")]
        own = history.setdefault(detail, {})
        finding, technique = _finding(fields, techniques, life_years)
        if (finding.year, technique) in own and fields.is_sound:
            fields.refuse("", "repeats an inspection; give each one row, with its final outcome")
        own[finding.year, technique] = finding
    for detail, own in history.items():
        if len(own) > _MAX_FINDINGS or sum(f.renews for f in own.values()) > _MAX_RENEWALS:
            study.refuse(
                "history",
                f"{detail or 'a detail'} may have at most {_MAX_FINDINGS} findings, "
                f"{_MAX_RENEWALS} of them repairs or renewals",
            )
    # On one date, the crack is looked at before it is repaired.
    return {
        detail: tuple(sorted(own.values(), key=lambda f: (f.year, f.renews)))
        for detail, own in history.items()
    }


def _finding(
    fields: Fields, techniques: Sequence[Technique], life_years: float
) -> tuple[Finding, int | None]:
    """Also the position of its technique."""
    year = fields.number("year", Range(0, life_years, below=True))
    outcome = Outcome(fields.word("outcome") or Outcome.REPAIRED)
    is_sized = outcome is Outcome.MEASURED or (
        outcome is Outcome.REPAIRED and fields.has("depth_mm")
    )
    if not is_sized:
        for name in ("depth_mm", "sizing_std_mm"):
            fields.unused(name, "it goes with a depth that was measured, or repaired")
    if outcome is Outcome.RENEWED:
        fields.unused("technique", "a renewal is no inspection; a crack that was found is repaired")
        return Finding(year, outcome, None), None
    names = [technique.name for technique in techniques]
    position = fields.choice("technique", fields.message.technique, names, "technique")
    if not techniques:
        return Finding(year, outcome, None), None
    technique, measurement = techniques[position], None
    if is_sized:
        std = fields.number("sizing_std_mm", _SIZING, technique.sizing_std_mm)
        measurement = Measurement(fields.number("depth_mm", POSITIVE), std)
    return Finding(year, outcome, technique.detection, measurement), position
