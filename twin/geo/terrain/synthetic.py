"""`SyntheticGround`: ridges and valleys that are drawn from a seed, for work without real tiles.

The heights come from three Gaussian random fields, which are rough at every scale below their main
wavelength. A field f crosses zero along winding lines, so |f| has V-shaped valleys along them, and
e^(−|f|) has sharp ridges:

    h = tanh |f₁| · (0.4 + e^(−|f₂|)) · e^(0.25 f₃) + 0.12 f₃

f₁ lays out the valleys, f₂ the ridges between them, and f₃ raises whole ranges. The result is
scaled to run from 0 to the relief.

The ground is a function of latitude and longitude alone, so it stays the same whatever sites stand
on it. It repeats every 2° in each, and so its features narrow from east to west toward the poles.

Stored scenarios and the benchmark's family `mountains` rely on these very heights, so no number in
this module may change.
"""

import numpy as np

from twin.model.arrays import Bools, Floats
from twin.model.randomness import CounterRng

_PERIOD_DEGREES = 2
_SAMPLES_PER_PERIOD = 1024  # A power of two, so that a mask wraps an index.
_PERIOD_M = _PERIOD_DEGREES * 111_200
_WAVELENGTHS_M = (36e3, 22e3, 120e3)  # Of f₁, f₂ and f₃
_MAX_CYCLES_PER_PERIOD = 200  # Shorter waves have next to no power, and are not drawn.


class SyntheticGround:
    """Random mountains that cover the whole earth, from sea level up to `relief_m`."""

    cell_m = _PERIOD_M / _SAMPLES_PER_PERIOD

    def __init__(self, relief_m: float, seed: int) -> None:
        self.highest_m = relief_m
        valleys, ridges, ranges = (_random_field(seed, each) for each in _WAVELENGTHS_M)
        heights = np.tanh(np.abs(valleys)) * (0.4 + np.exp(-np.abs(ridges))) * np.exp(0.25 * ranges)
        heights += 0.12 * ranges
        heights -= heights.min()
        # Rounding hides the last digits of the Fourier transform, which differ between machines.
        heights_m = (heights * (relief_m / heights.max())).round(2).clip(max=relief_m)
        self._heights_m = np.pad(heights_m, (0, 1), "wrap").ravel()

    def heights_m(self, lat: Floats, lon: Floats) -> Floats:
        rows = lat * (_SAMPLES_PER_PERIOD / _PERIOD_DEGREES)
        columns = lon * (_SAMPLES_PER_PERIOD / _PERIOD_DEGREES)
        row, column = np.floor(rows), np.floor(columns)
        mask = _SAMPLES_PER_PERIOD - 1
        width = _SAMPLES_PER_PERIOD + 1
        corner = (row.astype(np.int64) & mask) * width + (column.astype(np.int64) & mask)
        east = columns - column
        grid = self._heights_m
        south_m = grid[corner] * (1 - east) + grid[corner + 1] * east
        north_m = grid[corner + width] * (1 - east) + grid[corner + width + 1] * east
        heights_m: Floats = south_m + (north_m - south_m) * (rows - row)
        return heights_m

    def covers(self, lat: Floats, lon: Floats) -> Bools:
        return np.ones(np.shape(lat), bool)


def _random_field(seed: int, wavelength_m: float) -> Floats:
    """Draw a periodic field of variance 1, with the amplitude spectrum q² / (1 + q²)^2.35.

    q is the wavenumber times `wavelength_m`, so the amplitude peaks near that wavelength.
    """
    north = np.arange(-_MAX_CYCLES_PER_PERIOD, _MAX_CYCLES_PER_PERIOD)
    east = np.arange(_MAX_CYCLES_PER_PERIOD)
    q_squared = (north[:, None] ** 2 + east**2) * (wavelength_m / _PERIOD_M) ** 2
    counters = np.arange(2 * q_squared.size).reshape(2, *q_squared.shape)
    real, imaginary = CounterRng(seed, "terrain", round(wavelength_m)).normals(counters)
    spectrum = np.zeros((_SAMPLES_PER_PERIOD, _MAX_CYCLES_PER_PERIOD), complex)
    spectrum[north] = (real + 1j * imaginary) * q_squared / (1 + q_squared) ** 2.35
    field = np.fft.irfft2(spectrum, (_SAMPLES_PER_PERIOD, _SAMPLES_PER_PERIOD))
    normalised: Floats = field / field.std()
    return normalised
