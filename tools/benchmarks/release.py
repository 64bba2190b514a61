"""This checkout beside release 0.1.0."""

import json
import time
from collections.abc import Callable
from pathlib import Path
from statistics import fmean, median

from tools.markdown import print_table
from tools.release import python, released

CROWDED = "scenarios/crowded_band.yaml"
STUDY = "scenarios/paper.yaml --scheduler resourcetune --scheduler greedy --seeds 8 --plans 10"
TURNS = 5
REPLAY = """
import sys, time, twin
twin.replay(*sys.argv[1:])
started = time.perf_counter()
twin.replay(*sys.argv[1:])
print(time.perf_counter() - started)
"""


def speed(scratch: Path) -> None:
    codes, plans = (released(scratch), Path.cwd()), str(scratch / "run" / "plans.jsonl")
    python(codes[0], "-m", "twin", "run", CROWDED, "--out", str(scratch / "run"))
    python(codes[1], "-m", "twin", "run", CROWDED, "--plans", "1")  # Both now have bytecode.
    cases: dict[str, Callable[[Path], float]] = {
        f"`twin run {CROWDED}`": lambda code: _seconds(code, f"run {CROWDED}"),
        "A study of short runs": lambda code: _seconds(code, f"compare {STUDY} --jobs 1"),
        "The world alone": lambda code: float(python(code, "-c", REPLAY, CROWDED, plans)),
    }
    rows = []
    for name, measure in cases.items():
        pairs = [[measure(code) for code in codes] for _ in range(TURNS)]
        ratios = [before / now for before, now in pairs]
        times = [f"{median(own):.2f} s" for own in zip(*pairs, strict=True)]
        rows.append([name, *times, f"{median(ratios):.2f}× ({min(ratios):.2f}–{max(ratios):.2f})"])
    print_table(f"Medians of {TURNS} turns each", ["what", "0.1.0", "now", "ratio (range)"], rows)


def same_theta(scratch: Path) -> None:
    rows, codes = [], (released(scratch), Path.cwd())
    for scenario in (CROWDED, "scenarios/paper.yaml"):
        command = ["-m", "twin", "run", scenario, "--plans", "50", "--json", "--seed"]
        before, now = (
            fmean(json.loads(python(code, *command, str(s)))["theta"] for s in range(7001, 7009))
            for code in codes
        )
        rows.append([scenario, f"{before:.4f}", f"{now:.4f}", f"{now / before - 1:+.2%}"])
    print_table("ResourceTune's mean Θ on 8 seeds", ["scenario", "0.1.0", "now", "change"], rows)


def _seconds(code: Path, command: str) -> float:
    started = time.perf_counter()
    python(code, "-m", "twin", *command.split())
    return time.perf_counter() - started
