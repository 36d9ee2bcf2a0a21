"""Reading a unit's details and consequence classes."""

from collections.abc import Mapping
from dataclasses import replace

from designpoint.core.ranges import NOT_NEGATIVE, POSITIVE
from designpoint.inspection.fatigue import CrackGrowth
from designpoint.inspection.history import Finding
from designpoint.inspection.lives import Economy
from designpoint.inspection.reading.crack import check_random, check_renewal, detail_law
from designpoint.inspection.reading.fields import PF_LIMIT, Fields
from designpoint.inspection.reading.plans import after, read_mobilisation, read_optimization
from designpoint.inspection.reading.stress import Stress
from designpoint.inspection.study import UnitDetail, UnitStudy

_MAX_DETAILS = 5_000
_MAX_CLASSES = 20
_PROBABILITY_BOUNDS = (1e-5, 1e-4, 1e-3, 1e-2)


def read_unit(
    study: Fields,
    stress: Stress,
    crack: CrackGrowth,
    economy: Economy,
    history: Mapping[str, tuple[Finding, ...]],
    today_years: float,
) -> UnitStudy:
    fields = study.part("unit")
    study.unused("plans", "a unit's calendars are searched, on the grid of optimize")
    optimization = read_optimization(study, economy, today_years)
    classes: dict[str, tuple[float, float | None]] = {}
    for own in fields.each("consequences", _MAX_CLASSES):
        limit = own.optional("annual_pf_limit", PF_LIMIT) or optimization.annual_pf_limit
        classes[own.new_name(classes)] = own.number("failure_cost", NOT_NEGATIVE), limit
    for name in ("details", "consequences"):
        if not fields.has(name):
            fields.refuse(name, "is missing")
    classes = classes or {"": (0.0, None)}

    details: dict[str, UnitDetail] = {}
    for own in fields.each("details", _MAX_DETAILS):
        name, known = own.new_name(details), list(classes)
        consequence = known[
            own.choice("consequence", own.message.consequence, known, "consequence")
        ]
        failure_cost, limit = classes[consequence]
        access = own.number("inspection_cost_factor", NOT_NEGATIVE, 1)
        own_economy = replace(
            economy,
            techniques=tuple(replace(t, cost=t.cost * access) for t in economy.techniques),
            repair_cost=own.number("repair_cost", NOT_NEGATIVE, economy.repair_cost),
            failure_cost=failure_cost,
        )
        findings = history.get(name, ())
        wanted = after(replace(optimization, annual_pf_limit=limit), findings)
        own_crack = _crack(study, own, stress, crack)
        details[name] = UnitDetail(name, consequence, own_crack, findings, own_economy, wanted)
    _warn_of_lost_scatter(study, crack, list(details.values()))
    bounds = fields.numbers("probability_bounds", PF_LIMIT, _MAX_CLASSES, rising=True)
    return UnitStudy(
        tuple(details.values()),
        optimization.grid,
        read_mobilisation(study),
        tuple(sorted(classes, key=lambda name: classes[name][0])),
        tuple(bounds.tolist()) or _PROBABILITY_BOUNDS,
    )


def _warn_of_lost_scatter(study: Fields, crack: CrackGrowth, details: list[UnitDetail]) -> None:
    """A plain number in the table of details replaces a random variable, and so lowers Pf."""
    variables = crack.variables
    lost = {d.name: names for d in details if (names := variables - d.crack.variables)}
    if lost:
        first, names = next(iter(lost.items()))
        others = f", and {len(lost) - 1} more details drop a variable too" * (len(lost) > 1)
        study.warnings.append(
            f"{first}: its own values leave out the scatter of {', '.join(sorted(names))}{others}. "
            "To keep it, write them as expressions, or put that of the stress in stress.factor."
        )


def _crack(study: Fields, detail: Fields, stress: Stress, crack: CrackGrowth) -> CrackGrowth:
    scale = None
    match detail.at_most_one("stress_scale_mpa", "design_life_years"):
        case "stress_scale_mpa":
            scale = detail.quantity("stress_scale_mpa", POSITIVE)
        case "design_life_years" if study.part("stress").has("design_life"):
            scale = stress.scale_for_life(detail, "design_life_years")
        case "design_life_years":
            detail.refuse("design_life_years", "needs stress.design_life, for the design curve")
    if not all(study.part(name).is_sound for name in ("stress", "crack")):
        return crack
    own = replace(crack, law=detail_law(detail, crack.law), stress=stress.ranges(scale))
    check_random(detail, own.variables)
    check_renewal(study.part("repair"), own)
    return own
