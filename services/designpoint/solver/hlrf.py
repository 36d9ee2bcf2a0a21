"""The HL-RF search for the nearest point of g(u) = 0, and its improved form.

Each step goes to the nearest point of the tangent plane. iHL-RF shortens it until the merit
function of Zhang and Der Kiureghian (1995), m = |u|^2/2 + c |g|, falls enough. Every test is on a
distance in standard normal space, so the scale of g never matters. Searches run side by side.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from designpoint.core.arrays import Floats
from designpoint.core.results import Iteration
from designpoint.solver.surface import Surface

_SUFFICIENT_DECREASE = 0.3
_MAX_HALVINGS = 12
# A rejected step is cut at least to this length, since a flat gradient makes it enormous.
_LONGEST_RETRY = 4.0


class Ending(Enum):
    CONVERGED = auto()
    OUT_OF_ITERATIONS = auto()
    # No gradient, or no step that helps: a plateau, a corner, a jump or noise.
    STALLED = auto()


@dataclass(frozen=True)
class Descent:
    ending: Ending
    u: Floats
    g: float
    gradient: Floats
    history: tuple[Iteration, ...]


def descend(
    surface: Surface, starts: Floats, tolerance: float, max_iterations: int, improved: bool = True
) -> list[Descent]:
    finished: dict[int, Descent] = {}
    histories: list[list[Iteration]] = [[] for _ in starts]
    running, u = np.arange(len(starts)), starts
    step: Floats = np.ones(len(starts))
    for iteration in range(max_iterations + 1):
        g, gradient = surface.gradients(u)
        slope = row_norms(gradient)
        normal, gap, radius = gradient / slope[:, None], g / slope, row_norms(u)
        sideways = np.einsum("ij,ij->i", normal, u)[:, None] * normal - u
        direction = sideways - gap[:, None] * normal
        converged = (np.abs(gap) <= max(tolerance, 3 * surface.noise)) & (
            row_norms(sideways) <= np.maximum(tolerance, 3 * surface.blur * radius)
        )
        stalled = ~np.isfinite(direction.sum(axis=1) + slope) | (step == 0)
        ended = converged | stalled | (iteration == max_iterations)
        rows = zip(running.tolist(), radius.tolist(), g.tolist(), step.tolist(), strict=True)
        for k, (search, *record) in enumerate(rows):
            histories[search].append(Iteration(*record))
            if ended[k]:
                ending = Ending.STALLED if stalled[k] else Ending.OUT_OF_ITERATIONS
                ending = Ending.CONVERGED if converged[k] and np.isfinite(slope[k]) else ending
                history = tuple(histories[search])
                finished[search] = Descent(ending, u[k], record[1], gradient[k], history)
        if ended.all():
            break
        if ended.any():
            running, u, g, slope, direction = (x[~ended] for x in (running, u, g, slope, direction))
        step = _armijo(surface, u, g, slope, direction) if improved else np.ones(len(u))
        u = u + step[:, None] * direction
    return [finished[search] for search in range(len(starts))]


def _armijo(surface: Surface, u: Floats, g: Floats, slope: Floats, direction: Floats) -> Floats:
    """The first of 1, 1/2, 1/4, ... with m(u + s d) <= m(u) + a s m'(u; d); else 0."""
    # Any c above |u|/|grad g| makes d a direction of descent.
    c = 2 * np.maximum(row_norms(u), row_norms(u + direction)) / slope
    outward, length = np.einsum("ij,ij->i", u, direction), row_norms(direction)
    rate = outward - c * np.abs(g)
    allowance = c * slope * (3 * surface.noise + 1e-14)
    step = np.ones(len(u))
    waiting = np.arange(len(u))
    for _ in range(_MAX_HALVINGS):
        s, k = step[waiting], waiting
        moved = surface.values(u[k] + s[:, None] * direction[k])
        change = s * outward[k] + (s * length[k]) ** 2 / 2 + c[k] * (np.abs(moved) - np.abs(g[k]))
        waiting = k[~(change <= _SUFFICIENT_DECREASE * s * rate[k] + allowance[k])]
        if not len(waiting):
            return step
        step[waiting] = np.minimum(step[waiting] / 2, _LONGEST_RETRY / length[waiting])
    step[waiting] = 0
    return step


def row_norms(rows: Floats) -> Floats:
    """Without overflow or underflow, whatever the scale."""
    return np.hypot.reduce(rows, axis=1, initial=0.0)
