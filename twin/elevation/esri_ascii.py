"""Reads an ESRI ASCII grid, and its coordinate system from the .prj beside it.

The text is parsed here, because GDAL reads what it does not understand as heights of 0.
"""

import math
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from rasterio import CRS, MemoryFile

from twin.elevation.grid import DOWNLOAD_AGAIN, Grid, Samples, Spool, to_metres
from twin.elevation.placing import place
from twin.elevation.raster import confined_gdal, height_unit_m, refuse_file_names
from twin.errors import InputError

_MAX_BYTES = 2**30
_MAX_BYTES_CHECKED_AT_ONCE = 2**23
_MAX_LINE_CHARACTERS = 2**25
_MAX_HEADER_LINES = 30
_MAX_PRJ_BYTES = 2**16
_MAX_CELL_DEG = 0.1
_HEADER_LINE = re.compile(r"\s*(ncols|nrows|[xy]llc\w+|cellsize|d[xy]|nodata\w*)\s+(\S+)\s*", re.I)
_SMALLEST_GRID = b"ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n0\n"


def open_ascii(path: Path) -> Grid:
    """Return the grid of an ESRI ASCII file. A large one is parsed when it is first read."""
    size = path.stat().st_size
    if size > _MAX_BYTES:
        raise InputError(
            f"{path}: is over the limit of 1 GiB for ESRI ASCII. Convert it to GeoTIFF."
        )
    matches = (_HEADER_LINE.fullmatch(line) for line in islice(_lines(path), _MAX_HEADER_LINES))
    fields = {match[1].lower(): match[2].replace(",", ".") for match in matches if match}
    try:
        header = {key: float(value) for key, value in fields.items()}
        shape = int(header["nrows"]), int(header["ncols"])
        dx, dy = (header.get(key) or header["cellsize"] for key in ("dx", "dy"))
        west, south = (
            header[f"{axis}llcorner"]
            if f"{axis}llcorner" in header
            else header[f"{axis}llcenter"] - step / 2
            for axis, step in (("x", dx), ("y", dy))
        )
        if not (min(*shape, dx, dy) > 0 and math.isfinite(west + south + dx + dy)):
            raise ValueError
    except (KeyError, ValueError, OverflowError):
        raise InputError(
            f"{path}: its header must give ncols, nrows, xllcorner, yllcorner and cellsize, each "
            "with a valid number on its own line. Correct it, or export the grid again."
        ) from None
    north, east = south + dy * shape[0], west + dx * shape[1]
    in_degrees = dy < _MAX_CELL_DEG and max(-south, north) < 91 and -181 < west < east < 361
    notes: list[str] = []
    with confined_gdal(path, "ESRI ASCII"):
        crs, unit = _coordinate_system(path, in_degrees, notes)
        unit_m = height_unit_m(path, unit, crs, notes)

        def read(rows: slice, columns: slice) -> Samples:
            return to_metres(str(path), spool.part(rows, columns), unit_m)

        no_data = header.get("nodata_value", header.get("nodata", math.nan))
        spool = Spool(str(path), shape, "f4", lambda: _heights(path, math.prod(shape), no_data))
        if size <= _MAX_BYTES_CHECKED_AT_ONCE or size < math.prod(shape):
            spool.part(slice(1), slice(1))
        return place(str(path), shape, crs, (dx, 0, west, 0, -dy, north), read, notes)


def _lines(path: Path) -> Iterator[str]:
    with path.open("rb") as file:
        encoding = "utf-16" if file.read(2) in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    with path.open(encoding=encoding, errors="replace") as text:
        while line := text.readline(_MAX_LINE_CHARACTERS):
            if len(line) == _MAX_LINE_CHARACTERS:
                raise InputError(f"{path}: has a line of over 32 MiB. Convert it to GeoTIFF.")
            yield line.rstrip("\x1a")  # DOS marks the end of a file so.


def _heights(path: Path, expected: int, no_data: float) -> Iterator[bytes]:
    """Yield the heights of each line as 32-bit floats. A line need not be a row of the grid."""
    found = 0
    for number, line in enumerate(_lines(path), 1):
        if not found and _HEADER_LINE.fullmatch(line):
            continue
        try:
            values = np.array(line.replace(",", ".").split(), float)
        except ValueError:
            raise InputError(
                f"{path}:{number}: holds something other than heights with spaces between them. "
                "Correct the line, or export the grid again."
            ) from None
        found += len(values)
        values[(values == no_data) | (np.abs(values) > np.finfo("f4").max)] = np.nan
        yield values.astype("f4").tobytes()
    if found != expected:
        raise InputError(
            f"{path}: has {found:,} heights, but its header promises {expected:,}. {DOWNLOAD_AGAIN}"
        )


def _coordinate_system(path: Path, in_degrees: bool, notes: list[str]) -> tuple[Any, str]:
    """Return the system in the .prj, and the unit of height if ArcInfo's older form gives one."""
    prj = next(filter(Path.is_file, map(path.with_suffix, (".prj", ".PRJ"))), None)
    if prj is None and in_degrees:
        notes.append(f"{path.name} has no .prj file. Its coordinates are taken as WGS 84 degrees.")
        return CRS.from_epsg(4326), ""
    if prj is not None and prj.stat().st_size <= _MAX_PRJ_BYTES:
        text = "".join(_lines(prj)).strip()
        refuse_file_names(prj, text)
        # GDAL reads both forms of .prj, but only beside a grid.
        with MemoryFile(_SMALLEST_GRID, filename="a.asc") as grid:
            folder = grid.name.split("/")[-2]
            with (
                MemoryFile(text.encode() + b"\n", folder, "a.prj"),
                grid.open(driver="AAIGrid") as dataset,
            ):
                crs = dataset.crs
        if crs and (crs.is_geographic or crs.is_projected):
            return crs, "ft" if re.search(r"(?i)zunits\s+feet", text) else ""
    raise InputError(
        f"{path}: has no coordinate system that can be read. Put the {path.stem}.prj that came "
        "with it beside it, or write one: gdalsrsinfo -o wkt_esri EPSG:CODE."
    )
