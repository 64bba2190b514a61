"""The tasks, which are tracks and surveys, as a scheduler sees them.

They hold nothing about when a task begins or ends, or when an emitter is on air. Only the ground
truth knows that.
"""

from dataclasses import dataclass, field

from twin.model.band import Band
from twin.model.sites_and_motion import Estimate


@dataclass(frozen=True)
class Emitter:
    """One transmitter of a target.

    Attributes:
        band: The frequencies that it occupies, in Hz. A receiver hears it only if one of the
            receiver's bands contains all of them.
        max_bandwidth: The widest receiver band with which it can be fixed, in Hz. A wider band
            hears the emitter, but cannot fix it. None means that there is no limit.
    """

    band: Band
    max_bandwidth: int | None = None


@dataclass(frozen=True)
class Track:
    """The task of fixing one target often enough.

    The track is observed in a step if any of its emitters is fixed, which means that enough nodes
    hear that emitter on the identical configuration.

    Attributes:
        id: The task's name, which is its key in `request.history.tracks`.
        goal: The share of steps, from 0 to 1, in which it should be observed. The paper calls this
            the goal rate, GR.
        emitters: The target's emitters that are known at the moment. There may be none.
        weight: The factor by which the track's shortfall from its goal counts in Θ. The default
            is 1.
        accuracy: The acceptable horizontal error of its position, in metres. It is None if the
            scenario sets none, or if the track has no position.
        estimate: The tracker's latest estimate, or None if there is none. It is ignored by `==`, so
            a track whose target has only moved is still the same task.
        reach: For each node, whether the position of the `estimate` lies within that node's radio
            horizon, or with terrain, in its line of sight. It is None without an estimate, and is
            also ignored by `==`. The node may still not hear the target, if the signal is too weak
            or the estimate is wrong or old. It may also hear a strong one from behind a ridge.
    """

    id: str
    goal: float
    emitters: tuple[Emitter, ...]
    weight: float = 1.0
    accuracy: float | None = None
    estimate: Estimate | None = field(default=None, compare=False)
    reach: tuple[bool, ...] | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Survey:
    """The task of listening to every frequency of a band often enough.

    A frequency is observed in a step if any one working receiver covers it.

    Attributes:
        id: The task's name, which is its key in `request.history.surveys`.
        goal: The share of steps, from 0 to 1, in which each frequency should be observed. The paper
            calls this the goal rate, GR.
        band: The frequencies to observe, in Hz.
        weight: The factor by which the survey's shortfall, averaged over its band, counts in Θ. The
            default is 1.
    """

    id: str
    goal: float
    band: Band
    weight: float = 1.0
