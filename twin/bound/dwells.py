"""Counts H, the dwells of a hop in which an emitter transmits during a step.

Each dwell of a random hop is another chance that the emitter comes to a channel that is being
fixed. A short burst has fewer dwells than the step in which it falls.
"""

import math

import numpy as np

from twin.model.arrays import Integers
from twin.model.system import System, steps_touched
from twin.scenario.burst_counts import has_many_per_step
from twin.scenario.patterns import RandomBursts
from twin.truth.signals.activity import on_air_runs
from twin.truth.signals.channel_occupancy import step_edges_us
from twin.truth.signals.transmitter import Transmitter

# Beyond these limits, every dwell of a step counts. Larger ones take longer.
_MAX_DWELLS_PER_STEP = 32
_MAX_WORK = 500_000  # steps and bursts, over all transmitters
_WORK_PER_TRANSMITTER = 200  # Python's overhead for starting on one


def dwells_overlapped(system: System, steps: Integers, dwell_us: int) -> Integers:
    """Return how many dwells each step overlaps, whether or not the emitter is on air in them."""
    start_us, end_us = step_edges_us(system, steps)
    return (end_us - 1) // dwell_us - start_us // dwell_us + 1


def most_dwells(system: System, dwell_us: int) -> int:
    """Return the most dwells that any step overlaps."""
    # In units of 1 / steps_per_plan µs, a step begins a multiple of the divisor into a dwell.
    step = system.plan_duration_us
    dwell = dwell_us * system.steps_per_plan
    latest_start = dwell - math.gcd(step, dwell)
    return -(-(latest_start + step) // dwell)


def dwells_on_air(hoppers: dict[int, Transmitter]) -> dict[int, tuple[Integers, Integers]]:
    """Count H in each step, for as many of the hoppers that pause as is affordable.

    Each hop is replaced by a cyclic one that has a channel for every dwell of a step. The channels
    that the world's own model then finds on air are as many as the dwells, and no hop is drawn.

    Returns:
        For the key of each hopper that was counted, the steps of its lifetime and H in each.
    """
    counted = {}
    work = 0.0
    for key, transmitter in hoppers.items():
        system, spec = transmitter.system, transmitter.spec
        if spec.hop is None or spec.on_air is None:
            continue
        if isinstance(spec.on_air, RandomBursts) and has_many_per_step(system, spec.on_air):
            continue  # Such bursts are drawn together with the hop, so none is relied on.
        channels = most_dwells(system, spec.hop.dwell)
        hop = spec.hop.model_copy(update={"order": "cyclic", "channels": channels})
        cyclic = transmitter._replace(spec=spec.model_copy(update={"hop": hop}))
        steps = steps_touched(system, *transmitter.lifetime)
        cost = cyclic.expected_runs() + len(steps) + _WORK_PER_TRANSMITTER
        if steps and 1 < channels <= _MAX_DWELLS_PER_STEP and work + cost <= _MAX_WORK:
            work += cost
            dwells = np.zeros(len(steps), np.int64)
            for _, start, stop in on_air_runs(cyclic):
                dwells[start - steps.start : stop - steps.start] += 1
            counted[key] = np.arange(steps.start, steps.stop), dwells
    return counted
