"""What positions cost."""

import json
import time
from pathlib import Path
from statistics import median

import twin
from tools.benchmarks import measure
from tools.markdown import print_table

AIR = "scenarios/air_picture.yaml"


def targets(scratch: Path) -> None:
    """`shortfall`'s first 100 plans are repeated, since the emitters do not change."""
    hundred = twin.load(AIR, {"generate.tracks": 99, "arrivals": None})
    (path := scratch / "hundred.yaml").write_text(hundred.to_yaml(), "utf-8")
    measure.twin("run", path, "--out", scratch / "run")
    lines = (scratch / "run" / "plans.jsonl").read_text().splitlines()
    steps = [json.dumps({"steps": json.loads(line)["steps"]}) + "\n" for line in lines]
    files = {count: scratch / f"{count}.jsonl" for count in (100, 1000)}
    commands = {}
    for count, plans in files.items():  # First, since a child starts with its parent's peak memory.
        plans.write_text("".join(steps * (count // 100)))
        flags = [], ["--out", scratch / str(count)]
        commands[count] = [measure.twin("replay", path, plans, "--json", *own) for own in flags]
    rows = []
    for count, (bare, writing) in commands.items():
        started = time.perf_counter()
        twin.replay(path, files[count])
        times = time.perf_counter() - started, bare.seconds, writing.seconds
        figures = [f"{own:.2f} s, {2 * count / own:.0f}×" for own in times]
        rows.append([count, *figures, f"{bare.megabytes:.0f} MB"])
    headers = ["plans", "twin.replay()", "the whole command", "with --out", "memory"]
    print_table("100 moving targets, and how many times faster than real time", headers, rows)


def coverage(scratch: Path) -> None:
    command = ["coverage", AIR, "--height", 9000, "--size", 200, "--out", scratch / "map.html"]
    seconds = median(measure.twin(*command).seconds for _ in range(3))
    print_table(
        "Five maps of 200 × 200, and their page", ["the whole command"], [[f"{seconds:.2f} s"]]
    )
