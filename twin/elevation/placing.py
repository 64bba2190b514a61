"""Finds the row and column of a raster at which a latitude and longitude lie.

For a file in degrees this is an affine map. A datum other than WGS 84 adds a shift, which is taken
at the file's middle. For a projected file, PROJ is too slow to ask about every point. It is asked
about a lattice over the file, which is interpolated bilinearly. The lattice is refined until it is
within 0.002 of a cell at the points between its own, or has 512 steps a side.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from rasterio import warp
from rasterio._err import CPLE_BaseError

from twin.elevation.grid import (
    METRES_PER_DEGREE,
    Box,
    Grid,
    Samples,
    bilinear,
    corners_of,
    near_longitude,
)
from twin.errors import InputError
from twin.model.arrays import Floats

_WGS84 = "EPSG:4326"
_WANTED_ERROR_CELLS = 0.002
_MAX_ERROR_CELLS = 0.5
_LATTICE_STEPS = (4, 8, 16, 32, 64, 128, 256, 512)
_EQUATOR_M = 2 * math.pi * 6_378_137


def place(
    name: str,
    shape: tuple[int, int],
    crs: Any,
    transform: Sequence[float],
    read: Callable[[slice, slice], Samples],
    notes: list[str],
) -> Grid:
    """Return the grid of a raster in the coordinate system `crs`.

    `transform` is (a, b, c, d, e, f), where x = a·column + b·row + c and y = d·column + e·row + f.
    Columns and rows count from the outer corner of the first cell.

    Raises:
        InputError: The raster does not lie on the earth.
    """
    with np.errstate(all="ignore"):
        at = _Placement(name, crs, np.reshape(transform, (2, 3)), shape)
    return Grid(name, shape, at.box, at.cell_m, read, at.locate, at.wraps, notes=notes)


class _Placement:
    """Works out the `box`, `cell_m`, `wraps` and `locate` of a `Grid`."""

    def __init__(self, name: str, crs: Any, matrix: Floats, shape: tuple[int, int]) -> None:
        self._name, self._crs = name, crs
        self._projection = crs.to_dict().get("proj")
        rows, columns = shape
        x, y = matrix @ [[0, columns, 0, columns], [0, 0, rows, rows], [1, 1, 1, 1]]
        self._middle = x.mean(), y.mean()
        self._in_degrees = self._projection == "longlat"
        self.wraps = False
        try:
            if self._in_degrees:
                matrix = self._place_degrees(matrix, x, y, columns)
            else:
                self._place_projected(matrix, x, y)
            self._inverse = np.linalg.inv(np.vstack([matrix, [0, 0, 1]]))
        except (CPLE_BaseError, ValueError):
            raise self._misplaced() from None
        slack = self.cell_m / METRES_PER_DEGREE
        south, west, north, east = self.box
        if not (-90 - slack <= south < north <= 90 + slack and -361 < west < east < 541):
            raise self._misplaced()
        if not self._in_degrees:
            self._lattice_box = self.box.widened(2 * self.cell_m)
            self._lattice = self._refined_lattice()

    def locate(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        """Return the fractional rows and columns of points within two cells of the box."""
        if self._in_degrees:
            return self._indices(lon, lat)
        south, west, north, east = self._lattice_box
        steps = len(self._lattice) - 1
        up, across = (
            (lat - south) * (steps / (north - south)),
            (lon - west) * (steps / (east - west)),
        )
        row, column = np.minimum(np.trunc(up), steps - 1), np.minimum(np.trunc(across), steps - 1)
        first = (row * (steps + 1) + column).astype(np.intp)
        corners = corners_of(self._lattice.ravel(), first, steps + 1)
        indices = bilinear(corners, up - row, across - column)
        return indices.real, indices.imag

    def _indices(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        columns, rows = (a * x + b * y + (c - 0.5) for a, b, c in self._inverse[:2])
        return rows, columns

    def _place_degrees(self, matrix: Floats, x: Floats, y: Floats, columns: int) -> Floats:
        """Set the attributes, and return the transform to degrees of WGS 84."""
        unit_deg = math.degrees(self._crs.units_factor[1])
        (lon,), (lat,) = warp.transform(self._crs, _WGS84, [x.mean()], [y.mean()])
        x, y, matrix = x * unit_deg, y * unit_deg, matrix * unit_deg
        shift = near_longitude(lon - x.mean(), 0), lat - y.mean()
        matrix[:, 2] += shift
        x, y = x + shift[0], y + shift[1]
        self.box = Box(y.min(), x.min(), y.max(), x.max())
        self.cell_m = math.hypot(*matrix[:, 1]) * METRES_PER_DEGREE
        self.wraps = round(360 / math.hypot(*matrix[:, 0])) == columns
        return matrix

    def _place_projected(self, matrix: Floats, x: Floats, y: Floats) -> None:
        extent = x.min(), y.min(), x.max(), y.max()
        west, south, east, north = warp.transform_bounds(self._crs, _WGS84, *extent, densify_pts=99)
        self.box = Box(south, west, north, east if west < east else east + 360)
        two_rows = np.transpose([self._middle, self._middle + matrix[:, 1]])
        lon, lat = warp.transform(self._crs, _WGS84, *two_rows)
        eastward = near_longitude(lon[1] - lon[0], 0) * math.cos(math.radians(max(lat, key=abs)))
        self.cell_m = math.hypot(lat[1] - lat[0], eastward) * METRES_PER_DEGREE

    def _refined_lattice(self) -> Any:
        """Return row + i·column at each point of a lattice that is fine enough."""
        south, west, north, east = self._lattice_box
        for steps in _LATTICE_STEPS:
            lon, lat = np.meshgrid(
                np.linspace(west, east, steps + 1), np.linspace(south, north, steps + 1)
            )
            try:
                x, y = np.reshape(
                    warp.transform(_WGS84, self._crs, lon.ravel(), lat.ravel()), (2, *lon.shape)
                )
            except CPLE_BaseError:
                raise self._misplaced() from None
            if self._projection in ("merc", "eqc"):  # These maps are cut at the date line.
                x = np.unwrap(x, period=_EQUATOR_M)
                x += _EQUATOR_M * np.rint((self._middle[0] - x.mean()) / _EQUATOR_M)
            rows, columns = self._indices(x, y)
            lattice = rows + 1j * columns
            # Midway between two points, interpolation errs by an eighth of the second difference.
            error = sum(np.abs(np.diff(lattice, 2, axis)).max() for axis in (0, 1)) / 8
            if error < _WANTED_ERROR_CELLS:
                break
        if not error < _MAX_ERROR_CELLS:
            raise self._misplaced()
        return lattice

    def _misplaced(self) -> InputError:
        return InputError(
            f"{self._name}: coordinates around ({self._middle[0]:.7g}, {self._middle[1]:.7g}) "
            "cannot be placed on the earth. Check that it has the right coordinate system. If so, "
            "crop it, or convert it to degrees: gdalwarp -t_srs EPSG:4326."
        )
