"""Lays out the page of `twin site`: the layout, its coverage, and what each site adds."""

from dataclasses import replace

import numpy as np

from twin.geo import earth
from twin.geo.projection import Projection
from twin.geo.terrain.landscape import Landscape
from twin.model.units import format_metres
from twin.report.formatting import one_line
from twin.report.html import coverage_page
from twin.report.html.markup import PageContent, section, table, tag
from twin.report.text import coverage_wording, siting_wording
from twin.study import coverage_map
from twin.study.coverage_map import Probe
from twin.study.siting.result import Siting

_MAP_CELLS = 250  # Along each side
_MAP_MARGIN = 1.05  # The map is this much wider than the area and the sites need.
_ERROR_CLASSES = (0.25, 0.5, 1)  # The limits of the colours, as shares of the accuracy


def siting_content(siting: Siting, probe: Probe, landscape: Landscape | None) -> PageContent:
    """Return the page, whose maps are those of `twin coverage` with the area's outline."""
    name = one_line(siting.scenario.name)
    system = siting.scenario.system.build()
    sites = earth.site_positions(system.sites)
    projection = Projection(sites)
    outline_m = projection.project(siting.area.outline())
    reach_m = float(np.abs([*outline_m, *projection.project(sites)]).max())
    coverage = coverage_map.coverage(
        name, system, probe, _MAP_MARGIN * reach_m, _MAP_CELLS, landscape
    )
    caption = "The map has the least RMS error of one fix. The dashed line bounds the area."
    if siting.spare:
        worst_m = np.max([each.error_m for each in coverage.maps[1:]], axis=0)
        maps = (replace(coverage.maps[0], error_m=worst_m), *coverage.maps[1:])
        coverage = replace(coverage, maps=maps)
        caption += " Each place is shown without the site that it needs most."

    limits_m = [share * siting.accuracy_m for share in _ERROR_CLASSES]
    labels = [*(f"≤ {format_metres(limit_m)}" for limit_m in limits_m), "not accurate enough"]
    data = coverage_page.coverage_data(coverage, landscape)
    data["scales"]["error"] = {"limits": limits_m, "labels": labels}
    data["outline"] = outline_m.round().tolist()
    parts = [
        tag("p", name, "eyebrow"),
        tag("h1", siting_wording.headline(siting)),
        tag("p", " ".join(siting_wording.conditions(siting)), "caption"),
        tag("p", caption, "caption"),
        coverage_page.error_map(),
        section(
            "What each site adds",
            siting_wording.LOST_SHARE_MEANING,
            table(*siting_wording.site_table(siting)),
            tag("p", coverage_wording.selection_note(coverage), "caption"),
            coverage_page.node_down_maps(coverage),
        ),
        section(
            "Sites that see the target",
            f"A fix needs {siting.fix_nodes}.",
            coverage_page.nodes_map(),
        ),
    ]
    if siting.notes:
        parts.append(section("Assumptions", "", *(tag("p", one_line(x)) for x in siting.notes)))
    body = "".join(parts)
    return PageContent(f"Sites for {name}", body, coverage_page.SCRIPTS, {"coverage": data})
