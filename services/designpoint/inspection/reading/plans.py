"""Reading the costs, the calendars to price and the grid to search."""

import math
from collections.abc import Sequence
from dataclasses import replace

from designpoint.core.ranges import NOT_NEGATIVE, POSITIVE, SHARE, Range
from designpoint.inspection.condensed import MAX_TICKS, Grid
from designpoint.inspection.detection import Technique
from designpoint.inspection.history import Finding
from designpoint.inspection.limit_plan import MAX_INSPECTIONS, PfLimit
from designpoint.inspection.lives import Economy
from designpoint.inspection.pricing import Calendar
from designpoint.inspection.reading.fields import PF_LIMIT, Fields
from designpoint.inspection.study import Optimization, Planning, PlanRule

_MAX_PLANS = 50
_MAX_RUNNERS_UP = 20


def read_economy(study: Fields, techniques: tuple[Technique, ...], life_years: float) -> Economy:
    costs, repair = study.part("costs"), study.part("repair")
    if study.has("unit"):
        costs.unused("failure", "in a unit, each consequence has a failure_cost")
    return Economy(
        life_years,
        techniques,
        costs.number("repair", NOT_NEGATIVE),
        costs.number("failure", NOT_NEGATIVE, 0 if study.has("unit") else None),
        costs.number("discount_rate", SHARE),
        repair.number("depth_mm", NOT_NEGATIVE),
        repair.word("smaller_cracks", "stay") == "renewed",
    )


def read_mobilisation(study: Fields) -> float:
    return study.part("costs").number("mobilisation", NOT_NEGATIVE, 0)


def read_planning(
    study: Fields, economy: Economy, findings: Sequence[Finding], today_years: float
) -> Planning:
    mobilisation = read_mobilisation(study)
    mobilised = tuple(replace(t, cost=t.cost + mobilisation) for t in economy.techniques)
    last = findings[-1].year if findings else None
    rules = tuple(_rule(f, economy, last, today_years) for f in study.each("plans", _MAX_PLANS))
    optimization = None
    if study.has("optimize"):
        optimization = after(read_optimization(study, economy, today_years), findings)
    return Planning(replace(economy, techniques=mobilised), rules, optimization)


def _rule(fields: Fields, economy: Economy, last_year: float | None, today: float) -> PlanRule:
    how = fields.at_most_one("years", "interval_years", "pf_limit", "annual_pf_limit")
    named, life = list(fields.message.techniques), economy.life_years
    techniques = _techniques(fields, named or [""] * bool(how), economy)
    if len(named) > 1 and len(named) != len(fields.message.years):
        fields.refuse("techniques", "give one, or one for each of years")
    if how.endswith("limit"):
        limit = PfLimit(fields.number(how, PF_LIMIT), annual=how == "annual_pf_limit")
        name = f"{'annual ' * limit.annual}Pf limit {limit.pf:g}"
        return PlanRule(fields.message.name or name, "limit", Calendar((), techniques), limit)
    if how == "interval_years":
        interval = fields.number(how, Range((life - today) / MAX_INSPECTIONS, 1e3))
        first = max((last_year or 0.0) + interval, today)
        dates = (round(first + k * interval, 9) for k in range(MAX_INSPECTIONS))
        years = [max(year, today) for year in dates if year < life]
        kind, name = "interval", f"every {interval:g} year{'s' * (interval != 1)}"
    else:
        allowed = Range(today, life, above=today == last_year, below=True)
        years = fields.numbers("years", allowed, MAX_INSPECTIONS, rising=True).tolist()
        kind, name = "given", ", ".join(f"{year:g}" for year in years) or "no inspection"
    each = techniques if len(techniques) > 1 else techniques * len(years)
    return PlanRule(fields.message.name or name, kind, Calendar(tuple(years), each))


def _techniques(fields: Fields, names: Sequence[str], economy: Economy) -> tuple[int, ...]:
    known = [technique.name for technique in economy.techniques]
    if not known:
        return ()
    return tuple(fields.choice("techniques", name, known, "technique") for name in names)


def read_optimization(study: Fields, economy: Economy, today_years: float) -> Optimization:
    fields, life = study.part("optimize"), economy.life_years
    step = fields.number("step_years", POSITIVE, 1)
    if step not in (0.25, 0.5) and step % 1:
        fields.refuse("step_years", f"must be 0.25, 0.5 or a whole number, but is {step:g}")
        step = 1.0
    barred = tuple(fields.numbers("barred_years", NOT_NEGATIVE, 1000).tolist())
    for i, year in enumerate(barred):
        if year % step or year > life:
            fields.refuse(f"barred_years[{i}]", f"{year:g} is no date of the grid")
    chosen = _techniques(fields, fields.message.techniques, economy)
    techniques = tuple(sorted(set(chosen or range(len(economy.techniques)))))
    grid = Grid.of(step, today_years, life, barred, techniques)
    if len(grid.years) > MAX_TICKS + 1:
        steps = math.ceil((life - today_years) / grid.tick_years)
        fields.refuse("step_years", f"gives {steps} steps; the limit is {MAX_TICKS}")
    if study.has("unit"):
        fields.unused("runners_up", "a unit's plan lists none")
    runners_up = int(fields.number("runners_up", Range(0, _MAX_RUNNERS_UP), 5))
    return Optimization(grid, fields.optional("annual_pf_limit", PF_LIMIT), runners_up)


def after(optimization: Optimization, findings: Sequence[Finding]) -> Optimization:
    """Without today, if the detail has just been inspected."""
    grid, done = optimization.grid, {finding.year for finding in findings}
    ticks = tuple(tick for tick in grid.open_ticks if grid.years[tick] not in done)
    return replace(optimization, grid=replace(grid, open_ticks=ticks))
