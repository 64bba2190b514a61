"""`twin run` simulates one scenario with one scheduler, and prints the summary."""

import sys
from contextlib import nullcontext, redirect_stdout
from typing import Annotated

import twin
from twin.cli import common_flags
from twin.cli.common_flags import switch
from twin.cli.flag_values import load_scenario, parse_pairs
from twin.cli.output import run_and_show


def run(
    scenario: common_flags.ScenarioFile,
    scheduler: common_flags.SchedulerName = None,
    option: common_flags.Options = None,
    seed: common_flags.Seed = None,
    plans: common_flags.Plans = None,
    deadline: common_flags.Deadline = None,
    settings: common_flags.Settings = None,
    in_process: Annotated[
        bool,
        switch(
            "--in-process",
            "Run the scheduler in this process, for a debugger or profiler. "
            "The deadline is not enforced.",
        ),
    ] = False,
    fail_fast: Annotated[
        bool, switch("--fail-fast", "Stop at the first late, crashed or illegal plan, and exit 1.")
    ] = False,
    realtime: Annotated[
        bool, switch("--realtime", "Slow the simulation down to real time.")
    ] = False,
    watch: Annotated[
        bool, switch("--watch", "Show the receivers, the spectrum and Θ live. Try --realtime too.")
    ] = False,
    with_bound: common_flags.WithBound = False,
    out: common_flags.Out = None,
    force: common_flags.Force = False,
    thin: common_flags.Thin = "1",
    compress: common_flags.Compress = False,
    report: common_flags.WithReport = False,
    verbose: common_flags.Verbose = False,
    as_json: common_flags.Json = False,
) -> None:
    """Run a scheduler on a scenario, and measure Θ."""
    from twin.api.preloading import preloading_libraries

    def simulate() -> twin.Result:
        # What a scheduler prints in this process would otherwise end up in the JSON.
        with redirect_stdout(sys.stderr) if as_json else nullcontext():
            return twin.run(
                load_scenario(scenario, settings, seed, plans, deadline),
                scheduler=scheduler,
                options=parse_pairs("--option", option),
                in_process=in_process,
                fail_fast=fail_fast,
                realtime=realtime,
                bound=with_bound,
                out=out,
                force=force,
                thin=thin,
                compress=compress,
                report=report,
                progress=True,
                watch=watch,
            )

    with nullcontext() if in_process else preloading_libraries(scheduler):
        run_and_show(simulate, as_json, out, report, verbose, fail_fast)
