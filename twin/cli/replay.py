"""`twin replay` scores the plans in a file, without running any scheduler."""

from pathlib import Path
from typing import Annotated

import twin
from twin.cli import common_flags
from twin.cli.common_flags import argument
from twin.cli.flag_values import load_scenario
from twin.cli.output import run_and_show


def replay(
    scenario: common_flags.ScenarioFile,
    plans: Annotated[
        Path, argument("PLANS.jsonl", "A run folder, or a file with one plan on each line.")
    ],
    seed: common_flags.Seed = None,
    settings: common_flags.Settings = None,
    out: common_flags.Out = None,
    force: common_flags.Force = False,
    thin: common_flags.Thin = "1",
    compress: common_flags.Compress = False,
    report: common_flags.WithReport = False,
    verbose: common_flags.Verbose = False,
    as_json: common_flags.Json = False,
) -> None:
    """Score stored plans on a scenario, without a scheduler.

    The run lasts as many plans as the file holds.
    """

    def simulate() -> twin.Result:
        loaded = load_scenario(scenario, settings, seed)
        return twin.replay(
            loaded,
            plans,
            out=out,
            force=force,
            thin=thin,
            compress=compress,
            report=report,
            progress=True,
        )

    run_and_show(simulate, as_json, out, report, verbose)
