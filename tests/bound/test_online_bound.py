"""The online bound credits a look only with its chance of success."""

import json
import statistics
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from tests.bound.tiny_worlds import add_bursts, draw_world, least_expected_theta, use_reach_tables
from tests.support.strategies import worlds
from tests.support.worlds import SMALL, drive, mhz, parked, scenario
from twin.bound import (
    coverage_matrix,
    dwells,
    explain_bound,
    reach,
    relaxation,
    resolution,
    transmissions,
    transmitter_constraints,
)
from twin.bound.dual_function import dual_objective
from twin.bound.dual_search import maximize_dual
from twin.bound.explanation import bound_on_mean
from twin.truth.ground_truth import GroundTruth


def one_track(nodes=3, goal=1, plans=10, seed=1, **emitter):
    system = {"nodes": nodes, "receivers_per_node": 1, "fix_nodes": 3, "shapes": [[100]]}
    track = {"id": "t", "goal": goal, "emitters": [{"band": [1000, 1010], **emitter}]}
    return {"seed": seed, "plans": plans, "system": system, "tracks": [track]}


def hopper(dwell, order="random", **keys):
    """Return a world in which a configuration holds one of four channels."""
    hop = {"channels": 4, "width": 10, "dwell": dwell, "order": order}
    return one_track(band=[1000, 2000], hop=hop, **keys)


def mean_bound(world):
    return bound_on_mean(GroundTruth(scenario(world)), np.inf).value


@pytest.mark.parametrize(
    ("world", "expected"),
    [
        (one_track(detection=0.5), 1 - 1 / 8),
        (one_track(nodes=5, detection=0.5), 1 - 1 / 2),
        (one_track(nodes=6, detection=0.9), 1 - 0.99873),
        (one_track(detection=0), 1),
        (one_track(nodes=4, detection=0.5) | {"faults": [{"node": 1, "until": 10}]}, 1 - 7 / 32),
        (hopper(0.2), 3 / 4),
        (hopper(0.1), (3 / 4) ** 2),
        (hopper(0.2, detection=0.5), 1 - 1 / 32),
        (hopper(0.2, on_air={"period": 2, "duration": 1}), 1 - 1 / 8),
        (hopper(2), 3 / 4),
        (hopper(4), 0),  # A plan may know the channel.
        (hopper(0.2, "cyclic"), 0),
        (hopper(0.2, "cyclic", detection=0.5), 1 - 1 / 8),
    ],
)
def test_the_online_bound_matches_a_calculation_by_hand(world, expected):
    assert explain_bound(scenario(world)).online_bound == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("dwell", "on_air", "fixes"),
    [
        (0.05, {"period": 1, "duration": 0.02}, 20 * (1 / 4)),
        (0.05, {"period": 1, "duration": 0.02, "phase": 0.04}, 20 * (1 - (3 / 4) ** 2)),
        (0.05, [[0.01, 0.02], [0.03, 0.04], [1.01, 1.02], [1.16, 1.17]], 1 / 4 + 7 / 16),
        (0.2, {"period": 1, "duration": 0.02, "phase": 0.19}, 40 * (1 / 4)),
    ],
)
def test_a_flash_of_a_hopper_gets_only_its_own_dwells_and_one_step_s_receivers(
    monkeypatch, dwell, on_air, fixes
):
    monkeypatch.setattr(resolution, "_MAX_EPOCHS", 1)
    world = hopper(dwell, on_air=on_air)
    assert mean_bound(world) == pytest.approx(1 - fixes / 100)
    world["system"]["receivers_per_node"] = 4  # They hold every channel at once.
    assert mean_bound(world) == pytest.approx(explain_bound(scenario(world)).bound)


@pytest.mark.parametrize("limit", ["_MAX_DWELLS_PER_STEP", "_MAX_WORK"])
def test_beyond_a_limit_every_dwell_of_a_step_counts(monkeypatch, limit):
    monkeypatch.setattr(dwells, limit, 3)
    world = hopper(0.05, on_air={"period": 1, "duration": 0.02})
    assert mean_bound(world) == pytest.approx(1 - 20 * (1 - (3 / 4) ** 4) / 100)


def radar_and_faint_beacon():
    """Return a world with one fix in each of 100 steps, and two tracks that want them all.

    A look is worth 1 at the first track's radar in its 20 steps, 1/8 at that track's beacon, and
    0.5 at the other track. So the best Θ is 1.5 − (20 + 80 · 0.5) / 100 = 0.9.
    """
    world = one_track(detection=0.5)
    radar = {"band": [5000, 5010], "on_air": {"period": 1, "duration": 0.02}}
    world["tracks"][0]["emitters"].append(radar)
    other = {"id": "u", "goal": 1, "weight": 0.5, "emitters": [{"band": [3000, 3010]}]}
    world["tracks"].append(other)
    return world


@pytest.mark.parametrize("limit", ["_MAX_COUNTS", "_MAX_ENTRIES"])
def test_an_emitter_is_fixed_only_while_it_is_on_air_itself(monkeypatch, limit):
    monkeypatch.setattr(resolution, "_MAX_EPOCHS", 1)
    assert mean_bound(radar_and_faint_beacon()) == pytest.approx(0.9)
    # Beyond a limit, the radar also supplies the 80 / 8 fixes that the beacon could.
    monkeypatch.setattr(transmitter_constraints, limit, 1)
    assert mean_bound(radar_and_faint_beacon()) == pytest.approx(0.85)


def test_no_prices_of_the_emitters_give_more_than_the_optimum(monkeypatch):
    monkeypatch.setattr(resolution, "_MAX_EPOCHS", 2)
    lp = relaxation.Relaxation(GroundTruth(scenario(radar_and_faint_beacon())), is_online=True)
    best = maximize_dual(lp, lp.capacity, np.inf).prices
    rng = np.random.default_rng(0)
    for _ in range(300):
        noise = rng.normal(0, rng.choice([0.1, 1]), len(best.transmitter_prices))
        prices = replace(best, transmitter_prices=best.transmitter_prices + noise)
        assert dual_objective(lp, lp.capacity, prices) <= 0.9


def test_a_likelier_fix_takes_more_receivers_from_a_survey():
    """Five nodes fix half the time, which is the most for each receiver, so 0.25 takes 2.5."""
    world = one_track(nodes=5, goal=0.25, detection=0.5)
    world["tracks"][0]["weight"] = 10
    world["surveys"] = [{"id": "s", "goal": 1, "band": [5000, 5500]}]
    bound = explain_bound(scenario(world))
    assert (bound.bound, bound.online_bound) == pytest.approx((0.75 / 5, 2.5 / 5))


LOOSENINGS = {
    "none": [],
    "sizes": [(coverage_matrix, "_MAX_LARGER_FIX_ENTRIES", -1)],
    "steps and bursts": [(reach, "_MAX_CELLS", 0), (transmissions, "_MAX_BURSTS", 0)],
    "grid": [(relaxation, "_MAX_EXACT_ENTRIES", 0)],
}


def compare_with_best_policies(monkeypatch, drawn, loosenings):
    """Check each loosening against each world's optimum, and return the sums of all of them."""
    totals = dict.fromkeys([*loosenings, "optimum"], 0)
    for world, tables in drawn:
        use_reach_tables(monkeypatch, tables)
        optimum = least_expected_theta(world, tables)
        totals["optimum"] += optimum
        for name, limits in loosenings.items():
            with monkeypatch.context() as patch:
                for limit in limits:
                    patch.setattr(*limit)
                value = mean_bound(world)
            assert value <= optimum, (world["seed"], name)
            totals[name] += value
    return totals


def test_the_best_policy_does_not_beat_the_bound_on_the_mean(monkeypatch):
    drawn = [draw_world(seed, is_certain=False) for seed in range(25)]
    totals = compare_with_best_policies(monkeypatch, drawn, LOOSENINGS)
    assert totals["none"] > 0.85 * totals["optimum"]
    assert totals["sizes"] > 0.75 * totals["optimum"]


def test_the_best_policy_does_not_beat_it_with_bursts_and_several_emitters(monkeypatch):
    drawn = [draw_world(seed, is_certain=False) for seed in range(20)]
    for world, _ in drawn:
        add_bursts(world, world["seed"])
    merged = [(resolution, "_MAX_EPOCHS", 1)]
    loosenings = {name: merged + limits for name, limits in LOOSENINGS.items()}
    loosenings["unmerged"] = []
    loosenings["whole tracks"] = [*merged, (transmitter_constraints, "_MAX_COUNTS", 0)]
    loosenings["whole steps"] = [*merged, (dwells, "_MAX_WORK", 0)]
    totals = compare_with_best_policies(monkeypatch, drawn, loosenings)
    assert totals["none"] > max(totals["whole tracks"], totals["whole steps"]) + 1e-3
    assert totals["none"] > 0.85 * totals["optimum"]


@pytest.mark.parametrize(
    "keys",
    [
        {"dwell": 0.6, "detection": 0.8},
        {"dwell": 0.07, "on_air": {"period": 2, "duration": 1.3, "jitter": 0}},
        {"dwell": 0.05, "on_air": {"period": 0.3, "duration": 0.06}},
        {"dwell": 0.1, "on_air": {"mean_on": 0.01, "mean_off": 0.001}},
    ],
)
def test_the_mean_over_many_draws_is_close_above_the_bound_but_a_lucky_run_is_below(keys):
    """No scheduler does better than to stay on one channel, so the bound should nearly be met."""
    drawn = [hopper(plans=3, seed=seed, **keys) for seed in range(60)]
    thetas = [drive(world, parked(mhz(1000, 1100)))[0].theta for world in drawn]
    (online_bound,) = {explain_bound(scenario(world)).online_bound for world in drawn[:3]}
    error = statistics.stdev(thetas) / len(thetas) ** 0.5
    assert online_bound - 3 * error < statistics.mean(thetas) < online_bound + 0.08
    assert min(thetas) < online_bound


def test_unlucky_hops_lift_the_online_bound_to_the_bound_of_their_seed():
    """Half of the channels are beyond the tuning range, so a run's own hops decide its Θ."""
    found = []
    for seed in range(6):
        world = hopper(0.2, seed=seed)
        world["system"] |= {"tuning_range": [900, 1500], "receivers_per_node": 2}
        bound = explain_bound(scenario(world))
        assert bound.online_bound == pytest.approx(max(bound.bound, 0.5))
        found.append(bound.bound)
    assert min(found) < 0.5 < max(found)


@settings(max_examples=settings.default.max_examples // 2)
@given(worlds())
def test_missed_detections_alone_never_lower_the_bound_on_the_mean(world):
    for track in world["tracks"]:
        for emitter in track["emitters"]:
            emitter.get("hop", {})["order"] = "cyclic"
    assert mean_bound(world) >= explain_bound(scenario(world)).bound - 1e-6


def test_the_command_shows_the_online_bound(cli, write):
    assert "random hops, is the same" in " ".join(cli("bound", write(SMALL)).out.split())
    path = write(json.dumps(one_track(detection=0.5)))
    shown = cli("bound", path).out
    assert "The online bound is 0.875" in shown
    assert "receivers enough" not in shown
    document = json.loads(cli("bound", path, "--json").out)
    assert (document["bound"], document["online_bound"]) == pytest.approx((0, 0.875))
