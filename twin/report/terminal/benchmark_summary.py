"""Prints the result of `twin bench`."""

from twin.report.formatting import one_line
from twin.report.terminal.console import say, stdout, warn
from twin.report.terminal.tables import show_table
from twin.report.text import benchmark_wording
from twin.study.bench.result import Benchmark


def show_benchmark(benchmark: Benchmark) -> None:
    """Print each entry's verdict, the leaderboard, the families, and where an entry lags most."""
    say(benchmark_wording.heading(benchmark), "dim")
    for entry in benchmark.entries:
        say(benchmark_wording.verdict(benchmark, entry), "bold")
    stdout.print()
    show_table(*benchmark_wording.leaderboard_table(benchmark))
    say(benchmark_wording.EXPLANATION, "dim")
    stdout.print()
    if benchmark.entries:
        show_table(*benchmark_wording.entries_by_family_table(benchmark))
    else:
        show_table(*benchmark_wording.family_table(benchmark))
    for entry in benchmark.entries:
        if lags := benchmark_wording.furthest_behind(benchmark, entry):
            stdout.print()
            say(f"Where {one_line(entry.scheduler)} is furthest behind")
            for lag in lags:
                say(f"  {benchmark_wording.describe_lag(benchmark, lag)}")
                # The terminal may fold a long command, but it must stay one line to copy.
                stdout.print(f"    {lag.command}", style="dim", soft_wrap=True)
    show_troubles(benchmark)


def show_troubles(benchmark: Benchmark) -> None:
    """Print to standard error what went wrong, and which runs the clock may have changed."""
    for sentence in benchmark_wording.troubles_and_machine_note(benchmark):
        warn(sentence)
