"""Schedulers where a fix needs only some of the nodes, or where the nodes have positions."""

import pytest

import twin
from tests.support.geodesy import place, system
from tests.support.worlds import SCENARIOS, drive, scenario
from twin.schedulers.genetic import Genetic
from twin.schedulers.greedy import Greedy
from twin.schedulers.resourcetune import ResourceTune
from twin.schedulers.shortfall import Shortfall
from twin.schedulers.sweep import Sweep

SCHEDULERS = [ResourceTune, Shortfall, Greedy, Sweep, lambda: Genetic(generations=8, population=30)]
LONG_DEADLINE = {"scheduler": {"deadline": 600}}
BUSY_SURVEYS = [{"id": "s", "goal": 0.9, "band": [2000, 6000]}]


def track(name, low, goal, *path, **more):
    points = [[time, *position.tolist()] for time, position in path] or None
    return {
        "id": name,
        "goal": goal,
        "path": points,
        "emitters": [{"band": [low, low + 10]}],
        **more,
    }


def steps_with_a_fix_attempt(requests, megahertz):
    """Return the steps in which three or more nodes listened to this frequency."""
    hertz = megahertz * 1e6
    return [
        10 * (request.plan - 1) + number
        for request in requests[1:]
        for number, step in enumerate(request.in_flight)
        if sum(any(b.low <= hertz <= b.high for cell in node for b in cell or ()) for node in step)
        > 2
    ]


@pytest.mark.parametrize("make", SCHEDULERS)
@pytest.mark.parametrize("hardware", [{}, system()], ids=["without sites", "with sites"])
def test_every_scheduler_goes_on_fixing_while_enough_nodes_work(make, hardware):
    world = LONG_DEADLINE | {
        "plans": 6,
        "system": hardware | {"fix_nodes": 3},
        "faults": [{"node": 1}],
        "tracks": [track(n, 1000 * n, 0.3) for n in (8, 9)],
        "surveys": [{"id": "s", "goal": 0.1, "band": [2000, 3000]}],
    }
    assert min(served.share_of_goal for served in drive(world, make())[0].tracks) > 0.8


def test_without_sites_a_fix_takes_only_the_nodes_that_it_needs():
    tracks = [track(n, 1000 * n, 1) for n in range(1, 6)]
    world = LONG_DEADLINE | {"plans": 3, "system": {"fix_nodes": 2}, "tracks": tracks}
    assert drive(world, Shortfall())[0].theta == pytest.approx(1)
    assert twin.bound(scenario(world)) == pytest.approx(1)


def test_shortfall_looks_again_as_the_predicted_error_nears_the_accuracy():
    def run(accuracy):
        path = (0, place(50, 0, 9000)), (80, place(60, 15, 9000))
        target = track("t", 9000, 0.005, *path, accuracy=accuracy, height_error=100)
        world = LONG_DEADLINE | {
            "plans": 40,
            "system": system(),
            "tracks": [target],
            "surveys": BUSY_SURVEYS,
        }
        return drive(world, Shortfall())[0].tracks[0]

    none, loose, tight = map(run, (None, 1000, 150))
    assert none.observed_steps < loose.observed_steps < tight.observed_steps / 2 < 40
    assert min(loose.held_share, tight.held_share) > 0.9


@pytest.mark.parametrize("km", [125, 600], ids=["two nodes hear it", "none does"])
def test_shortfall_spends_next_to_nothing_on_a_target_that_has_left_the_nodes_reach(km):
    path = (0, place(40, 60, 100)), (20, place(40, 60, 100)), (21, place(km, 60, 100))
    target = track("t", 9000, 0.2, *path, accuracy=300, height_error=20)
    world = LONG_DEADLINE | {
        "plans": 100,
        "system": system(),
        "tracks": [target],
        "surveys": BUSY_SURVEYS,
    }
    result, requests = drive(world, Shortfall())
    assert result.tracks[0].unfixed_steps["unreachable"] > 850
    assert sum(step > 300 for step in steps_with_a_fix_attempt(requests, 9005)) < 20


def test_shortfall_stops_soon_where_the_track_itself_crosses_the_horizon():
    path = (0, place(80, 90, 100)), (200, place(140, 90, 100))
    target = track("t", 9000, 0.2, *path, accuracy=2000, height_error=1)
    world = LONG_DEADLINE | {
        "plans": 60,
        "system": system(),
        "tracks": [target],
        "surveys": BUSY_SURVEYS,
    }
    result, requests = drive(world, Shortfall())
    reachable_steps = 600 - result.tracks[0].unfixed_steps["unreachable"]
    assert 0 < reachable_steps < 400
    attempts = steps_with_a_fix_attempt(requests, 9005)
    # It cannot know that the target will not come back, so it still probes now and then.
    later_steps = 600 - (reachable_steps + 100)
    assert sum(step > 600 - later_steps for step in attempts) <= 0.2 * later_steps / 4


def test_shortfall_holds_a_small_air_picture_better_than_resourcetune():
    changes = {"plans": 25, "seed": 9, "system.receivers_per_node": 1, "generate.tracks": 30}
    changes |= {
        "surveys": [{"id": "s", "goal": 0.3, "band": [8000, 11_000]}],
        "scheduler.deadline": 600,
    }
    world = twin.load(SCENARIOS / "air_picture.yaml", changes)
    ours, theirs = (drive(world, make())[0].position for make in (Shortfall, ResourceTune))
    assert ours.outside_share < 0.8 * theirs.outside_share
