"""Recognises a file's format by its content, and hands the file to the importer for that format.

Every importer is registered here, by a test in one of these functions: `read` for binary formats,
`_read_text` for text formats, `_read_json` and `_read_xml` for formats in those languages, and
`_read_table` for kinds of table. The first test that passes wins. A table that passes none is a
list of emitters.
"""

import codecs
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeAlias

from twin.errors import InputError, quote
from twin.importers import unsupported
from twin.importers.findings import Findings
from twin.importers.hints import Hints
from twin.importers.lists import emitter_list
from twin.importers.paths import (
    basestation,
    features,
    geojson,
    gpx,
    igc,
    kml,
    nmea,
    readsb,
    table_log,
)
from twin.importers.paths.log_columns import is_position_log
from twin.importers.paths.log_tracks import make_tracks
from twin.importers.paths.position_log import PositionLog
from twin.importers.pulses import pulse_table
from twin.importers.sigmf import annotations, archive
from twin.importers.spectra import analysis, rtl_power, rtl_power_fftw, trace
from twin.importers.spectra.trace_table import find_trace
from twin.importers.tables import delimited, headers, tree_table, trees, workbook
from twin.importers.tables.table import Table
from twin.scenario.text_files import (
    open_text,
    read_lines,
    read_text,
    refuse_pipe,
    with_legacy_bytes_decoded,
)

_LogReader: TypeAlias = Callable[[Findings], PositionLog]

_MAGIC_BYTES = 64
_ZIP_MAGIC = b"PK\x03\x04"
# A text's format is judged by this much of it. More takes longer; less may hold nothing but notes.
_HEAD_CHARACTERS = 256 * 2**10
_MAX_CHARACTERS = 128 * 2**20  # For the formats that are not streamed.

_SIGMF = re.compile(r'"core:(datatype|version|sample_\w+)"\s*:|\A\{\s*"global"\s*:')
# This also matches JSON after comments or a Markdown fence, so that such a file is refused as
# broken JSON, and not misread as CSV.
_JSON = re.compile(r'((//|/\*|#|```).*\n\s*){0,9}(\{\s*["}]|\[\s*([\[\]{"]|[\d., ]+\]))')
_XML = re.compile(r"<[?!]|<[\w:.-]+[^,;\t\n]*>\s*<")
# Finds a line or a time in KML or GeoJSON, which a log has and a mere list of places has not.
_JOURNEY = re.compile(r'LineString|TimeStamp|TimeSpan|when>|(time|stamp|date)\w*"\s*:', re.I)
# Matches a header like "time,lat,lon,raw", under which a table may quote NMEA sentences.
_TABLE_HEADER = re.compile(r"(?=.*[,;\t|])(?![#$!]).*\b(lat|freq)", re.IGNORECASE)


def read(path: Path, hints: Hints) -> Findings:
    """Return what the importer for a file's format finds in it. The file may be gzipped.

    Raises:
        InputError: The file cannot be read, is in no supported format, or needs another flag.
    """
    refuse_pipe(path)
    with open_text(path, "latin-1") as stream:  # Latin-1 gives back the bytes unchanged.
        magic = stream.read(_MAGIC_BYTES).encode("latin-1")
    try:
        if magic.startswith(_ZIP_MAGIC):
            return _read_zip(path, hints)
        if archive.is_tar(path):
            return _read_sigmf_archive(path, hints)
        unsupported.refuse_by_magic(path, magic)
        return _read_text(path, hints)
    except RecursionError:
        raise InputError(
            f"{path}:1: is nested too deeply. Export its records as a flat list."
        ) from None


def _read_zip(path: Path, hints: Hints) -> Findings:
    """Read KMZ, xlsx or a SigMF archive. The workbook's reader reports a damaged zip."""
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as zipped:
        unsupported.refuse_zip(path, zipped)
        is_sigmf = any(name.endswith(".sigmf-meta") for name in zipped.namelist())
        if kml.kml_members(zipped) and not is_sigmf:
            root = kml.parse_kmz(path, zipped, hints.encoding)
            return _read_map(path, "KML", partial(kml.read_features, root), hints)
        if not any(name.startswith("xl/") for name in zipped.namelist()):
            return _read_sigmf_archive(path, hints)
    return _read_table(workbook.read(path, hints), hints)


def _read_sigmf_archive(path: Path, hints: Hints) -> Findings:
    text, name = archive.read_metadata(path, hints)
    return annotations.read(text, name, hints)


def _read_text(path: Path, hints: Hints) -> Findings:
    """Read a text file. Sweeps, pulse tables and messages are streamed, and the rest read whole."""
    head = _read_head(path, hints)
    start = head.lstrip()
    if not start:
        raise InputError(f"{path}:1: is empty. Give {unsupported.SUPPORTED_FORMATS}.")
    # This comes before the test for binary data, which a receiver may mix with its sentences.
    if findings := _read_messages(path, start, hints):
        return findings
    unsupported.refuse_by_text(path, start)
    if start.startswith("{") and _SIGMF.search(start):
        return annotations.read(_read_whole(path, hints), str(path), hints)
    if readsb.is_readsb(start):
        text = _read_whole(path, hints)
        return _read_fixed_log(path, partial(readsb.read_readsb, path, text), hints)
    # --kind says that the file is a table, and --band that it is a log of positions.
    if not (hints.kind or hints.traffic.band) and any(map(rtl_power.is_row, start.split("\n"))):
        return analysis.read_log(path, rtl_power.parse_lines, hints)
    if not hints.kind and rtl_power_fftw.is_output(start):
        return analysis.read_log(path, rtl_power_fftw.parse_lines, hints)
    if _JSON.match(start):
        return _read_json(path, start, hints)
    if _XML.match(start):
        return _read_xml(path, start, hints)
    first_rows = delimited.parse(path, head, hints, whole=False)
    if pulse_table.is_pulse_table(first_rows, hints):
        return pulse_table.read(first_rows, delimited.stream(path, first_rows, hints), hints)
    return _read_table(delimited.parse(path, _read_whole(path, hints), hints), hints)


def _read_messages(path: Path, start: str, hints: Hints) -> Findings | None:
    """Read a log that has a message on each line. Return None for any other text."""
    # A flag that names another column of latitudes says that the file is a table of its own kind.
    if hints.kind not in (None, "paths") or set(hints.columns.get("lat", ())) - {"lat", "lon"}:
        return None
    lines = read_lines(path, hints.encoding)
    is_tree = bool(_JSON.match(start) or _XML.match(start))
    if not is_tree and basestation.is_basestation(start):
        return _read_log(path, partial(basestation.read_basestation, path, lines, hints), hints)
    if igc.is_igc(start):
        return _read_fixed_log(path, partial(igc.read_igc, lines), hints)
    if nmea.is_nmea(start, bare=is_tree or bool(_TABLE_HEADER.match(start))):
        return _read_fixed_log(path, partial(nmea.read_nmea, path, lines), hints)
    return None


def _read_json(path: Path, start: str, hints: Hints) -> Findings:
    bad_lines: list[int] = []
    tree = trees.from_json(path, _read_whole(path, hints), bad_lines)
    to_table = partial(tree_table.read, path, readsb.unpack_snapshots(tree), "JSON", hints)
    if geojson.is_geojson(start) and _is_map_of_journeys(start, to_table, hints):
        findings = _read_map(path, "GeoJSON", partial(geojson.read_features, path, tree), hints)
    else:
        findings = _read_table(to_table(), hints)
    for number in bad_lines:
        findings.skip("line that is not JSON", f"line {number}")
    return findings


def _read_xml(path: Path, start: str, hints: Hints) -> Findings:
    if not hints.encoding:
        with open_text(path, "latin-1") as stream:
            content = stream.read(_MAX_CHARACTERS).encode("latin-1")
        hints = replace(hints, encoding=trees.declared_encoding(path, content))
    root = trees.parse_xml(path, _read_whole(path, hints))

    def to_table() -> Table:
        return tree_table.read(path, trees.from_xml(root), "XML", hints)

    if root.tag == "gpx":
        return _read_fixed_log(path, partial(gpx.read_gpx, root), hints)
    is_kml = root.tag == "kml" or root.find(".//Placemark") is not None
    if is_kml and _is_map_of_journeys(start, to_table, hints):
        return _read_map(path, "KML", partial(kml.read_features, root), hints)
    return _read_table(to_table(), hints)


def _is_map_of_journeys(start: str, to_table: Callable[[], Table], hints: Hints) -> bool:
    """Return whether KML or GeoJSON is a log of positions, and not a list of transmitters."""
    if any(not name.startswith("geometry ") for name in hints.columns.get("lat", ())):
        return False  # The positions are properties, as in any other table.
    if hints.kind or hints.traffic.band:
        return hints.kind in (None, "paths")
    if hints.columns.keys() & headers.FREQUENCY_ROLES or not _JOURNEY.search(start):
        return False
    return not to_table().columns_with_role(*headers.FREQUENCY_ROLES)


def _read_map(
    path: Path,
    language: str,
    read_features: Callable[[Findings], list[features.Feature]],
    hints: Hints,
) -> Findings:
    def read_log(findings: Findings) -> PositionLog:
        return features.read_log(path, language, read_features(findings), hints, findings)

    return _read_log(path, read_log, hints)


def _read_log(path: Path, read_log: _LogReader, hints: Hints) -> Findings:
    findings = Findings()
    return make_tracks(path, read_log(findings), hints.traffic, findings)


def _read_fixed_log(path: Path, read_log: _LogReader, hints: Hints) -> Findings:
    """Read a log that is no table, with a warning if flags for tables are given."""
    findings = _read_log(path, read_log, hints)
    if hints.where or hints.columns or hints.time_unit or hints.traffic.height_unit:
        findings.warn("This format has no columns, so flags for columns and units have no effect.")
    return findings


def _read_table(table: Table, hints: Hints) -> Findings:
    """Read a table as a log of positions, a pulse table, a trace, or else a list of emitters."""
    if is_position_log(table, hints):
        findings = _read_log(Path(table.file), partial(table_log.read, table, hints), hints)
    elif pulse_table.is_pulse_table(table, hints):
        findings = pulse_table.read(table, table.rows, hints)
    elif hints.kind != "list" and (trace_table := find_trace(table, hints)):
        findings = trace.read(trace_table, hints)
    else:
        findings = emitter_list.read(table, hints)
    for name, count in table.unread.items():
        findings.skip("record of another table (--sheet)", f"{count:,} in {quote(name)}", count)
    return findings


def _read_whole(path: Path, hints: Hints) -> str:
    return read_text(path, _MAX_CHARACTERS, hints.encoding)


def _read_head(path: Path, hints: Hints) -> str:
    """Return the start of a text file, ending at a line break unless the lines are very long."""
    if hints.encoding:
        try:
            codecs.lookup(hints.encoding)
            b"".decode(hints.encoding)
        except LookupError:
            raise InputError("--encoding: is unknown. Give one like cp1250 or utf-8.") from None
    with open_text(path, hints.encoding) as stream:
        head = stream.read(_HEAD_CHARACTERS)
    if len(head) == _HEAD_CHARACTERS and "\n" in head[len(head) // 2 :]:
        head = head[: head.rindex("\n") + 1]
    return with_legacy_bytes_decoded(head).lstrip("\ufeff")
