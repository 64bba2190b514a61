"""Checks what a request tells the scheduler, when, and that it gives away no hidden truth."""

import copy

import pytest
import simpy.rt

from tests.support import geodesy
from tests.support.worlds import SMALL, drive, mhz, parked, scenario
from twin.hosting.wire import RequestDecoder, encode_request
from twin.model.outcome import Outcome
from twin.model.plan import idle_plan
from twin.schedulers.sweep import Sweep
from twin.truth.ground_truth import GroundTruth
from twin.world.world import World

PARKED = parked(mhz(1000, 1100), mhz(2000, 2100))
WITH_DISCOVERY = {
    "plans": 8,
    "discovery": "survey",
    "surveys": [{"id": "s", "goal": 0.5, "band": [1000, 2000]}],
    "tracks": [
        {"id": "seen", "goal": 0.5, "emitters": [{"band": [1010, 1020], "on_air": [[0, 5]]}]}
    ],
}


def test_a_request_has_measurements_through_the_plan_before_the_one_in_flight():
    _, requests = drive(SMALL, PARKED)
    assert [request.history.tracks["t"].observed for request in requests] == [0, 0, 10, 20]
    assert [bool(request.in_flight) for request in requests] == [False, True, True, True]
    assert [bool(request.history.last_plan) for request in requests] == [False, False, True, True]
    survey = requests[3].history.surveys["s"]
    assert (survey.steps, survey.observed) == (20, (20, 0))
    assert survey.edges == (2_000_000_000, 2_100_000_000, 9_000_000_000)
    assert {*map(type, survey.edges + survey.observed)} == {int}


def test_a_change_is_visible_to_a_request_at_the_same_instant_and_not_before():
    def listed(times):
        _, requests = drive(SMALL.replace("id: t,", f"id: t, {times},"), PARKED)
        return [bool(request.tracks) for request in requests]

    assert listed("appear: 2, vanish: 4") == [False, False, True, False]
    assert listed("appear: 2.000001, vanish: 4.000001") == [False, False, False, True]


def test_a_request_says_which_receivers_work_and_what_they_really_heard():
    _, requests = drive(SMALL + "faults: [{node: 2, receiver: 1, from: 1.9, until: 4}]", PARKED)
    assert [request.working[1][0] for request in requests] == [True, True, False, True]
    deaf = [step[1][0] is None for step in requests[2].history.last_plan]
    assert deaf == [False] * 9 + [True]


def test_no_hidden_truth_reaches_a_request():
    """Two worlds that differ only in what no receiver could hear must send the same bytes."""
    other = copy.deepcopy(WITH_DISCOVERY)
    seen = other["tracks"][0]
    seen["vanish"] = 5  # It leaves, where in the first world it only falls silent.
    seen["emitters"][0].pop("on_air")
    seen["emitters"].insert(0, {"band": [50_000, 50_010]})
    other["tracks"].insert(
        0, {"id": "mute", "goal": 1, "emitters": [{"band": [1500, 1510], "on_air": []}]}
    )
    other["arrivals"] = {"rate": 2, "lifetime": 3, "band": [70_000, 80_000], "goal": 0.5}
    other["faults"] = [{"node": 1, "from": 100}]
    other["plans"] = 12

    first, second = ([*map(encode_request, drive(w, Sweep())[1])] for w in (WITH_DISCOVERY, other))
    assert first == second[:8]
    assert b'"seen"' in first[-1]


def test_an_unheard_track_is_dropped_and_found_again():
    world = copy.deepcopy(WITH_DISCOVERY) | {"drop_after": 3}
    world["tracks"][0]["emitters"][0]["on_air"] = [[0, 1], [9, 12]]
    records = []
    _, requests = drive(world, PARKED, records)
    assert [len(request.tracks) for request in requests] == [0, 0, 1, 0, 0, 0, 1, 1]
    events = [(r.time, r.kind) for r in records if getattr(r, "subject", "") == "seen"]
    assert events[1:5] == [
        (0.2, "discovered"),
        (0.2, "first_fix"),
        (4, "dropped"),
        (9.2, "rediscovered"),
    ]


def test_requests_survive_the_wire():
    _, requests = drive(SMALL + "faults: [{node: 2, from: 1, until: 3}]", PARKED)
    decode = RequestDecoder()
    assert [decode(encode_request(request)) for request in requests] == requests


@pytest.mark.parametrize(("keys", "waits"), [({"realtime": True}, True), ({}, False)])
def test_realtime_follows_the_wall_clock_from_the_start_of_the_first_plan(monkeypatch, keys, waits):
    """Each plan lasts 2 s. The first takes 5 s to make, and the others 1 s, which costs no time."""
    passed_s = []
    monkeypatch.setattr(simpy.rt, "monotonic", lambda: sum(passed_s))
    monkeypatch.setattr(simpy.rt, "sleep", lambda seconds: passed_s.append(seconds + 1e-9))
    truth = GroundTruth(scenario(SMALL))
    world = World(truth, **keys)
    for making_s in (5, 1, 1, 1):
        passed_s.append(making_s)
        world.advance(Outcome(idle_plan(truth.system)))
    assert sum(passed_s) == pytest.approx(5 + (4 * 2 if waits else 3))


# Release 0.2.0 gave these seeds, and a random scheduler's baselines rely on them.
@pytest.mark.parametrize(("seed", "own_seed"), [(1, 315923908), (3, 967877892), (4, 307118286)])
def test_a_request_holds_the_plan_in_flight_the_time_allowed_and_a_seed_of_its_own(seed, own_seed):
    world = scenario(SMALL).replace({"scheduler.slowdown": 4, "seed": seed})
    _, requests = drive(world, PARKED)
    assert requests[1].in_flight == requests[2].history.last_plan
    assert {request.deadline for request in requests} == {60 / 4}
    assert {request.seed for request in requests} == {own_seed}


def test_the_looks_at_a_track_that_is_found_again_are_counted_afresh():
    world = copy.deepcopy(WITH_DISCOVERY) | {"drop_after": 1}
    world["tracks"][0]["emitters"][0]["on_air"] = [[0, 0.4], [1.6, 2]]
    history = drive(world, PARKED)[1][2].history.tracks["seen"]
    assert (history.listened, history.heard) == ((2,), (2,))
    assert history.listened_by == history.heard_by == (2,) * 4
    assert history.looks == (((8, True), (9, True)),)


@pytest.mark.parametrize("has_sites", [True, False])
@pytest.mark.parametrize("path", [[[0, 50.1, 15.1, 9000]], None])
def test_an_accuracy_is_told_only_where_there_can_be_a_position(has_sites, path):
    track = WITH_DISCOVERY["tracks"][0] | {"accuracy": 300, "path": path}
    world = {"plans": 1, "system": geodesy.system() if has_sites else {}, "tracks": [track]}
    (told,) = drive(world, PARKED)[1][0].tracks
    assert told.accuracy == (300 if has_sites and path else None)


def test_a_known_track_gains_an_emitter_that_appears_and_loses_one_that_vanishes():
    emitters = "[{band: [1010, 1020], vanish: 3}, {band: [1030, 1040], appear: 1}]"
    _, requests = drive(SMALL.replace("[{band: [1010, 1020]}]", emitters), PARKED)
    lows = [[emitter.band.low // 10**6 for emitter in r.tracks[0].emitters] for r in requests]
    assert lows == [[1010], [1010], [1010, 1030], [1030]]


def test_a_track_is_heard_by_each_node_that_hears_any_of_its_emitters():
    world = SMALL.replace("[{band: [1010, 1020]}]", "[{band: [1010, 1020]}, {band: [2010, 2020]}]")
    step = [[None, None], [mhz(1000, 1100), None], [mhz(2000, 2100), None], [None, None]]
    history = drive(world, lambda request: [step] * 10)[1][2].history.tracks["t"]
    assert history.listened_by == history.heard_by == (0, 10, 10, 0)
