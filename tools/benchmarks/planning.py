"""Benchmarks of how long a scheduler takes to build a plan, from request to reply."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import twin
from tools.benchmarks.measure import PLAN_DURATION_S, format_ms, measure_command
from tools.markdown import print_table
from twin.report.folders.stored_run import StoredRun

PAPER = "scenarios/paper.yaml"
PAPER_WAY = f"{Path(__file__).with_name('paper_way.py')}:PaperWay"
"""ResourceTune as the paper ran it, which builds each plan's LP anew and solves it with CBC."""

_LP_SCHEDULERS = ("resourcetune", "shortfall")
_UNSEEN_SEED = 9001  # It played no part in the design of any scheduler.


def solver(scratch: Path) -> None:
    """Compare the planning times of ResourceTune and `shortfall` with that of `PAPER_WAY`."""
    # The quick schedulers run both before and after the slow one, to even out the machine's drift.
    order = (*_LP_SCHEDULERS, *_LP_SCHEDULERS, PAPER_WAY, *_LP_SCHEDULERS, *_LP_SCHEDULERS)
    rows = []
    all_runs = []
    for seed, track_share in enumerate((0.25, 0.5, 0.75), 1):
        instance = twin.generate(track_share=track_share, seed=seed)
        runs = [
            twin.run(instance, scheduler=name, deadline=600 if name == PAPER_WAY else None)
            for name in order
        ]
        misses = sum(run.deadline_misses for run in runs)
        rows.append([f"λ = {track_share}", *_solver_columns(runs), misses])
        all_runs += runs
    rows.append(["mean", *_solver_columns(all_runs), ""])
    headers = ["instance", "anew with CBC", "resourcetune", "ratio", "shortfall", "misses"]
    print_table("Mean time for a plan, μ = 2, 100 plans", headers, rows)


def _solver_columns(runs: Sequence[twin.Result]) -> list[str]:
    def mean_seconds(scheduler: str) -> float:
        return fmean(run.construction_seconds.mean for run in runs if run.scheduler == scheduler)

    cbc_s = mean_seconds(PAPER_WAY)
    resourcetune_s = mean_seconds("resourcetune")
    return [
        format_ms(cbc_s, 1),
        format_ms(resourcetune_s, 1),
        f"{cbc_s / resourcetune_s:.1f}",
        format_ms(mean_seconds("shortfall"), 1),
    ]


def changes(scratch: Path) -> None:
    """Compare the time for a plan that follows a change of the tasks with that for other plans."""
    rows = []
    for name in _LP_SCHEDULERS:
        result = twin.run("scenarios/crowded_band.yaml", scheduler=name, out=scratch / name)
        run = StoredRun(scratch / name)
        times_s = [line["construction_seconds"] for line in run.lines("timeline.jsonl")]
        changed = _plans_after_a_change(run)
        later_plans = range(1, len(times_s))
        rows.append(
            [
                name,
                format_ms(times_s[0]),
                format_ms(fmean(times_s[plan] for plan in later_plans if plan in changed)),
                format_ms(fmean(times_s[plan] for plan in later_plans if plan not in changed)),
                format_ms(max(times_s)),
                result.deadline_misses,
            ]
        )
    headers = ["scheduler", "cold start", "after a change", "otherwise", "slowest", "misses"]
    print_table("crowded_band.yaml", headers, rows)


def _plans_after_a_change(run: StoredRun) -> set[int]:
    """Return the numbers of the plans whose request is the first to show some change of tasks.

    Each plan is requested when the one before it starts. With plans of duration D, a change at
    time t > 0 is therefore first seen by the request for plan ⌈t / D⌉ + 1.
    """
    return {
        math.ceil(event["time"] / PLAN_DURATION_S) + 1
        for event in run.lines("events.jsonl")
        if event["kind"] != "first_fix" and event["time"] > 0
    }


def scaling(scratch: Path) -> None:
    """Measure planning time and memory on a paper instance with more tracks, or a wider band."""
    settings = {
        "the paper's": "generate.tracks=50",
        "500 tracks": "generate.tracks=500",
        "18 GHz": "generate.band=[10000,28000]",
    }
    rows = []
    for size, setting in settings.items():
        for name in _LP_SCHEDULERS:
            flags = ["--scheduler", name, "--set", setting, "--plans=30", "--json"]
            command = measure_command("run", PAPER, *flags, watch_scheduler=True)
            summary = json.loads(command.output)
            rows.append(
                [
                    size,
                    name,
                    format_ms(summary["construction_seconds"]["mean"]),
                    format_ms(summary["construction_seconds"]["max"]),
                    summary["deadline_misses"],
                    f"{command.scheduler_megabytes:.0f} MB",
                ]
            )
    headers = ["size", "scheduler", "mean", "slowest", "misses", "memory"]
    print_table("Growth, 30 plans", headers, rows)


def large_network(scratch: Path) -> None:
    """Time `shortfall` on `wide_area.yaml` with 1,000 tracks, and 30 nodes on a grid of 250 km."""
    sites = [
        {"lat": 51.6 + 0.45 * row, "lon": 17.2 + 0.72 * column, "height": 150}
        for row in range(5)
        for column in range(6)
    ]
    rows = []
    for receivers in (1, 2):
        changes = {
            "drawn_for.centre": {"lat": 52.5, "lon": 19},
            "system.nodes": len(sites),
            "system.receivers_per_node": receivers,
            "system.sites": sites,
            "generate.tracks": 1000,
        }
        scenario = twin.load("scenarios/wide_area.yaml", changes)
        result = twin.run(scenario, seed=_UNSEEN_SEED, plans=30)
        times = result.construction_seconds
        rows.append(
            [receivers, format_ms(times.mean), format_ms(times.max), result.deadline_misses]
        )
    headers = ["receivers on a node", "mean", "slowest", "misses"]
    print_table("30 nodes and 1,000 tracks, 30 plans", headers, rows)


def real_sizes(scratch: Path, emitter_lists: Sequence[Path] = ()) -> None:
    """Measure ResourceTune on scenarios far larger than the paper's, with `greedy`'s Θ beside it.

    Args:
        emitter_lists: Files that `twin import` can read with no flags. Each adds a row.
    """
    cases = {
        "1,500 tracks": [PAPER, "--set=generate.tracks=1500"],
        "5,000 tracks": [PAPER, "--set=generate.tracks=5000"],
        "60 GHz": [PAPER, "--set=generate.band=[10000,70000]"],
    }
    for number, path in enumerate(emitter_lists):
        imported = scratch / f"{number}.yaml"
        measure_command("import", path, "-o", imported)
        cases[path.name] = [str(imported)]

    rows = []
    for name, scenario in cases.items():
        arguments = ["run", *scenario, f"--seed={_UNSEEN_SEED}", "--plans=50", "--json"]
        resourcetune = measure_command(*arguments, watch_scheduler=True)
        greedy = measure_command(*arguments, "--scheduler=greedy", "--deadline=1h")
        summary = json.loads(resourcetune.output)
        rows.append(
            [
                name,
                f"{summary['construction_seconds']['mean']:.2f} s",
                f"{summary['construction_seconds']['max']:.2f} s",
                summary["deadline_misses"],
                summary["stand_ins"],
                f"{resourcetune.scheduler_megabytes + resourcetune.megabytes:.0f} MB",
                f"{summary['theta']:.3f}",
                f"{json.loads(greedy.output)['theta']:.3f}",
            ]
        )
    headers = ["size", "mean", "slowest", "misses", "stand-ins", "memory", "Θ", "Θ of greedy"]
    print_table("ResourceTune at real sizes, 50 plans", headers, rows)
