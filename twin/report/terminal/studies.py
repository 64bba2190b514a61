"""Comparisons and checks."""

from collections.abc import Sequence

from twin.report import wording
from twin.report.terminal.console import err, out, say, table
from twin.report.text import count, figure, one_line
from twin.study.check import Verdict
from twin.study.compare.statistics import Comparison, FailedRun

_FAILURES_SHOWN = 5


def show_comparison(comparison: Comparison) -> None:
    for scenario in dict.fromkeys(standing.scenario for standing in comparison.summary):
        standings = [s for s in comparison.summary if s.scenario == scenario]
        say(one_line(scenario), "dim")
        say(wording.comparison_verdict(comparison, scenario), "bold")
        for headers, rows in wording.standing_tables(standings):
            out.print()
            out.print(table(headers, rows))
        out.print()
        for pair in comparison.pairs:
            if pair.scenario == scenario:
                names = one_line(f"{pair.scheduler} − {pair.against}")
                text = f"{names}: {figure(pair.difference, '+')} ({wording.interval(pair)})"
                say(text, "" if pair.is_clear else "dim")
        out.print()
    for alarm in wording.comparison_alarms(comparison):
        say(alarm, "bold red")


def show_failed_runs(failed: Sequence[FailedRun]) -> None:
    for run in failed[:_FAILURES_SHOWN]:
        say(f"failed: {run.scheduler} on {run.scenario}, seed {run.seed}: {run.error}", "red", err)
    if len(failed) > _FAILURES_SHOWN:
        say(f"failed: {count(len(failed) - _FAILURES_SHOWN, 'more run')}", "red", err)


def show_verdict(verdict: Verdict) -> None:
    word, style = ("PASS", "bold green") if verdict.passed else ("FAIL", "bold red")
    say(f"{word}  {wording.heading(verdict.result)} · Θ {figure(verdict.result.theta)}", style)
    for finding in verdict.findings:
        say(f"      {finding.text}", "dim" if finding.passed else "red")
    for line in verdict.blame:
        say(f"        {one_line(line)}")
