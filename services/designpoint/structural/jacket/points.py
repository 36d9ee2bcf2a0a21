"""Expressions at points. A point is a row with a value for each of the study's variables."""

from collections.abc import Sequence

import numpy as np

from designpoint.core.arrays import Floats
from designpoint.core.block_tape import BlockTape
from designpoint.core.expr import Expr, Scalar, as_expr, symbols_in
from designpoint.core.joint import Joint
from designpoint.core.problem import Space
from designpoint.core.results import FormDetail, Interval
from designpoint.rpc.basis import Basis

_SCAN_POINTS, _DESCENTS, _DESCENT_STEPS = 1024, 32, 40


class Formulas:
    """Compiled once; a call gives a row of values for each point."""

    def __init__(self, values: Sequence[Scalar], joint: Joint) -> None:
        outputs = [as_expr(value) for value in values]
        names = sorted(symbols_in(outputs)) or joint.names[:1]
        self._columns = [joint.index[name] for name in names]
        self._tape = BlockTape.compile(outputs, names) if outputs else None

    def __call__(self, points: Floats) -> Floats:
        if self._tape is None:
            return np.empty((len(points), 0))
        return self._tape.values(points[:, self._columns])


def mean_point(basis: Basis) -> Floats:
    return np.array([basis.means[name] for name in basis.joint.names])


def design_point(form: FormDetail, basis: Basis) -> Floats:
    """Variables that the limit state does not use stay at their means."""
    point = mean_point(basis)
    for variable in form.variables:
        point[basis.joint.index[variable.name]] = variable.x
    return point


def reach(value: Expr, joint: Joint, below: float, above: float) -> Interval:
    """About the least value at `below` from the origin of normal space, and the most at `above`."""
    space = _space_of(value, joint)
    gradient = space.derivative_tape(value).gradients(np.zeros((1, space.dimension)))[1]
    size = np.linalg.norm(gradient)
    ways = np.vstack([np.eye(space.dimension), *([gradient / size] if 0 < size < np.inf else [])])
    ways = np.vstack([ways, -ways, 0 * ways[:1]])
    evaluator = space.evaluator(value)
    low, high = (evaluator.values(radius * ways)[:, 0] for radius in (below, above))
    return Interval(
        float(low[np.isfinite(low)].min(initial=np.inf)),
        float(high[np.isfinite(high)].max(initial=-np.inf)),
    )


def slope_at(margin: Expr, form: FormDetail, joint: Joint) -> float:
    """The length of the margin's gradient in normal space, at a design point."""
    space = _space_of(margin, joint)
    scores = {variable.name: variable.u for variable in form.variables}
    u = np.array([[scores[space.joint.names[axis]] for axis in space.axes]])
    return float(np.linalg.norm(space.derivative_tape(margin).gradients(u)[1]))


def holds_within(margin: Expr, joint: Joint, radius: float) -> bool:
    """Whether a scan of a ball in normal space, and descents from its lowest points, all hold."""
    space = _space_of(margin, joint)
    tape = space.derivative_tape(margin)
    u = np.random.default_rng(0).standard_normal((_SCAN_POINTS, space.dimension))
    u *= (radius * np.resize([1.0, 1.0, 0.7, 0.4], len(u)) / np.linalg.norm(u, axis=1))[:, None]
    g = tape.values(u)
    if not np.all(g > 0):
        return False
    u = u[np.argsort(g)[:_DESCENTS]]
    for step in np.geomspace(radius / 2, radius / 50, _DESCENT_STEPS):
        g, gradient = tape.gradients(u)
        if not (np.all(g > 0) and np.isfinite(gradient).all()):
            return False
        u = u - step * gradient / np.linalg.norm(gradient, axis=1, keepdims=True).clip(1e-300)
        u *= radius / np.linalg.norm(u, axis=1, keepdims=True).clip(radius)
    return True


def _space_of(value: Expr, joint: Joint) -> Space:
    names = sorted(symbols_in([value]))
    return Space(joint.restricted(names), names)
