"""Checks who sees and hears whom over terrain, against closed forms and against marching a ray."""

import csv
import math
from dataclasses import dataclass

import numpy as np
import pymap3d.vincenty
import pytest

import twin
from tests.support.geodesy import ranges
from tests.support.tiles import real_terrain
from tests.support.worlds import scenario
from twin.geo.links import Links, PowerBudget
from twin.geo.terrain.ground import LevelGround
from twin.geo.terrain.landscape import Landscape
from twin.geo.terrain.synthetic import SyntheticGround

RADIUS_M = 4 / 3 * 6371e3
M_PER_DEGREE = 111_319.5  # of longitude, on the equator


@dataclass(frozen=True)
class Ridge:
    """A ridge with slopes of 1 in 2, which runs north and south along one meridian."""

    lon: float
    highest_m: float
    cell_m: float = 30.0

    def heights_m(self, lat, lon):
        offsets_m = ((lon - self.lon + 180) % 360 - 180) * M_PER_DEGREE
        return np.maximum(self.highest_m - np.abs(offsets_m) / 2, 0)


def along(site, bearing, distances_m, heights_m):
    """Return the positions at these distances from a site, along a geodesic."""
    lat, lon = pymap3d.vincenty.vreckon(site[0], site[1], np.array(distances_m, float), bearing)
    return np.column_stack(np.broadcast_arrays(lat, lon, heights_m))


def links_from(site, ground, k_factor=4 / 3):
    return Links(np.array([site], float), Landscape(ground, k_factor))


@pytest.fixture(scope="module")
def hills():
    """Return the links of one site in synthetic terrain, and 300 positions low over the ground."""
    landscape = Landscape(SyntheticGround(1500, seed=2), 4 / 3)
    grid = np.stack(np.meshgrid(np.linspace(-33.1, -33, 30), np.linspace(-70.1, -70, 30), 20), -1)
    places = landscape.above_sea(grid.reshape(-1, 3))
    site = places[places[:, 2].argmax()]
    rng = np.random.default_rng(2)
    low = rng.uniform(
        (site[0] - 0.3, site[1] - 0.3, 5), (site[0] + 0.3, site[1] + 0.3, 300), (300, 3)
    )
    return Links(site[None], landscape), landscape.above_sea(low)


def profile(links, target):
    """Return the distances and the ground at 1,500 points from the site to a target."""
    site = links.sites[0]
    length_m, _ = pymap3d.vincenty.vdist(*site[:2], *target[:2])
    shares = np.linspace(0, 1, 1500)
    return length_m * shares, links.landscape.ground_m(site + shares[:, None] * (target - site))


@pytest.mark.parametrize("site", [(0, 0, 20), (54, -3, 900), (-41, 179.9, 3000), (78, 15, 5)])
@pytest.mark.parametrize("target_m", [3, 150, 11_000])
def test_the_horizon_over_the_sea_follows_the_rule_of_4_12(site, target_m):
    horizon_m = 4120 * (math.sqrt(site[2]) + math.sqrt(target_m))
    links = links_from(site, LevelGround())
    for bearing in (0, 100, 225):
        targets = along(site, bearing, [0.998 * horizon_m, 1.002 * horizon_m], target_m)
        assert links.in_sight(targets)[:, 0].tolist() == [True, False]


@pytest.mark.parametrize(("level_m", "k_factor"), [(1600, 4 / 3), (-400, 4 / 3), (1600, 1), (0, 3)])
def test_on_a_plateau_only_the_heights_above_it_count(level_m, k_factor):
    site = (39.7, -105, level_m + 20)
    horizon_m = math.sqrt(2 * k_factor * 6371e3) * (math.sqrt(20) + math.sqrt(3))
    targets = along(site, 70, [0.998 * horizon_m, 1.002 * horizon_m], level_m + 3)
    links = links_from(site, LevelGround(level_m), k_factor)
    assert links.in_sight(targets)[:, 0].tolist() == [True, False]
    assert links.in_range(targets, [PowerBudget()]).ravel().tolist() == [True, False]


@pytest.mark.parametrize("lon", [10, 179.95, -0.02])
def test_a_ridge_casts_the_shadow_of_its_crest(lon):
    site = (0, lon, 30)
    crest_m = 9000
    links = links_from(site, Ridge(lon + crest_m / M_PER_DEGREE, 400))
    distances_m = np.array([12e3, 30e3, 90e3])
    slope = (400 - 30) / crest_m - crest_m / (2 * RADIUS_M)
    shadow_m = 30 + slope * distances_m + distances_m**2 / (2 * RADIUS_M)
    assert links.in_sight(along(site, 90, distances_m, 1.01 * shadow_m)).all()
    assert not links.in_sight(along(site, 90, distances_m, 0.99 * shadow_m)).any()
    assert links.in_sight(along(site, 90, [8000, 8600], [5, 205])).all()  # Before the crest
    assert links.in_sight(along(site, 270, [12e3], 5)).all()
    assert links.in_range(along(site, 90, [12e3], 5), [PowerBudget()]).all()


def test_a_high_range_is_seen_from_beyond_the_horizon_of_the_sea():
    site = (0, 0, 10)
    links = links_from(site, Ridge(200e3 / M_PER_DEGREE, 5000, cell_m=90))
    slope = (5000 - 10) / 200e3 - 200e3 / (2 * RADIUS_M)
    shadow_m = 10 + slope * 300e3 + 300e3**2 / (2 * RADIUS_M)
    targets = along(site, 90, [300e3, 300e3], [1.02 * shadow_m, 0.98 * shadow_m])
    assert links.in_sight(targets)[:, 0].tolist() == [True, False]


def test_a_target_overhead_is_seen_and_one_on_the_far_side_of_the_earth_is_not():
    links = links_from((10, 20, 420), LevelGround(400))
    targets = np.array([(10, 20, 420), (10, 20, 9000), (-10, -159, 9000), (40, 20, 9000)], float)
    assert links.in_sight(targets)[:, 0].tolist() == [True, True, False, False]
    heard = links.heard(targets, [PowerBudget(1e9, 1e9)])
    assert heard.ravel().tolist() == [True, True, False, False]


def test_in_hills_the_table_agrees_with_marching_along_each_ray(hills):
    links, targets = hills
    expected = []
    for target in targets:
        distances_m, ground_m = profile(links, target)
        ray_m = np.linspace(links.sites[0, 2], target[2], len(distances_m))
        bulge_m = distances_m * distances_m[::-1] / (2 * RADIUS_M)
        expected.append((ground_m + bulge_m <= ray_m).all())
    assert 0.2 < np.mean(expected) < 0.8
    assert np.mean(links.in_sight(targets)[:, 0] == expected) >= 0.99


@pytest.mark.parametrize("frequency_mhz", [150, 9400])
def test_an_emitter_is_heard_where_both_losses_fit_its_budget(hills, frequency_mhz):
    links, targets = hills
    outcomes = []
    for target in targets[:100]:
        distances_m, ground_m = profile(links, target)
        loss_db = twin.diffraction_loss(
            distances_m / 1000,
            ground_m,
            frequency_mhz=frequency_mhz,
            tx_height=links.sites[0, 2] - ground_m[0],
            rx_height=target[2] - ground_m[-1],
        )
        range_m = ranges(links.sites, target)[0]
        budgets = [
            PowerBudget(range_m * 10 ** ((loss_db + spare_db) / 20), frequency_mhz * 1e6)
            for spare_db in (2, -2)
        ]
        outcomes.append(links.heard(target[None], budgets).ravel().tolist())
    assert outcomes.count([True, False]) >= 95


def test_in_clear_sight_the_budget_reaches_as_far_as_the_slant_range():
    links = links_from((0, 0, 3000), LevelGround(1000))
    target = along((0, 0), 0, [3000], 7000)
    heard = links.heard(target, [PowerBudget(5020, 1e9), PowerBudget(4980, 1e9)])
    assert heard.ravel().tolist() == [True, False]


def test_a_ridge_just_under_the_ray_costs_power_though_the_last_crest_is_well_cleared():
    @dataclass(frozen=True)
    class TwoRidges(Ridge):
        def heights_m(self, lat, lon):
            midway = Ridge(self.lon / 2, 0.5 * self.highest_m + 240).heights_m(lat, lon)
            return np.maximum(midway, super().heights_m(lat, lon))

    site = (0, 0, 500)
    links = links_from(site, TwoRidges(20e3 / M_PER_DEGREE, 1000), k_factor=100)
    target = along(site, 90, [20_010], 1020)
    assert links.in_sight(target).all()
    heard = links.heard(target, [PowerBudget(range_m, 3e8) for range_m in (80e3, 24e3)])
    assert heard.ravel().tolist() == [True, False]


def test_synthetic_ground_has_its_relief_and_depends_only_on_its_seed():
    lat, lon = np.meshgrid(np.linspace(46, 48, 600), np.linspace(179, 181, 600))
    heights_m = SyntheticGround(1500, seed=1).heights_m(lat, lon)
    assert 0 <= heights_m.min() < 30
    assert 1400 < heights_m.max() <= 1500
    assert np.abs(np.diff(heights_m)).max() < 400  # No cliff, at 180° or elsewhere
    halved_m = SyntheticGround(750, seed=1).heights_m(lat, lon - 360)
    assert np.abs(halved_m - heights_m / 2).max() < 0.02
    assert np.abs(SyntheticGround(1500, seed=2).heights_m(lat, lon) - heights_m).mean() > 100


def test_a_seed_keeps_its_ground_so_that_stored_runs_replay():
    lat, lon = np.array([[46.5, -33.1, 0.123], [8.25, -70.4, 179.9]])
    heights_m = SyntheticGround(1500, seed=1).heights_m(lat, lon)
    assert heights_m.tolist() == pytest.approx([286.2, 484.4, 298.2], abs=0.1)


def test_agrees_with_gdals_viewshed_on_a_real_tile():
    with real_terrain("viewshed.csv").open(encoding="utf-8") as file:
        rows = [{key: float(cell) for key, cell in row.items()} for row in csv.DictReader(file)]
    sites = list(dict.fromkeys((row["site_lat"], row["site_lon"], row["mast_m"]) for row in rows))
    system = {
        "nodes": len(sites),
        "sites": [{"lat": lat, "lon": lon, "mast": mast} for lat, lon, mast in sites],
        "terrain": {"files": [str(real_terrain("N44W072.hgt"))]},
    }
    loaded = scenario({"system": system, "generate": {}})
    nodes = [sites.index((row["site_lat"], row["site_lon"], row["mast_m"])) for row in rows]
    for height_m in (10, 100, 500, 1500):
        points = [(row["lat"], row["lon"], height_m) for row in rows]
        seen = twin.line_of_sight(loaded, points, above="ground")[np.arange(len(rows)), nodes]
        expected = [height_m >= row["least_height_above_ground_m"] for row in rows]
        assert np.mean(seen == expected) >= 0.985
