"""Voids are filled, and the sea and margins are not."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.support.tiles import VOID, write_geotiff, write_hgt
from twin.elevation import voids
from twin.elevation.mosaic import Mosaic

ROWS, COLUMNS = np.indices((120, 120))
PLANE = 500.0 + ROWS + 2 * COLUMNS
LAT, LON = -0.001 * (ROWS + 0.5), 0.001 * (COLUMNS + 0.5)


def mosaic_without(tmp_path, missing, heights=PLANE, mark=np.nan, **options):
    heights = np.where(missing, mark, heights)
    return Mosaic([write_geotiff(tmp_path / "dem.tif", heights, **options)])


@pytest.mark.parametrize(
    ("mark", "options"),
    [
        (np.nan, {}),
        (-32768, {"dtype": "int16"}),
        (-9999, {}),
        (-3.4e38, {}),
        (-1.7e308, {"dtype": "float64"}),
        (65535, {"dtype": "uint16"}),
        (0, {"nodata": 0}),
        (-88.8, {"nodata": -88.8}),
    ],
)
def test_a_void_in_a_plane_is_restored_exactly_however_it_is_marked(tmp_path, mark, options):
    missing = np.hypot(ROWS - 60, COLUMNS - 50) < 40
    mosaic = mosaic_without(tmp_path, missing, mark=mark, **options)
    assert mosaic.notes() == []
    assert_allclose(mosaic.heights_m(LAT, LON), PLANE, atol=1e-3)
    assert mosaic.notes() == [f"Filled {missing.sum():,} voids in dem.tif from the heights around."]


@pytest.mark.parametrize(
    ("missing", "tolerance_m"),
    [
        pytest.param((ROWS < 20) & (abs(COLUMNS - 60) < 15), 1e-3, id="at an edge"),
        pytest.param((ROWS < 10) & (COLUMNS < 10), 20, id="in a corner"),
        pytest.param(abs(ROWS - 60) < 3, 1e-3, id="a stripe from edge to edge"),
    ],
)
def test_a_void_at_the_edge_of_high_ground_is_no_pit(tmp_path, missing, tolerance_m):
    assert_allclose(mosaic_without(tmp_path, missing).heights_m(LAT, LON), PLANE, atol=tolerance_m)


@pytest.mark.parametrize(
    ("missing", "heights"),
    [
        pytest.param(ROWS + 5 * COLUMNS < 110, PLANE, id="a margin"),
        pytest.param(abs(COLUMNS - 60) < 10, PLANE, id="a strait between cliffs"),
        pytest.param(np.hypot(ROWS - 60, COLUMNS - 60) > 30, PLANE, id="around an island"),
        pytest.param((ROWS < 20) & (abs(COLUMNS - 60) < 15), 20.0 * abs(ROWS - 20), id="a bay"),
        pytest.param(ROWS >= 0, PLANE, id="everything"),
    ],
)
def test_the_sea_and_margins_are_outside_the_file(tmp_path, missing, heights):
    mosaic = mosaic_without(tmp_path, missing, heights)
    assert_allclose(mosaic.heights_m(LAT, LON), np.where(missing, 0, heights), atol=1e-3)
    assert_array_equal(mosaic.covers(LAT, LON), ~missing)
    assert [f"Took {missing.sum():,} samples" in note for note in mosaic.notes()] == [True]


@pytest.mark.parametrize(("rim_m", "filled_m"), [(5000, 5000), (2, 0)])
def test_half_of_an_srtm_tile_may_be_a_void_unless_its_rim_is_a_shore(tmp_path, rim_m, filled_m):
    path = write_hgt(tmp_path, 28, 86, lambda lat, lon: np.where(lat > 28.5, VOID, rim_m))
    assert_allclose(Mosaic([path]).heights_m(np.array([28.9]), np.array([86.5])), filled_m, 1e-6)


def test_a_void_across_two_tiles_is_filled_with_no_seam(tmp_path):
    def ground(lat, lon):
        return np.where(np.hypot(lat - 44.5, lon + 71) < 0.05, VOID, 500 + 1200 * (lat - 44))

    mosaic = Mosaic([write_hgt(tmp_path, 44, lon, ground) for lon in (-72, -71)])
    lon = np.linspace(-71.1, -70.9, 999)
    assert_allclose(mosaic.heights_m(np.full(999, 44.52), lon), 1124, atol=1e-2)


def test_a_large_file_is_filled_alike_in_any_order_and_across_its_sheets(tmp_path, monkeypatch):
    rng = np.random.default_rng(1)
    heights = rng.uniform(100, 900, (1100, 1100))
    for row, column in [(490, 490), *rng.integers(1, 1050, (30, 2))]:
        heights[row : row + 45, column : column + 45] = np.nan
    path = write_geotiff(tmp_path / "dem.tif", heights)
    lat, lon = rng.uniform((-1.1, 0), (0, 1.1), (50_000, 2)).T
    whole = Mosaic([path])
    expected = whole.heights_m(lat, lon)
    monkeypatch.setattr(voids, "_SHEET_SIDE", 512)
    monkeypatch.setattr(voids, "_SHEET_OVERLAP", 260)
    for order in np.argsort(lat), np.argsort(-lon):
        mosaic = Mosaic([path])
        assert_array_equal(mosaic.heights_m(lat[order], lon[order]), expected[order])
        assert mosaic.notes() == whole.notes()
    assert expected.min() >= 100
