"""Checks that each warning about a scenario is given exactly when it is due, and says where."""

import numpy as np
import pytest

import twin
from tests.support import geodesy
from tests.support.worlds import scenario
from twin.truth.ground_truth import GroundTruth
from twin.truth.task_warnings import find_warnings

NARROW = {"band": [140, 150]}
TOO_WIDE = {"band": [1000, 2000]}
ARRIVALS = {"rate": 1, "lifetime": 2, "band": [1000, 5000], "goal": 0.9}
NEAR = [[0, *geodesy.place(30, 0, 9000).tolist()]]
FAR = [[0, *geodesy.place(900, 0, 9000).tolist()]]


def track(*emitters, **keys):
    return {"id": "t", "goal": 0.5, "emitters": list(emitters or [NARROW]), **keys}


def survey(low, high, **keys):
    return {"id": "s", "goal": 0.5, "band": [low, high], **keys}


def warnings_of(**sections):
    """Return the warnings about a run of 4 s in 20 steps, by default of one harmless track."""
    world = {"plans": 2, "system": {"tuning_range": [100, 9000]}, "tracks": [track()]} | sections
    return list(find_warnings(GroundTruth(scenario(world))))


def assert_warns(warnings, *parts):
    """Assert that there is one warning that has all the parts, or none if there are no parts."""
    assert len(warnings) == bool(parts), warnings
    assert all(part in warnings[0] for part in parts), warnings


def on_air(*spans):
    return NARROW | {"on_air": list(spans)}


@pytest.mark.parametrize(
    ("written", "problem"),
    [
        (track(appear=3.9), None),
        (track(appear=4), "appears after the run has ended"),
        (track(TOO_WIDE), "no shape holds"),
        (track(NARROW | {"max_bandwidth": 9}), "no shape holds"),
        (track(TOO_WIDE, NARROW), None),
        (track(TOO_WIDE, NARROW | {"detection": 0}), "its detection is 0"),
        (track(TOO_WIDE, on_air([5, 6])), "never on air"),
        (track(on_air([1, 3])), None),
        (track(on_air([1, 2.8])), "on air in only 0.45 of its steps"),
        (track(on_air([1, 2], [3, 3.4]), on_air([1.6, 2.4])), "on air in only 0.45 of"),
        (track(TOO_WIDE, on_air([0, 1], [3, 3.2])), "on air in only 0.3 of"),
    ],
)
def test_a_track_whose_goal_cannot_be_met(written, problem):
    warnings = warnings_of(tracks=[track(id="fine"), written])
    assert_warns(warnings, *(("tracks[1]: track 't'", problem) if problem else ()))


@pytest.mark.parametrize(
    ("written", "problem"),
    [
        (survey(100, 9000), None),
        (survey(100, 200, appear=4), "appears after the run has ended"),
        (survey(70, 9020), "has 50 MHz outside the tuning range"),
        (survey(99.999999, 200), "has 1 Hz outside"),
        (survey(10, 10.000002), "has 2 Hz outside"),
    ],
)
def test_a_survey_whose_goal_cannot_be_met(written, problem):
    warnings = warnings_of(surveys=[written])
    assert_warns(warnings, *(("surveys[0]: survey 's'", problem) if problem else ()))


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ({}, None),
        ({"goal": 1}, None),
        ({"width": 500}, "arrivals: no shape can observe {0} of the {0} arrivals"),
        (
            {"on_air": [[0, 1e-6]]},
            "arrivals: {0} of the {0} arrivals have a goal above",
        ),
    ],
)
def test_arrivals_whose_goals_cannot_be_met_are_counted(keys, problem):
    world = {"tracks": [track()], "plans": 3, "arrivals": ARRIVALS | keys}
    truth = GroundTruth(scenario(world))
    assert all(len(truth.active_steps(each)) > 1 for each in truth.tracks)
    count = len(truth.tracks) - 1
    assert_warns(warnings_of(**world), *([problem.format(count)] if problem else ()))


@pytest.mark.parametrize(
    ("sections", "parts"),
    [
        ({"discovery": "survey"}, ["discovery: ", "no survey"]),
        ({"discovery": "survey", "surveys": [survey(100, 200)]}, []),
        ({"tracks": [track(path=NEAR)]}, ["system: has no sites"]),
        ({"arrivals": ARRIVALS | {"traffic": {"kind": "agile"}}}, ["system: has no sites"]),
        ({"tracks": [track(accuracy=100)]}, ["tracks[0].accuracy: has no effect"]),
    ],
)
def test_a_key_that_lacks_what_it_needs(sections, parts):
    assert_warns(warnings_of(**sections), *parts)


@pytest.mark.parametrize(
    ("sites", "problem"),
    [
        (geodesy.STAR[:2], "a position takes 3 sites"),
        (geodesy.STAR[:3], None),
        (np.array([geodesy.place(km, 40, 500) for km in (0, 9, 20)]), "the sites are collinear"),
    ],
)
def test_sites_that_cannot_give_a_position(sites, problem):
    warnings = warnings_of(system=geodesy.system(sites))
    assert_warns(warnings, *([f"system.sites: {problem}"] if problem else ()))


@pytest.mark.parametrize(
    ("ids", "named"), [("abc", "'a', 'b', 'c')"), ("abcd", "'a', 'b', 'c', …)")]
)
def test_tracks_that_stay_out_of_reach_are_counted_and_the_first_three_named(ids, named):
    passing = track(path=[FAR[0], [3.3, *FAR[0][1:]], [3.5, *NEAR[0][1:]], [3.7, *FAR[0][1:]]])
    tracks = [passing, *(track(id=name, path=FAR) for name in ids)]
    warnings = warnings_of(system=geodesy.system(fix_nodes=4), tracks=tracks)
    assert_warns(warnings, f"{len(ids)} of the tracks never reach 4 nodes ({named}")


def test_a_track_that_appears_too_late_is_not_said_to_be_out_of_reach():
    warnings = warnings_of(system=geodesy.system(), tracks=[track(path=FAR, appear=9)])
    assert_warns(warnings, "appears after")


def test_a_warning_names_the_file_and_the_line(write):
    path = write(
        "plans: 1\ndiscovery: survey\ntracks:\n- {id: t, goal: 1, emitters: [{band: [1, 900]}]}"
    )
    about_track, about_discovery = find_warnings(GroundTruth(twin.load(path)))
    assert "s.yaml:4: tracks[0]: " in about_track
    assert "s.yaml:2: discovery: " in about_discovery


def test_reach_is_judged_node_by_node_however_long_the_run():
    """From 300 m, the target is in sight of the four near sites, but never of the fifth."""
    sites = np.array([*geodesy.STAR, geodesy.place(400, 90, 300)])
    low = track(path=[[0, *geodesy.place(10, 60, 300).tolist()]])
    for plans in (2, 300):
        warnings = warnings_of(plans=plans, system=geodesy.system(sites, fix_nodes=5), tracks=[low])
        assert_warns(warnings, "never reach 5 nodes")


def test_a_band_with_a_unit_on_one_edge_only_is_warned_of_where_it_stands():
    warnings = warnings_of(system={}, surveys=[survey(2, "3 GHz")])
    assert_warns(warnings, "surveys[0].band")


@pytest.mark.parametrize(("path_m", "site_m"), [(-30, 5), (5, -30), (0, 0)])
def test_a_height_below_sea_level_is_named_as_a_reason_for_being_out_of_reach(path_m, site_m):
    sites = np.array([geodesy.place(9, bearing, site_m) for bearing in (0, 120, 240)])
    far = track(path=[[0, *geodesy.place(900, 0, path_m).tolist()]])
    (warning,) = warnings_of(system=geodesy.system(sites), tracks=[far])
    assert "never reach 3 nodes" in warning
    assert "Check the heights and powers" in warning
    assert ("has no radio horizon" in warning) == ("one of -30 m" in warning) == (path_m != 0)
