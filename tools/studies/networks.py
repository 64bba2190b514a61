"""Draws random scenarios with sites, in which it matters which nodes make each fix.

`scenarios.py` prints and writes them, and what it says about changing a number holds here too.
"""

import math

import numpy as np

from tools.studies.draws import ScenarioData, ScenarioRng, draw_emitter
from twin.geo.terrain.synthetic import SyntheticGround

_KM_PER_DEGREE = 111.2
_BAND_MHZ = [2000, 14_000]
_MIXED_EMITTERS = ("steady", "steady", "radar", "bursty", "cyclic hopper", "random hopper")
_STEP_S = 0.2


def wide(seed: int) -> ScenarioData:
    """Draw 6 to 10 nodes within 40 to 110 km, of which a fix needs 3, and low and high flyers.

    There are 20 to 60 targets at 150 m to 9 km, so many of them reach only some of the nodes.
    """
    rng = ScenarioRng(seed, "wide")
    radius_km = rng.between(40, 110, digits=0)
    system = _draw_network(rng, rng.integer(6, 10), radius_km)
    system["fix_nodes"] = 3
    accuracy_m = rng.pick(400, 1000)
    common = {
        "range": [0, f"{radius_km * rng.between(0.9, 1.3):.0f} km"],
        "goal": [0.03, 0.13],
        "accuracy": accuracy_m,
        "height_error": rng.pick(50, 100, 200),
    }
    traffic = [
        {"kind": "airliner", "share": 2, "height": [150, 1000], "speed": [50, 150], **common},
        {"kind": "airliner", "share": 2, "height": [1000, 9000], **common},
        {"kind": "agile", "share": 1, "height": [150, 5000], **common},
    ]
    track_count = rng.integer(20, 60)
    return _with_traffic(seed, system, traffic, track_count, survey_load=rng.between(0.15, 0.4))


def weak_signals(seed: int) -> ScenarioData:
    """Draw a `wide` network whose nodes hear most emitters only well inside the horizon.

    Half of the traffic also reports no height, so its `reach` is little more than a guess.
    """
    data = wide(seed)
    rng = ScenarioRng(seed, "weak signals")
    data["system"]["sensitivity"] = -90
    for traffic in data["generate"]["traffic"]:
        traffic["eirp"] = rng.between(58, 64, digits=0)  # At 8 GHz, that carries 75 to 150 km.
        if rng.uniform() < 0.5:
            del traffic["height_error"]
    return data


def mountains(seed: int) -> ScenarioData:
    """Draw 5 to 9 nodes on hilltops within 15 to 35 km, and targets that pass behind ridges.

    In half of the networks the emitters have a power budget, so that some are heard out of sight.
    """
    rng = ScenarioRng(seed, "mountains")
    radius_km = rng.between(15, 35, digits=0)
    system = _draw_network(rng, rng.integer(5, 9), radius_km)
    synthetic = {"relief": rng.integer(1000, 2500), "seed": seed}
    ground = SyntheticGround(synthetic["relief"], seed)
    system["sites"] = [_hilltop_near(site, ground) | {"mast": 20} for site in system["sites"]]
    system |= {"fix_nodes": 3, "terrain": {"synthetic": synthetic}}
    common = {
        "range": [0, f"{radius_km:.0f} km"],
        "goal": [0.04, 0.15],
        "accuracy": rng.pick(300, 1000),
        "height_error": rng.pick(30, 50, 100),
        "height_above": "ground",
    }
    if rng.uniform() < 0.5:
        system["sensitivity"] = -90
        common["eirp"] = rng.between(60, 80, digits=0)
    traffic = [
        {"kind": "airliner", "share": 3, "height": [50, 400], "speed": [30, 80], **common},
        {"kind": "airliner", "share": 1, "height": [1000, 6000], **common},
        {"kind": "agile", "share": 1, "height": [150, 800], **common},
    ]
    track_count = rng.integer(15, 40)
    return _with_traffic(seed, system, traffic, track_count, survey_load=rng.between(0.15, 0.5))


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


def _with_traffic(
    seed: int,
    system: ScenarioData,
    traffic: list[ScenarioData],
    track_count: int,
    survey_load: float,
) -> ScenarioData:
    """Return a scenario with this traffic, whose surveys need a given share of the receivers."""
    generate = {"tracks": track_count, "surveys": 0, "band": _BAND_MHZ, "traffic": traffic}
    generate["utilization"] = 0.1  # The traffic gives the tracks their goals.
    surveys = _two_surveys(system["nodes"] * system["receivers_per_node"] * survey_load)
    return {"seed": seed, "plans": 60, "system": system, "generate": generate, "surveys": surveys}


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


def _hilltop_near(site: ScenarioData, ground: SyntheticGround) -> ScenarioData:
    """Return the latitude and longitude of the highest ground within about 3 km of a site."""
    offsets = np.linspace(-0.03, 0.03, 41)
    lat, lon = (grid.ravel() for grid in np.meshgrid(site["lat"] + offsets, site["lon"] + offsets))
    top = ground.heights_m(lat, lon).argmax()
    return {"lat": round(float(lat[top]), 4), "lon": round(float(lon[top]), 4)}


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
