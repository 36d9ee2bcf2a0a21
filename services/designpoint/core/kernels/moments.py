"""Counts and moments of a batch of limit-state values."""

import math

import numpy as np

from designpoint.core.arrays import Floats
from designpoint.core.kernels.compiler import kernel


@kernel
def summarize(g: Floats) -> tuple[int, int, float, float]:
    """Failures, NaNs, and the mean and sum of squared deviations of the rest.

    Sums run in a fixed order, so the result is the same on every processor.
    """
    size = np.uint64(g.shape[0])
    failures = invalid = 0
    for i in range(size):
        failures += g[i] <= 0
        invalid += math.isnan(g[i])
    # Sums about one of the values lose no digits to a large mean.
    centre = 0.0
    for i in range(size):
        if math.isfinite(g[i]):
            centre = g[i]
            break
    even = odd = even_squares = odd_squares = 0.0
    for i in range(size):
        deviation = 0.0 if invalid and math.isnan(g[i]) else g[i] - centre
        even, odd = odd, even + deviation
        even_squares, odd_squares = odd_squares, even_squares + deviation * deviation
    shift = (even + odd) / max(g.shape[0] - invalid, 1)
    return failures, invalid, centre + shift, even_squares + odd_squares - shift * (even + odd)
