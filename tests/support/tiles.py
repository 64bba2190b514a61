"""Writes elevation files for tests, and finds the real ones that are kept outside the project."""

import numpy as np
import pytest

from tests.support.worlds import ROOT

VOID = -32768


def real_terrain(name):
    """Return the path of a file in ../shared/data/terrain, or skip the test if it is not there."""
    path = ROOT.parent / "shared/data/terrain" / name
    if not path.exists():
        pytest.skip(f"{name} is not beside the checkout")
    return path


def write_hgt(folder, lat, lon, heights, side=1201):
    """Write the SRTM tile whose south-west corner is (lat, lon), and return its path.

    `heights` is a number, a square array with rows from north to south, or a function of arrays of
    latitude and longitude. It is rounded to whole metres.
    """
    if callable(heights):
        steps = np.linspace(0, 1, side)
        heights = heights(*np.meshgrid(lat + 1 - steps, lon + steps, indexing="ij"))
    if np.ndim(heights) == 0:
        heights = np.full((side, side), heights)
    path = folder / f"{'SN'[lat >= 0]}{abs(lat):02}{'WE'[lon >= 0]}{abs(lon):03}.hgt"
    np.rint(heights).astype(">i2").tofile(path)
    return path


def write_geotiff(
    path, heights, west=0, north=0, cell=0.001, *, shape=(100, 100), crs="EPSG:4326", **options
):
    """Write a raster whose outer north-west corner is (west, north) in `crs`, and return its path.

    `heights` is an array with rows from north to south. Or it is a function of arrays of latitude
    and longitude, which is taken at the middles of `shape` cells. Options go to `rasterio.open`,
    such as `transform`, `nodata`, `dtype` or `driver`, except for `scales`, `offsets`, `units` and
    `tags`, which are set on the file.
    """
    import rasterio
    from rasterio import warp

    transform = options.pop("transform", rasterio.Affine(cell, 0, west, 0, -cell, north))
    if callable(heights):
        rows, columns = np.indices(shape).reshape(2, -1) + 0.5
        x, y = np.reshape(transform[:6], (2, 3)) @ [columns, rows, np.ones_like(rows)]
        lon, lat = (x, y) if crs in (None, "EPSG:4326") else warp.transform(crs, "EPSG:4326", x, y)
        heights = heights(np.reshape(lat, shape), np.reshape(lon, shape))
    bands = np.reshape(heights, (-1, *np.shape(heights)[-2:]))
    settings = {key: options.pop(key) for key in ("scales", "offsets", "units") if key in options}
    tags = options.pop("tags", {})
    options = {"driver": "GTiff", "dtype": "float32", "crs": crs, "transform": transform} | options
    count, height, width = bands.shape
    with rasterio.open(path, "w", count=count, height=height, width=width, **options) as file:
        file.update_tags(**tags)
        for key, value in settings.items():
            setattr(file, key, value)
        file.write(bands.astype(options["dtype"]))
    return path
