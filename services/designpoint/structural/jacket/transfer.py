"""Transfer functions: each member's force as a short formula of the random variables.

    force = sum over load cases of factor * (polynomial in height and current + parabolas)

The factors are exact. A parabola stands for one variable that changes geometry, stiffness or the
pattern of a load, and goes through three runs of the full model.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from designpoint.core.arrays import Floats
from designpoint.core.expr import Expr, Scalar, as_expr, symbol
from designpoint.core.results import Interval
from designpoint.rpc.basis import Basis
from designpoint.structural.jacket.loads import CASES, DRAG, INERTIA, load_factors
from designpoint.structural.jacket.points import Formulas, mean_point, reach
from designpoint.structural.jacket.sea_runs import SeaRuns
from designpoint.structural.jacket.study import GivenFunctions

# Drag is quadratic in the current wherever the flow does not turn.
_CURRENT_DEGREE = 2
_PARABOLA_SCORE = 2.0
# A term that is smaller than this at the ends of the ranges is left out of a member's formula.
_NEGLIGIBLE_MPA = 1e-4


@dataclass(frozen=True, eq=False)
class Polynomials:
    """Of each load case, for a unit factor."""

    # Of the height and of the current, for each term.
    powers: Sequence[tuple[int, int]]
    # (terms, cases, members) and (terms, cases).
    forces_mn: Floats
    shears_mn: Floats

    def monomials(self, height_m: Any, current_m_s: Any) -> list[Any]:
        return [
            (height_m**i if i else 1.0) * (current_m_s**j if j else 1.0) for i, j in self.powers
        ]


@dataclass(frozen=True, eq=False)
class Transfer:
    runs: SeaRuns
    polynomials: Polynomials
    terms: Sequence[Scalar]
    # (terms, members).
    coefficients_mn: Floats

    @classmethod
    def of(cls, runs: SeaRuns, basis: Basis) -> Transfer:
        study = runs.full.study
        given, storm = study.transfer.given, study.symbolic.storm
        polynomials = _scaled_base_case(runs, given) if given else _fitted(runs, basis)
        factors = load_factors(study.symbolic)
        sizes = np.abs(runs.full.factors(mean_point(basis)[None])[0])
        # A factor whose mean is zero may still matter.
        sizes[
            [isinstance(x, Expr) and not size for x, size in zip(factors, sizes, strict=True)]
        ] = np.inf
        shapes = polynomials.monomials(storm.height_m, storm.current_m_s)
        extents = polynomials.monomials(_extent(runs.heights), _extent(runs.currents))
        parts = [
            (case, shape, extent, polynomials.forces_mn[term, case])
            for case in range(len(CASES))
            for term, (shape, extent) in enumerate(zip(shapes, extents, strict=True))
        ]
        least_mn = _NEGLIGIBLE_MPA * study.jacket.frame.area_m2
        terms, rows = [], []
        for case, shape, extent, row in itertools.chain(parts, _parabolas(runs, basis)):
            matters = np.abs(row) * min(sizes[case] * extent, 1e9) > least_mn
            if matters.any():
                terms.append(factors[case] * shape)
                rows.append(row * matters)
        return cls(runs, polynomials, terms, np.array(rows).reshape(len(rows), len(least_mn)))

    def force_mn(self, member: int) -> Expr:
        column = self.coefficients_mn[:, member].tolist()
        return as_expr(sum(c * term for c, term in zip(column, self.terms, strict=True) if c))

    def forces_mn(self, points: Floats, basis: Basis) -> Floats:
        """(points, members)."""
        return Formulas(self.terms, basis.joint)(points) @ self.coefficients_mn

    def outside(self, points: Floats) -> list[bool]:
        """Whether each point's height or current lies outside the functions' ranges."""
        ranges = (self.runs.heights, self.runs.currents)
        values = self.runs.height_and_current(points)
        slack = 1e-6 * np.abs(values)
        below, above = (
            values + slack < [r.lower for r in ranges],
            values - slack > [r.upper for r in ranges],
        )
        return [bool(row.any()) for row in below | above]


def _fitted(runs: SeaRuns, basis: Basis) -> Polynomials:
    """Least squares at Chebyshev's points, which keeps the error even over the ranges."""
    degree = runs.full.study.transfer.degree
    heights = _chebyshev(runs.heights, 2 * degree + 2)
    currents = _chebyshev(runs.currents, 2 * _CURRENT_DEGREE)
    powers = [
        (i, j)
        for i in range(min(degree + 1, len(heights)))
        for j in range(min(_CURRENT_DEGREE + 1, len(currents)))
        if i + j <= degree
    ]
    grid = list(itertools.product(heights, currents))
    answers = []
    for done, (height, current) in enumerate(grid):
        basis.call.report("transfer functions", done, len(grid))
        run = runs.run(height, current)
        answers.append(np.column_stack([run.forces_mn, run.shears_mn]))
    design = np.array([[h**i * v**j for i, j in powers] for h, v in grid])
    scale = np.abs(design).max(axis=0)
    solved = np.tensordot(np.linalg.pinv(design / scale, 1e-12) / scale[:, None], answers, 1)
    return Polynomials(powers, solved[:, :, :-1], solved[:, :, -1])


def _scaled_base_case(runs: SeaRuns, given: GivenFunctions) -> Polynomials:
    base = runs.run(given.base_height_m, given.base_current_m_s)
    drag = np.outer(given.drag_by_height, given.drag_by_current)
    table = np.zeros((max(len(drag), len(given.inertia_by_height)), drag.shape[1], len(CASES)))
    table[0, 0] = 1
    table[: len(given.inertia_by_height), 0, INERTIA] = given.inertia_by_height
    table[: len(drag), :, DRAG] = drag
    powers = list(itertools.product(range(table.shape[0]), range(table.shape[1])))
    factors = table.reshape(len(powers), len(CASES))
    return Polynomials(powers, factors[:, :, None] * base.forces_mn, factors * base.shears_mn)


def _parabolas(runs: SeaRuns, basis: Basis) -> Iterator[tuple[int, Scalar, float, Floats]]:
    """For each term: its load case, its formula, its size, and its coefficient for each member."""
    if not runs.expanded:
        return
    height, current, growth = _reference_sea(runs)
    centre = runs.run(height, current).forces_mn
    for done, name in enumerate(runs.expanded):
        basis.call.report("expansions", done, len(runs.expanded))
        span = reach(symbol(name), basis.joint, _PARABOLA_SCORE, _PARABOLA_SCORE)
        mean, width = basis.means[name], (span.upper - span.lower) / 2
        if not width > 1e-9 * abs(mean):
            continue
        ends = np.array([span.lower, span.upper])
        changes = [runs.run(height, current, {name: end}).forces_mn - centre for end in ends]
        steps = (ends - mean) / width
        linear, square = np.tensordot(
            np.linalg.pinv(np.column_stack([steps, steps**2])), changes, 1
        )
        step = (symbol(name) - mean) / width
        for case in range(len(CASES)):
            grown = growth.get(case, 1.0)
            yield case, grown * step, 10.0, linear[case]
            yield case, grown * step**2, 10.0, square[case]


def _reference_sea(runs: SeaRuns) -> tuple[float, float, dict[int, Scalar]]:
    """The height and current at which parabolas are found, and how they grow from there."""
    study = runs.full.study
    storm, means = study.symbolic.storm, study.jacket.storm
    if given := study.transfer.given:
        by_height = _horner(given.drag_by_height, storm.height_m)
        growth = {
            INERTIA: _horner(given.inertia_by_height, storm.height_m),
            DRAG: by_height * _horner(given.drag_by_current, storm.current_m_s),
        }
        return given.base_height_m, given.base_current_m_s, growth
    if not means.height_m:
        speed = _extent(runs.currents)
        return (
            0.0,
            speed,
            {DRAG: storm.current_m_s * abs(storm.current_m_s) / speed**2} if speed else {},
        )
    # Design points lie above the mean wave.
    height = means.height_m + max(runs.heights.upper - means.height_m, 0) / 4
    ratio = storm.height_m / height
    return height, means.current_m_s, {INERTIA: ratio, DRAG: ratio**2}


def _horner(coefficients: Sequence[float], x: Scalar) -> Scalar:
    return (
        coefficients[0] + x * _horner(coefficients[1:], x) if coefficients[1:] else coefficients[0]
    )


def _chebyshev(span: Interval, count: int) -> list[float]:
    middle, half = (span.upper + span.lower) / 2, (span.upper - span.lower) / 2
    if half <= 1e-9 * abs(middle):
        return [middle]
    return (middle + half * np.polynomial.chebyshev.chebpts1(count)).tolist()


def _extent(span: Interval) -> float:
    return max(abs(span.lower), abs(span.upper))
