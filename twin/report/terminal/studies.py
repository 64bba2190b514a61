"""Prints the results of `twin compare` and `twin check`."""

from collections.abc import Sequence

from twin.report.formatting import count, figure, one_line
from twin.report.terminal.console import note, say, stdout, warn, wrap
from twin.report.terminal.tables import show_table
from twin.report.text import comparison_verdict, comparison_wording, run_wording
from twin.report.text.comparison_overview import Cell, Overview, overview
from twin.study.check import Verdict
from twin.study.compare.comparison import Comparison, SchedulerSummary

_MAX_FAILURES_SHOWN = 5


def show_comparison(comparison: Comparison) -> None:
    """Print the results on each scenario, a table for each sweep, the overview, and any alarms."""
    for scenario, summaries in comparison_wording.summaries_by_scenario(comparison).items():
        _show_scenario(comparison, scenario, summaries)
    charts = comparison_wording.sweep_charts(comparison)
    for chart in charts:
        say(f"{chart.title}: the mean ± its 95% interval", "bold")
        show_table(*comparison_wording.sweep_table(chart))
        for footnote in comparison_wording.sweep_caveats(chart):
            say(footnote, "yellow")
        stdout.print()
    if comparison.pairs and comparison.metric.has_direction:
        explanation = comparison_wording.explain_wins(comparison.metric)
        say("\n".join(wrap(explanation, stdout.width)), "dim")
        stdout.print()
    # The overview comes last, where it stays on the screen.
    table = overview(comparison)
    if table and (table.has_verdicts or not charts):  # A sole scheduler's sweep has it all.
        _show_overview(table)
    for sentence in comparison_wording.explain_labels(comparison):
        say(sentence, "dim")
    for alarm in comparison_wording.alarms(comparison):
        say(alarm, "bold red")


def _show_overview(table: Overview) -> None:
    say(table.title, "bold")
    rows = [[row.scenario, *map(_overview_cell, row.cells), row.verdict] for row in table.rows]
    show_table(table.headers, [row[: len(table.headers)] for row in rows])
    for footnote in table.footnotes:
        say(footnote, "yellow")
    if table.caption:
        say("\n".join(wrap(table.caption, stdout.width)), "dim")


def _overview_cell(cell: Cell) -> str:
    text = f"best {cell.text}" if cell.is_best else cell.text
    return f"{text} ({cell.remark})" if cell.remark else text


def _show_scenario(
    comparison: Comparison, scenario: str, summaries: Sequence[SchedulerSummary]
) -> None:
    """Print one scenario's verdict, its two tables, and the paired differences."""
    say(one_line(scenario), "dim")
    say(comparison_verdict.verdict(comparison, scenario), "bold")
    for caveat in comparison_verdict.further_caveats(comparison, scenario):
        say(caveat, "yellow")
    stdout.print()
    show_table(*comparison_wording.quality_table(summaries, comparison.metric))
    stdout.print()
    show_table(*comparison_wording.operation_table(summaries))
    stdout.print()
    pairs = [pair for pair in comparison.pairs if pair.scenario == scenario]
    for pair in pairs:
        names = one_line(f"{pair.scheduler} − {pair.against}")
        interval = comparison_wording.describe_interval(pair)
        style = "" if pair.is_clear and not pair.caveat else "dim"
        say(f"{names}: {figure(pair.difference, '+')} ({interval})", style)
    if pairs:
        stdout.print()


def show_failed_runs(comparison: Comparison) -> None:
    """Print the first few runs that failed outright, and the first few causes of lost plans.

    This goes to standard error, so that those who use `--json` see it too.
    """
    failed = comparison.failed
    for run in failed[:_MAX_FAILURES_SHOWN]:
        note(f"failed: {run.scheduler} on {run.scenario}, seed {run.seed}: {run.error}", "red")
    if len(failed) > _MAX_FAILURES_SHOWN:
        note(f"failed: {count(len(failed) - _MAX_FAILURES_SHOWN, 'more run')}", "red")

    groups = comparison_wording.group_lost_plans(comparison)
    for first, group_size in groups[:_MAX_FAILURES_SHOWN]:
        warn(f"{comparison_wording.name_runs(first, group_size)}: {first.first_failure}")
    if len(groups) > _MAX_FAILURES_SHOWN:
        warn(f"and {count(len(groups) - _MAX_FAILURES_SHOWN, 'other cause')}")


def show_verdict(verdict: Verdict) -> None:
    """Print whether one scenario passed a check, each finding, and the tasks behind a failure."""
    word = "PASS" if verdict.passed else "FAIL"
    style = "bold green" if verdict.passed else "bold red"
    say(f"{word}  {run_wording.heading(verdict.result)} · Θ {figure(verdict.result.theta)}", style)
    for finding in verdict.findings:
        say(f"      {finding.text}", "dim" if finding.passed else "red")
    for line in verdict.blame:
        say(f"        {one_line(line)}")
