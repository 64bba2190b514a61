"""The area, and the candidates that are proposed in it."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

from twin.geo.terrain.ground import LevelGround
from twin.study.siting.area import Area
from twin.study.siting.candidates import propose


@dataclass
class Formula:
    heights_m: object


def places(area, ground):
    sites, kind = propose(area, ground, 5, 12)
    assert {site.mast for site in sites} == {12}
    return np.array([(site.lat, site.lon) for site in sites]), kind


def test_each_point_of_the_lattice_stands_for_an_equal_area():
    lat, lon, _ = Area(0, 10, 60, 30).lattice(5000).T
    expected = math.sin(math.radians(30)) / math.sin(math.radians(60)) / 4
    assert np.mean((lat < 30) & (lon < 15)) == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize("text", ["-17,179.5,-16,-179.5", "-17, 179.5, -16, 180.5"])
def test_an_area_may_cross_the_date_line(text):
    area = Area.parse(text)
    assert (area, area.width_deg) == ((-17, 179.5, -16, -179.5), 1)
    assert np.abs(area.lattice(100)[:, 1]).min() >= 179.5


def test_the_area_around_some_places_goes_the_short_way():
    area = Area.around(np.array([[0, 179.5, 0], [0.2, -179.5, 0]]))
    assert area == (-0.25, 179.25, 0.45, -179.25)


def test_an_area_is_written_as_its_flag_takes_it():
    assert str(Area(-0.0, -71.12345, 1, -71)) == "0,-71.12345,1,-71"


def test_level_ground_gets_a_grid_out_to_the_edges():
    found, kind = places(Area(10, 20, 11, 22), LevelGround(1600))
    assert (kind, len(found)) == ("points of a grid", 200)
    assert [*found.min(axis=0), *found.max(axis=0)] == [10, 20, 11, 22]


def test_a_hilltop_is_the_very_summit_and_the_highest_comes_first():
    summits = np.array([(10.71234, 20.33333, 900), (10.2, 20.8, 500), (10.5, 20.5, 300)])

    def cones(lat, lon):
        return np.max([m - 2e4 * np.hypot(lat - y, lon - x) for y, x, m in summits], 0).clip(50)

    found, kind = places(Area(10, 20, 11, 21), Formula(cones))
    assert kind == "hilltops"
    for summit in summits[:, :2]:
        assert (np.hypot(*(found - summit).T) < 3e-5).sum() == 1
    assert found[0] == pytest.approx(summits[0, :2], abs=3e-5)
    assert len(found) > 180  # The plain has candidates too.


def test_scattered_islets_get_no_more_candidates_than_a_continent():
    def islets(lat, lon):
        return np.maximum(np.sin(400 * lat) * np.sin(400 * lon) - 0.9, 0)

    assert 150 < len(places(Area(10, 20, 11, 21), Formula(islets))[0]) < 220


def test_an_island_gets_all_the_candidates_and_the_sea_none():
    def island(lat, lon):
        return (np.hypot(lat - 10.5, lon - 20.5) < 0.2) * (
            30 + np.sin(300 * lat) * np.sin(300 * lon)
        )

    found, _ = places(Area(10, 20, 11, 21), Formula(island))
    assert len(found) > 150
    assert np.hypot(*(found - (10.5, 20.5)).T).max() < 0.2001
