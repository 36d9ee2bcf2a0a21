"""Counts and moments of a batch of limit-state values."""

import math

import numpy as np

from designpoint.core.arrays import Floats
from designpoint.core.kernels.compiler import kernel

# Partial sums that run side by side, so that the loop vectorises.
LANES = 128


@kernel
def summarize(g: Floats, sums: Floats, squares: Floats) -> tuple[int, int, float, float]:
    """Failures, NaNs, and the mean and sum of squared deviations of the rest.

    `sums` and `squares` are LANES zeros each. The order of the sums is fixed, so the result is the
    same on every processor.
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
    for first in range(0, g.shape[0], LANES):
        block = g[first : first + LANES]
        for i in range(np.uint64(block.shape[0])):
            deviation = 0.0 if math.isnan(block[i]) else block[i] - centre
            sums[i] += deviation
            squares[i] += deviation * deviation
    total = total_squares = 0.0
    for lane in range(LANES):
        total, total_squares = total + sums[lane], total_squares + squares[lane]
    shift = total / max(g.shape[0] - invalid, 1)
    return failures, invalid, centre + shift, total_squares - shift * total
