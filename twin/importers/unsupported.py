"""Names the files that cannot be imported, and says what to do about each."""

import re
import zipfile
from pathlib import Path

from twin.errors import InputError

FORMATS = "a list (CSV, xlsx, JSON, XML), a sweep, a trace, pulses, SigMF or a position log"
_EXPORT = "Export the table as CSV."
_UNPACK = "Unpack it, and import the file itself. Only gzip is read as it is."
_SAMPLES = "Samples are not analysed. Import a sweep, or SigMF metadata with annotations."
_MAGIC = (
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Excel file", "Save it as xlsx or CSV."),
    (rb"%PDF", "a PDF document", "Copy its table into a spreadsheet, and save that as CSV."),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture", "Export the numbers behind it as CSV."),
    (rb"RIFF....WAVE|RF64|fLaC", "a sound or I/Q recording", _SAMPLES),
    (rb"SQLite format", "an SQLite database", _EXPORT),
    (rb"PAR1.*\0|ARROW1", "a Parquet or Arrow table", _EXPORT),
    (rb"\x89HDF", "an HDF5 file", _EXPORT),
    (rb"MATLAB \d", "a MATLAB file", _EXPORT),
    (rb"\x93NUMPY", "a NumPy array", _EXPORT),
    (rb"SDRFF", "the binary output of soapy_power", "Record with -F rtl_power."),
    (rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n", "a packet capture", _EXPORT),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!", "a compressed file", _UNPACK),
)
_IN_ZIP = (
    ("content.xml", "an OpenDocument file", "Save it as xlsx or CSV."),
    ("word/", "a Word document", "Copy its table into a spreadsheet, and save that as CSV."),
    ("xl/workbook.bin", "a binary Excel workbook", "Save it as xlsx or CSV."),
    ("Index/", "a Numbers document", "Export it as xlsx or CSV."),
    ("doc.kml", "a KMZ map", "Export its tracks as GPX or CSV."),
)
_TEXTS = (
    (
        r"\A(<\?.*?>\s*)?(<!doctype html|<html|<table)",
        "a web page",
        "Save the raw file that it shows, or its table as CSV.",
    ),
    (
        r"\A<.*schemas-microsoft-com:office:spreadsheet",
        "an Excel 2003 XML sheet",
        "Save it as xlsx or CSV.",
    ),
    (
        r'\A\{\s*"collection"\s*:',
        "a SigMF collection",
        "Import one of the .sigmf-meta files that it lists.",
    ),
    (
        r"\Aversion https://git-lfs",
        "a Git LFS pointer",
        "Fetch the file itself with `git lfs pull`.",
    ),
    (
        r"^(tracks|surveys|generate|arrivals):[ \t]*($|[\[{#])",
        "a scenario already",
        "Give it to `twin run`.",
    ),
    (
        r"\A([!].*?\n)*# *[kmg]?hz +s +(db|ma|ri)\b",
        "a Touchstone file",
        "It describes a circuit, and no emitters. Import an analyser's trace.",
    ),
)
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f\x7f]")
_SAMPLE_SUFFIXES = {".iq", ".cf32", ".cs16", ".cs8", ".cu8", ".cfile", ".raw", ".complex"}


def refuse_by_magic(path: Path, start: bytes) -> None:
    for pattern, what, remedy in _MAGIC:
        if re.match(pattern, start, re.DOTALL):
            raise _refusal(path, what, remedy)
    if path.suffix == ".sigmf-data":
        remedy = f"Samples are not analysed. Import {path.with_suffix('.sigmf-meta').name}."
        raise _refusal(path, "the samples of a SigMF recording", remedy)
    if path.suffix.lower() in _SAMPLE_SUFFIXES:
        raise _refusal(path, "a recording of I/Q samples", _SAMPLES)


def refuse_zip(path: Path, archive: zipfile.ZipFile) -> None:
    for start, what, remedy in _IN_ZIP:
        if any(name.startswith(start) for name in archive.namelist()):
            raise _refusal(path, what, remedy)


def refuse_by_text(path: Path, head: str) -> None:
    # A few NULs are left in text by fixed-width exports, and by a recorder that lost power.
    if 2 * head.count("\0") > len(head) or 50 * len(_CONTROL.findall(head)) > len(head):
        raise InputError(
            f"{path}:1: holds binary data, perhaps samples. {_SAMPLES} Or give {FORMATS}."
        )
    for pattern, what, remedy in _TEXTS:
        if re.search(pattern, head[:4096], re.IGNORECASE | re.DOTALL | re.MULTILINE):
            raise _refusal(path, what, remedy)


def _refusal(path: Path, what: str, remedy: str) -> InputError:
    return InputError(f"{path}: is {what}, which cannot be imported. {remedy}")
