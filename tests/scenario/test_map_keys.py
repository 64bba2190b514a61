"""The keys for geometry: sites, paths and random traffic."""

from contextlib import nullcontext

import jsonschema
import numpy as np
import pytest
import yaml

import twin
from tests.support.geodesy import horizontal, place, system
from tests.support.worlds import SCENARIOS, scenario
from twin.truth.ground_truth import GroundTruth
from twin.truth.task_warnings import find_warnings

AIR_PICTURE = SCENARIOS / "air_picture.yaml"
PATH = "tracks.approach.path"


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("system.nodes=5", "lists 4, but the system has 5 nodes"),
        ("system.fix_nodes=5", "is more than the 4 nodes"),
        ("system.sites.1.lat=95", "is no latitude"),
        ("system.sites.1.lon=400", "is no longitude"),
        ("system.timing_noise=10", "Give its unit, like 30 ns"),
        ("system.sensitivity=-90 dB", "is not a power"),
        (f"{PATH}=[[5, 50, 15, 0], [4, 50, 15, 0]]", "its time '4' is not after the one before"),
        (f"{PATH}=[[0, 95, 15, 0]]", "is no latitude"),
        (f"{PATH}=[[0, 50, 15]]", "Give [time, latitude, longitude, height]"),
        (f"{PATH}=[]", "one or more"),
        ("tracks.approach.accuracy=-5 m", "is negative"),
        ("tracks.approach.accuracy=5 miles", "is not a length"),
        ("tracks.approach.kind=ship", "'agile' or 'surface'"),
    ],
)
def test_contradictions_are_refused(cli, setting, expected):
    ran = cli("validate", AIR_PICTURE, "--set", setting)
    assert ran.code == 2
    assert expected in " ".join(ran.err.split())


def test_a_bad_point_is_named_with_its_line(cli, write):
    text = (
        AIR_PICTURE.read_text()
        .replace("[[0 s, 50.65", "[\n      [300 s, 50.65")
        .replace("], [200", "],\n      [200")
    )
    line = text[: text.index("[200 s")].count("\n") + 1
    assert f"s.yaml:{line}: tracks[0].path[1]" in cli("validate", write(text)).err


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, None),
        ({"system": system(np.array([place(km, 40, 500) for km in (0, 9, 20, 35)]))}, "collinear"),
        ({PATH: [[0, 15, 50, 9000]]}, "1 of the tracks never reach 3 nodes ('approach')"),
        ({"system.sites": None}, "has no sites, so paths have no effect"),
        ({PATH: None}, "accuracy: has no effect"),
    ],
)
def test_what_is_probably_not_meant_gets_a_warning(changes, expected):
    moves_sites = any(key.startswith("system") for key in changes)
    with pytest.warns(UserWarning, match="the random traffic") if moves_sites else nullcontext():
        warnings = list(find_warnings(GroundTruth(twin.load(AIR_PICTURE, changes))))
    assert any(expected in warning for warning in warnings) if expected else not warnings


def harbour_warnings(added_m):
    """Return the warnings for masts and a ship whose heights are from GNSS, plus `added_m`."""
    masts = np.array([place(4, bearing, added_m - 7, (40.65, -74.05)) for bearing in (0, 120, 240)])
    path = [[0, 40.6, -74.04, added_m - 22]]
    ship = {"id": "ship", "goal": 0.1, "path": path, "emitters": [{"band": [9400, 9420]}]}
    return list(find_warnings(GroundTruth(scenario({"system": system(masts), "tracks": [ship]}))))


def test_heights_above_the_ellipsoid_get_a_warning_whose_advice_works():
    (warning,) = harbour_warnings(0)
    assert "-22 m has no radio horizon" in warning
    assert "geoid from each: where that is -32 m, add 32 m" in warning
    assert not harbour_warnings(32)


def test_lengths_and_powers_take_units():
    changes = {"tracks.approach.accuracy": "0.5 NM", PATH: [["1 min", 50, 15, "1000 ft"]]}
    changes |= {"tracks.approach.emitters.0.eirp": "1 kW", "system.sensitivity": "-120 dBW"}
    loaded = twin.load(AIR_PICTURE, changes)
    (track,) = loaded.tracks
    assert (track.accuracy, track.path) == (926, ((60_000_000, 50, 15, 304.8),))
    assert (track.emitters[0].eirp, loaded.system.sensitivity) == (60, -90)


def test_drawn_traffic_survives_writing_and_the_file_matches_the_json_schema():
    drawn = GroundTruth(twin.load(AIR_PICTURE)).scenario
    assert scenario(drawn.to_yaml()) == drawn
    jsonschema.validate(yaml.safe_load(AIR_PICTURE.read_text()), twin.schema())


def test_traffic_keeps_to_its_kind_and_a_longer_run_begins_with_the_same_paths():
    short, long = (
        GroundTruth(twin.load(AIR_PICTURE, {"plans": plans})).scenario.tracks[1:]
        for plans in (20, 400)
    )
    # The slowest and fastest speed in m/s, the turn in g, and the outer range in km
    limits = {
        "airliner": (200, 250, 0.4, 110),
        "agile": (200, 320, 5, 80),
        "surface": (3, 12, 0.02, 50),
    }
    assert {track.kind for track in long} == set(limits)
    for short_track, track in zip(short, long, strict=True):
        assert short_track.path == track.path[: len(short_track.path)]
        slowest, fastest, turn_g, range_km = limits[track.kind]
        path = np.array(track.path)
        on_ground = path[:, 1:] * (1, 1, 0)
        seconds = np.diff(path[:, 0]) / 1e6
        speeds = horizontal(on_ground[1:], on_ground[:-1]) / seconds
        assert 0.99 * slowest < speeds.min() <= speeds.max() < 1.01 * fastest
        turning_circle = 2 * fastest**2 / (9.81 * turn_g) * 2
        centre = np.broadcast_to(place(0, 0, 0), on_ground.shape)
        assert horizontal(on_ground, centre).max() < 1000 * range_km + turning_circle
