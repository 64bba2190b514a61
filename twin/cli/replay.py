from pathlib import Path
from typing import Annotated

import twin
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

    def simulate() -> twin.Result:
        loaded = shared.load(scenario, settings, seed)
        return twin.replay(loaded, plans, out=out, force=force, report=report, progress=True)

    shared.present(simulate, as_json, out, report)
