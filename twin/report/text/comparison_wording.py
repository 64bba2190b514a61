"""Describes a comparison of schedulers in words and tables, for the terminal and the page alike.

A comparison runs each scheduler with the same seeds on one or more scenarios. Each value of a
sweep counts as a scenario, and the text calls all of them "settings". A `SchedulerSummary` holds
the figures of one scheduler on one scenario. The verdicts are in `comparison_verdict.py`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from twin.model.units import format_seconds
from twin.report.formatting import count, figure, one_line, percent
from twin.report.text.run_headline import GAVE_STAND_IN
from twin.study.compare.comparison import TIE, Comparison, Pair, Run, SchedulerSummary
from twin.study.metrics import Metric
from twin.study.survivors import survivors_of, why_no_best

_Table = tuple[list[str], list[list[str]]]  # The headers, and the rows.


class SweepChart(NamedTuple):
    """The metric against one swept number, in one scenario.

    Attributes:
        key: The dotted key that was swept, such as `system.receivers_per_node`.
        unit: The unit of the swept values, or "" if they have none.
        lines: For each scheduler, its summary at each swept value, in rising order of value.
    """

    metric: Metric
    key: str
    unit: str
    scenario: str
    lines: dict[str, dict[float, SchedulerSummary]]

    @property
    def title(self) -> str:
        return one_line(f"{self.metric.label} against {self.key}, on {self.scenario}")

    @property
    def short_key(self) -> str:
        return self.key.rpartition(".")[2]

    @property
    def axis_label(self) -> str:
        return f"{self.short_key} ({self.unit})" if self.unit else self.short_key

    @property
    def bounds(self) -> list[tuple[float, float]]:
        """Each swept value that has a mean lower bound, with that bound, if the metric is Θ."""
        bounds = {x: each.bound_mean for line in self.lines.values() for x, each in line.items()}
        known = sorted((x, bound) for x, bound in bounds.items() if bound is not None)
        return known if self.metric == Metric() else []


def summaries_by_scenario(comparison: Comparison) -> dict[str, list[SchedulerSummary]]:
    grouped: dict[str, list[SchedulerSummary]] = {}
    for summary in comparison.summary:
        grouped.setdefault(summary.scenario, []).append(summary)
    return grouped


def sweep_charts(comparison: Comparison) -> list[SweepChart]:
    """Return a chart for each scenario and each key that was swept over numbers."""
    summaries = {(summary.scenario, summary.scheduler): summary for summary in comparison.summary}
    charts: dict[tuple[str, str], SweepChart] = {}
    for point in sorted(comparison.sweeps, key=lambda point: point.value):
        summary = summaries.get((point.scenario, point.scheduler))
        if summary is None:  # No run has finished at this point.
            continue
        empty = SweepChart(comparison.metric, point.key, point.unit, point.chart, {})
        chart = charts.setdefault((point.key, point.chart), empty)
        chart.lines.setdefault(point.line, {})[point.value] = summary
    return list(charts.values())


def explain_metric(metric: Metric) -> str:
    """Say what the runs are judged by, and which direction is better."""
    if metric == Metric():
        return "Θ is how far observation fell short of the goals, so lower is better."
    if metric.ideal:
        nearest = f"how near it is to {metric.ideal:g}, as a factor"
        return f"Runs are judged by {metric.label}, and by {nearest}. That makes no scheduler best."
    if reason := why_no_best(metric):
        return one_line(f"No scheduler is called best, since {reason}.")
    return f"Runs are judged by {one_line(metric.label)}, and the {best_word(metric)} is best."


def explain_labels(comparison: Comparison) -> list[str]:
    """Return a sentence for each label, which says what it stands for."""
    labels = {run.label: run.real_scheduler for run in comparison.runs if run.label}
    return [one_line(f"{label} stands for {scheduler}.") for label, scheduler in labels.items()]


def explain_margin() -> str:
    """Say what ± means, which is the same wherever it follows a mean."""
    return (
        "± gives the 95% confidence interval of a mean over the seeds, by Student's t. "
        "A mean without it is of one seed, or was the same on all."
    )


def explain_wins(metric: Metric) -> str:
    """Explain the columns "wins" and "× best" of the quality table."""
    explanation = (
        f"A win is a seed on which it alone had the {best_word(metric)} {metric.label}. "
        "× best is how many times worse it was than the best of the same seed: the median, and in "
        "brackets the range of the middle half of the seeds."
    )
    if survivors_of(metric):
        explanation += " Both leave out a scheduler that looks better by serving fewer targets."
    return explanation


def describe_interval(pair: Pair) -> str:
    """Give the confidence interval of a paired difference, and point to any caveat."""
    if pair.low is None or pair.high is None:
        interval = "one seed gives no interval"
    elif pair.high - pair.low <= TIE:
        interval = "the same on every seed"
    else:
        interval = f"95% CI {figure(pair.low, '+')} to {figure(pair.high, '+')}"
    return f"{interval}; see the caveat" if pair.caveat else interval


def best_word(metric: Metric) -> str:
    if metric.ideal:
        return "most consistent"
    return "highest" if metric.higher_is_better else "lowest"


def alarms(comparison: Comparison) -> Iterator[str]:
    """Yield each reason why the comparison's figures may be incomplete or unfair."""
    runs = comparison.runs
    if comparison.partial:
        yield "Partial: not every run has been done. With --out, the same command resumes it."
    if comparison.failed:
        yield f"{count(len(comparison.failed), 'run')} failed, and the figures leave those out."
    blank = sum(run.metric_value is None for run in runs)
    if blank:
        label = one_line(comparison.metric.label)
        yield f"{count(blank, 'run')} had no {label}, and means and differences leave those out."
    with_lost_plans = sum(run.deadline_misses + run.scheduler_errors > 0 for run in runs)
    if with_lost_plans:
        yield f"In {count(with_lost_plans, 'run')}, plans were lost to missed deadlines or errors."
    starved = [run for run in runs if run.starved_plans]
    if starved:
        was = "may have been" if any(run.starvation_suspected for run in starved) else "was"
        yield (
            f"The machine was busy: in {count(len(starved), 'run')}, a late scheduler {was} "
            "starved of CPU time. Give a longer --deadline, or repeat it with fewer --jobs or on "
            "an idle machine. Then name a new --out folder, since stored runs are reused."
        )
    with_stand_ins = sum(run.stand_ins > 0 for run in runs)
    if with_stand_ins:
        yield f"In {count(with_stand_ins, 'run')}, a scheduler {GAVE_STAND_IN}"
    unenforced = dict.fromkeys(run.scheduler for run in runs if not run.deadline_enforced)
    if unenforced:
        yield f"The deadline was not enforced for {one_line(' or '.join(unenforced))}."


def group_lost_plans(comparison: Comparison) -> list[tuple[Run, int]]:
    """Group the runs that lost plans by scheduler, and by the cause of their first loss.

    Returns:
        For each group, its first run and its number of runs.
    """
    groups: dict[tuple[str, str], list[Run]] = {}
    for run in comparison.runs:
        if run.first_failure:
            # The text reads "plan K: KIND: CAUSE". A traceback names its error in its last line.
            lines = run.first_failure.partition(": ")[2].splitlines()
            cause = lines[0] if lines[0].startswith("deadline") else lines[-1]
            groups.setdefault((run.scheduler, cause), []).append(run)
    return [(runs[0], len(runs)) for runs in groups.values()]


def name_runs(first: Run, group_size: int) -> str:
    """Name the first run of a group, and say how many more there are."""
    name = f"{first.scheduler} on {first.scenario}, seed {first.seed}"
    if group_size > 1:
        name += f" (and {count(group_size - 1, 'more run')})"
    return one_line(name)


def quality_table(summaries: Sequence[SchedulerSummary], metric: Metric) -> _Table:
    """Return the headers and rows that show how well each scheduler did on one scenario."""
    rows = []
    for summary in summaries:
        row = _metric_cells(summary, metric)
        if len(summaries) > 1 and metric.has_direction:
            row |= _head_to_head_cells(summary)
        rows.append(row)
    return _table_without_empty_columns(rows)


def operation_table(summaries: Sequence[SchedulerSummary]) -> _Table:
    """Return the headers and rows for each scheduler's planning time, failures and discovery."""
    return _table_without_empty_columns([_operation_cells(summary) for summary in summaries])


def _table_without_empty_columns(rows: Sequence[dict[str, str]]) -> _Table:
    headers = [header for header in rows[0] if any(row[header] for row in rows)]
    return headers, [[row[header] for header in headers] for row in rows]


def _metric_cells(summary: SchedulerSummary, metric: Metric) -> dict[str, str]:
    bound = summary.bound_mean
    return {
        "scheduler": one_line(summary.scheduler),
        "runs": str(summary.runs),
        f"mean {one_line(metric.label.rpartition('.')[2])}": figure(summary.metric_mean),
        "SD": "" if summary.metric_sd is None else figure(summary.metric_sd),
        "served": "" if summary.served_share is None else percent(summary.served_share),
        "mean Θ": figure(summary.theta_mean),  # If the metric is Θ, this is the column above.
        "over bound": "" if bound is None else figure(summary.theta_mean - bound, "+"),
    }


def _head_to_head_cells(summary: SchedulerSummary) -> dict[str, str]:
    if not summary.ranked:
        return {"wins": "–", "ties": "", "× best": "–"}
    quartiles = (summary.normalized_q1, summary.normalized_q2, summary.normalized_q3)
    low, median, high = ("∞" if ratio is None else f"{ratio:.2f}" for ratio in quartiles)
    return {
        "wins": str(summary.wins),
        "ties": str(summary.ties or ""),
        "× best": median if low == high else f"{median} ({low}–{high})",
    }


def _operation_cells(summary: SchedulerSummary) -> dict[str, str]:
    median_s = summary.time_to_discover_median_seconds
    mean_s = summary.time_to_discover_km_mean_seconds
    return {
        "scheduler": one_line(summary.scheduler),
        "plan mean": format_seconds(summary.construction_mean_seconds),
        "plan max": format_seconds(summary.construction_max_seconds),
        "misses": str(summary.deadline_misses),
        "errors": str(summary.scheduler_errors),
        "stand-ins": str(summary.stand_ins or ""),
        "to discover": "" if median_s is None else format_seconds(median_s),
        "never found": "" if summary.never_found is None else f"{summary.never_found:.1f}",
        "mean of all": "" if mean_s is None else format_seconds(mean_s),
    }


def sweep_table(chart: SweepChart) -> _Table:
    """Return a chart as headers and rows: a column for each scheduler, and a row for each value."""
    values = sorted({value for line in chart.lines.values() for value in line})
    rows = []
    for value in values:
        means = [mean_with_margin(line.get(value)) for line in chart.lines.values()]
        rows.append([f"{value:g} {chart.unit}".strip(), *means])
    return [chart.short_key, *map(one_line, chart.lines)], rows


def sweep_caveats(chart: SweepChart) -> list[str]:
    """Return the footnote to a chart's table, with a line for each scheduler that has a caveat."""
    notes = []
    for name, line in chart.lines.items():
        doubted = [(value, each.caveat) for value, each in line.items() if each.caveat]
        if doubted:
            value, caveat = doubted[0]
            more = f" It has caveats at {count(len(doubted), 'value')}." if doubted[1:] else ""
            where = f"{value:g} {chart.unit}".strip()
            notes.append(one_line(f"* At {where}, {name} {caveat}.{more}"))
    return notes


def mean_with_margin(summary: SchedulerSummary | None) -> str:
    """Give the mean, ± half the width of its 95% confidence interval. A * marks a caveat."""
    if summary is None:
        return "–"
    if not summary.ranked:
        return "not ranked *"
    mean = figure(summary.metric_mean)
    text = f"{mean} ± {figure(summary.margin)}" if (summary.margin or 0) > TIE else mean
    return f"{text} *" if summary.caveat else text
