"""Builds GeoJSON as RFC 7946 asks: longitude first, and nothing across the antimeridian."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from twin import fast_json
from twin.model.sites_and_motion import Site

Feature: TypeAlias = dict[str, Any]

# RFC 7946 takes a third coordinate to be above the ellipsoid, so a file must say that ours is not.
_DESCRIPTION = "Heights are in metres above sea level, and not above the WGS 84 ellipsoid."


def feature(kind: str, coordinates: object, **properties: object) -> Feature:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def site_features(sites: Iterable[Site]) -> list[Feature]:
    return [feature("Point", [site.lon, site.lat, site.height], site=site.name) for site in sites]


def line_feature(positions: ArrayLike, **properties: object) -> Feature:
    """Return a line through positions, each of which is longitude, latitude and height.

    A segment that crosses the antimeridian is cut there, so that one part of the line ends at
    ±180° and the next begins at ∓180° (RFC 7946, §3.1.9).
    """
    points = np.array(positions, float, order="C")
    cuts = np.flatnonzero(np.abs(np.diff(points[:, 0])) > 180) + 1
    if not len(cuts):
        # A line needs two positions.
        return feature("LineString", points if len(points) > 1 else points[[0, 0]], **properties)
    parts = [part.tolist() for part in np.split(points, cuts)]
    for before, after in pairwise(parts):
        start, end = before[-1], after[0]
        edge = math.copysign(180, start[0])
        width = end[0] + 2 * edge - start[0]
        share = (edge - start[0]) / width if width else 0
        crossing = [round(a + share * (b - a), 7) for a, b in zip(start[1:], end[1:], strict=True)]
        before.append([edge, *crossing])
        after.insert(0, [-edge, *crossing])
    return feature("MultiLineString", parts, **properties)


def dumps(features: Iterable[Feature]) -> str:
    """Return the text of a file that holds these features."""
    document = {"type": "FeatureCollection", "description": _DESCRIPTION, "features": [*features]}
    return fast_json.dumps(document).decode() + "\n"
