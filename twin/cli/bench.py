"""`twin bench` scores a scheduler on the benchmark suite, and prints the leaderboard."""

from typing import Annotated

import typer

import twin
from twin.cli import common_flags, output
from twin.cli.common_flags import OptionalText, flag, switch
from twin.cli.flag_values import parse_pairs
from twin.errors import Interrupted

_SCHEDULER_HELP = (
    f"{common_flags.SCHEDULER_HELP} Repeatable. Without it, the twin's own are ranked alone."
)
_SECRET_HELP = (
    "Draw other instances from this text, for an entry that may have seen the public ones. "
    "The rivals are then run too, which takes much longer."
)


def bench(
    context: typer.Context,
    scheduler: Annotated[list[str] | None, flag("--scheduler", "NAME", _SCHEDULER_HELP)] = None,
    option: common_flags.Options = None,
    quick: Annotated[bool, switch("--quick", "Run two instances of each family, not ten.")] = False,
    secret: Annotated[OptionalText, flag("--secret", "TEXT", _SECRET_HELP)] = None,
    suite: Annotated[
        OptionalText, flag("--suite", "NAME", "The suite. Default: the latest.")
    ] = None,
    jobs: common_flags.Jobs = None,
    cluster: common_flags.Cluster = None,
    out: common_flags.ResumableOut = None,
    report: common_flags.WithReport = False,
    as_json: common_flags.Json = False,
) -> None:
    """Score a scheduler on the benchmark, beside the twin's own."""
    from twin.api.preloading import preloading_libraries

    # This comes first, so that the scheduler loads its libraries while the command does too.
    context.with_resource(preloading_libraries(scheduler[0] if scheduler else None))
    from twin.report.terminal.benchmark_summary import show_benchmark, show_troubles
    from twin.report.terminal.console import warn

    try:
        benchmark = twin.bench(
            scheduler or (),
            options=parse_pairs("--option", option),
            quick=quick,
            secret=secret,
            suite=suite,
            jobs=jobs,
            cluster=cluster,
            out=out,
            report=report,
            progress=True,
        )
    except Interrupted as interrupted:
        benchmark = interrupted.result
        remedy = "Repeat the command to go on." if out else "With --out, a later try could resume."
        warn(f"interrupted. There is no score until every instance has been run. {remedy}")
    if as_json:
        show_troubles(benchmark)
        output.print_json(benchmark.to_dict())
    elif not benchmark.partial:
        show_benchmark(benchmark)
    output.announce_output(out, has_report=report and not benchmark.partial)
    if benchmark.partial:
        raise typer.Exit(output.EXIT_INTERRUPTED)
    has_failed_runs = any(row.failed_runs for row in benchmark.schedulers)
    raise typer.Exit(output.EXIT_FAILED if has_failed_runs else output.EXIT_DONE)
