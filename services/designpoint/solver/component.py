"""FORM and SORM for one limit state."""

import math
from dataclasses import dataclass, replace

import numpy as np

from designpoint.core import normal
from designpoint.core.arrays import Floats
from designpoint.core.expr import Expr, substitute, symbol, symbols_in
from designpoint.core.methods import Method, MethodName, Search
from designpoint.core.problem import Space, point_text
from designpoint.core.results import DesignPoint, FormDetail, Result, Status
from designpoint.core.streams import normals, stream_key
from designpoint.solver import doubts
from designpoint.solver.curvature import second_order
from designpoint.solver.design_points import (
    DEFAULT_TOLERANCE,
    Findings,
    Found,
    accuracy,
    find_design_points,
)
from designpoint.solver.hlrf import Ending
from designpoint.solver.sensitivity import variables_at
from designpoint.solver.surface import Meter

# No normal probability beyond this distance fits in a double.
_FARTHEST = 38.0


@dataclass(frozen=True)
class Solution:
    result: Result
    origin_fails: bool = False
    # -grad g/|grad g| at the nearest design point, by the name of the variable that owns each u.
    alpha: dict[str, float] | None = None


def solve_component(
    space: Space, g: Expr, method: Method, meter: Meter, hint: Floats | None = None
) -> Solution:
    """`hint` is a point, with a coordinate for every variable, from which to start as well."""
    before = meter.evaluations
    with np.errstate(all="ignore"):
        solution = _solve(space, g, method, meter, None if hint is None else hint[space.axes])
    return replace(
        solution, result=replace(solution.result, evaluations=meter.evaluations - before)
    )


def _solve(space: Space, g: Expr, method: Method, meter: Meter, hint: Floats | None) -> Solution:
    origin = np.zeros(space.dimension)
    # A second try just beside the origin gets past a removable singularity such as sin(x)/x.
    for start in (origin, 1e-7 * normals(stream_key(0, "origin"), 0, 1, space.dimension)[0]):
        meter.count(1)
        if not math.isnan(at_origin := space.value(g, start)):
            break
    else:
        summary = f"g is not a number at the medians: {point_text(space.named(origin))}."
        return Solution(Result(method.method, Status.INVALID_SAMPLES, summary=summary))
    sign = 1.0 if at_origin > 0 else -1.0
    margin = g if sign > 0 else -g
    findings = find_design_points(space, margin, method, meter, start, hint)
    if not findings.points:
        return Solution(_without_a_point(findings, method, sign), sign < 0)

    nearest = findings.points[0]
    alpha = sign * space.expand(nearest.alpha)
    result = _first_order(space, g, findings, sign, alpha)
    far_side = normal.cdf(-nearest.distance)
    warnings = list(doubts.about_the_search(findings, space))
    if nearest.curvatures is not None:
        detail = second_order(nearest.distance, nearest.curvatures)
        warnings += doubts.about_curvature(far_side, detail, method.method is MethodName.SORM)
    if method.method is MethodName.SORM:
        result, far_side = _second_order(result, nearest, sign)
    if not warnings and not space.caller and method.search is not Search.LOCAL:
        meter.count(doubts.SPOT_CHECK_POINTS)
        warnings += doubts.about_the_shape(space.evaluator(margin), nearest, far_side)
    margin_of_error = 10 * accuracy(method.tolerance or DEFAULT_TOLERANCE, findings.noise)
    if findings.nearest_failure < nearest.distance - margin_of_error:
        summary = (
            f"g changes sign within {findings.nearest_failure:.4g} of the origin, nearer than "
            "any point on which a search converged. Use auto."
        )
        result = replace(result, status=Status.NOT_CONVERGED, beta=None, pf=None, summary=summary)
    named = dict(zip(space.joint.names, alpha.tolist(), strict=True))
    return Solution(replace(result, warnings=tuple(warnings)), sign < 0, named)


def _without_a_point(findings: Findings, method: Method, sign: float) -> Result:
    first = findings.first_search
    assert first is not None
    cut_short = first.ending is Ending.OUT_OF_ITERATIONS and np.linalg.norm(first.u) < _FARTHEST
    if math.isfinite(findings.nearest_failure) or (cut_short and method.max_iterations):
        summary = (
            f"No search converged; the first ended after {len(first.history) - 1} iterations, "
            f"{first.history[-1].beta:.4g} from the origin. Allow more iterations, or use auto."
        )
        return Result(method.method, Status.NOT_CONVERGED, summary=summary)
    seen = "failure" if sign > 0 else "survival"
    summary = (
        f"There is no design point: g kept its sign wherever the searches and a scan went, so "
        f"{seen} may be impossible."
    )
    return Result(method.method, Status.NO_DESIGN_POINT, summary=summary)


def _first_order(space: Space, g: Expr, findings: Findings, sign: float, alpha: Floats) -> Result:
    nearest = findings.points[0]
    beta = sign * nearest.distance + 0.0
    u = np.array([point.u for point in findings.points])
    points = zip(findings.points, space.expand(u).tolist(), space.physical(u).tolist(), strict=True)
    detail = FormDetail(
        beta,
        normal.cdf(-beta),
        variables_at(
            space.joint,
            beta,
            space.expand(nearest.u),
            alpha,
            lambda name: _slope_by_shift(space, g, nearest, name),
        ),
        tuple(replace(step, beta=sign * step.beta, g=sign * step.g) for step in nearest.history),
        tuple(
            DesignPoint(sign * p.distance, tuple(u), tuple(x), p.slope is None)
            for p, u, x in points
        ),
    )
    summary = "A plane stands for the limit state at its nearest design point."
    return Result(MethodName.FORM, Status.OK, beta, detail.pf, summary=summary, form=detail)


def _second_order(first_order: Result, nearest: Found, sign: float) -> tuple[Result, float]:
    """The result, and its probability for the side away from the origin."""
    undefined = replace(
        first_order, method=MethodName.SORM, status=Status.UNDEFINED, beta=None, pf=None
    )
    if nearest.curvatures is None:
        return replace(undefined, summary="The design point has no known curvature. Use auto."), 0.0
    detail = second_order(sign * nearest.distance, sign * nearest.curvatures)
    far = second_order(nearest.distance, nearest.curvatures)
    for name in ("tvedt", "hohenbichler", "breitung"):
        if (far_side := getattr(far, name)) is not None:
            beta = normal.beta_of(far_side)
            return replace(
                undefined,
                status=Status.OK,
                beta=None if beta is None else sign * beta,
                pf=getattr(detail, name),
                sorm=detail,
                summary=f"{name.capitalize()}'s formula on the curvatures at the design point.",
            ), far_side
    summary = "At these curvatures every second-order formula is outside its range. Use auto."
    return replace(undefined, sorm=detail, summary=summary), 0.0


def _slope_by_shift(space: Space, g: Expr, point: Found, name: str) -> float | None:
    """d beta/d x = (dg/dx)/|grad g| for a variable of zero spread, which has no u to move."""
    if space.caller or any(name in marginal.parents for marginal in space.joint.marginals):
        return None
    if name not in symbols_in([g]):
        return 0.0
    if point.slope is None:
        return None
    step = 1e-6 * (abs(space.named(point.u)[name]) or 1.0)
    moved = [substitute([g], {name: symbol(name) + shift})[0] for shift in (step, -step)]
    up, down = space.evaluator(*moved).values(point.u[None])[0]
    return float(up - down) / (2 * step * point.slope)
