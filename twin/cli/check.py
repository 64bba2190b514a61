from pathlib import Path
from typing import Annotated

import typer

from twin.cli import shared
from twin.cli.shared import flag


def check(
    scenarios: shared.ScenarioFiles,
    scheduler: shared.SchedulerName = None,
    option: shared.Options = None,
    baseline: Annotated[Path | None, flag("--baseline", "FILE", "Results to hold Θ to.")] = None,
    update: Annotated[
        bool, shared.switch("--update", "Write the baseline from these runs.")
    ] = False,
    tolerance: Annotated[
        str,
        typer.Option(metavar="SHARE", help="How far Θ may exceed its baseline, as a share of it."),
    ] = "2%",
    slack: Annotated[str, typer.Option(metavar="THETA", help="Added to the tolerance.")] = "0.001",
    deadline: shared.Deadline = None,
    junit: Annotated[Path | None, flag("--junit", "FILE", "Write JUnit XML here.")] = None,
) -> None:
    """Fail if a scheduler has got worse.

    Each run is held to its scenario's `expect` limits, and to the baseline if one is given.
    """
    from twin.model.units import parse_number
    from twin.report.junit import to_junit
    from twin.report.terminal.console import say
    from twin.report.terminal.studies import show_verdict
    from twin.study import check as gate
    from twin.study.files import write_whole
    from twin.study.trial import prepare

    allowed = gate.Tolerance(
        shared.parsed("--tolerance", tolerance, parse_number),
        shared.parsed("--slack", slack, parse_number),
    )
    options, files = shared.pairs("--option", option), list(shared.scenario_files(scenarios))
    if junit:
        shared.refuse_to_replace(junit, [*files, *([baseline] if baseline else [])])
    trials = [prepare(shared.load(path, deadline=deadline), scheduler, options) for path in files]
    verdicts = []
    for verdict in gate.check(trials, baseline, allowed, update):
        show_verdict(verdict)
        verdicts.append(verdict)
    if junit:
        write_whole(junit, to_junit(verdicts))
    failed = sum(not verdict.passed for verdict in verdicts)
    say(f"{len(verdicts) - failed} of {len(verdicts)} scenarios passed.", "bold")
    if update:
        shared.note(f"{baseline} is unchanged." if failed else f"Wrote {baseline}")
    raise typer.Exit(1 if failed else 0)
