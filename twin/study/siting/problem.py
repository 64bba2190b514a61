"""Poses the problem of siting for a scenario: which sites to keep, from what to choose, and where.

Whatever the user has left open is settled here, and noted in a sentence that names the flag.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from twin.elevation.mosaic import Mosaic
from twin.errors import InputError, list_some, quote, suggest
from twin.geo.terrain.ground import Ground, LevelGround
from twin.importers.site_table import read_sites
from twin.model.arrays import Floats
from twin.model.numbers import count, percent
from twin.scenario.map_sections import SiteSpec, site_name
from twin.scenario.schema import Scenario
from twin.scenario.terrain import landscape_of
from twin.study.coverage_map import Probe
from twin.study.distinct_names import number_duplicates
from twin.study.siting.area import Area
from twin.study.siting.candidates import propose
from twin.truth.terrain_warnings import MIN_DEPTH_M

DEFAULT_MAST_M = 20.0
_MAX_CANDIDATES = 5000  # Time and memory grow in proportion.
_MAX_NAMES_SUGGESTED = 20
_SAME_PLACE_DECIMALS = 5  # Of a degree, which is about a metre
_BOUNDS_DECIMALS = 3  # This drops the half cell by which a tile overhangs its whole degrees.
_POINTS_CHECKED = 10_000
_MIN_SHARE_OUTSIDE = 0.005  # Less of the area outside the elevation files is a matter of rounding.


class Problem:
    """The candidates and the area, for a network of `size` sites.

    Args:
        scenario: The scenario, whose system gives the terrain and the sites that can be kept.
        size: The number of sites wanted.
        keep: The names of the sites to keep.
        table: The file that lists the candidates, or None to propose some.
        area: The area, or None for the default.
        mast_m: The mast of a candidate that has none, or None for the default.

    Attributes:
        landscape: The terrain, or None for a smooth earth.
        ground: Its ground, which on a smooth earth is level with the sea.
        area: The area to cover.
        candidates: The places to choose from, each with a name of its own. The kept come first.
        kept: How many are kept.
        notes: What was assumed, as sentences.

    Raises:
        InputError: A name or the table is wrong, nothing tells the area, or the candidates are too
            few or too many.
    """

    def __init__(
        self,
        scenario: Scenario,
        size: int,
        keep: Sequence[str],
        table: Path | None,
        area: Area | None,
        mast_m: float | None,
    ) -> None:
        self.scenario = scenario
        self.size = size
        terrain = scenario.system.terrain
        self.landscape = landscape_of(terrain) if terrain else None
        self.ground: Ground = self.landscape.ground if self.landscape else LevelGround()
        self.notes: list[str] = []
        self._mast_m = mast_m
        own = [
            site.model_copy(update={"name": site_name(site.name, number)})
            for number, site in enumerate(scenario.system.sites, 1)
        ]
        others = self._read(table) if table else []
        kept = [_find(name, own, others) for name in dict.fromkeys(keep)]
        if len(kept) > size:
            raise InputError(f"--keep: names {len(kept)} sites. Keep fewer, or raise --count.")
        self.area = area or self._default_area([*kept, *others] if table else own)
        if not table and len(kept) < size:
            others, kind = propose(self.area, self.ground, size, self._default_mast_m())
            self.notes.append(f"The candidates are {len(others):,} {kind} (--candidates).")
        self.kept = len(kept)
        self.candidates = self._distinct(kept, others)
        if len(self.candidates) < size:
            raise InputError(
                f"--count: found {size}, but there are only {count(len(self.candidates), 'place')} "
                "to choose from. Ask for fewer, or list more with --candidates."
            )

    def antennas(self) -> Floats:
        """Return the geodetic positions of the candidates' antennas, (candidates, 3)."""
        positions = _feet(self.candidates)
        ground_m = self.ground.heights_m(positions[:, 0], positions[:, 1])
        positions[:, 2] = [
            site.height if site.mast is None else foot_m + site.mast
            for site, foot_m in zip(self.candidates, ground_m, strict=True)
        ]
        return positions

    def find_warnings(self, probe: Probe) -> Iterator[str]:
        """Yield what is probably not meant: places under the ground, or outside the files."""
        if self.landscape is None:
            if probe.above == "ground":
                yield "--above ground: without system.terrain, the ground is at sea level."
            return
        own = self.antennas()[: self.kept]
        for index in np.flatnonzero(self.landscape.ground_m(own) - own[:, 2] > MIN_DEPTH_M):
            yield (
                f"--keep: site {quote(self.candidates[index].name)} is under the ground, so it "
                "sees little or nothing. In place of its height, give its mast."
            )
        lat, lon, _ = self.area.lattice(_POINTS_CHECKED).T
        if buried := float(probe.is_buried(self.ground.heights_m(lat, lon)).mean()):
            yield (
                f"--height: the targets are under the ground in {percent(buried)} of the area, "
                "which no site can fix. With --above ground, they follow the terrain."
            )
        share = float(np.mean(~self.ground.covers(lat, lon)))
        if share >= _MIN_SHARE_OUTSIDE:
            yield (
                f"{percent(share)} of the area lies outside the elevation files, where the ground "
                "is at sea level. If that is land, add its tiles."
            )
        lat, lon, _ = _feet(self.candidates).T
        if outside := [self.candidates[i] for i in np.flatnonzero(~self.ground.covers(lat, lon))]:
            yield (
                f"{len(outside):,} of the {len(lat):,} candidates lie outside the elevation files "
                f"({list_some(str(site.name) for site in outside)}), at sea level. Add their "
                "tiles, or check their latitudes and longitudes."
            )

    def notes_on_files(self) -> list[str]:
        """Return what had to be mended, such as voids, in the parts of the files read so far."""
        return self.ground.notes() if isinstance(self.ground, Mosaic) else []

    def _read(self, table: Path) -> list[SiteSpec]:
        sites, notes = read_sites(table)
        if len(sites) > _MAX_CANDIDATES:
            raise InputError(
                f"{table}: lists {len(sites):,} places, above the limit of {_MAX_CANDIDATES:,}. "
                "Leave out the least likely."
            )
        self.notes += notes
        mast_m = self._default_mast_m() if any(site.mast is None for site in sites) else None
        return [
            site.model_copy(
                update={
                    "name": site.name or f"candidate {number}",
                    "mast": mast_m if site.mast is None else site.mast,
                }
            )
            for number, site in enumerate(sites, 1)
        ]

    def _default_mast_m(self) -> float:
        if self._mast_m is not None:
            return self._mast_m
        self.notes.append(f"Where none is given, a mast is {DEFAULT_MAST_M:g} m tall (--mast).")
        return DEFAULT_MAST_M

    def _default_area(self, sites: Sequence[SiteSpec]) -> Area:
        if isinstance(self.ground, Mosaic):
            area = Area(*(round(degrees, _BOUNDS_DECIMALS) for degrees in self.ground.bounds))
            self.notes.append(f"The area is that of the elevation files (--area {area}).")
        elif sites:
            area = Area.around(_feet(sites))
            self.notes.append(f"The area is a rectangle around the given places (--area {area}).")
        else:
            raise InputError(
                "--area: is needed, as there are no elevation files, sites or candidates to tell "
                "where. Give SOUTH,WEST,NORTH,EAST in degrees, like 44,-72,45,-71."
            )
        return area

    def _distinct(self, kept: list[SiteSpec], others: list[SiteSpec]) -> list[SiteSpec]:
        """Return the kept sites and one candidate for each other place, with distinct names."""
        kept_places = set(map(_place, kept))
        others = [site for site in others if _place(site) not in kept_places]
        first_at = {_place(site): site for site in reversed(others)}
        if repeats := [str(site.name) for site in others if first_at[_place(site)] is not site]:
            self.notes.append(
                f"Candidates at the place of an earlier one are left out: {list_some(repeats)}."
            )
        sites = kept + [site for site in others if first_at[_place(site)] is site]
        names = number_duplicates(str(site.name) for site in sites)
        return [s.model_copy(update={"name": name}) for s, name in zip(sites, names, strict=True)]


def _find(name: str, own: Sequence[SiteSpec], listed: Sequence[SiteSpec]) -> SiteSpec:
    """Return the site of the scenario that has a name, or else the candidate that has it."""
    for sites in (own, listed):
        matches = [site for site in sites if site.name == name]
        if len({_place(site) for site in matches}) > 1:
            raise InputError(f"--keep: {len(matches)} sites are named {quote(name)}. Rename one.")
        if matches:
            return matches[0]
    names = [str(site.name) for site in (*own, *listed)]
    remedy = suggest(name, names)
    if not names or (len(names) > _MAX_NAMES_SUGGESTED and remedy.startswith("Choose")):
        remedy = "Name a site of the scenario, or a row of --candidates."
    raise InputError(f"--keep: no site is named {quote(name)}. {remedy}")


def _place(site: SiteSpec) -> tuple[float, float]:
    return round(site.lat, _SAME_PLACE_DECIMALS), round(site.lon % 360, _SAME_PLACE_DECIMALS)


def _feet(sites: Sequence[SiteSpec]) -> Floats:
    return np.array([(site.lat, site.lon, 0.0) for site in sites])
