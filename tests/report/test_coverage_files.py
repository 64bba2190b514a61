"""The GeoTIFF and the page of `twin coverage`, and the relief beneath its maps."""

import base64
import json
import re

import numpy as np
import pytest
import rasterio
from rasterio import warp

import twin
from tests.support import ridge
from tests.support.geodesy import place, star, system
from tests.support.pages import cut_off, traces
from twin.api.scenarios import load_system
from twin.geo.projection import Projection
from twin.report.html.relief import relief_data
from twin.truth.ground_truth import links_of


@pytest.mark.parametrize("centre", [(50, 15), (-34, -71), (-17, 180), (78, -179.3), (-90, 0)])
def test_gdal_finds_each_cell_of_the_geotiff_in_its_place(write, tmp_path, centre):
    scenario = write(json.dumps({"system": system(star(centre))}))
    found = twin.coverage(scenario, height=9000, size=24, out=tmp_path / "map.TIFF")
    with rasterio.open(tmp_path / "map.TIFF") as raster:
        x, y = warp.transform("EPSG:4326", raster.crs, found.lon.ravel(), found.lat.ravel())
        rows, columns = rasterio.transform.rowcol(raster.transform, x, y, op=lambda index: index)
        errors_m, nodes = raster.read(masked=True).filled(np.nan)[:, ::-1]
        assert raster.units == ("m", "nodes") and all(raster.descriptions)
    north, east = np.indices((24, 24)).reshape(2, -1)
    assert np.c_[rows, columns] == pytest.approx(np.c_[23.5 - north, east + 0.5], abs=1e-4)
    assert errors_m == pytest.approx(found.maps[0].error_m, nan_ok=True)
    assert (nodes == found.nodes_heard).all()


def test_the_geotiff_tells_a_hidden_target_from_one_under_the_ground(write, tmp_path):
    scenario = write(json.dumps(ridge.world(ridge.write_tile(tmp_path))))
    twin.coverage(scenario, height=400, range="25 km", size=50, out=tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as raster:
        places = warp.transform("EPSG:4326", raster.crs, [10.5, 10.6, 10.66], [0.5] * 3)
        before, within, behind = (each.tolist() for each in raster.sample(np.transpose(places)))
    assert before[0] > 0 and before[1] == 4
    assert (within, behind) == ([-9999, -9999], [-9999, 0])


@pytest.mark.filterwarnings("ignore:Dataset has no geotransform")
def test_the_relief_is_lit_from_the_north_west_and_white_outside_the_files(write, tmp_path):
    scenario = load_system(write(json.dumps(ridge.world(ridge.write_tile(tmp_path)))))
    near_north_edge = Projection(np.array([0.99, ridge.CREST_LON, 0]))
    corner_m = np.array([5000, 2500])
    relief = relief_data(links_of(scenario).landscape, near_north_edge, -corner_m, corner_m)
    with rasterio.MemoryFile(base64.b64decode(relief["source"].split(",")[1])) as file:
        greys = file.open().read(1)
    plain, west_side, east_side = greys[-1, [10, 280, 420]]
    assert greys.shape == (350, 700)
    assert west_side > plain > east_side
    assert (greys[0] == 255).all()


def test_the_page_says_what_is_under_the_pointer(write, visit, tmp_path):
    data = ridge.world(ridge.write_tile(tmp_path))
    data["system"]["sites"][0]["name"] = "<b>mill"
    out = tmp_path / "map.html"
    found = twin.coverage(write(json.dumps(data)), height=400, range="25 km", size=25, out=out)
    page = visit(out)
    assert page.locator("#coverage-0 .imagelayer image").count() == 2  # The relief and the hatching
    for plot in ("#coverage-0", "#coverage-nodes"):
        page.locator(f"{plot} .textpoint", has_text="<b>mill").wait_for()
    assert "under the ground" in page.locator(".swatches").first.inner_text()

    area = page.locator("#coverage-0 .nsewdrag")
    cell_px = area.bounding_box()["width"] / 25
    for column, words in [(3, "heard by 4 · error"), (20, "under the"), (24, "by 0 · no fix")]:
        area.hover(position={"x": (column + 0.5) * cell_px, "y": 4.5 * cell_px}, force=True)
        readout = page.locator("#coverage-0-readout", has_text=words).inner_text()
        lat_lon = [*map(float, re.match(r"lat (\S+), lon (\S+)", readout).groups())]
        assert lat_lon == pytest.approx([found.lat[20, column], found.lon[20, column]], abs=0.002)


def test_the_page_of_many_sites_lists_all_and_draws_a_few(write, visit, tmp_path):
    sites = place(np.linspace(10, 150, 30), np.arange(30) * 137.5, 100)
    scenario = write(json.dumps({"system": system(sites, fix_nodes=4)}))
    found = twin.coverage(scenario, height=9000, size=10, out=tmp_path / "map.html")
    page = visit(tmp_path / "map.html", width=390)
    assert (page.locator(".plot").count(), page.locator("tbody tr").count()) == (10, 31)
    assert cut_off(page) == []
    assert not any(traces(page, "coverage-0")["site"]["text"])
    zoomed = {"xaxis.range": [-40, 40], "yaxis.range": [-40, 40]}
    page.evaluate("view => Plotly.relayout('coverage-0', view).then(() => {})", zoomed)
    page.locator("#coverage-0 .textpoint", has_text="node 1").wait_for()
    labels = page.locator("[data-scale=nodes] span").all_inner_texts()
    classes = np.array(traces(page, "coverage-nodes")["nodes"]["z"])
    for count, drawn in zip(found.nodes_heard.flat, classes.flat, strict=True):
        limits = [0] if drawn is None else [*map(int, labels[drawn].split("–"))]
        assert limits[0] <= count <= limits[-1]
