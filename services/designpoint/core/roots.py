"""Finding where a costly, roughly monotonic function crosses zero, from one starting value."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

_MAX_EVALUATIONS = 60


@dataclass(frozen=True)
class Crossing:
    found: bool
    # The best argument tried, and the function's value there.
    x: float
    residual: float
    # Of the function near x; NaN if it could not be measured.
    slope: float


def find_crossing(
    function: Callable[[float], float],
    start: float,
    tolerance: Callable[[float], float],
    lower: float = -math.inf,
    upper: float = math.inf,
) -> Crossing:
    """Secant steps, kept inside a bracket once there is one.

    `tolerance(x)` is the residual to accept at an x already tried. The function may be infinite,
    which tells only its sign, or NaN, which tells nothing.
    """
    tried: dict[float, float] = {}
    scale = 0.1 * abs(start) or 0.1
    x: float | None = min(max(start, lower), upper)
    while x is not None and len(tried) < _MAX_EVALUATIONS:
        tried[x] = function(x)
        # Even a lucky start is followed by one more value, which gives the slope.
        if len(tried) > 1 and any(abs(y) <= tolerance(at) for at, y in tried.items()):
            break
        x = _next_argument(tried, scale, lower, upper)
    best = min(tried, key=lambda x: math.inf if math.isnan(tried[x]) else abs(tried[x]))
    # A slope is taken over a change well above the function's own noise.
    apart = [x for x, y in tried.items() if 10 * tolerance(best) < abs(y - tried[best]) < math.inf]
    other = min(apart, key=lambda x: abs(x - best), default=None)
    slope = math.nan if other is None else (tried[other] - tried[best]) / (other - best)
    return Crossing(abs(tried[best]) <= tolerance(best), best, tried[best], slope)


def _next_argument(
    tried: dict[float, float], scale: float, lower: float, upper: float
) -> float | None:
    known = sorted(x for x, y in tried.items() if not math.isnan(y))
    best = sorted((x for x in known if math.isfinite(tried[x])), key=lambda x: abs(tried[x]))[:2]
    secant = math.nan
    if len(best) == 2 and tried[best[0]] != tried[best[1]]:
        a, b = best
        secant = a - tried[a] * (b - a) / (tried[b] - tried[a])
    brackets = [(a, b) for a, b in itertools.pairwise(known) if tried[a] * tried[b] < 0]
    if brackets:
        a, b = min(brackets, key=lambda ends: min(abs(tried[x]) for x in ends))
        # Every fourth step halves the bracket, so that a poor secant cannot stall the search.
        trusted = a < secant < b and len(tried) % 4 != 3
        candidates = [secant] * trusted + [(a + b) / 2, (2 * a + b) / 3]
    else:
        least, most = min(tried), max(tried)
        reach = 2 * (most - least) or scale
        outward = [most + reach, least - reach][:: 1 if len(tried) % 2 else -1]
        candidates = outward
        if not math.isnan(secant):
            step = min(max(secant, least - 2 * reach), most + 2 * reach)
            # Stop short of an argument at which the function had no value.
            walls = [x for x in tried if x not in known and (x - best[0]) * (step - x) >= 0]
            wall = min(walls, key=lambda x: abs(x - best[0]), default=None)
            candidates = [step if wall is None else (best[0] + wall) / 2, *outward]
    clipped = (min(max(x, lower), upper) for x in candidates)
    return next((x for x in clipped if x not in tried), None)
