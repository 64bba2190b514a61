"""Checks why tracks are said to be outside their accuracy, in worlds where one cause is plain."""

import csv
import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import twin
from tests.support import geodesy, ridge
from tests.support.strategies import worlds, worlds_with_plans
from tests.support.worlds import ROOT, drive, mhz, parked
from tests.world.test_two_solutions import GHOST, TRUE, Fix, solutions_of
from twin.geo import tdoa
from twin.model.outcome import Failure
from twin.report.folders.stored_run import StoredRun
from twin.report.text.cause_wording import OUTSIDE_MEANINGS
from twin.world.positions.outside import gaps
from twin.world.records import ExecutedPlan
from twin.world.result import OUTSIDE_CAUSES

LISTEN = parked(mhz(100, 200))
IDLE = parked()
PLANS = 30  # of 2 s and 10 steps each


def point(seconds, east_km, north_km, height=9000):
    bearing = np.degrees(np.arctan2(east_km, north_km))
    return [seconds, *geodesy.place(np.hypot(east_km, north_km), bearing, height).tolist()]


STRAIGHT = [point(0, -6, 4), point(60, 6, 4)]
CORNER = [point(0, -6, 4), point(30, 0, 4), point(60, 0, -2)]
CIRCLING = [point(t, 3 * np.cos(t / 15), 3 * np.sin(t / 15)) for t in range(61)]
ON_A_LINE = np.array([geodesy.place(km, 90, 400) for km in (-20, 0, 20)])


def world(path=STRAIGHT, emitter=(), faults=(), sites=geodesy.STAR, system=(), **track):
    emitters = [{"band": [110, 115], **dict(emitter)}]
    track = {"id": "t", "goal": 1, "accuracy": 100, "height_error": 30, "path": path} | track
    return {
        "plans": PLANS,
        "system": geodesy.system(sites, **dict(system)),
        "faults": list(faults),
        "tracks": [track | {"emitters": emitters}],
    }


def in_plans(numbers):
    return lambda request: (LISTEN if request.plan in numbers else IDLE)(request)


def every(steps):
    """Return a planner that listens in one of so many steps."""

    def plan(request):
        pairs = enumerate(zip(LISTEN(request), IDLE(request), strict=True), 10 * request.plan)
        return [idle if step % steps else listen for step, (listen, idle) in pairs]

    return plan


def by_step(records, steps_per_plan, track_id):
    """Return a track's cause in each step of the run, from the changes that the plans record."""
    causes = [None]
    for plan in records:
        if isinstance(plan, ExecutedPlan):
            changes = dict(plan.outside.get(track_id, ()))
            for step in range(steps_per_plan):
                assert changes.get(step, "") != causes[-1]
                causes.append(changes.get(step, causes[-1]))
    return causes[1:]


def causes_in(source, planner=LISTEN):
    records = []
    drive(source, planner, records)
    return by_step(records, 10, "t")


def crashing(request):
    return LISTEN(request) if request.plan < 5 else Failure(request.plan, "crash", "")


def down(*nodes):
    return [{"node": node, "from": 10} for node in nodes]


# The fourth site alone stands off the line of the others, along which the target flies.
LINE_AND_ONE = np.array([*ON_A_LINE, geodesy.place(25, 30, 400)])
ALONG_THE_LINE = [point(0, 30, 3, 1000), point(60, 36, 3, 1000)]
THREE = {"fix_nodes": 3}
TWO = {"fix_nodes": 2}
BEYOND_THE_HORIZON = [point(0, 300, 0, 100)]
FAR = [point(0, 250, 0), point(60, 250, 12)]

CASES = {
    "never looked at": ("not_looked_at", world(), IDLE),
    "given up after one fix": ("not_looked_at", world(), every(1000)),
    "plans are lost": (
        "not_looked_at",
        world(CIRCLING, accuracy=30) | {"scheduler": {"on_miss": "idle"}},
        crashing,
    ),
    "never discovered": ("not_looked_at", world() | {"discovery": "survey"}, IDLE),
    "every flash is missed": (
        "not_looked_at",
        world(emitter={"on_air": [[t, t + 0.1] for t in (0, 0.4, 1, 2, *range(3, 60, 2))]}),
        IDLE,
    ),
    "falls silent": ("silent", world(CIRCLING, emitter={"on_air": [[0, 10]]}), LISTEN),
    "falls silent between looks": (
        "silent",
        world(CIRCLING, emitter={"on_air": [[0, 10.9]]}),
        every(5),
    ),
    "beyond the horizon": ("masked", world(BEYOND_THE_HORIZON), LISTEN),
    "too weak": ("masked", world(emitter={"eirp": -40}, system={"sensitivity": -90}), LISTEN),
    "only two nodes in reach": (
        "masked",
        world([point(0, 75, -43, 10)], system=TWO),
        LISTEN,
    ),
    "a node is down": ("too_few_nodes", world(CIRCLING, faults=down(1)), LISTEN),
    "a node is down, so nobody looks": (
        "too_few_nodes",
        world(CIRCLING, faults=down(1)),
        in_plans(range(5)),
    ),
    "two nodes fix but cannot locate": (
        "too_few_nodes",
        world(CIRCLING, faults=down(1, 2), system=TWO),
        every(5),
    ),
    "there are only two nodes": ("too_few_nodes", world(sites=geodesy.STAR[:2]), LISTEN),
    "detections are missed": ("too_few_nodes", world(emitter={"detection": 0.01}), LISTEN),
    "far from the sites": ("poor_geometry", world(FAR, accuracy=30), LISTEN),
    "far, and fixed now and then": ("poor_geometry", world(FAR, accuracy=30), every(10)),
    "fixes are dropped": ("poor_geometry", world(FAR, system={"timing_noise": "3 us"}), every(5)),
    "the survivors are on a line": (
        "poor_geometry",
        world(ALONG_THE_LINE, faults=down(4), sites=LINE_AND_ONE, system=THREE),
        LISTEN,
    ),
    "timing noise": ("poor_geometry", world(accuracy=1), LISTEN),
    "clock errors": ("poor_geometry", world(accuracy=10, system={"timing_bias": "300 ns"}), LISTEN),
    "mirrored in the sites' line": ("ambiguous", world(sites=ON_A_LINE), every(5)),
    "turns between fixes": ("turn", world(CORNER), every(10)),
    "lags in a turn": (
        "turn",
        world(CORNER, accuracy=30, system={"timing_noise": "30 ns"}),
        LISTEN,
    ),
    "stops": ("turn", world(CORNER[:2]), every(10)),
}


@pytest.mark.parametrize("name", CASES)
def test_the_plain_cause_is_found(name):
    cause, source, planner = CASES[name]
    counts = Counter(filter(None, causes_in(source, planner)[20:]))  # after the track's start
    assert counts[cause] >= max(3, 0.9 * counts.total()), counts


def test_a_target_behind_a_ridge_is_masked(tmp_path):
    hidden = ridge.target("t", 10.7, 100, accuracy=500)
    result, _ = drive(ridge.world(ridge.write_tile(tmp_path), hidden), parked(mhz(1000, 1100)))
    assert +Counter(result.position.outside_steps) == {"masked": 20}


def test_a_straight_flight_is_held_where_a_turn_is_not():
    assert not any(causes_in(world(), every(10))[20:])
    turning = causes_in(world(CORNER), every(10))
    assert not any(turning[20:150])
    assert turning[155] == "turn"


@pytest.mark.parametrize("appear", [0, 3.1])
@pytest.mark.parametrize("steps", [3, 16])
def test_the_start_of_a_path_is_no_turn(appear, steps):
    path = [point(appear, -6, 4), point(60, 6, 4)]
    causes = causes_in(world(path, accuracy=50, appear=appear) | {"plans": 5}, every(steps))
    assert set(causes) == {None, "not_looked_at"}


def test_a_turn_is_no_excuse_for_a_long_neglect():
    causes = causes_in(world(CORNER), in_plans(range(15)))
    assert [causes[160], causes[250]] == ["turn", "not_looked_at"]


def test_the_cause_moves_on_when_the_emitter_is_back_and_nobody_looks():
    source = world(CIRCLING, emitter={"on_air": [[0, 10], [40, 60]]})
    causes = causes_in(source, in_plans(range(5)))
    assert set(causes[100:200]) == {"silent"}
    assert set(causes[200:]) == {"not_looked_at"}


def test_a_track_that_follows_a_ghost_is_ambiguous(monkeypatch):
    on_ghost = Fix(GHOST, TRUE)
    fixes = iter([Fix(GHOST)] + [on_ghost] * 9)
    monkeypatch.setattr(tdoa, "solve", lambda *_, **__: solutions_of(list(fixes)))
    source = world([[0, *TRUE.tolist()]]) | {"plans": 1}
    assert causes_in(source) == ["ambiguous"] * 10


def test_a_track_that_leaves_has_no_cause_from_then_on():
    causes = causes_in(world(appear=1, vanish=4), IDLE)
    assert causes == [None] * 5 + ["not_looked_at"] * 15 + [None] * 280


def test_there_are_no_counts_where_no_accuracy_applies():
    result, _ = drive(world(accuracy=None) | {"plans": 1}, LISTEN)
    assert result.position.outside_steps is result.tracks[0].outside_steps is None
    assert result.tasks[0]["outside_turn"] is None
    stored = StoredRun(ROOT / "tests/data/release-0.2.0/run").result
    assert {track.outside_steps for track in stored.tracks} == {None}


def test_every_cause_has_a_meaning_and_a_number():
    assert tuple(OUTSIDE_MEANINGS) == OUTSIDE_CAUSES
    assert [getattr(gaps, cause.upper()) for cause in OUTSIDE_CAUSES] == list(range(7))


@st.composite
def worlds_with_accuracies(draw):
    source = draw(worlds(least_nodes=2, most_nodes=4, most_plans=6))
    source["system"] |= geodesy.system(geodesy.STAR[: source["system"]["nodes"]])
    for track in source["tracks"]:
        track.setdefault("path", [point(0, 5, 5), point(3, 5.3, 5), point(4, 5.3, 5.2)])
        track["accuracy"] = draw(st.sampled_from([None, 3, 50, 5000]))
    return source


@given(worlds_with_plans((worlds_with_accuracies,)))
def test_the_counts_sum_to_the_steps_outside_accuracy(case):
    source, plans = case
    records = []
    result, _ = drive(source, lambda request: plans[request.plan], records)
    total = Counter()
    for track in result.tracks:
        assert (track.outside_steps is None) == (track.held_share is None)
        counts = Counter(track.outside_steps)
        if track.outside_steps:
            assert counts.total() == round((1 - track.held_share) * track.active_steps)
        causes = by_step(records, source["system"]["steps_per_plan"], track.id)
        assert Counter(filter(None, causes)) == counts
        total += counts
    assert Counter(result.position.outside_steps) == total


def test_the_folder_and_a_replay_have_the_counts_of_the_run(tmp_path):
    scenario = twin.load(ROOT / "scenarios/mountains.yaml", {"plans": 8, "discovery": "survey"})
    result = twin.run(scenario, scheduler="sweep", deadline=60, out=tmp_path)
    assert sum(map(bool, result.position.outside_steps.values())) > 1
    replayed = twin.replay(scenario, tmp_path)
    assert [t.outside_steps for t in replayed.tracks] == [t.outside_steps for t in result.tracks]
    with (tmp_path / "tasks.csv").open() as table:
        masked = sum(int(row["outside_masked"] or 0) for row in csv.DictReader(table))
    assert masked == result.position.outside_steps["masked"]
    first_line = json.loads((tmp_path / "timeline.jsonl").read_text().splitlines()[0])
    assert {changes[0][0] for changes in first_line["outside"].values()} == {0}
