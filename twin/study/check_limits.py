"""The limits that `twin check` holds a run to, and the findings on whether it kept to them.

Limits come from the scenario's `expect` section, and from a baseline. A figure whose baseline value
is b may be worse than b by at most

    |b| · share + slack.

A figure with an ideal value c, such as the NEES, has a limit on each side: that allowance is taken
above the greater of b and c²/b, and below the lesser. Those two are the same factor away from c.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from twin.model.numbers import count
from twin.scenario.schema import Scenario, location_of
from twin.study.baseline import Entry
from twin.study.metrics import Metric
from twin.world.result import Result

# A baseline's figures are rounded. This lets an unchanged run pass even with no tolerance.
_BASELINE_ROUNDING = 1e-9


@dataclass(frozen=True)
class Tolerance:
    """How much worse than its baseline a figure may be.

    Attributes:
        share: The allowance as a share of the baseline's value.
        slack: A further allowance in the figure's unit, which matters for values near 0.
    """

    share: float = 0.02
    slack: float = 0.001

    def __str__(self) -> str:
        return f"{self.share * 100:g}% + {self.slack:g}"


@dataclass(frozen=True)
class Finding:
    """One statement about a checked run.

    Attributes:
        passed: False if this finding fails the run. A mere remark counts as passed.
        text: The statement, such as "Θ 0.31 exceeds 0.25 (expect.theta_max)".
    """

    passed: bool
    text: str


@dataclass(frozen=True)
class Limit:
    """The worst value that a figure of the summary may have.

    Attributes:
        metric: The figure, and which way is better.
        worst: The worst value that passes, in the figure's unit.
        source: Where the limit comes from, in words for the finding.
    """

    metric: Metric
    worst: float
    source: str

    def judge(self, value: float | None) -> Finding:
        """Say whether a value keeps to the limit. A figure with no value fails."""
        metric = self.metric
        limit = f"{self.worst:.6g} ({self.source})"
        if value is None:
            return Finding(False, f"{metric.label} has no value to hold to {limit}")
        passed = metric.cost(value) <= metric.cost(self.worst)
        if metric.higher_is_better:
            verb = "reaches" if passed else "falls below"
        else:
            verb = "is within" if passed else "exceeds"
        return Finding(passed, f"{metric.label} {value:.6g} {verb} {limit}")


def scenario_limits(scenario: Scenario) -> list[Limit]:
    """Return the limits of `expect.theta_max`, `expect.max` and `expect.min`."""
    expect = scenario.expect
    limits = []
    if expect.theta_max is not None:
        limits.append(Limit(Metric(), expect.theta_max, "expect.theta_max"))
    # Under a maximum lower is better, and under a minimum higher is, whatever the figure.
    for key, values, better in (("max", expect.max, "min"), ("min", expect.min, "max")):
        for name, value in values.items():
            metric = Metric.parse(f"{better}:{name}", location_of(scenario, "expect", key, name))
            limits.append(Limit(metric, value, f"expect.{key}"))
    return limits


def baseline_limits(
    reference: Entry, metrics: Sequence[Metric], tolerance: Tolerance
) -> list[Limit]:
    """Return a limit for each of the metrics that the baseline's entry has a value of."""
    limits = []
    for metric in metrics:
        before = reference.value(metric)
        if before is None:
            continue
        source = f"baseline {before:.6g} of {reference.scheduler}, tolerance {tolerance}"
        accepted = {metric: before}
        if metric.ideal and before > 0:
            factor = metric.cost(before)
            source = f"as far from the ideal of {metric.ideal:g} as the {source}"
            accepted = {
                Metric(metric.name): metric.ideal * factor,
                Metric(metric.name, higher_is_better=True): metric.ideal / factor,
            }
        for side, value in accepted.items():
            allowance = abs(value) * tolerance.share + tolerance.slack + _BASELINE_ROUNDING
            worst = value - allowance if side.higher_is_better else value + allowance
            limits.append(Limit(side, worst, source))
    return limits


def judge_figures(result: Result, limits: Sequence[Limit]) -> list[Finding]:
    summary = result.to_dict()
    return [limit.judge(limit.metric.of(summary)) for limit in limits]


def judge_reliability(
    scenario: Scenario, result: Result, reference: Entry | None
) -> Iterator[Finding]:
    """Yield the findings on late, stand-in, crashed and illegal plans.

    Deadline misses are held to the scenario's limit, or else to the baseline's count. A single
    crash or illegal plan fails the run.
    """
    misses = Metric("misses")
    max_misses = scenario.expect.deadline_misses_max
    if max_misses is not None:
        yield Limit(misses, max_misses, "expect.deadline_misses_max").judge(result.deadline_misses)
    elif reference:
        yield Limit(misses, reference.deadline_misses, "baseline").judge(result.deadline_misses)
    if not result.deadline_enforced:
        yield Finding(True, "the deadline was not enforced, since it ran in this process")
    if result.stand_ins:
        yield Finding(True, f"{result.stand_ins} plans were stand-ins, so Θ depends on the machine")
    if result.scheduler_errors:
        first = next(failure for failure in result.failures if failure.kind != "deadline_miss")
        errors = f"{result.scheduler_errors} plans crashed or were illegal"
        yield Finding(False, f"{errors}. Plan {first.plan}: {first.cause}")


def remark_on_lost_plans(result: Result, reference: Entry | None) -> Iterator[Finding]:
    """Yield remarks on late plans that the limits may allow, but that weaken a pass."""
    if result.deadline_misses:
        late = f"{result.deadline_misses:,} of {count(result.plans, 'plan')} missed the deadline"
        yield Finding(True, f"{late}, so the figures are not those of the scheduler's plans alone")
    if result.starvation:
        yield Finding(True, result.starvation.describe())
    if reference and (reference.deadline_misses or reference.figures.get("stand_ins")):
        yield Finding(True, "the baseline had late or stand-in plans, so it may be easy to reach")
