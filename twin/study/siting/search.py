"""`Search` finds the layouts of a given size that cover the most points of a `FixTable`.

Its one step takes a layout that is a site short, and tries every candidate as the last. Where few
enough such layouts exist, it takes them all, and so finds the optimum. Otherwise it climbs from
many starts: it replaces one site at a time by the best candidate, until no such swap gains a point.

Coverage is not submodular, since two sites fix nothing and a third may fix much. So greedy choice
has no guarantee, and nothing to go by for its first two sites. Each start therefore draws a part of
its layout at random, and only completes it greedily. Every other start draws two fresh sites, and
the rest keep all but two or three sites of the best layout so far.

The draws are seeded, and effort is counted in steps and not in seconds. So the same table always
gives the same layouts.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import TypeAlias

import numpy as np

from twin.geo import earth
from twin.model.arrays import Floats
from twin.model.randomness import RandomStream
from twin.study.siting.fix_table import FixTable

Layout: TypeAlias = tuple[int, ...]
"""The indices of some candidates, in rising order."""

_RUNNERS_UP = 3  # A step notes so many of its best layouts, for a finer table to judge again.
_MAX_STARTS = 200
# What a step spends on each site of its layout, in units of what it spends on each candidate.
_WORK_PER_SITE = 8


class Search:
    """A search for the best layouts, which remembers all the good ones that it has met.

    Args:
        table: The candidates and the points.
        size: The number of sites in a layout.
        kept: Every layout has the first so many candidates.
        effort: About how many pairs of a point and a candidate to try. A hundred million take
            about a second.
    """

    def __init__(self, table: FixTable, size: int, kept: int, effort: float) -> None:
        self._table = table
        self._size = size
        self._kept = tuple(range(kept))
        self._free = range(kept, len(table.sites))
        work_per_point = len(table.sites) + _WORK_PER_SITE * size * (1 + 2 * table.rule.spare)
        self._max_steps = effort / (len(table.seen) * work_per_point)
        self._ecef = earth.to_ecef(table.sites)
        self._random = RandomStream(0, "siting")
        self._counts: dict[Layout, int] = {}  # The points that each whole layout covers
        self._best_extensions: dict[Layout, tuple[Layout, int]] = {}

    def run(self, starts: Iterable[Layout]) -> list[Layout]:
        """Search, and return the best layouts that were met, best first.

        The first layout that is returned covers at least as much as any of `starts`.
        """
        to_choose = self._size - len(self._kept)
        if not to_choose:
            return [self._kept]
        if math.comb(len(self._free) - 1, to_choose - 1) <= self._max_steps:
            return self.enumerate_all()
        return self.climb(starts)

    def enumerate_all(self) -> list[Layout]:
        """Try every layout, and return the best ones, best first."""
        for others in combinations(self._free[:-1], self._size - len(self._kept) - 1):
            self._extended(self._kept + others)
        return self._ranked()

    def climb(self, starts: Iterable[Layout]) -> list[Layout]:
        """Climb from `starts` and from random ones, and return the best layouts, best first."""
        for layout in sorted(starts, key=self._count, reverse=True):
            self._swap_until_stuck(layout)
        for number in range(_MAX_STARTS):
            if self._is_spent and self._counts:
                break
            layout = self._varied_best() if number % 2 else self._fresh_pair()
            while len(layout) < self._size:
                layout, _ = self._extended(layout)
            self._swap_until_stuck(layout)
        return self._ranked()

    @property
    def _is_spent(self) -> bool:
        return len(self._best_extensions) > self._max_steps

    def _ranked(self) -> list[Layout]:
        """Sort the layouts by the points that they cover. Among equals, the wider comes first."""
        return sorted(self._counts, key=lambda each: (-self._counts[each], -self._spread(each)))

    def _count(self, layout: Layout) -> int:
        if layout not in self._counts:
            self._counts[layout] = int(self._table.covered(layout).sum())
        return self._counts[layout]

    def _spread(self, layout: Layout) -> float:
        """Return the sum of the distances from each site to its nearest neighbour, in metres."""
        return float(np.sort(self._distances_m(layout, layout))[:, 1].sum())

    def _distances_m(self, sites: Sequence[int], others: Sequence[int]) -> Floats:
        offsets_m = self._ecef[list(sites), None] - self._ecef[list(others)]
        return np.asarray(np.linalg.norm(offsets_m, axis=-1))

    def _extended(self, layout: Layout) -> tuple[Layout, int]:
        """Take one step: return the layout with the best further site, and the points it covers."""
        if layout not in self._best_extensions:
            counts = self._table.counts_with_each(layout)
            others = np.setdiff1d(self._free, layout)
            gaps_m = self._distances_m(others.tolist(), layout).min(axis=1)
            best = others[np.lexsort((-gaps_m, -counts[others]))[:_RUNNERS_UP]].tolist()
            found = [(tuple(sorted((*layout, site))), int(counts[site])) for site in best]
            if len(layout) + 1 == self._size:
                self._counts.update(found)
            self._best_extensions[layout] = found[0]
        return self._best_extensions[layout]

    def _swap_until_stuck(self, layout: Layout) -> None:
        count = self._count(layout)
        untried = self._movable(layout)
        while untried and not self._is_spent:
            leaving = untried.pop()
            swapped, new_count = self._extended(tuple(site for site in layout if site != leaving))
            if new_count > count:
                tried = [site for site in self._movable(layout) if site not in (*untried, leaving)]
                untried = tried + untried
                layout, count = swapped, new_count

    def _movable(self, layout: Layout) -> list[int]:
        return list(layout[len(self._kept) :])

    def _fresh_pair(self) -> Layout:
        """Return the kept sites with up to two random ones."""
        return self._with_random_sites(self._kept, min(2, self._size - len(self._kept)))

    def _varied_best(self) -> Layout:
        """Return the best layout without two or three random sites, and with one random other."""
        movable = self._movable(max(self._counts, key=self._counts.__getitem__))
        for _ in range(min(self._random.integer(2, 3), len(movable))):
            del movable[self._random.integer(0, len(movable) - 1)]
        layout = (*self._kept, *movable)
        return self._with_random_sites(layout, max(1, 2 - len(layout)))

    def _with_random_sites(self, layout: Layout, count: int) -> Layout:
        """Add sites at random, with odds that grow as the square of what each sees."""
        odds = 1 + self._table.seen.sum(axis=0).astype(float) ** 2
        for _ in range(count):
            odds[list(layout)] = 0
            cumulative = odds.cumsum()
            site = int(cumulative.searchsorted(self._random.uniform() * cumulative[-1], "right"))
            layout = tuple(sorted((*layout, site)))
        return layout


def highest_spaced_apart(sites: Floats, size: int, kept: int, spacing_m: float) -> Layout:
    """Return the first `kept` sites, and the highest others that are `spacing_m` from all chosen.

    Where no site is that far from the chosen ones, the farthest is taken.
    """
    ecef = earth.to_ecef(sites)
    gaps_m = np.full(len(sites), spacing_m)
    layout: list[int] = []
    while len(layout) < size:
        site = len(layout) if len(layout) < kept else int(np.lexsort((sites[:, 2], gaps_m))[-1])
        layout.append(site)
        gaps_m = np.minimum(gaps_m, np.linalg.norm(ecef - ecef[site], axis=1))
        gaps_m[site] = -1
    return tuple(sorted(layout))
