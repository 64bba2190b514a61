"""How far a signal carries: the radio horizon and free-space loss, over a smooth earth.

An emitter reaches a node if the straight-line (slant) range d between them is within two limits:

    d ≤ 4120 (√h₁ + √h₂)                    the radio horizon, for heights and d in metres
    d ≤ c / (4π f) · 10^((P − S) / 20)      the maximum detection range

The horizon of one antenna is √(2 k R h), where R is the earth's radius and k = 4/3 allows for
standard refraction. The second limit is where the free-space loss, 20 log₁₀(4π d f / c) dB at the
frequency f, brings the emitter's EIRP P down to the receiver's sensitivity S. Both are in dBm.

Source for the loss: H. T. Friis, "A Note on a Simple Transmission Formula", 1946.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from twin.geo import earth
from twin.model.arrays import Floats

SPEED_OF_LIGHT_MPS = 299_792_458.0  # In a vacuum.
_HORIZON_PER_ROOT_HEIGHT = 4120.0  # √(2 k R), in m per √m.


def radio_horizon_m(height_m: ArrayLike) -> Floats:
    """Return the distance to the radio horizon from each height. A negative height counts as 0.

    Two antennas are in line of sight up to the sum of their horizons.
    """
    horizon_m: Floats = _HORIZON_PER_ROOT_HEIGHT * np.sqrt(np.maximum(height_m, 0))
    return horizon_m


def max_detection_range_m(
    eirp_dbm: float | None, sensitivity_dbm: float | None, frequency_hz: float
) -> float:
    """Return the range at which free-space loss brings an emitter down to the sensitivity.

    The range is infinite if either power is None.
    """
    if eirp_dbm is None or sensitivity_dbm is None:
        return math.inf
    max_loss_db = eirp_dbm - sensitivity_dbm
    return float(SPEED_OF_LIGHT_MPS / (4 * math.pi * frequency_hz) * 10 ** (max_loss_db / 20))


def slant_ranges_m(sites: Floats, geodetic: Floats) -> Floats:
    """Return the straight-line range from each position to each site.

    Args:
        sites: (nodes, 3) geodetic positions of the sites.
        geodetic: (..., 3) geodetic positions of the emitters.

    Returns:
        (..., nodes) ranges.
    """
    # The positions come last while the squares are summed, since NumPy is quickest along long axes.
    x, y, z = earth.to_ecef(geodetic).reshape(-1, 3).T[:, None] - earth.to_ecef(sites).T[..., None]
    ranges_m: Floats = np.sqrt(x**2 + y**2 + z**2).T.reshape(*geodetic.shape[:-1], len(sites))
    return ranges_m


def line_of_sight_ranges_m(sites: Floats, geodetic: Floats) -> Floats:
    """Return the ranges of `slant_ranges_m`, with NaN for those beyond the radio horizon."""
    ranges_m = slant_ranges_m(sites, geodetic)
    horizons_m = radio_horizon_m(geodetic[..., 2:]) + radio_horizon_m(sites[:, 2])
    return np.where(ranges_m <= horizons_m, ranges_m, np.nan)
