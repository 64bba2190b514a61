import sys
from contextlib import nullcontext, redirect_stdout
from typing import Annotated

import twin
from twin.cli import shared


def run(
    scenario: shared.ScenarioFile,
    scheduler: shared.SchedulerName = None,
    option: shared.Options = None,
    seed: shared.Seed = None,
    plans: shared.Plans = None,
    deadline: shared.Deadline = None,
    settings: shared.Settings = None,
    in_process: Annotated[
        bool, shared.switch("--in-process", "For debuggers and profilers. Enforces no deadline.")
    ] = False,
    fail_fast: Annotated[
        bool, shared.switch("--fail-fast", "Stop at the first lost plan, and exit 1.")
    ] = False,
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
    from twin.api.head_start import head_start

    def simulate() -> twin.Result:
        # In this process, what a scheduler prints would end up in the JSON.
        with redirect_stdout(sys.stderr) if as_json else nullcontext():
            return twin.run(
                shared.load(scenario, settings, seed, plans, deadline),
                scheduler=scheduler,
                options=shared.pairs("--option", option),
                in_process=in_process,
                fail_fast=fail_fast,
                realtime=realtime,
                bound=with_bound,
                out=out,
                force=force,
                report=report,
                progress=True,
            )

    with nullcontext() if in_process else head_start(scheduler):
        shared.present(simulate, as_json, out, report, fail_fast)
