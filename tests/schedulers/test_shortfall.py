"""`shortfall`'s allocation, minimum service level, search and weights, judged by whole runs."""

from dataclasses import replace
from itertools import pairwise

import pytest

import twin
from tests.support.worlds import drive, scenario
from twin.planning import glop
from twin.schedulers.resourcetune import ResourceTune
from twin.schedulers.shortfall import Shortfall
from twin.schedulers.shortfall.price import fix_columns

LONG_DEADLINE = "scheduler: {deadline: 600}\n"
OVERLOAD = LONG_DEADLINE + "seed: 77\nplans: 40\ngenerate: {utilization: 3, track_share: 0.4}"
ONE_FIX_AT_A_TIME = LONG_DEADLINE + "plans: 50\nsystem: {receivers_per_node: 1}\n"


def track(name, goal, *emitters, more=""):
    return f"- {{id: {name}, goal: {goal}, {more} emitters: [{', '.join(emitters)}]}}\n"


def receiver_share(requests, megahertz):
    """Return the share of all receiver time that went to this frequency."""
    steps = [step for request in requests[1:] for step in request.in_flight]
    hertz = megahertz * 1e6
    tunings = [bands or () for step in steps for node in step for bands in node]
    covering = sum(any(band.low <= hertz <= band.high for band in bands) for bands in tunings)
    return covering / len(tunings)


def test_without_a_floor_it_comes_close_to_the_bound():
    bound = twin.bound(scenario(OVERLOAD))
    assert bound <= drive(OVERLOAD, Shortfall(floor=0))[0].theta <= 1.1 * bound + 0.02


def test_a_guaranteed_floor_is_kept_and_still_beats_resourcetune():
    result, _ = drive(OVERLOAD, Shortfall(floor=0.1))
    assert result.never_observed_share == 0
    assert result.worst_served.share_of_goal >= 0.1
    assert result.theta < 0.7 * drive(OVERLOAD, ResourceTune())[0].theta


def test_the_default_floor_leaves_nothing_unheard_and_costs_little_theta():
    default, no_floor = (drive(OVERLOAD, Shortfall(floor))[0] for floor in ("auto", 0))
    assert default.never_observed_share == 0 < no_floor.never_observed_share
    assert no_floor.theta < default.theta < 1.04 * no_floor.theta


def test_the_default_floor_yields_where_it_would_take_the_receivers():
    scarce = ONE_FIX_AT_A_TIME + "surveys: [{id: s, goal: 0.5, band: [2 GHz, 22 GHz]}]\ntracks:\n"
    scarce += track("a", 0.9, "{band: [3000, 3010]}")
    default, guaranteed, no_floor = (
        drive(scarce, Shortfall(floor))[0] for floor in ("auto", 0.1, 0)
    )
    assert default.theta < 1.05 * no_floor.theta < 0.6 * guaranteed.theta
    assert default.reported["floor"].mean < guaranteed.reported["floor"].mean


def test_the_summary_reports_the_floor_that_was_used(cli, write):
    easy = write(LONG_DEADLINE + "plans: 2\ntracks:\n" + track("a", 0.1, "{band: [1000, 1010]}"))
    assert "floor 0.1\n" in cli("run", easy, "--scheduler", "shortfall", "--verbose").out
    ran = cli("run", easy, "--scheduler", "shortfall", "--option", "floor=some")
    assert ran.code == 2
    assert "Or give auto" in " ".join(ran.err.split())


def with_discovery(*tracks, goal=0.001):
    """Return a scenario whose tracks must be found by a survey with this goal."""
    surveys = f"surveys: [{{id: s, goal: {goal}, band: [2 GHz, 10 GHz]}}]\n"
    return f"{ONE_FIX_AT_A_TIME}discovery: survey\n{surveys}tracks:\n{''.join(tracks)}"


def test_it_listens_for_what_it_may_find_although_the_survey_is_met():
    """A known track would gladly take every receiver."""
    late = [
        track(i, 0.1, f"{{band: [{2100 + 900 * i}, {2110 + 900 * i}]}}", more=f"appear: {8 * i},")
        for i in range(8)
    ]
    greedy = track("hog", 1, "{band: [9900, 9910]}", more="weight: 0.1,")
    result, _ = drive(with_discovery(greedy, *late), Shortfall(floor=0))
    assert result.time_to_discover.never == 0
    assert sum(found.theta for found in result.tracks[1:]) < 0.02


def test_it_makes_up_for_the_time_before_a_track_was_found():
    busy = track("a", 0.3, "{band: [5000, 5010]}", more="appear: 30,")
    (found,) = drive(with_discovery(busy, goal=0.5), Shortfall())[0].tracks
    assert found.time_to_discover_seconds > 1
    assert found.share_of_goal > 0.99


def test_its_search_finds_emitters_that_straddle_the_edges_of_a_tiling():
    tracks = [track(i, 0.01, f"{{band: [{2190 + 600 * i}, {2210 + 600 * i}]}}") for i in range(12)]
    assert drive(with_discovery(*tracks), Shortfall())[0].time_to_discover.never == 0


def test_a_configuration_stays_on_its_receiver_where_retuning_takes_time():
    world = OVERLOAD.replace("plans: 40", "plans: 6") + "\nfaults: [{node: 1, receiver: 2}]\n"
    ideal, ideal_requests = drive(world, Shortfall())
    real, real_requests = drive(world + "system: {retune: 1 us}", Shortfall())
    assert (real.tracks, real.surveys) == (ideal.tracks, ideal.surveys)

    def count_unchanged_tunings(requests):
        steps = [sum(step, ()) for request in requests[1:] for step in request.in_flight]
        return sum(
            before is not None and before == after
            for earlier, later in pairwise(steps)
            for before, after in zip(earlier, later, strict=True)
        )

    assert count_unchanged_tunings(real_requests) > 1.5 * count_unchanged_tunings(ideal_requests)


def test_a_floor_that_does_not_fit_is_lowered_for_all_alike():
    tracks = "".join(
        track(i, 1, f"{{band: [{i}000, {i}010]}}", more=f"weight: {i},") for i in (1, 2, 3, 4)
    )
    result, _ = drive(f"{ONE_FIX_AT_A_TIME}tracks:\n{tracks}", Shortfall(floor=1))
    assert min(track.share_of_goal for track in result.tracks) > 0.85 / 4


def test_weight_decides_what_is_given_up():
    tracks = track("a", 0.8, "{band: [1000, 1010]}") + track(
        "b", 0.8, "{band: [5000, 5010]}", more="weight: 3,"
    )
    result, _ = drive(f"{ONE_FIX_AT_A_TIME}tracks:\n{tracks}", Shortfall())
    assert [t.observed_rate for t in result.tracks] == pytest.approx([0.2, 0.8], abs=0.02)


@pytest.mark.parametrize("goal", [0.05, 0.25])
def test_observations_are_spread_evenly(goal):
    tracks = "".join(track(i, goal, f"{{band: [{i}000, {i}010]}}") for i in (1, 2, 3, 4))
    result, _ = drive(f"{ONE_FIX_AT_A_TIME}tracks:\n{tracks}", Shortfall())
    assert max(track.longest_gap_seconds for track in result.tracks) <= 1.0


def test_it_prefers_the_emitter_with_the_higher_duty_cycle():
    intermittent = "{band: [1000, 1010], on_air: {mean_on: 0.2, mean_off: 2}}"
    steady = "{band: [5000, 5010]}"
    tracks = track("a", 0.45, intermittent, steady) + track("b", 0.45, "{band: [9000, 9010]}")
    result, requests = drive(f"{ONE_FIX_AT_A_TIME}tracks:\n{tracks}", Shortfall())
    assert receiver_share(requests, 1005) < 0.1
    assert result.theta < 0.01


# If the other goal leaves a receiver spare, that one may keep watch.
@pytest.mark.parametrize(("other_goal", "max_share"), [(0.9, 0.15), (0.1, 0.35)])
def test_it_does_not_waste_receivers_on_a_silent_emitter(other_goal, max_share):
    tracks = track("mute", 0.9, "{band: [1000, 1010], on_air: []}") + track(
        "b", other_goal, "{band: [9000, 9010]}"
    )
    result, requests = drive(f"{ONE_FIX_AT_A_TIME}tracks:\n{tracks}", Shortfall())
    assert receiver_share(requests, 1005) < max_share
    assert result.tracks[1].theta < 0.01


def test_it_notices_when_a_silent_emitter_returns():
    tracks = track("late", 0.2, "{band: [1000, 1010], on_air: [[50, 100]]}") + track(
        "b", 0.3, "{band: [9000, 9010]}"
    )
    assert drive(f"{ONE_FIX_AT_A_TIME}tracks:\n{tracks}", Shortfall())[0].theta < 0.02


@pytest.mark.parametrize("phase", [0, 0.2, 0.4, 0.6, 0.8])
def test_it_does_not_keep_looking_between_the_bursts(phase):
    pattern = f"{{period: 1, duration: 0.2, phase: {phase}}}"
    tracks = track("a", 0.04, f"{{band: [1000, 1010], on_air: {pattern}}}") + track(
        "b", 0.6, "{band: [9000, 9010]}"
    )
    result, _ = drive(f"{ONE_FIX_AT_A_TIME}tracks:\n{tracks}", Shortfall())
    assert result.tracks[0].share_of_goal > 0.7


def test_with_a_node_down_every_other_receiver_surveys():
    result, _ = drive(OVERLOAD + "\nfaults: [{node: 1}]", Shortfall())
    assert result.receiver_use == 6 / 8
    assert sum(result.coverage.rates) / len(result.coverage.rates) > 0.9 * 6 * 200 / 6000


def test_it_has_a_plan_when_time_is_up_or_the_lp_fails(monkeypatch):
    def fail(*arguments):
        raise glop.SolveFailed

    hurried = Shortfall()
    result, _ = drive(OVERLOAD, lambda request: hurried.plan(replace(request, deadline=1e-9)))
    assert result.receiver_use == 1
    monkeypatch.setattr(glop, "minimize", fail)
    assert drive(OVERLOAD, Shortfall())[0].theta < result.theta


def test_a_restart_for_every_plan_costs_little():
    short = OVERLOAD.replace("plans: 40", "plans: 12")
    restarted = drive(short, lambda request: Shortfall().plan(request))[0].theta
    assert restarted == pytest.approx(drive(short, Shortfall())[0].theta, rel=0.03)


@pytest.mark.parametrize("weight", [1e-6, 1e6, 1e9])
def test_an_easy_task_changes_theta_little_whatever_its_weight(weight):
    def theta(weight):
        vip = track("vip", 0.01, "{band: [12000, 12010]}", more=f"weight: {weight},")
        world = LONG_DEADLINE + "seed: 78\nplans: 20\ngenerate: {}\ntracks:\n" + vip
        return drive(world, Shortfall())[0].theta

    assert theta(weight) == pytest.approx(theta(1), abs=0.02)


def test_heavy_tasks_that_compete_keep_their_order():
    weights = {"light": 1, "heavy": 1e6, "heavier": 3e6}
    tracks = [
        track(name, 0.7, f"{{band: [{1000 * i}, {1000 * i + 10}]}}", more=f"weight: {weight},")
        for i, (name, weight) in enumerate(weights.items(), 1)
    ]
    result, _ = drive(ONE_FIX_AT_A_TIME + "tracks:\n" + "".join(tracks), Shortfall(0))
    rates = [served.observed_steps / 500 for served in result.tracks]
    assert rates == pytest.approx([0, 0.3, 0.7], abs=0.01)


def test_a_crowd_of_tracks_with_tiny_goals_gets_one_fix_even_without_the_lp(monkeypatch):
    monkeypatch.setattr(fix_columns, "_MAX_PAIRS", 0)
    crowd = [{"id": i, "goal": 0.001, "emitters": [{"band": [1000, 1010]}]} for i in range(300)]
    survey = {"id": "s", "goal": 0.8, "band": [5000, 6000]}
    world = {"plans": 5, "system": {"receivers_per_node": 1}, "tracks": crowd, "surveys": [survey]}
    world["scheduler"] = {"deadline": 60}
    result, requests = drive(world, Shortfall())
    assert result.theta_tracks == 0
    assert requests[-1].history.tracks["0"].observed == 1
