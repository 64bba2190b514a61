"""Tasks as a scheduler knows them. When they begin, end and transmit is the world's secret."""

from dataclasses import dataclass, field

from twin.model.band import Band
from twin.model.sites import Estimate


@dataclass(frozen=True)
class Emitter:
    """A transmitter. A receiver band wider than `max_bandwidth` hears it but cannot fix it."""

    band: Band
    max_bandwidth: int | None = None


@dataclass(frozen=True)
class Track:
    """A target to be fixed, through any of its emitters, in a share `goal` (GR) of all steps."""

    id: str
    goal: float
    emitters: tuple[Emitter, ...]
    weight: float = 1.0
    accuracy: float | None = None
    """The horizontal error that the user can live with, in metres."""
    estimate: Estimate | None = field(default=None, compare=False)
    """Left out of comparisons, so that a track that has only moved is still the same task."""


@dataclass(frozen=True)
class Survey:
    """A band whose every frequency is to be heard in a share `goal` (GR) of all steps."""

    id: str
    goal: float
    band: Band
    weight: float = 1.0
