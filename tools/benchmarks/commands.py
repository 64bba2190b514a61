"""The world alone, and commands that should answer at once."""

import time
from pathlib import Path
from statistics import median

import twin
from tools.benchmarks import measure
from tools.markdown import print_table

EVERYTHING = """
discovery: survey
generate: {}
arrivals:
  rate: 0.5
  lifetime: {mean: 60}
  band: [10000, 16000]
  goal: [0.05, 0.2]
  emitters: [1, 3]
  weight: 2
  on_air: {mean_on: 0.5, mean_off: 1}
tracks:
  - {id: radar, goal: 0.1, emitters: [{band: [12000, 12020], on_air: {period: 1, duration: 0.1}}]}
faults:
  - {node: 1, mean_up: 60, mean_down: 3}
  - {node: 2, receiver: 1, mean_up: 10, mean_down: 2}
"""


def replay(scratch: Path) -> None:
    rows = []
    for name, text in (("paper instance", "generate: {}"), ("everything on", EVERYTHING)):
        path, folder = scratch / f"{name}.yaml", scratch / name
        path.write_text(text)
        twin.run(path, scheduler="shortfall", plans=1000, out=folder)
        lines = (folder / "plans.jsonl").read_text().splitlines(keepends=True)
        for count in (100, 1000):
            plans = scratch / "plans.jsonl"
            plans.write_text("".join(lines[:count]))
            started = time.perf_counter()
            twin.replay(path, plans)
            seconds = time.perf_counter() - started
            command = measure.twin("replay", path, plans, "--json")
            figures = [f"{s:.2f} s, {2 * count / s:.0f}×" for s in (seconds, command.seconds)]
            rows.append([name, count, *figures, f"{command.megabytes:.0f} MB"])
    headers = ["world", "plans", "twin.replay()", "the whole command", "memory"]
    print_table("Replay, and how many times faster than real time", headers, rows)


def answers(scratch: Path) -> None:
    rows = [
        [
            f"`twin {command}`",
            f"{median(measure.twin(*command.split()).seconds for _ in range(5)):.2f} s",
        ]
        for command in ("--help", "bound scenarios/paper.yaml", "bound scenarios/crowded_band.yaml")
    ]
    print_table("The median of five", ["command", "time"], rows)
