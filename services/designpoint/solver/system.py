"""Systems and conditional probabilities, with a tangent plane for each limit state."""

import itertools
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from designpoint.core import normal
from designpoint.core.arrays import Floats
from designpoint.core.events import AtLeast, Event, all_of, names_in
from designpoint.core.methods import Method
from designpoint.core.monitor import Monitor
from designpoint.core.problem import Problem
from designpoint.core.results import (
    Component,
    ComponentCorrelation,
    Interval,
    Result,
    Status,
    SystemDetail,
)
from designpoint.solver import multinormal
from designpoint.solver.component import Solution, solve_component
from designpoint.solver.multinormal import TooManyTerms
from designpoint.solver.surface import Meter

_MAX_TERMS = 2000
_MAX_CUT_SETS = 24
_LISTED_CORRELATIONS = 64
# In a series system only the likeliest components are combined. The others' probabilities are
# simply added, which errs on the safe side.
_MAX_COMBINED = 200
_NEGLIGIBLE_SHARE = 1e-5


@dataclass(frozen=True)
class _Planes:
    index: Mapping[str, int]
    betas: Floats
    correlation: Floats

    def intersection(self, states: Mapping[str, bool]) -> float:
        rows = [self.index[name] for name in states]
        signs = np.where(list(states.values()), 1.0, -1.0)
        correlation = self.correlation[np.ix_(rows, rows)] * np.outer(signs, signs)
        return multinormal.intersection(signs * self.betas[rows], correlation)

    def probability(self, event: Event | bool, monitor: Monitor) -> float:
        if isinstance(event, bool):
            return float(event)
        total = 0.0
        for states in multinormal.disjoint_terms(event, list(self.index), _MAX_TERMS):
            monitor.check()
            total += self.intersection(states)
        return total


def solve_system(problem: Problem, failure: Event, method: Method, meter: Meter) -> Result:
    names = names_in(all_of(failure, *problem.given))
    before = meter.evaluations
    solutions = {}
    for done, name in enumerate(names):
        meter.monitor.report("components", done, len(names))
        g = problem.outputs[name]
        solutions[name] = solve_component(problem.space(g, restricted=True), g, method, meter)
    components = tuple(Component(name, solution.result) for name, solution in solutions.items())
    result = Result(
        method.method,
        Status.OK,
        evaluations=meter.evaluations - before,
        warnings=_component_warnings(solutions),
        system=SystemDetail(components),
    )
    for name, solution in solutions.items():
        if solution.result.status not in (Status.OK, Status.NO_DESIGN_POINT):
            summary = f"{name}: {solution.result.summary}"
            return replace(result, status=solution.result.status, summary=summary)
    if all(solution.alpha is None for solution in solutions.values()):
        summary = "No limit state of the system has a design point."
        return replace(result, status=Status.NO_DESIGN_POINT, summary=summary)
    try:
        return _combine(result, failure, problem.given, solutions, meter.monitor)
    except TooManyTerms:
        summary = "The system has too many combinations for a multinormal estimate. Use auto."
        return replace(result, status=Status.UNDEFINED, summary=summary)


def _combine(
    result: Result,
    failure: Event,
    observed: tuple[str, ...],
    solutions: Mapping[str, Solution],
    monitor: Monitor,
) -> Result:
    assert result.system is not None
    certain = {n: s.origin_fails for n, s in solutions.items() if s.result.beta is None}
    betas = {n: s.result.beta for n, s in solutions.items() if s.result.beta is not None}
    likeliest = sorted(betas, key=betas.__getitem__)
    left_out = [] if observed or not _is_series(failure) else _negligible(likeliest, betas)
    remainder = sum(normal.cdf(-betas[name]) for name in left_out)
    certain |= dict.fromkeys(left_out, False)
    planes = _planes([name for name in likeliest if name not in certain], betas, solutions)

    event = multinormal.given(all_of(failure, *observed), certain)
    pf = min(planes.probability(event, monitor) + remainder, 1.0)
    bounds = None
    if observed:
        evidence = planes.probability(multinormal.given(all_of(*observed), certain), monitor)
        if not evidence:
            summary = "The observed events have no probability under the model."
            return replace(result, status=Status.UNDEFINED, summary=summary)
        pf = min(pf / evidence, 1.0)
    elif not isinstance(event, bool):
        with suppress(TooManyTerms):
            bounds = _bounds(event, planes)
            bounds = Interval(bounds.lower, min(bounds.upper + remainder, 1.0))
            pf = min(max(pf, bounds.lower), bounds.upper)

    warnings = list(result.warnings)
    if remainder > 0.01 * pf:
        warnings.append(
            f"{len(left_out)} lesser components make up {remainder / pf:.0%} of Pf. They are "
            "added as if they never failed together, so Pf may be high by that much."
        )
    if observed or not _is_series(failure):
        warnings.append(
            "Each limit state is linearised at its own design point, not where they meet. Unless "
            "they are linear in standard normal space, confirm Pf with auto."
        )
    listed = itertools.combinations(list(planes.index.items())[:_LISTED_CORRELATIONS], 2)
    correlations = tuple(
        ComponentCorrelation(first, second, float(planes.correlation[i, j]))
        for (first, i), (second, j) in listed
    )
    return replace(
        result,
        beta=normal.beta_of(pf),
        pf=pf,
        summary=f"A multinormal estimate on the tangent planes of {len(solutions)} limit states.",
        warnings=tuple(warnings),
        system=SystemDetail(result.system.components, correlations, pf, bounds),
    )


def _is_series(event: Event | bool) -> bool:
    if isinstance(event, AtLeast):
        return event.count == 1 and all(_is_series(part) for part in event.events)
    return True


def _negligible(likeliest: list[str], betas: Mapping[str, float]) -> list[str]:
    if len(likeliest) <= _LISTED_CORRELATIONS:
        return []
    pfs = np.array([normal.cdf(-betas[name]) for name in likeliest])
    from_here_on = np.cumsum(pfs[::-1])[::-1]
    matter = int(np.sum(from_here_on > _NEGLIGIBLE_SHARE * pfs[0]))
    return likeliest[min(max(matter, _LISTED_CORRELATIONS), _MAX_COMBINED) :]


def _planes(
    names: list[str], betas: Mapping[str, float], solutions: Mapping[str, Solution]
) -> _Planes:
    if len(names) > _MAX_TERMS:
        raise TooManyTerms
    rows = [solutions[name].alpha or {} for name in names]
    axes = list(dict.fromkeys(axis for row in rows for axis in row))
    alphas = np.array([[row.get(axis, 0.0) for axis in axes] for row in rows], ndmin=2)
    index = {name: i for i, name in enumerate(names)}
    return _Planes(index, np.array([betas[n] for n in names]), np.clip(alphas @ alphas.T, -1, 1))


def _bounds(event: Event, planes: _Planes) -> Interval:
    if _is_series(event):
        pairs = multinormal.pair_intersections(planes.betas, planes.correlation)
        return multinormal.ditlevsen_bounds(np.array([normal.cdf(-b) for b in planes.betas]), pairs)
    cuts = multinormal.minimal_cut_sets(event, _MAX_CUT_SETS)
    pairs = np.full((len(cuts), len(cuts)), math.nan)
    for i, j in itertools.combinations_with_replacement(range(len(cuts)), 2):
        both = dict.fromkeys(sorted(cuts[i] | cuts[j]), True)
        pairs[i, j] = pairs[j, i] = planes.intersection(both)
    return multinormal.ditlevsen_bounds(np.diag(pairs), pairs)


def _component_warnings(solutions: Mapping[str, Solution]) -> tuple[str, ...]:
    """Those of components likely enough to matter; the others keep theirs in their own results."""
    likeliest = max((s.result.pf or 0.0 for s in solutions.values()), default=0.0)
    warnings = []
    for name, solution in solutions.items():
        if solution.result.status is Status.NO_DESIGN_POINT:
            state = "certain" if solution.origin_fails else "impossible"
            warnings.append(f"{name} has no design point, and is taken as {state}.")
        elif len(solutions) <= 10 or (solution.result.pf or 0.0) >= 1e-3 * likeliest:
            warnings += [f"{name}: {warning}" for warning in solution.result.warnings]
    return tuple(warnings)
