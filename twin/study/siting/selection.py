"""Chooses the best layout among some candidates, and measures what it covers.

A site's exact skyline, which says what it sees, takes about a second. That is too long for hundreds
of candidates. And a layout that is the best of thousands on some points does a little better there
than over the whole area. So there are three stages, each on points of its own:

1. Search all the candidates, on few points, with skylines of fewer bearings.
2. Search the sites of the best layouts again, on many points, with exact skylines.
3. Measure the winner, with exact skylines, on points that had no part in choosing it.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from twin.geo import propagation
from twin.geo.links import Links
from twin.geo.terrain.landscape import Landscape
from twin.geo.terrain.skyline import BEARINGS
from twin.model.arrays import Bools, Floats
from twin.study.coverage_map import Probe
from twin.study.siting.area import Area
from twin.study.siting.fix_table import FixRule, FixTable
from twin.study.siting.search import Layout, Search, highest_spaced_apart

# The points of the three stages. They are Fibonacci numbers, for which the area's lattice is most
# even. The last gives a share to about 0.2 percentage points.
_ROUGH_POINTS = 4181
_FINE_POINTS = 28_657
_MEASURED_POINTS = 75_025
# The effort of the two searches for each site, as `Search` counts it.
_ROUGH_EFFORT = 1e8
_FINE_EFFORT = 4e7
# The rough skylines share this many bearings, but each has at least the second number.
_ROUGH_BEARINGS = 30_000
_MIN_BEARINGS = 120
_SHORTLIST_EXTRA = 10  # The second stage has this many candidates besides those of one layout.
_FINE_STARTS = 5
# The highest hills are tried at these spacings, as shares of √(area / sites).
_SPACINGS = (0.25, 0.5, 0.75, 1)
_RANGE_MARGIN = 1.02  # Allows for a table's plane, on which distances are a little too long.
# The making of a table is announced about so many times, but at most once in so many sites.
_PROGRESS_REPORTS = 10
_MIN_STRIDE = 5


class Shares(NamedTuple):
    """The shares of the area that a layout fixes.

    Attributes:
        covered: The share that counts, which with a spare is fixed whichever one site is down.
        all_working: The share that is fixed with every site working.
        without_each: The share that is fixed with each site down in turn.
    """

    covered: float
    all_working: float
    without_each: list[float]


class Selection:
    """The choice among some candidates.

    Args:
        sites: (candidates, 3) the antennas' geodetic positions.
        landscape: The terrain, or None for a smooth earth.
        area: The area to cover.
        probe: The target that is to be fixed everywhere in it.
        rule: When a point counts as fixed.
        announce: Is called with the name of each stage of the work, as it begins.
    """

    def __init__(
        self,
        sites: Floats,
        landscape: Landscape | None,
        area: Area,
        probe: Probe,
        rule: FixRule,
        announce: Callable[[str], None] = lambda stage: None,
    ) -> None:
        self._sites = sites
        self._landscape = landscape
        self._area = area
        self._probe = probe
        self._rule = rule
        self._announce = announce

    def best_layout(self, size: int, kept: int) -> Layout:
        """Return the best `size` candidates that were found, which include the first `kept`."""
        everyone = range(len(self._sites))
        if size in (kept, len(everyone)):
            return tuple(range(size))
        is_few = len(everyone) <= size + _SHORTLIST_EXTRA
        bearings = min(max(_ROUGH_BEARINGS // len(everyone), _MIN_BEARINGS), BEARINGS)
        rough = self.table(everyone, _ROUGH_POINTS, None if is_few else bearings)
        self._announce("Searching the layouts")
        side_m = math.sqrt(math.prod(self._area.sides_m) / size)
        hills = [highest_spaced_apart(self._sites, size, kept, x * side_m) for x in _SPACINGS]
        ranked = Search(rough, size, kept, size * _ROUGH_EFFORT).run(hills)

        shortlist: set[int] = set()
        finalists = []
        for layout in ranked:
            if len(shortlist.union(layout)) <= size + _SHORTLIST_EXTRA:
                shortlist.update(layout)
                finalists.append(layout)
        indices = sorted(shortlist)
        fine = self.table(indices, _FINE_POINTS)
        self._announce("Comparing the best layouts")
        starts = [tuple(map(indices.index, layout)) for layout in finalists[:_FINE_STARTS]]
        best, *_ = Search(fine, size, kept, size * _FINE_EFFORT).run(starts)
        return tuple(indices[site] for site in best)

    def measure(self, layout: Layout) -> Shares:
        """Return the shares of the area that a layout fixes."""
        table = self.table(layout, _MEASURED_POINTS)
        sites = range(len(layout))
        return Shares(
            covered=float(table.covered(sites).mean()),
            all_working=float(table.fixed(sites).mean()),
            without_each=table.fixed_without_each(sites).mean(axis=1).tolist(),
        )

    def table(
        self, indices: Sequence[int], point_count: int, bearings: int | None = None
    ) -> FixTable:
        """Return the fix table of some candidates, from exact skylines or ones of `bearings`."""
        points = self._probe.placed(self._area.lattice(point_count), self._landscape)
        sites = self._sites[list(indices)]
        seen = np.empty((point_count, len(sites)), bool)
        for done, site in enumerate(sites):
            if self._landscape and done % max(len(sites) // _PROGRESS_REPORTS, _MIN_STRIDE) == 0:
                self._announce(f"Finding what {len(sites):,} sites see: {done:,} done")
            seen[:, done] = self._seen_from(site, points, bearings)
        if self._landscape:
            seen[self._probe.is_buried(self._landscape.ground_m(points))] = False
        return FixTable(sites, points, seen, self._rule)

    def _seen_from(self, site: Floats, points: Floats, bearings: int | None) -> Bools:
        """Return which points a site sees, by its exact table or by one of so many bearings."""
        links = Links(site[None], self._landscape)
        if self._landscape and bearings:
            range_m = _RANGE_MARGIN * propagation.slant_ranges_m(site[None], points).max()
            links = Links(site[None], self._landscape, range_m, bearings)
        return links.in_sight(points)[:, 0]
