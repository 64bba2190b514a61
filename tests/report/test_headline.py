"""Tests that a run's headline claims no more than the whole result bears out."""

import html
import json

import numpy as np
import pytest

import twin
from tests.support.geodesy import STAR, place, system
from tests.support.worlds import SMALL, drive, mhz, parked, scenario
from twin.model.outcome import Failure
from twin.report.text.run_headline import describe_outages, verdict
from twin.world.result import Outage

LISTEN = parked(mhz(1000, 1100))
TRACK = {"id": "t", "goal": 0.5, "emitters": [{"band": [1010, 1020]}]}
ELSEWHERE = {**TRACK, "id": "u", "emitters": [{"band": [5010, 5020]}]}
# These sites are too close together to locate a far target.
HUDDLE = np.array([place(3, bearing, 300) for bearing in (0, 90, 180, 270)])


def headline(planner=LISTEN, **keys):
    return verdict(drive({"plans": 4, "tracks": [TRACK], **keys}, planner)[0])


def flying(range_km, **keys):
    path = [
        [time, *place(range_km, bearing, 9000).tolist()] for time, bearing in ((0, 40), (60, 41))
    ]
    return {**TRACK, "path": path, "height_error": 50, **keys}


def test_every_goal_was_met_if_nothing_speaks_against_it():
    assert headline() == "Every goal was met: Θ is 0."


def test_tracks_that_were_held_are_said_to_be():
    text = headline(system=system(STAR), tracks=[flying(20, accuracy=500)])
    assert text.startswith("Every goal was met: Θ is 0. Tracks were held to their accuracy in 100%")


@pytest.mark.parametrize(
    ("sites", "tracks", "expected"),
    [
        (HUDDLE, [flying(300, accuracy=200)], "track 't' was not held to its accuracy."),
        (HUDDLE, [flying(300)], "track 't' was never located."),
        (
            STAR,
            [flying(900, accuracy=200, goal=0), {**TRACK, "id": "v"}],
            "track 't' was not held to its accuracy.",
        ),
        (
            STAR,
            [flying(20, accuracy=500, emitters=[{"band": [1010, 1020], "on_air": [[2, 8]]}])],
            "track 't' was not held to its accuracy.",
        ),
        (
            STAR,
            [flying(150, accuracy=limit, id=f"a{limit}") for limit in (0.01, 0.02, 9000)],
            "2 of 3 tracks were not held to their accuracy.",
        ),
    ],
)
def test_a_theta_of_0_does_not_hide_tracks_that_were_not_held(sites, tracks, expected):
    assert headline(system=system(sites), tracks=tracks) == f"Θ is 0, but {expected}"


@pytest.mark.parametrize(
    ("tracks", "expected"),
    [
        (
            [{**TRACK, "goal": 0}],
            "Θ is 0 only because no active task had both a goal and a weight.",
        ),
        ([{**TRACK, "appear": 99}], "Θ is 0 only because no active task"),
        ([TRACK, {**ELSEWHERE, "weight": 0}], "Θ is 0, but 1 task of weight 0 fell short."),
        ([TRACK, {**ELSEWHERE, "appear": 99}], "Θ is 0, but 1 task never became active."),
        ([TRACK, {**ELSEWHERE, "weight": 1e-6}], "Θ is 5e-07: <0.1% of the demand"),
    ],
)
def test_goals_that_theta_does_not_show_are_not_called_met(tracks, expected):
    assert headline(tracks=tracks).startswith(expected)


def test_a_partial_run_has_not_met_its_goals_yet():
    simulation = twin.Simulation(scenario({"tracks": [TRACK]}))
    assert verdict(simulation.result()) == "No plan was recorded as finished."
    simulation.step(LISTEN(simulation.request))
    assert verdict(simulation.result()) == "So far, Θ is 0."


def test_lost_plans_and_stand_ins_are_named():
    def planner(request):
        return Failure(1, "crash", "") if request.plan == 1 else twin.StandIn(LISTEN(request))

    assert headline(planner).endswith("The scheduler lost 1 and gave stand-ins for 3 of 4 plans.")


def test_outages_count_once_where_they_overlap_and_end_with_the_run():
    faults = [
        {"node": 2, "from": 1, "until": 3},
        {"node": 2, "receiver": 1, "from": 2, "until": 4},
        {"node": 4, "receiver": 2, "from": 7},
    ]
    result, _ = drive(scenario(SMALL).replace({"faults": faults}), LISTEN)
    assert result.outages == (Outage(2, None, 2, 1), Outage(4, None, 0, 1))
    assert result.receiver_down_share == (2 * 2 + 1 + 1) / (8 * 8)
    assert verdict(result).endswith("2 nodes had outages.")
    assert describe_outages(result.outages) == (
        "node 2 was down for 2 s and partly down for 1 s; node 4 was partly down for 1 s"
    )


def test_the_terminal_the_page_and_a_notebook_say_that_a_track_was_not_held(cli, write, tmp_path):
    world = {
        "plans": 4,
        "system": system(HUDDLE, fix_nodes=3),
        "faults": [{"node": 4, "from": 1, "until": 5}],
        "tracks": [flying(300, accuracy=200, goal=0.1)],
    }
    path = write(json.dumps(world))
    ran = cli("run", path, "--scheduler=greedy", "--in-process", "--out=out", "--report")
    text = ran.out.splitlines()[1]
    assert text == "Θ is 0, but track 't' was not held to its accuracy. 1 node had outages."
    assert "Node 4 was down for 4 s." in ran.out
    assert f"{html.escape(text)}</h1>" in (tmp_path / "out/report.html").read_text()
    notebook = twin.run(path, scheduler="greedy", in_process=True)._repr_html_()
    assert "held to their accuracy in 0% of their steps" in notebook
    assert "1 of the nodes had outages" in notebook
