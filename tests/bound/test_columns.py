"""Checks the exact columns and the grid in a spectrum so narrow that every hertz can be tried."""

import math
import random
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest

from twin.bound import outer_approximation
from twin.bound.coefficients import EpochSpectrum
from twin.bound.exact_columns import EntryBudget, OverBudget, exact_coefficients
from twin.bound.outer_approximation import OuterApproximation
from twin.model.band import Band
from twin.model.shapes import WidthRange, tune
from twin.model.system import System

LOW, HIGH = 10, 50
NO_LIMIT = 99


def system_of(*shapes, tuning_range=(LOW, HIGH)):
    return System(shapes=shapes, tuning_range=Band(*tuning_range))


def spectrum_of(emitters=(), cells=()):
    """Return the spectrum of emitters (low, high, max_bandwidth) and cells (low, high), in Hz."""
    return EpochSpectrum(
        np.array(emitters, int).reshape(-1, 3).T, np.array(cells, int).reshape(-1, 2).T
    )


def draw_case(seed):
    """Return a system, emitters and cells. Some of those lie beyond the tuning range."""
    rng = random.Random(seed)
    narrowest = rng.randint(1, 7)
    shapes = [
        WidthRange(narrowest, narrowest + rng.randint(0, 9), 1),
        (rng.randint(2, 9), rng.randint(1, 14), rng.randint(2, 9)),
        (rng.randint(2, 12),),
    ]
    lows = [rng.randint(LOW - 2, HIGH - 2) for _ in range(6)]
    emitters = [(low, low + rng.randint(1, 6), rng.randint(1, 14)) for low in lows]
    edges = sorted(rng.sample(range(LOW - 5, HIGH + 5), 4))
    cells = list(pairwise(edges))
    return system_of(*rng.sample(shapes, rng.randint(1, 3))), emitters, cells


def members(family):
    is_range = isinstance(family, WidthRange)
    return [(width,) for width in range(family.min, family.max + 1)] if is_range else [family]


def hertz_of(bands):
    return {hz for low, high in bands for hz in range(low, high)}


def legal_columns(system, emitters, cells):
    """Return (emitters + cells, configurations): what each legal configuration observes."""
    columns = []
    for shape in (shape for family in system.shapes for shape in members(family)):
        for start in range(LOW, HIGH - sum(shape) + 1):
            bands = tune(shape, start)
            fixed = [
                any(a <= low and high <= b and b - a <= limit for a, b in bands)
                for low, high, limit in emitters
            ]
            heard = hertz_of(bands)
            columns.append(fixed + [len(heard & hertz_of([c])) / (c[1] - c[0]) for c in cells])
    return np.array(columns).T


def dense_columns(coefficients):
    """Return the fix columns and then the listening columns, laid out like `legal_columns`."""
    fixed = coefficients.emitters_by_fix.toarray() > 0
    listening = coefficients.cells_by_listening.toarray()
    return np.block(
        [
            [fixed, np.zeros((len(fixed), listening.shape[1]))],
            [coefficients.cells_by_fix.toarray(), listening],
        ]
    )


def grid_with_pitch(monkeypatch, system, spectrum, pitch):
    widest = max(max(shape[::2]) for shape in system.widest_shapes())
    monkeypatch.setattr(outer_approximation, "_MAX_LINES_PER_BAND", max(1, widest // pitch))
    return OuterApproximation(system, [spectrum], 10**9)


def test_the_best_exact_column_earns_just_what_the_best_configuration_does():
    prices = np.random.default_rng(0).random((300, 9)) ** 3
    for system, emitters, cells in map(draw_case, range(60)):
        found = exact_coefficients(system, spectrum_of(emitters, cells), EntryBudget(10**9))
        best = (prices @ legal_columns(system, emitters, cells)).max(axis=1)
        assert np.allclose((prices @ dense_columns(found)).max(axis=1), best)


def test_a_narrowed_band_is_aligned_with_an_edge_at_its_far_end():
    """Only the band from 19 to 24 Hz fixes both emitters, and lies wholly in the cell."""
    spectrum = spectrum_of([(20, 22, 5), (23, 24, NO_LIMIT)], [(14, 24)])
    found = exact_coefficients(system_of(WidthRange(5, 9, 4)), spectrum, EntryBudget(10**9))
    assert [1, 1, 0.5] in dense_columns(found).T.tolist()


def test_the_budget_must_cover_the_work_on_every_shape():
    """A shape costs 100 for each band, and as much again as the starts that it may have.

    With no cell, the three bands of the widest shapes cost 300 for listening. For fixes, the 6
    edges add 6·4·2 + 6·2 to another 300. The one limit costs 100 for each shape. The band that it
    narrows has 4 edges nearby, and costs 4 + 4·2 + 100. No emitter is within the tuning range.
    """
    system = system_of((6, 2, 6), WidthRange(2, 8, 1), tuning_range=(500, 600))
    spectrum = spectrum_of([(10, 12, 5), (20, 22, 5), (30, 50, 5)])
    work = 300 + 360 + 200 + 112
    exact_coefficients(system, spectrum, EntryBudget(work))
    with pytest.raises(OverBudget):
        exact_coefficients(system, spectrum, EntryBudget(work - 1))


def test_on_any_grid_each_configuration_has_a_column_that_observes_no_less(monkeypatch):
    for seed in range(60):
        system, emitters, cells = draw_case(seed)
        spectrum = spectrum_of(emitters, cells)
        grid = grid_with_pitch(monkeypatch, system, spectrum, 1 + seed % 5)
        found = dense_columns(grid.coefficients(spectrum))
        legal = legal_columns(system, emitters, cells)
        assert (found[:, None] >= legal[:, :, None]).all(axis=0).any(axis=1).all(), seed


def envelopes_of(system, limits, pitch):
    """Return the shapes in each envelope, which is given as the hertz that it holds at line 0.

    Of a range of widths, only those count that span as many lines as the widest, or as a limit.
    """
    envelopes = defaultdict(list)
    for family in system.shapes:
        for shape in members(family):
            if isinstance(family, WidthRange) and math.ceil(shape[0] / pitch) not in {
                math.ceil(width / pitch) for width in (family.max, *limits)
            }:
                continue
            lines = [(low // pitch, math.ceil(high / pitch) + 1) for low, high in tune(shape, 0)]
            envelopes[frozenset(hertz_of(pitch * np.array(lines)))].append(shape)
    return envelopes


def test_the_columns_of_a_grid_observe_what_the_documented_envelopes_do(monkeypatch):
    tunable = hertz_of([(LOW, HIGH)])
    for seed in range(100):
        system, emitters, cells = draw_case(seed)
        spectrum = spectrum_of(emitters, cells)
        grid = grid_with_pitch(monkeypatch, system, spectrum, 1 + seed % 5)
        expected = set()
        for envelope, shapes in envelopes_of(system, spectrum.emitters[2], grid.pitch_hz).items():
            narrowest = min(min(shape[::2]) for shape in shapes)
            most_heard = max(sum(shape[::2]) for shape in shapes)
            for position in range(-max(envelope), HIGH):
                if position % grid.pitch_hz:
                    continue
                held = {position + hz for hz in envelope} & tunable
                fixed = [
                    narrowest <= limit and high - low <= most_heard and held >= {*range(low, high)}
                    for low, high, limit in emitters
                ]
                shares = [min(len(held & {*range(a, b)}), most_heard) / (b - a) for a, b in cells]
                expected |= {(*fixed, *shares), (*[0] * len(fixed), *shares)}
        found = {*map(tuple, dense_columns(grid.coefficients(spectrum)).T.tolist())}
        assert {*filter(any, found)} == {*filter(any, expected)}, seed


@pytest.mark.parametrize(("shortage", "pitch_hz"), [(0, 10), (1, 14)])
def test_the_grid_has_32_lines_in_the_widest_band_or_is_a_third_coarser_to_fit(shortage, pitch_hz):
    """At 10 Hz, the two bands span 11 + 33 lines, and the two cells 4 + 7. Cells count twice."""
    system = system_of((100, 100, 320), tuning_range=(0, 1000))
    spectrum = spectrum_of([(5, 6, NO_LIMIT)], [(0, 35), (500, 565)])
    entries = (1 + 2 * 2) * (11 + 33) + 2 * (2 * (4 + 7) + 1000)
    assert OuterApproximation(system, [spectrum], entries - shortage).pitch_hz == pitch_hz


@pytest.mark.parametrize(("max_entries", "pitch_hz"), [(10**9, 1), (0, 11)])
def test_the_pitch_runs_from_one_hertz_to_just_beyond_the_tuning_range(max_entries, pitch_hz):
    """The pitches are 1, 2, 3, 4, 6, 8 and 11 Hz."""
    system = system_of((2,), tuning_range=(0, 8))
    assert OuterApproximation(system, [spectrum_of()], max_entries).pitch_hz == pitch_hz
