"""Recognises an elevation file by its first bytes. SRTM has no header, and goes by its name."""

import re
import stat
from pathlib import Path

from twin.elevation import hgt
from twin.elevation.grid import Grid
from twin.errors import InputError, missing_extra

_GIVE_ELEVATION = "Give an elevation model as SRTM .hgt, GeoTIFF, DTED or ESRI ASCII."
# The first bytes of a format, its name, and its driver in GDAL. `esri_ascii.py` reads the last.
_RASTER_FORMATS = (
    (rb"II[*+]\0|MM\0[*+]", "GeoTIFF", "GTiff"),
    (rb"((VOL|HDR).{77})*UHL1", "DTED", "DTED"),
    (rb"(?i)[\s\0\xef\xbb\xbf\xfe\xff]*(n\0?c\0?o\0?l\0?s|nrows|[xy]llc)", "ESRI ASCII", None),
)
# The first bytes of what people give by mistake, what it is, and the remedy.
_MISTAKES = (
    (rb"\Z", "empty", "Download it again."),
    (
        rb"version https://git-lfs",
        "a Git LFS pointer",
        "Fetch the file itself with `git lfs pull`.",
    ),
    (rb".*<VRTDataset", "a VRT, which only names other files", "List those files instead."),
    (
        rb"(?i).*<(!doctype html|html|\?xml)",
        "a web page or XML, perhaps a login page that was saved in place of the download",
        "Log in, and download the file again.",
    ),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture", _GIVE_ELEVATION),
    (rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!|.{257}ustar", "an archive", "Unpack it."),
)
_HEAD_BYTES = 1024


def open_grids(path: Path) -> list[Grid]:
    """Return the grids of an elevation file: one, unless it is a zip file of several tiles.

    Raises:
        InputError: The file cannot be read, or is not elevation in a format that is supported.
    """
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise InputError(f"{path}: is not a file. List the elevation files one by one.")
        with path.open("rb") as file:
            return _open_by_head(path, file.read(_HEAD_BYTES))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}. Check the path.") from None


def _open_by_head(path: Path, head: bytes) -> list[Grid]:
    named_hgt = ".hgt" in path.name.lower()
    # A tile may begin with any bytes: heights of -40 m look like a JPEG.
    if named_hgt and path.stat().st_size in hgt.SIDE_BY_BYTES:
        return [hgt.open_plain(path)]
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return hgt.open_zip(path)
    if head.startswith(b"\x1f\x8b"):
        return [hgt.open_gzip(path)]
    for pattern, title, driver in _RASTER_FORMATS:
        if re.match(pattern, head, re.DOTALL):
            try:
                from twin.elevation import esri_ascii, raster
            except ImportError:
                raise InputError(f"{path}: is {title}, so {missing_extra('terrain')}") from None
            return [
                raster.open_raster(path, title, driver) if driver else esri_ascii.open_ascii(path)
            ]
    for pattern, what, remedy in _MISTAKES:
        if re.match(pattern, head, re.DOTALL):
            raise InputError(f"{path}: is {what}. {remedy}")
    if named_hgt:
        return [hgt.open_plain(path)]
    raise InputError(f"{path}: is not in a format that is supported. {_GIVE_ELEVATION}")
