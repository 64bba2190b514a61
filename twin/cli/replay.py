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
    import twin

    shared.need_folder_for_report(report, out)
    loaded = shared.load(scenario, settings, seed)
    shared.present(lambda: twin.replay(loaded, plans, out=out, force=force), as_json, out, report)
