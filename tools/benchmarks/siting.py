"""Measures how good the layouts of `twin site` are, and how long it takes, for docs/siting.md.

Each case is drawn from its seed: a part of the terrain, the candidates, and what is asked for. The
terrain is an elevation file if one is given, and otherwise synthetic.
"""

import json
import math
import resource
from collections.abc import Iterable, Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

import twin
from tools.benchmarks.measure import measure_command
from tools.markdown import print_table
from twin.api.scenarios import load_system
from twin.geo import cramer_rao
from twin.geo.links import Links
from twin.scenario.map_sections import SiteSpec
from twin.study.coverage_map import Probe
from twin.study.siting.area import Area
from twin.study.siting.fix_table import FixRule
from twin.study.siting.problem import Problem
from twin.study.siting.search import Search, highest_spaced_apart
from twin.study.siting.selection import Selection

_FIRST_SEED = 1000
_CASES = 20
_SYNTHETIC_AREA = Area(44, -72, 45, -71)
_TIMING_NOISE_NS = 30
_GRID_SIDE = 140  # Of the referee's grid
_TOLERANCE = 0.002  # Two shares that differ by less are equal, to the referee's grid.
_HILL_SPACINGS_M = (5e3, 10e3, 15e3, 20e3, 30e3)


class _Case:
    """A random problem of siting, and a referee for it that shares no code with the search."""

    def __init__(self, folder: Path, tile: Path | None, seed: int, candidates: int) -> None:
        rng = np.random.default_rng(seed)
        self.spare = int(seed % 4 == 0)
        self.count = int(rng.integers(3, 6)) if not self.spare else int(rng.integers(4, 6))
        nodes = int(rng.integers(3, min(4, self.count - self.spare) + 1))
        accuracy_m, height_error_m = rng.choice([50, 100, 300, 1000]), rng.choice([20, 100, 5000])
        self.rule = FixRule(accuracy_m, height_error_m, _TIMING_NOISE_NS, nodes, self.spare)
        self.probe = Probe(rng.choice([50, 150, 300, 1000]), height_error_m, math.inf, 1, "ground")
        self.scenario = _write_scenario(folder, tile, seed, nodes)

        whole = _problem(self.scenario, None if tile else _SYNTHETIC_AREA).area
        size = rng.uniform(0.4, 0.8)
        corners = rng.uniform(0, 1 - size, (2, 1)) + np.array([0, size])
        (south, west, _), (north, east, _) = whole.positions(*corners).round(3).tolist()
        self.area = Area(south, west, north, east)
        problem = _problem(self.scenario, self.area)
        drawn = rng.permutation(len(problem.candidates))[:candidates]
        self.specs = [problem.candidates[index] for index in drawn]
        self.sites = problem.antennas()[drawn]
        self.landscape = problem.landscape
        self._table = _write_table(folder, self.specs)
        steps = (np.arange(_GRID_SIDE) + 0.5) / _GRID_SIDE
        grid = self.area.positions(steps[:, None], steps).reshape(-1, 3)
        self._points = self.probe.placed(grid, self.landscape)
        self._weights = np.cos(np.radians(grid[:, 0]))
        self._seen: dict[int, Any] = {}

    def choose(self) -> tuple[tuple[int, ...], float]:
        """Return the layout that `twin.choose_sites` gives, and the share that it claims."""
        found = twin.choose_sites(
            self.scenario,
            count=self.count,
            height=self.probe.height,
            above="ground",
            height_error=self.rule.height_error_m,
            accuracy=self.rule.accuracy_m,
            candidates=self._table,
            area=self.area,
            spare=self.spare,
        )
        names = [spec.name for spec in self.specs]
        return tuple(sorted(names.index(site.name) for site in found.sites)), found.covered_share

    def share(self, layout: Sequence[int]) -> float:
        """Return the share of a grid that a layout covers, by inverting the Fisher information."""
        for site in set(layout) - self._seen.keys():
            self._seen[site] = Links(self.sites[[site]], self.landscape).in_sight(self._points)
        seen = np.hstack([self._seen[site] for site in layout])
        network = cramer_rao.Network(self.sites[list(layout)], _TIMING_NOISE_NS)
        covered = np.flatnonzero(seen.sum(axis=1) >= self.rule.nodes + self.spare)
        for down in range(len(layout)) if self.spare else [-1]:
            heard = seen[covered] & (np.arange(len(layout)) != down)
            sigmas_m = np.full(len(covered), self.rule.height_error_m)
            bounds = cramer_rao.position_covariances(
                self._points[covered], network, heard, sigmas_m
            )
            covered = covered[cramer_rao.horizontal_rms_error(bounds) <= self.rule.accuracy_m]
        return float(self._weights[covered].sum() / self._weights.sum())


def siting_optimum(folder: Path, tile: Path | None = None) -> None:
    """Compare the command's choice among 10 candidates with every other layout."""
    gaps = []
    errors = []
    for seed in range(_FIRST_SEED, _FIRST_SEED + _CASES):
        case = _Case(folder, tile, seed, candidates=10)
        layout, claimed = case.choose()
        shares = {each: case.share(each) for each in combinations(range(10), case.count)}
        gaps.append(max(shares.values()) - shares[layout])
        errors.append(abs(claimed - shares[layout]))
    print_table(
        "The command against enumeration",
        [*_GAP_HEADERS, "worst error of covered_share"],
        [[*_gap_cells(gaps), _points(max(errors))]],
    )


def siting_swaps(folder: Path, tile: Path | None = None) -> None:
    """Compare the swaps alone with enumeration, on one table of 30 candidates."""
    gaps = []
    for seed in range(_FIRST_SEED + _CASES, _FIRST_SEED + 2 * _CASES):
        case = _Case(folder, tile, seed, candidates=30)
        selection = Selection(case.sites, case.landscape, case.area, case.probe, case.rule)
        table = selection.table(range(30), 1000, bearings=180)
        optimum, *_ = Search(table, case.count, 0, effort=0).enumerate_all()
        best, *_ = Search(table, case.count, 0, effort=2e7).climb([])  # Up to 370 steps
        gaps.append(table.covered(optimum).mean() - table.covered(best).mean())
    print_table("The swaps alone against enumeration", _GAP_HEADERS, [_gap_cells(gaps)])


def siting_hills(folder: Path, tile: Path | None = None) -> None:
    """Compare the command's choice among all hilltops with the highest, at the best spacing."""
    pairs = []
    for seed in range(_FIRST_SEED + 2 * _CASES, _FIRST_SEED + 2 * _CASES + 8):
        case = _Case(folder, tile, seed, candidates=200)
        hills = {highest_spaced_apart(case.sites, case.count, 0, m) for m in _HILL_SPACINGS_M}
        pairs.append((case.share(case.choose()[0]), max(map(case.share, hills))))
    chosen, highest = np.transpose(pairs)
    leads = chosen - highest
    row = [len(pairs), (leads < 0).sum(), f"{chosen.mean():.0%}", f"{highest.mean():.0%}"]
    print_table(
        "The command against the highest hills",
        ["cases", "worse", "mean share", "that of the hills", "least lead"],
        [[*row, _points(leads.min())]],
    )


def siting_speed(folder: Path, tile: Path | None = None) -> None:
    """Time the whole command, as it chooses 5 of 200 hilltops over all of the terrain."""
    scenario = _write_scenario(folder, tile, _FIRST_SEED, 3)
    problem = _problem(scenario, None if tile else _SYNTHETIC_AREA, size=55)
    candidates = problem.candidates[:200]  # A large network gets more than 200 hilltops.
    table = _write_table(folder, candidates)
    flags = ["--count=5", "--height=150", "--above=ground", "--accuracy=200", "--height-error=50"]
    before_s = _children_cpu_s()
    took = measure_command(
        "site", scenario, *flags, f"--candidates={table}", f"--area={problem.area}"
    )
    row = [len(candidates), f"{_children_cpu_s() - before_s:.0f} s"]
    print_table(
        "Choosing five sites",
        ["candidates", "CPU time", "wall-clock time", "memory"],
        [[*row, f"{took.seconds:.0f} s", f"{took.megabytes:.0f} MB"]],
    )


_GAP_HEADERS = ["cases", "optimal", f"within {100 * _TOLERANCE:g} points", "worst gap"]


def _gap_cells(gaps: Sequence[float]) -> list[object]:
    optimal, near = (sum(gap <= limit for gap in gaps) for limit in (0, _TOLERANCE))
    return [len(gaps), optimal, near, _points(max(gaps))]


def _points(share: float) -> str:
    return f"{100 * share:.2f} points"


def _children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _problem(scenario: Path, area: Area | None, size: int = 3) -> Problem:
    return Problem(load_system(scenario), size, [], None, area, None)


def _write_scenario(folder: Path, tile: Path | None, seed: int, fix_nodes: int) -> Path:
    terrain = {"files": [str(tile.resolve())]} if tile else {"synthetic": {"seed": seed}}
    path = folder / "terrain.yaml"
    path.write_text(json.dumps({"system": {"terrain": terrain, "fix_nodes": fix_nodes}}))
    return path


def _write_table(folder: Path, sites: Iterable[SiteSpec]) -> Path:
    rows = (f"{site.name},{site.lat},{site.lon},{site.mast}\n" for site in sites)
    path = folder / "candidates.csv"
    path.write_text("name,lat,lon,mast\n" + "".join(rows))
    return path
