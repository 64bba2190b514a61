from typing import Annotated

from twin.cli import shared


def run(
    scenario: shared.ScenarioFile,
    scheduler: shared.SchedulerName = None,
    option: shared.Options = None,
    seed: shared.Seed = None,
    plans: shared.Plans = None,
    deadline: shared.Deadline = None,
    settings: shared.Settings = None,
    realtime: Annotated[
        bool, shared.switch("--realtime", "Pace the world by the wall clock.")
    ] = False,
    with_bound: shared.WithBound = False,
    out: shared.Out = None,
    force: shared.Force = False,
    report: shared.WithReport = False,
    as_json: shared.Json = False,
) -> None:
    """Simulate a scenario and measure Θ."""
    from twin.report.run_folder import RunFolder
    from twin.report.terminal.progress import RunProgress
    from twin.scenario.script import Script
    from twin.scenario.warnings import find_warnings
    from twin.study import runner
    from twin.study.trial import prepare

    shared.need_folder_for_report(report, out)
    loaded = shared.load(scenario, settings, seed, plans, deadline)
    trial = prepare(loaded, scheduler, shared.pairs("--option", option))
    observers = [RunProgress(), *([RunFolder(out, force, [scenario])] if out else [])]
    shared.warn_of_all(find_warnings(Script(loaded)))
    bound = None
    if with_bound:
        from twin.study.bound import lower_bound

        bound = lower_bound(loaded)
    shared.present(lambda: runner.run(trial, observers, realtime, bound), as_json, out, report)
