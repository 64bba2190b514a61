"""Defines `Result`, the summary of a run, and the classes that it holds.

The fields are the keys of `summary.json`, in the same order. A field with a default may be missing
from a summary that an earlier release stored. `summary.py` computes the values.
"""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

from twin import notebook
from twin.model.numbers import figure, percent
from twin.model.outcome import Failure, Starvation

VERSION = 1
"""The version of the format of `summary.json`, and of the run folder."""

CAUSES = (
    "silent",
    "unreachable",
    "masked",
    "outage",
    "plan_lost",
    "unknown",
    "not_detected",
    "not_chosen",
)
"""The causes of a step without a fix. The step counts under the first that applies.

`TrackResult` says what each one means, and `causes.py` says how to add one.
"""

CAUSES_WITHOUT_TERRAIN = tuple(cause for cause in CAUSES if cause != "masked")
"""The causes that every run counts."""

OUTSIDE_CAUSES = (
    "not_looked_at",
    "silent",
    "masked",
    "too_few_nodes",
    "poor_geometry",
    "ambiguous",
    "turn",
)
"""The causes of a step outside a track's accuracy. `positions/outside/` has the rule."""


@dataclass(frozen=True)
class TaskResult:
    """Tells how well one task was served. Tracks and surveys both have these fields.

    Attributes:
        id: The task's name in the scenario.
        goal: The share of its active steps in which it should be observed, from 0 to 1.
        weight: The factor by which its shortfall counts in Θ.
        observed_rate: The share of its active steps in which it was observed, or 0 if it was never
            active. For a survey, this is the mean over its frequencies.
        theta: Its term in Θ: weight · max(0, goal · active steps − observed steps) / steps of the
            run. For a survey, this is the mean of that expression over its frequencies.
        active_steps: The number of steps that its lifetime overlapped.
        share_of_goal: The share of its goal that was met, from 0 to 1. It is 1 if nothing was due.
            A survey's surplus at one frequency does not offset a gap at another.
    """

    id: str
    goal: float
    weight: float
    observed_rate: float
    theta: float
    active_steps: int
    share_of_goal: float


@dataclass(frozen=True)
class TrackResult(TaskResult):
    """Tells how well one track was served. It also has the fields of `TaskResult`.

    Each active step without a fix counts under the first of these causes that applies:

    - `silent`: none of the track's emitters was on air.
    - `unreachable`: no legal plan could have fixed it. Either no shape holds an emitter that was on
      air, within its `max_bandwidth` and the tuning range, or that emitter was out of range of too
      many nodes: beyond their horizon, or too weak even in free space.
    - `masked`: enough nodes were in range, but the terrain hid it from too many of them. Only a run
      with terrain has this cause.
    - `outage`: too few of the nodes within reach were working.
    - `plan_lost`: the plan had missed the deadline, crashed or been illegal.
    - `unknown`: the plan's request listed none of the emitters that were on air.
    - `not_detected`: enough nodes were tuned to it, but were still retuning or did not detect it.
    - `not_chosen`: the scheduler listened elsewhere.

    In a summary stored by release 0.1.0, `unfixed_steps` is empty and the fields after it are None.

    Attributes:
        observed_steps: The number of steps in which it was fixed.
        longest_gap_seconds: The longest time for which it was active without a fix, the times
            before its first fix and after its last included.
        time_to_discover_seconds: The time from its true appearance to the end of the step in which
            it was first heard. None if it never was, and always None with `discovery: told`.
        time_to_first_fix_seconds: The time from its true appearance to the end of the step of its
            first fix. None if it was never fixed.
        unfixed_steps: The number of its active steps without a fix, by cause. They sum to
            `active_steps` less `observed_steps`. They include steps that the goal never asked for,
            and so are not parts of Θ.
        on_air_steps: The number of steps in which one of its emitters was on air.
        heard_steps: The number of steps in which some node heard one of its emitters.
        bursts: The number of unbroken runs of steps in which an emitter, or one channel of a
            hopping emitter, was on air.
        bursts_caught: How many of those bursts were heard at least once.
        bursts_fixed: How many of those bursts were fixed at least once.
        position_rmse_m: The RMS horizontal error of the tracker's estimate in metres, over every
            active step from the track's first position on. None if it never had a position, as is
            so without sites or without a path.
        fix_rmse_m: The RMS horizontal error of the positions from single fixes, in metres. None if
            it never had a position.
        held_share: The share of its active steps in which the estimate was within its `accuracy`.
            None without sites, a path or an `accuracy`, and if it was never active.
        tracked_share: The share of its active steps in which it had an estimate. None without sites
            or a path, if it was never active, and in a summary stored before release 0.3.0.
        ospa_m: The mean error over all its active steps in metres, cut off at 2 km, where a step
            with no estimate counts 2 km. None if `tracked_share` is.
        served_share: The lesser of `tracked_share` and `share_of_goal`, so that coasting does not
            make up for fixes that were due. None if `tracked_share` is.
        outside_steps: The number of its active steps outside its `accuracy`, by the causes of
            `Position.outside_steps`. None if `held_share` is, and in a summary stored before
            release 0.3.0.
    """

    observed_steps: int
    longest_gap_seconds: float
    time_to_discover_seconds: float | None
    time_to_first_fix_seconds: float | None
    unfixed_steps: dict[str, int] = field(default_factory=dict, hash=False)
    on_air_steps: int | None = None
    heard_steps: int | None = None
    bursts: int | None = None
    bursts_caught: int | None = None
    bursts_fixed: int | None = None
    position_rmse_m: float | None = None
    fix_rmse_m: float | None = None
    held_share: float | None = None
    tracked_share: float | None = None
    ospa_m: float | None = None
    served_share: float | None = None
    outside_steps: dict[str, int] | None = field(default=None, hash=False)


@dataclass(frozen=True)
class SurveyResult(TaskResult):
    """Tells how well one survey was served. It also has the fields of `TaskResult`.

    Attributes:
        never_observed_share: The share of its band that no receiver covered while it was active, or
            0 if it was never active.
    """

    never_observed_share: float


def _task_columns() -> list[str]:
    """Return the columns of `tasks.csv`, which has one for each field of a task's result.

    Scripts may read the file by position, so a new field becomes the last column.
    """
    first = ["id", "kind", *(each.name for each in fields(TaskResult))]
    first += ["observed_steps", "longest_gap_seconds", "time_to_discover_seconds"]
    first += ["time_to_first_fix_seconds", "never_observed_share"]
    first += [f"unfixed_{cause}" for cause in CAUSES_WITHOUT_TERRAIN]
    names = [each.name for each in (*fields(TrackResult), *fields(SurveyResult))]
    after = names.index("outside_steps")
    names[after : after + 1] = [f"outside_{cause}" for cause in OUTSIDE_CAUSES]
    return [name for name in dict.fromkeys([*first, *names]) if name != "unfixed_steps"]


TASK_COLUMNS = _task_columns()


@dataclass(frozen=True)
class Construction:
    """Tells how long the scheduler took to build its plans, as held against the deadline.

    A plan that missed the deadline counts as the deadline. Both figures are 0 if no plan was timed,
    as in a replay or a `Simulation`.

    Attributes:
        mean: The mean time, in seconds.
        max: The longest time, in seconds.
    """

    mean: float
    max: float


@dataclass(frozen=True)
class Delays:
    """Tells how long tracks waited to be discovered, or for their first fix.

    A wait runs from a track's true appearance to the end of the step in which it was found or
    fixed. `median`, `p95` and `worst` leave out the tracks that never were, so they flatter a
    scheduler that finds a few at once and misses the rest. The Kaplan–Meier estimates count such a
    track as having waited at least as long as it was present. Those three are None if no track was
    ever active, and in a summary stored by release 0.1.0.

    Attributes:
        median: The median of the waits that ended, in seconds. None if none did.
        p95: Their 95th percentile, in seconds. None if no wait ended.
        worst: The longest of them, in seconds. None if no wait ended.
        never: The number of tracks that were active, and whose wait never ended.
        km_median: The Kaplan–Meier estimate of the median wait of all tracks, in seconds. None if
            the estimated share of waits that have ended never reaches a half.
        km_p95: The same estimate of the 95th percentile, in seconds. None if that share never
            reaches 95%.
        km_mean: The same estimate of the mean, in seconds. It is restricted to the longest time for
            which any track waited, and so is a lower limit.
    """

    median: float | None
    p95: float | None
    worst: float | None
    never: int
    km_median: float | None = None
    km_p95: float | None = None
    km_mean: float | None = None


@dataclass(frozen=True)
class Interception:
    """Tells how much of the tracks' transmissions was intercepted, pooled over all tracks.

    Attributes:
        heard_share: The share of the tracks' on-air steps in which some node heard the track.
        fixed_share: The share of the tracks' on-air steps in which the track was fixed.
        bursts_caught_share: The share of their bursts that were heard at least once.
        bursts_fixed_share: The share of their bursts that were fixed at least once.
    """

    heard_share: float
    fixed_share: float
    bursts_caught_share: float
    bursts_fixed_share: float


@dataclass(frozen=True)
class Position:
    """Tells how far the estimated positions were from the truth, pooled over tracks with a path.

    All errors are horizontal. A track is scored in every active step from its first position on, so
    coasting between fixes counts. The errors say nothing of the steps before that, or of tracks
    that never had a position: read them together with `tracked_share`, or use `ospa_m`.

    A track has at most one fix in a step here, which is the one that the most nodes heard. Each is
    counted in one of `fixes`, `ambiguous_fixes` and `dropped_fixes`.

    Attributes:
        rmse_m: The RMS error of the tracker's estimates, in metres. None if no track ever had a
            position, as are `median_m`, `p95_m`, `nees` and `fix_rmse_m`.
        median_m: The median of those errors, in metres, good to 0.1%.
        p95_m: Their 95th percentile, in metres, good to 0.1%.
        nees: The mean normalised estimation error squared: the squared error, measured in the
            tracker's own standard deviations. It is 2 if the tracker's model is right, less if
            targets are calmer, and more if the tracker is overconfident.
        held_share: The share of the active steps of tracks with an `accuracy` in which there was an
            estimate within that accuracy. None if there were no such steps.
        outside_share: 1 − `held_share`, so that steps with no estimate count here. None if
            `held_share` is.
        tracked_share: The share of the active steps of tracks with a path in which there was an
            estimate, or 0 if there were no such steps.
        fix_rmse_m: The RMS error of the positions from single fixes, before tracking, in metres.
        fixes: The number of fixes that gave a position.
        ambiguous_fixes: The number that gave none, because two positions fitted the arrival times
            and the target had no track yet.
        dropped_fixes: The number that gave none, because fewer than three nodes heard them, or
            because their predicted error was over 10 km.
        ospa_m: The mean error over every active step of every track with a path, in metres. An
            error is cut off at 2 km, and a step with no estimate counts 2 km, so ignored targets
            count. None if there were no such steps, and in a summary stored before release 0.3.0.
        served_share: The mean of the tracks' `served_share`, weighted by their active steps. It
            tells how much `fix_rmse_m` leaves out, since further fixes of an easy target do not
            make up for those of a hard one. None if `ospa_m` is.
        outside_steps: The number of the steps that `outside_share` counts, by cause:
            `not_looked_at`, `silent`, `masked` (by terrain, horizon or a weak signal),
            `too_few_nodes` (working or detecting), `poor_geometry`, `ambiguous` or `turn`. None if
            `held_share` is, and in a summary stored before release 0.3.0.
    """

    rmse_m: float | None
    median_m: float | None
    p95_m: float | None
    nees: float | None
    held_share: float | None
    outside_share: float | None
    tracked_share: float
    fix_rmse_m: float | None
    fixes: int
    ambiguous_fixes: int
    dropped_fixes: int
    ospa_m: float | None = None
    served_share: float | None = None
    outside_steps: dict[str, int] | None = field(default=None, hash=False)


@dataclass(frozen=True)
class Reported:
    """Sums up one figure that the scheduler gave with its plans, in the scheduler's own unit.

    Attributes:
        mean: The mean over the plans that had the figure.
        least: Its smallest value.
        most: Its largest value.
        last: Its value in the last plan that had it.
    """

    mean: float
    least: float
    most: float
    last: float


@dataclass(frozen=True)
class WorstServed:
    """Names the task that met the smallest share of its goal.

    Attributes:
        id: The task's name in the scenario.
        share_of_goal: The share of its goal that was met, from 0 to 1.
    """

    id: str
    share_of_goal: float


@dataclass(frozen=True)
class Outage:
    """Tells how long one node's receivers were down, over the whole run and in whole steps.

    Attributes:
        node: The node's number, from 1.
        site: The name of its site. None if the nodes have no sites.
        down_seconds: The time for which all its receivers were down.
        degraded_seconds: The time for which only some of them were.
    """

    node: int
    site: str | None
    down_seconds: float
    degraded_seconds: float


@dataclass(frozen=True)
class TerrainFile:
    """Identifies an elevation file that the run read.

    Attributes:
        name: The file's name, without its folder.
        sha256: The SHA-256 of its content, in hexadecimal.
    """

    name: str
    sha256: str


@dataclass(frozen=True)
class CoverageStrip:
    """Tells how often each part of the spectrum was covered, across the extent of all tasks.

    Attributes:
        low_hz: The lowest frequency of any survey or emitter.
        high_hz: The highest frequency of any survey or emitter.
        rates: For each of 120 equal parts from `low_hz` to `high_hz`, the share of the run's steps
            in which some receiver covered it, as a mean over the part's frequencies.
    """

    low_hz: int
    high_hz: int
    rates: tuple[float, ...]


@dataclass(frozen=True)
class Result:
    """Holds the summary of one run. Its fields are the keys of `summary.json`.

    Attributes:
        name: The scenario's name.
        scheduler: The scheduler's name, as it was given: `LABEL=NAME` if it has a label.
        options: The scheduler's options, those left at their defaults included.
        seed: The seed from which the world was drawn.
        plans: The number of plans that were executed, lost ones included.
        partial: Whether that is fewer than the scenario asks for, as after an interruption. All
            figures cover only the plans that were executed.
        theta: Θ, the weighted sum of the tasks' shortfalls against their goals, as shares of the
            run's steps. Lower is better, and 0 means that no task that has weight fell short.
        theta_tracks: The tracks' part of Θ.
        theta_surveys: The surveys' part of Θ.
        demand: The Θ of a system that observes nothing, and so the largest that is possible.
        bound: A Θ that no scheduler can beat. None if it was not asked for, or the run is partial.
        deadline_misses: The number of plans that were lost because they came too late.
        scheduler_errors: The number of plans that were lost to a crash, or were illegal.
        deadline_seconds: The time that the scenario allows for building each plan.
        construction_seconds: The mean and the longest time that the scheduler took for a plan.
        receiver_use: The share of all receiver-steps in which a working receiver listened.
        never_observed_share: Of the spectrum that surveys with a goal asked for, the share that
            none of them ever got. It is 0 if there were no such surveys.
        worst_served: The task that met the smallest share of its goal, among those that were active
            and have a goal and a weight above 0. None if there is no such task.
        time_to_discover: How long tracks waited to be first heard. None with `discovery: told`.
        time_to_first_fix: How long tracks waited for their first fix.
        receiver_seconds_on_departed: The receiver time that was spent on fixing targets that had
            left. A configuration counts in a step if enough nodes for a fix had it, it held no
            emitter on air that it could fix, and it suited only listed tracks that had gone.
        tracks: The figures of each track, including any that were never active.
        surveys: The figures of each survey, including any that were never active.
        failures: The first three lost plans of each kind, each with its `plan` number, its `kind`
            ("deadline_miss", "crash" or "illegal_plan") and its `cause` in words. The run folder's
            `events.jsonl` has them all.
        coverage: How often each part of the spectrum was covered. None if no task has a band.
        stand_ins: The number of plans that came in time, but that the scheduler says it made by a
            lesser method.
        deadline_enforced: Whether the scheduler was held to the deadline. False for a scheduler in
            the twin's own process, a replay and a `Simulation`.
        interception: How much of the tracks' transmissions was heard and fixed. None if no track
            was ever on air, and in a summary stored by release 0.1.0.
        reported: The figures that the scheduler gave with its plans, by name, for at most 16 names.
            The world has not checked them.
        position: The errors of the estimated positions. None if the nodes have no sites.
        nodes_per_fix: The mean number of nodes that were tuned for a fix, whether or not they all
            heard it. A configuration that fixes several tracks in a step counts once. None if there
            was no fix, and in a summary stored before release 0.3.0.
        starvation: How many of the deadline misses came while a busy machine kept the scheduler
            from running. None if none did. Like the times, it differs from run to run.
        outages: The nodes that had a receiver down. Empty in a summary stored before release 0.3.0.
        receiver_down_share: The share of all receiver-steps in which a receiver was down. What this
            and `receiver_use` leave is idle time. None in a summary stored before release 0.3.0.
        terrain_files: The scenario's elevation files. If there are none, `summary.json` has no such
            key.
        provenance: What made the result: the `twin_version`, the `command`, the `scenario_digest`
            and `scheduler_digest`, the versions of `python` and the numerical `libraries`, and a
            `checksum`. None for a `Simulation`, and in a summary stored before release 0.3.0.
    """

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
    bound: float | None
    deadline_misses: int
    scheduler_errors: int
    deadline_seconds: float
    construction_seconds: Construction
    receiver_use: float
    never_observed_share: float
    worst_served: WorstServed | None
    time_to_discover: Delays | None
    time_to_first_fix: Delays
    receiver_seconds_on_departed: float
    tracks: tuple[TrackResult, ...]
    surveys: tuple[SurveyResult, ...]
    failures: tuple[Failure, ...]
    coverage: CoverageStrip | None
    stand_ins: int = 0
    deadline_enforced: bool = True
    interception: Interception | None = None
    reported: dict[str, Reported] = field(default_factory=dict, hash=False)
    position: Position | None = None
    nodes_per_fix: float | None = None
    outages: tuple[Outage, ...] = ()
    starvation: Starvation | None = None
    receiver_down_share: float | None = None
    terrain_files: tuple[TerrainFile, ...] = ()
    provenance: dict[str, Any] | None = field(default=None, compare=False)

    @property
    def tasks(self) -> list[dict[str, Any]]:
        """The rows of `tasks.csv`, tracks first, as `pandas.DataFrame` takes them.

        A row has the task's fields, and its `kind`, which is "track" or "survey". In place of
        `unfixed_steps` and `outside_steps` it has a column for each cause, such as `unfixed_silent`
        and `outside_turn`. A column that does not apply to the task is None.
        """
        rows = [{"kind": "track", **vars(track)} for track in self.tracks]
        rows += [{"kind": "survey", **vars(survey)} for survey in self.surveys]
        for row in rows:
            for prefix in ("unfixed", "outside"):
                for cause, steps in (row.pop(f"{prefix}_steps", None) or {}).items():
                    row[f"{prefix}_{cause}"] = steps
        has_terrain = any("masked" in track.unfixed_steps for track in self.tracks)
        columns = [*TASK_COLUMNS, "unfixed_masked"] if has_terrain else TASK_COLUMNS
        return [{column: row.get(column) for column in columns} for row in rows]

    def to_dict(self) -> dict[str, Any]:
        """Return the content of `summary.json`: the format's `version`, and then every field."""
        summary = {"version": VERSION, **asdict(self)}
        if not self.terrain_files:
            del summary["terrain_files"]
        return summary

    def __repr__(self) -> str:
        theta = f"{self.theta:.2g}" if 0 < self.theta < 0.001 else f"{self.theta:.4f}"
        return (
            f"<Result of {self.scheduler} on {self.name}: Θ = {theta} after "
            f"{self.plans} plans, {self.deadline_misses} missed, {self.scheduler_errors} failed>"
        )

    def _repr_html_(self) -> str:
        """Return what a notebook shows: the main figures, and the tasks that add most to Θ."""
        title = f"{self.name} · {self.scheduler} · seed {self.seed} · {self.plans} plans"
        notes = [f"Θ is {figure(self.theta)}, of a demand of {figure(self.demand)}."]
        if self.position and self.position.held_share is not None:
            held = percent(self.position.held_share)
            notes.append(f"Tracks were held to their accuracy in {held} of their steps.")
        notes.append(
            f"Of the plans, {self.deadline_misses} missed the deadline, "
            f"{self.scheduler_errors} failed, and {self.stand_ins} were stand-ins."
        )
        if self.starvation:
            notes.append(self.starvation.describe())
        if self.outages:
            notes.append(f"{len(self.outages)} of the nodes had outages.")
        if self.partial:
            notes.append("The run is partial.")
        if not self.deadline_enforced:
            notes.append("The deadline was not enforced.")
        worst_first = sorted(self.tasks, key=lambda task: -task["theta"])
        columns = ("id", "kind", "goal", "observed_rate", "share_of_goal", "theta")
        return notebook.heading(title, *notes) + notebook.table(worst_first, *columns)
