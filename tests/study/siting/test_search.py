"""The table of fixes agrees with the Cramér–Rao bound, and the search with enumeration."""

import math
from itertools import combinations

import numpy as np
import pytest

from twin.geo import cramer_rao, earth
from twin.study.siting.area import Area
from twin.study.siting.fix_table import FixRule, FixTable
from twin.study.siting.search import Search, highest_spaced_apart

AREA = Area(50, 14, 50.5, 15)
RULE = FixRule(accuracy_m=60, height_error_m=100, timing_noise_ns=30, nodes=3, spare=0)


def random_case(seed, candidates, points=300):
    """Return sites, targets, and a sight in which each site sees the targets within some range."""
    rng = np.random.default_rng(seed)
    sites = AREA.positions(*rng.random((2, candidates)))
    sites[:, 2] = rng.uniform(0, 900, candidates)
    targets = AREA.lattice(points)
    targets[:, 2] = 1500
    ranges_m = np.linalg.norm(earth.to_ecef(targets)[:, None] - earth.to_ecef(sites), axis=-1)
    seen = (ranges_m < rng.uniform(25e3, 70e3, candidates)) & (rng.random(ranges_m.shape) < 0.9)
    return sites, targets, seen


def covered_by_the_bound(sites, targets, seen, rule, layout):
    if rule.spare:
        rests = combinations(layout, len(layout) - 1)
        whole = rule._replace(spare=0)
        return np.all([covered_by_the_bound(sites, targets, seen, whole, r) for r in rests], axis=0)
    heard = seen[:, layout]
    network = cramer_rao.Network(sites[list(layout)], rule.timing_noise_ns)
    sigmas_m = np.full(len(targets), rule.height_error_m)
    covariances = cramer_rao.position_covariances(targets, network, heard, sigmas_m)
    is_accurate = cramer_rao.horizontal_rms_error(covariances) <= rule.accuracy_m
    return is_accurate & (heard.sum(axis=1) >= rule.nodes)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"nodes": 4},
        {"spare": 1},
        {"height_error_m": 0},
        {"height_error_m": 5000, "accuracy_m": 300},
        {"timing_noise_ns": 0},
        {"timing_noise_ns": 1, "accuracy_m": 10_000},
    ],
    ids=str,
)
def test_the_table_follows_the_bound(changes):
    rule = RULE._replace(**changes)
    case = random_case(1, candidates=9)
    table = FixTable(*case, rule)
    counts = table.counts_with_each([0, 1, 2, 3])
    for last in range(4, 9):
        expected = covered_by_the_bound(*case, rule, (0, 1, 2, 3, last))
        assert 0 < expected.mean() < 1
        assert (table.covered((0, 1, 2, 3, last)) == expected).all()
        assert counts[last] == expected.sum()


@pytest.mark.parametrize("corners", [3, 4, 7])
def test_the_middle_of_a_regular_polygon_is_fixed_to_two_sigma_over_root_n(corners):
    middle = np.array([[50.0, 15, 0]])
    angles = np.arange(corners) * math.tau / corners
    offsets_m = 5000 * np.column_stack((np.sin(angles), np.cos(angles), 0 * angles))
    sites = earth.displace(middle.repeat(corners, axis=0), offsets_m)
    error_m = 2 * 30 * cramer_rao.SIGNAL_SPEED_M_PER_NS / math.sqrt(corners)
    for factor in (0.999, 1.001):
        rule = RULE._replace(accuracy_m=factor * error_m)
        table = FixTable(sites, middle, np.ones((1, corners), bool), rule)
        assert table.covered(range(corners)).item() == (factor > 1)


def test_sites_in_one_place_fix_nothing():
    sites, targets, seen = random_case(2, candidates=4)
    table = FixTable(sites[[0, 0, 0, 1]], targets, np.ones_like(seen), RULE)
    assert not table.covered([0, 1, 2]).any()
    assert not table.counts_with_each([0, 1]).any()


@pytest.mark.parametrize(
    ("size", "kept", "changes"),
    [(3, 0, {}), (4, 1, {}), (4, 3, {}), (5, 0, {"nodes": 4}), (5, 2, {"spare": 1})],
)
def test_enumeration_finds_the_best_of_all_layouts(size, kept, changes):
    rule = RULE._replace(**changes)
    case = random_case(size, candidates=8)
    counts = {
        layout: covered_by_the_bound(*case, rule, layout).sum()
        for layout in combinations(range(8), size)
        if layout[:kept] == tuple(range(kept))
    }
    best, *_ = Search(FixTable(*case, rule), size, kept, effort=1e9).run([])
    assert counts[best] == max(counts.values()) > min(counts.values())


@pytest.mark.parametrize(("size", "changes"), [(4, {}), (4, {"nodes": 4}), (4, {"spare": 1})])
def test_climbing_finds_the_optimum_in_a_fraction_of_the_steps(size, changes):
    table = FixTable(*random_case(3, candidates=18), RULE._replace(**changes))
    optimum, *_ = Search(table, size, 0, effort=0).enumerate_all()
    best, *_ = Search(table, size, 0, effort=3e6).run([])  # Up to 200 steps, and not 680
    assert table.covered(best).sum() == table.covered(optimum).sum()


def test_no_start_is_better_than_the_result_however_small_the_effort():
    table = FixTable(*random_case(4, candidates=10), RULE)
    ranked = Search(table, 4, 0, effort=0).enumerate_all()
    assert Search(table, 4, 0, effort=0).run([ranked[-1], ranked[0]])[0] == ranked[0]


def test_the_highest_hills_keep_their_distance():
    sites = np.array(
        [[50, 14 + km / 71.5, m] for km, m in ((0, 1), (30, 9), (31, 8), (50, 2), (9, 3))]
    )
    assert highest_spaced_apart(sites, 3, 0, 10e3) == (1, 3, 4)
    assert highest_spaced_apart(sites, 3, 1, 10e3) == (0, 1, 3)
    assert highest_spaced_apart(sites, 2, 0, 100e3) == (0, 1)
