"""Named random streams, so that no source of chance disturbs another."""

import math
from random import Random


class Stream:
    """Draws that depend only on the seed and the name.

    Everything derives from `Random.random`, the one method whose sequence Python promises to
    keep, so a stored scenario unfolds the same way in later versions.
    """

    def __init__(self, seed: int, *name: object) -> None:
        self.fraction = Random("/".join(map(str, (seed, *name)))).random

    def integer(self, low: int, high: int) -> int:
        """Uniform from `low` to `high`, both included."""
        return low + int(self.fraction() * (high - low + 1))

    def exponential(self, mean: float) -> int:
        """An exponential time in whole microseconds, at least 1."""
        return max(1, round(-mean * math.log(1 - self.fraction())))
