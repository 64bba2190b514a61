"""Describes in plain words the layout that `twin site` has chosen."""

from collections.abc import Iterator

from twin.geo.earth import site_positions
from twin.geo.tdoa import MIN_NODES
from twin.model.numbers import percent
from twin.model.units import format_metres
from twin.study.siting.result import Siting
from twin.truth.site_warnings import are_collinear

LOST_SHARE_MEANING = "A site adds the share of the area that is lost while it alone is down."


def headline(siting: Siting) -> str:
    """Say how much of the area the sites fix, and how well."""
    return (
        f"{len(siting.sites)} sites fix {percent(siting.covered_share)} of the area within "
        f"{format_metres(siting.accuracy_m)}{', whichever one is down' if siting.spare else ''}."
    )


def conditions(siting: Siting) -> Iterator[str]:
    """Yield the sentences that say for what the headline holds."""
    if siting.spare:
        yield f"With all working, they fix {percent(siting.all_working_share)}."
    datum = "the ground" if siting.above == "ground" else "sea level"
    yield (
        f"The targets are {format_metres(siting.height_m)} above {datum}, which a fix knows to "
        f"{format_metres(siting.height_error_m)}. The area is {siting.area}."
    )
    if not siting.covered_share:
        yield (
            "No layout that was tried fixes any of it, so these sites are no better than others. "
            "Try a larger --accuracy, a smaller --height-error, more sites or higher targets."
        )
    elif are_collinear(site_positions(siting.scenario.system.build().sites)):
        yield (
            "These sites are collinear, or nearly so. The bound does not mind, but a fix cannot "
            "tell one side of their line from the other, so few tracks will start. Add a site, or "
            "--keep one that is off the line."
        )
    elif siting.fix_nodes == MIN_NODES:
        yield "Where only three sites see a target, two places may fit, and no track starts there."


def site_table(siting: Siting) -> tuple[list[str], list[list[str]]]:
    """Return the headers and rows of a table of the sites, and of what each adds."""
    rows = [
        [
            f"{site.name} (kept)" if site.kept else site.name,
            f"{site.lat:.5f}",
            f"{site.lon:.5f}",
            f"{site.mast:,.0f} m",
            f"{site.height_m:,.0f} m",
            percent(site.lost_share),
        ]
        for site in siting.sites
    ]
    return ["site", "lat", "lon", "mast", "above sea", "adds"], rows
