"""Tells signals from the local noise floor. Levels are uncalibrated, so all is relative."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Levels = NDArray[np.float32]
"""dB, indexed [sweep, bin]. NaN where nothing was measured."""

_WIDEST_SIGNAL_HZ = 120e6
_SMOOTHING_BLOCKS = 16
_SIGMAS = 6
_THRESHOLD_LIMITS = (6.0, 18.0)


def above_floor(levels: Levels, bin_width: float) -> Levels:
    """Each level less the floor around it in its own sweep.

    The floor is a morphological opening of block medians. That removes whatever is narrower than
    its window, yet follows slopes and the steps between a tuner's bands.
    """
    bins = levels.shape[1]
    window = min(max(31, _WIDEST_SIGNAL_HZ / bin_width), max(bins / 2, min(bins, 31)))
    size = max(1, int(window / _SMOOTHING_BLOCKS))
    padded = np.pad(_filled(levels), ((0, 0), (0, -bins % size)), mode="symmetric")
    blocks = np.median(padded.reshape(len(levels), -1, size), axis=2)
    # The ends are extended by their mirror image, so that a signal there is removed too.
    floor = ndimage.grey_opening(blocks, size=(1, int(window / size) | 1), mode="mirror")
    excess = levels - np.repeat(floor, size, axis=1)[:, :bins]
    # An opening runs along the noise's troughs. Most of a band is noise, so this recentres it.
    centred: Levels = excess - np.quantile(_filled(excess), 0.35, axis=1, keepdims=True)
    return centred


def threshold_for(levels: Levels) -> float:
    """Six times the noise's spread, which neighbouring bins reveal, but from 6 to 18 dB."""
    steps = np.abs(np.diff(levels, axis=1))
    steps = steps[np.isfinite(steps)]
    sigma = 1.048 * float(np.median(steps)) if len(steps) else 0.0  # for Gaussian noise
    return float(np.clip(round(_SIGMAS * sigma), *_THRESHOLD_LIMITS))


def _filled(levels: Levels) -> Levels:
    missing = np.isnan(levels)
    if not missing.any():
        return levels
    filled, positions = np.nan_to_num(levels), np.arange(levels.shape[1])
    for row in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1)):
        known = ~missing[row]
        filled[row] = np.interp(positions, positions[known], levels[row, known])
    return filled
