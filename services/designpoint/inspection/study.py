"""An inspection study, read and checked."""

from dataclasses import dataclass

from designpoint.inspection.calibration import Calibration
from designpoint.inspection.condensed import Grid
from designpoint.inspection.fatigue import CrackGrowth
from designpoint.inspection.history import Finding
from designpoint.inspection.limit_plan import PfLimit
from designpoint.inspection.lives import Economy
from designpoint.inspection.pricing import Calendar
from designpoint.inspection.sn import SnCurve
from designpoint.inspection.weibull import StressRanges


@dataclass(frozen=True)
class PlanRule:
    name: str
    kind: str
    # With a limit, the dates are yet to be found, and it holds only the technique.
    calendar: Calendar
    limit: PfLimit | None = None


@dataclass(frozen=True)
class Optimization:
    grid: Grid
    annual_pf_limit: float | None
    runners_up: int


@dataclass(frozen=True)
class UnitDetail:
    name: str
    consequence: str
    crack: CrackGrowth
    findings: tuple[Finding, ...]
    economy: Economy
    optimization: Optimization


@dataclass(frozen=True)
class UnitStudy:
    details: tuple[UnitDetail, ...]
    grid: Grid
    mobilisation_cost: float
    consequences: tuple[str, ...]
    probability_bounds: tuple[float, ...]


@dataclass(frozen=True)
class Planning:
    """Of a single detail."""

    economy: Economy
    rules: tuple[PlanRule, ...]
    optimization: Optimization | None


@dataclass(frozen=True)
class Study:
    life_years: float
    years: tuple[float, ...]
    tolerance: float
    stress: StressRanges
    sn: SnCurve | None
    crack: CrackGrowth | None
    calibration: Calibration | None
    today_years: float
    # Of a single detail.
    findings: tuple[Finding, ...]
    planning: Planning | None
    unit: UnitStudy | None
    warnings: tuple[str, ...]
