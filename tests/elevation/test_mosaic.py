"""Heights within tiles, between them and outside them, against tilted planes."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.support.tiles import write_geotiff, write_hgt
from twin.elevation import blocks
from twin.elevation.mosaic import Mosaic


def plane(south, west):
    """Return a plane that rises by 1 m for every 3" north, and by 2 m for every 3" east."""
    return lambda lat, lon: 100 + 1200 * (lat - south) + 2400 * ((lon - west + 180) % 360 - 180)


def points(south, west, north, east, count=2000):
    return np.random.default_rng(1).uniform((south, west), (north, east), (count, 2)).T


def height(mosaic, lat, lon):
    return mosaic.heights_m(np.array([lat]), np.array([lon]))[0]


@pytest.mark.parametrize(("south", "west"), [(44, -72), (-34, 18), (-1, -1), (0, 0), (-17, -180)])
def test_a_tile_reproduces_a_plane_in_every_hemisphere(tmp_path, south, west):
    mosaic = Mosaic([write_hgt(tmp_path, south, west, plane(south, west))])
    lat, lon = points(south, west, south + 1, west + 1)
    lat[:4], lon[:4] = south + np.array([0, 0, 1, 1]), west + np.array([0, 1, 0, 1])
    for turn in (-360, 0, 360):
        assert_allclose(mosaic.heights_m(lat, lon + turn), plane(south, west)(lat, lon), atol=1e-3)
    assert mosaic.bounds == (south, west, south + 1, west + 1)
    assert mosaic.highest_m == 3700
    assert mosaic.cell_m == pytest.approx(92.7, abs=0.1)
    assert mosaic.notes() == []


def test_the_ground_outside_the_files_is_at_sea_level_and_not_covered(tmp_path):
    mosaic = Mosaic([write_hgt(tmp_path, 44, -72, 500), write_hgt(tmp_path, 46, -72, 700)])
    lat = np.array([[44.5, 45.001, 45.5], [46.5, np.nan, 44.5]])
    lon = np.array([[-71.5, -71.5, -71.5], [-71.5, -71.5, 108.5]])
    assert_array_equal(mosaic.heights_m(lat, lon), [[500, 0, 0], [700, 0, 0]])
    assert_array_equal(mosaic.covers(lat, lon), [[True, False, False], [True, False, False]])
    assert mosaic.heights_m(np.empty((0, 3)), np.empty((0, 3))).shape == (0, 3)


def test_tiles_that_share_edges_have_no_seam_even_at_the_date_line(tmp_path):
    ground = plane(-17, 179)
    corners = [(lat, lon) for lat in (-17, -16) for lon in (179, -180)]
    mosaic = Mosaic([write_hgt(tmp_path, *corner, ground) for corner in corners])
    lat, lon = points(-16.002, 179.998, -15.998, 180.002)
    assert_allclose(mosaic.heights_m(lat, lon), ground(lat, lon), atol=1e-3)
    assert mosaic.bounds == (-17, 179, -15, -179)


@pytest.mark.parametrize(("east_cell", "tolerance_m"), [(0.001, 1e-3), (0.002, 1.5)])
def test_tiles_that_abut_have_no_seam(tmp_path, east_cell, tolerance_m):
    ground = plane(49.9, 9.9)
    paths = [
        write_geotiff(
            tmp_path / f"{west}{north}.tif", ground, west, north, cell, shape=(side, side)
        )
        for west, cell, side in [(9.9, 0.001, 100), (10, east_cell, round(0.1 / east_cell))]
        for north in (50, 50.1)
    ]
    lat, lon = points(49.997, 9.997, 50.003, 10.003)
    assert_allclose(Mosaic(paths).heights_m(lat, lon), ground(lat, lon), atol=tolerance_m)
    assert Mosaic(paths).cell_m == pytest.approx(111.2, abs=0.1)


@pytest.mark.parametrize("west", [-180, 0])
def test_a_file_of_the_whole_earth_joins_up_with_itself(tmp_path, west):
    heights = np.full((180, 360), 100)
    heights[:, 0] = 300
    mosaic = Mosaic([write_geotiff(tmp_path / "earth.tif", heights, west, 90, 1)])
    assert_allclose(
        mosaic.heights_m(np.zeros(3), west + np.array([-0.25, 0, 0.25])), [150, 200, 250]
    )
    assert mosaic.bounds == (-90, -180, 90, 180)


def test_the_first_file_with_data_wins_and_data_beat_a_filled_void(tmp_path):
    heights = np.full((100, 100), 200.0)
    heights[40:60, 40:60] = np.nan
    fine = write_geotiff(tmp_path / "fine.tif", heights, -71.6, 44.6)
    coarse = write_hgt(tmp_path, 44, -72, 500)
    lat, lon = np.array([44.59, 44.55, 44.2]), np.array([-71.59, -71.55, -71.2])
    assert_array_equal(Mosaic([fine, coarse]).heights_m(lat, lon), [200, 500, 500])
    assert_array_equal(Mosaic([coarse, fine]).heights_m(lat, lon), [500, 500, 500])


def test_heights_are_the_same_when_memory_holds_only_three_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "_MAX_BLOCKS", 3)
    ground = plane(44, -72)
    mosaic = Mosaic([write_hgt(tmp_path, 44, lon, ground) for lon in (-72, -71)])
    lat, lon = points(44, -72, 45, -70, count=20_000)
    assert_allclose(mosaic.heights_m(lat, lon), ground(lat, lon), atol=1e-3)


def test_a_mosaic_can_be_sent_to_another_process(tmp_path):
    mosaic = Mosaic([write_hgt(tmp_path, 44, -72, 500)])
    assert height(pickle.loads(pickle.dumps(mosaic)), 44.5, -71.5) == 500


@pytest.mark.parametrize(
    ("lat", "lon", "stored", "surface"),
    [
        pytest.param(31.5, 35.5, -415, -415, id="Dead Sea shore"),
        pytest.param(36.23, -116.77, -85, -85, id="Death Valley"),
        pytest.param(42.5, 50.5, -600, -29, id="Caspian Sea floor"),
        pytest.param(55.5, 3.5, -40, 0, id="North Sea floor"),
        pytest.param(11.35, 142.2, -10900, 0, id="Mariana Trench"),
    ],
)
def test_the_sea_floor_is_raised_to_the_surface_but_dry_basins_stay(
    tmp_path, lat, lon, stored, surface
):
    mosaic = Mosaic([write_hgt(tmp_path, int(lat // 1), int(lon // 1), stored)])
    assert height(mosaic, lat, lon) == surface
    assert any("sea floor" in note for note in mosaic.notes()) == (stored != surface)
