"""The result of a run. Its fields are the keys of `summary.json`."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

from twin import notebook
from twin.model.outcome import Failure

VERSION = 1
CAUSES = ("silent", "unreachable", "outage", "plan_lost", "unknown", "not_detected", "not_chosen")
"""Why a track was not fixed in a step. The step counts under the first that applies."""


@dataclass(frozen=True)
class TaskResult:
    id: str
    goal: float
    weight: float
    observed_rate: float
    """Observed steps over active steps, or 0 for a task that was never active."""
    theta: float
    active_steps: int
    share_of_goal: float
    """How much of the goal was met, at most 1. A survey's surplus does not offset its gaps."""


@dataclass(frozen=True)
class TrackResult(TaskResult):
    observed_steps: int
    longest_gap_seconds: float
    time_to_discover_seconds: float | None
    time_to_first_fix_seconds: float | None
    unfixed_steps: dict[str, int] = field(default_factory=dict, hash=False)
    """By cause. They sum to active less observed steps. Empty in a summary from release 0.1.0."""
    on_air_steps: int | None = None
    """This and those below are None in a summary from release 0.1.0."""
    heard_steps: int | None = None
    bursts: int | None = None
    """Runs of steps in which one of its emitters, or one channel of a hop, was on air."""
    bursts_caught: int | None = None
    bursts_fixed: int | None = None
    position_rmse_m: float | None = None
    """This and those below are None for a track without a position."""
    fix_rmse_m: float | None = None
    held_share: float | None = None


@dataclass(frozen=True)
class SurveyResult(TaskResult):
    never_observed_share: float


_FIGURES = (own.name for kind in (TrackResult, SurveyResult) for own in fields(kind))
_LATER: tuple[str, ...] = ("on_air_steps", "heard_steps", "bursts", "bursts_caught", "bursts_fixed")
_LATER += ("position_rmse_m", "fix_rmse_m", "held_share")
TASK_COLUMNS = [  # Those of release 0.1.0 keep their places.
    *(n for n in dict.fromkeys(["id", "kind", *_FIGURES]) if n not in ("unfixed_steps", *_LATER)),
    *(f"unfixed_{cause}" for cause in CAUSES),
    *_LATER,
]


@dataclass(frozen=True)
class Construction:
    mean: float
    max: float


@dataclass(frozen=True)
class Delays:
    """Seconds from true appearance, over the tracks that got there, and how many never did."""

    median: float | None
    p95: float | None
    worst: float | None
    never: int
    km_median: float | None = None
    """Kaplan–Meier's estimate over all tracks. None if it does not reach that share of them."""
    km_p95: float | None = None
    km_mean: float | None = None
    """Restricted to the longest time for which any track waited."""


@dataclass(frozen=True)
class Interception:
    """Shares of all tracks' on-air steps, and of all their bursts."""

    heard_share: float
    fixed_share: float
    bursts_caught_share: float
    bursts_fixed_share: float


@dataclass(frozen=True)
class Position:
    """Horizontal errors, over every step of every track from its first position on."""

    rmse_m: float | None
    median_m: float | None
    p95_m: float | None
    nees: float | None
    held_share: float | None
    """Of the active steps of tracks with an accuracy: those with an estimate within it."""
    outside_share: float | None
    """The others."""
    tracked_share: float
    """Of the active steps of tracks with a path: those with an estimate."""
    fix_rmse_m: float | None
    fixes: int
    """Those that gave a position, unlike the next two."""
    ambiguous_fixes: int
    dropped_fixes: int


@dataclass(frozen=True)
class Reported:
    """A figure that the scheduler gave with its plans, over those that had it."""

    mean: float
    least: float
    most: float
    last: float


@dataclass(frozen=True)
class WorstServed:
    id: str
    share_of_goal: float


@dataclass(frozen=True)
class CoverageStrip:
    """The share of steps in which each of many equal parts of the tasks' band was heard."""

    low_hz: int
    high_hz: int
    rates: tuple[float, ...]


@dataclass(frozen=True)
class Result:
    name: str
    scheduler: str
    options: dict[str, Any]
    seed: int
    plans: int
    partial: bool
    theta: float
    theta_tracks: float
    theta_surveys: float
    demand: float
    """The Θ of a system that observes nothing."""
    bound: float | None
    """A Θ that no scheduler can beat, if it was asked for."""
    deadline_misses: int
    scheduler_errors: int
    deadline_seconds: float
    construction_seconds: Construction
    receiver_use: float
    never_observed_share: float
    worst_served: WorstServed | None
    time_to_discover: Delays | None
    """None if the scheduler is told of tracks."""
    time_to_first_fix: Delays
    receiver_seconds_on_departed: float
    tracks: tuple[TrackResult, ...]
    surveys: tuple[SurveyResult, ...]
    failures: tuple[Failure, ...]
    """The first few of each kind. The run folder's `events.jsonl` has all."""
    coverage: CoverageStrip | None
    stand_ins: int = 0
    """Plans that came in time, but that the scheduler says it made by a lesser method."""
    deadline_enforced: bool = True
    """False for a scheduler in the twin's own process, a replay and a simulation."""
    interception: Interception | None = None
    """None if no track was ever on air."""
    reported: dict[str, Reported] = field(default_factory=dict, hash=False)
    """The scheduler's own word, which the world has not checked."""
    position: Position | None = None
    """None without sites."""

    @property
    def tasks(self) -> list[dict[str, Any]]:
        """The rows of `tasks.csv`, as `pandas.DataFrame` takes them."""
        rows = [{"kind": "track", **vars(track)} for track in self.tracks]
        rows += [{"kind": "survey", **vars(survey)} for survey in self.surveys]
        for row in rows:
            row |= {f"unfixed_{c}": steps for c, steps in row.pop("unfixed_steps", {}).items()}
        return [{column: row.get(column) for column in TASK_COLUMNS} for row in rows]

    def to_dict(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return {"version": VERSION, **asdict(self)}

    def __repr__(self) -> str:
        return (
            f"<Result of {self.scheduler} on {self.name}: Θ = {self.theta:.4f} after "
            f"{self.plans} plans, {self.deadline_misses} missed, {self.scheduler_errors} failed>"
        )

    def _repr_html_(self) -> str:
        title = f"{self.name} · {self.scheduler} · seed {self.seed} · {self.plans} plans"
        conduct = (
            f"{self.deadline_misses} missed the deadline"
            if self.deadline_enforced
            else "The deadline was not enforced"
        )
        notes = (
            f"Θ is {self.theta:.4f}, of a demand of {self.demand:.4f}.",
            f"{conduct}, {self.scheduler_errors} failed, and {self.stand_ins} were stand-ins.",
            "The run is partial." * self.partial,
        )
        short = sorted(self.tasks, key=lambda task: -task["theta"])
        columns = ("id", "kind", "goal", "observed_rate", "share_of_goal", "theta")
        return notebook.heading(title, *notes) + notebook.table(short, *columns)
