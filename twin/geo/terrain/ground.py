"""`Ground`, which every model of the terrain implements, and the simplest one: level ground."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from twin.model.arrays import Bools, Floats


class Ground(Protocol):
    """The height of the ground everywhere on earth.

    The methods take latitudes and longitudes in degrees, as two arrays of one shape, and return an
    array of that shape. A longitude may lie outside ±180°.
    """

    @property
    def cell_m(self) -> float:
        """The distance between the model's samples. It is infinite for level ground."""

    @property
    def highest_m(self) -> float:
        """A height above sea level that the ground nowhere exceeds."""

    def heights_m(self, lat: Floats, lon: Floats) -> Floats:
        """Return the ground's height above sea level, which is 0 where the model has no data."""

    def covers(self, lat: Floats, lon: Floats) -> Bools:
        """Return whether the model has data there."""


@dataclass(frozen=True)
class LevelGround:
    """Ground that is everywhere `highest_m` above sea level, such as a plateau or the sea."""

    highest_m: float = 0.0
    cell_m: float = math.inf

    def heights_m(self, lat: Floats, lon: Floats) -> Floats:
        return np.full(np.shape(lat), self.highest_m)

    def covers(self, lat: Floats, lon: Floats) -> Bools:
        return np.ones(np.shape(lat), bool)
