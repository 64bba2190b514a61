"""Measures how slow this machine is at the moment, so that a benchmark can allow for it.

The *slowdown* is the wall-clock time of a fixed piece of work, divided by the time that it takes on
the machine that made the reference results. It is high on a slow machine, and on a busy one too.
"""

import time

import numpy as np

# The time of `_fixed_work` on the reference machine, a virtual one on which it is 44 to 68 ms.
_REFERENCE_S = 0.055
# Up to this, a slowdown may be the measurement's own noise, and the deadline stays as it is.
_TOLERATED_SLOWDOWN = 1.3
MAX_ALLOWANCE = 10.0  # Beyond this, a scheduler that hangs would take too long to give up on.


def measure_slowdown() -> float:
    """Do the fixed work, which takes some 50 ms, and return the slowdown."""
    started_s = time.perf_counter()
    _fixed_work()
    return round((time.perf_counter() - started_s) / _REFERENCE_S, 2)


def time_allowance(slowdown: float) -> float:
    """Return the factor by which to stretch a deadline. It is never below 1."""
    return min(slowdown, MAX_ALLOWANCE) if slowdown > _TOLERATED_SLOWDOWN else 1.0


def _fixed_work() -> None:
    """Spend about equal times in the interpreter and on small arrays, as a scheduler does."""
    totals: dict[int, int] = {}
    for number in range(200_000):
        totals[number % 1009] = totals.get(number % 1009, 0) + number
    values = np.linspace(0, 1, 2000)
    for _ in range(1000):
        values = (np.cumsum(values) * 0.618) % 1
