"""Draws the small networks with difficult signals on which `bounds.py` measures the bounds.

A change to any number here, or to the order of the draws, gives other scenarios, and the figures
must then be measured again.
"""

import math

from tools.studies.draws import draw_emitter
from twin.study.bench.scenario_rng import ScenarioData, ScenarioRng

_KM_PER_DEGREE = 111.2
_BAND_MHZ = [2000, 14_000]
_MIXED_EMITTERS = ("steady", "steady", "radar", "bursty", "cyclic hopper", "random hopper")
_STEP_S = 0.2


def mixed(seed: int) -> ScenarioData:
    """Draw 3 to 6 nodes, and targets whose emitters scan, hop, pause and go undetected.

    Retuning, outages and discovery come in as well, and the load is often more than the receivers
    can carry.
    """
    rng = ScenarioRng(seed, "mixed")
    radius_km = rng.between(15, 50, digits=0)
    system = _draw_network(rng, rng.integer(3, 6), radius_km)
    system["fix_nodes"] = 3
    system["retune"] = rng.pick(0, 0.005, 0.02)
    plans = 60
    tracks = [
        _draw_moving_track(rng, f"t{number}", system["sites"][0], run_s=2 * plans)
        for number in range(rng.integer(15, 50))
    ]
    receivers = system["nodes"] * system["receivers_per_node"]
    data = {
        "seed": seed,
        "plans": plans,
        "discovery": rng.pick("told", "survey"),
        "system": system,
        "surveys": _two_surveys(receivers * rng.between(0.3, 1.2)),
        "tracks": tracks,
    }
    if rng.uniform() < 0.5:
        data["faults"] = [{"node": rng.integer(1, system["nodes"]), "mean_up": 60, "mean_down": 10}]
    if rng.uniform() < 0.5:
        data["arrivals"] = {
            "rate": "6/min",
            "lifetime": {"mean": 40},
            "band": _BAND_MHZ,
            "goal": [0.03, 0.15],
            "detection": [0.7, 1],
            "traffic": {"kind": "agile", "accuracy": 1000, "height_error": 200},
        }
    return data


def _draw_network(rng: ScenarioRng, nodes: int, radius_km: float) -> ScenarioData:
    """Draw a system whose sites lie in a disc, and are not crowded together."""
    centre = {"lat": rng.between(-60, 60), "lon": rng.between(-170, 170)}
    min_distance_km = radius_km / math.sqrt(nodes)
    offsets_km: list[tuple[float, float]] = []
    while len(offsets_km) < nodes:
        offset_km = (rng.between(-radius_km, radius_km), rng.between(-radius_km, radius_km))
        is_apart = all(math.dist(offset_km, other) >= min_distance_km for other in offsets_km)
        if is_apart and math.hypot(*offset_km) <= radius_km:
            offsets_km.append(offset_km)
    sites = [
        {**_displaced(centre, *offset_km), "height": rng.integer(30, 500)}
        for offset_km in offsets_km
    ]
    return {
        "nodes": nodes,
        "receivers_per_node": rng.integer(1, 2),
        "timing_noise": f"{rng.pick(10, 20, 30)} ns",
        "sites": sites,
    }


def _displaced(origin: ScenarioData, east_km: float, north_km: float) -> ScenarioData:
    km_per_degree_east = _KM_PER_DEGREE * math.cos(math.radians(origin["lat"]))
    return {
        "lat": round(origin["lat"] + north_km / _KM_PER_DEGREE, 4),
        "lon": round(origin["lon"] + east_km / km_per_degree_east, 4),
    }


def _two_surveys(busy_receivers: float) -> list[ScenarioData]:
    """Return two surveys of half the band each, whose goals would keep so many receivers busy."""
    low_mhz, high_mhz = _BAND_MHZ
    middle_mhz = (low_mhz + high_mhz) // 2
    heard_mhz = 200  # by one receiver, with the default shapes
    goal = round(busy_receivers * heard_mhz / (high_mhz - low_mhz), 4)
    return [
        {"id": "low", "band": [low_mhz, middle_mhz], "goal": goal},
        {"id": "high", "band": [middle_mhz, high_mhz], "goal": goal},
    ]


def _draw_moving_track(
    rng: ScenarioRng, track_id: str, near: ScenarioData, run_s: float
) -> ScenarioData:
    """Draw a target with one emitter, which flies straight and level within about 80 km."""
    emitter, on_air_share = draw_emitter(rng, rng.pick(*_MIXED_EMITTERS), _BAND_MHZ, _STEP_S)
    emitter["detection"] = rng.pick(1, 1, 0.9, 0.8, 0.6)
    start = _displaced(near, rng.between(-80, 80), rng.between(-80, 80))
    heading = rng.between(0, 2 * math.pi)
    length_km = rng.between(0.05, 0.25) * run_s
    end = _displaced(start, length_km * math.sin(heading), length_km * math.cos(heading))
    height_m = round(rng.log_uniform(300, 10_000))
    return {
        "id": track_id,
        "goal": round(min(rng.between(0.03, 0.2), 0.7 * on_air_share), 4),
        "weight": rng.pick(1, 1, 1, 2),
        "accuracy": rng.pick(500, 1000),
        "height_error": 100,
        "path": [[0, *start.values(), height_m], [run_s, *end.values(), height_m]],
        "emitters": [emitter],
    }
