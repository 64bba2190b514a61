"""Benchmarks of scenarios with sites, in which the world computes positions and tracks."""

import json
import os
from pathlib import Path

import twin
from tools.benchmarks.measure import format_against_real_time, measure_command, time_replay
from tools.markdown import print_table

AIR_PICTURE = "scenarios/air_picture.yaml"
_PLAN_COUNTS = (100, 300)


def targets(scratch: Path) -> None:
    """Time how fast the world scores stored plans of `shortfall` against 100 moving targets."""
    scenario = scratch / "hundred.yaml"
    # The file has one written track besides the generated ones.
    hundred_targets = twin.load(AIR_PICTURE, {"generate.tracks": 99, "arrivals": None})
    scenario.write_text(hundred_targets.to_yaml(), "utf-8")
    measure_command("run", scenario, "--out", scratch / "run")

    rows = []
    for plans in _PLAN_COUNTS:
        plans_file = scratch / f"{plans}.jsonl"
        _repeat_plans(scratch / "run" / "plans.jsonl", plans_file, plans)
        command = ["replay", scenario, plans_file, "--json"]
        without_out = measure_command(*command)
        with_out = measure_command(*command, "--out", scratch / str(plans))
        rows.append(
            [
                plans,
                format_against_real_time(time_replay(scenario, plans_file), plans),
                format_against_real_time(without_out.seconds, plans),
                format_against_real_time(with_out.seconds, plans),
                f"{without_out.megabytes:.0f} MB",
            ]
        )
    headers = ["plans", "twin.replay()", "the whole command", "with --out", "memory"]
    print_table("100 moving targets, and how many times faster than real time", headers, rows)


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
