"""Checks the entries of the matrix A, and the usable steps u, against binomial chances."""

import numpy as np
import pytest

from tests.support.worlds import scenario
from twin.bound import coverage_matrix, resolution
from twin.bound.relaxation import Relaxation
from twin.truth.ground_truth import GroundTruth

# The chance that at least three of so many nodes hear an emitter, if each does half the time.
Q = {3: 1 / 8, 4: 5 / 16, 5: 1 / 2}
WEAK = {"band": [1000, 1010], "detection": 0.5}
STRONG = {"band": [3000, 3010]}


def relaxed(*tracks, nodes=3, system=(), is_online=True, **sections):
    """Return the LP of 7 steps of a second. A track is a list of emitters."""
    timing = {"plan_duration": 1, "steps_per_plan": 1}
    hardware = {"nodes": nodes, "receivers_per_node": 1, "fix_nodes": 3, "shapes": [[100]]}
    world = {"plans": 7, "system": timing | hardware | dict(system), **sections}
    world["tracks"] = [{"id": i, "goal": 1, "emitters": each} for i, each in enumerate(tracks)]
    return Relaxation(GroundTruth(scenario(world)), is_online)


def distinct_columns(relaxation):
    """Return each column as its receivers, followed by its entries."""
    table = np.c_[relaxation.columns.receivers, relaxation.coverage.toarray().T]
    return {*map(tuple, table.round(12).tolist())}


def test_only_a_fix_that_may_miss_has_columns_on_more_nodes():
    found = distinct_columns(relaxed([WEAK], [STRONG], nodes=5))
    assert found == {(3, Q[3], 0), (4, Q[4], 0), (5, Q[5], 0), (3, 0, 1)}


@pytest.mark.parametrize(("limit", "sizes"), [(4, {3, 4, 5}), (3, {3})])
def test_fixes_are_split_once_their_larger_columns_have_too_many_entries(monkeypatch, limit, sizes):
    """The band may start or end with the emitter, and each of those has two larger sizes."""
    monkeypatch.setattr(coverage_matrix, "_MAX_LARGER_FIX_ENTRIES", limit)
    assert {*relaxed([WEAK], nodes=5).columns.receivers} == sizes


@pytest.mark.parametrize("nodes", [4, 5])
@pytest.mark.parametrize(("order", "share_on_air"), [("cyclic", 1), ("random", 1 / 4)])
def test_a_split_fix_has_the_best_chance_per_node_of_any_size(
    monkeypatch, nodes, order, share_on_air
):
    """A configuration holds one of four channels, and only a cyclic hop can be foreseen."""
    monkeypatch.setattr(coverage_matrix, "_MAX_LARGER_FIX_ENTRIES", 0)
    hop = {"channels": 4, "width": 10, "dwell": 1, "order": order}
    found = relaxed([WEAK | {"band": [1000, 2000], "hop": hop}], nodes=nodes)
    assert found.coverage.data == pytest.approx(share_on_air * 3 * Q[nodes] / nodes)


def test_a_fix_of_two_emitters_observes_their_track_once():
    found = relaxed([STRONG, {"band": [3020, 3030]}], is_online=False)
    assert distinct_columns(found) == {(3, 1)}


def test_a_cell_that_one_configuration_alone_covers_has_a_listening_column():
    """The second survey is beyond the tuning range, so it has no pair."""
    surveys = [{"id": f"s{low}", "goal": 1, "band": [low, low + 20]} for low in (1000, 2000)]
    found = relaxed(system={"tuning_range": [1000, 1100]}, surveys=surveys)
    assert distinct_columns(found) == {(1, 1)}
    assert (found.pairs.row.tolist(), found.columns.is_fix.tolist()) == ([0], [False])


def test_a_configuration_that_observes_nothing_has_no_column():
    surveys = [{"id": "s", "goal": 1, "band": [1000, 1020]}]
    assert distinct_columns(relaxed(surveys=surveys)) == {(1, 1)}


@pytest.mark.parametrize(
    ("dwell_s", "dwells"), [(0.5, [2] * 7), (0.7, [2, 2, 3, 2, 3, 2, 2]), (0.999999, [2] * 7)]
)
def test_each_dwell_that_a_step_overlaps_is_another_chance_of_a_fix(dwell_s, dwells):
    """One configuration holds all four channels."""
    hop = {"channels": 4, "width": 1, "dwell": dwell_s, "order": "random"}
    found = relaxed([STRONG], [WEAK | {"hop": hop}])
    chances = 1 - (1 - Q[3]) ** np.array(dwells)
    assert found.capacity.usable_steps == pytest.approx([7, chances.sum()])
    assert found.coverage[1].max() == pytest.approx(chances.max())


def test_a_step_in_which_a_weak_hopper_is_silent_gives_no_chance(monkeypatch):
    monkeypatch.setattr(resolution, "_MAX_EPOCHS", 1)
    hop = {"channels": 4, "width": 1, "dwell": 1, "order": "random"}
    found = relaxed([WEAK | {"hop": hop, "on_air": [[0, 2]]}])
    assert found.capacity.usable_steps.sum() == pytest.approx(2 * Q[3])


def test_a_channel_beyond_the_tuning_range_gives_no_chance(monkeypatch):
    """The hop alternates between two channels, so the first is on air in 4 of the 7 steps."""
    hop = {"channels": 2, "width": 10, "dwell": 1, "order": "cyclic"}
    emitter = WEAK | {"band": [1000, 3000], "hop": hop}
    monkeypatch.setattr(resolution, "_MAX_EPOCHS", 1)
    found = relaxed([emitter], system={"tuning_range": [900, 1900]})
    assert found.capacity.usable_steps == pytest.approx([4 * Q[3]])


def test_one_more_receiver_waits_on_one_more_channel_of_a_fast_hop():
    """Each step has four dwells, and each falls on any of four channels."""
    hop = {"channels": 4, "width": 10, "dwell": 0.25, "order": "random"}
    found = relaxed([{"band": [1000, 2000], "hop": hop}])
    assert found.capacity.usable_steps == pytest.approx([7 * (1 - (3 / 4) ** 4)])
    assert found.capacity_with_one_more.usable_steps == pytest.approx([7 * (1 - (2 / 4) ** 4)])


@pytest.mark.parametrize("epochs", [1, 2])
def test_each_transmitter_that_may_be_missed_has_its_own_usable_steps(monkeypatch, epochs):
    """An outage takes the first step. The first track is never missed, so it is not followed."""
    monkeypatch.setattr(resolution, "_MAX_EPOCHS", epochs)
    in_turn = [WEAK | {"on_air": [[0, 3]]}, WEAK | {"band": [2000, 2010], "on_air": [[3, 7]]}]
    faults = [{"node": 1, "receiver": 1, "until": 1}]
    found = relaxed([STRONG, {"band": [4000, 4010]}], in_turn, faults=faults)
    constraints = found.capacity.transmitters
    assert constraints.usable_steps == pytest.approx([2 * Q[3], 4 * Q[3]])
    assert constraints.pair.tolist() == [2 * epochs - 1] * 2
