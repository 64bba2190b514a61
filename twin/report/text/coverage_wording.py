"""Describes in plain words the accuracy maps that `twin coverage` makes."""

from collections.abc import Iterable, Iterator

import numpy as np

from twin.geo.tdoa import MIN_NODES
from twin.model.numbers import percent
from twin.model.units import format_metres
from twin.report.formatting import one_line
from twin.study.coverage_map import LEVELS, Coverage, CoverageMap

_MAX_SITES_SHOWN = 8  # Of more sites than this, only the costliest are shown down.


def heading(coverage: Coverage) -> str:
    """Say what the maps show, and for a target at which height."""
    probe = coverage.probe
    datum = ""
    if coverage.ground_m is not None:
        datum = " above the ground" if probe.above == "ground" else " above sea level"
    return (
        f"The least RMS error of one fix at a height of {format_metres(probe.height)}{datum}, "
        f"known to {format_metres(probe.height_error)}"
    )


def map_title(error_map: CoverageMap) -> str:
    return "all nodes" if error_map.down is None else f"{one_line(error_map.down)} down"


def by_cost(coverage: Coverage) -> list[CoverageMap]:
    """Return the maps with a site down, beginning with the site whose loss costs most.

    The cost is the share of the area that is lost, summed over the levels of error.
    """
    areas = np.array([[*each.square_km_within.values()] for each in coverage.maps])
    largest = areas.max(axis=0)
    shares_kept = (areas[1:, largest > 0] / largest[largest > 0]).sum(axis=1)
    return [coverage.maps[1 + node] for node in np.argsort(shares_kept, kind="stable")]


def shown_maps(coverage: Coverage) -> list[CoverageMap]:
    """Return the map with all nodes, and those with a site down that there is room to show."""
    if coverage.system.nodes <= _MAX_SITES_SHOWN:
        return list(coverage.maps)
    return [coverage.maps[0], *by_cost(coverage)[:_MAX_SITES_SHOWN]]


def selection_note(coverage: Coverage) -> str:
    """Say which sites `shown_maps` shows down, or nothing if it shows them all."""
    nodes = coverage.system.nodes
    if nodes <= _MAX_SITES_SHOWN:
        return ""
    return f"Of the {nodes:,} sites, these are the {_MAX_SITES_SHOWN} whose loss costs most."


def area_table(maps: Iterable[CoverageMap]) -> tuple[list[str], list[list[str]]]:
    """Return the headers and rows of a table of the km² that each map has within each error."""
    rows = []
    for error_map in maps:
        areas = [f"{area:,.0f}" for area in error_map.square_km_within.values()]
        rows.append([map_title(error_map), *areas])
    return ["km² within", *map(format_metres, LEVELS)], rows


def cautions(coverage: Coverage) -> Iterator[str]:
    """Yield what a reader must know so as not to misread the maps, or expect them of a run."""
    nodes = coverage.system.nodes
    if nodes > MIN_NODES and coverage.system.least_nodes == nodes:
        yield f"With a node down, a run makes no fix at all unless it has fix_nodes: {nodes - 1}."
        heard_by_all = (coverage.nodes_heard == nodes).sum()
        heard_by_four = (coverage.nodes_heard > MIN_NODES).sum()
        if heard_by_four > 2 * heard_by_all:
            yield (
                f"A fix needs all {nodes:,} nodes here, and few places reach them all. "
                "With --set system.fix_nodes=4, any four will do."
            )
    if nodes in (3, 4):  # Four nodes are three once one is down.
        yield "Three nodes may give two places that fit, and no track starts from such a fix."
    if coverage.under_ground.any():
        yield (
            f"The target is under the ground in {percent(coverage.under_ground.mean())} of the "
            "map. With --above ground, it follows the terrain."
        )
    is_counted = coverage.maps[0].error_m <= LEVELS[-1]
    if coverage.ground_m is not None and is_counted.sum() > is_counted[1:-1, 1:-1].sum():
        yield "Fixes go on beyond the map's edge, where the areas end. --range widens the map."
