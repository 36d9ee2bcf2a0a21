"""Importance factors, and derivatives of beta with respect to each mean and spread."""

import math
from collections.abc import Callable

import numpy as np

from designpoint.core.arrays import Floats
from designpoint.core.joint import Joint
from designpoint.core.results import VariableAtDesignPoint


def variables_at(
    joint: Joint, beta: float, u: Floats, alpha: Floats, by_shift: Callable[[str], float | None]
) -> tuple[VariableAtDesignPoint, ...]:
    """`alpha` is -grad g/|grad g|; `by_shift` gives d beta/d x for a variable of zero spread.

    To first order the design point stays where it is in physical space. A change of a moment
    then moves only that variable's normal score z, and beta by a dz with a = L^-T alpha. It may
    also move the normal-space correlations, and d beta/d rho_ij = -beta a_i a_j.
    """
    x = joint.to_physical(u[None])[0]
    a = joint.gradient_in_scores(alpha)
    # Der Kiureghian's gamma vector: the gradient in the scores, which no ordering touches.
    importance = a**2 / (a @ a)
    dx_dz, *dx_dmoments = joint.marginal_slopes(joint.correlate(u), x)
    slopes = np.where(a == 0, 0.0, -a * np.array(dx_dmoments) / dx_dz).T
    for pair in joint.correlations:
        if pair.slopes:
            change = -beta * a[pair.first] * a[pair.second] * np.reshape(pair.slopes, (2, 2))
            slopes[[pair.first, pair.second]] += change
    rows = zip(joint.marginals, x.tolist(), u.tolist(), importance.tolist(), strict=True)
    variables = []
    for (marginal, x_i, u_i, share), moments in zip(rows, slopes.tolist(), strict=True):
        finite = [slope + 0.0 if math.isfinite(slope) else None for slope in moments]
        by_mean, by_std = (by_shift(marginal.name), 0.0) if marginal.is_fixed else finite
        variables.append(VariableAtDesignPoint(marginal.name, x_i, u_i, share, by_mean, by_std))
    return tuple(variables)
