"""Sums up a comparison in one table, with a row for each scenario and a column for each scheduler.

A cell is marked as best only if the scenario's verdict calls that scheduler best.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from twin.report.formatting import count, one_line
from twin.report.text.comparison_verdict import judge
from twin.report.text.comparison_wording import explain_margin, mean_with_margin
from twin.study.compare.comparison import Comparison, SchedulerSummary
from twin.study.compare.jobs import BOUND_IN_TABLES


class Cell(NamedTuple):
    """One scheduler on one scenario.

    Attributes:
        text: Its mean, or why it has none.
        remark: How many seeds the mean is over if other cells have more, and how many runs failed.
        is_best: Whether the scenario's verdict calls it best.
    """

    text: str
    remark: str = ""
    is_best: bool = False


class Row(NamedTuple):
    """One scenario, with a cell for each scheduler, and its verdict in a few words."""

    scenario: str
    cells: list[Cell]
    verdict: str


class Overview(NamedTuple):
    """The table of schedulers against scenarios.

    Attributes:
        caption: What the figures and the marks mean.
        footnotes: A line for each scheduler that has a caveat.
    """

    title: str
    caption: str
    schedulers: list[str]
    rows: list[Row]
    footnotes: list[str]

    @property
    def has_verdicts(self) -> bool:
        return len(self.schedulers) > 1

    @property
    def headers(self) -> list[str]:
        verdict = ["verdict"] if self.has_verdicts else []
        return ["setting", *map(one_line, self.schedulers), *verdict]


def overview(comparison: Comparison) -> Overview | None:
    """Return the table, or None if there is only one scenario, or no run has finished."""
    scenarios = comparison.scenario_names
    if len(scenarios) < 2 or not comparison.summary:
        return None
    named = [row.scheduler for row in comparison.summary]
    named += [run.scheduler for run in comparison.failed if run.scheduler != BOUND_IN_TABLES]
    schedulers = list(dict.fromkeys([*comparison.grid.schedulers, *named]))
    summaries = {(row.scenario, row.scheduler): row for row in comparison.summary}
    failures = Counter((run.scenario, run.scheduler) for run in comparison.failed)
    seeds = max(row.runs for row in comparison.summary)

    rows = []
    for scenario in scenarios:
        judgement = judge(comparison, scenario)
        cells = []
        for name in schedulers:
            cell = _cell(summaries.get((scenario, name)), failures[scenario, name], seeds)
            cells.append(cell._replace(is_best=name == judgement.best))
        rows.append(Row(scenario, cells, judgement.in_brief))

    title = one_line(f"Mean {comparison.metric.label} in each setting, over {count(seeds, 'seed')}")
    sentences = [explain_margin()] if seeds > 1 else []
    if any(cell.is_best for row in rows for cell in row.cells):
        sentences.append(
            'A scheduler is marked "best" if it beat each of the others on the same seeds, at the '
            "5% level, and no caveat casts doubt on that. Its interval may still overlap theirs."
        )
    footnotes = list(_footnotes(comparison, schedulers))
    return Overview(title, " ".join(sentences), schedulers, rows, footnotes)


def _cell(summary: SchedulerSummary | None, failures: int, seeds: int) -> Cell:
    if summary is None:
        return Cell("failed" if failures else "not run")
    remarks = [count(summary.metric_runs, "seed")] if 0 < summary.metric_runs < seeds else []
    if failures:
        remarks.append(f"{failures:,} failed")
    return Cell(mean_with_margin(summary), ", ".join(remarks))


def _footnotes(comparison: Comparison, schedulers: list[str]) -> Iterator[str]:
    for name in schedulers:
        doubted = [row for row in comparison.summary if row.scheduler == name and row.caveat]
        if doubted:
            more = f" It has caveats in {count(len(doubted), 'setting')}." if doubted[1:] else ""
            yield one_line(f"* On {doubted[0].scenario}, {name} {doubted[0].caveat}.{more}")
