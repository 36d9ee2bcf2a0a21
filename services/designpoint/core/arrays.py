"""Array types. A batch of points is always one row a point."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Always float64; the wider type is what NumPy's stubs promise of their own results.
Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
