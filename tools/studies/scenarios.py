"""Draws random scenarios that are unlike the paper's, on which to judge schedulers.

`python -m tools.studies.scenarios KIND SEED` prints one, and `KINDS` lists the kinds. Each function
of a kind returns a scenario file's content, so bare frequencies are MHz and bare times seconds.

The manual's figures were measured on these scenarios. A change to any number here, or to the order
of the draws, gives other scenarios, and the figures must then be measured again.
"""

import math
import sys
from pathlib import Path
from typing import Any

import yaml

from tools.studies import networks
from tools.studies.draws import ScenarioData, ScenarioRng, draw_emitter, draw_scan_pattern

_DEFAULT_STEP_S = 0.2
_LOWEST_MHZ = 2000  # Every kind but `diverse` has its emitters and surveys in this band.
_HIGHEST_MHZ = 12_000

# The values of `system.shapes` from which `diverse` picks one.
_SHAPE_SETS = (
    [{"min": 10, "max": 100}, [100, 100, 100]],
    [[40], [80], [500]],
    [[56]],
    [{"min": 20, "max": 160, "step": 20}],
    [[50], [200]],
    [[60], [80, 40, 80]],
    [[100], [50, 150, 50, 150, 50]],
    [{"min": 25, "max": 400, "step": 25}],
)
# `diverse` picks one of these mixes, which gives the relative frequency of each kind of emitter.
_EMITTER_MIXES = (
    {"steady": 1},
    {"steady": 1},
    {"steady": 6, "pulsed": 2, "bursty": 2},
    {"steady": 3, "pulsed": 1, "bursty": 1, "radar": 2, "cyclic hopper": 1, "random hopper": 1},
)
_GOAL_FACTORS = (0.2, 1.8)  # In `diverse`, a track's goal is between these times the mean goal.


def diverse(seed: int) -> ScenarioData:
    """Draw a scenario in which hardware, bands, load, length, discovery and emitters all vary."""
    rng = ScenarioRng(seed, "diverse")
    system = _draw_system(rng)
    nodes = system["nodes"]
    receivers_per_node = system["receivers_per_node"]
    plans = rng.integer(10, 60)

    # These have about the meaning of the paper's μ and λ.
    utilization = rng.log_uniform(0.7, 5)
    track_share = rng.between(0.2, 0.8)
    survey_receivers = utilization * (1 - track_share) * nodes * receivers_per_node
    surveys = _draw_surveys(rng, system["shapes"], survey_receivers)

    mix = rng.pick(*_EMITTER_MIXES)
    emitter_kinds = [kind for kind, frequency in mix.items() for _ in range(frequency)]
    track_count = rng.integer(3, 40)  # the written tracks plus the mean number of arrivals present
    arriving_share = rng.pick(0, 0.3, 0.6)
    mean_goal = min(0.5, utilization * track_share * receivers_per_node / track_count)
    written_count = max(1, round(track_count * (1 - arriving_share)))
    tracks = [
        _draw_track(rng, f"t{number}", mean_goal, emitter_kinds, surveys, system, plans)
        for number in range(written_count)
    ]

    data = {"seed": seed, "plans": plans, "system": system, "surveys": surveys, "tracks": tracks}
    data["discovery"] = rng.pick("told", "survey")
    if arriving_share:
        data["arrivals"] = _draw_arrivals(rng, track_count * arriving_share, mean_goal, surveys)
    if rng.uniform() < 0.25:
        data["faults"] = [{"node": rng.integer(1, nodes), "mean_up": 60, "mean_down": 6}]
    return data


def _draw_system(rng: ScenarioRng) -> ScenarioData:
    nodes = rng.integer(3, 5)
    receivers_per_node = rng.integer(1, 3)
    shapes = rng.pick(*_SHAPE_SETS)
    steps_per_plan, plan_duration_s = rng.pick((10, 2), (10, 2), (10, 2), (5, 1), (8, 2), (20, 2))
    retune_s = rng.pick(0, 0, 0, 0.005)
    return {
        "nodes": nodes,
        "receivers_per_node": receivers_per_node,
        "shapes": shapes,
        "steps_per_plan": steps_per_plan,
        "plan_duration": plan_duration_s,
        "retune": retune_s,
    }


def _draw_surveys(rng: ScenarioRng, shapes: list[Any], busy_receivers: float) -> list[ScenarioData]:
    """Draw one to six surveys that are 4 to 40 GHz wide in all.

    The goals are scaled so that the surveys would keep `busy_receivers` receivers busy with the
    widest shape. About a third of the goals are then tripled, and all are capped at 0.8.
    """
    total_mhz = rng.log_uniform(4000, 40_000)
    low_mhz = rng.integer(500, 8000)
    relative_widths = []
    relative_goals = []
    for _ in range(rng.integer(1, 6)):
        relative_widths.append(rng.log_uniform(1, 8))
        relative_goals.append(rng.log_uniform(1, 5))
    widths_mhz = [round(total_mhz * width / sum(relative_widths)) for width in relative_widths]
    widths_and_goals = list(zip(widths_mhz, relative_goals, strict=True))
    widest_shape_mhz = max(_heard_width_mhz(shape) for shape in shapes)
    unscaled_load_mhz = sum(width * goal for width, goal in widths_and_goals)
    goal_scale = busy_receivers * widest_shape_mhz / unscaled_load_mhz

    surveys = []
    for number, (width_mhz, relative_goal) in enumerate(widths_and_goals):
        goal = round(min(0.8, relative_goal * goal_scale * rng.pick(1, 1, 3)), 5)
        surveys.append({"id": f"s{number}", "band": [low_mhz, low_mhz + width_mhz], "goal": goal})
        gap_mhz = rng.pick(0, 0, rng.integer(100, 3000))
        low_mhz += width_mhz + gap_mhz
    return surveys


def _heard_width_mhz(shape: dict[str, int] | list[int]) -> int:
    """Return the most spectrum that one entry of `system.shapes` hears at once."""
    if isinstance(shape, dict):
        return shape["max"]
    return sum(shape[::2])  # Bands and gaps alternate.


def _draw_track(
    rng: ScenarioRng,
    track_id: str,
    mean_goal: float,
    emitter_kinds: list[str],
    surveys: list[ScenarioData],
    system: ScenarioData,
    plans: int,
) -> ScenarioData:
    """Draw a track with one or two emitters in the band of one of the surveys."""
    step_s = system["plan_duration"] / system["steps_per_plan"]
    band = rng.pick(*surveys)["band"]
    emitters = []
    on_air_shares = []
    for _ in range(rng.pick(1, 1, 2)):
        emitter, on_air_share = draw_emitter(rng, rng.pick(*emitter_kinds), band, step_s)
        emitters.append(emitter)
        on_air_shares.append(on_air_share)

    weight = rng.pick(1, 1, 1, 1, 2, 5)
    # No scheduler could meet a goal above the share of the steps in which the track is on air.
    goal = min(mean_goal * rng.between(*_GOAL_FACTORS), 0.8 * max(on_air_shares))
    track = {"id": track_id, "weight": weight, "goal": round(goal, 4)}
    if rng.uniform() < 0.2:
        run_s = plans * system["plan_duration"]
        track["appear"] = rng.between(0, run_s / 2, digits=1)
    track["emitters"] = emitters
    return track


def _draw_arrivals(
    rng: ScenarioRng, mean_present: float, mean_goal: float, surveys: list[ScenarioData]
) -> ScenarioData:
    """Draw a stream of arrivals of which, in the steady state, `mean_present` exist at a time."""
    lifetime_s = rng.between(15, 60, digits=0)
    return {
        "rate": round(mean_present / lifetime_s, 4),
        "lifetime": {"mean": lifetime_s},
        "band": rng.pick(*surveys)["band"],
        "goal": [round(factor * mean_goal, 4) for factor in _GOAL_FACTORS],
        "width": [1, 30],
    }


def _with_four_surveys(seed: int, plans: int, tracks: list[ScenarioData]) -> ScenarioData:
    """Return a scenario for the default system, with these tracks and four light surveys."""
    width_mhz = (_HIGHEST_MHZ - _LOWEST_MHZ) // 4
    surveys = [
        {"id": f"from {low_mhz}", "band": [low_mhz, low_mhz + width_mhz], "goal": 0.05}
        for low_mhz in range(_LOWEST_MHZ, _HIGHEST_MHZ, width_mhz)
    ]
    return {"seed": seed, "plans": plans, "tracks": tracks, "surveys": surveys}


def _draw_band(rng: ScenarioRng, width_mhz: int) -> list[int]:
    low_mhz = rng.integer(_LOWEST_MHZ, _HIGHEST_MHZ - width_mhz)
    return [low_mhz, low_mhz + width_mhz]


def radars(seed: int, count: int = 40, fixes_per_scan: float = 0.8) -> ScenarioData:
    """Draw rotating radars with scan periods of 2 to 10 s, each to be fixed so often in a scan."""
    rng = ScenarioRng(seed, "radars")
    tracks = []
    for number in range(count):
        period_s = rng.between(2, 10, digits=6)
        band = _draw_band(rng, width_mhz=rng.integer(5, 30))
        emitter = {"band": band, "on_air": draw_scan_pattern(rng, period_s)}
        goal = round(fixes_per_scan * _DEFAULT_STEP_S / period_s, 6)
        tracks.append({"id": f"radar {number}", "goal": goal, "emitters": [emitter]})
    return _with_four_surveys(seed, 150, tracks)


def rough_radars(seed: int) -> ScenarioData:
    """Draw `radars` with jitter, missed detections and retuning time, and with lower goals."""
    data = radars(seed, fixes_per_scan=0.5)
    for track in data["tracks"]:
        (emitter,) = track["emitters"]
        emitter["on_air"]["jitter"] = 0.02
        emitter["detection"] = 0.95
    data["system"] = {"retune": 0.005}
    return data


def hoppers(seed: int, order: str = "cyclic") -> ScenarioData:
    """Draw 12 hoppers, each with 4 to 12 channels over 0.4 to 2 GHz and a dwell of 0.2 to 2 s."""
    rng = ScenarioRng(seed, "hoppers")
    tracks = []
    for number in range(12):
        band = _draw_band(rng, width_mhz=rng.integer(400, 2000))
        channels = rng.integer(4, 12)
        dwell_s = rng.log_uniform(0.2, 2)
        hop = {"channels": channels, "width": 10, "dwell": dwell_s, "order": order}
        emitter = {"band": band, "hop": hop}
        goal = rng.between(0.05, 0.15)
        tracks.append({"id": f"hopper {number}", "goal": goal, "emitters": [emitter]})
    return _with_four_surveys(seed, 100, tracks)


def random_hoppers(seed: int) -> ScenarioData:
    """Draw `hoppers` that choose each channel at random, so that no hop can be predicted."""
    return hoppers(seed, "random")


def random_bursts(seed: int) -> ScenarioData:
    """Draw forty emitters that go on and off air at random, some briefly and some for long."""
    rng = ScenarioRng(seed, "bursts")
    tracks = []
    for number in range(40):
        mean_on_s = rng.log_uniform(0.02, 4)
        mean_off_s = rng.log_uniform(0.5, 8)
        band = _draw_band(rng, width_mhz=20)
        emitter = {"band": band, "on_air": {"mean_on": mean_on_s, "mean_off": mean_off_s}}
        # A step is silent if the emitter is off at its start, and stays off until its end.
        starts_off = mean_off_s / (mean_on_s + mean_off_s)
        stays_off = math.exp(-_DEFAULT_STEP_S / mean_off_s)
        on_air_share = 1 - starts_off * stays_off
        goal = round(on_air_share * rng.between(0.03, 0.2), 6)
        tracks.append({"id": f"link {number}", "goal": goal, "emitters": [emitter]})
    return _with_four_surveys(seed, 100, tracks)


_WITHOUT_SITES = (diverse, radars, rough_radars, hoppers, random_hoppers, random_bursts)
_WITH_SITES = (networks.wide, networks.weak_signals, networks.mountains, networks.mixed)
KINDS = {draw.__name__: draw for draw in (*_WITHOUT_SITES, *_WITH_SITES)}


def as_yaml(kind: str, seed: int) -> str:
    """Return the text of the scenario file of this kind and seed."""
    data = {"name": f"{kind} {seed}"} | KINDS[kind](seed)
    return yaml.safe_dump(data, sort_keys=False, default_flow_style=None)


def write_files(folder: Path, kind: str, seeds: range) -> list[Path]:
    """Write a scenario file of this kind for each seed, and return the paths in that order."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for seed in seeds:
        path = folder / f"{kind}-{seed}.yaml"
        path.write_text(as_yaml(kind, seed), "utf-8")
        paths.append(path)
    return paths


if __name__ == "__main__":
    print(as_yaml(sys.argv[1], int(sys.argv[2])), end="")
