"""Checks what the tracks make of fixes with two solutions, and what they predict for the solver."""

from typing import NamedTuple

import numpy as np
import pytest

from tests.support import geodesy
from tests.support.worlds import drive, mhz, parked
from twin.geo import tdoa
from twin.world.records import ExecutedPlan

TRUE = geodesy.place(2, 90, 9000)
GHOST = geodesy.place(2, 270, 7000)
USELESS_M = 1e6


class Fix(NamedTuple):
    """What the solver is made to find. Without a second position, the fix has one solution."""

    first: np.ndarray = TRUE
    second: np.ndarray | None = None
    sigmas_m: tuple = (10, 10)
    shift_east_m: float = 0
    ambiguous: bool = False


def solutions_of(fixes):
    return tdoa.Solutions(
        geodetic=np.array([(f.first, f.first if f.second is None else f.second) for f in fixes]),
        chi2=np.zeros((len(fixes), 2)),
        likelihoods=np.array([(1.0, f.second is not None) for f in fixes]),
        bounds=np.array([[sigma**2.0 * np.eye(3) for sigma in f.sigmas_m] for f in fixes]),
        shifts_m=np.array([[(f.shift_east_m, 0.0, 0.0)] * 2 for f in fixes]),
        ambiguous=np.array([f.ambiguous for f in fixes]),
    )


def run(*plans, plan_s=1):
    """Run plans of one step, each given as a `Fix` for every target. All targets stay at `TRUE`.

    Returns:
        The run's position figures, each plan's positions, and what each gave the solver.
    """
    tracks = [
        {"id": f"t{i}", "goal": 1, "path": [[0, *TRUE.tolist()]], "height_error": 30}
        | {"emitters": [{"band": [110 + 10 * i, 115 + 10 * i]}]}
        for i in range(len(plans[0]))
    ]
    system = geodesy.system(steps_per_plan=1, plan_duration=plan_s)
    predictions = []
    records = []

    def solve(network, measured, predicted):
        predictions.append(predicted)
        return solutions_of(plans[len(predictions) - 1])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tdoa, "solve", solve)
        world = {"plans": len(plans), "system": system, "tracks": tracks}
        result, _ = drive(world, parked(mhz(100, 200)), records)
    positions = [record.positions for record in records if isinstance(record, ExecutedPlan)]
    return result.position, positions, predictions


def test_the_solver_starts_from_a_track_only_if_that_has_one_hypothesis():
    fixes = [Fix(), Fix(TRUE, GHOST), Fix(TRUE, GHOST, ambiguous=True)]
    *_, (first, second) = run(fixes, fixes)
    assert np.isnan(first.geodetic).all()
    assert second.geodetic[0] == pytest.approx(TRUE)
    assert np.isnan(second.geodetic[1:]).all()


@pytest.mark.parametrize(("coast_s", "is_used"), [(1, True), (1000, False)])
def test_the_solver_does_not_start_from_a_track_that_has_coasted_too_long(coast_s, is_used):
    """On each axis, the variance grows by σᵥ²·t² + q·t³/3, with σᵥ = 200 m/s and q = 30 m²/s³."""
    *_, (_, predicted) = run([Fix()], [Fix()], plan_s=coast_s)
    variance = 10**2 + 200**2 * coast_s**2 + 30 * coast_s**3 / 3
    assert predicted.errors_m == pytest.approx([np.sqrt(2 * variance)], rel=1e-4)
    assert np.isfinite(predicted.geodetic).all() == is_used


def test_a_fix_with_one_solution_decides_between_two_hypotheses_even_for_the_second():
    _, positions, predictions = run([Fix(GHOST, TRUE)], [Fix()], [Fix()])
    assert positions[0].tracks.errors == pytest.approx([4000], rel=1e-3)
    assert positions[1].tracks.errors < 0.1
    assert positions[1].tracks.velocities == pytest.approx(np.zeros((1, 2)), abs=20)
    assert predictions[2].geodetic[0] == pytest.approx(TRUE, abs=1e-3)


def test_a_fix_gives_the_solution_that_its_track_prefers_with_the_height_of_that():
    _, (_, last), _ = run([Fix(), Fix()], [Fix(TRUE, GHOST), Fix(GHOST, TRUE)])
    for samples in (last.fixes, last.tracks):
        assert samples.geodetic == pytest.approx(np.array([TRUE, TRUE]))
        assert samples.projected == pytest.approx(last.truth.projected, abs=0.1)
        assert (samples.rows.tolist(), samples.steps.tolist()) == ([0, 1], [1, 1])


def test_the_covariance_of_a_fix_counts_its_shift_once_and_an_undecided_ghost_in_full():
    """Two equally likely solutions 4 km apart have a mean squared error of (4 km)² / 2."""
    _, (only,), _ = run([Fix(shift_east_m=20), Fix(TRUE, GHOST)])
    variances = np.diagonal(only.fixes.covariances, axis1=1, axis2=2)
    expected = [[10**2 + 20**2, 10**2], [10**2 + 4000**2 / 2, 10**2]]
    assert variances == pytest.approx(np.array(expected), rel=0.01)


def test_an_ambiguous_fix_goes_on_with_a_track_but_starts_none():
    ambiguous = Fix(TRUE, GHOST, ambiguous=True)
    figures, positions, _ = run([Fix(), ambiguous], [ambiguous] * 2, [ambiguous] * 2)
    assert (figures.fixes, figures.ambiguous_fixes, figures.dropped_fixes) == (3, 3, 0)
    assert [each.tracks.rows.tolist() for each in positions] == [[0]] * 3


def test_a_useless_fix_leaves_its_track_to_coast_while_another_is_updated():
    useless = Fix(geodesy.place(2, 90, 500), sigmas_m=(USELESS_M, USELESS_M))
    figures, (_, last), _ = run([Fix(), Fix()], [Fix(), useless])
    assert (figures.fixes, figures.ambiguous_fixes, figures.dropped_fixes) == (3, 0, 1)
    assert last.tracks.geodetic[1] == pytest.approx(TRUE)


def test_a_fix_is_dropped_if_its_track_prefers_the_useless_solution():
    figures, _, _ = run([Fix()], [Fix(GHOST, TRUE, sigmas_m=(10, USELESS_M))])
    assert (figures.fixes, figures.ambiguous_fixes, figures.dropped_fixes) == (1, 0, 1)
