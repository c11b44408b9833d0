"""The arrays that one thread works in."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

MARGIN = 128  # bytes: two cache lines, since processors fetch them in pairs


def scratch(shape: int | tuple[int, ...], dtype: Any = np.float64) -> NDArray[Any]:
    """An array of zeros that shares no cache line with any other.

    NumPy puts small arrays side by side, whichever thread asks. Two threads that write to one line
    take it from each other at every write, and can each run five times as slowly.
    """
    size = math.prod(shape) if isinstance(shape, tuple) else shape
    margin = MARGIN // np.dtype(dtype).itemsize
    return np.zeros(size + 2 * margin, dtype)[margin:-margin].reshape(shape)
