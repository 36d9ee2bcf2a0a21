"""Automatic differentiation over a list of steps, each [op, a, b, c] with earlier steps as a, b, c.

A zero factor cancels whatever it meets, even NaN or infinity. That keeps the branch which `where`,
`min` or `max` leaves aside out of the derivatives.
"""

from designpoint.core.arrays import Floats, Ints
from designpoint.core.kernels.compiler import kernel, part
from designpoint.core.kernels.partials import first_partials, second_partials
from designpoint.core.kernels.scalar import evaluate
from designpoint.core.ops import Op

# Columns of the work array, which has a row for each step.
VALUE, ADJOINT, TANGENT, ADJOINT_TANGENT, FIRST, SECOND, COLUMNS = 0, 1, 2, 3, 4, 7, 13


@part
def _times(x: float, y: float) -> float:
    return 0.0 if x == 0 or y == 0 else x * y


@kernel
def differentiate(
    steps: Ints, work: Floats, root: int, points: Floats, values: Floats, gradients: Floats
) -> None:
    """Fill values and gradients, and with `gradients` of no rows only the values.

    The first steps are the inputs, and constants stand in `work` already.
    """
    dimension = points.shape[1]
    slopes = gradients.shape[0] > 0
    for point in range(points.shape[0]):
        for i in range(dimension):
            work[i, VALUE] = points[point, i]
        for i in range(dimension, root + 1):
            op = steps[i, 0]
            if op != Op.CONSTANT:
                a, b, c = (
                    work[steps[i, 1], VALUE],
                    work[steps[i, 2], VALUE],
                    work[steps[i, 3], VALUE],
                )
                work[i, VALUE] = v = evaluate(op, a, b, c)
                if slopes:
                    partials = first_partials(op, a, b, c, v)
                    for k in range(3):
                        work[i, FIRST + k] = partials[k]
        values[point] = work[root, VALUE]
        if not slopes:
            continue
        for i in range(steps.shape[0]):
            work[i, ADJOINT] = 1.0 if i == root else 0.0
        for i in range(root, dimension - 1, -1):
            for k in range(3):
                work[steps[i, 1 + k], ADJOINT] += _times(work[i, ADJOINT], work[i, FIRST + k])
        for i in range(dimension):
            gradients[point, i] = work[i, ADJOINT]


@kernel
def differentiate_again(steps: Ints, work: Floats, root: int, hessian: Floats) -> None:
    """Fill the Hessian, forward over reverse, at the point that `differentiate` left in `work`."""
    dimension = hessian.shape[0]
    for i in range(dimension, root + 1):
        if steps[i, 0] != Op.CONSTANT:
            a, b, c = work[steps[i, 1], VALUE], work[steps[i, 2], VALUE], work[steps[i, 3], VALUE]
            partials = second_partials(steps[i, 0], a, b, c, work[i, VALUE])
            for k in range(6):
                work[i, SECOND + k] = partials[k]
    for direction in range(dimension):
        for i in range(steps.shape[0]):
            work[i, TANGENT] = 1.0 if i == direction else 0.0
            work[i, ADJOINT_TANGENT] = 0.0
        for i in range(dimension, root + 1):
            for k in range(3):
                work[i, TANGENT] += _times(work[i, FIRST + k], work[steps[i, 1 + k], TANGENT])
        for i in range(root, dimension - 1, -1):
            for k in range(3):
                bend = 0.0
                for m in range(3):
                    packed = k + m + (1 if k and m else 0)
                    bend += _times(work[i, SECOND + packed], work[steps[i, 1 + m], TANGENT])
                work[steps[i, 1 + k], ADJOINT_TANGENT] += _times(
                    work[i, ADJOINT_TANGENT], work[i, FIRST + k]
                ) + _times(work[i, ADJOINT], bend)
        for i in range(dimension):
            hessian[direction, i] = work[i, ADJOINT_TANGENT]


@kernel
def tabulate(op: int, b: float, c: float, knots: Floats, rows: Floats) -> None:
    """Fill a row with the value, slope and second derivative at each knot."""
    for i in range(knots.shape[0]):
        rows[i, 0] = v = evaluate(op, knots[i], b, c)
        rows[i, 1] = first_partials(op, knots[i], b, c, v)[0]
        rows[i, 2] = second_partials(op, knots[i], b, c, v)[0]
