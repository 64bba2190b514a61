"""Checks for developers, which run this checkout beside the release that `tools/release.py` names.

`speed` shows whether a change has made the twin slower, and `same_plans` whether it has changed any
result. Both versions read the same scenario files. The manual holds neither table.
"""

import json
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from tools.benchmarks.files import write_sweeps
from tools.markdown import print_table, yes_or_no
from tools.release import RELEASE_VERSION, extract_release, run_python

Timer = Callable[[Path], float]
"""A function that does some work with the twin in a given folder, and returns the seconds taken."""

CROWDED_BAND = "scenarios/crowded_band.yaml"
_TURNS = 5
_RECORDING_MEGABYTES = 20
_SHORT_STUDY = (
    "compare scenarios/paper.yaml --scheduler resourcetune --scheduler greedy "
    "--seeds 8 --plans 10 --jobs 1"
)
# The first replay is not timed, so that the time leaves out the imports.
_TIME_REPLAY_PROGRAM = """
import sys, time, twin
twin.replay(*sys.argv[1:])
started = time.perf_counter()
twin.replay(*sys.argv[1:])
print(time.perf_counter() - started)
"""

# Plans repeat only if no scheduler is cut short by the clock, so the time limits are out of reach.
_GENEROUS_DEADLINE = "--deadline=600"
_FLAGS_BY_SCHEDULER = {
    "resourcetune": [],
    "shortfall": [],
    "greedy": [],
    "genetic": ["--option=generations=3", "--option=seconds=500", "--plans=3"],
    "sweep": [],
}


def speed(scratch: Path) -> None:
    """Time typical work under both versions. A speed-up above 1 means that this checkout is faster.

    The versions take turns, so that a drift in the machine's speed affects both alike.
    """
    release = extract_release(scratch)
    checkout = Path.cwd()
    for code_folder in (release, checkout):  # Neither version may pay for compiling its bytecode.
        run_python(code_folder, "-m", "compileall", "-q", code_folder / "twin")

    rows = []
    for name, timer in _prepare_timers(release, scratch).items():
        release_s = []
        checkout_s = []
        for _ in range(_TURNS):
            release_s.append(timer(release))
            checkout_s.append(timer(checkout))
        speedups = [old / new for old, new in zip(release_s, checkout_s, strict=True)]
        rows.append(
            [
                name,
                f"{median(release_s):.2f} s",
                f"{median(checkout_s):.2f} s",
                f"{median(speedups):.2f}× ({min(speedups):.2f}–{max(speedups):.2f})",
            ]
        )
    headers = ["what", RELEASE_VERSION, "this checkout", "speed-up (range)"]
    print_table(f"Medians of {_TURNS} turns each", headers, rows)


def _prepare_timers(release: Path, scratch: Path) -> dict[str, Timer]:
    """Write the input files that the cases of `speed` need, and return the cases by name."""
    run_python(release, "-m", "twin", "run", CROWDED_BAND, "--out", scratch / "run")
    plans_file = scratch / "run" / "plans.jsonl"
    recording = scratch / "sweeps.csv"
    write_sweeps(recording, _RECORDING_MEGABYTES, bins_in_row=200)

    def command(*arguments: object) -> Timer:
        return partial(_time_command, arguments)

    def run(scenario: str, scheduler: str) -> Timer:
        return command("run", scenario, "--scheduler", scheduler)

    return {
        "`resourcetune` on crowded_band.yaml": run(CROWDED_BAND, "resourcetune"),
        "`shortfall` on air_picture.yaml": run("scenarios/air_picture.yaml", "shortfall"),
        "`shortfall` on radars.yaml": run("scenarios/radars.yaml", "shortfall"),
        "A comparison of short runs": command(*_SHORT_STUDY.split()),
        "The world alone, on crowded_band.yaml": partial(
            time_replay_under, CROWDED_BAND, plans_file
        ),
        f"An import of {_RECORDING_MEGABYTES} MB of sweeps": command("import", recording),
    }


def _time_command(arguments: tuple[object, ...], code_folder: Path) -> float:
    started = time.perf_counter()
    run_python(code_folder, "-m", "twin", *arguments)
    return time.perf_counter() - started


def time_replay_under(scenario: Path | str, plans_file: Path, code_folder: Path) -> float:
    """Return the seconds that `twin.replay` takes with the twin in a given folder."""
    return float(run_python(code_folder, "-c", _TIME_REPLAY_PROGRAM, scenario, plans_file))


def same_plans(scratch: Path) -> None:
    """Run the release's schedulers on the release's scenarios under both versions, and compare."""
    release = extract_release(scratch)
    rows = []
    for scenario in sorted((release / "scenarios").glob("*.yaml")):
        for scheduler in _FLAGS_BY_SCHEDULER:
            old_plans, old_summary = _run_for_results(release, scenario, scheduler, scratch)
            new_plans, new_summary = _run_for_results(Path.cwd(), scenario, scheduler, scratch)
            rows.append(
                [
                    scenario.name,
                    scheduler,
                    new_summary["plans"],
                    yes_or_no(new_plans == old_plans),
                    yes_or_no(_holds(new_summary, old_summary)),
                ]
            )
    headers = ["scenario", "scheduler", "plans", "same plans.jsonl", "same summary"]
    title = f"Against {RELEASE_VERSION}: the plans byte for byte, and the summary but for timings"
    print_table(title, headers, rows)


def _holds(new: Any, old: Any) -> bool:
    """Return whether a part of a summary equals the release's, but for keys that are new."""
    if isinstance(new, dict) and isinstance(old, dict):
        return all(key in new and _holds(new[key], value) for key, value in old.items())
    if isinstance(new, list) and isinstance(old, list):
        return len(new) == len(old) and all(map(_holds, new, old))
    return new == old


def _run_for_results(
    code_folder: Path, scenario: Path, scheduler: str, scratch: Path
) -> tuple[bytes, dict[str, Any]]:
    """Run one version, and return the bytes of its plans.jsonl and its summary without timings."""
    out = scratch / "run"
    flags = ["--scheduler", scheduler, *_FLAGS_BY_SCHEDULER[scheduler], _GENEROUS_DEADLINE]
    # Without --fail-fast, a scheduler that crashed in both versions would seem to agree.
    flags += ["--fail-fast", "--out", str(out), "--force"]
    run_python(code_folder, "-m", "twin", "run", scenario, *flags)
    summary = json.loads((out / "summary.json").read_text("utf-8"))
    del summary["construction_seconds"]
    return (out / "plans.jsonl").read_bytes(), summary
