"""Checks what the bound takes each emitter to reach, step by step, against tables of reach."""

from itertools import pairwise

import numpy as np
import pytest

from tests.bound.tiny_worlds import use_reach_tables
from tests.support import geodesy
from tests.support.worlds import scenario
from twin.bound import node_constraints, reach, resolution
from twin.bound.availability import receiver_availability
from twin.bound.relaxation import Relaxation
from twin.bound.transmissions import on_air_spans
from twin.truth.ground_truth import GroundTruth

STEPS = 12
EVERY_NODE = [1, 1, 1, 1]


def track(name, *on_air, **keys):
    """Return a track on the map, with an emitter for each pattern. Times are in steps."""
    emitters = [{"band": [1000, 1010], "on_air": each} for each in on_air or [None]]
    return {"id": name, "goal": 1, "path": [[0, 50, 14, 9000]], "emitters": emitters, **keys}


def truth_of(monkeypatch, tracks, tables):
    """Return a run in which a fix takes two of four nodes. A table has a row for each step."""
    tables = [np.broadcast_to(np.array(table, bool), (STEPS, 4)) for table in tables]
    use_reach_tables(monkeypatch, {t["id"]: each for t, each in zip(tracks, tables, strict=True)})
    system = geodesy.system(fix_nodes=2, steps_per_plan=1, plan_duration=1, receivers_per_node=1)
    return GroundTruth(scenario({"plans": STEPS, "system": system, "tracks": tracks}))


def reach_of(truth):
    on_air, _ = on_air_spans(truth, False)
    return reach.Reach(
        truth, receiver_availability(truth), on_air, np.ones(len(truth.tracks), bool)
    )


@pytest.mark.parametrize("seed", range(4))
def test_an_emitter_is_in_reach_while_it_is_on_air_and_reaches_enough_nodes(monkeypatch, seed):
    monkeypatch.setattr(reach, "_STEPS_PER_BATCH", 5)
    tables = np.random.default_rng(seed).random((2, STEPS // 2, 4)).repeat(2, axis=1) < 0.55
    tracks = [track("a", [[0, 5], [7, 12]], [[3, 9]]), track("b", appear=3, vanish=11)]
    found = reach_of(truth_of(monkeypatch, tracks, tables))

    expected = np.zeros((STEPS, 3, 4), bool)
    for emitter, steps in enumerate([np.r_[0:5, 7:12], np.r_[3:9], np.r_[3:11]]):
        table = tables[emitter // 2]
        expected[steps, emitter] = (table & (table.sum(axis=1, keepdims=True) >= 2))[steps]
    assert found.tracks[0].reach.tolist() == expected[:, :2].tolist()
    assert found.tracks[1].reach.tolist() == expected[3:11, 2:].tolist()
    assert found.tracks[1].steps.tolist() == [*range(3, 11)]

    spans = zip(found.in_reach.owner, found.in_reach.start, found.in_reach.stop, strict=True)
    in_reach = sorted([step, owner] for owner, start, stop in spans for step in range(start, stop))
    assert in_reach == np.argwhere(expected.any(axis=2)).tolist()
    assert found.changes.tolist() == [
        step
        for step, pair in enumerate(pairwise(expected), 1)
        if any(a.any() and b.any() and (a != b).any() for a, b in zip(*pair, strict=True))
    ]
    most_nodes = found.most_nodes(np.arange(3), np.array([0, 0, 1]), 4, 8)
    assert most_nodes.tolist() == expected[4:8].sum(axis=2).max(axis=0).tolist()


@pytest.mark.parametrize(
    ("first", "is_partial"), [(EVERY_NODE, False), ([1, 1, 1, 0], True), ([1, 0, 0, 0], False)]
)
def test_reach_is_partial_if_any_track_can_be_fixed_by_only_some_nodes(
    monkeypatch, first, is_partial
):
    truth = truth_of(monkeypatch, [track("a"), track("b")], [first, EVERY_NODE])
    assert reach_of(truth).is_partial == is_partial


@pytest.mark.parametrize(("shortage", "followed"), [(0, [0, 1]), (1, [1])])
def test_the_longest_track_is_the_first_not_to_be_followed(monkeypatch, shortage, followed):
    """Each of 12·2 + 12 steps of an emitter counts for 16 nodes, and each track for 20,000.

    Each of the 4 receivers takes 8 bytes at each end of the run.
    """
    cells = (12 * 2 + 12) * 16 + 2 * 20_000 + 4 * 8 * 2
    monkeypatch.setattr(reach, "_MAX_CELLS", cells - shortage)
    truth = truth_of(monkeypatch, [track("a", None, None), track("b")], [EVERY_NODE] * 2)
    assert [*reach_of(truth).tracks] == followed


def test_of_equally_long_tracks_the_first_are_followed(monkeypatch):
    """A sort that is not stable would make the bound differ between processors."""
    monkeypatch.setattr(reach, "_MAX_CELLS", 210_000)
    tracks = [track(f"t{i}", vanish=1 + i % 2) for i in range(40)]
    followed = reach_of(truth_of(monkeypatch, tracks, [EVERY_NODE] * 40)).tracks
    assert [*followed] == [*range(0, 20, 2)]


def test_a_track_of_one_step_is_followed_and_one_of_no_step_is_not(monkeypatch):
    tracks = [track("brief", appear=11), track("late", appear=12)]
    relaxation = Relaxation(truth_of(monkeypatch, tracks, [[0, 0, 0, 0]] * 2))
    assert relaxation.capacity.attainable_steps.tolist() == [0, 0]
    assert not relaxation.loosened


def test_a_step_is_of_no_use_if_only_an_emitter_that_no_shape_holds_is_on_air(monkeypatch):
    both = track("a", [[0, 5]])
    both["emitters"].append({"band": [2000, 4000]})
    monkeypatch.setattr(resolution, "_MAX_EPOCHS", 1)
    relaxation = Relaxation(truth_of(monkeypatch, [both], [EVERY_NODE]))
    assert relaxation.capacity.usable_steps.sum() == 5


MOVING = [[1, 1, 0, 0]] * 3 + [[0, 1, 1, 0]] * 4 + [[0, 0, 1, 1]] * 5


@pytest.mark.parametrize(
    ("max_links", "link_steps"), [(6, [3, 3, 4, 4, 5, 5]), (5, [3, 7, 4, 5, 5]), (4, [3, 7, 9, 5])]
)
def test_a_node_serves_a_track_only_in_the_steps_of_a_period_in_which_it_is_reached(
    monkeypatch, max_links, link_steps
):
    """The three epochs share periods until there are few enough links."""
    monkeypatch.setattr(node_constraints, "_MAX_LINKS", max_links)
    relaxation = Relaxation(truth_of(monkeypatch, [track("a")], [MOVING]))
    assert relaxation.capacity.nodes.link_steps.tolist() == link_steps


def test_the_track_with_the_most_nodes_is_the_first_to_lose_its_node_constraints(monkeypatch):
    monkeypatch.setattr(node_constraints, "_MAX_LINKS", 5)
    tracks = [track("free", [[0, 2]]), track("bound")]
    nodes = Relaxation(truth_of(monkeypatch, tracks, [EVERY_NODE, [1, 1, 0, 0]])).nodes
    assert (nodes.omitted_count, nodes.link_row.tolist()) == (1, [1, 1])
