"""Benchmarks of scenarios with sites, in which the world computes positions and tracks."""

import json
import os
import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median

import twin
from tools.benchmarks.measure import measure_command
from tools.benchmarks.release import time_replay_under
from tools.markdown import print_table
from tools.release import RELEASE_VERSION, extract_release
from twin.report.folders.folder_size import estimate_bytes
from twin.report.folders.position_files import Storage
from twin.truth.ground_truth import GroundTruth

AIR_PICTURE = "scenarios/air_picture.yaml"
_PLAN_COUNTS = (100, 300)
_TURNS = 5
_HARBOUR_SITES = [  # those of docs/import-positions.md
    {"lat": 40.70, "lon": -74.02, "height": 150},
    {"lat": 40.60, "lon": -74.10, "height": 130},
    {"lat": 40.58, "lon": -73.94, "height": 80},
    {"lat": 40.74, "lon": -74.17, "height": 100},
]


def targets(scratch: Path) -> None:
    """Time what `--out` adds to a replay and to a run, with 100 moving targets."""
    scenario, plans_files = _prepare_hundred_targets(scratch)
    commands = {f"a replay of {n} plans": ["replay", scenario, plans_files[n]] for n in plans_files}
    commands["a run of 100 plans"] = ["run", scenario, "--plans", 100]
    out = scratch / "out"
    rows = []
    for name, command in commands.items():
        turns = []
        for _ in range(_TURNS):
            turns.append((measure_command(*command), measure_command(*command, "--out", out)))
            shutil.rmtree(out)
        seconds = [(without.seconds, kept.seconds) for without, kept in turns]
        rows.append([name, *_medians_and_ratio(seconds), f"{turns[0][1].megabytes:.0f} MB"])
    headers = ["command", "without --out", "with --out", "ratio", "memory"]
    print_table(f"100 moving targets, medians of {_TURNS} turns", headers, rows)


def targets_speedup(scratch: Path) -> None:
    """Time `twin.replay` on 100 moving targets, in this checkout and in the release by turns."""
    scenario, plans_files = _prepare_hundred_targets(scratch)
    versions = (Path.cwd(), extract_release(scratch))
    rows = []
    for plans, plans_file in plans_files.items():
        timer = partial(time_replay_under, scenario, plans_file)
        rows.append(
            [plans, *_medians_and_ratio([tuple(map(timer, versions)) for _ in range(_TURNS)])]
        )
    headers = ["plans", "this release", RELEASE_VERSION, "speed-up"]
    print_table(f"The world alone, medians of {_TURNS} turns", headers, rows)


def harbour(scratch: Path, log: Path | None = None) -> None:
    """Import a log of ships in New York harbour, and time its whole run with `--out`."""
    if log is None:
        print("harbour needs --log FILE, a log of ships' positions around New York.")
        return
    base = scratch / "harbour.yaml"
    base.write_text(json.dumps({"scheduler": "shortfall", "system": {"sites": _HARBOUR_SITES}}))
    scenario = scratch / "ships.yaml"
    flags = ["--band", "9300,9500", "--accuracy", 50]
    measure_command("import", log, *flags, "--base", base, "-o", scenario)
    truth = GroundTruth(twin.load(scenario))
    rows = []
    for flag, storage in {"": Storage(), "--compress": Storage(compress=True)}.items():
        out = scratch / "out"
        run = measure_command("run", scenario, "--out", out, "--force", *flag.split())
        sizes = [
            sum(file.stat().st_size for file in out.iterdir()),
            sum(estimate_bytes(truth, storage)),
        ]
        megabytes = [f"{size / 1e6:.0f} MB" for size in sizes]
        rows.append([flag or "none", f"{run.seconds:.0f} s", *megabytes, f"{run.megabytes:.0f} MB"])
    headers = ["flags", "time", "folder", "estimated", "memory"]
    print_table(f"{len(truth.tracks)} ships, {truth.scenario.plans} plans", headers, rows)


def _prepare_hundred_targets(scratch: Path) -> tuple[Path, dict[int, Path]]:
    """Write the scenario, and files of `shortfall`'s plans for it, by their number of plans."""
    scenario = scratch / "hundred.yaml"
    # The file has one written track besides the generated ones.
    hundred_targets = twin.load(AIR_PICTURE, {"generate.tracks": 99, "arrivals": None})
    scenario.write_text(hundred_targets.to_yaml(), "utf-8")
    measure_command("run", scenario, "--out", scratch / "run")
    plans_files = {plans: scratch / f"{plans}.jsonl" for plans in _PLAN_COUNTS}
    for plans, plans_file in plans_files.items():
        _repeat_plans(scratch / "run" / "plans.jsonl", plans_file, plans)
    return scenario, plans_files


def _medians_and_ratio(turns: Sequence[Sequence[float]]) -> list[str]:
    """Format the medians of pairs of seconds, and the median of the second over the first."""
    times = [f"{median(seconds):.2f} s" for seconds in zip(*turns, strict=True)]
    return [*times, f"{median(second / first for first, second in turns):.2f}"]


def _repeat_plans(source: Path, destination: Path, count: int) -> None:
    """Write `count` plans by cycling through those of `source`, without their numbers.

    The plans stay useful when they are repeated, since the emitters do not change.
    """
    plans = [{"steps": json.loads(line)["steps"]} for line in source.read_text().splitlines()]
    lines = [json.dumps(plan) + "\n" for plan in plans]
    destination.write_text("".join(lines[number % len(lines)] for number in range(count)))


def coverage(scratch: Path) -> None:
    """Time `twin coverage` with its page, for four sites and for a hundred."""
    sites = [
        {"lat": 49.1 + 0.2 * row, "lon": 13.65 + 0.3 * column, "mast": 30}
        for row in range(10)
        for column in range(10)
    ]
    hundred = scratch / "hundred.yaml"
    hundred.write_text(json.dumps({"system": {"nodes": 100, "fix_nodes": 4, "sites": sites}}))
    hills = ["--above", "ground", "--set", "system.terrain.synthetic.relief=1500"]
    cases: dict[str, list[object]] = {
        "4 sites, at 9 km": [AIR_PICTURE, "--height", 9000],
        "100 sites, at 9 km": [hundred, "--height", 9000],
        "100 sites among hills, at 500 m": [hundred, "--height", 500, *hills],
    }
    page = scratch / "map.html"
    rows = []
    for name, arguments in cases.items():
        before_s = _processor_time_of_children_s()
        runs = [measure_command("coverage", *arguments, "--out", page) for _ in range(3)]
        seconds = (_processor_time_of_children_s() - before_s) / len(runs)
        sizes = [f"{runs[0].megabytes:.0f} MB", f"{page.stat().st_size / 1e6:.1f} MB"]
        rows.append([name, f"{seconds:.1f} s", *sizes])
    print_table("Maps of 200 × 200", ["case", "processor time", "memory", "page"], rows)


def _processor_time_of_children_s() -> float:
    times = os.times()
    return times.children_user + times.children_system
