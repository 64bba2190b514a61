import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import twin
from tests.support.referee import MHZ, Referee, channels, exact
from tests.support.strategies import legal_configurations, worlds, worlds_with_plans
from tests.support.worlds import SCENARIOS, SMALL, drive, scenario, score
from twin.bound import (
    availability,
    demand_rows,
    explain_bound,
    lp_solvers,
    relaxation,
    resolution,
    transmissions,
)
from twin.schedulers.shortfall import Shortfall


def optimal_plans(world):
    """Find the best plans on whole MHz with CP-SAT, from the rules of the naive referee."""
    system = world["system"]
    nodes = range(system["nodes"])
    receivers = range(system["receivers_per_node"])
    steps = range(world["plans"] * system["steps_per_plan"])
    legal = legal_configurations(system)
    model = cp_model.CpModel()
    referee = Referee(world, [])
    referee.steps = list(steps)
    tuned = {(s, n, c): model.new_bool_var("") for s in steps for n in nodes for c in legal}
    working = {
        (s, n): [r for r in receivers if not referee.is_down(s, n, r)] for s in steps for n in nodes
    }
    for (s, n), up in working.items():
        model.add(sum(tuned[s, n, c] for c in legal) <= len(up))

    def configurations_holding(low, high, limit=10**6):
        fits = lambda b: b.low <= low * MHZ and high * MHZ <= b.high and b.width <= limit * MHZ  # noqa: E731
        return [c for c in legal if any(map(fits, c))]

    def any_of(options):
        flag = model.new_bool_var("")
        model.add(flag <= sum(options))
        return flag

    def on_enough_nodes(s, c, reached):
        flag = model.new_bool_var("")
        model.add(referee.least * flag <= sum(tuned[s, n, c] for n in reached))
        return flag

    def fixed(s, track):
        on_air = [e for e in channels(track) if referee.is_on_air(s, track, e)]
        return any_of(
            [
                on_enough_nodes(s, c, referee.reached(s, track, e))
                for e in on_air
                for c in configurations_holding(*e["band"], e.get("max_bandwidth", 99))
            ]
        )

    def heard(s, f):
        return any_of([tuned[s, n, c] for n in nodes for c in configurations_holding(f, f + 1)])

    terms = []
    for task in world["tracks"] + world["surveys"]:
        active = referee.active(task)
        if "emitters" in task:
            counts = [sum(fixed(s, task) for s in active)]
        else:
            counts = [sum(heard(s, f) for s in active) for f in range(*task["band"])]
        for count in counts:
            short = model.new_int_var(0, 100 * len(steps), "")
            model.add(short >= int(100 * exact(task["goal"])) * len(active) - 100 * count)
            terms.append(short * task.get("weight", 1) * (1 / len(counts)))
    model.minimize(sum(terms))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_deterministic_time = 0.3
    assert solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)

    def tuning_of_node(s, n):
        chosen = dict(
            zip(working[s, n], (c for c in legal if solver.value(tuned[s, n, c])), strict=False)
        )
        return [chosen.get(r) for r in receivers]

    all_steps = [[tuning_of_node(s, n) for n in nodes] for s in steps]
    size = system["steps_per_plan"]
    return [all_steps[start : start + size] for start in range(0, len(all_steps), size)]


@settings(max_examples=settings().max_examples // 2)
@given(worlds(most_nodes=2, most_plans=2))
def test_the_best_plans_that_cp_sat_finds_do_not_beat_the_bound(world):
    assert twin.bound(scenario(world)) <= score(world, optimal_plans(world)).theta


@given(worlds_with_plans())
def test_no_legal_plans_score_below_the_bound(case):
    world, plans = case
    assert twin.bound(scenario(world)) <= min(
        score(world, plans).theta, drive(world, Shortfall(0))[0].theta
    )


SIMPLIFICATIONS = {
    "epochs": [(resolution, "_MAX_EPOCHS", 2)],
    "grid": [(relaxation, "_MAX_EXACT_ENTRIES", 0)],
    "coarsest grid": [(relaxation, "_MAX_EXACT_ENTRIES", 0), (relaxation, "_MAX_GRID_ENTRIES", 0)],
    "cells": [(demand_rows, "_MAX_CELLS", 1)],
    "bursts": [(transmissions, "_MAX_BURSTS", 0)],
    "outages": [(availability, "_MAX_OUTAGES", 0)],
    "solver": [(lp_solvers, "_MAX_EXACT_CONSTRAINTS", 0), (lp_solvers, "_MAX_ROUND_ITERATIONS", 5)],
}


def simplified_bound(world, simplification):
    """Compute the bound with the limits lowered so far that a small world exceeds them."""
    with pytest.MonkeyPatch.context() as patch:
        for change in SIMPLIFICATIONS[simplification]:
            patch.setattr(*change)
        return explain_bound(scenario(world))


@given(worlds(), st.sampled_from(list(SIMPLIFICATIONS)))
def test_a_simplification_never_raises_the_bound(world, simplification):
    assert simplified_bound(world, simplification).bound <= twin.bound(scenario(world)) + 1e-7


BURSTS_AND_AN_OUTAGE = (
    SMALL.replace("1020]", "1020], on_air: {period: 1, duration: 0.8}")
    + "faults: [{node: 1, receiver: 1, until: 1}]"
)


@pytest.fixture(scope="module")
def exact_bound():
    return explain_bound(scenario(BURSTS_AND_AN_OUTAGE))


@pytest.mark.parametrize("simplification", ["grid", "cells", "bursts", "outages", "solver"])
def test_a_simplified_bound_says_so_and_is_still_of_use(exact_bound, simplification):
    looser = simplified_bound(BURSTS_AND_AN_OUTAGE, simplification)
    assert looser.loosened
    assert not exact_bound.loosened
    assert simplification == "solver" or looser.bound > exact_bound.bound / 2


def test_pdlp_reaches_the_optimum_of_simplex(monkeypatch):
    expected = twin.bound(scenario(SMALL))
    monkeypatch.setattr(lp_solvers, "_MAX_EXACT_CONSTRAINTS", 0)
    assert twin.bound(scenario(SMALL)) == pytest.approx(expected, rel=1e-3)


@given(worlds())
def test_the_price_is_at_least_the_gain_of_one_more_receiver(world):
    bound = explain_bound(scenario(world))
    system = world["system"] | {"receivers_per_node": world["system"]["receivers_per_node"] + 1}
    larger = twin.bound(scenario(world | {"system": system}))
    assert bound.bound_with_one_more_receiver == pytest.approx(larger, abs=1e-6)
    assert bound.receiver_price >= bound.bound - larger - 1e-6


@given(worlds())
def test_a_goal_of_0_lowers_the_bound_by_at_most_the_cost_of_the_task(world):
    bound = explain_bound(scenario(world))
    for task in world["tracks"] + world["surveys"]:
        cost = next(entry.cost for entry in bound.tasks if entry.id == task["id"])
        goal = task["goal"]
        task["goal"] = 0
        assert bound.bound - twin.bound(scenario(world)) <= cost + 1e-6
        task["goal"] = goal


@pytest.mark.parametrize(
    ("world", "price"),
    [
        (
            "faults: [{node: 1}, {node: 2}, {node: 3}]\n"
            "surveys: [{id: s, goal: 1, band: [1000, 5000]}]",
            0.05,
        ),
        (
            "system: {nodes: 1, receivers_per_node: 1}\nfaults: [{node: 1, receiver: 1}]\n"
            "surveys: [{id: s, goal: 1, band: [1000, 1050]}]",
            1,
        ),
    ],
)
def test_a_new_receiver_fails_with_its_node_but_not_with_its_neighbour(world, price):
    assert explain_bound(scenario(world)).receiver_price == pytest.approx(price)


def with_track(weight, goal=0.01, band=(12000, 12010)):
    track = {"id": "vip", "goal": goal, "weight": weight, "emitters": [{"band": list(band)}]}
    return scenario({"plans": 10, "generate": {"tracks": 8, "surveys": 3}, "tracks": [track]})


@pytest.mark.parametrize("weight", [1e-6, 1e4, 1e6, 1e9])
def test_an_easy_task_changes_the_bound_little_whatever_its_weight(weight):
    usual = twin.bound(with_track(1))
    assert usual > 0.1
    assert twin.bound(with_track(weight)) == pytest.approx(usual, abs=0.01)


def test_a_heavy_task_that_cannot_be_observed_does_not_hide_the_others():
    too_wide = with_track(1e9, goal=1e-9, band=(12000, 12500))
    assert twin.bound(too_wide) == pytest.approx(1 + twin.bound(with_track(0)), abs=1e-3)


@pytest.mark.parametrize("weight", [1e-6, 1e9])
def test_the_bound_scales_with_the_weights_of_tasks_that_compete(weight):
    heavy = (track.replace("goal", f"weight: {weight}, goal") for track in (A, B))
    light = "- {id: c, goal: 0.1, weight: 1e-6, emitters: [{band: [7000, 7010]}]}"
    expected = 0.6 * weight + 1e-7
    assert twin.bound(scenario(ONE_FIX_PER_STEP + "".join(heavy) + light)) == pytest.approx(
        expected
    )


ONE_FIX_PER_STEP = "plans: 10\nsystem: {receivers_per_node: 1}\ntracks:\n"
A, B = (f"- {{id: {f}, goal: 0.8, emitters: [{{band: [{f}, {f + 10}]}}]}}\n" for f in (1000, 5000))


@pytest.mark.parametrize(
    ("world", "expected"),
    [
        ("surveys: [{id: s, goal: 0.5, band: [1000, 9000]}]", 0.5 - 1600 / 8000),
        (ONE_FIX_PER_STEP + A + B, 0.6),
        (
            ONE_FIX_PER_STEP + A + B.replace("5000, 5010", "1290, 1300"),
            0,
        ),  # The two-band shape holds both.
        (ONE_FIX_PER_STEP + A + B.replace("5000, 5010", "1290.000001, 1300.000001"), 0.6),
        (
            ONE_FIX_PER_STEP
            + A.replace("goal", "weight: 3, goal")
            + B.replace("goal", "weight: 2, goal"),
            1.2,
        ),
        (ONE_FIX_PER_STEP + A + B.replace("goal", "vanish: 10, goal"), 0.2),
        (ONE_FIX_PER_STEP + A.replace("]}]", "], on_air: {period: 2, duration: 1}}]"), 0.3),
        (ONE_FIX_PER_STEP + A.replace("]}]", "], on_air: []}]"), 0.8),
        (ONE_FIX_PER_STEP + A + "faults: [{node: 2, until: 10}]", 0.3),
        (ONE_FIX_PER_STEP + A.replace("1010", "1200"), 0.8),
    ],
)
def test_the_bound_is_tight_where_the_optimum_is_plain(world, expected):
    assert twin.bound(scenario(world)) == pytest.approx(expected, abs=1e-6)


def test_a_fix_takes_only_the_nodes_that_it_needs_and_leaves_the_rest_to_a_survey():
    world = """
plans: 1
system: {nodes: 4, receivers_per_node: 1, fix_nodes: 3, shapes: [[100]]}
surveys: [{id: s, goal: 1, band: [5000, 5500]}]
tracks:
- {id: a, goal: 1, emitters: [{band: [1010, 1020]}]}
- {id: b, goal: 1, emitters: [{band: [1510, 1520]}]}"""
    assert twin.bound(scenario(world)) == pytest.approx(3 - 1 - 100 / 500)


def test_the_receiver_price_and_task_costs_match_a_calculation_by_hand():
    bound = explain_bound(scenario(SMALL))
    # A receiver hears 200 of the survey's 7000 MHz, and a fix takes four.
    assert bound.receiver_price == pytest.approx(4 * 200 / 7000)
    assert bound.bound - bound.bound_with_one_more_receiver == pytest.approx(4 * 200 / 7000)
    costs = {task.id: task.cost for task in bound.tasks}
    assert costs == pytest.approx({"s": 0.3, "t": 0.5 * 4 * 200 / 7000})


def test_the_command_says_when_it_merges_epochs_and_run_shows_the_gap(cli, write):
    path = write(
        SMALL.replace("plans: 4", "plans: 50").replace(
            "1020]", "1020], on_air: {period: 1, duration: 0.4}"
        )
    )
    assert "epochs were merged" in cli("bound", path).out
    document = json.loads(cli("bound", path, "--json").out)
    summary = json.loads(cli("run", path, "--bound", "--json").out)
    assert document["epochs_merged"]
    assert 0 < document["bound"] == summary["bound"] <= summary["theta"]


def test_twenty_thousand_tracks_get_a_looser_bound_that_says_so(cli, write, monkeypatch):
    monkeypatch.setattr(lp_solvers, "_PDLP_WORK", lp_solvers._PDLP_WORK_PER_ROUND)
    world = "plans: 2\ngenerate: {tracks: 19990, surveys: 10}"
    ran = cli("bound", write(world))
    assert (ran.code, "put on a grid" in " ".join(ran.out.split())) == (0, True)


def test_a_signal_stops_the_command_while_the_solver_is_busy():
    code = """
import sys, time, twin.cli.main, twin.planning.glop
def forever(*arguments):
    print("solving", file=sys.stderr, flush=True)
    import hashlib; hashlib.pbkdf2_hmac("sha256", b"", b"", 2**31 - 1)
twin.planning.glop.minimize = forever
twin.cli.main.main()
"""
    command = [sys.executable, "-c", code, "bound", SCENARIOS / "paper.yaml"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if line == "solving\n")
        process.terminate()
        try:
            assert process.wait(60) == 130
        finally:
            process.kill()
