"""Lays out the table of schedulers against scenarios, with which a comparison's page leads."""

from collections.abc import Mapping

from twin.report.html.markup import Html, link, section, tag, wide_table
from twin.report.text.comparison_overview import Cell, Overview


def overview_section(overview: Overview, anchors: Mapping[str, str]) -> str:
    """Return the section. `anchors` has the id of the element that each scenario links to."""
    rows = []
    for row in overview.rows:
        anchor = anchors.get(row.scenario)
        name = link(row.scenario, f"#{anchor}") if anchor else row.scenario
        verdict = [row.verdict] if overview.has_verdicts else []
        rows.append([name, *map(_cell, row.cells), *verdict])
    css_class = "overview with-verdicts" if overview.has_verdicts else "overview"
    return section(
        overview.title,
        "",
        f'<div id="overview">{wide_table(overview.headers, rows, css_class)}</div>',
        *(tag("p", footnote, "alarm") for footnote in overview.footnotes),
        tag("p", overview.caption, "caption"),
    )


def _cell(cell: Cell) -> Html:
    """Return a cell that can wrap before its ±, but not within a number."""
    mean, sign, margin = cell.text.partition("±")
    parts = [tag("span", part.strip()) for part in (mean, sign + margin) if part]
    content = " ".join(parts)
    if cell.is_best:
        content = f"<strong>{tag('span', 'best', 'badge')} {content}</strong>"
    return Html(f"{content} {tag('small', cell.remark)}" if cell.remark else content)
