"""Checks the count of the dwells in which a hopper transmits, and which pairs are constrained."""

import numpy as np
import pytest
from scipy import sparse

from tests.support.worlds import scenario
from twin.bound import dwells, transmitter_constraints
from twin.bound.relaxation import Relaxation
from twin.truth.ground_truth import GroundTruth

# In the steps from 2 to 5, these bursts overlap 1, 0, 2 and 3 dwells of a quarter of a second.
BURSTS = [[2, 2.1], [4.2, 4.3], [5.3, 6]]


def hopper(on_air=BURSTS, dwell=0.25):
    hop = {"channels": 2, "width": 1, "dwell": dwell, "order": "random"}
    return {"band": [100, 110], "hop": hop, "on_air": on_air, "appear": 2, "vanish": 6}


def truth_of(*emitters):
    system = {"plan_duration": 1, "steps_per_plan": 1, "nodes": 1}
    track = {"id": "t", "goal": 1, "emitters": list(emitters)}
    return GroundTruth(scenario({"plans": 8, "system": system, "tracks": [track]}))


def counted(*emitters):
    truth = truth_of(*emitters)
    return dwells.dwells_on_air(dict(enumerate(truth.transmitters(truth.tracks[0]))))


def test_a_hopper_that_appears_late_has_its_dwells_counted_in_its_own_steps():
    assert np.array(counted(hopper())[0]).tolist() == [[2, 3, 4, 5], [1, 0, 2, 3]]


def test_only_those_dwells_are_chances_of_a_fix():
    """The hopper has a hundred channels, all within one band, and is heard half the time."""
    weak = hopper() | {"detection": 0.5}
    weak["hop"] |= {"channels": 100, "width": 0.1}
    usable_steps = Relaxation(truth_of(weak), is_online=True).capacity.usable_steps
    assert usable_steps.sum() == pytest.approx(1 / 2 + 3 / 4 + 7 / 8)


def test_a_hopper_is_counted_only_if_it_has_bursts_of_its_own_and_2_to_32_dwells_in_a_step():
    many, few = ({"mean_on": mean, "mean_off": mean} for mean in (0.01, 1))
    passed_over = [hopper(None), hopper(many), hopper(dwell=1), hopper(dwell=0.025)]
    assert [*counted(*passed_over, hopper(few), hopper(dwell=1 / 32))] == [4, 5]


@pytest.mark.parametrize(("shortage", "keys"), [(0, [0, 1, 2]), (1, [0, 1])])
def test_hoppers_are_counted_until_the_work_runs_out(monkeypatch, shortage, keys):
    """Each costs its 3 bursts, 4 · 4 / 2 runs of its hop, its 4 steps, and 200."""
    monkeypatch.setattr(dwells, "_MAX_WORK", 3 * (3 + 8 + 4 + 200) - shortage)
    assert [*counted(hopper(), hopper(), hopper())] == keys


@pytest.mark.parametrize(
    ("max_counts", "max_entries", "pairs"), [(5, 8, [0, 1]), (4, 8, [1]), (5, 7, [1])]
)
def test_the_cheapest_pairs_whose_transmitters_fall_short_are_constrained(
    monkeypatch, max_counts, max_entries, pairs
):
    """Pair 2 has one transmitter, and each of those of pair 3 can supply all that is wanted."""
    monkeypatch.setattr(transmitter_constraints, "_MAX_COUNTS", max_counts)
    monkeypatch.setattr(transmitter_constraints, "_MAX_ENTRIES", max_entries)
    pair = np.array([0, 0, 0, 1, 1, 2, 3, 3])
    coverage = sparse.csr_matrix(np.c_[np.full(8, 0.5), pair == 0])
    usable_steps = np.where(pair == 3, 2.0, 1.0)
    found = transmitter_constraints.transmitter_constraints(
        coverage, pair, usable_steps, np.full(5, 2.0)
    )
    assert np.unique(found.pair).tolist() == pairs


def test_of_equally_cheap_pairs_the_first_are_constrained(monkeypatch):
    """A sort that is not stable would make the bound differ between processors."""
    monkeypatch.setattr(transmitter_constraints, "_MAX_COUNTS", 20)
    pair = np.arange(40).repeat(2)
    coverage = sparse.csr_matrix(np.c_[np.ones(80), pair % 2])
    found = transmitter_constraints.transmitter_constraints(
        coverage, pair, np.ones(80), np.full(40, 2.0)
    )
    assert np.unique(found.pair).tolist() == [*range(0, 20, 2)]
