"""The statistics of a comparison, for the schedulers that ran on one scenario.

For each seed all schedulers meet the identical world, so their results are paired by seed. Let
m(A, i) be the metric of scheduler A on seed i. Its cost c(A, i) is m if lower is better, −m if
higher is better, the factor between m and the ideal if the metric has one, and ∞ if the run has no
value.

Intervals. For n values with mean x̄ and sample standard deviation s, the 95% interval of the mean is

    x̄ ± t · s / √n,  where t is the 97.5% quantile of Student's distribution with n − 1 degrees
                     of freedom.

Paired differences. For schedulers A and B, that interval is taken over

    d(i) = m(A, i) − m(B, i),  for the seeds on which both have a value.

The difference is *clear* if the interval excludes 0, which is the paired t-test at the 5% level. No
correction is made for the number of pairs.

Wins and ratios. These use only the seeds that every scheduler finished. With b(i) the lowest cost
among A's rivals, and ε = `TIE`:

    A wins      if b(i) − c(A, i) > ε
    A ties      if |b(i) − c(A, i)| ≤ ε
    ratio(i)  = 1                                if c(A, i) ≤ b(i) + ε
              = max(|c|, |b|) / min(|c|, |b|)    otherwise, or ∞ if the divisor is 0

For Θ, the ratio is A's Θ over the best Θ of the seed. The summary gives its quartiles.

Survivors' figures (see `twin.study.survivors`). A scheduler is not *ranked* if it served clearly
fewer targets than a rival, and its mean looks at least as good as that rival's. It then has no
wins, ties or ratios, and is nobody's rival. The same rule takes a single run out of its seed.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from twin.study.compare.caveats import find_outserved
from twin.study.compare.grid import takes_swept_columns
from twin.study.compare.run_rows import RunsBySeed
from twin.study.metrics import Metric
from twin.study.survivors import survivors_of

TIE = 1e-9
"""Values of a metric that differ by no more than this count as equal, to allow for rounding."""


@takes_swept_columns
@dataclass(frozen=True)
class SchedulerSummary:
    """One scheduler on one scenario, over all its seeds. It is a row of `summary.csv`.

    Wins, ties and ratios go by the comparison's metric, and use only the seeds that every scheduler
    finished.

    Attributes:
        scenario: The scenario's name, followed by any values that were swept in it.
        scheduler: The scheduler's name or label, with its options as in a `Run`.
        runs: The number of runs that finished.
        theta_mean: The mean of Θ.
        theta_sd: The sample standard deviation of Θ, or None with a single run.
        wins: The number of seeds on which this scheduler alone was best.
        ties: The number of seeds on which it shared the best value.
        normalized_q1: The lower quartile of the ratio that says how many times worse it was than
            the best scheduler of the same seed. The ratio is 1 for the best. None stands for
            infinity, or means that no seed was finished by all, or that it is not `ranked`.
        normalized_q2: The median of that ratio, or None likewise.
        normalized_q3: The upper quartile of that ratio, or None likewise.
        bound_mean: The mean of the lower bound on Θ, or None unless every run has one.
        construction_mean_seconds: The mean time to make a plan, in seconds.
        construction_max_seconds: The longest time to make a plan in any run, in seconds.
        deadline_misses: The number of plans that came too late, over all runs.
        scheduler_errors: The number of plans that crashed or were illegal, over all runs.
        time_to_discover_median_seconds: The mean of the runs' median times to discover a track, in
            seconds, or None if no run has one.
        never_found: The mean number of tracks in a run that were never discovered, or None if the
            scheduler is told of all tracks.
        stand_ins: The number of plans made by a lesser method, over all runs.
        time_to_discover_km_mean_seconds: The mean of the runs' Kaplan–Meier mean times to
            discovery, in seconds, or None. Unlike the median, it counts tracks never found.
        metric_mean: The mean of the metric, in its unit, over the runs that have a value. It is
            None if none has.
        metric_sd: The sample standard deviation of those values, or None with fewer than two.
        metric_runs: The number of runs that have a value of the metric.
        caveat: Why `metric_mean` cannot be taken at face value, such as "missed the deadline in 3
            of 20 plans", or None if nothing speaks against it.
        served_share: If the metric is taken only over the targets that were served, the mean share
            of them that were, from 0 to 1. It is None for any other metric.
        ranked: False if that share is clearly below that of a rival whose mean is no better. The
            metric then flatters this scheduler, which has no wins, ties or ratios.
    """

    scenario: str
    scheduler: str
    runs: int
    theta_mean: float
    theta_sd: float | None
    wins: int
    ties: int
    normalized_q1: float | None
    normalized_q2: float | None
    normalized_q3: float | None
    bound_mean: float | None
    construction_mean_seconds: float
    construction_max_seconds: float
    deadline_misses: int
    scheduler_errors: int
    time_to_discover_median_seconds: float | None
    never_found: float | None
    stand_ins: int
    time_to_discover_km_mean_seconds: float | None = None
    metric_mean: float | None = None
    metric_sd: float | None = None
    metric_runs: int = 0
    caveat: str | None = None
    served_share: float | None = None
    ranked: bool = True

    @property
    def margin(self) -> float | None:
        """Half the width of the 95% interval of `metric_mean`, or None without `metric_sd`."""
        return None if self.metric_sd is None else _t_margin(self.metric_sd, self.metric_runs)

    @property
    def interval(self) -> tuple[float, float] | None:
        """The two ends of that interval, or None if there is none, or it has no width."""
        if self.metric_mean is None or not self.margin:
            return None
        return self.metric_mean - self.margin, self.metric_mean + self.margin


@takes_swept_columns
@dataclass(frozen=True)
class Pair:
    """The difference between two schedulers on one scenario. It is a row of `pairs.csv`.

    Attributes:
        scenario: The scenario's name, followed by any values that were swept in it.
        scheduler: The first scheduler of the pair.
        against: The second scheduler, with which the first is compared.
        runs: The number of seeds on which both have a value of the metric.
        difference: The mean over those seeds of `scheduler` minus `against`, in the metric's unit.
        low: The lower end of Student's 95% interval of that mean, or None with a single seed.
        high: The upper end of the interval, or None with a single seed.
        caveat: The caveats on the two schedulers, each after its name, or None if they have none.
    """

    scenario: str
    scheduler: str
    against: str
    runs: int
    difference: float
    low: float | None
    high: float | None
    caveat: str | None = None

    @property
    def is_clear(self) -> bool:
        """Whether the interval excludes zero, so that the difference is significant at 5%."""
        if self.low is None or self.high is None:
            return False
        return self.low > TIE or self.high < -TIE


def ranked_schedulers(runs_by_scheduler: Mapping[str, RunsBySeed], metric: Metric) -> set[str]:
    """Return the schedulers whose means do not match or beat a rival's by serving fewer targets."""
    if survivors_of(metric) is None:
        return set(runs_by_scheduler)
    costs = {
        name: metric.cost(_mean(run.metric_value for run in runs.values()))
        for name, runs in runs_by_scheduler.items()
    }
    ranked = set()
    for name, runs in runs_by_scheduler.items():
        no_better = {
            other: other_runs
            for other, other_runs in runs_by_scheduler.items()
            if costs[other] >= costs[name] - TIE
        }
        if not find_outserved(runs, no_better):
            ranked.add(name)
    return ranked


def summarize_scheduler(
    name: str, runs_by_scheduler: Mapping[str, RunsBySeed], ranked: set[str], metric: Metric
) -> SchedulerSummary:
    """Summarise the scheduler `name`, given the runs of all on one scenario. It has no caveat."""
    runs = list(runs_by_scheduler[name].values())
    wins, ties, ratios = _score_against_rivals(name, runs_by_scheduler, ranked, metric)
    thetas = [run.theta for run in runs]
    values = [run.metric_value for run in runs if run.metric_value is not None]
    bounds = [run.bound for run in runs]
    return SchedulerSummary(
        scenario=runs[0].scenario,
        scheduler=name,
        runs=len(runs),
        theta_mean=fmean(thetas),
        theta_sd=stdev(thetas) if len(thetas) > 1 else None,
        wins=wins,
        ties=ties,
        normalized_q1=_quantile(ratios, 0.25),
        normalized_q2=_quantile(ratios, 0.5),
        normalized_q3=_quantile(ratios, 0.75),
        bound_mean=None if None in bounds else _mean(bounds),
        construction_mean_seconds=fmean(run.construction_mean_seconds for run in runs),
        construction_max_seconds=max(run.construction_max_seconds for run in runs),
        deadline_misses=sum(run.deadline_misses for run in runs),
        scheduler_errors=sum(run.scheduler_errors for run in runs),
        time_to_discover_median_seconds=_mean(run.time_to_discover_median_seconds for run in runs),
        never_found=_mean(run.never_found for run in runs),
        stand_ins=sum(run.stand_ins for run in runs),
        time_to_discover_km_mean_seconds=_mean(
            run.time_to_discover_km_mean_seconds for run in runs
        ),
        metric_mean=_mean(values),
        metric_sd=stdev(values) if len(values) > 1 else None,
        metric_runs=len(values),
        served_share=_mean(run.served_share for run in runs),
        ranked=name in ranked,
    )


def paired_difference(runs: RunsBySeed, against: RunsBySeed) -> Pair | None:
    """Compare two schedulers on one scenario, or return None if no seed has a value for both."""
    paired = [(runs[seed], against[seed]) for seed in against if seed in runs]
    differences = [
        run.metric_value - other.metric_value
        for run, other in paired
        if run.metric_value is not None and other.metric_value is not None
    ]
    if not differences:
        return None
    count = len(differences)
    mean = fmean(differences)
    low = None
    high = None
    if count > 1:
        margin = _t_margin(stdev(differences), count)
        low = mean - margin
        high = mean + margin
    run, other = paired[0]
    return Pair(run.scenario, run.scheduler, other.scheduler, count, mean, low, high)


def _score_against_rivals(
    name: str, runs_by_scheduler: Mapping[str, RunsBySeed], ranked: set[str], metric: Metric
) -> tuple[int, int, list[float]]:
    """Return the wins, the ties, and the ratio to the best, over the seeds that all finished."""
    wins = 0
    ties = 0
    ratios = []
    for seed in runs_by_scheduler[name]:
        if not all(seed in runs for runs in runs_by_scheduler.values()):
            continue
        of_seed = {each: {seed: runs[seed]} for each, runs in runs_by_scheduler.items()}
        costs = {
            each: metric.cost(of_seed[each][seed].metric_value)
            for each in ranked & ranked_schedulers(of_seed, metric)
        }
        if name not in costs:
            continue
        cost = costs.pop(name)
        best_rival = min(costs.values(), default=math.inf)
        if best_rival - cost > TIE:
            wins += 1
        elif abs(best_rival - cost) <= TIE:
            ties += 1
        ratios.append(_ratio_to_best(cost, best_rival))
    return wins, ties, ratios


def _ratio_to_best(cost: float, best_rival: float) -> float:
    """Return how many times worse a cost is than the best, whichever way the metric runs."""
    if cost <= best_rival + TIE:
        return 1
    lesser, greater = sorted((abs(cost), abs(best_rival)))
    return greater / lesser if lesser else math.inf


def _mean(values: Iterable[float | None]) -> float | None:
    """Return the mean of the values that are not None, or None if there are no others."""
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _quantile(values: Sequence[float], share: float) -> float | None:
    """Return a quantile by linear interpolation, or None if it is infinite or there are no values.

    This is NumPy's default method, except that an infinity further up does no harm.
    """
    if not values:
        return None
    ordered = sorted(values)
    position = share * (len(values) - 1)
    below = ordered[math.floor(position)]
    above = ordered[math.ceil(position)]
    return None if math.isinf(above) else below + (above - below) * (position % 1)


def _t_margin(standard_deviation: float, count: int) -> float:
    """Return t · s / √n, half the width of the 95% interval of a mean."""
    from scipy.special import stdtrit

    return float(stdtrit(count - 1, 0.975)) * standard_deviation / math.sqrt(count)
