"""The rivals `age` and `uncertainty`: that they can be copied, and how they spend the receivers."""

import ast
import inspect
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import twin
from tests.support.geodesy import STAR, cramer_rao, place, star, system
from tests.support.worlds import drive, scenario
from twin.hosting import fingerprint
from twin.rivals import age, uncertainty
from twin.rivals.age import Age
from twin.rivals.uncertainty import Uncertainty

BUSY_SURVEYS = [{"id": "s", "goal": 0.9, "band": [2000, 6000]}]
each_rival = pytest.mark.parametrize("rival", [Age, Uncertainty])


def track(name, goal, low=9000, at=None, emitter=None, **more):
    emitters = [{"band": [low, low + 10], **(emitter or {})}]
    if at is not None:
        more |= {"path": [[0, *at.tolist()]], "height_error": 50}
    return {"id": name, "goal": goal, "emitters": emitters, **more}


@each_rival
def test_a_rival_imports_only_public_names_numpy_and_the_standard_library(rival):
    names = set()
    for node in ast.walk(ast.parse(Path(inspect.getfile(rival)).read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
    libraries = {"numpy", *sys.stdlib_module_names}
    of_twin = {name for name in names if name.partition(".")[0] not in libraries}
    assert "twin.Request" in of_twin
    assert of_twin <= {f"twin.{name}" for name in twin.__all__}


@pytest.mark.parametrize("name", ["_Tasks", "_edges", "_at_least"])
def test_the_part_that_each_file_has_a_copy_of_is_the_same_in_both(name):
    first, second = (inspect.getsource(getattr(module, name)) for module in (age, uncertainty))
    assert first == second


@each_rival
def test_a_copy_of_the_file_runs_as_the_shipped_scheduler_does(rival, tmp_path):
    copy = shutil.copy(inspect.getfile(rival), tmp_path / "mine.py")
    world = scenario("generate: {tracks: 12, surveys: 3, band: [1000, 7000], utilization: 2}")
    shipped, copied = (
        twin.run(world, scheduler=name, options={"late": "0.7"}, plans=3, deadline=60)
        for name in (rival.__name__.lower(), f"{copy}:{rival.__name__}")
    )
    assert not copied.failures
    assert copied.theta == shipped.theta > 0


def test_a_change_to_a_rival_changes_its_fingerprint(monkeypatch, write):
    before = fingerprint.of_loaded_modules(uncertainty.__name__)
    monkeypatch.setattr(uncertainty, "__file__", str(write("# edited", "edited.py")))
    assert fingerprint.of_loaded_modules(uncertainty.__name__) != before


@each_rival
def test_an_option_out_of_range_is_refused(rival):
    with pytest.raises(twin.InputError, match="'late' is -1"):
        rival(late=-1)


@each_rival
def test_a_target_is_fixed_by_the_nodes_in_its_reach(rival):
    far_centre = place(400, 90, 0)[:2]
    world = {
        "plans": 12,
        "system": system(np.vstack([STAR, star(far_centre)]), fix_nodes=3, receivers_per_node=1),
        "tracks": [
            track("west", 0.9, at=place(8, 60, 500)),
            track("east", 0.9, 12_000, at=place(8, 60, 500, far_centre)),
        ],
    }
    result, _ = drive(world, rival())
    # With every node on every fix, the two could not each have more than half of the steps.
    assert min(served.observed_rate for served in result.tracks) > 0.7


@each_rival
def test_the_plan_in_flight_counts_as_done(rival):
    world = {"plans": 20, "tracks": [track("t", 0.02)], "surveys": BUSY_SURVEYS}
    _, requests = drive(world | {"system": {"receivers_per_node": 1}}, rival())
    fixes = [
        number
        for number, step in enumerate(step for r in requests[1:] for step in r.in_flight)
        if step[0][0][0].low > 8e9
    ]
    assert len(fixes) >= 3
    assert min(np.diff(fixes)) > 10


@each_rival
def test_a_silent_emitter_does_not_crowd_out_a_live_one(rival):
    silent = track("silent", 1, 5000, emitter={"on_air": [[500, 501]]})
    world = {"plans": 15, "system": {"receivers_per_node": 1}}
    result, _ = drive(world | {"tracks": [silent, track("live", 0.5)]}, rival())
    assert result.tracks[1].share_of_goal > 0.85


@each_rival
def test_goals_are_met_although_every_plan_comes_from_a_fresh_start(rival):
    tracks = [track(f"t{n}", 0.1, 9000 + 500 * n) for n in range(4)]
    surveys = [{"id": "s", "goal": 0.1, "band": [2000, 4000]}]
    world = {"plans": 15, "tracks": tracks, "surveys": surveys}
    result, _ = drive(world, lambda request: rival().plan(request))
    assert result.theta < 0.02


def test_uncertainty_looks_more_often_for_a_tighter_accuracy():
    def run(accuracy):
        target = track("t", 0.001, at=place(40, 10, 9000), accuracy=accuracy)
        world = {"plans": 25, "system": system(), "tracks": [target], "surveys": BUSY_SURVEYS}
        return drive(world, Uncertainty())[0].tracks[0]

    loose, tight = run(1000), run(100)
    assert 1.5 * loose.observed_steps < tight.observed_steps
    assert min(loose.held_share, tight.held_share) > 0.85


def test_uncertainty_predicts_the_error_of_a_fix_as_the_cramer_rao_bound_does():
    position = place(40, 10, 9000)
    world = {"plans": 4, "system": system(), "tracks": [track("t", 1, at=position, accuracy=300)]}
    request = drive(world, Uncertainty())[1][-1]
    filters = uncertainty._Filters(request, uncertainty._Tasks(request))
    information = filters.information(np.array([0]), np.array([range(4)]), np.ones((1, 1, 4)))
    error_m = np.trace(np.linalg.inv(information[0, 0])) ** 0.5
    assert error_m == pytest.approx(cramer_rao(STAR, position, 10, 50), rel=0.1)
