"""`Grid`, the samples of one file whatever its format, and what the readers share."""

import math
import tempfile
import weakref
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError
from twin.model.arrays import Floats

Samples = NDArray[np.float32]

METRES_PER_DEGREE = 111_195.0
HIGHEST_M = 9_000.0
DOWNLOAD_AGAIN = "It is damaged or was cut short. Download it again."

_DEEPEST_M = -12_000.0
_LARGEST_HEIGHT_IN_ANY_UNIT = 1e7
# Programs write these for a missing sample, and do not always say so in the header.
_VOID_VALUES = (-99999, -32768, -32767, -9999, -999, 9999, 32767, 65535)
# A few impossible samples are spikes, which count as voids. More show that the file is misread.
_MAX_SPIKES = 16
_MAX_SPIKE_SHARE = 0.05


class Box(NamedTuple):
    """An area in degrees. Across the date line, `east` is over 180, so that west < east."""

    south: float
    west: float
    north: float
    east: float

    @property
    def middle_lon(self) -> float:
        return (self.west + self.east) / 2

    def widened(self, metres: float) -> "Box":
        """Return the box with a margin of about this width."""
        lat = metres / METRES_PER_DEGREE
        lon = lat / max(math.cos(math.radians(max(-self.south, self.north))), 0.05)
        south, north = max(self.south - lat, -90), min(self.north + lat, 90)
        return Box(south, self.west - lon, north, self.east + lon)


@dataclass(eq=False)
class Grid:
    """A rectangle of height samples, and its place on the earth.

    Attributes:
        name: What messages call it: the file's path, and its name within a zip file.
        shape: The numbers of rows and columns.
        box: The area that it covers.
        cell_m: The distance on the ground between two rows.
        read: Returns the heights in metres of some rows and columns, with NaN for no data.
        locate: Turns latitudes and longitudes in or next to `box` into fractional rows and columns,
            which are whole numbers at the samples.
        wraps: Whether it goes round the earth, so that its first column follows its last.
        whole_tile: Whether its format has a height for every sample, as SRTM and DTED do, so
            that missing ones are never a margin.
        notes: Sentences for the user on what had to be assumed about the file.
    """

    name: str
    shape: tuple[int, int]
    box: Box
    cell_m: float
    read: Callable[[slice, slice], Samples]
    locate: Callable[[Floats, Floats], tuple[Floats, Floats]]
    wraps: bool = False
    whole_tile: bool = False
    notes: list[str] = field(default_factory=list)


class Spool:
    """An array in a file, of which only the parts that are read take memory.

    `source` is that file, or a function that yields the array's bytes. It is then called at the
    first read, to fill a temporary file.
    """

    def __init__(
        self,
        name: str,
        shape: tuple[int, int],
        dtype: str,
        source: Path | Callable[[], Iterable[bytes]],
    ) -> None:
        self._name, self._shape, self._dtype, self._source = name, shape, dtype, source

    @cached_property
    def _file(self) -> str | IO[bytes]:
        if isinstance(self._source, Path):
            return str(self._source)
        file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, file.close)
        file.writelines(self._source())
        file.flush()
        return file

    def part(self, rows: slice, columns: slice) -> NDArray[Any]:
        """Return some rows and columns, as they are stored."""
        try:
            whole = np.memmap(self._file, self._dtype, "r", shape=self._shape)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(
                f"{self._name}: cannot be read or unpacked: {error}. Check that it is unchanged, "
                "and that the folder for temporary files has room."
            ) from None
        return np.asarray(whole[rows, columns])


def to_metres(name: str, stored: NDArray[Any], scale: float = 1, offset_m: float = 0) -> Samples:
    """Return stored · scale + offset, with NaN where the stored value marks a void or is absurd.

    Raises:
        InputError: Many of the values cannot be heights on the earth.
    """
    values = stored.astype(np.float32)
    if (scale, offset_m) == (1, 0) and values.min() > -999 and values.max() < HIGHEST_M:
        return values
    with np.errstate(over="ignore", invalid="ignore"):
        heights = values * np.float32(scale) + np.float32(offset_m)
    void = np.isin(values, _VOID_VALUES) | ~(np.abs(values) < _LARGEST_HEIGHT_IN_ANY_UNIT)
    spikes = ~void & ((heights < _DEEPEST_M) | (heights > HIGHEST_M))
    if spikes.sum() > max(_MAX_SPIKES, _MAX_SPIKE_SHARE * spikes.size):
        raise InputError(
            f"{name}: holds values such as {heights[spikes][0]:,.0f}, which are not heights in "
            "metres. Give an elevation model in metres, or one that declares its unit and its "
            "no-data value."
        )
    heights[void | spikes] = np.nan
    return heights


def near_longitude(lon: Any, middle: Any) -> Any:
    """Return the longitudes, moved by whole turns to lie within 180° of `middle`."""
    return lon - 360 * np.rint((lon - middle) * (1 / 360))


def corners_of(flat: NDArray[Any], first: NDArray[Any], row_length: int) -> list[NDArray[Any]]:
    """Return the four corners of cells of a flattened array, given the index of the first."""
    return [flat[step:].take(first) for step in (0, 1, row_length, row_length + 1)]


def bilinear(corners: list[NDArray[Any]], down: NDArray[Any], across: NDArray[Any]) -> NDArray[Any]:
    """Interpolate within cells, at these fractions of the way to their next row and next column."""
    top = corners[0] + (corners[1] - corners[0]) * across
    bottom = corners[2] + (corners[3] - corners[2]) * across
    heights: NDArray[Any] = top + (bottom - top) * down
    return heights
