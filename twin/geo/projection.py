"""The stereographic plane on which tracks are kept and maps are drawn.

The plane touches the earth at a centre, where the radii of curvature are N toward the east and M
toward the north. Let (e, n, u) be the unit normal of the ellipsoid at a position, in the east,
north and up axes of that centre. The projected position, in metres, and the scale there are

    x = 2 N e / (1 + u)         y = 2 M n / (1 + u)
    k = 1 + (x / 2N)² + (y / 2M)²

A short distance on the plane is k times the distance on the ground, which is 0.1% too much at
400 km from the centre. Height plays no part.

Source: J. P. Snyder, "Map Projections: A Working Manual", 1987. These are its formulae for the
sphere, applied to the ellipsoid's normal with one radius for each axis.
"""

import numpy as np
from numpy.typing import ArrayLike

from twin.geo import earth
from twin.geo.small_matrices import squared_lengths
from twin.model.arrays import Floats

_MIN_DIVISOR = 1e-9  # Keeps results finite at the antipode, and for positions that coincide.


class Projection:
    """A stereographic projection, with x to the east and y to the north of its centre.

    Args:
        geodetic: (n, 3) positions, usually the sites. Their centroid becomes the centre. A single
            position, (3,), is the centre itself.
    """

    def __init__(self, geodetic: Floats) -> None:
        centre = geodetic if geodetic.ndim == 1 else earth.centroid(geodetic)
        self._axes = earth.enu_axes(centre)
        self._radii_m = earth.curvature_radii(centre)

    def project(self, geodetic: Floats) -> Floats:
        """Convert (..., 3) geodetic positions to (..., 2) projected positions."""
        return self.project_normals(earth.normals(geodetic))

    def project_normals(self, up: Floats) -> Floats:
        """Do what `project` does, given the (..., 3) unit normals at the positions, in ECEF."""
        normals = up @ self._axes.T
        divisors = np.maximum(1 + normals[..., 2:], _MIN_DIVISOR)
        projected: Floats = 2 * self._radii_m * normals[..., :2] / divisors
        return projected

    def unproject(self, projected: Floats, height_m: ArrayLike) -> Floats:
        """Convert (..., 2) projected positions to (..., 3) geodetic ones at the given heights."""
        # With w = (x / 2N, y / 2M), the normal is parallel to (2w, 1 − ‖w‖²).
        w = projected / (2 * self._radii_m)
        normals = np.concatenate((2 * w, 1 - squared_lengths(w)[..., None]), axis=-1)
        return earth.from_normal(normals @ self._axes, height_m)

    def jacobians(self, geodetic: Floats) -> Floats:
        """Return ∂(x, y) / ∂(east, north) at each position, (..., 2, 2).

        A Jacobian G carries a covariance C in local axes onto the plane, as G C Gᵀ. A step of one
        metre east or north tilts the normal by that axis over N + h or M + h, and then

            dx = 2 N (de − e du / (1 + u)) / (1 + u)        and likewise dy, with M and n
        """
        frames = earth.local_frames(geodetic)
        # The columns are the position's east, north and up, in the axes of the centre.
        axes = self._axes @ frames.axes.mT
        tilts = axes[..., :2] / (frames.radii_m + frames.heights_m)[..., None, :]
        divisors = np.maximum(1 + axes[..., 2:, 2:], _MIN_DIVISOR)
        changes = tilts[..., :2, :] - axes[..., :2, 2:] / divisors * tilts[..., 2:, :]
        jacobians: Floats = 2 * self._radii_m[:, None] / divisors * changes
        return jacobians

    def scale(self, projected: Floats) -> Floats:
        """Return the scale k at (..., 2) projected positions."""
        scale: Floats = 1 + squared_lengths(projected / (2 * self._radii_m))
        return scale

    def ground_distances(self, projected: Floats, others: Floats) -> Floats:
        """Return the distances over the ground, in metres, between pairs of projected positions.

        The scale is taken at the midpoint of each pair, so its two positions should be close.
        """
        on_plane_m: Floats = np.sqrt(squared_lengths(projected - others))
        return on_plane_m / self.scale((projected + others) / 2)

    def aspect_ratio(self, geodetic: Floats) -> float:
        """Return the extent of (n, 3) positions across their best-fit line, over that along it.

        The ratio is 0 for positions on a line, and 1 for the corners of a square.
        """
        projected = self.project(geodetic)
        along, across = np.linalg.svd(projected - projected.mean(axis=0), compute_uv=False)
        return float(across / max(along, _MIN_DIVISOR))
