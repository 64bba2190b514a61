"""Measures how close `shortfall` comes to the bounds on mixed worlds, for docs/bound.md.

The bounds' scheduler knows when each emitter is on air, and `shortfall` does not. To show what that
is worth, the same worlds are also run with less to know.
"""

import sys
from collections.abc import Callable
from pathlib import Path

import yaml

import twin
from tools.markdown import print_table
from tools.studies import networks
from tools.studies.comparer import Comparer, count_lost_plans
from twin.study.bench.scenario_rng import ScenarioData

_FIRST_SEED = 9101  # Neither `shortfall` nor the bounds were developed on these seeds.
_WORLD_COUNT = 16


def _as_drawn(emitter: ScenarioData) -> None:
    """Leave the emitter as it is."""


def _without_random_bursts(emitter: ScenarioData) -> None:
    if "mean_on" in emitter.get("on_air", {}):
        del emitter["on_air"]


def _steady(emitter: ScenarioData) -> None:
    """Keep the emitter on air, and on its first channel."""
    emitter.pop("on_air", None)
    if hop := emitter.pop("hop", None):
        low_mhz = emitter["band"][0]
        emitter["band"] = [low_mhz, low_mhz + hop["width"]]


_EDITS = {
    "As drawn": _as_drawn,
    "Without random bursts": _without_random_bursts,
    "Without bursts, scans and hops": _steady,
}


def mixed_worlds(comparer: Comparer) -> None:
    """Print the sums of both bounds and of `shortfall`'s Θ, for each edit of the emitters."""
    rows = []
    for label, edit in _EDITS.items():
        paths = _write_worlds(comparer, edit)
        runs = comparer.compare(paths, ["shortfall"], "--seeds=1", "--deadline=60").runs
        assert not count_lost_plans(runs)
        theta = sum(run.theta for run in runs)
        bounds = [twin.explain_bound(path) for path in paths]
        for each in bounds:
            for reason in each.loosened:
                print(f"{label}, seed {each.seed}: {reason}", file=sys.stderr)
        lowest = sum(each.bound for each in bounds)
        online = sum(each.online_bound for each in bounds)
        rows.append([label, *(f"{value:.2f}" for value in (lowest, online, theta, online / theta))])
    headers = ["emitters", "`bound`", "`online_bound`", "Θ of `shortfall`", "`online_bound` / Θ"]
    print_table(f"Sums over {comparer.seed_count(_WORLD_COUNT)} mixed worlds", headers, rows)


def _write_worlds(comparer: Comparer, edit: Callable[[ScenarioData], None]) -> list[Path]:
    """Write the worlds, with `edit` applied to the emitters of their listed tracks."""
    comparer.scenario_folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for seed in range(_FIRST_SEED, _FIRST_SEED + comparer.seed_count(_WORLD_COUNT)):
        world = networks.mixed(seed)
        for track in world["tracks"]:
            for emitter in track["emitters"]:
                edit(emitter)
        path = comparer.scenario_folder / f"mixed{edit.__name__}-{seed}.yaml"
        path.write_text(yaml.safe_dump(world, sort_keys=False), "utf-8")
        paths.append(path)
    return paths
