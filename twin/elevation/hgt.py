"""Reads SRTM tiles, which may be plain, gzipped, or in a zip file.

A tile has no header. It is a square of big-endian 16-bit heights, with rows from north to south,
and covers one degree from the south-west corner that its name gives. Its outer samples lie on the
whole degrees, so neighbouring tiles share them.
"""

import gzip
import lzma
import re
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import IO

import numpy as np

from twin.elevation.grid import DOWNLOAD_AGAIN, METRES_PER_DEGREE, Box, Grid, Samples, to_metres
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

    def unpack() -> bytes:
        with gzip.open(path) as stream:
            return stream.read(size + 1)

    return _tile(str(path), path.name, size, unpack)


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

    def unpack(member: zipfile.ZipInfo) -> bytes:
        with zipfile.ZipFile(path) as archive, archive.open(member) as stream:
            return stream.read(member.file_size + 1)

    return [
        _tile(
            f"{path} ({quote(PurePosixPath(member.filename).name)})"
            if len(tiles) > 1
            else str(path),
            f"{PurePosixPath(member.filename).name} {path.name if len(tiles) == 1 else ''}",
            member.file_size,
            partial(unpack, member),
        )
        for member in tiles
    ]


def _tile(name: str, file_name: str, size: int, source: Path | Callable[[], bytes]) -> Grid:
    """Return the grid of a tile of `size` bytes, given its path or a function that unpacks it."""
    if size not in SIDE_BY_BYTES:
        sizes = " or ".join(f"{whole:,}" for whole in SIDE_BY_BYTES)
        raise InputError(
            f"{name}: has {size:,} bytes, but a .hgt tile has {sizes}. {DOWNLOAD_AGAIN}"
        )
    side = SIDE_BY_BYTES[size]
    south, west = _corner(name, file_name)

    @cache
    def plain_file() -> Path | IO[bytes]:
        """Unpack the tile once, to a temporary file, so that many tiles need no more memory."""
        if isinstance(source, Path):
            return source
        content = source()
        if len(content) != size:
            raise EOFError
        file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(locate, file.close)
        file.write(content)
        file.flush()
        return file

    def read(rows: slice, columns: slice) -> Samples:
        try:
            stored = np.memmap(plain_file(), ">i2", "r", shape=(side, side))
        except (*_READ_ERRORS, gzip.BadGzipFile):
            raise InputError(f"{name}: cannot be read. {DOWNLOAD_AGAIN}") from None
        except OSError as error:
            raise InputError(f"{name}: cannot be read or unpacked: {error.strerror}.") from None
        return to_metres(name, np.asarray(stored[rows, columns]))

    def locate(lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        return (south + 1 - lat) * (side - 1), (lon - west) * (side - 1)

    box = Box(south, west, south + 1, west + 1)
    return Grid(name, (side, side), box, METRES_PER_DEGREE / (side - 1), read, locate)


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
