"""Reads the placemarks of KML, the XML of Google Earth, and of KMZ, which is KML in a zip file.

A movement is written in one of two ways: as a track, which pairs each `<when>` with a position, or
as a placemark for each report. Longitude comes first, and heights are metres.

    <gx:Track><when>2026-03-01T12:00:00Z</when> … <gx:coord>15.0 50.3 3048</gx:coord> … </gx:Track>

    <Placemark>
      <TimeStamp><when>2026-03-01T12:00:00Z</when></TimeStamp>
      <Point><coordinates>15.0,50.3,3048</coordinates></Point>
    </Placemark>

Links to other files are never followed.
"""

import math
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import Element

from twin.errors import InputError
from twin.importers.findings import Findings, normalized_name
from twin.importers.paths.features import Feature, Vertex
from twin.importers.paths.log_values import read_number
from twin.importers.tables import trees
from twin.importers.tables.table import TypedNumber

_MAX_KMZ_BYTES = 128 * 2**20
_UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
# Programs give these names to a folder within the one that is named for the target.
_GENERIC_FOLDERS = {"", "points", "track points", "trackpoints", "positions", "route", "track"}
_SEPARATOR = re.compile(r"\s*,\s*|\s+")  # Points have commas, and tracks have spaces.


def kml_members(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Return the KML files in a zip file, without the "._NAME" of attributes that macOS adds."""
    return [
        member
        for member in archive.infolist()
        if member.filename.lower().endswith(".kml")
        and not PurePosixPath(member.filename).name.startswith("._")
    ]


def parse_kmz(path: Path, archive: zipfile.ZipFile, encoding: str | None) -> Element:
    """Return an element that holds every KML document in a KMZ file. Nothing is unpacked to disk.

    Raises:
        InputError: If the archive is damaged or too large, or a document is not XML.
    """
    members = kml_members(archive)
    if sum(member.file_size for member in members) > _MAX_KMZ_BYTES:
        raise InputError(f"{path}: unpacks to more than the limit of 128 MiB. Export a part.")
    root = Element("kmz")
    for member in members:
        name = Path(f"{path}: {member.filename}")
        try:
            # KMZ allows no other method, and zipfile cannot limit what the others unpack to.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise NotImplementedError("it is not compressed with deflate")
            with archive.open(member) as stream:
                content = stream.read(member.file_size + 1)
            unicode = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
            text = content.decode(encoding or trees.declared_encoding(name, content) or unicode)
        except _UNPACKING_ERRORS as error:
            raise InputError(
                f"{name}: cannot be read ({error}). Unpack it, and import the KML file itself."
            ) from None
        root.append(trees.parse_xml(name, text))
    return root


def read_features(root: Element, findings: Findings) -> list[Feature]:
    """Return a feature for each placemark. All the tracks of one placemark are one line."""
    features = []
    # That service writes 0 for an aircraft on the ground, however high the airport is.
    is_flightradar = any("flightradar24" in text.casefold() for text in root.itertext())
    for number, (placemark, folder) in enumerate(_placemarks(root, "target", Counter()), 1):
        name = normalized_name(placemark.findtext("name", ""))
        is_line = any(element.tag in ("Track", "LineString") for element in placemark.iter())
        feature = Feature(number, name, _extended_data(placemark), [], is_line, folder)
        positions = list(_track_positions(placemark, feature.label, findings))
        point = placemark.find(".//Point")
        if not positions and point is not None:
            time = placemark.findtext("TimeStamp/when") or placemark.findtext("TimeSpan/begin", "")
            positions = [(time, point.findtext("coordinates", ""), _altitude_mode(point))]
            feature.is_line = False
        elif not positions and placemark.find(".//LineString") is not None:
            positions = [("", "", "")]  # Its vertices have no times, so they are not read.
        for time, coordinates, mode in positions:
            vertex = Vertex(time.strip(), *_SEPARATOR.split(coordinates.strip())[:3])
            if is_flightradar and read_number(vertex.height) == 0:
                mode = "clampToGround"
            height = _height_cell(vertex.height, mode, findings)
            feature.vertices.append(vertex._replace(height=height))
        features.append(feature)
    for number, link in enumerate(root.iter("NetworkLink"), 1):
        findings.skip("link, which is not followed", link.findtext("name") or str(number))
    return features


def _placemarks(parent: Element, folder: str, used: Counter[str]) -> Iterator[tuple[Element, str]]:
    """Yield each placemark within an element, with a name for its folder that no other has.

    Args:
        folder: The name of the nearest folder around the element whose name is not generic.
        used: How many folders of points have had each name so far.
    """
    name = normalized_name(parent.findtext("name", ""))
    if name.casefold() not in _GENERIC_FOLDERS:
        folder = name
    if parent.find("Placemark/TimeStamp") is not None:
        used[folder] += 1
    unique = f"{folder} (folder {used[folder]})" if used[folder] > 1 else folder
    for child in parent:
        if child.tag == "Placemark":
            yield child, unique
        elif len(child):
            yield from _placemarks(child, folder, used)


def _extended_data(placemark: Element) -> dict[str, str]:
    values = {data.get("name", ""): data.findtext("value", "") for data in placemark.iter("Data")}
    values |= {data.get("name", ""): data.text or "" for data in placemark.iter("SimpleData")}
    return {key: value.strip() for key, value in values.items()}


def _track_positions(
    placemark: Element, label: str, findings: Findings
) -> Iterator[tuple[str, str, str]]:
    """Yield the time, the coordinates and the altitude mode of each position in any track."""
    for track in placemark.iter("Track"):
        times, positions = track.findall("when"), track.findall("coord")
        if len(times) != len(positions):  # Nothing says which of them belong together.
            findings.skip("track that has not one time for each position", label)
            continue
        mode = _altitude_mode(track) or _altitude_mode(placemark.find(".//MultiTrack"))
        for time, position in zip(times, positions, strict=True):
            yield time.text or "", position.text or "", mode


def _altitude_mode(geometry: Element | None) -> str:
    return "" if geometry is None else geometry.findtext("altitudeMode", "").strip()


def _height_cell(height: str, mode: str, findings: Findings) -> str:
    """Return the cell for a height that is written in one of KML's altitude modes.

    The mode that clamps to the ground, which is the default, only says how to draw a position.
    Loggers write the measured height all the same, or else 0.
    """
    height_m = read_number(height)
    if math.isnan(height_m):
        return height
    if mode.startswith("relative"):
        return f"{height_m:.2f} m AGL"
    if mode != "absolute" and height_m == 0:
        findings.assume("A height of 0 means on the ground.")
        return "ground"
    if mode != "absolute":
        findings.assume("Heights are above sea level, even where the map draws them on the ground.")
    return TypedNumber(height_m)
