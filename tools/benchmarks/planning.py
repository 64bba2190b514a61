"""How long schedulers take for a plan, from request to reply."""

import json
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import twin
from tools.benchmarks import measure
from tools.markdown import print_table
from twin.report.stored_run import StoredRun

PAPER = "scenarios/paper.yaml"
_FRESH_SEED = 9001
PAPER_WAY = f"{Path(__file__).with_name('paper_way.py')}:PaperWay"


def solver(scratch: Path) -> None:
    rows, means = [], []
    for seed, share in enumerate((0.25, 0.5, 0.75), 1):
        instance = twin.generate(track_share=share, seed=seed)
        # The quick ones run before and after the slow one, to even out a machine's drift.
        quick = ["resourcetune", "shortfall"] * 2
        runs = [
            twin.run(instance, scheduler=name, deadline=600 if name == PAPER_WAY else None)
            for name in (*quick, PAPER_WAY, *quick)
        ]
        means.append(
            [
                fmean(run.construction_seconds.mean for run in runs if run.scheduler == name)
                for name in (PAPER_WAY, *quick[:2])
            ]
        )
        rows.append([f"λ = {share}", *_times(means[-1]), sum(run.deadline_misses for run in runs)])
    rows.append(["mean", *_times([fmean(column) for column in zip(*means, strict=True)]), ""])
    headers = ["instance", "anew with CBC", "resourcetune", "ratio", "shortfall", "misses"]
    print_table("Mean time for a plan, μ = 2, 100 plans", headers, rows)


def _times(seconds: list[float]) -> list[str]:
    cold, ours, shortfall = (f"{mean * 1e3:.1f} ms" for mean in seconds)
    return [cold, ours, f"{seconds[0] / seconds[1]:.1f}", shortfall]


def changes(scratch: Path) -> None:
    rows = []
    for name in ("resourcetune", "shortfall"):
        result = twin.run("scenarios/crowded_band.yaml", scheduler=name, out=scratch / name)
        run = StoredRun(scratch / name)
        times = [line["construction_seconds"] for line in run.lines("timeline.jsonl")]
        # A change at time t is first seen by the request for plan ceil(t / D) + 1.
        events = (event for event in run.lines("events.jsonl") if event["kind"] != "first_fix")
        changed = {-(-event["time"] // 2) + 1 for event in events if event["time"]}
        after = fmean(seconds for plan, seconds in enumerate(times) if plan in changed)
        steady = fmean(
            seconds for plan, seconds in enumerate(times) if plan and plan not in changed
        )
        figures = (f"{seconds * 1e3:.0f} ms" for seconds in (times[0], after, steady, max(times)))
        rows.append([name, *figures, result.deadline_misses])
    headers = ["scheduler", "cold start", "after a change", "otherwise", "slowest", "misses"]
    print_table("crowded_band.yaml", headers, rows)


def scaling(scratch: Path) -> None:
    rows = []
    for size, setting in (
        ("the paper's", "tracks=50"),
        ("500 tracks", "tracks=500"),
        ("18 GHz", "band=[10000,28000]"),
    ):
        for name in ("resourcetune", "shortfall"):
            flags = ["--scheduler", name, "--set", f"generate.{setting}", "--plans=30", "--json"]
            measured = measure.twin("run", PAPER, *flags, watch_scheduler=True)
            summary = json.loads(measured.output)
            times = (
                f"{seconds * 1e3:.0f} ms" for seconds in summary["construction_seconds"].values()
            )
            memory = f"{measured.scheduler_megabytes:.0f} MB"
            rows.append([size, name, *times, summary["deadline_misses"], memory])
    print_table(
        "Growth, 30 plans", ["size", "scheduler", "mean", "slowest", "misses", "memory"], rows
    )


def real_sizes(scratch: Path, lists: Sequence[Path] = ()) -> None:
    """`lists` are emitter lists that `twin import` reads with no flags."""
    worlds = {
        "1,500 tracks": [PAPER, "--set=generate.tracks=1500"],
        "5,000 tracks": [PAPER, "--set=generate.tracks=5000"],
        "60 GHz": [PAPER, "--set=generate.band=[10000,70000]"],
    }
    for number, path in enumerate(lists):
        measure.twin("import", path, "-o", scratch / f"{number}.yaml")
        worlds[path.name] = [str(scratch / f"{number}.yaml")]
    rows = []
    for name, world in worlds.items():
        flags = [*world, f"--seed={_FRESH_SEED}", "--plans=50", "--json"]
        measured = measure.twin("run", *flags, watch_scheduler=True)
        ours = json.loads(measured.output)
        greedy = json.loads(
            measure.twin("run", *flags, "--scheduler=greedy", "--deadline=1h").output
        )
        rows.append(
            [
                name,
                *(f"{seconds:.2f} s" for seconds in ours["construction_seconds"].values()),
                ours["deadline_misses"],
                ours["stand_ins"],
                f"{measured.scheduler_megabytes + measured.megabytes:.0f} MB",
                *(f"{summary['theta']:.3f}" for summary in (ours, greedy)),
            ]
        )
    headers = ["size", "mean", "slowest", "misses", "stand-ins", "memory", "Θ", "Θ of greedy"]
    print_table("ResourceTune at real sizes, 50 plans", headers, rows)
