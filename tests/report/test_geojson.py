"""Tests the GeoJSON of lines and of coverage maps, across the antimeridian and at the poles too."""

import json

import numpy as np
import pytest
import shapely
from shapely.geometry import shape

import twin
from tests.support.geodesy import star, system
from twin.report.geojson import dumps, line_feature


@pytest.mark.parametrize("sign", [1, -1])
def test_a_segment_across_the_antimeridian_is_cut_where_it_crosses(sign):
    start, end = [179 * sign, 10, 0], [-177 * sign, 14, 400]
    assert line_feature([start, end])["geometry"]["coordinates"] == [
        [start, [180 * sign, 11, 100]],
        [[-180 * sign, 11, 100], end],
    ]


def test_a_single_position_makes_a_line_of_two():
    assert line_feature([[1, 2, 3]])["geometry"]["coordinates"].tolist() == [[1, 2, 3]] * 2


def test_coverage_needs_no_tasks(cli, write):
    sites = write(json.dumps({"system": system(star((50, 15)))}), "sites.yaml")
    flags = ["coverage", sites, "--height", 9000, "--json", "--set", "system.timing_noise=5 ns"]
    assert json.loads(cli(*flags, "--size", 10).out)["name"] == "sites"
    assert json.loads(cli(*flags, "--at", "50.1,15").out)["error_m"] > 0


@pytest.mark.parametrize("centre", [(50, 15), (-17, 180), (65, -179.3), (89.2, 40), (-90, 0)])
def test_the_polygons_hold_exactly_the_cells_within_their_level(write, tmp_path, centre):
    sites = write(json.dumps({"system": system(star(centre))}))
    out = tmp_path / "map.GeoJSON"
    found = twin.coverage(sites, height=9000, height_error=100, size=24, out=out)
    features = json.loads(out.read_text())["features"]
    areas = {
        (each["properties"]["down"], each["properties"]["within_m"]): shape(each["geometry"])
        for each in features
        if "site" not in each["properties"]
    }
    assert len(features) - len(areas) == 4
    assert len(areas) > 10
    for error_map in found.maps:
        for level_m in error_map.square_km_within:
            area = areas.get((error_map.down, level_m), shapely.MultiPolygon())
            inside = shapely.intersects_xy(area, found.lon, found.lat)
            assert (inside == (error_map.error_m <= level_m)).all()
            assert area.is_valid
            assert (np.abs(shapely.get_coordinates(area)) <= (180, 90)).all()
            for polygon in area.geoms:
                assert polygon.exterior.is_ccw
                assert not any(hole.is_ccw for hole in polygon.interiors)


def test_a_file_says_that_its_heights_are_above_sea_level():
    assert "above sea level" in json.loads(dumps([]))["description"]
