"""Reads GeoTIFF and DTED through rasterio. Importing it needs the `terrain` extra.

GDAL would follow a file to other files and to URLs. Here it is given one driver, and is shown no
neighbouring files.
"""

import os
import re
import warnings
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import CRSError, RasterioError

from twin.elevation.grid import DOWNLOAD_AGAIN, Grid, Samples, to_metres
from twin.elevation.placing import place
from twin.errors import InputError, quote

_MAX_SIDE = 1_000_000
_MAX_SAMPLES_IN_STRIP = 2**26  # GDAL unpacks a whole strip or tile to read one sample of it.
_MAX_OPEN_FILES = 64
_GDAL_OPTIONS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GDAL_CACHEMAX": 2**28,
    "GTIFF_REPORT_COMPD_CS": "YES",
    "GTIFF_POINT_GEO_IGNORE": "NO",
    "DTED_VERIFY_CHECKSUM": "YES",
}
_METRES_BY_UNIT = {
    r"m|met(er|re)s?\b.*": 1.0,
    r"(international.)?(ft|foot|feet)": 0.3048,
    r"us.*(ft|foot|feet)|(ft|foot|feet).?us": 1200 / 3937,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
}
_NAMES_A_FILE = re.compile(r"grids=(?!@null[\s\"])|init=|file=|PARAMETERFILE|PROJ4_GRIDS", re.I)


def open_raster(path: Path, title: str, driver: str) -> Grid:
    """Return the grid of a file in the format that is called `title`, and `driver` in GDAL."""
    identity = object()  # Keeps apart the handles of two files that had one path in turn.
    notes: list[str] = []
    with confined_gdal(path, title):
        dataset = _open(path, driver, identity, os.getpid())
        _check_samples(path, dataset)
        # A file that was cut short lacks its last sample.
        height, width = dataset.shape
        dataset.read(1, window=((height - 1, height), (width - 1, width)))
        crs = dataset.crs
        if not crs or not (crs.is_geographic or crs.is_projected) or dataset.transform.is_identity:
            raise InputError(
                f"{path}: has no coordinate system or no position, so its place on the earth is "
                "unknown. Files beside it, such as .tfw, are not read. Write both into the file: "
                "gdal_translate -a_srs EPSG:CODE."
            )
        refuse_file_names(path, crs.to_wkt())
        unit_m = height_unit_m(path, dataset.units[0], crs, notes)
        scale, offset_m = dataset.scales[0] * unit_m, dataset.offsets[0] * unit_m
        masked = MaskFlags.all_valid not in dataset.mask_flag_enums[0]

    def read(rows: slice, columns: slice) -> Samples:
        with confined_gdal(path, title):
            dataset = _open(path, driver, identity, os.getpid())
            window = (rows.start, rows.stop), (columns.start, columns.stop)
            stored = dataset.read(1, window=window, out_dtype=np.float32)
            if masked:
                stored[dataset.read_masks(1, window=window) == 0] = np.nan
        return to_metres(str(path), stored, scale, offset_m)

    weakref.finalize(read, _open.cache_clear)
    with confined_gdal(path, title):
        grid = place(str(path), (height, width), crs, dataset.transform[:6], read, notes)
    grid.whole_tile = driver == "DTED"
    return grid


@contextmanager
def confined_gdal(path: Path, title: str) -> Iterator[None]:
    """Confine GDAL to the one file, keep PROJ off the network, and turn errors into InputError."""
    network = os.environ.pop("PROJ_NETWORK", None)
    os.environ["PROJ_NETWORK"] = "OFF"
    try:
        with rasterio.Env(**_GDAL_OPTIONS), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (RasterioError, CPLE_BaseError, CRSError, UnicodeError):
        raise InputError(f"{path}: cannot be read as {title}. {DOWNLOAD_AGAIN}") from None
    finally:
        os.environ.pop("PROJ_NETWORK", None)
        if network is not None:
            os.environ["PROJ_NETWORK"] = network


@lru_cache(_MAX_OPEN_FILES)
def _open(path: Path, driver: str, identity: object, process: int) -> Any:
    """Return a handle, which stays open so that GDAL keeps what it has unpacked."""
    return rasterio.open(path, driver=driver)


def _check_samples(path: Path, dataset: Any) -> None:
    """Raise InputError if a file is a picture, or is too large to be read in parts."""
    kind = dataset.dtypes[0]
    is_shading = kind in ("uint8", "int8") and dataset.scales[0] == 1 and not dataset.units[0]
    if (
        dataset.count > 2
        or is_shading
        or "complex" in kind
        or ColorInterp.palette in dataset.colorinterp
    ):
        raise InputError(
            f"{path}: is an image, such as a map or a hillshade, with {dataset.count} × {kind} in "
            "each pixel. Give the elevation model itself, which has one band of 16 bits or more."
        )
    if max(dataset.shape) > _MAX_SIDE:
        raise InputError(f"{path}: is over the limit of {_MAX_SIDE:,} samples a side. Crop it.")
    if np.prod(dataset.block_shapes[0], dtype=float) > _MAX_SAMPLES_IN_STRIP:
        raise InputError(
            f"{path}: is stored in pieces of over {_MAX_SAMPLES_IN_STRIP:,} samples. Write it "
            "in tiles: gdal_translate -co TILED=YES."
        )


def refuse_file_names(path: Path, wkt: str) -> None:
    """Raise InputError if a coordinate system would make PROJ open a file, such as a datum grid."""
    if _NAMES_A_FILE.search(wkt):
        raise InputError(
            f"{path}: its coordinate system refers to another file, which is not opened. Give it "
            "an EPSG code: gdal_translate -a_srs EPSG:CODE."
        )


def height_unit_m(path: Path, declared: str | None, crs: Any, notes: list[str]) -> float:
    """Return the length of the unit of height, which may be `declared` or part of the system."""
    unit = (declared or crs.to_dict().get("vunits", "")).strip().lower()
    if unit in ("", "unknown", "unspecified"):
        if crs.is_projected and crs.linear_units_factor[1] != 1:
            notes.append(
                f"{path.name} gives no unit for its heights. They are taken as metres, although "
                "its coordinates are not. If they are feet, say so in a GeoTIFF: "
                "gdal_edit -units ft."
            )
        return 1.0
    for pattern, metres in _METRES_BY_UNIT.items():
        if re.fullmatch(pattern, unit):
            return metres
    raise InputError(
        f"{path}: its values are in {quote(unit)}, which is not a unit of height. Give an "
        "elevation model in metres or feet, or correct the unit: gdal_edit -units m."
    )
