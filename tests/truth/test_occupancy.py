"""Checks in which steps each channel of an emitter is on air."""

import random
from itertools import takewhile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.referee import Referee, channels, exact
from tests.support.strategies import emitters, fast_hoppers
from tests.support.worlds import scenario
from twin.model.randomness import CounterRng, RandomStream
from twin.scenario.patterns import on_off_spans
from twin.truth.ground_truth import GroundTruth
from twin.truth.signals.activity import air_changes, on_air_runs


def transmitter_of(emitter, system="{}", plans=2):
    """Return the transmitter of an emitter that has the YAML keys in `emitter`."""
    track = f"{{id: t, goal: 1, emitters: [{{band: [1000, 1100], {emitter}}}]}}"
    truth = GroundTruth(scenario(f"plans: {plans}\nsystem: {system}\ntracks: [{track}]"))
    return next(truth.transmitters(truth.tracks[0]))


@settings(max_examples=2 * settings.default.max_examples)
@given(emitters() | fast_hoppers(), st.sampled_from([0, 1e-6, 20e-6]), st.integers(1, 7))
def test_signals_are_exact_to_the_microsecond(emitter, retune, steps):
    """With times this short, edges often meet, and steps are not whole microseconds."""

    def shrunk(value):
        if isinstance(value, list):
            return [*map(shrunk, value)]
        if isinstance(value, dict):
            untimed = ("band", "max_bandwidth", "detection", "channels", "width", "order")
            return {key: item if key in untimed else shrunk(item) for key, item in value.items()}
        return round(value * 1000) / 1e6

    track = {"id": "t", "goal": 1, "emitters": [shrunk(emitter)]}
    system = {"plan_duration": 200e-6, "steps_per_plan": steps, "retune": retune}
    is_fast = emitter.get("hop", {}).get("dwell", 1) < 0.02
    world = {"plans": 1 if is_fast else 10, "system": system, "tracks": [track]}
    truth = GroundTruth(scenario(world))
    referee = Referee(world, [])
    transmitter = next(truth.transmitters(truth.tracks[0]))
    changes = [*air_changes(transmitter)]
    runs = [*on_air_runs(transmitter)]
    for index, channel in enumerate(channels(track)):
        for step in range(truth.steps):
            airs = [0] + [air for since, i, air in changes if i == index and since <= step]
            in_step = referee.is_on_air(step, track, channel)
            after_retune = in_step and referee.is_on_air(step, track, channel, exact(retune))
            assert airs[-1] == in_step + after_retune
            in_run = [start <= step < stop for i, start, stop in runs if i == index]
            assert sum(in_run) == bool(airs[-1])


def test_bursts_that_drift_through_a_hop_show_every_channel_in_every_step():
    """The two repeat together every 28 ms, and no 7 ms have a burst on more than one channel."""
    hop = "hop: {channels: 4, width: 10, dwell: 1 ms}"
    transmitter = transmitter_of(f"{hop}, on_air: {{period: 7 ms, duration: 0.1 ms}}")
    assert sorted(on_air_runs(transmitter)) == [(channel, 0, 20) for channel in range(4)]


def tiny_case(rng, kind):
    """Draw a system and an emitter whose times, in µs, are so small that edges often meet."""
    steps = rng.randint(1, 3)
    step = rng.choice([4, 12]) if kind != "dense" else rng.choice([12, 45])
    system = {"plan_duration": steps * step + rng.randrange(steps), "steps_per_plan": steps}
    system["retune"] = rng.choice([0, 0, 1, step // 2, step - 1])
    appear = rng.choice([0, rng.randint(0, 9)])
    emitter = {"appear": appear, "vanish": appear + rng.randint(1, 4 * system["plan_duration"])}
    if kind == "periodic":
        period = rng.randint(2, 2 * step)
        jitter = rng.choice([0, rng.randint(0, period // 2)])
        duration = rng.choice([1, rng.randint(1, period)])
        phase = rng.randint(0, period)
        on_air = {"period": period, "duration": duration, "phase": phase, "jitter": jitter}
    else:
        on_air = {"mean_on": rng.randint(1, 2), "mean_off": rng.choice([1, 3, step // 3])}
    if kind != "dense" and rng.random() < 0.5:
        emitter["hop"] = {"channels": rng.randint(2, 3), "dwell": rng.randint(1, 6)}
        if kind == "random":  # Faster bursts with a hop are sampled, and not drawn one by one.
            on_air["mean_off"] = step
    return system, emitter | {"on_air": on_air}


def states_by_the_microsecond(system, emitter, step_count):
    """Return each channel's state in each step, from a look at every microsecond."""
    on_air, end = emitter["on_air"], emitter["vanish"]
    if "period" in on_air:
        numbers = np.arange(-3, end)
        jitters = CounterRng(1, "jitter", "t", 0).integers(numbers, 2 * on_air["jitter"] + 1)
        starts = on_air["phase"] + numbers * on_air["period"] + jitters - on_air["jitter"]
        bursts = [(start, start + on_air["duration"]) for start in starts.tolist()]
    else:
        endless = on_off_spans(
            RandomStream(1, "on air", "t", 0), emitter["appear"], *on_air.values()
        )
        bursts = takewhile(lambda burst: burst[0] < end, endless)
    times = [t for a, b in bursts for t in range(max(a, emitter["appear"]), min(b, end))]

    hop = emitter.get("hop", {"channels": 1, "dwell": 1})
    states = np.zeros((step_count, hop["channels"]), int)
    # In units of 1 / steps_per_plan µs, a microsecond has this length, and a step the plan's.
    us, length = system["steps_per_plan"], system["plan_duration"]
    for time in times:
        channel = time // hop["dwell"] % hop["channels"]
        for step in {time * us // length, ((time + 1) * us - 1) // length}:
            is_tuned = (time + 1) * us > step * length + system["retune"] * us
            states[step, channel] = max(states[step, channel], 1 + is_tuned)
    return states


def in_seconds(value):
    if isinstance(value, dict):
        counts = ("steps_per_plan", "channels")
        return {key: item if key in counts else in_seconds(item) for key, item in value.items()}
    return value / 1e6


def check_every_microsecond(system, emitter, plans):
    written = in_seconds(emitter) | {"band": [1, 9]}
    written.get("hop", {})["width"] = 1
    track = {"id": "t", "goal": 1, "emitters": [written]}
    truth = GroundTruth(scenario({"plans": plans, "system": in_seconds(system), "tracks": [track]}))
    expected = states_by_the_microsecond(system, emitter, truth.steps)
    found = np.zeros_like(expected)
    for step, channel, state in air_changes(next(truth.transmitters(truth.tracks[0]))):
        found[step:, channel] = state
    assert found.tolist() == expected.tolist(), (system, emitter)


@pytest.mark.parametrize(("kind", "count"), [("periodic", 700), ("random", 100), ("dense", 300)])
def test_no_shortcut_changes_what_a_look_at_every_microsecond_shows(kind, count):
    rng = random.Random(kind)
    for _ in range(count):
        check_every_microsecond(*tiny_case(rng, kind), plans=8)


@pytest.mark.parametrize("retune", [0, 2])
def test_a_pause_just_as_long_as_a_step_listens_is_not_filled(retune):
    system = {"plan_duration": 5 + retune, "steps_per_plan": 1, "retune": retune}
    bursts = {"mean_on": 1, "mean_off": 1}
    check_every_microsecond(system, {"appear": 0, "vanish": 7000, "on_air": bursts}, plans=1400)


@pytest.mark.parametrize(
    "emitter",
    [
        "on_air: {period: 1, duration: 0.1}",
        "on_air: {period: 1 ms, duration: 1 us}",
        "on_air: {mean_on: 1, mean_off: 3}",
        "hop: {channels: 4, width: 1, dwell: 0.5}",
        "hop: {channels: 8, width: 1, dwell: 35 ms, order: random}",
        "hop: {channels: 2, width: 1, dwell: 5}, on_air: {period: 1, duration: 0.1}",
    ],
)
def test_the_estimate_of_the_work_is_of_the_order_of_the_runs(emitter):
    """The bound goes by this estimate to decide whose bursts it can afford to list."""
    transmitter = transmitter_of(f"appear: 200, {emitter}", plans=200)
    runs = sum(1 for _ in on_air_runs(transmitter))
    assert runs - 2 <= 1.2 * transmitter.expected_runs() <= 3 * runs


def test_the_estimate_of_the_work_allows_a_fast_hop_one_run_in_two_steps_on_each_channel():
    assert transmitter_of("hop: {channels: 6, width: 1, dwell: 1 ms}").expected_runs() == 6 * 20 / 2


def test_a_last_step_that_outlasts_retuning_by_less_than_a_microsecond_has_no_pause_filled():
    """Steps last 45.5 µs, and each emitter vanishes 20.5 µs into one."""
    system = {"plan_duration": 91, "steps_per_plan": 2, "retune": 20}
    for plan in range(12):
        emitter = {"appear": 0, "vanish": 91 * plan + 66, "on_air": {"mean_on": 1, "mean_off": 3}}
        check_every_microsecond(system, emitter, plans=12)
