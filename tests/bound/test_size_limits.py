"""Checks how the bound simplifies a run that exceeds a limit on size, and that it says so."""

import numpy as np
import pytest

from tests.support.worlds import scenario
from twin.bound import (
    availability,
    coverage_matrix,
    demand_rows,
    reach,
    relaxation,
    resolution,
    transmissions,
)
from twin.bound.demand_rows import DemandRows
from twin.bound.relaxation import Relaxation
from twin.truth.ground_truth import GroundTruth

FAST_HOP = {"channels": 2, "width": 1, "dwell": 1, "order": "random"}


def track(name="t", appear=0, **emitter):
    return {"id": name, "goal": 1, "appear": appear, "emitters": [{"band": [100, 110], **emitter}]}


def truth_of(*tracks, system=(), **sections):
    """Return a run of 12 steps of a second each."""
    system = {"plan_duration": 1, "steps_per_plan": 1, "shapes": [[320]], **dict(system)}
    return GroundTruth(scenario({"plans": 12, "system": system, "tracks": [*tracks], **sections}))


def surveys(*bands):
    return [{"id": f"s{i}", "goal": 1, "band": band} for i, band in enumerate(bands)]


def steps_on_air(truth, is_online=False):
    """Return the steps on air of each emitter, and how many were taken never to pause."""
    spans, never_pausing = transmissions.on_air_spans(truth, is_online)
    return np.bincount(spans.owner, spans.stop - spans.start).tolist(), never_pausing


@pytest.mark.parametrize(
    ("max_epochs", "boundaries"),
    [
        (6, [0, 1, 2, 3, 6, 8, 12]),
        (5, [0, 1, 3, 6, 8, 12]),
        (4, [0, 1, 3, 8, 12]),
        (2, [0, 1, 12]),
        (1, [0, 12]),
    ],
)
def test_merged_epochs_keep_a_task_s_start_and_else_the_changes_nearest_to_equal_parts(
    monkeypatch, max_epochs, boundaries
):
    monkeypatch.setattr(resolution, "_MAX_EPOCHS", max_epochs)
    epochs = Relaxation(truth_of(track(appear=1, on_air=[[2, 3], [6, 8]]))).epochs
    assert (epochs.count_before_merging, epochs.boundaries.tolist()) == (6, boundaries)


def test_epochs_are_not_merged_while_they_are_few_enough_however_unequal(monkeypatch):
    """Three of the four epochs begin with a track."""
    monkeypatch.setattr(resolution, "_MAX_EPOCHS", 4)
    tracks = [track(f"t{step}", appear=step) for step in (1, 2, 3)]
    assert Relaxation(truth_of(*tracks)).epochs.boundaries.tolist() == [0, 1, 2, 3, 12]
    tracks[0] = track(appear=1, on_air=[[1, 7]])
    assert Relaxation(truth_of(*tracks)).epochs.boundaries.tolist() == [0, 1, 2, 3, 12]
    monkeypatch.setattr(resolution, "_MAX_EPOCHS", 3)
    assert Relaxation(truth_of(*tracks)).epochs.count <= 3


def test_a_task_that_is_never_active_starts_no_epoch():
    assert Relaxation(truth_of(track(), track("late", 20))).epochs.boundaries.tolist() == [0, 12]


def test_a_run_in_which_nothing_arrives_has_one_epoch_and_no_row():
    arrivals = {"rate": 1e-9, "lifetime": 1, "band": [1000, 2000], "goal": 1}
    found = Relaxation(truth_of(arrivals=arrivals))
    assert (found.epochs.count, found.rows.count) == (1, 0)


def resolution_with_brief_tracks(**sections):
    """Of 12 tracks, 2 are typically present. With 1 to spare, the run lasts 4 lifetimes."""
    brief = [track(f"t{step}", appear=step) | {"vanish": step + 1} for step in range(10)]
    truth = truth_of(track("a"), track("b"), *brief, **sections)
    return resolution.choose_resolution(truth, np.arange(12))


@pytest.mark.parametrize(
    ("many_tracks", "max_row_epochs", "epochs"),
    [(13, 7, 7 // 3), (12, 9, 9 // 3), (12, 7, 12 // 3)],
)
def test_epochs_are_shortened_only_for_many_tracks_whose_lifetimes_are_half_an_epoch_or_less(
    monkeypatch, many_tracks, max_row_epochs, epochs
):
    """An epoch counts for 3 rows. Short epochs may have as many in all as there are tracks."""
    monkeypatch.setattr(resolution, "_MANY_TRACKS", many_tracks)
    monkeypatch.setattr(resolution, "_MAX_ROW_EPOCHS", max_row_epochs)
    assert resolution_with_brief_tracks()[1] == epochs


def test_short_epochs_leave_the_cells_only_the_rows_that_the_tracks_do_not_take(monkeypatch):
    """The 8 epochs that are wanted have 4 rows each, so 64 MHz is doubled until 2 cells do."""
    for limit in [("_MANY_TRACKS", 12), ("_MAX_ROW_EPOCHS", 36), ("_MIN_WIDE_CELLS", 1)]:
        monkeypatch.setattr(resolution, *limit)
    rows, _ = resolution_with_brief_tracks(surveys=surveys([1024, 1664]))
    assert (rows.cells.high_hz - rows.cells.low_hz).tolist() == [512e6, 128e6]


def test_many_emitters_leave_room_for_fewer_epochs(monkeypatch):
    """With 4 channels and 1 to spare, 10 pairs of an emitter and an epoch make 2 epochs."""
    monkeypatch.setattr(resolution, "_MAX_EMITTER_EPOCHS", 10)
    hop = {"channels": 4, "width": 1, "dwell": 1}
    assert Relaxation(truth_of(track(hop=hop))).epochs.count == 2


@pytest.mark.parametrize(
    ("max_bursts", "expected"), [(16, ([4, 2, 12], 0)), (15, ([12, 2, 12], 1))]
)
def test_the_emitter_with_the_most_bursts_is_the_first_taken_never_to_pause(
    monkeypatch, max_bursts, expected
):
    """A pattern costs its 4 bursts and 10 more, a list its 2 bursts, and a steady emitter 0."""
    monkeypatch.setattr(transmissions, "_MAX_BURSTS", max_bursts)
    truth = truth_of(
        track("pattern", on_air={"period": 3, "duration": 1, "phase": 0}),
        track("list", on_air=[[0, 1], [5, 6]]),
        track("steady"),
    )
    assert steps_on_air(truth) == expected


def test_of_emitters_with_equally_many_bursts_the_first_have_theirs_listed(monkeypatch):
    """A sort that is not stable would make the bound differ between processors."""
    monkeypatch.setattr(transmissions, "_MAX_BURSTS", 10)
    tracks = [track(f"t{i}", on_air=[[0, 1], [2, 3]][: 1 + i % 2]) for i in range(40)]
    assert steps_on_air(truth_of(*tracks))[0] == [1, 12] * 10 + [12] * 20


@pytest.mark.parametrize(("max_bursts", "expected"), [(4, ([3, 3], 0)), (3, ([12, 12], 1))])
def test_online_each_channel_of_a_fast_hop_has_and_pays_for_all_the_bursts(
    monkeypatch, max_bursts, expected
):
    monkeypatch.setattr(transmissions, "_MAX_BURSTS", max_bursts)
    truth = truth_of(track(hop=FAST_HOP, on_air=[[0, 1], [5, 7]]))
    assert steps_on_air(truth, is_online=True) == expected


def test_a_bound_that_knows_the_draws_has_one_channel_of_a_hop_on_air_at_a_time():
    assert sum(steps_on_air(truth_of(track(hop=FAST_HOP)))[0]) == 12


def test_online_random_bursts_count_only_if_they_are_drawn_apart_from_the_hop():
    """Many bursts in a step are drawn with the hop, so any step may be on air. Few are not."""
    many, few = ({"mean_on": 1e-3, "mean_off": mean_off} for mean_off in (0.24, 3))
    truth = truth_of(track(hop=FAST_HOP, on_air=many), plans=500)
    assert steps_on_air(truth, is_online=True)[0] == [500, 500]
    (without_hop,), _ = steps_on_air(truth_of(track(on_air=few)))
    assert without_hop < 12
    truth = truth_of(track(hop=FAST_HOP, on_air=few))
    assert steps_on_air(truth, is_online=True)[0] == [without_hop] * 2


def test_the_width_of_the_cells_depends_on_how_much_is_surveyed_and_not_on_where():
    """A band of 320 MHz makes cells of 64 MHz."""
    cells = DemandRows(truth_of(surveys=surveys([64_000, 64_640]))).cells
    assert (cells.high_hz - cells.low_hz).tolist() == [64e6] * 10


@pytest.mark.parametrize(("max_cells", "counts"), [(6, [5, 1]), (5, [2, 1])])
def test_surveys_with_too_many_cells_are_cut_apart_into_cells_no_narrower(
    monkeypatch, max_cells, counts
):
    monkeypatch.setattr(demand_rows, "_MAX_CELLS", max_cells)
    cells = DemandRows(truth_of(surveys=surveys([640, 960], [1280, 1290]))).cells
    assert (np.bincount(cells.survey).tolist(), cells.are_aligned) == (counts, max_cells == 6)


def test_a_fix_on_many_nodes_that_is_counted_as_several_may_use_every_receiver(monkeypatch):
    """Five receivers make one fix on three nodes in a step, or 5/3 of them if fixes are split."""
    system = {"nodes": 5, "receivers_per_node": 1, "fix_nodes": 3}
    truth = truth_of(track(detection=0.5), system=system)
    assert Relaxation(truth, is_online=True).capacity.fix_steps.tolist() == [12]
    monkeypatch.setattr(coverage_matrix, "_MAX_LARGER_FIX_ENTRIES", 0)
    assert Relaxation(truth, is_online=True).capacity.fix_steps.tolist() == [20]


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ((availability, "_MAX_OUTAGES"), "too many outages"),
        ((transmissions, "_MAX_BURSTS"), "1 emitters were taken never to pause"),
        ((relaxation, "_MAX_EXACT_ENTRIES"), "every band was widened by 10 MHz"),
        ((coverage_matrix, "_MAX_LARGER_FIX_ENTRIES"), "too many sizes of a fix"),
    ],
)
def test_each_simplification_is_named(monkeypatch, limit, words):
    monkeypatch.setattr(*limit, 0)
    faults = [{"node": 1, "until": 1}]
    truth = truth_of(track(detection=0.5, on_air=[[0, 5]]), system={"fix_nodes": 3}, faults=faults)
    (sentence,) = Relaxation(truth, is_online=True).loosened
    assert words in sentence


@pytest.mark.parametrize(("detection", "is_online"), [(0.5, False), (1, True)])
def test_a_track_off_the_map_needs_following_only_for_draws_that_count(
    monkeypatch, detection, is_online
):
    monkeypatch.setattr(reach, "_MAX_CELLS", 0)
    assert not Relaxation(truth_of(track(detection=detection)), is_online).loosened
