"""Writes a coverage map as GeoJSON: the sites, and the area within each level of error.

An area is the union of the map's cells whose error is within the level, so it is the area that the
command prints. The cells are joined on the projection's plane, where they are squares. Each ring of
the outline is then carried to longitude and latitude, and cut at the antimeridian. Of a large
network's maps with a site down, the file has only those that the page draws.
"""

import json
import math
from collections.abc import Iterator

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry import LinearRing, MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient

from twin.geo.earth import site_positions
from twin.geo.projection import Projection
from twin.model.arrays import Bools
from twin.report import geojson
from twin.report.text.coverage_wording import shown_maps
from twin.study.coverage_map import Coverage

_WORLD = shapely.box(-180, -90, 180, 90)
_PRECISION_DEGREES = 1e-6  # about 10 cm
# An edge is straight on the plane, but GeoJSON draws it straight in degrees. So it is split until
# no piece is longer than a cell, or spans more longitude than this, which matters near a pole.
_MAX_EDGE_DEGREES = 1.0
_MAX_HALVINGS = 12


def coverage_geojson(coverage: Coverage) -> str:
    """Return the file's text. Larger areas come first, so that a viewer draws them underneath."""
    features = []
    for error_map in shown_maps(coverage):
        for level_m, square_km in sorted(error_map.square_km_within.items(), reverse=True):
            area = _area_of_cells(coverage, error_map.error_m <= level_m)
            if not area.is_empty:
                features.append(
                    geojson.feature(
                        "MultiPolygon",
                        json.loads(shapely.to_geojson(area))["coordinates"],
                        within_m=level_m,
                        down=error_map.down,
                        square_km=square_km,
                        height_m=coverage.probe.height,
                        above=coverage.probe.above,
                    )
                )
    return geojson.dumps([*features, *geojson.site_features(coverage.system.sites)])


def _area_of_cells(coverage: Coverage, is_inside: Bools) -> MultiPolygon:
    """Return the union of the chosen cells, in degrees, with its outer rings anticlockwise."""
    # Each run of cells in a row is one rectangle. Whole numbers make the neighbours meet exactly.
    rows, columns = np.nonzero(np.diff(is_inside, axis=1, prepend=False, append=False))
    runs = shapely.box(columns[::2], rows[::2], columns[1::2], rows[::2] + 1)
    projection = Projection(site_positions(coverage.system.sites))
    cell_m = coverage.axis_m[1] - coverage.axis_m[0]
    corner_m = coverage.axis_m[0] - cell_m / 2
    on_plane = shapely.transform(
        shapely.union_all(runs).segmentize(1), lambda xy: corner_m + xy * cell_m
    )
    polygons = shapely.get_parts(on_plane)
    pieces = shapely.transform(polygons, lambda xy: projection.unproject(xy, 0)[:, 1::-1])
    # Hills leave thousands of polygons. Only those with a wide edge, as near a pole or across the
    # antimeridian, need more than their corners carried over.
    rings, owners = shapely.get_rings(pieces, return_index=True)
    corners, ring_numbers = shapely.get_coordinates(rings, return_index=True)
    is_wide = (np.abs(np.diff(corners[:, 0])) > _MAX_EDGE_DEGREES) & (np.diff(ring_numbers) == 0)
    for index in np.unique(owners[ring_numbers[1:][is_wide]]).tolist():
        shell, *holes = (
            _enclosed_by(projection, ring) for ring in shapely.get_rings(polygons[index])
        )
        pieces[index] = shell - shapely.union_all(holes)
    joined = shapely.union_all(pieces) if is_wide.any() else MultiPolygon(pieces.tolist())
    area = shapely.set_precision(joined, _PRECISION_DEGREES)
    return MultiPolygon([orient(polygon) for polygon in _polygons_in(area)])


def _enclosed_by(projection: Projection, ring: LinearRing) -> BaseGeometry:
    """Return what a ring on the plane encloses, in degrees and within ±180°."""
    points_m = np.array(ring.coords)
    for _ in range(_MAX_HALVINGS):
        lat, lon, _ = projection.unproject(points_m, 0).T
        lon = np.unwrap(lon, period=360)
        wide = np.flatnonzero(np.abs(np.diff(lon)) > _MAX_EDGE_DEGREES)
        if not len(wide):
            break
        points_m = np.insert(points_m, wide + 1, (points_m[wide] + points_m[wide + 1]) / 2, axis=0)
    outline = np.column_stack([lon, lat]).tolist()
    if abs(lon[-1] - lon[0]) > 180:  # The ring goes round a pole, and is closed along it.
        pole = math.copysign(90, lat.mean())
        outline += [[lon[-1], pole], [lon[0], pole]]
    unwrapped = shapely.make_valid(Polygon(outline))
    turns = [translate(unwrapped, shift) & _WORLD for shift in (-360, 0, 360)]
    polygons = [polygon for turn in turns for polygon in _polygons_in(turn)]
    return shapely.union_all(polygons, grid_size=_PRECISION_DEGREES)


def _polygons_in(geometry: BaseGeometry) -> Iterator[Polygon]:
    """Yield a geometry's polygons, without the points and lines that cutting may leave."""
    if isinstance(geometry, Polygon) and not geometry.is_empty:
        yield geometry
    for part in getattr(geometry, "geoms", ()):
        yield from _polygons_in(part)
