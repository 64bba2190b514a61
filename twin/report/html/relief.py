"""Draws the terrain as a shaded relief, for any page to put beneath a map.

The light comes from the north-west, 45° above the horizon. Ground with the unit normal n is as
bright as n · l, where l points to the light. Slopes are scaled so that the steeper ones on the map
stand out alike, in low hills and in high mountains.
"""

import base64
import math
import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.geo.projection import Projection
from twin.geo.terrain.landscape import Landscape
from twin.model.arrays import Floats

_PIXELS = 700  # Along the longer side. More are sharper when zoomed, and make a larger page.
_LIGHT = np.array([-0.5, 0.5, math.sqrt(0.5)])  # East, north and up
_STEEP_SLOPE = 0.6  # What the slope that a twentieth of the map exceeds is scaled to
_MAX_EXAGGERATION = 20  # More would make hills of the noise on a plain.
# Levels of grey, from 0 for black. The ground stays light, so that what is drawn on it can be read.
_DARKEST, _BRIGHTEST = 80, 255
_OUTSIDE, _EDGE = 255, 0


def relief_data(
    landscape: Landscape | None, projection: Projection, low_m: Floats, high_m: Floats
) -> dict[str, Any] | None:
    """Return a picture of a rectangle of the ground, for `reliefImages` in `assets/geography.js`.

    Outside the elevation files it is white, and a dark line marks their edge.

    Args:
        landscape: The terrain, if there is any.
        projection: The plane on which the map is drawn.
        low_m: (2,) the rectangle's south-west corner on that plane.
        high_m: (2,) its north-east corner.

    Returns:
        The picture as `source`, a data URL, and the corners as `low` and `high`. It is None without
        terrain, and for level ground.
    """
    if landscape is None or math.isinf(landscape.ground.cell_m):
        return None
    extent_m = high_m - low_m
    counts = np.maximum(np.ceil(_PIXELS * extent_m / extent_m.max()).astype(int), 2)
    x_m, y_m = (
        low_m[axis] + extent_m[axis] * (np.arange(counts[axis]) + 0.5) / counts[axis]
        for axis in (0, 1)
    )
    places = projection.unproject(np.stack(np.meshgrid(x_m, y_m), axis=-1), 0)
    is_covered = landscape.ground.covers(places[..., 0], places[..., 1])
    north_slopes, east_slopes = np.gradient(landscape.ground_m(places), y_m, x_m)
    steep = np.quantile(np.hypot(east_slopes, north_slopes), 1 - 0.05 * is_covered.mean())
    scale = _STEEP_SLOPE / max(steep, _STEEP_SLOPE / _MAX_EXAGGERATION)
    normals = np.stack((-scale * east_slopes, -scale * north_slopes, np.ones_like(east_slopes)), -1)
    brightness = np.maximum(normals @ _LIGHT / np.linalg.norm(normals, axis=-1), 0)
    greys = np.where(is_covered, _DARKEST + (_BRIGHTEST - _DARKEST) * brightness, _OUTSIDE)
    greys[np.any(np.gradient(is_covered.astype(float)), axis=0)] = _EDGE
    picture = base64.b64encode(_grey_png(greys[::-1].round().astype(np.uint8))).decode()
    return {
        "source": f"data:image/png;base64,{picture}",
        "low": low_m.tolist(),
        "high": high_m.tolist(),
    }


def _grey_png(greys: NDArray[np.uint8]) -> bytes:
    """Encode rows of grey levels, from top to bottom, as a PNG file."""
    height, width = greys.shape
    rows = np.pad(greys, ((0, 0), (1, 0)))  # Each begins with its filter, where 0 means none.
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0),
        b"IDAT" + zlib.compress(rows.tobytes()),
        b"IEND",
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
