"""Lays out the features of a map, from KML or GeoJSON, as a table with a row for each position.

A feature is a point or a line, with properties. A line with a time at each vertex is a target's
journey. Points with times are reports, which their properties group into targets just as the
columns of any table do. So `table_log.py` reads the result, and flags can name any property.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from twin.errors import InputError
from twin.importers.findings import Findings
from twin.importers.hints import Hints
from twin.importers.paths import table_log
from twin.importers.paths.log_values import read_number, read_seconds
from twin.importers.paths.position_log import PositionLog
from twin.importers.tables.table import MAX_CELLS, Row, Table


class Vertex(NamedTuple):
    """A position as the file writes it, in degrees and metres. What is missing is ""."""

    time: str
    lon: str = ""
    lat: str = ""
    height: str = ""


@dataclass
class Feature:
    """A point or a line on a map.

    Attributes:
        number: Which of the file's features it is, counted from 1.
        name: Its name, or "".
        properties: Its other values, by their keys.
        vertices: One for a point, and none for a shape that cannot be a journey, like a polygon.
        is_line: Whether its vertices are of one target.
        folder: The name of the folder that holds it, which no other folder has, or "".
    """

    number: int
    name: str
    properties: dict[str, str]
    vertices: list[Vertex]
    is_line: bool
    folder: str = ""

    @property
    def label(self) -> str:
        return self.name or f"feature {self.number}"

    @property
    def has_times(self) -> bool:
        return any(vertex.time for vertex in self.vertices)


# A target has a few reports at least, so names that are more distinct than this name no targets.
_MIN_DISTINCT_SHARE = 0.7
# The columns that the geometry fills: the role, the header and the field of `Vertex`.
_GEOMETRY_COLUMNS = (
    ("appear", "time", "time"),
    ("lat", "geometry lat", "lat"),
    ("lon", "geometry lon", "lon"),
    ("height", "geometry height (m)", "height"),
)


def read_log(
    path: Path, language: str, features: list[Feature], hints: Hints, findings: Findings
) -> PositionLog:
    """Return the reports in a map's features, and count the other features as skipped.

    Args:
        language: "KML" or "GeoJSON", for messages.

    Raises:
        InputError: If no feature has a time, or if the table of them cannot be read as a log.
    """
    features = _keep_journeys(features, hints, findings)
    if not features:
        raise InputError(
            f"{path}: is {language}, but has no positions with times "
            f"({findings.describe_skips('it has no features')}). Export the track with its times."
        )
    names = _name_targets(features, findings)
    vertices = [vertex for feature in features for vertex in feature.vertices]
    # Heights that are all 0 only fill the third place, and the real ones may be a property.
    has_heights = any(abs(read_number(v.height)) > 0 or v.height.endswith("AGL") for v in vertices)
    is_filled = {"time": any(vertex.time for vertex in vertices), "height": has_heights}
    geometry = [column for column in _GEOMETRY_COLUMNS if is_filled.get(column[2], True)]
    own_header = [title for _, title, _ in geometry] + ["name"] * any(names)
    keys = list({key: None for f in features for key in f.properties if key not in own_header})
    if len(keys) * len(vertices) > MAX_CELLS:
        raise InputError(f"{path}: is above the limit of {MAX_CELLS:,} cells. Import a part.")
    rows: list[Row] = []
    for feature, name in zip(features, names, strict=True):
        shared = [name] * ("name" in own_header) + [feature.properties.get(k, "") for k in keys]
        for vertex in feature.vertices:
            cells = [getattr(vertex, field) for _, _, field in geometry]
            rows.append((feature.number, cells + shared))
    table = Table(str(path), f"in {language}", 1, own_header + keys, rows, row_noun="feature")
    columns = {role: [str(number)] for number, (role, _, _) in enumerate(geometry, 1)}
    return table_log.read(table, replace(hints, columns=columns | hints.columns), findings)


def _keep_journeys(features: list[Feature], hints: Hints, findings: Findings) -> list[Feature]:
    """Return the features that record a movement.

    Beside a line with times, a point only marks a place if no other point has its name, or if it
    repeats a vertex. Where no geometry has a time, a point's time may be among its properties.
    """
    is_in_properties = "appear" in hints.columns or not any(f.has_times for f in features)
    on_lines = {v[:3] for f in features if f.is_line and f.has_times for v in f.vertices}
    name_counts = Counter(feature.name for feature in features if not feature.is_line)
    kept = []
    for feature in features:
        may_be_timed = is_in_properties and feature.properties and not feature.is_line
        is_named_once = feature.name and name_counts[feature.name] == 1
        is_beside_line = on_lines and not feature.is_line
        if not feature.vertices:
            findings.skip("feature that is no point or line", feature.label)
        elif not (feature.has_times or may_be_timed):
            findings.skip(f"{'line' if feature.is_line else 'point'} without times", feature.label)
        elif is_beside_line and (is_named_once or feature.vertices[0][:3] in on_lines):
            findings.skip("point that marks a place beside the tracks", feature.label)
        else:
            kept.append(feature)
    return kept


def _name_targets(features: list[Feature], findings: Findings) -> list[str]:
    """Return the name of each feature's target.

    Lines with one name are one target, unless they overlap in time. A folder of points in which
    names and times seldom recur is one target, since such names only label its reports.
    """
    points_by_folder = defaultdict(list)
    for feature in features:
        if feature.folder and not feature.is_line:
            points_by_folder[feature.folder].append(feature)
    journeys = {folder for folder, points in points_by_folder.items() if _is_one_journey(points)}
    if journeys:
        findings.assume(
            "Points whose names and times differ are of one target for each folder "
            "(--track-column placemark_name)."
        )
    unnamed = "points" if any(feature.is_line for feature in features) else ""
    names = []
    spans_s: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
    for feature in features:
        name = feature.name or feature.folder or unnamed
        if feature.is_line:
            name = feature.name or f"track {feature.number}"
            start_s, end_s = (read_seconds(feature.vertices[index].time) for index in (0, -1))
            if not all(end <= start_s or end_s <= start for start, end in spans_s[name]):
                name += f" (track {feature.number})"
            spans_s[name].append((start_s, end_s))
        elif feature.folder in journeys:
            name = feature.folder
        if journeys:
            feature.properties["placemark_name"] = feature.name
        names.append(name)
    return names


def _is_one_journey(points: list[Feature]) -> bool:
    names = {point.name for point in points}
    times = {point.vertices[0].time for point in points}
    return min(len(names), len(times)) > max(1, _MIN_DISTINCT_SHARE * len(points))
