"""Forecasts the probability that each emitter is heard in each step of the next plan.

The baseline is the emitter's duty cycle, which is the same in every step (`duty_cycle.py`). If the
emitter has a learner (`emitter_learner.py`), each figure moves toward the learner's periodic one:

    forecast = baseline + β · (periodic − baseline),    β = max(2·P(periodic) − 1, 0)

So the baseline stands until the emitter is more likely periodic than not.

What a look in step k would teach is measured by how much the particles disagree about that step:

    information value = P(listening pays) · variance(k) · (1 − hit rate)⁸
"""

import time
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from twin.model.arrays import Bools, Floats
from twin.model.request import Request
from twin.planning.discretization import Discretization
from twin.schedulers.shortfall.estimate.duty_cycle import DutyCycleEstimate, DutyCycleEstimator
from twin.schedulers.shortfall.estimate.emitter_learner import PeriodicForecast
from twin.schedulers.shortfall.estimate.learner_pool import LearnerPool

# The share of the time that goes to updating the learners. If it is larger, some have no time left
# to forecast. If it is smaller, looks are dropped and resampling is put off.
_UPDATE_TIME_SHARE = 0.75
# No fix is tried in a step whose probability is below this share of the emitter's mean, and a
# periodic forecast counts as 0 below this probability. If they are larger, bursts of uncertain
# timing are passed over. If they are smaller, fixes are wasted between bursts.
_MIN_SHARE_OF_MEAN = 0.3
_MIN_PERIODIC_PROBABILITY = 0.05
# How fast the information value falls as the hit rate rises. If it is larger, listening stops
# before the lock is firm. If it is smaller, listening goes on where fixes would teach as much.
_INFORMATION_DECAY_EXPONENT = 8
# An attempt on a target that seems out of reach is worth this many fixes, since a success opens the
# way to more. If it is larger, hidden targets waste receivers. If smaller, they are found late.
_PROBE_VALUE = 3.0


class Forecast(NamedTuple):
    """What is expected of the request's emitters, in the order of their tracks.

    Attributes:
        probability: (steps, emitters) the probability that a look hears the emitter.
        effective_probability: (steps, emitters) the factor by which a track's price is multiplied
            to value a fix. It is `probability` with a little noise, which keeps looks from falling
            into step with an emitter's silences, and it is 0 where no fix should be tried.
        information_value: (steps, emitters) how much a look would teach about the timing.
        in_flight_probability: (steps, emitters) the probability in the plan that is running.
        hit_rate: (emitters,) the share of looks that will hear the emitter, if they are placed in
            the steps in which it is most likely to be on air.
        duty_cycle: (emitters,) the share of all steps in which it is on air, or 0 if it has fallen
            silent.
        periodic_duty_cycle: (emitters,) that share if the emitter is periodic, or 1 if it has no
            learner.
    """

    probability: Floats
    effective_probability: Floats
    information_value: Floats
    in_flight_probability: Floats
    hit_rate: Floats
    duty_cycle: Floats
    periodic_duty_cycle: Floats

    def row_duty_cycles(self, problem: Discretization) -> Floats:
        """Return the share of steps in which each row can be observed, (rows,).

        That is 1 for a survey cell. For a track it is the highest duty cycle among the emitters
        that some configuration can fix.
        """
        duty_cycles = problem.per_row(of_tracks=0.0, of_cells=1.0)
        emitters = problem.fixed_emitter
        np.maximum.at(duty_cycles, problem.track_of_emitter[emitters], self.duty_cycle[emitters])
        return duty_cycles

    def only_probing(self, is_doubtful: Bools) -> "Forecast":
        """Return a forecast in which some emitters, (emitters,), are tried once in a plan at most.

        That suits a target that too few nodes seem to reach. One attempt shows whether they do as
        well as ten would, and for what it shows it is valued above a fix. No floor and no
        exploration is spent on such an emitter.
        """
        effective = self.effective_probability
        is_best_step = np.arange(len(effective))[:, None] == effective.argmax(axis=0)
        return self._replace(
            effective_probability=effective * np.where(is_doubtful, _PROBE_VALUE * is_best_step, 1),
            information_value=self.information_value * ~is_doubtful,
            duty_cycle=self.duty_cycle * ~is_doubtful,
        )


class Forecaster:
    """Makes the forecast for each plan of a run. It learns scan patterns only if `learn` is set."""

    def __init__(self, learn: bool) -> None:
        self._duty_cycles = DutyCycleEstimator()
        self._learners = LearnerPool() if learn else None

    def update(self, request: Request, rng: Generator, stop_at: float) -> Forecast:
        """Learn from the request's new looks, and return the forecast for the requested plan.

        Args:
            stop_at: The reading of `time.perf_counter()` at which learning stops. An emitter whose
                learner has not forecast by then keeps its baseline.
        """
        step_count = request.system.steps_per_plan
        baseline = _baseline_forecast(self._duty_cycles.update(request), step_count, rng)
        if self._learners is None:
            return baseline

        now = time.perf_counter()
        learners = self._learners.update(request, rng, now + _UPDATE_TIME_SHARE * (stop_at - now))
        steps = np.arange(step_count, dtype=float) + request.plan * step_count
        periodic = {}
        for emitter, learner in learners.items():
            if time.perf_counter() >= stop_at:
                break
            periodic[emitter] = learner.issue_forecast(steps)
        return _blend(baseline, periodic) if periodic else baseline


def _baseline_forecast(estimate: DutyCycleEstimate, step_count: int, rng: Generator) -> Forecast:
    """Return the forecast that knows nothing of timing."""
    probability = np.tile(estimate.recent, (step_count, 1))
    effective = np.array([estimate.draw_effective_probability(rng) for _ in range(step_count)])
    return Forecast(
        probability=probability,
        effective_probability=effective,
        information_value=np.zeros_like(probability),
        in_flight_probability=probability,
        hit_rate=estimate.long_run,
        duty_cycle=estimate.long_run * ~estimate.is_silent,
        periodic_duty_cycle=np.ones(len(estimate.recent)),
    )


def _blend(baseline: Forecast, by_emitter: dict[int, PeriodicForecast]) -> Forecast:
    """Return a new forecast, in which the emitters with a periodic forecast are moved toward it."""
    emitters = np.array(list(by_emitter))
    learnt = by_emitter.values()
    probability = np.array([forecast.probability for forecast in learnt]).T
    variance = np.array([forecast.variance for forecast in learnt]).T
    in_flight = np.array([forecast.in_flight_probability for forecast in learnt]).T
    duty_cycle = np.array([forecast.duty_cycle for forecast in learnt])
    hit_rate = np.array([forecast.hit_rate for forecast in learnt])
    periodic_probability = np.array([forecast.periodic_probability for forecast in learnt])
    payoff_probability = np.array([forecast.payoff_probability for forecast in learnt])
    was_heard = np.array([forecast.was_heard for forecast in learnt])
    beta = np.maximum(2 * periodic_probability - 1, 0)

    def mix(baseline_values: Floats, periodic_values: Floats) -> Floats:
        mixed = baseline_values.copy()
        mixed[..., emitters] += beta * (periodic_values - baseline_values[..., emitters])
        return mixed

    def overwrite(baseline_values: Floats, periodic_values: Floats) -> Floats:
        values = baseline_values.copy()
        values[..., emitters] = periodic_values
        return values

    is_active = baseline.duty_cycle[emitters] > 0
    is_promising = (probability > _MIN_PERIODIC_PROBABILITY) & (is_active | was_heard)
    mixed_probability = mix(baseline.probability, probability)
    mean_probability = beta * duty_cycle + (1 - beta) * baseline.probability[0, emitters]
    effective = mix(baseline.effective_probability, probability * is_promising)
    is_well_timed = mixed_probability[:, emitters] > _MIN_SHARE_OF_MEAN * mean_probability
    effective[:, emitters] *= is_well_timed
    information = payoff_probability * variance * (1 - hit_rate) ** _INFORMATION_DECAY_EXPONENT
    return Forecast(
        probability=mixed_probability,
        effective_probability=effective,
        information_value=overwrite(baseline.information_value, information),
        in_flight_probability=mix(baseline.in_flight_probability, in_flight),
        hit_rate=mix(baseline.hit_rate, hit_rate),
        duty_cycle=mix(baseline.duty_cycle, duty_cycle * is_active),
        periodic_duty_cycle=overwrite(baseline.periodic_duty_cycle, duty_cycle),
    )
