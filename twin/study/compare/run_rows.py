"""One row of a comparison for each job: the main figures of a run, or why it could not be done."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from twin.study.compare.execution import Answer
from twin.study.compare.grid import takes_swept_columns
from twin.study.compare.jobs import Job
from twin.study.metrics import Metric
from twin.study.survivors import survivors_of

_MAX_CAUSE_LENGTH = 2000  # characters, taken from the end, where a traceback names the error

IDENTITY_FIELDS = ("scenario", "scheduler", "key", "unswept_scenario", "label", "real_scheduler")
"""The fields of a row that come from its job, and not from the run's summary."""


@takes_swept_columns
@dataclass(frozen=True)
class Run:
    """The main figures of one scheduler on one scenario and seed. It is a row of `runs.csv`.

    Attributes:
        scenario: The scenario's name, followed by any values that were swept in it.
        scheduler: The scheduler's name, followed by any options that were given or swept. Or its
            label, followed by those that were swept.
        seed: The seed from which the world was drawn.
        theta: Θ, the weighted shortfall from the goals. Lower is better.
        theta_tracks: The tracks' part of Θ.
        theta_surveys: The surveys' part of Θ.
        demand: The Θ of a system that observes nothing.
        bound: The lower bound on Θ for this scenario and seed, or None if it was not computed.
        construction_mean_seconds: The mean time to make a plan, in seconds. A missed deadline
            counts as the deadline.
        construction_max_seconds: The longest time to make a plan, in seconds.
        deadline_misses: The number of plans that came too late.
        scheduler_errors: The number of plans that crashed or were illegal.
        never_observed_share: The share, from 0 to 1, of the surveyed spectrum that was never
            observed.
        worst_share_of_goal: The lowest share of its goal, from 0 to 1, that any task got, or None
            if there is no such task.
        longest_gap_seconds: The longest time that any active track went without a fix, in seconds,
            or None if there are no tracks.
        time_to_discover_median_seconds: The median time from a track's appearance to its
            discovery, in seconds, over the tracks that were found. It is None if none was, or if
            the scheduler is told of all tracks.
        never_found: The number of tracks that were never discovered, or None if the scheduler is
            told of all tracks.
        key: The hash that names this run's files in the comparison's `runs` folder.
        stand_ins: The number of plans that the scheduler says it made by a lesser method.
        deadline_enforced: False if the scheduler ran in the twin's process, with no deadline.
        first_failure: The number, kind and cause of the first plan that was lost, or None.
        time_to_discover_km_mean_seconds: The Kaplan–Meier estimate of the mean time to discovery,
            in seconds, or None. Unlike the median, it counts the tracks that were never found.
        metric_value: The value of the comparison's metric, in that metric's unit, or None if this
            run has none.
        served_share: If the metric is taken only over the targets that were served, the share of
            them that were, from 0 to 1. It is None for any other metric.
        plans: The number of plans in the run. It is None, like the fields after it, in a comparison
            stored before release 0.3.0.
        deadline_seconds: The time that the scenario allows for building each plan.
        unswept_scenario: The scenario's name without the values that were swept in it.
        starved_plans: How many of the missed deadlines came while a busy machine kept the scheduler
            from running, or None if none did.
        starvation_suspected: True if the system could not confirm that, as only Linux can.
        label: The scheduler's label, or None if it has none.
        real_scheduler: What the label stands for: the scheduler's name, followed by any options
            that were given and not swept. It is None without a label.
        ospa_m: The tracks' mean error in metres, cut off at 2 km, or None without positions.
        slowdown_before: In a benchmark, how many times as long as on the reference machine a fixed
            piece of work took just before the run. It is None in any other comparison.
        slowdown_after: The same, just after the run.
    """

    scenario: str
    scheduler: str
    seed: int
    theta: float
    theta_tracks: float
    theta_surveys: float
    demand: float
    bound: float | None
    construction_mean_seconds: float
    construction_max_seconds: float
    deadline_misses: int
    scheduler_errors: int
    never_observed_share: float
    worst_share_of_goal: float | None
    longest_gap_seconds: float | None
    time_to_discover_median_seconds: float | None
    never_found: int | None
    key: str
    stand_ins: int = 0
    deadline_enforced: bool = True
    first_failure: str | None = None
    time_to_discover_km_mean_seconds: float | None = None
    metric_value: float | None = None
    served_share: float | None = None
    plans: int | None = None
    deadline_seconds: float | None = None
    unswept_scenario: str | None = None
    starved_plans: int | None = None
    starvation_suspected: bool | None = None
    label: str | None = None
    real_scheduler: str | None = None
    ospa_m: float | None = None
    slowdown_before: float | None = None
    slowdown_after: float | None = None

    @staticmethod
    def of(job: Job, summary: Answer, metric: Metric) -> "Run":
        """Make the row from a job and the summary of its run."""
        identity = {
            "scenario": job.scenario_label,
            "scheduler": job.scheduler_label,
            "key": job.key,
            "unswept_scenario": job.scenario_name,
            "label": job.scheduler_name if job.real_scheduler else None,
            "real_scheduler": job.real_scheduler,
        }
        return Run.from_summary(identity, summary, metric)

    @staticmethod
    def from_summary(identity: Mapping[str, Any], summary: Answer, metric: Metric) -> "Run":
        """Make the row from the summary of a run, and the fields that say which run it is."""
        copied = {key: summary[key] for key in Run.__annotations__ if key in summary}
        copied.update(identity)
        discovery = summary["time_to_discover"] or {}
        construction = summary["construction_seconds"]
        worst_served = summary["worst_served"] or {}
        gaps = [track["longest_gap_seconds"] for track in summary["tracks"]]
        starvation = summary.get("starvation") or {}
        survivors = survivors_of(metric)
        return Run(
            **copied,
            construction_mean_seconds=construction["mean"],
            construction_max_seconds=construction["max"],
            worst_share_of_goal=worst_served.get("share_of_goal"),
            longest_gap_seconds=max(gaps, default=None),
            time_to_discover_median_seconds=discovery.get("median"),
            never_found=discovery.get("never"),
            time_to_discover_km_mean_seconds=discovery.get("km_mean"),
            first_failure=_describe_first_failure(summary["failures"]),
            metric_value=metric.of(summary),
            served_share=survivors.share(summary) if survivors else None,
            ospa_m=(summary.get("position") or {}).get("ospa_m"),
            starved_plans=starvation.get("plans"),
            starvation_suspected=not starvation["confirmed"] if starvation else None,
        )


RunsBySeed: TypeAlias = Mapping[int, Run]
"""The runs of one scheduler on one scenario."""


@dataclass(frozen=True)
class FailedRun:
    """A run that could not be done at all, for example because its scheduler failed to start.

    Attributes:
        scenario: The scenario's name, followed by any values that were swept in it.
        scheduler: The scheduler's name or label with any options, or "bound" if a bound failed.
        seed: The run's seed.
        error: What went wrong.
    """

    scenario: str
    scheduler: str
    seed: int
    error: str


def _describe_first_failure(failures: Sequence[Mapping[str, Any]]) -> str | None:
    if not failures:
        return None
    plan, kind, cause = (failures[0][key] for key in ("plan", "kind", "cause"))
    return f"plan {plan}: {kind.replace('_', ' ')}: {cause[-_MAX_CAUSE_LENGTH:]}"
