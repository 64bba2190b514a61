"""Each format as people download it, and the files that must be refused."""

import gzip
import http.server
import os
import re
import subprocess
import sys
import threading
import zipfile

import numpy as np
import pytest
import rasterio.shutil
from numpy.testing import assert_allclose
from rasterio import CRS, Affine, warp

from tests.support.tiles import real_terrain, write_geotiff, write_hgt
from tests.support.worlds import ROOT
from twin.elevation.mosaic import Mosaic
from twin.errors import InputError

FLAT = np.full((20, 20), 500)
ASCII_GRID = "ncols 3\nnrows 2\nxllcorner 10\nyllcorner 50\ncellsize 0.01\n10 20 30\n40 50.5 60\n"


def height(path, lat=-0.01, lon=0.01):
    return Mosaic([path]).heights_m(np.array([lat]), np.array([lon]))[0]


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def assert_refused(path, cause):
    with pytest.raises(InputError, match=f"^{re.escape(str(path))}.*{cause}"):
        Mosaic([path])


@pytest.fixture
def tile():
    """The bytes of a 3" tile that is 500 m high."""
    return np.full((1201, 1201), 500, ">i2").tobytes()


@pytest.mark.parametrize(
    "name", ["s05w072.HGT", "S05W072 (1).hgt", "S05W072.SRTMGL3.hgt", "copy of S05W072.hgt"]
)
def test_a_tile_is_placed_by_its_name_as_downloaded(write, tile, name):
    assert height(write(tile, name), -4.5, -71.5) == 500


def test_a_one_second_tile_has_its_own_spacing(tmp_path):
    heights = np.zeros((3601, 3601), np.int16)
    heights[3600 - 7, 11] = 900
    path = write_hgt(tmp_path, 44, -72, heights)
    assert height(path, 44 + 7 / 3600, -72 + 11.5 / 3600) == pytest.approx(450)
    assert Mosaic([path]).cell_m == pytest.approx(30.9, abs=0.1)


def test_tiles_may_be_gzipped_or_zipped_alone_or_together(tmp_path, write, tile):
    members = {"L19/N44W072.hgt": tile, "L19/n45w072.hgt": tile, "__MACOSX/._N44W072.hgt": "x"}
    for path in [
        write(gzip.compress(tile, 1), "N44W072.hgt.gz"),
        zipped(tmp_path / "N44W072.SRTMGL3.hgt.zip", {"N44W072.hgt": tile}),
        zipped(tmp_path / "NASADEM_HGT_n44w072.zip", {"n44w072.hgt": tile, "n44w072.num": "x"}),
        zipped(tmp_path / "L19.zip", members),
    ]:
        assert height(path, 44.5, -71.5) == 500
    assert Mosaic([path]).bounds == (44, -72, 46, -71)


def test_a_bad_tile_is_refused(tmp_path, write, tile):
    whole = zipped(tmp_path / "a.zip", {"N44W072.hgt": tile}).read_bytes()
    assert_refused(write(tile[:-2], "N44W072.hgt"), "has 2,884,800 bytes.*cut short")
    assert_refused(write(tile, "mountains.hgt"), "south-west corner")
    assert_refused(write(tile, "N95W072.hgt"), "south-west corner")
    assert_refused(write(whole[:-30], "N44W072.hgt.zip"), "cut short")
    assert_refused(write(gzip.compress(tile, 1)[:-30], "N44W072.hgt.gz"), "whole .hgt tile")
    assert_refused(zipped(tmp_path / "b.zip", {"dem.tif": "x"}), "Unpack it")
    assert_refused(zipped(tmp_path / "c.zip", {"N44W072.hgt": tile * 10}), "has 28,848,020 bytes")
    assert_refused(tmp_path / "N01E001.hgt", "No such file")
    assert_refused(tmp_path, "not a file")


def test_damage_that_shows_only_in_the_heights_is_bad_input_too(tmp_path, write, tile):
    packed = bytearray(zipped(tmp_path / "a.zip", {"N44W072.hgt": tile}).read_bytes())
    packed[200:220] = bytes(20)
    understated = gzip.compress(tile * 2, 1)[:-4] + len(tile).to_bytes(4, "little")
    for path, cause in [
        (write(bytes(packed), "N44W072.zip"), "damaged"),
        (write(understated, "N44W072.hgt.gz"), "damaged"),
        (write(np.random.default_rng(1).bytes(len(tile)), "N44W072.hgt"), "not heights in metres"),
    ]:
        mosaic = Mosaic([path])
        with pytest.raises(InputError, match=cause):
            mosaic.heights_m(np.array([44.5]), np.array([-71.5]))


@pytest.mark.parametrize("name", ["N44W072.hgt", "dem.tif"])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\n<!DOCTYPE html><title>Earthdata Login</title>", "login page"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b'<VRTDataset rasterXSize="1" rasterYSize="1"></VRTDataset>', "VRT"),
        (b"\x89PNG\r\n\x1a\n", "picture"),
        (b"II*\0 and nothing more", "cannot be read as GeoTIFF"),
        (b"lat,lon,height\n", "has 15 bytes|not in a format"),
    ],
)
def test_a_file_that_is_not_elevation_is_refused_whatever_its_name(write, name, content, cause):
    assert_refused(write(content, name), f"({cause})")


def test_only_srtm_is_read_without_the_extra(tmp_path, monkeypatch):
    path = write_geotiff(tmp_path / "dem.tif", FLAT)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    for module in ("raster", "esri_ascii"):
        monkeypatch.delitem(sys.modules, f"twin.elevation.{module}", raising=False)
        monkeypatch.delattr(f"twin.elevation.{module}", raising=False)
    assert_refused(path, r"pip install '\.\[terrain\]'")
    assert height(write_hgt(tmp_path, -1, 0, 500)) == 500


@pytest.mark.parametrize(
    ("crs", "lat", "lon", "cell"),
    [
        pytest.param("EPSG:4326", -33.9, -70.6, 0.003, id="degrees"),
        pytest.param("EPSG:4326", -17, 180, 0.003, id="degrees over the date line"),
        pytest.param("EPSG:4301", 35.4, 138.7, 0.003, id="Tokyo datum"),
        pytest.param("EPSG:4807", 45, 3, 0.003, id="grads from Paris"),
        pytest.param("EPSG:32719", -33.9, -70.6, 300, id="UTM south"),
        pytest.param("EPSG:32760", -17, 180, 300, id="UTM over the date line"),
        pytest.param("EPSG:3857", -17, 180, 300, id="Web Mercator over the date line"),
        pytest.param("EPSG:3035", 47, 11, 300, id="equal area with northing first"),
        pytest.param("EPSG:27700", 56.8, -5, 300, id="British grid"),
        pytest.param("EPSG:2232", 39, -106, 1000, id="state plane in feet"),
        pytest.param("EPSG:3031", -78, 160, 300, id="polar stereographic"),
    ],
)
@pytest.mark.parametrize("axes", [(1, 0, 0, -1), (1, 0, 0, 1), (0.8, 0.6, 0.6, -0.8)])
def test_a_plane_is_reproduced_in_any_projection_even_south_up_or_rotated(
    tmp_path, crs, lat, lon, cell, axes
):
    def ground(at_lat, at_lon):
        return 3000 + 1000 * (at_lat - lat) + 500 * ((at_lon - lon + 180) % 360 - 180)

    (x,), (y,) = warp.transform("EPSG:4326", crs, [lon], [lat])
    a, b, d, e = np.multiply(axes, cell)
    transform = Affine(a, b, x - 50 * (a + b), d, e, y - 50 * (d + e))
    mosaic = Mosaic([write_geotiff(tmp_path / "dem.tif", ground, crs=crs, transform=transform)])
    north, east = np.random.default_rng(1).uniform(-0.08, 0.08, (2, 500))
    heights = mosaic.heights_m(lat + north, lon + east)
    assert_allclose(heights, ground(lat + north, lon + east), atol=0.02)
    assert not mosaic.covers(np.array([lat + 0.3, -lat]), np.array([lon, lon])).any()
    assert 280 < mosaic.cell_m < 340
    assert (mosaic.bounds[1] > mosaic.bounds[3]) == (lon == 180)


def test_a_projected_file_may_hold_the_pole(tmp_path):
    path = write_geotiff(tmp_path / "pole.tif", FLAT, -10_000, 10_000, 1000, crs="EPSG:3031")
    heights = Mosaic([path]).heights_m(
        np.array([-90, -89.95, -89.95, -89]), np.array([0, 180, 9, 9])
    )
    assert heights.tolist() == [500, 500, 500, 0]


@pytest.mark.parametrize("kind", ["Area", "Point"])
def test_samples_lie_where_the_file_says_with_longitudes_up_to_360(tmp_path, kind):
    heights = np.zeros((20, 20))
    heights[3, 5] = 800
    path = write_geotiff(tmp_path / "dem.tif", heights, 288, 45, tags={"AREA_OR_POINT": kind})
    assert height(path, 44.9965, -71.9945) == pytest.approx(800)
    assert Mosaic([path]).bounds == pytest.approx((44.98, -72, 45, -71.98))


@pytest.mark.parametrize(
    ("options", "metres"),
    [
        ({"scales": [0.1], "offsets": [200], "dtype": "uint16"}, 250),
        ({"units": ["ft"]}, 152.4),
        ({"units": ["US survey foot"]}, 152.4003),
        ({"units": ["Meters"]}, 500),
        ({"crs": "EPSG:4269+6360"}, 152.4003),
        ({"crs": "EPSG:4326+3855", "compress": "deflate", "tiled": True, "bigtiff": "yes"}, 500),
    ],
)
def test_heights_are_scaled_to_metres(tmp_path, options, metres):
    path = write_geotiff(tmp_path / "dem.tif", FLAT, **options)
    assert height(path) == pytest.approx(metres, abs=1e-4)


def test_coordinates_in_feet_with_no_unit_of_height_are_noted(tmp_path):
    path = write_geotiff(tmp_path / "dem.tif", FLAT, 3e6, 1.5e6, 100, crs="EPSG:2232")
    assert "taken as metres" in Mosaic([path]).notes()[0]


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize(
    ("heights", "options", "cause"),
    [
        ([FLAT, FLAT, FLAT], {"dtype": "uint16"}, "is an image"),
        (FLAT // 4, {"dtype": "uint8"}, "hillshade"),
        (FLAT, {"units": ["degree"]}, "not a unit of height"),
        (FLAT, {"crs": None}, "no coordinate system"),
        (FLAT, {"transform": Affine.identity()}, "no position"),
        (FLAT, {"west": 500_000, "north": 4_000_000, "cell": 30}, "cannot be placed"),
        (FLAT, {"west": 1e9, "north": 1e9, "cell": 30, "crs": "EPSG:32632"}, "cannot be placed"),
    ],
)
def test_a_geotiff_that_is_no_elevation_model_is_refused(tmp_path, heights, options, cause):
    assert_refused(write_geotiff(tmp_path / "dem.tif", heights, **options), cause)


def test_a_huge_geotiff_is_read_in_parts_unless_it_is_one_piece(tmp_path):
    options = {
        "width": 100_000,
        "height": 100_000,
        "count": 1,
        "dtype": "int16",
        "crs": "EPSG:4326",
    }
    options |= {"transform": Affine(1e-4, 0, 0, 0, -1e-4, 0), "sparse_ok": True, "compress": "lzw"}
    with rasterio.open(tmp_path / "huge.tif", "w", tiled=True, **options) as file:
        file.write(FLAT, 1, window=((89_990, 90_010), (49_990, 50_010)))
    assert height(tmp_path / "huge.tif", -9, 5) == 500
    options |= {"tiled": True, "blockxsize": 16_384, "blockysize": 16_384}
    rasterio.open(tmp_path / "lumps.tif", "w", **options).close()
    assert_refused(tmp_path / "lumps.tif", "stored in pieces")


def test_no_datum_grid_is_fetched_even_if_the_environment_allows_it(tmp_path):
    requests = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    path = write_geotiff(tmp_path / "dem.tif", FLAT, 216_000, 771_000, 50, crs="EPSG:27700")
    # PROJ reads its settings once in each process.
    code = "import sys, pathlib, twin.elevation.mosaic as m; m.Mosaic([pathlib.Path(sys.argv[1])])"
    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        environment = os.environ | {
            "PROJ_NETWORK": "ON",
            "PROJ_NETWORK_ENDPOINT": f"http://127.0.0.1:{server.server_port}",
            "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
        }
        subprocess.run([sys.executable, "-c", code, path], env=environment, cwd=ROOT, check=True)
        server.shutdown()
    assert requests == []


def test_files_beside_a_geotiff_are_not_read(tmp_path, write):
    path = write_geotiff(tmp_path / "dem.tif", FLAT)
    band = '<PAMRasterBand band="1"><Scale>2</Scale></PAMRasterBand>'
    write(f"<PAMDataset>{band}</PAMDataset>", "dem.tif.aux.xml")
    flags = {"INTERNAL_MASK_FLAGS_1": "2"}
    write_geotiff(tmp_path / "dem.tif.msk", 0 * FLAT, dtype="uint8", tags=flags)
    with rasterio.open(path) as unconfined:
        assert unconfined.scales == (2,) and not unconfined.read_masks(1).any()
    assert height(path) == 500


@pytest.mark.parametrize(
    ("driver", "name"), [("GTiff", "a.tif"), ("DTED", "a.dt0"), ("AAIGrid", "a.asc")]
)
def test_each_raster_format_reproduces_a_plane_and_is_refused_if_cut_short(tmp_path, driver, name):
    def ground(lat, lon):
        return np.round(120 * (lat + 34) + 240 * (lon + 71), 6)

    corner = -71 - 1 / 240, -33 + 1 / 240, 1 / 120
    source = write_geotiff(
        tmp_path / "source.tif", ground, *corner, shape=(121, 121), dtype="int16"
    )
    path = tmp_path / name
    rasterio.shutil.copy(source, path, driver=driver)
    lat, lon = np.random.default_rng(1).uniform((-34, -71), (-33, -70), (500, 2)).T
    assert_allclose(Mosaic([path]).heights_m(lat, lon), ground(lat, lon), atol=1e-3)
    path.write_bytes(path.read_bytes()[:-100])
    assert_refused(path, "cut short")


@pytest.mark.parametrize(
    "text",
    [
        ASCII_GRID,
        ASCII_GRID.upper().replace("\n", "\r\n"),
        ASCII_GRID.replace("\n", "\r"),
        ASCII_GRID.replace(".", ","),
        ASCII_GRID.replace(" ", "\t") + "\n\n",
        ASCII_GRID.replace("corner 10", "center 10.005").replace("corner 50", "center 50.005"),
        ASCII_GRID.replace("30\n", "30 ").rstrip(),
        ASCII_GRID.replace("10 20", "NODATA_value -1\n10 20"),
        ASCII_GRID.replace("\n", "\n\n"),
        ASCII_GRID.replace("\n", "\n  "),
        "\ufeff" + ASCII_GRID,
        "\n" + ASCII_GRID,
        ASCII_GRID.encode("utf-16"),
    ],
)
def test_an_ascii_grid_plainly_in_degrees_needs_no_prj(write, text):
    path = write(text, "dem.asc")
    assert height(path, 50.005, 10.015) == pytest.approx(50.5)
    assert height(path, 50.015, 10.005) == pytest.approx(10)
    assert "taken as WGS 84 degrees" in Mosaic([path]).notes()[0]


def test_a_projected_ascii_grid_takes_its_system_from_the_prj(write):
    text = ASCII_GRID.replace("r 10", "r 499955").replace("r 50", "r -15").replace("0.01", "30")
    path = write(text, "dem.asc")
    assert_refused(path, "no coordinate system.*dem.prj")
    write("not a coordinate system", "dem.prj")
    assert_refused(path, "no coordinate system.*dem.prj")
    write(CRS.from_epsg(32632).to_wkt(version="WKT1_ESRI"), "dem.prj")
    assert height(path, 0, 9) == pytest.approx(50.5, abs=0.01)
    write(
        "Projection UTM\nZone 32\nDatum WGS84\nZunits FEET\nUnits METERS\nParameters\n", "dem.prj"
    )
    assert height(path, 0, 9) == pytest.approx(50.5 * 0.3048, abs=0.01)


def test_a_coordinate_system_may_not_name_another_file(tmp_path, write):
    proj = f"+proj=longlat +ellps=GRS80 +nadgrids={tmp_path / 'shift.gsb'}"
    write(CRS.from_epsg(4326).to_wkt()[:-1] + f',EXTENSION["PROJ4","{proj}"]]', "dem.prj")
    with pytest.raises(InputError, match=r"dem\.prj: .*refers to another file"):
        Mosaic([write(ASCII_GRID, "dem.asc")])


@pytest.mark.parametrize(
    ("good", "bad", "cause"),
    [
        ("50.5", "n/a", ":7: holds something other"),
        ("60", "60 70", "has 7 heights, but its header promises 6"),
        ("nrows 2", "nrows 1000000000000", "has 6 heights"),
        ("nrows 2", "nrows two", "its header must give"),
        ("cellsize 0.01", "cellsize 0", "its header must give"),
        ("yllcorner 50", "", "its header must give"),
    ],
)
def test_a_malformed_ascii_grid_is_refused(write, good, bad, cause):
    write(CRS.from_epsg(4326).to_wkt(), "dem.prj")
    assert_refused(write(ASCII_GRID.replace(good, bad), "dem.asc"), cause)


@pytest.mark.parametrize(
    ("name", "highest_m", "notes"),
    [
        ("N44W072.hgt", 1908, []),
        ("n00_e006_3arc_v2.dt1", 1979, ["Filled 4,072 voids"]),
        ("N00E010.tif", 1005, []),
    ],
)
def test_real_tiles_agree_with_gdal_at_their_samples(name, highest_m, notes):
    mosaic = Mosaic([real_terrain(name)])
    with rasterio.open(real_terrain(name)) as file:
        rows, columns = np.mgrid[2:1199:7, 2:1199:7].reshape(2, -1)
        expected = file.read(1, masked=True)[rows, columns]
        lon, lat = np.array(warp.transform(file.crs, "EPSG:4326", *file.xy(rows, columns)))
    assert np.abs(mosaic.heights_m(lat, lon) - np.maximum(expected, 0)).max() < 0.5
    assert mosaic.covers(lat, lon).all()
    assert mosaic.highest_m == highest_m
    assert [note.partition(" in ")[0] for note in mosaic.notes()] == notes
