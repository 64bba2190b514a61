"""Type aliases for NumPy arrays, and two vectorised operations that the array code shares."""

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Bools = NDArray[np.bool_]


def expand_ranges(starts: Integers, stops: Integers) -> tuple[Integers, Integers]:
    """Return every pair (i, j) with `starts[i] <= j < stops[i]`, as an array of i and one of j.

    For example, starts (2, 7) and stops (5, 8) give i = (0, 0, 0, 1) and j = (2, 3, 4, 7).
    """
    lengths = np.maximum(stops - starts, 0)
    range_indices = np.repeat(np.arange(len(starts)), lengths)
    # Adding its range's shift to a pair's index in the output gives its j.
    shifts = starts - np.cumsum(lengths) + lengths
    return range_indices, np.arange(len(range_indices)) + shifts[range_indices]


def group_sums(groups: Integers, values: Floats, count: int) -> Floats:
    """Return the sum of the values in each of `count` groups. `values[i]` is in `groups[i]`."""
    return np.bincount(groups, values, count).astype(float, copy=False)
