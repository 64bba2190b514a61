"""`twin coverage`: the maps with a site down, large networks, and terrain."""

import json
import signal
import sys

import numpy as np
import pytest

import twin
from tests.support import ridge
from tests.support.geodesy import cramer_rao, place, ranges, system
from tests.support.processes import in_terminal
from tests.support.tiles import VOID, write_geotiff, write_hgt
from twin.geo.links import Links


def scattered(count, seed=1):
    random = np.random.default_rng(seed)
    return place(random.uniform(0, 80, count), random.uniform(0, 360, count), 100)


@pytest.fixture
def on_ridge(write, tmp_path):
    def scenario(**more):
        return write(json.dumps(ridge.world(ridge.write_tile(tmp_path), **more)))

    return scenario


@pytest.mark.parametrize("count, fix_nodes", [(4, None), (5, None), (7, 3), (7, 5)])
def test_each_map_is_the_bound_of_the_nodes_that_are_up_and_hear(write, count, fix_nodes):
    sites = scattered(count)
    scenario = write(json.dumps({"system": system(sites, fix_nodes=fix_nodes)}))
    found = twin.coverage(scenario, height=200, height_error=50, range="60 km", size=7)
    fixes = 0
    for cell in np.ndindex(7, 7):
        target = np.array([found.lat[cell], found.lon[cell], 200])
        hears = ranges(sites, target) <= 4120 * (200**0.5 + 100**0.5)
        assert found.nodes_heard[cell] == hears.sum()
        for down, error_map in enumerate(found.maps, -1):
            is_up = np.arange(count) != down
            if (hears & is_up).sum() < min(fix_nodes or count, is_up.sum()):
                assert np.isnan(error_map.error_m[cell])
            elif (expected := cramer_rao(sites[hears & is_up], target, 10, 50)) < 10_000:
                assert error_map.error_m[cell] == pytest.approx(expected, rel=1e-3)
                fixes += 1
    assert fixes > 30


def test_of_many_sites_the_summary_shows_those_whose_loss_costs_most(cli, write):
    # Only these three hear the far east, so a fix there needs each of them.
    outposts = place(np.array([400, 420, 420]), np.array([90, 88, 92]), 100)
    scenario = write(json.dumps({"system": system(np.r_[scattered(97), outposts], fix_nodes=3)}))
    flags = ["coverage", scenario, "--height", 1000, "--size", 40]
    shown = [line.split()[1] for line in cli(*flags).out.splitlines() if " down " in line]
    assert (len(shown), set(shown[:3])) == (8, {"98", "99", "100"})
    downs = [each["down"] for each in json.loads(cli(*flags, "--json").out)["maps"]]
    assert downs == [None, *(f"node {number}" for number in range(1, 101))]


def test_a_network_that_needs_all_its_nodes_is_told_of_fix_nodes(cli, write):
    flags = ["coverage", write(json.dumps({"system": system(scattered(12))})), "--size", 20]
    assert "fix_nodes=4" in cli(*flags, "--height", 100).out
    assert "fix_nodes=4" not in cli(*flags, "--height", 100, "--set", "system.fix_nodes=4").out


def test_a_ridge_hides_what_is_behind_it(on_ridge):
    found = twin.coverage(on_ridge(), height=100, above="ground", range="25 km", size=30)
    is_before, is_behind = found.lon < 10.59, found.lon > 10.61
    assert (found.nodes_heard[is_before] == 4).all() and not found.nodes_heard[is_behind].any()
    assert (np.isnan(found.maps[0].error_m) == (found.nodes_heard < 4)).all()
    assert found.ground_m == pytest.approx(ridge.ground_m(found.lon), abs=1)
    assert not found.under_ground.any()
    assert found.to_dict()["above"] == "ground"

    sites = np.array([(*site, ridge.PLAIN_M + 20) for site in ridge.SITES])
    target = np.array([found.lat[17, 12], found.lon[17, 12], ridge.PLAIN_M + 100])
    at = twin.coverage_at(on_ridge(), target[:2], height=100, above="ground")
    assert at == pytest.approx(found.maps[0].error_m[17, 12])
    assert at == pytest.approx(cramer_rao(sites, target, 30, 5000), rel=1e-3)


def test_a_strong_emitter_is_heard_over_the_ridge_and_more_so_at_a_low_frequency(on_ridge):
    scenario = on_ridge(sensitivity=-90)

    def is_fixed(**power):
        return twin.coverage_at(scenario, (0.5, 10.7), height=100, above="ground", **power)

    # Each of the two leaves 45 dB over the loss in free space to the farthest site.
    assert is_fixed(eirp=57.3, frequency=100)
    assert not is_fixed(eirp=97.3, frequency=10_000)
    assert not is_fixed()


def test_a_target_under_the_ground_has_no_fix_however_strong(cli, on_ridge):
    scenario = on_ridge(sensitivity=-90)
    power = {"eirp": 150, "frequency": 100}
    found = twin.coverage(scenario, height=500, range="25 km", size=30, **power)
    assert (found.under_ground == (ridge.ground_m(found.lon) > 500)).all()
    assert found.under_ground.any()
    assert (found.nodes_heard == np.where(found.under_ground, 0, 4)).all()
    for error_map in found.maps:
        assert (np.isnan(error_map.error_m) == found.under_ground).all()
    with pytest.warns(UserWarning, match="lies at 1,000 m, so the target is under it"):
        assert twin.coverage_at(scenario, (0.5, 10.6), height=500, **power) is None
    assert "× under the ground" in cli("coverage", scenario, "--height", 500, "--size", 40).out


def test_among_hills_the_map_stays_near_the_sites_and_within_the_files(on_ridge, write):
    found = twin.coverage(on_ridge(), height=9000, size=200)
    assert found.lon.min() == pytest.approx(10, abs=0.003) and found.lon.min() > 10
    synthetic = write(json.dumps(ridge.world("", terrain={"synthetic": {}})))
    assert twin.coverage(synthetic, height=9000, size=2).range_m == pytest.approx(58_850, rel=0.01)


def test_on_a_plateau_the_map_extends_to_the_horizon(write):
    plateau = write(json.dumps(ridge.world("", terrain={"elevation": 1600})))
    found = twin.coverage(plateau, height=900, above="ground", size=40)
    assert found.range_m == pytest.approx(9300 + 4120 * (900**0.5 + 20**0.5), rel=0.01)


def test_it_warns_of_buried_sites_voids_and_the_share_outside_the_files(write, tmp_path):
    heights = np.full((1201, 1201), 200)
    heights[600:602, 600:602] = VOID
    data = ridge.world(write_hgt(tmp_path, 0, 10, heights))
    data["system"]["sites"][0] = {"lat": 0.42, "lon": 10.44, "height": 20}
    with pytest.warns(UserWarning) as caught:
        twin.coverage(write(json.dumps(data)), height=900, range="111 km", size=40)
    buried, outside, voids = (str(warning.message) for warning in caught)
    assert "180 m under the ground" in buried
    assert "75% of the map lies outside" in outside
    assert "4 voids" in voids


@pytest.mark.parametrize(
    "flags, message",
    [
        (["--height", 10, "--above", "floor"], "--above: found 'floor'. Give sea or ground."),
        (["--height", -10, "--above", "ground"], "is under the ground. Give 0 or more."),
        (["--height", 10, "--out", "map.tif"], "needs the 'terrain' extra"),
    ],
)
def test_bad_flags_are_explained(cli, on_ridge, monkeypatch, flags, message):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    ran = cli("coverage", on_ridge(), *flags)
    assert ran.code == 2 and message in ran.err


def test_the_map_never_replaces_an_elevation_file(write, tmp_path):
    tile = write_geotiff(tmp_path / "dem.tif", np.full((100, 100), 200), 10, 1, 0.01)
    with pytest.raises(twin.InputError, match="is an input"):
        twin.coverage(write(json.dumps(ridge.world(tile))), height=900, out=tile)


@pytest.mark.parametrize(
    "change, above, message",
    [
        ({}, "ground", "has no system.terrain"),
        ({"timing_bias": "50 ns"}, "sea", "timing_bias: is left out of the bound"),
    ],
)
def test_it_says_what_it_cannot_allow_for(write, change, above, message):
    scenario = write(json.dumps({"system": system(**change)}))
    with pytest.warns(UserWarning, match=message):
        twin.coverage_at(scenario, (50, 15), height=900, above=above)


def test_only_a_terminal_shows_the_progress(cli, write):
    flags = ["coverage", write(json.dumps({"system": system()})), "--height", 900, "--size", 4]
    assert "4/4 sites" in in_terminal(*flags)
    assert "sites" not in cli(*flags).err


def test_ctrl_c_leaves_the_old_file_and_no_traceback(cli, write, monkeypatch, tmp_path):
    scenario = write(json.dumps({"system": system()}))
    out = write("old", "map.html")
    monkeypatch.setattr(Links, "heard", lambda *_: signal.raise_signal(signal.SIGINT))
    ran = cli("coverage", scenario, "--height", 900, "--out", out)
    assert (ran.code, ran.out, ran.err.strip()) == (130, "", "")
    assert (set(tmp_path.iterdir()), out.read_text()) == ({scenario, out}, "old")
