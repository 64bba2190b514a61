"""`FixTable` says at which points a layout, a subset of the candidates, gives a good enough fix.

The rule is that of `twin coverage` without a power budget: enough sites must have line of sight to
the point, and the horizontal RMS error of the Cramér–Rao bound must be within the accuracy A. A
search asks that of millions of pairs of a layout and a point, so the rule is put in a form that
inverts no matrix.

With the symbols of `twin.geo.cramer_rao`, and all lengths in units of the timing noise σ, the
Fisher information of the n sites that see a point is

    M = Σ uᵢuᵢᵀ − n ū ūᵀ + diag(0, 0, 1 / σₕ²)

So a layout is summed up by its *moments* n, Σ uᵢ and Σ uᵢuᵢᵀ, to which each site adds its own.
Since M⁻¹ = adj M / det M, the error is within A where the *margin* f is positive:

    f(M) = A² det M − (adj M)₁₁ − (adj M)₂₂

One more site, in the direction u, adds w d dᵀ to M, where d = u − ū and w = n / (n + 1). Every
minor of a matrix is linear in such a change of rank one, so it holds exactly that

    f(M + w d dᵀ) = f(M) + w dᵀ ∇f(M) d

That tries every candidate as the next site for one quadratic form each. And as a further site
never makes a fix worse, only the points that are not yet fixed need be tried.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from twin.geo import cramer_rao
from twin.model.arrays import Bools, Floats, Integers

# A symmetric matrix is kept as its six distinct entries, which are in these rows and columns.
_ROWS = [0, 1, 2, 0, 0, 1]
_COLUMNS = [0, 1, 2, 1, 2, 2]
_MIN_INFORMATION = 1e-12  # Keeps rounding from giving a singular M a positive margin.
_PAIRS_PER_BATCH = 30_000  # Of a point and a candidate. More fall out of the processor's cache.


class FixRule(NamedTuple):
    """When a point counts as fixed.

    Attributes:
        accuracy_m: A, the greatest horizontal RMS error.
        height_error_m: σₕ, the standard deviation to which the target's height is known.
        timing_noise_ns: The standard deviation of each arrival time.
        nodes: How many sites must see the point.
        spare: 1 if all that must hold whichever one site is down, and otherwise 0.
    """

    accuracy_m: float
    height_error_m: float
    timing_noise_ns: float
    nodes: int
    spare: int


class FixTable:
    """What each candidate would add to a fix at each point. A layout is a list of their indices.

    Args:
        sites: (candidates, 3) the antennas' geodetic positions.
        points: (points, 3) the targets' geodetic positions.
        seen: (points, candidates) whether each site sees each target.
        rule: When a point counts as fixed.
    """

    def __init__(self, sites: Floats, points: Floats, seen: Bools, rule: FixRule) -> None:
        self.sites = sites
        self.seen = seen
        self.rule = rule
        network = cramer_rao.Network(sites, rule.timing_noise_ns)
        sigma_m = network.range_sigma_m
        self._accuracy_squared = (rule.accuracy_m / sigma_m) ** 2
        self._height_weight = sigma_m / max(rule.height_error_m, cramer_rao.MIN_LENGTH_M)
        # Only differences between directions matter, so the Jacobian's rows can stand for them.
        self._directions = np.empty((3, *seen.shape), np.float32)
        for batch in self._batches(np.arange(len(points))):
            model = cramer_rao.linearize(points[batch], network, seen[batch], np.ones(len(batch)))
            self._directions[:, batch] = sigma_m * np.moveaxis(model.jacobian, -1, 0)

    def fixed(self, layout: Sequence[int]) -> Bools:
        """Return whether each point is fixed with all sites working, (points,)."""
        return self._is_fixed(self._moments(layout), self.rule.nodes)

    def fixed_without_each(self, layout: Sequence[int]) -> Bools:
        """Return whether each point is fixed with each site down in turn, (sites, points)."""
        moments = self._moments(layout)
        rest = (moments - self._moments([site]) for site in layout)
        return np.array([self._is_fixed(each, self.rule.nodes) for each in rest])

    def covered(self, layout: Sequence[int]) -> Bools:
        """Return whether each point counts: is fixed, and with a spare, whichever site is down."""
        if self.rule.spare:
            return np.asarray(self.fixed_without_each(layout).all(axis=0))
        return self.fixed(layout)

    def counts_with_each(self, layout: Sequence[int]) -> Integers:
        """Return how many points would be covered with each candidate added, (candidates,).

        While a layout is too small to meet the rule, the rule asks for no more sites than there
        are, so that a greedy choice has something to go by.
        """
        nodes = min(self.rule.nodes, len(layout) + 1)
        moments = self._moments(layout)
        is_fixed = self._is_fixed(moments, nodes)
        if not (self.rule.spare and len(layout) >= nodes):
            open_points = np.flatnonzero(~is_fixed & (moments[0] >= nodes - 1))
            counts = np.full(len(self.sites), is_fixed.sum())
            for batch in self._batches(open_points):
                counts += self._is_fixed_with_each(moments[:, batch], batch).sum(axis=0)
            return counts

        # The layout alone must fix a point, and the new site must stand in for each that it needs.
        points = np.flatnonzero(is_fixed)
        moments = moments[:, points]
        is_covered = np.ones((len(points), len(self.sites)), bool)
        for site in layout:
            rest = moments - self._moments([site], points)
            for rows in self._batches(np.flatnonzero(~self._is_fixed(rest, nodes))):
                is_covered[rows] &= self._is_fixed_with_each(rest[:, rows], points[rows])
        return np.asarray(is_covered.sum(axis=0))

    def _batches(self, indices: Integers) -> list[Integers]:
        size = 1 + _PAIRS_PER_BATCH // len(self.sites)
        return [indices[start : start + size] for start in range(0, len(indices), size)]

    def _moments(self, layout: Sequence[int], points: Integers | slice = slice(None)) -> Floats:
        """Return n, Σ uᵢ and the six entries of Σ uᵢuᵢᵀ, (10, points)."""
        moments = np.zeros((10, len(self.seen[points, 0])))
        for site in layout:
            u = self._directions[:, points, site].astype(float)  # It is 0 where nothing is seen.
            moments[0] += self.seen[points, site]
            moments[1:4] += u
            moments[4:] += u[_ROWS] * u[_COLUMNS]
        return moments

    def _is_fixed(self, moments: Floats, nodes: int) -> Bools:
        is_fixed: Bools = moments[0] >= nodes
        is_fixed[is_fixed] = self._margin(moments[:, is_fixed])[0] > 0
        return is_fixed

    def _is_fixed_with_each(self, moments: Floats, points: Integers) -> Bools:
        """Return whether each candidate sees each point and makes its margin positive.

        `moments` are those of the points, (10, points). The result is (points, candidates).
        """
        margin, gradient = self._margin(moments)
        n = moments[0]
        mean = (moments[1:4] / np.maximum(n, 1)).astype(np.float32)
        x, y, z = self._directions[:, points] - mean[..., None]
        gradient[3:] *= 2  # These entries stand on both sides of the diagonal.
        xx, yy, zz, xy, xz, yz = (gradient * n / (n + 1)).astype(np.float32)[..., None]
        gains = x * (xx * x + xy * y + xz * z) + y * (yy * y + yz * z) + zz * z * z
        is_fixed: Bools = self.seen[points] & (gains > -margin.astype(np.float32)[:, None])
        return is_fixed

    def _margin(self, moments: Floats) -> tuple[Floats, Floats]:
        """Return f, (points,), and the six entries of ∇f, (6, points)."""
        sums = moments[1:4]
        scatter = moments[4:] - sums[_ROWS] * sums[_COLUMNS] / np.maximum(moments[0], 1)
        scatter[:2] += _MIN_INFORMATION
        scatter[2] += self._height_weight**2
        xx, yy, zz, xy, xz, yz = scatter
        adjugate = np.array(
            [
                yy * zz - yz * yz,
                xx * zz - xz * xz,
                xx * yy - xy * xy,
                xz * yz - xy * zz,
                xy * yz - xz * yy,
                xy * xz - yz * xx,
            ]
        )
        determinant = xx * adjugate[0] + xy * adjugate[3] + xz * adjugate[4]
        margin = self._accuracy_squared * determinant - adjugate[0] - adjugate[1]
        gradient = self._accuracy_squared * adjugate - [zz, zz, xx + yy, 0 * xy, -xz, -yz]
        return margin, gradient
