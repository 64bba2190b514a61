"""Tests what follows the reading of any position log: its heights, kinds and signs of a misread."""

import json

import numpy as np
import pytest

from tests.support.files import lives
from tests.support.geodesy import system
from tests.support.logs import NOON, heights, north, rows


def climb(heights_m, speed_m_per_s=60, interval_s=10):
    """Return a log of a target that heads north at these heights."""
    times = [interval_s * i for i in range(len(heights_m))]
    points = [(t, north(speed_m_per_s * t), 15, h) for t, h in zip(times, heights_m, strict=True)]
    return rows("time,lat,lon,alt_m", points)


def trace(heights_ft, icao="a", flags=None, interval_s=20):
    points = [
        [interval_s * i, north(70 * interval_s * i), 15, height, 140, 0, flags[i] if flags else 0]
        for i, height in enumerate(heights_ft)
    ]
    return {"icao": icao, "timestamp": NOON, "trace": points}


@pytest.mark.parametrize(
    ("reported", "lines"),
    [
        ([900, 900, 900, 11000, 900, 900, 900], [5]),
        ([11000, 900, 900, 900, 900], [2]),
        ([900, 11000, 900, 900, 900], [3]),
        ([900, 900, 900, 900, 100], [6]),
        ([900, 900, 2000, 2000, 900, 900], [4, 5]),
        ([900, 900, 5000, 900, 5000, 900, 900], [4, 6]),
        ([0, 0, 0, 0, 0, 900, 900, 0], [2, 3, 4, 5, 6, 9]),
    ],
)
def test_spikes_and_false_zeros_are_mended_and_reported(log, reported, lines):
    scenario, account = log(climb(reported))
    assert set(heights(scenario)) == {900}
    assert lives(scenario) == [(0, 10 * (len(reported) - 1))]
    assert "whose point was kept: " + ", ".join(f"line {n}" for n in lines) in account
    assert "Warning" not in account


@pytest.mark.parametrize("reported", [[0, 0, 60, 120, 60, 0], [0, 800, 1600, 2400, 1600, 800]])
def test_a_real_climb_is_kept_however_steep(log, reported):
    scenario, account = log(climb(reported))
    assert (min(heights(scenario)), max(heights(scenario))) == (0, max(reported))
    assert "Skipped" not in account


def test_an_aircraft_does_not_drop_to_zero_when_it_lands(log):
    points = [
        (30 * i, "abc123", north(1800 * i), 15, h) for i, h in enumerate([600, 500, 400, 0, 0])
    ]
    assert min(heights(log(rows("t,icao24,lat,lon,alt_m", points))[0])) == 400


def test_each_airfield_has_its_own_height(log):
    feet = ["ground", "ground", 5000, *range(5000, 400, -250), "ground"]
    found = heights(log(json.dumps(trace(feet)))[0])
    assert (found[0], found[-1]) == (1524, 152.4)


def test_an_aircraft_that_only_taxis_is_as_high_as_one_that_lands_beside_it(log):
    traces = [trace([5200, 5000, "ground"]), trace(["ground"], icao="b")]
    scenario, _ = log("\n".join(map(json.dumps, traces)))
    assert heights(scenario, 1) == [1524]


@pytest.mark.parametrize("flags", [[0, 0, 8, 0, 0], [9, 0, 0, 12, 8]])
def test_a_geometric_height_in_a_trace_is_shifted_to_the_barometric_ones(log, flags):
    feet = [10_900 if flag else 10_000 for flag in flags]
    scenario, account = log(json.dumps(trace(feet, flags=flags)))
    assert set(heights(scenario)) == {3048}
    assert "Skipped" not in account


def test_repeats_at_the_end_of_a_flight_are_stale(log):
    points = [(t, north(230 * min(t, 20)), 15, 9000) for t in range(0, 100, 10)]
    assert lives(log(rows("time,lat,lon,alt_m", points))[0]) == [(0, 20)]


def test_a_point_from_a_clock_that_was_not_set_is_skipped(log):
    points = [(f"{year}-01-01T00:00:0{s}", 50, 15) for s, year in enumerate([1980, 2026, 2026])]
    scenario, account = log(rows("time,lat,lon", points))
    assert lives(scenario) == [(0, 1)]
    assert "5 years from most others: line 2" in account


NOISE = np.random.default_rng(1).normal(0, 10, 600)
TOP = round(max(site["height"] for site in system()["sites"]))


def typed(target_type, height_m):
    points = [(t, north(15 * t), 15, height_m, target_type) for t in (0, 60)]
    return rows("t,lat,lon,alt_m,type", points)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        pytest.param(climb([40, 100, 160, 160, 160, 100, 40], 6, 15), "airliner", id="drone"),
        pytest.param(climb([9000]), "airliner", id="one report from on high"),
        pytest.param(climb(range(2500, 2400, -10), 28), "airliner", id="glider"),
        pytest.param(climb(range(200, 900, 50), 3), "airliner", id="balloon"),
        pytest.param(climb([TOP + 60] * 8, 8), "airliner", id="level drone"),
        pytest.param(climb([TOP + 400] * 8, 0), "airliner", id="hovering drone"),
        pytest.param(typed("Quadcopter", 50), "airliner", id="low drone, by its type"),
        pytest.param(typed("truck", TOP + 400), "surface", id="truck above the sites"),
        pytest.param(climb([TOP] * 8, 25), "surface", id="car on the sites' plateau"),
        pytest.param(climb(range(TOP + 40, TOP + 80, 2), 25), "surface", id="car above the sites"),
        pytest.param(climb(range(100, 400, 15), 25), "surface", id="car on a hill"),
        pytest.param(climb(range(2000, 2200, 2), 1), "surface", id="walker on a mountain"),
        pytest.param(climb(NOISE.round(), 2, 1), "surface", id="boat with a noisy receiver"),
    ],
)
def test_what_flies_is_not_a_surface_target(log, content, kind):
    assert log(content)[0].tracks[0].kind == kind


@pytest.mark.parametrize(
    ("header", "cells"),
    [("agl_m", (40, 0)), ("Relative altitude (ft)", (130, 6)), ("type", ("Multirotor", "bus"))],
)
def test_a_column_tells_a_low_level_drone_from_a_vehicle(log, header, cells):
    points = [(t, n, north(5 * t), 15, 60, cells[n]) for t in range(0, 200, 20) for n in (0, 1)]
    scenario, _ = log(rows(f"t,target,lat,lon,alt_m,{header}", points))
    assert [track.kind for track in scenario.tracks] == ["airliner", "surface"]


def test_a_low_level_target_of_no_known_type_is_asked_about(log):
    content = climb([60] * 8, 5)
    assert "may be a drone. Say which with --motion surface" in log(content)[1]
    for kind in ("surface", "airliner"):
        scenario, account = log(content, "--motion", kind)
        assert (scenario.tracks[0].kind, "Warning" in account) == (kind, False)
    for plain in (typed("car", 60), climb([8] * 8, 5), climb(range(60, 100, 5), 15)):
        assert "Warning" not in log(plain)[1]


@pytest.mark.parametrize(("mmsi", "speed_m_per_s"), [(111232501, 10), (232000002, 85)])
def test_an_aircraft_in_ais_keeps_its_points_and_flies(log, mmsi, speed_m_per_s):
    ship = [(t, 232000001, north(6 * t), 15) for t in range(0, 90, 30)]
    aircraft = [(t, mmsi, north(speed_m_per_s * t), 15.1) for t in range(0, 180, 30)]
    scenario, _ = log(rows("t,mmsi,lat,lon", ship + aircraft))
    assert [(t.kind, t.path[0][3]) for t in scenario.tracks] == [("surface", 0), ("airliner", 300)]
    assert lives(scenario) == [(0, 60), (0, 150)]


@pytest.mark.parametrize(
    ("content", "sign"),
    [
        (climb([9000] * 6, 5000), "impossibly fast"),
        (climb([3000] * 5 + [9800] * 5), "The height jumps"),
        (climb([35_000] * 3, 230), "over 20 km"),
        (climb([35] * 3, 230), "does not suit the speed"),
        (climb([12_400] * 3, 8), "does not suit the speed"),
        (climb([900] * 3, 0.01, 9999), "over 30 min apart"),
        (rows("date,lat,lon", [("2026-03-01", north(m), 15) for m in (0, 50, 99)]), "same time"),
        ("t,lat_deg,rest,lon_deg\n0,50,3.5,15\n9,50,3.6,15", "whole degrees"),
        ("mmsi,timestamp,lat,lon\n1,50,50.1,15\n1,10,50.101,15", "second of the minute"),
        (climb([900] * 3).replace(",15,", ",-15,"), "below the horizon of every site"),
    ],
)
def test_signs_of_a_misread_are_warned_of(log, content, sign):
    _, account = log(content)
    assert account.count("Warning:") == 1
    assert sign in account.partition("Warning:")[2]
