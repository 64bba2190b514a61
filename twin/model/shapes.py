"""The shapes that a receiver can take."""

from dataclasses import dataclass
from itertools import accumulate
from typing import TypeAlias

from twin.model.band import Band, Configuration

Shape: TypeAlias = tuple[int, ...]
"""Widths in Hz from left to right: band, gap, band, and so on."""


@dataclass(frozen=True)
class WidthRange:
    """The one-band shapes of width `min`, `min + step`, ... up to `max`."""

    min: int
    max: int
    step: int

    def __contains__(self, width: int) -> bool:
        return self.min <= width <= self.max and (width - self.min) % self.step == 0

    def widest(self, limit: int) -> int | None:
        """The greatest width that does not exceed `limit`."""
        if limit < self.min:
            return None
        return self.min + (min(limit, self.max) - self.min) // self.step * self.step


def shape_of(configuration: Configuration) -> Shape:
    widths = []
    for index, (low, high) in enumerate(configuration):
        if index:
            widths.append(low - configuration[index - 1][1])
        widths.append(high - low)
    return tuple(widths)


def heard_width(shape: Shape) -> int:
    """How much spectrum the shape hears: its bands without its gaps."""
    return sum(shape[::2])


def tune(shape: Shape, low: int) -> Configuration:
    """The configuration of this shape whose first band starts at `low`."""
    edges = list(accumulate(shape, initial=low))
    return tuple(map(Band, edges[::2], edges[1::2]))
