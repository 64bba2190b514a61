import json

import pytest
from hypothesis import given, settings
from ortools.sat.python import cp_model

import twin
from tests.support.referee import MHZ, Referee, exact
from tests.support.strategies import legal_configurations, worlds, worlds_with_plans
from tests.support.worlds import SMALL, drive, scenario, score
from twin.schedulers.shortfall import Shortfall
from twin.study.bound import explain_bound, relaxation


def optimal_plans(world):
    """The best plans on whole MHz, by CP-SAT from the naive referee's rules."""
    system = world["system"]
    nodes, receivers = range(system["nodes"]), range(system["receivers_per_node"])
    steps, legal = range(world["plans"] * system["steps_per_plan"]), legal_configurations(system)
    referee, model = Referee(world, []), cp_model.CpModel()
    referee.steps = list(steps)
    tuned = {(s, n, c): model.new_bool_var("") for s in steps for n in nodes for c in legal}
    working = {
        (s, n): [r for r in receivers if not referee.is_down(s, n, r)] for s in steps for n in nodes
    }
    for (s, n), up in working.items():
        model.add(sum(tuned[s, n, c] for c in legal) <= len(up))

    def holding(low, high, limit=10**6):
        fits = lambda b: b.low <= low * MHZ and high * MHZ <= b.high and b.width <= limit * MHZ  # noqa: E731
        return [c for c in legal if any(map(fits, c))]

    def any_of(options):
        model.add((flag := model.new_bool_var("")) <= sum(options))
        return flag

    def everywhere(s, c):
        flag = model.new_bool_var("")
        for n in nodes:
            model.add_implication(flag, tuned[s, n, c])
        return flag

    def fixed(s, track):
        on_air = [e for e in track["emitters"] if referee.is_on_air(s, track, e)]
        return any_of(
            [
                everywhere(s, c)
                for e in on_air
                for c in holding(*e["band"], e.get("max_bandwidth", 99))
            ]
        )

    def heard(s, f):
        return any_of([tuned[s, n, c] for n in nodes for c in holding(f, f + 1)])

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
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.max_deterministic_time = 0.3
    assert solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)

    def node(s, n):
        chosen = dict(
            zip(working[s, n], (c for c in legal if solver.value(tuned[s, n, c])), strict=False)
        )
        return [chosen.get(r) for r in receivers]

    flat, size = [[node(s, n) for n in nodes] for s in steps], system["steps_per_plan"]
    return [flat[start : start + size] for start in range(0, len(flat), size)]


@settings(max_examples=settings().max_examples // 2)
@given(worlds(most_nodes=2, most_plans=2))
def test_the_best_plans_that_cp_sat_finds_do_not_beat_it(world):
    assert twin.bound(scenario(world)) <= score(world, optimal_plans(world)).theta


@given(worlds_with_plans())
def test_no_legal_plans_score_below_it(case):
    world, plans = case
    assert twin.bound(scenario(world)) <= min(
        score(world, plans).theta, drive(world, Shortfall(0))[0].theta
    )


@given(worlds())
def test_merging_epochs_only_loosens_it(world):
    exact_bound = twin.bound(scenario(world))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(relaxation, "_MOST_EPOCHS", 2)
        assert twin.bound(scenario(world)) <= exact_bound + 1e-7


ONE_LANE = "plans: 10\nsystem: {receivers_per_node: 1}\ntracks:\n"
A, B = (f"- {{id: {f}, goal: 0.8, emitters: [{{band: [{f}, {f + 10}]}}]}}\n" for f in (1000, 5000))


@pytest.mark.parametrize(
    ("world", "expected"),
    [
        ("surveys: [{id: s, goal: 0.5, band: [1000, 9000]}]", 0.5 - 1600 / 8000),
        (ONE_LANE + A + B, 0.6),
        (ONE_LANE + A + B.replace("5000, 5010", "1290, 1300"), 0),  # One comb holds both.
        (ONE_LANE + A + B.replace("5000, 5010", "1290.000001, 1300.000001"), 0.6),
        (
            ONE_LANE + A.replace("goal", "weight: 3, goal") + B.replace("goal", "weight: 2, goal"),
            1.2,
        ),
        (ONE_LANE + A + B.replace("goal", "vanish: 10, goal"), 0.2),
        (ONE_LANE + A.replace("]}]", "], on_air: {period: 2, duration: 1}}]"), 0.3),
        (ONE_LANE + A + "faults: [{node: 2, until: 10}]", 0.3),
        (ONE_LANE + A.replace("1010", "1200"), 0.8),
    ],
)
def test_it_is_tight_where_the_optimum_is_plain(world, expected):
    assert twin.bound(scenario(world)) == pytest.approx(expected, abs=1e-6)


def test_it_says_what_is_scarce():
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
