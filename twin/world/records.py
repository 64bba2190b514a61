"""Defines the records that the world emits as it runs.

Observers, such as the progress bar and the run folder, receive each `Event` and `ExecutedPlan`. The
world keeps none of them, so its memory does not grow with the length of the run.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from twin.model.arrays import Floats, Integers
from twin.model.outcome import Failure, Outcome
from twin.model.plan import Plan, Step


@dataclass(frozen=True)
class Event:
    """Tells of one thing that happened. It is a line of `events.jsonl`.

    Attributes:
        time: Seconds since the start of the run.
        kind: What happened, such as "appear" or "deadline_miss". `docs/results.md` lists the kinds.
        subject: The task, receiver or plan to which it happened.
        detail: Any further text, such as the cause of a failure.
    """

    time: float
    kind: str
    subject: str = ""
    detail: str = ""


@dataclass(frozen=True)
class RunningTheta:
    """Holds Θ as it would be if the run ended now.

    Attributes:
        theta_tracks: The tracks' part of Θ.
        theta_surveys: The surveys' part of Θ.
        demand: What Θ would be if nothing had been observed.
    """

    theta_tracks: float
    theta_surveys: float
    demand: float

    @property
    def theta(self) -> float:
        return self.theta_tracks + self.theta_surveys


class ScoredStep(NamedTuple):
    """Tells of one step as soon as it has been scored. Only an observer that asks gets these.

    Attributes:
        number: The step's number in the run, from 0.
        outcome: The scheduler's reply for the plan to which the step belongs, and its time.
        listening: Each receiver's configuration, or None if it idled or was down.
        down: The receivers that were down, as (node, receiver) counted from 0.
        fixes: The step's fixes, each as the track's id and the emitter's index.
        running_theta: Returns Θ after the latest step, at the cost of a pass over the tasks.
    """

    number: int
    outcome: Outcome
    listening: Step
    down: frozenset[tuple[int, int]]
    fixes: list[tuple[str, int]]
    running_theta: Callable[[], RunningTheta]


class PositionSamples(NamedTuple):
    """Holds n positions, each of one target in one step, in order of time.

    Attributes:
        rows: (n,) the target's number among the tracks that have a path.
        steps: (n,) the step's number in the run.
        geodetic: (n, 3) latitude and longitude in degrees, and height in metres above sea level.
        projected: (n, 2) x and y in metres, on the plane of the run's `Projection`.
        covariances: (n, 2, 2) of x and y, in m². None for true positions.
        errors: (n,) the horizontal distance from the truth, in metres. None for true positions.
        velocities: (n, 2) along x and y, in m/s. Only tracks have them.
    """

    rows: Integers
    steps: Integers
    geodetic: Floats
    projected: Floats
    covariances: Floats | None = None
    errors: Floats | None = None
    velocities: Floats | None = None


class PositionRecords(NamedTuple):
    """Holds the positions of one plan. Each field gives its name to a CSV file of the run folder.

    Attributes:
        truth: Where each active target was, in every step.
        fixes: The position from each fix that gave one.
        tracks: The tracker's estimate of each active target that has one, in every step.
    """

    truth: PositionSamples
    fixes: PositionSamples
    tracks: PositionSamples


@dataclass(frozen=True)
class ExecutedPlan:
    """Tells of one plan, once its last step has been scored.

    Attributes:
        number: The plan's number in the run, from 0.
        steps: The tunings that were commanded. For a lost plan, they are what ran in its place.
        construction_seconds: The time that was held against the deadline. None if the plan was not
            timed.
        failure: Why the plan was lost, or None if it was not.
        annotations: Whether it was a stand-in, and the scheduler's figures, with a reply's keys.
        fixes: The fixes by track id, each as the step within the plan and the emitter's index.
        causes: The changes in why a track lacks fixes, by track id. Each is a step within the plan,
            and the cause that holds from that step on.
        fix_nodes: The changes in which nodes heard a track's fixes, in the same form. Nodes count
            from 1. Only the tracks that have a position are listed.
        running_theta: Returns Θ so far, at the cost of a pass over the tasks. It must be called
            before the world advances. It is offered about 200 times in a run, and otherwise None.
        positions: The true, measured and tracked positions. None in a world without sites.
        outside: The changes in why a track is outside its accuracy, in the form of `causes`. The
            cause is None from a step in which the track is within it again, or no longer active.
    """

    number: int
    steps: Plan
    construction_seconds: float | None
    failure: Failure | None
    annotations: dict[str, Any]
    fixes: dict[str, list[tuple[int, int]]]
    causes: dict[str, list[tuple[int, str]]]
    fix_nodes: dict[str, list[tuple[int, list[int]]]]
    running_theta: Callable[[], RunningTheta] | None
    positions: PositionRecords | None
    outside: dict[str, list[tuple[int, str | None]]] = field(default_factory=dict)


Log: TypeAlias = Callable[[str, str, str], None]
"""A function that emits an `Event` at the present time, given its kind, subject and detail."""
