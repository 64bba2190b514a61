"""Keeps Python's garbage collector from taking much of the time of a run."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# The net allocations between two collections of young objects. A plan with many fixes makes
# thousands of tuples that die with it. At Python's default, 700 in 3.11, they live long enough to
# set off full collections, each of which walks every library that has been imported.
_THRESHOLD = 50_000


@contextmanager
def rare_collections() -> Iterator[None]:
    """Collect garbage less often within the block, unless it is already rarer or switched off."""
    before = gc.get_threshold()
    if not 0 < before[0] < _THRESHOLD:
        yield
        return
    gc.set_threshold(_THRESHOLD)
    try:
        yield
    finally:
        gc.set_threshold(*before)
