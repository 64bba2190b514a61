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
    twin.run(hundred, out=scratch / "run")
    lines = (scratch / "run" / "plans.jsonl").read_text().splitlines()
    steps = [json.dumps({"steps": json.loads(line)["steps"]}) + "\n" for line in lines]
    (path := scratch / "hundred.yaml").write_text(hundred.to_yaml(), "utf-8")
    rows = []
    for count in (100, 1000):
        (plans := scratch / "plans.jsonl").write_text("".join(steps * (count // 100)))
        started = time.perf_counter()
        twin.replay(path, plans)
        seconds = time.perf_counter() - started
        commands = [
            measure.twin("replay", path, plans, "--json", *more)
            for more in ([], ["--out", scratch / str(count)])
        ]
        times = (seconds, *(command.seconds for command in commands))
        figures = [f"{own:.2f} s, {2 * count / own:.0f}×" for own in times]
        rows.append([count, *figures, f"{commands[0].megabytes:.0f} MB"])
    headers = ["plans", "twin.replay()", "the whole command", "with --out", "memory"]
    print_table("100 moving targets, and how many times faster than real time", headers, rows)


def coverage(scratch: Path) -> None:
    command = ["coverage", AIR, "--height", 9000, "--size", 200, "--out", scratch / "map.html"]
    seconds = median(measure.twin(*command).seconds for _ in range(3))
    print_table(
        "Five maps of 200 × 200, and their page", ["the whole command"], [[f"{seconds:.2f} s"]]
    )
