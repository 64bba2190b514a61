from pathlib import Path
from typing import Annotated

import typer

from twin.cli import shared
from twin.cli.shared import flag
from twin.errors import InputError

_SWEEP = (
    "Try each value of an option (floor=0,0.1), one scheduler's option (shortfall.floor=0,0.1) "
    "or a scenario key (generate.utilization=1,2,3). Repeatable."
)


def compare(
    scenarios: shared.ScenarioFiles,
    scheduler: Annotated[
        list[str], flag("--scheduler", "NAME", f"{shared.SCHEDULER_HELP} Repeatable.")
    ],
    seeds: Annotated[int, typer.Option(min=1, metavar="N", help="How many seeds.")] = 10,
    seed: Annotated[
        str | None, flag("--seed", "N", "The first seed, if not the scenario's.")
    ] = None,
    option: shared.Options = None,
    sweep: Annotated[list[str] | None, flag("--sweep", "K=V,V...", _SWEEP)] = None,
    settings: shared.Settings = None,
    plans: shared.Plans = None,
    deadline: shared.Deadline = None,
    with_bound: shared.WithBound = False,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Runs at once. Default: one for each core."),
    ] = None,
    cluster: Annotated[
        str | None, flag("--cluster", "ADDRESS", "Run on this Dask cluster.")
    ] = None,
    out: Annotated[
        Path | None, flag("--out", "DIR", "Keep results here, and resume from them.")
    ] = None,
    report: shared.WithReport = False,
    as_json: shared.Json = False,
) -> None:
    """Compare schedulers on identical worlds."""
    from twin.report.comparison_folder import write_comparison
    from twin.report.terminal.progress import bar
    from twin.report.terminal.studies import show_comparison, show_failed_runs
    from twin.study.compare import execution
    from twin.study.compare.jobs import plan_jobs
    from twin.study.compare.store import Store
    from twin.study.compare.study import Study
    from twin.study.files import to_json

    shared.need_folder_for_report(report, out)
    if cluster and jobs:
        raise InputError("--jobs: a cluster's workers set the number of jobs. Leave it out.")
    store = Store(out) if out else None
    files = shared.scenario_files(scenarios)
    loaded = [shared.load(path, settings, seed, plans, deadline) for path in files]
    planned = plan_jobs(loaded, scheduler, seeds, _sweeps(option, sweep), with_bound)
    study = Study(planned, store)
    remaining = study.remaining
    if done := len(planned) - len(remaining):
        shared.note(f"Resuming: {done} of {len(planned)} runs are already in {out}.")
    if out:
        write_comparison(out, study.comparison())
    try:
        with bar("runs", len(planned), done) as advance:
            if cluster:
                study.run(execution.on_cluster(remaining, cluster), lambda: advance(""))
            else:
                study.run(
                    execution.locally(remaining, jobs or execution.cores()), lambda: advance("")
                )
    except KeyboardInterrupt:
        shared.warn("interrupted.")

    comparison = study.comparison()
    if out:
        write_comparison(out, comparison)
    show_failed_runs(comparison.failed)
    if as_json:
        shared.print_document(to_json(comparison.to_dict()))
    else:
        show_comparison(comparison)
    shared.announce(out, report and not comparison.partial)
    raise typer.Exit(130 if comparison.partial else 1 if comparison.failed else 0)


def _sweeps(options: list[str] | None, sweeps: list[str] | None) -> dict[str, list[str]]:
    """An option is a sweep over one value."""
    from twin.scenario.yaml_reader import Unquoted

    values = {key: [value] for key, value in shared.pairs("--option", options).items()}
    for key, listed in shared.pairs("--sweep", sweeps).items():
        if key in values:
            raise InputError(f"--sweep {key}: is also given by --option. Keep one.")
        values[key] = [Unquoted(value.strip()) for value in listed.split(",")]
    return values
