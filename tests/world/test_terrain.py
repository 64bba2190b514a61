"""Runs worlds with terrain: who is heard, why the others are not, and what the system is told."""

import math
from dataclasses import replace

import numpy as np
import pytest

import twin
from tests.support import geodesy, ridge
from tests.support.tiles import VOID, write_hgt
from tests.support.worlds import drive, mhz, parked, scenario
from twin.hosting.wire import encode_request
from twin.schedulers.shortfall import Shortfall
from twin.schedulers.shortfall.estimate.network_looks import NetworkLooks
from twin.truth.ground_truth import GroundTruth
from twin.truth.task_warnings import find_warnings
from twin.truth.trajectory import Trajectory

LISTEN = parked(mhz(1000, 1100))


@pytest.fixture(scope="module")
def tile(tmp_path_factory):
    return ridge.write_tile(tmp_path_factory.mktemp("tiles"))


def main_causes(result):
    return {
        track.id: max(track.unfixed_steps, key=track.unfixed_steps.get)
        for track in result.tracks
        if not track.observed_steps
    }


def warnings_of(data):
    return list(find_warnings(GroundTruth(scenario(data))))


def test_the_cause_tells_terrain_from_range(tile):
    tracks = [
        ridge.target("before", 10.56, 100),
        ridge.target("behind", 10.7, 100),
        ridge.target("above", 10.7, 3000),
        ridge.target("far", 12.5, 100),
        ridge.target("faint", 10.56, 100, eirp=0),
    ]
    result, _ = drive(ridge.world(tile, *tracks, sensitivity=-90), LISTEN)
    assert main_causes(result) == {"behind": "masked", "far": "unreachable", "faint": "unreachable"}
    assert [row["unfixed_masked"] for row in result.tasks] == [0, 20, 0, 0, 0]
    assert list(result.tasks[0])[-1] == "unfixed_masked"


def test_a_run_without_terrain_has_no_trace_of_it(tile):
    result, _ = drive(ridge.world(tile, ridge.target("behind", 10.7, 100), terrain=None), LISTEN)
    assert result.tracks[0].observed_steps == 20
    assert "unfixed_masked" not in repr(result.tasks)
    assert "terrain" not in repr(result.to_dict())


def test_a_strong_emitter_is_heard_over_the_ridge_if_its_budget_covers_the_loss(tile):
    lon = np.linspace(ridge.SITES[2][1], 10.7, 2000)
    distances_km = (lon - lon[0]) * 111.315
    radio = {"frequency_mhz": 1010, "tx_height": 20, "rx_height": 100}
    loss_db = twin.diffraction_loss(distances_km, ridge.ground_m(lon), **radio)
    loss_db += 32.45 + 20 * math.log10(1010 * distances_km[-1])
    tracks = [
        ridge.target("enough", 10.7, 100, eirp=loss_db - 90 + 0.5),
        ridge.target("short", 10.7, 100, eirp=loss_db - 90 - 0.5),
    ]
    data = ridge.world(tile, *tracks, sensitivity=-90, nodes=1)
    data["system"]["sites"] = data["system"]["sites"][2:3]
    assert main_causes(drive(data, LISTEN)[0]) == {"short": "masked"}


def test_a_hidden_emitter_is_not_discovered(tile):
    data = ridge.world(tile, ridge.target("before", 10.56, 100), ridge.target("behind", 10.7, 100))
    data |= {"discovery": "survey", "plans": 3}
    _, requests = drive(data, LISTEN)
    assert [track.id for track in requests[-1].tracks] == ["before"]


def test_a_truck_on_a_plateau_has_the_horizon_of_its_height_above_it():
    sites = geodesy.STAR * [1, 1, 0] + [0, 0, 1620]
    truck = {"id": "truck", "goal": 0.1, "emitters": [{"band": [1000, 1020]}]}
    truck["path"] = [[0, *geodesy.place(270, 90, 1603).tolist()]]
    data = {"plans": 1, "system": geodesy.system(sites), "tracks": [truck]}
    assert drive(data, LISTEN)[0].tracks[0].observed_steps == 10
    data["system"]["terrain"] = {"elevation": 1600}
    assert main_causes(drive(data, LISTEN)[0]) == {"truck": "unreachable"}


def test_a_target_follows_the_ground_between_the_points_of_its_path(tile):
    crossing = ridge.target("t", 0, 0, path=[[0, 0.5, 10.55, 150], [20, 0.5, 10.65, 150]])
    truth = GroundTruth(scenario(ridge.world(tile, crossing, plans=10)))
    positions = Trajectory(truth, truth.tracks[0]).positions(np.arange(100))
    assert positions[:, 2] == pytest.approx(ridge.ground_m(positions[:, 1]) + 150, abs=0.5)
    assert positions[:, 2].max() > 1100
    assert [site.height for site in truth.system.sites] == [ridge.PLAIN_M + 20] * 4


def test_random_traffic_follows_the_ground_if_asked_to(tile):
    traffic = {"height": 50, "height_above": "ground", "range": "2 km", "speed": 10}
    data = ridge.world(tile) | {"generate": {"tracks": 3, "surveys": 0, "traffic": traffic}}
    data["generate"]["utilization"] = 0.1
    truth = GroundTruth(scenario(data))
    for track in truth.tracks:
        heights_m = Trajectory(truth, track).positions(np.arange(20))[:, 2]
        assert heights_m == pytest.approx(ridge.PLAIN_M + 50)


def test_a_surface_target_is_located_on_the_ground_and_not_at_sea_level(tile):
    on_slope = ridge.target("t", 10.595, 3, lat=0.47, kind="surface")
    result, requests = drive(ridge.world(tile, on_slope, plans=4, timing_noise="3 ns"), LISTEN)
    track = requests[-1].tracks[0]
    assert track.estimate.position[2] == pytest.approx(ridge.ground_m(10.595), abs=20)
    assert track.reach == (True,) * 4
    assert result.position.rmse_m < 20


def test_the_first_fix_of_a_surface_target_is_solved_again_on_the_ground_where_it_lands(tile):
    truck = ridge.target("truck", 10.595, 3, lat=0.47, kind="surface")
    airliner = ridge.target("airliner", 10.5, 5000, lat=0.52)

    def first_fixes(*tracks):
        records = []
        drive(ridge.world(tile, *tracks, plans=2, timing_noise="3 ns"), LISTEN, records)
        fixes = [record.positions.fixes for record in records if hasattr(record, "positions")]
        return [each.geodetic[each.rows == 0] for each in fixes]

    heights_m = first_fixes(truck, airliner)[0][:, 2]
    assert heights_m == pytest.approx(ridge.ground_m(10.595), abs=20)
    beside_truck, alone = first_fixes(airliner, truck), first_fixes(airliner)
    assert np.concatenate(beside_truck) == pytest.approx(np.concatenate(alone))


def test_reach_in_a_request_allows_for_the_terrain_which_the_request_does_not_hold(tile):
    data = ridge.world(tile, ridge.target("t", 10.56, 100, height_error=5), plans=3)
    data["system"] |= {"nodes": 5, "fix_nodes": 4}
    data["system"]["sites"].append({"lat": 0.5, "lon": 10.66, "mast": 20})
    request = drive(data, LISTEN)[1][-1]
    assert request.tracks[0].reach == (True, True, True, True, False)
    sent = encode_request(request).decode()
    assert "terrain" not in sent
    assert ridge.TILE not in sent


def test_the_bound_counts_the_goal_of_a_hidden_target_as_lost(tile):
    data = ridge.world(tile, ridge.target("before", 10.56, 100), ridge.target("behind", 10.7, 100))
    assert twin.bound(scenario(data)) == pytest.approx(0.5)


def test_shortfall_finds_a_target_again_that_has_passed_behind_the_ridge(tile):
    # It is hidden for about 40 s, in which it turns back, so its estimate is of no use.
    path = [[0, 0.5, 10.585, 100], [35, 0.5, 10.64, 100], [70, 0.53, 10.585, 100]]
    hidden = ridge.target("t", 0, 0, path=path, goal=0.2, height_error=30, accuracy=500)
    data = ridge.world(tile, hidden, plans=45, receivers_per_node=1, fix_nodes=3)
    data["surveys"] = [{"id": "s", "goal": 0.9, "band": [2000, 4000]}]
    records = []
    result, _ = drive(data, Shortfall(), records)
    truth = GroundTruth(scenario(data))
    is_in_reach = Trajectory(truth, truth.tracks[0]).reach(np.arange(450)).sum(axis=(1, 2)) >= 3
    hidden_s = 0.2 * np.count_nonzero(~is_in_reach)
    assert hidden_s > 30
    assert result.tracks[0].longest_gap_seconds < hidden_s + 6


def test_shortfall_does_not_believe_an_old_reach_for_ever(tile):
    data = ridge.world(tile, ridge.target("t", 10.56, 100, height_error=5), plans=3)
    request = drive(data, LISTEN)[1][-1]
    unseen = replace(request.tracks[0], reach=(False,) * 4)
    no_looks = replace(request.history.tracks["t"], looks=((),), heard_by=(0,) * 4)
    history = replace(request.history, tracks={"t": no_looks})

    def beliefs(plan):
        later = replace(request, plan=plan, tracks=(unseen,), history=history)
        return NetworkLooks(4).update(later)[0].in_reach

    assert beliefs(plan=2).max() < 0.2
    assert beliefs(plan=20).min() > 0.7


def test_sites_and_paths_under_the_ground_are_warned_of(tile):
    tunnel = ridge.target("tunnel", 0, 0, path=[[0, 0.5, 10.55, 700], [4, 0.5, 10.65, 700]])
    data = ridge.world(tile, tunnel | {"height_above": "sea"}, ridge.target("fine", 10.56, 9))
    data["system"]["fix_nodes"] = 3
    data["system"]["sites"][1] = {"name": "cellar", "lat": 0.58, "lon": 10.45, "height": 30}
    site, path = warnings_of(data)
    assert "system.sites[1]: site 'cellar' is 170 m under the ground, which lies at 200 m" in site
    assert "system.terrain: 1 of the paths run under the ground ('tunnel'), by up to 200 m" in path


def test_the_share_of_the_paths_outside_the_files_is_given(tile):
    leaving = ridge.target("t", 0, 0, path=[[0, 0.5, 10.5, 9000], [40, 0.5, 9.5, 9000]])
    late = ridge.target("late", 10.5, 99, appear=30)
    (warning,) = warnings_of(ridge.world(tile, leaving, late, plans=20))
    assert "40% of the paths, by time, lie outside the elevation files" in warning


def test_a_site_outside_the_files_and_voids_that_were_filled_are_reported(tmp_path):
    heights_m = np.full((1201, 1201), 100)
    heights_m[600, 590:593] = VOID
    data = ridge.world(write_hgt(tmp_path, 0, 10, heights_m), ridge.target("t", 10.5, 3000))
    data["system"]["sites"][0] = {"name": "island", "lat": 0.5, "lon": 9.9, "mast": 20}
    outside, voids = warnings_of(data)
    assert "system.terrain: 1 of the 4 sites lie outside the elevation files ('island')" in outside
    assert "system.terrain.files: Filled 3 voids in N00E010.hgt" in voids


def test_a_clock_error_shifts_every_fix_of_a_run_alike_and_the_tracker_does_not_know():
    def run(seed, timing_bias):
        track = {"id": "t", "goal": 1, "height_error": 1, "emitters": [{"band": [1000, 1020]}]}
        track["path"] = [[0, *geodesy.place(8, 50, 3000).tolist()]]
        system = geodesy.system(timing_noise="1 ns", timing_bias=timing_bias)
        records = []
        data = {"seed": seed, "plans": 1, "system": system, "tracks": [track]}
        result, _ = drive(data, LISTEN, records)
        return result.position, records[-1].positions.fixes.errors

    errors_m = np.array([run(seed, "100 ns")[1] for seed in range(40)])
    assert np.ptp(errors_m, axis=1).max() < 3
    bound_m = geodesy.cramer_rao(geodesy.STAR, geodesy.place(8, 50, 3000), 100, 1)
    assert np.sqrt(np.mean(errors_m**2)) == pytest.approx(bound_m, rel=0.25)
    assert run(1, "100 ns")[0].nees > 100 > run(1, 0)[0].nees
