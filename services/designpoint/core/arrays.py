"""Array types. A batch of points is always one row a point."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Always float64; the wider type is what NumPy's stubs promise of their own results.
Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def plain_floats(array: Floats) -> Floats:
    """Contiguous, writable doubles. For any other kind of array, numba would compile again."""
    if array.flags.carray and array.dtype == np.float64:
        return array
    return np.array(array, np.float64, order="C")
