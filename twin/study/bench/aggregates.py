"""The statistics that sum up a scheduler's scores on a suite.

The *interquartile mean* (IQM) is the mean of the middle half of the scores. It is less noisy than
the median, and unlike the mean it is not decided by a few extreme instances.

Its 95% interval comes from a *stratified bootstrap*. Each resample draws instances with replacement
within every family, so the interval says how far the IQM would move on other instances of the same
families. It draws n − 1 of a family's n instances, since n draws would understate the variance by
the factor (n − 1) / n, which is a half in a quick benchmark. All schedulers get the same resamples,
so the interval of a difference is paired.

Source: R. Agarwal and others, "Deep Reinforcement Learning at the Edge of the Statistical
Precipice", 2021.
"""

from collections.abc import Sequence

import numpy as np

from twin.model.arrays import Floats, Integers
from twin.model.randomness import CounterRng

RESAMPLES = 10_000


def interquartile_mean(scores: Floats) -> Floats:
    """Return the IQM along the last axis. A score that straddles a quartile counts in part."""
    count = scores.shape[-1]
    weights = 2 * np.diff(np.clip(np.arange(count + 1) / count, 0.25, 0.75))
    means: Floats = np.sort(scores, axis=-1) @ weights
    return means


def stratified_resamples(families: Sequence[str]) -> Integers:
    """Return the instances of each resample, (RESAMPLES, draws), given each instance's family.

    The draws are always the same, so that a stored interval can be computed again.
    """
    columns = []
    for family in dict.fromkeys(families):
        members = np.flatnonzero(np.array(families) == family)
        counters = np.arange(RESAMPLES * (len(members) - 1), dtype=np.int64)
        drawn = CounterRng(0, "bootstrap", family).integers(counters, len(members))
        columns.append(members[drawn].reshape(RESAMPLES, -1))
    return np.hstack(columns)


def percentile_interval(resampled: Floats) -> tuple[float, float]:
    """Return the 95% interval of a statistic, given its value in each resample."""
    low, high = np.quantile(resampled, [0.025, 0.975]).tolist()
    return low, high


def performance_profile(scores: Sequence[float]) -> tuple[list[float], list[float]]:
    """Return each distinct score τ in ascending order, and the share of the scores that reach τ."""
    thresholds, counts = np.unique(scores, return_counts=True)
    shares = counts[::-1].cumsum()[::-1] / len(scores)
    return thresholds.tolist(), shares.tolist()
