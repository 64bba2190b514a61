"""What a set of paired runs shows."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import combinations
from statistics import fmean, stdev
from typing import Any

from twin.study.compare.execution import Answer
from twin.study.compare.jobs import Job
from twin.study.compare.store import VERSION

_TIE = 1e-9


@dataclass(frozen=True)
class Run:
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

    @staticmethod
    def of(job: Job, summary: Answer) -> "Run":
        copied = {key: summary[key] for key in Run.__annotations__ if key in summary}
        discovery, times = summary["time_to_discover"] or {}, summary["construction_seconds"]
        gaps = [track["longest_gap_seconds"] for track in summary["tracks"]]
        copied |= {"scenario": job.setting, "scheduler": job.contender, "key": job.key}
        return Run(
            **copied,
            construction_mean_seconds=times["mean"],
            construction_max_seconds=times["max"],
            worst_share_of_goal=(summary["worst_served"] or {}).get("share_of_goal"),
            longest_gap_seconds=max(gaps, default=None),
            time_to_discover_median_seconds=discovery.get("median"),
            never_found=discovery.get("never"),
        )


@dataclass(frozen=True)
class FailedRun:
    scenario: str
    scheduler: str
    seed: int
    error: str


@dataclass(frozen=True)
class Standing:
    """One scheduler on one scenario. Wins and quartiles use the seeds that all finished."""

    scenario: str
    scheduler: str
    runs: int
    theta_mean: float
    theta_sd: float | None
    wins: int
    ties: int
    normalized_q1: float | None
    """Θ over the best Θ of the seed. None stands for infinity: the best was 0 and this is not."""
    normalized_q2: float | None
    normalized_q3: float | None
    bound_mean: float | None
    construction_mean_seconds: float
    construction_max_seconds: float
    deadline_misses: int
    scheduler_errors: int
    time_to_discover_median_seconds: float | None
    """The mean over runs, like the next."""
    never_found: float | None
    stand_ins: int


@dataclass(frozen=True)
class Pair:
    """Θ of `scheduler` minus Θ of `against`, seed by seed, with Student's 95% interval."""

    scenario: str
    scheduler: str
    against: str
    runs: int
    difference: float
    low: float | None
    high: float | None

    @property
    def is_clear(self) -> bool:
        """Whether the interval excludes zero."""
        return self.low is not None and self.high is not None and (self.low > 0 or self.high < 0)


@dataclass(frozen=True)
class Comparison:
    partial: bool
    summary: list[Standing]
    pairs: list[Pair]
    failed: list[FailedRun]
    runs: list[Run]

    def to_dict(self) -> dict[str, Any]:
        return {"version": VERSION, **asdict(self)}

    @staticmethod
    def from_dict(data: Mapping[str, Any]) -> "Comparison":
        failed = [FailedRun(**run) for run in data["failed"]]
        return analyze([Run(**run) for run in data["runs"]], failed, data["partial"])


def analyze(runs: Sequence[Run], failed: Sequence[FailedRun], partial: bool) -> Comparison:
    table: defaultdict[str, defaultdict[str, dict[int, Run]]] = defaultdict(
        lambda: defaultdict(dict)
    )
    for run in runs:
        table[run.scenario][run.scheduler][run.seed] = run
    summary = [_standing(name, rivals) for rivals in table.values() for name in rivals]
    pairs = [
        _pair([(second[seed], first[seed]) for seed in first if seed in second])
        for rivals in table.values()
        for first, second in combinations(rivals.values(), 2)
        if first.keys() & second.keys()
    ]
    return Comparison(partial, summary, pairs, list(failed), list(runs))


def _standing(name: str, rivals: Mapping[str, Mapping[int, Run]]) -> Standing:
    own = list(rivals[name].values())
    wins, ties, normalized = 0, 0, []
    for run in own:
        if all(run.seed in runs for runs in rivals.values()):
            others = [runs[run.seed].theta for other, runs in rivals.items() if other != name]
            lead = min(others, default=math.inf) - run.theta
            wins, ties = wins + (lead > _TIE), ties + (abs(lead) <= _TIE)
            best = min([*others, run.theta])
            normalized.append(1 if lead >= -_TIE else run.theta / best if best else math.inf)
    thetas = [run.theta for run in own]
    return Standing(
        scenario=own[0].scenario,
        scheduler=name,
        runs=len(own),
        theta_mean=fmean(thetas),
        theta_sd=stdev(thetas) if len(own) > 1 else None,
        wins=wins,
        ties=ties,
        normalized_q1=_quantile(normalized, 0.25),
        normalized_q2=_quantile(normalized, 0.5),
        normalized_q3=_quantile(normalized, 0.75),
        bound_mean=None if any(r.bound is None for r in own) else _mean(r.bound for r in own),
        construction_mean_seconds=fmean(run.construction_mean_seconds for run in own),
        construction_max_seconds=max(run.construction_max_seconds for run in own),
        deadline_misses=sum(run.deadline_misses for run in own),
        scheduler_errors=sum(run.scheduler_errors for run in own),
        time_to_discover_median_seconds=_mean(run.time_to_discover_median_seconds for run in own),
        never_found=_mean(run.never_found for run in own),
        stand_ins=sum(run.stand_ins for run in own),
    )


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _quantile(values: Sequence[float], share: float) -> float | None:
    """By linear interpolation, as NumPy does, but unharmed by infinities further up."""
    if not values:
        return None
    ordered, position = sorted(values), share * (len(values) - 1)
    below, above = ordered[math.floor(position)], ordered[math.ceil(position)]
    return None if math.isinf(above) else below + (above - below) * (position % 1)


def _pair(paired: Sequence[tuple[Run, Run]]) -> Pair:
    from scipy.special import stdtrit

    differences = [run.theta - other.theta for run, other in paired]
    count, mean = len(differences), fmean(differences)
    low = high = None
    if count > 1:
        margin = float(stdtrit(count - 1, 0.975)) * stdev(differences) / math.sqrt(count)
        low, high = mean - margin, mean + margin
    run, other = paired[0]
    return Pair(run.scenario, run.scheduler, other.scheduler, count, mean, low, high)
