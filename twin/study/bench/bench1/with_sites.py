"""The families with sites, in which targets move and every fix gives a position.

A fix needs three nodes, so a scheduler also chooses which nodes make it.
"""

import math

import numpy as np

from twin.geo.terrain.synthetic import SyntheticGround
from twin.study.bench.bench1.draws import Hardware, draw_hardware, draw_surveys
from twin.study.bench.scenario_rng import ScenarioData, ScenarioRng

_KM_PER_DEGREE = 111.2
_FIX_NODES = 3
_PLANS = 40
_SENSITIVITY_DBM = -90
# A hilltop is the highest point of a grid that reaches so far from a site, and has so many rows.
_HILLTOP_REACH_DEG = 0.03
_HILLTOP_GRID_ROWS = 41


def air_picture(rng: ScenarioRng) -> ScenarioData:
    """A compact network follows airliners, fighters and ships, and has too much else to search."""
    hardware = _draw_receivers(rng, nodes=(4, 5))
    system = _draw_network(rng, hardware, radius_km=rng.integer(20, 40))
    accuracy_m = rng.pick(300, 500)
    airliners = {"kind": "airliner", "share": 2, "range": ["30 km", "110 km"], "goal": 0.05}
    fighters = {"kind": "agile", "share": 1, "range": ["20 km", "80 km"], "goal": 0.15}
    ships = {"kind": "surface", "share": 1, "range": ["5 km", "40 km"], "goal": 0.025}
    traffic = [
        airliners | {"accuracy": accuracy_m, "height_error": 100},
        fighters | {"accuracy": accuracy_m, "height_error": 200},
        ships | {"accuracy": 150},
    ]
    track_count = rng.integer(35, 45) * hardware.receivers_per_node
    return _scenario(rng, hardware, system, traffic, track_count, rng.between(0.8, 1.4))


def wide(rng: ScenarioRng) -> ScenarioData:
    """Up to ten nodes lie far apart, and low or weak targets reach only some of them."""
    hardware = _draw_receivers(rng, nodes=(6, 10))
    radius_km = rng.integer(40, 110)
    system = _draw_network(rng, hardware, radius_km)
    common = {
        "range": [0, f"{radius_km * rng.between(0.9, 1.3):.0f} km"],
        "goal": [0.04, 0.16],
        "accuracy": rng.pick(400, 1000),
        "height_error": rng.pick(50, 100, 200),
    }
    if rng.pick(True, False):
        system["sensitivity"] = _SENSITIVITY_DBM
        common["eirp"] = _eirp_to_carry(radius_km * rng.between(1.1, 1.8), hardware)
    traffic = [
        {"kind": "airliner", "share": 2, "height": [150, 1000], "speed": [50, 150], **common},
        {"kind": "airliner", "share": 2, "height": [1000, 9000], **common},
        {"kind": "agile", "share": 1, "height": [150, 5000], **common},
    ]
    track_count = rng.integer(25, 35) * hardware.receivers_per_node
    return _scenario(rng, hardware, system, traffic, track_count, rng.between(0.3, 0.6))


def mountains(rng: ScenarioRng) -> ScenarioData:
    """Nodes stand on hilltops, and targets that follow the ground pass behind ridges."""
    hardware = _draw_receivers(rng, nodes=(5, 8))
    radius_km = rng.integer(15, 35)
    system = _draw_network(rng, hardware, radius_km)
    relief_m = rng.integer(1000, 2500)
    terrain_seed = rng.integer(1, 10**6)
    ground = SyntheticGround(relief_m, terrain_seed)
    system["sites"] = [_hilltop_near(site, ground) | {"mast": 20} for site in system["sites"]]
    system["terrain"] = {"synthetic": {"relief": relief_m, "seed": terrain_seed}}
    common = {
        "range": [0, f"{radius_km} km"],
        "goal": [0.04, 0.15],
        "accuracy": rng.pick(300, 1000),
        "height_error": rng.pick(30, 50, 100),
        "height_above": "ground",
    }
    if rng.pick(True, False):  # With a power budget, some emitters are heard out of sight.
        system["sensitivity"] = _SENSITIVITY_DBM
        common["eirp"] = rng.integer(60, 80)
    traffic = [
        {"kind": "airliner", "share": 3, "height": [50, 400], "speed": [30, 80], **common},
        {"kind": "airliner", "share": 1, "height": [1000, 6000], **common},
        {"kind": "agile", "share": 1, "height": [150, 800], **common},
    ]
    track_count = rng.integer(15, 25) * hardware.receivers_per_node
    return _scenario(rng, hardware, system, traffic, track_count, rng.between(0.3, 0.6))


def _eirp_to_carry(range_km: float, hardware: Hardware) -> int:
    """Return the power in dBm that carries so far in free space, in the middle of the band."""
    middle_mhz = sum(hardware.band_mhz) / 2
    return round(_SENSITIVITY_DBM + 32.45 + 20 * math.log10(range_km * middle_mhz))


def _draw_receivers(rng: ScenarioRng, nodes: tuple[int, int]) -> Hardware:
    return draw_hardware(
        rng, nodes, receivers_per_node=(1, 2), band_in_receivers=(40, 70), is_tunable=True
    )


def _scenario(
    rng: ScenarioRng,
    hardware: Hardware,
    system: ScenarioData,
    traffic: list[ScenarioData],
    track_count: int,
    survey_load: float,
) -> ScenarioData:
    generate = {
        "utilization": 0.1,  # This has no effect, since the traffic gives the tracks their goals.
        "tracks": track_count,
        "surveys": 0,
        "band": hardware.band_mhz,
        "traffic": traffic,
    }
    surveys = draw_surveys(rng, hardware, survey_load)
    return {"plans": _PLANS, "system": system, "generate": generate, "surveys": surveys}


def _draw_network(rng: ScenarioRng, hardware: Hardware, radius_km: int) -> ScenarioData:
    """Draw a `system` whose sites lie in a disc, and are not crowded together."""
    centre_lat = rng.between(-60, 60)
    centre_lon = rng.between(-170, 170)
    km_per_degree_east = _KM_PER_DEGREE * math.cos(math.radians(centre_lat))
    min_distance_km = radius_km / math.sqrt(hardware.nodes)
    offsets_km: list[tuple[float, float]] = []
    while len(offsets_km) < hardware.nodes:
        offset_km = (rng.between(-radius_km, radius_km), rng.between(-radius_km, radius_km))
        is_apart = all(math.dist(offset_km, other) >= min_distance_km for other in offsets_km)
        if is_apart and math.hypot(*offset_km) <= radius_km:
            offsets_km.append(offset_km)
    sites = [
        {
            "lat": round(centre_lat + north_km / _KM_PER_DEGREE, 4),
            "lon": round(centre_lon + east_km / km_per_degree_east, 4),
            "height": rng.integer(30, 500),
        }
        for east_km, north_km in offsets_km
    ]
    timing_noise = f"{rng.pick(10, 20, 30)} ns"
    return hardware.system(fix_nodes=_FIX_NODES, timing_noise=timing_noise, sites=sites)


def _hilltop_near(site: ScenarioData, ground: SyntheticGround) -> ScenarioData:
    """Return the latitude and longitude of the highest ground within about 3 km of a site."""
    offsets = np.linspace(-_HILLTOP_REACH_DEG, _HILLTOP_REACH_DEG, _HILLTOP_GRID_ROWS)
    lat, lon = (grid.ravel() for grid in np.meshgrid(site["lat"] + offsets, site["lon"] + offsets))
    top = ground.heights_m(lat, lon).argmax()
    return {"lat": round(float(lat[top]), 4), "lon": round(float(lon[top]), 4)}
