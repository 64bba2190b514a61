"""Lays out the page of `twin coverage`: the error, the nodes that hear, and a node being down.

Another page can show any of these maps. It puts `error_map`, `nodes_map` or `node_down_maps` in its
body, has `SCRIPTS` among its scripts, and has `coverage_data` in its data under "coverage". If it
adds an `outline` there, a list of projected positions, every map draws that line.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.geo import earth
from twin.geo.projection import Projection
from twin.geo.tdoa import MIN_NODES
from twin.geo.terrain.landscape import Landscape
from twin.model.numbers import percent
from twin.model.units import format_metres
from twin.report.folders.position_files import project_sites
from twin.report.formatting import one_line
from twin.report.html.map_data import plane_data
from twin.report.html.markup import PageContent, plot, section, table, tag
from twin.report.html.relief import relief_data
from twin.report.text import coverage_wording
from twin.study.coverage_map import LEVELS, Coverage

SCRIPTS = ("coverage.js",)

_CAPTION = (
    "This is the Cramér–Rao bound, which the twin's solver reaches. A track is better than its "
    "single fixes, if they come often enough."
)
_CLASSES = len(LEVELS) + 1  # The number of colours on a map


def coverage_content(coverage: Coverage, landscape: Landscape | None) -> PageContent:
    """Return the page, whose maps are drawn by `assets/coverage.js`."""
    name = one_line(coverage.name)
    least_nodes = max(MIN_NODES, coverage.system.least_nodes)
    if coverage_wording.selection_note(coverage):
        ranked = [coverage.maps[0], *coverage_wording.by_cost(coverage)]
        areas = f'<div class="long">{table(*coverage_wording.area_table(ranked))}</div>'
    else:
        areas = table(*coverage_wording.area_table(coverage.maps))
    cautions = [*coverage_wording.cautions(coverage)]
    if landscape and (outside := np.mean(~landscape.ground.covers(coverage.lat, coverage.lon))):
        cautions.append(
            f"Beyond the dark line, {percent(float(outside))} of the map lies outside the "
            "elevation files, where the ground is taken to be at sea level."
        )
    parts = [
        tag("p", name, "eyebrow"),
        tag("h1", coverage_wording.heading(coverage)),
        tag("p", _CAPTION, "caption"),
        *(tag("p", caution, "caption") for caution in cautions),
        error_map(),
        section("Nodes that hear the target", f"A fix needs {least_nodes}.", nodes_map()),
        section("With a node down", "", areas, node_down_maps(coverage)),
    ]
    data = {"coverage": coverage_data(coverage, landscape)}
    return PageContent(f"Coverage of {name}", "".join(parts), SCRIPTS, data)


def error_map() -> str:
    """Return the map of the error with all nodes working, with its legend."""
    return _legend("error") + _map("coverage-0")


def nodes_map() -> str:
    """Return the map of how many nodes hear the target, with its legend."""
    return _legend("nodes") + _map("coverage-nodes")


def node_down_maps(coverage: Coverage) -> str:
    """Return small maps of the error, side by side, each with one node down."""
    panels = "".join(
        f"<div>{tag('h3', coverage_wording.map_title(each))}{_map(f'coverage-{index}')}</div>"
        for index, each in enumerate(coverage_wording.shown_maps(coverage))
        if index
    )
    selection = coverage_wording.selection_note(coverage)
    title = tag("h3", selection) if selection else ""
    return f'{title}{_legend("error")}<div class="panels">{panels}</div>'


def _legend(scale: str) -> str:
    return f'<p class="swatches" data-scale="{scale}"></p>'


def _map(element_id: str) -> str:
    return f'<div><p class="readout" id="{element_id}-readout"></p>{plot(element_id)}</div>'


def coverage_data(coverage: Coverage, landscape: Landscape | None) -> dict[str, Any]:
    """Return what `assets/coverage.js` draws. Lengths are in metres, and grids are [row][column].

    Returns:
        A mapping with these keys.

        - `axis`, `range`: the centres of the cells along either axis, and the map's half-width.
        - `plane`: the projection, as `plane_data` gives it.
        - `sites`: the name and position of each site.
        - `maps`: for each map, the site that is `down`, and the `errors`. They are rounded up,
          which leaves 0 to mean no fix.
        - `nodes`: how many nodes hear the target, or -1 where it is under the ground.
        - `scales`: for `error` and for `nodes`, the upper `limits` of the classes that are
          coloured, and their `labels`. The last class has no limit.
        - `ground`, `relief`: the ground's height, and its picture. Each may be null.
    """
    sites = earth.site_positions(coverage.system.sites)
    corner_m = np.full(2, coverage.range_m)
    error_labels = [f"≤ {format_metres(level)}" for level in LEVELS]
    return {
        "axis": coverage.axis_m.tolist(),
        "range": coverage.range_m,
        "plane": plane_data(sites),
        "sites": project_sites(coverage.system),
        "maps": [
            {"down": each.down, "errors": _whole(np.nan_to_num(np.ceil(each.error_m)))}
            for each in coverage_wording.shown_maps(coverage)
        ],
        "nodes": _whole(np.where(coverage.under_ground, -1, coverage.nodes_heard)),
        "scales": {
            "error": {"limits": LEVELS, "labels": [*error_labels, "more"]},
            "nodes": _scale_of_counts(int(coverage.nodes_heard.max())),
        },
        "ground": None if coverage.ground_m is None else _whole(coverage.ground_m),
        "relief": relief_data(landscape, Projection(sites), -corner_m, corner_m),
    }


def _scale_of_counts(most: int) -> dict[str, Any]:
    """Divide the counts from 1 to `most` into classes. Each count up to 4 has its own."""
    limits = [*range(max(most, 1) + 1)]
    if most > _CLASSES:
        limits[4:] = np.geomspace(4, most, _CLASSES - 3).round().astype(int).tolist()
    labels = [
        f"{low + 1}–{high}" if high > low + 1 else f"{high}" for low, high in pairwise(limits)
    ]
    return {"limits": limits[1:-1], "labels": labels}


def _whole(grid: NDArray[Any]) -> Any:
    return grid.round().astype(int).tolist()
