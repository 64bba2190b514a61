"""The `system.terrain` section, and `landscape_of`, which opens the ground that it describes."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from twin.scenario import fields
from twin.scenario.fields import Section
from twin.scenario.origin import InvalidValue
from twin.scenario.terrain_files import ElevationFile, refuse_if_changed

if TYPE_CHECKING:
    from twin.geo.terrain.ground import Ground
    from twin.geo.terrain.landscape import Landscape

_SOURCES = ("files", "synthetic", "elevation")
_MAX_HEIGHT_M = 9000
_MIN_HEIGHT_M = -500
_K_FACTORS = (0.25, 100)
_LANDSCAPES_KEPT = 4  # Each holds its sites' tables, so that a comparison makes them only once.


class SyntheticSpec(Section):
    """Random ridges and valleys, for work without elevation files.

    They depend on neither the scenario's seed nor its sites, so every run meets the same ground.

    Attributes:
        relief: The height of the highest summit above the lowest valley, which is at sea level, in
            metres. Default 1500.
        seed: The seed that selects the landscape. Default 1.
    """

    relief: fields.Distance = 1500.0
    seed: fields.Count = 1


def _wrap_single_file(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


class TerrainSpec(Section):
    """The ground between the sites and the targets, which hides them from each other.

    Give one of `files`, `synthetic` and `elevation`. With none, the ground is level with the sea.

    Attributes:
        files: Elevation files: SRTM `.hgt`, DTED, GeoTIFF or ESRI ASCII. Where they overlap the
            first counts, and outside them the ground is at sea level. Default empty.
        synthetic: Random ridges and valleys. Default None.
        elevation: The height of level ground above sea level, in metres. Default None.
        k_factor: The earth's effective radius as a multiple of the true one, which allows for
            refraction. The default, 4/3, is that of the standard atmosphere.
    """

    files: Annotated[tuple[ElevationFile, ...], BeforeValidator(_wrap_single_file)] = ()
    synthetic: SyntheticSpec | None = None
    elevation: fields.Height | None = None
    k_factor: fields.Ratio = 4 / 3

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        given = [key for key in _SOURCES if getattr(self, key) not in (None, ())]
        if len(given) > 1:
            message = f"cannot be combined with {given[0]}. Remove one of the two."
            raise InvalidValue(message, given[1])
        if not _MIN_HEIGHT_M <= (self.elevation or 0) <= _MAX_HEIGHT_M:
            message = f"is the height of no land. Give {_MIN_HEIGHT_M} to {_MAX_HEIGHT_M} m."
            raise InvalidValue(message, "elevation")
        if self.synthetic and self.synthetic.relief > _MAX_HEIGHT_M:
            message = f"is higher than any mountain. Give at most {_MAX_HEIGHT_M} m."
            raise InvalidValue(message, "synthetic", "relief")
        least, most = _K_FACTORS
        if not least <= self.k_factor <= most:
            message = f"is that of no atmosphere. Give {least} to {most}; the standard one is 4/3."
            raise InvalidValue(message, "k_factor")
        return self


def landscape_of(terrain: TerrainSpec) -> "Landscape":
    """Return the landscape that a section describes. Equal sections share one, and its tables.

    Raises:
        InputError: A file is missing, cannot be read, or has changed since the scenario was read.
    """
    for file in terrain.files:
        refuse_if_changed(file)
    return _open_landscape(terrain)


@lru_cache(_LANDSCAPES_KEPT)
def _open_landscape(terrain: TerrainSpec) -> "Landscape":
    # These load NumPy, which a scenario without terrain may not need.
    from twin.elevation.mosaic import Mosaic
    from twin.geo.terrain.ground import LevelGround
    from twin.geo.terrain.landscape import Landscape
    from twin.geo.terrain.synthetic import SyntheticGround

    ground: Ground = LevelGround(terrain.elevation or 0.0)
    if terrain.files:
        ground = Mosaic([Path(file.path) for file in terrain.files])
    elif terrain.synthetic:
        ground = SyntheticGround(terrain.synthetic.relief, terrain.synthetic.seed)
    return Landscape(ground, terrain.k_factor)
