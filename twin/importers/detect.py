"""Recognises a file by its content."""

import codecs
from itertools import islice
from pathlib import Path

from twin.errors import InputError
from twin.importers.findings import Findings, Hints
from twin.importers.lists import emitter_list
from twin.importers.sigmf import annotations as sigmf
from twin.importers.spectra import sweep, sweep_rows
from twin.importers.tables import table
from twin.scenario.text import open_text, refuse_pipe

_HEAD_CHARACTERS = 65_536
_FORMATS = "CSV, TSV, xlsx, a sweep or SigMF metadata"


def read(path: Path, hints: Hints) -> Findings:
    refuse_pipe(path)
    with open_text(path, "latin-1") as stream:
        magic = stream.read(4)
    if magic == "PK\x03\x04":
        return emitter_list.read(table.from_workbook(path, hints), hints)
    if magic == "\xd0\xcf\x11\xe0":
        raise InputError(f"{path}: is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if hints.encoding:
        try:
            codecs.lookup(hints.encoding)
            b"".decode(hints.encoding)
        except LookupError:
            raise InputError("--encoding: is unknown. Give one like cp1250 or utf-8.") from None
    with open_text(path, hints.encoding) as stream:
        head = stream.read(_HEAD_CHARACTERS).lstrip("\ufeff \t\n")
    if not head:
        raise InputError(f"{path}:1: is empty. Give {_FORMATS}.")
    if "\0" in head:
        raise InputError(f"{path}:1: holds binary data. Give {_FORMATS} (the .sigmf-meta file).")
    if head.startswith("{") or '"core:datatype"' in head:
        return sigmf.read(path, hints)
    if any(map(sweep_rows.is_row, islice(filter(str.strip, head.split("\n")), 6))):
        return sweep.read(path, hints)
    return emitter_list.read(table.from_text(path, hints), hints)
