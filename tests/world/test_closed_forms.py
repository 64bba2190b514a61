"""Checks the world against answers that can be worked out by hand."""

import math

import pytest

import twin
from tests.support.worlds import SCENARIOS, drive, mhz, parked, score
from twin.schedulers.sweep import Sweep

PARKED = parked(mhz(100, 200))


def one_emitter(on_air, plans=100, more=""):
    emitters = f"[{{band: [140, 150], on_air: {on_air}}}]"
    return f"plans: {plans}\ntracks: [{{id: t, goal: 1, emitters: {emitters}}}]\n{more}"


def test_one_plan_meets_every_goal_of_the_worked_example():
    def comb(low):
        return mhz(low, low + 100, low + 200, low + 300)

    fixes = [comb(10950)] * 3 + [mhz(10500, 10600)] * 2 + [mhz(10200, 10250)] * 2 + [None] * 3
    listening = [
        [comb(11350), comb(11450), mhz(11750, 11850), mhz(11800, 11900)],
        [comb(11350), comb(11450), mhz(11750, 11850), mhz(11800, 11900)],
        [comb(11350), comb(11450), mhz(11750, 11850), mhz(11800, 11900)],
        [comb(11350), comb(11450), mhz(11750, 11850), mhz(11800, 11900)],
        [None] * 4,
        [comb(10900), comb(11000)],
        [comb(10900), comb(11000)],
        *[[comb(10100), comb(10200), comb(10500), mhz(10600, 10700), comb(10900), comb(11000)]] * 3,
    ]
    plan = []
    for fix, singles in zip(fixes, listening, strict=True):
        cells = [fix] * 4 + singles if fix else singles
        cells = cells + [None] * (8 - len(cells))
        plan.append([[cells[node], cells[4 + node]] for node in range(4)])
    result = score(twin.load(SCENARIOS / "worked_example.yaml").replace({"plans": 1}), [plan])
    assert result.theta == 0
    assert result.demand == pytest.approx(2.2)


@pytest.mark.parametrize(
    ("on_air", "rate"),
    [
        ("{period: 4, duration: 1}", 5 / 20),
        ("{period: 4, duration: 1, phase: 0.1}", 6 / 20),  # It touches a sixth step.
        ("{period: 2, duration: 1 us, phase: 0.3}", 1 / 10),
        ("{period: 4, duration: 1, phase: 3.6}", 5 / 20),  # A burst is under way at time 0.
        ("{period: 1 ms, duration: 1 us}", 1),
        ("[[0.2, 0.4]]", 1 / 1000),
        ("[]", 0),
    ],
)
def test_a_parked_receiver_sees_the_duty_cycle(on_air, rate):
    result, _ = drive(one_emitter(on_air), PARKED)
    assert result.tracks[0].observed_rate == rate


def test_random_bursts_touch_the_expected_share_of_steps():
    result, _ = drive(one_emitter("{mean_on: 0.1, mean_off: 0.4}", plans=1000), PARKED)
    silent_throughout = 0.8 * math.exp(-0.2 / 0.4)
    assert result.tracks[0].observed_rate == pytest.approx(1 - silent_throughout, abs=0.025)


def test_random_outages_cost_the_expected_share_of_steps():
    faults = "faults: [{node: 2, mean_up: 1, mean_down: 0.25}]"
    result, _ = drive(one_emitter("null", 1000, faults), PARKED)
    assert result.tracks[0].observed_rate == pytest.approx(0.8 * math.exp(-0.2), abs=0.03)


def test_arrivals_keep_rate_times_lifetime_present():
    world = "plans: 1000\narrivals: {rate: 1, lifetime: {mean: 5}, band: [100, 200], goal: 1}"
    result, _ = drive(world, parked())
    assert result.demand == pytest.approx(5 + 0.2, rel=0.1)  # Each touches one step more.


@pytest.mark.parametrize("tile", [0, 3, 9])
def test_sweep_discovers_an_emitter_when_it_reaches_its_tile(tile):
    low = 1000 + 100 * tile
    result, _ = drive(
        f"""
plans: 2
discovery: survey
system: {{nodes: 2, receivers_per_node: 1, shapes: [[100]]}}
surveys: [{{id: s, goal: 0.1, band: [1000, 2000]}}]
tracks: [{{id: t, goal: 0.1, emitters: [{{band: [{low + 10}, {low + 20}], max_bandwidth: 10}}]}}]
""",
        Sweep(),
    )
    assert result.time_to_discover.worst == pytest.approx((tile // 2 + 1) * 0.2)
    assert result.time_to_first_fix.never == 1  # max_bandwidth limits tracking only.


def test_a_goal_just_met_leaves_exactly_nothing():
    assert 0.07 * 100 > 7
    world = one_emitter("[[0, 1.4]]", plans=10).replace("goal: 1", "goal: 0.07")
    assert drive(world, PARKED)[0].theta == 0


def test_survey_theta_is_an_exact_integral():
    world = "plans: 1\nsurveys: [{id: s, goal: 1, band: [100, 200.000001]}]"
    result, _ = drive(world, PARKED)
    assert result.theta == result.never_observed_share == 1 / 100_000_001


def test_receiver_time_on_a_target_that_has_gone_is_counted():
    world = """
plans: 10
discovery: survey
drop_after: 5
tracks: [{id: t, goal: 1, vanish: 4, emitters: [{band: [140, 150]}, {band: [120, 130]}]}]"""
    result, _ = drive(world, PARKED)
    # Dropped at 9 s, so last listed in the request at 8 s, whose plan ends at 12 s.
    assert result.receiver_seconds_on_departed == pytest.approx(4 * (12 - 4))


def test_two_receivers_of_one_node_count_as_one_node_of_a_fix():
    world = one_emitter("null", 1, "system: {steps_per_plan: 2, fix_nodes: 3}")
    both, one, idle = [mhz(100, 200)] * 2, [mhz(100, 200), None], [None, None]
    assert score(world, [[[both, both, idle, idle]] * 2]).tracks[0].observed_steps == 0
    assert score(world, [[[both, one, one, idle]] * 2]).tracks[0].observed_steps == 2


@pytest.mark.parametrize("settled", [0, 1])
def test_a_receiver_that_retunes_does_not_deafen_its_settled_neighbour(settled):
    system = "system: {nodes: 1, plan_duration: 1, steps_per_plan: 2, retune: 0.1}"
    first = [mhz(100, 200) if receiver == settled else None for receiver in (0, 1)]
    plan = [[first], [[mhz(100, 200)] * 2]]
    (track,) = score(one_emitter("[[0.5, 0.55]]", 1, system), [plan]).tracks
    assert (track.heard_steps, track.observed_steps) == (1, 1)


def test_the_look_that_overshoots_a_survey_s_goal_makes_up_for_no_other_frequency():
    """The goal is 2.5 steps of 10. Half the band is observed in 3 steps, and half in none."""
    world = "plans: 1\nsystem: {nodes: 1}\nsurveys: [{id: s, goal: 0.25, band: [100, 300]}]"
    plan = [[[mhz(100, 200), None]]] * 3 + [[[None, None]]] * 7
    assert score(world, [plan]).theta == 0.25 / 2
