"""Checks the figures of a run's summary, other than Θ, against their definitions."""

import json
from dataclasses import astuple
from statistics import mean

import numpy as np
import pytest
from hypothesis import given

from tests.support import geodesy
from tests.support.referee import Referee, channels, exact, life
from tests.support.strategies import any_worlds_with_plans
from tests.support.worlds import SMALL, drive, mhz, parked, scenario, score
from twin.model.band import MHZ
from twin.model.outcome import Failure, Outcome, Starvation
from twin.model.plan import Reporting, StandIn, idle_plan
from twin.truth.ground_truth import GroundTruth
from twin.world.delays import delays
from twin.world.result import Construction, Delays, Reported
from twin.world.summary import summarize
from twin.world.world import World


@given(any_worlds_with_plans())
def test_the_summary_agrees_with_the_naive_referee(case):
    """One test checks every figure, since drawing and scoring a case costs more than that."""
    world, plans = case
    referee = Referee(world, plans)
    result = score(world, plans)
    check_shares_of_goals(referee, result)
    check_unobserved_spectrum(referee, result)
    check_use_of_receivers(referee, result)
    check_outages(referee, result)
    check_interception(referee, result)
    check_waits(referee, result)
    check_coverage_strip(referee, result)


def check_shares_of_goals(referee, result):
    tasks = referee.world["tracks"] + referee.world["surveys"]
    demand = 0
    shares = {}
    for task, found in zip(tasks, result.tracks + result.surveys, strict=True):
        weight = task.get("weight", 1)
        due = exact(task["goal"]) * len(referee.active(task))
        share = mean(min(1, count / due) for count in referee.counts(task)) if due else 1
        assert (found.id, found.goal, found.weight) == (task["id"], task["goal"], weight)
        assert found.share_of_goal == pytest.approx(share)
        demand += weight * due / len(referee.steps)
        if due and weight:
            shares[task["id"]] = share
    assert result.demand == pytest.approx(demand)
    assert result.theta_tracks == pytest.approx(sum(track.theta for track in result.tracks))
    assert result.theta_surveys == pytest.approx(sum(survey.theta for survey in result.surveys))
    if shares:
        assert shares[result.worst_served.id] == min(shares.values())
        assert result.worst_served.share_of_goal == pytest.approx(min(shares.values()))
    else:
        assert result.worst_served is None


def check_unobserved_spectrum(referee, result):
    asked, observed = set(), set()
    for survey, found in zip(referee.world["surveys"], result.surveys, strict=True):
        counts = dict(zip(range(*survey["band"]), referee.counts(survey), strict=True))
        share = mean(count == 0 for count in counts.values()) if found.active_steps else 0
        assert found.never_observed_share == pytest.approx(share)
        if survey["goal"] and found.active_steps:
            asked |= counts.keys()
            observed |= {frequency for frequency, count in counts.items() if count}
    assert result.never_observed_share == pytest.approx(len(asked - observed) / (len(asked) or 1))


def check_use_of_receivers(referee, result):
    cells = [cell for step in referee.steps for node in step for cell in node]
    assert result.receiver_use == pytest.approx(mean(map(bool, cells)))
    tuned = referee.nodes_tuned_for_fixes()
    assert result.nodes_per_fix == (pytest.approx(mean(tuned)) if tuned else None)
    wasted_s = referee.receiver_steps_on_departed() * referee.step_s
    assert result.receiver_seconds_on_departed == pytest.approx(wasted_s)


def check_outages(referee, result):
    system = referee.world["system"]
    receivers = range(system["receivers_per_node"])
    expected = {}
    for node in range(system["nodes"]):
        down = [[referee.is_down(s, node, r) for r in receivers] for s in range(len(referee.steps))]
        wholly, at_all = sum(map(all, down)), sum(map(any, down))
        if at_all:
            seconds = (wholly * referee.step_s, (at_all - wholly) * referee.step_s)
            expected[node + 1] = pytest.approx(seconds)
    assert {o.node: (o.down_seconds, o.degraded_seconds) for o in result.outages} == expected


def check_interception(referee, result):
    def pooled(part, whole):
        return sum(vars(t)[part] for t in result.tracks) / sum(
            vars(t)[whole] for t in result.tracks
        )

    if not any(track.on_air_steps for track in result.tracks):
        assert result.interception is None
        return
    assert vars(result.interception) == {
        "heard_share": pooled("heard_steps", "on_air_steps"),
        "fixed_share": pooled("observed_steps", "on_air_steps"),
        "bursts_caught_share": pooled("bursts_caught", "bursts"),
        "bursts_fixed_share": pooled("bursts_fixed", "bursts"),
    }


def check_waits(referee, result):
    """A wait that never ends is censored at the end of the track's last step."""
    tracks = [track for track in referee.world["tracks"] if referee.active(track)]
    present_s = [float(referee.span(referee.active(t)[-1])[1] - life(t)[0]) for t in tracks]

    def summary(happens):
        waits = (referee.time_until(happens, track) for track in tracks)
        return pytest.approx(astuple(delays([wait and float(wait) for wait in waits], present_s)))

    assert astuple(result.time_to_first_fix) == summary(referee.is_fixed)
    if referee.world["discovery"] == "told":
        assert result.time_to_discover is None
    else:
        assert astuple(result.time_to_discover) == summary(referee.hears_track)


def check_coverage_strip(referee, result):
    world = referee.world
    things = world["surveys"] + [e for track in world["tracks"] for e in channels(track)]
    low, high = (int(pick(edge for t in things for edge in t["band"])) for pick in (min, max))
    steps = range(len(referee.steps))
    rates = [mean(bool(referee.holding(s, f, f + 1)) for s in steps) for f in range(low, high)]
    assert (result.coverage.low_hz, result.coverage.high_hz) == (low * MHZ, high * MHZ)
    in_120_parts = np.repeat(rates, 120).reshape(120, -1).mean(axis=1)
    assert result.coverage.rates == pytest.approx(in_120_parts, abs=1e-6)


@pytest.mark.parametrize(
    ("waits", "expected"),
    [
        ([], Delays(None, None, None, never=0)),
        ([None, None], Delays(None, None, None, never=2, km_mean=30)),
        ([1, 2, 3, 4, 15], Delays(3, 12.8, 15, never=0, km_median=3, km_p95=15, km_mean=5)),
        ([1, 3, None, None], Delays(2, 2.9, 3, never=2, km_median=3, km_mean=16)),
        ([*range(1, 21)], Delays(10.5, 19.05, 20, 0, km_median=10, km_p95=19, km_mean=10.5)),
    ],
)
def test_waits_are_summed_up_as_worked_out_by_hand(waits, expected):
    assert delays(waits, [30] * len(waits)) == expected


def after(outcomes, world=SMALL):
    """Return the summary after these outcomes, each of which is made from the idle plan."""
    world = World(GroundTruth(scenario(world).replace({"plans": 12, "seed": 7, "name": "n"})))
    for outcome in outcomes(idle_plan(world.truth.system)):
        world.advance(outcome)
    return summarize(world, "mine", {"depth": 2}, True)


def test_the_summary_says_what_was_run_and_whether_to_the_end():
    part, whole = (after(lambda idle, n=n: [Outcome(idle)] * n) for n in (11, 12))
    assert (part.plans, part.partial, whole.plans, whole.partial) == (11, True, 12, False)
    assert (whole.name, whole.seed, whole.scheduler) == ("n", 7, "mine")
    assert (whole.options, whole.deadline_seconds, whole.deadline_enforced) == (
        {"depth": 2},
        60,
        True,
    )
    assert json.loads(json.dumps(whole.to_dict())).items() >= {"version": 1, "plans": 12}.items()


def test_before_the_first_plan_nothing_is_due_and_nothing_was_observed():
    result = after(lambda idle: [])
    assert (result.theta, result.demand, result.receiver_use) == (0, 0, 0)
    assert [(task["theta"], task["share_of_goal"]) for task in result.tasks] == [(0, 1)] * 2
    assert result.construction_seconds == Construction(0, 0)
    assert set(result.coverage.rates) == {0}


def test_a_burst_does_not_count_until_its_first_step_has_been_scored():
    world = World(GroundTruth(scenario(SMALL)))
    assert world.request.tracks
    result = summarize(world, "mine", {}, deadline_enforced=False)
    assert (result.tracks[0].bursts, result.deadline_enforced) == (0, False)


def test_every_lost_plan_is_counted_and_the_first_three_of_each_kind_are_listed():
    kinds = ["deadline_miss"] * 5 + ["crash"] * 4 + ["illegal_plan"]
    failures = [Failure(plan, kind, "why") for plan, kind in enumerate(kinds)]
    result = after(lambda idle: map(Outcome, failures))
    assert (result.deadline_misses, result.scheduler_errors, result.stand_ins) == (5, 5, 0)
    assert result.failures == tuple(failures[plan] for plan in (0, 1, 2, 5, 6, 7, 9))


@pytest.mark.parametrize(("seconds", "expected"), [([0.5], (0.5, 0.5)), ([3, None, 1], (2, 3))])
def test_construction_time_is_taken_over_the_plans_that_were_timed(seconds, expected):
    result = after(lambda idle: [Outcome(idle, each) for each in seconds])
    assert result.construction_seconds == Construction(*expected)


def test_a_reported_figure_is_taken_over_the_plans_that_had_it_for_the_first_16_names():
    many = {f"extra {i}": i for i in range(20)}

    def outcomes(idle):
        replies = [Reporting(idle, {"gap": 2} | many), StandIn(idle), StandIn(idle, {"gap": 9})]
        return map(Outcome, [*replies, Reporting(idle, {"gap": 1}), Reporting(idle, {"gap": 8})])

    result = after(outcomes)
    assert result.stand_ins == 2
    assert list(result.reported) == ["gap", *many][:16]
    assert result.reported["gap"] == Reported(mean=5, least=1, most=9, last=8)
    assert result.reported["extra 3"] == Reported(3, 3, 3, 3)


def test_a_row_of_the_table_of_tasks_has_its_kind_and_a_column_for_each_cause():
    result, _ = drive(SMALL, parked(mhz(2000, 2100)))
    track, survey = result.tasks
    assert list(track) == list(survey)
    assert (track["id"], track["kind"], track["unfixed_not_chosen"]) == ("t", "track", 40)
    assert (survey["id"], survey["kind"], survey["unfixed_not_chosen"]) == ("s", "survey", None)
    assert survey["never_observed_share"] == 69 / 70


def test_the_plans_that_a_busy_machine_cost_are_added_up():
    def outcomes(idle):
        late = [Failure(plan, "deadline_miss", "") for plan in range(3)]
        shares = [Starvation(1, 0.25, True), None, Starvation(1, 0.75, True)]
        return [Outcome(a, starvation=b) for a, b in zip(late, shares, strict=True)]

    assert after(outcomes).starvation == Starvation(2, 0.5, True)
    assert after(lambda idle: [Outcome(idle)]).starvation is None


def test_an_outage_names_its_site():
    system = geodesy.system()
    system["sites"][1]["name"] = "hill"
    world = scenario(SMALL).replace({"system": system, "faults": [{"node": 2, "until": 1}]})
    assert [astuple(outage) for outage in drive(world, parked())[0].outages] == [(2, "hill", 1, 0)]


def test_the_shortest_run_of_the_smallest_system_has_whole_shares():
    system = {"nodes": 1, "receivers_per_node": 1, "steps_per_plan": 1}
    world = {"plans": 1, "system": system, "surveys": [{"id": "s", "goal": 1, "band": [100, 200]}]}
    result, _ = drive(world, parked(mhz(100, 200)))
    assert (result.receiver_use, result.surveys[0].observed_rate) == (1, 1)
    assert set(result.coverage.rates) == {1}


def test_each_track_has_the_position_figures_that_it_would_have_alone():
    def track(name, km, low):
        path = [[0, *geodesy.place(km, 60, 9000).tolist()]]
        emitters = [{"band": [low, low + 10]}]
        return {"id": name, "goal": 1, "accuracy": 50, "path": path, "emitters": emitters}

    def figures(*tracks):
        world = {"plans": 2, "system": geodesy.system(), "tracks": list(tracks)}
        return [
            (t.position_rmse_m, t.fix_rmse_m, t.held_share, t.tracked_share, t.ospa_m)
            for t in drive(world, parked(mhz(100, 200)))[0].tracks
        ]

    tracks = [track("near", 10, 110), track("far", 120, 130), track("unheard", 20, 510)]
    assert figures(*tracks) == [pytest.approx(figures(each)[0]) for each in tracks]


def test_times_are_rounded_to_nanoseconds_and_rates_of_coverage_to_millionths():
    """Only the first of three steps in a second listens."""
    world = scenario(SMALL).replace(
        {"plans": 1, "system": {"nodes": 1, "plan_duration": 1, "steps_per_plan": 3}}
    )
    idle = [[None, None]]
    result = score(world, [[[[mhz(1000, 1100), mhz(2000, 2100)]], idle, idle]])
    assert result.tracks[0].time_to_first_fix_seconds == 0.333333333
    assert max(result.coverage.rates) == 0.333333
