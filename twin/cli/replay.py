from pathlib import Path
from typing import Annotated

from twin.cli import shared


def replay(
    scenario: shared.ScenarioFile,
    plans: Annotated[Path, shared.argument("PLANS.jsonl", "One plan on each line.")],
    seed: shared.Seed = None,
    settings: shared.Settings = None,
    out: shared.Out = None,
    force: shared.Force = False,
    report: shared.WithReport = False,
    as_json: shared.Json = False,
) -> None:
    """Score given plans in a scenario's world.

    The run lasts as many plans as the file holds.
    """
    from twin.report.run_folder import RunFolder
    from twin.report.terminal.progress import RunProgress
    from twin.study import runner

    shared.need_folder_for_report(report, out)
    loaded = shared.load(scenario, settings, seed)
    observers = [RunProgress(), *([RunFolder(out, force, [scenario, plans])] if out else [])]
    shared.present(lambda: runner.replay(loaded, plans, observers), as_json, out, report)
