"""Simulates what the nodes measure of a fix. Past this point, only the scores see the truth.

Each node i that heard a target at p measures the arrival time

    tᵢ = t₀ + ‖p − sᵢ‖ / c + bᵢ + σ·εᵢ

Here sᵢ is the node's site, c is the speed of radio waves in air, and σ is the system's
`timing_noise`. The node's clock error bᵢ is drawn once for the run, with `timing_bias` as its
standard deviation. The emission time t₀ is drawn with a standard deviation of 1 ms, so that only
the differences between the times say anything of p.

The solver is also given a prior N(h₀, σₕ²) on the target's height, whose true value is h:

    h₀ = h + σₕ·η    if the track has a `height_error`, which is then σₕ

Otherwise h₀ and σₕ are those of the track's kind in `MOTION_PRIORS`, and the same in every fix.

The εᵢ and η are independent standard normal draws. Each depends only on the seed, the channel, the
step and the node, so a fix has the same noise whichever other fixes a scheduler makes.
"""

from collections.abc import Collection, Sequence
from functools import cache, partial
from itertools import chain

import numpy as np

from twin.geo import propagation
from twin.geo.cramer_rao import SIGNAL_SPEED_M_PER_NS, Network
from twin.geo.gauss_newton import Measurements
from twin.model.arrays import Floats, Integers
from twin.model.randomness import CounterRng, RandomStream
from twin.model.sites_and_motion import MOTION_PRIORS
from twin.world.targets import EmitterChannel, Target

# The standard deviation of t₀. A much larger one would round away digits of the time differences.
_EMISSION_TIME_SIGMA_NS = 1e6


def height_prior(target: Target) -> tuple[float, float]:
    """Return h₀ and σₕ in metres. h₀ is NaN if each fix is given a measured height of its own."""
    if target.spec.height_error is not None:
        return np.nan, target.spec.height_error
    prior = MOTION_PRIORS[target.spec.kind]
    return prior.height_m, prior.height_sigma_m


class MeasurementModel:
    """Draws the noisy arrival times and height priors of fixes."""

    def __init__(self, network: Network, seed: int, timing_bias_ns: float = 0.0) -> None:
        self._network = network
        nodes = np.arange(len(network.sites))
        self._clock_errors_ns = timing_bias_ns * CounterRng(seed, "timing bias").normals(nodes)
        self._rng = CounterRng(seed, "timing")
        self._constants_of = cache(partial(_channel_constants, seed))

    def measure(
        self,
        fixes: Sequence[tuple[EmitterChannel, Collection[int]]],
        steps: Integers,
        true_geodetic: Floats,
    ) -> Measurements:
        """Return the measurements of n fixes. A node that did not hear a fix has the time 0.

        Args:
            fixes: The channel of each fix, and the nodes that heard it.
            steps: (n,) the step of each fix.
            true_geodetic: (n, 3) latitude and longitude in degrees, and height in metres.
        """
        sites = self._network.sites
        channels, node_lists = zip(*fixes, strict=True)
        heard = np.zeros((len(fixes), len(sites)), bool)
        fix_of_node = np.arange(len(fixes)).repeat([*map(len, node_lists)])
        heard[fix_of_node, np.fromiter(chain.from_iterable(node_lists), int)] = True
        constants = chain.from_iterable(map(self._constants_of, channels))
        first_counters, assumed_height_m, height_sigma_m = (
            np.fromiter(constants, float).reshape(-1, 3).T
        )

        # In each step, a channel has a draw for each node, one for the height, and one for t₀.
        draws_per_step = len(sites) + 2
        counters = first_counters.astype(np.int64) + steps * draws_per_step
        draws = self._rng.normals(counters[:, None] + np.arange(draws_per_step))
        timing_draws = draws[:, :-2]
        height_draws = draws[:, -2]
        emission_draws = draws[:, -1:]

        travel_ns = propagation.slant_ranges_m(sites, true_geodetic) / SIGNAL_SPEED_M_PER_NS
        arrival_ns = _EMISSION_TIME_SIGMA_NS * emission_draws + travel_ns
        arrival_ns += self._network.timing_noise_ns * timing_draws + self._clock_errors_ns

        measured_height_m = true_geodetic[:, 2] + height_sigma_m * height_draws
        height_m = np.where(np.isnan(assumed_height_m), measured_height_m, assumed_height_m)
        return Measurements(arrival_ns * heard, heard, height_m, height_sigma_m)


def _channel_constants(seed: int, channel: EmitterChannel) -> tuple[int, float, float]:
    """Return the counter at which the channel's draws begin, and its target's `height_prior`.

    All channels share one generator, so that a plan's noise is drawn in one call. Each starts at a
    random counter of at most 2⁵³, which a float holds exactly. In practice no two overlap.
    """
    first_counter = RandomStream(seed, "timing", *channel.stream_name).integer(0, 2**53)
    return first_counter, *height_prior(channel.target)
