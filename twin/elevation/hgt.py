"""Reads SRTM tiles, which may be plain, gzipped, or in a zip file.

A tile has no header. It is a square of big-endian 16-bit heights, with rows from north to south,
and covers one degree from the south-west corner that its name gives. Its outer samples lie on the
whole degrees, so neighbouring tiles share them.
"""

import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath

from twin.elevation.grid import (
    DOWNLOAD_AGAIN,
    METRES_PER_DEGREE,
    Box,
    Grid,
    Samples,
    Spool,
    to_metres,
)
from twin.errors import InputError, quote
from twin.model.arrays import Floats

SIDE_BY_BYTES = {2 * side**2: side for side in (1201, 3601)}

_MAX_TILES_IN_ZIP = 200
_CORNER = re.compile(r"(?<![a-z])([ns])(\d\d)[_ -]?([ew])(\d\d\d)(?!\d)", re.IGNORECASE)
# zipfile raises RuntimeError for a password, and for a method of compression that it lacks.
_READ_ERRORS = (EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


def open_plain(path: Path) -> Grid:
    """Return the grid of a tile that is not compressed."""
    return _tile(str(path), path.name, path.stat().st_size, path)


def open_gzip(path: Path) -> Grid:
    """Return the grid of a gzipped tile, whose last four bytes give its unpacked size."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4, 0))
        size = int.from_bytes(file.read(), "little")
    if size not in SIDE_BY_BYTES:
        raise InputError(
            f"{path}: does not hold a whole .hgt tile. If it holds another format, unpack it, and "
            "give the file itself. Otherwise download it again."
        )

    return _tile(str(path), path.name, size, partial(_unpack, path, None, size))


def open_zip(path: Path) -> list[Grid]:
    """Return the grid of each tile in a zip file."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except _READ_ERRORS:
        raise InputError(f"{path}: cannot be read as a zip file. {DOWNLOAD_AGAIN}") from None
    # macOS adds a hidden file of attributes for each file that it packs.
    tiles = [m for m in members if re.search(r"(^|/)[^./][^/]*\.hgt$", m.filename.lower())]
    if not 0 < len(tiles) <= _MAX_TILES_IN_ZIP:
        raise InputError(
            f"{path}: holds {len(tiles)} .hgt tiles, and a zip file is read only if it holds 1 to "
            f"{_MAX_TILES_IN_ZIP}. Unpack it, and give the elevation files themselves."
        )

    return [
        _tile(
            f"{path} ({quote(PurePosixPath(member.filename).name)})"
            if len(tiles) > 1
            else str(path),
            f"{PurePosixPath(member.filename).name} {path.name if len(tiles) == 1 else ''}",
            member.file_size,
            partial(_unpack, path, member, member.file_size),
        )
        for member in tiles
    ]


def _unpack(path: Path, member: zipfile.ZipInfo | None, size: int) -> list[bytes]:
    """Return a zip file's member or a gzip file's content, reading no more than it should hold."""
    try:
        if member is None:
            with gzip.open(path) as whole:
                content = whole.read(size + 1)
        else:
            with zipfile.ZipFile(path) as archive, archive.open(member) as stream:
                content = stream.read(size + 1)
    except (*_READ_ERRORS, gzip.BadGzipFile):
        content = b""
    if len(content) != size:
        raise InputError(f"{path}: cannot be unpacked. {DOWNLOAD_AGAIN}")
    return [content]


def _tile(name: str, file_name: str, size: int, source: Path | Callable[[], list[bytes]]) -> Grid:
    """Return the grid of a tile of `size` bytes, given its path or a function that unpacks it."""
    if size not in SIDE_BY_BYTES:
        sizes = " or ".join(f"{whole:,}" for whole in SIDE_BY_BYTES)
        raise InputError(
            f"{name}: has {size:,} bytes, but a .hgt tile has {sizes}. {DOWNLOAD_AGAIN}"
        )
    side = SIDE_BY_BYTES[size]
    south, west = _corner(name, file_name)

    spool = Spool(name, (side, side), ">i2", source)

    def read(rows: slice, columns: slice) -> Samples:
        return to_metres(name, spool.part(rows, columns))

    def locate(lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        return (south + 1 - lat) * (side - 1), (lon - west) * (side - 1)

    box = Box(south, west, south + 1, west + 1)
    return Grid(
        name, (side, side), box, METRES_PER_DEGREE / (side - 1), read, locate, whole_tile=True
    )


def _corner(name: str, file_name: str) -> tuple[int, int]:
    """Return the latitude and longitude of the south-west corner that a file's name gives."""
    if match := _CORNER.search(file_name.upper()):
        south = int(match[2]) * (1 if match[1] == "N" else -1)
        west = int(match[4]) * (1 if match[3] == "E" else -1)
        if -90 <= south < 90 and -180 <= west < 360:
            return south, west
    raise InputError(
        f"{name}: only its name can say where a .hgt tile lies, and this name does not. Name it "
        "after its south-west corner, such as N44W072.hgt."
    )
