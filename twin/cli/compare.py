"""`twin compare` runs several schedulers on the same scenarios and seeds, and ranks them."""

from typing import Annotated, Any

import typer

import twin
from twin.cli import common_flags, output
from twin.cli.common_flags import OptionalText, flag
from twin.cli.flag_values import load_scenarios, parse_pairs
from twin.errors import Interrupted

_SWEEP_HELP = (
    "Try each value of an option (floor=0,0.1), one scheduler's option (shortfall.floor=0,0.1) "
    "or a scenario key (generate.utilization=1,2,3, system.shapes=[[40]],[[80]], or layouts "
    "of sites as in system.sites=star.yaml,line.yaml). Repeatable."
)


def compare(
    context: typer.Context,
    scenarios: common_flags.ScenarioFiles,
    scheduler: Annotated[
        list[str], flag("--scheduler", "NAME", f"{common_flags.SCHEDULER_HELP} Repeatable.")
    ],
    seeds: Annotated[
        int, typer.Option(min=1, metavar="N", help="How many seeds to run each scenario with.")
    ] = 10,
    seed: Annotated[
        OptionalText, flag("--seed", "N", "The first seed. Default: the scenario's.")
    ] = None,
    option: common_flags.Options = None,
    sweep: Annotated[list[str] | None, flag("--sweep", "K=V,V...", _SWEEP_HELP)] = None,
    settings: common_flags.Settings = None,
    plans: common_flags.Plans = None,
    deadline: common_flags.Deadline = None,
    metric: Annotated[str, flag("--metric", "KEY", common_flags.METRIC_HELP)] = "theta",
    with_bound: common_flags.WithBound = False,
    jobs: common_flags.Jobs = None,
    cluster: common_flags.Cluster = None,
    out: common_flags.ResumableOut = None,
    report: common_flags.WithReport = False,
    as_json: common_flags.Json = False,
) -> None:
    """Compare schedulers on the same scenarios and seeds."""
    from twin.api.preloading import preloading_libraries

    # This comes first, so that the scheduler loads its libraries while the command does too.
    context.with_resource(preloading_libraries(scheduler[0] if scheduler else None))
    from twin.report.terminal.console import warn
    from twin.report.terminal.studies import show_comparison, show_failed_runs

    try:
        comparison = twin.compare(
            load_scenarios(scenarios, settings, seed, plans, deadline),
            scheduler,
            seeds,
            options=parse_pairs("--option", option),
            sweep=_parse_sweeps(sweep),
            metric=metric,
            bound=with_bound,
            jobs=jobs,
            cluster=cluster,
            out=out,
            report=report,
            progress=True,
        )
    except Interrupted as interrupted:
        warn("interrupted.")
        comparison = interrupted.result
    show_failed_runs(comparison)
    if as_json:
        output.print_json(comparison.to_dict())
    else:
        show_comparison(comparison)
    output.announce_output(out, has_report=report and not comparison.partial)
    if comparison.partial:
        raise typer.Exit(output.EXIT_INTERRUPTED)
    raise typer.Exit(output.EXIT_FAILED if comparison.failed else output.EXIT_DONE)


def _parse_sweeps(items: list[str] | None) -> dict[str, list[Any]]:
    """Return each key's values. Commas separate them, except inside a list or a mapping."""
    from twin.scenario.yaml_reader import Unquoted, read_yaml

    sweeps: dict[str, list[Any]] = {}
    for key, text in parse_pairs("--sweep", items).items():
        if "[" in text or "{" in text:
            sweeps[key] = list(read_yaml(f"[{text}]", f"--sweep {key}")[0])
        else:
            sweeps[key] = [Unquoted(value.strip()) for value in text.split(",")]
    return sweeps
