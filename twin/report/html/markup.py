"""Builds pieces of HTML.

Text, titles, captions and table cells are escaped here. Element names, ids, CSS classes and the
`parts` of a section are not, so they must never come from a user.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from twin.report.formatting import one_line, printable


@dataclass(frozen=True)
class PageContent:
    """Everything that differs from one page to another.

    Attributes:
        title: The page's title, as plain text.
        body: The page's content, as HTML.
        scripts: The modules of `assets/` that draw its plots. What they import comes with them.
        data: The numbers to plot, which the scripts import as `data`.
        styles: The style sheets of `assets/` that it needs besides `report.css`.
    """

    title: str
    body: str
    scripts: tuple[str, ...]
    data: dict[str, Any]
    styles: tuple[str, ...] = ()


class Html(str):
    """A table cell that is markup already, and so is not escaped."""


def tag(name: str, text: str, css_class: str = "") -> str:
    """Return an element that holds plain text."""
    opening = f'{name} class="{css_class}"' if css_class else name
    return f"<{opening}>{escape(printable(text))}</{name}>"


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], css_class: str = "figures") -> str:
    """Return a table, which has no header row if `headers` is empty.

    Each cell carries its header as `data-label`, so that a narrow screen can show a row as a card.
    """
    head = ""
    if headers:
        head = f"<thead><tr>{''.join(tag('th', header) for header in headers)}</tr></thead>"
    body = "<tbody>" + "".join(_row(cells, headers) for cells in rows) + "</tbody>"
    return f'<div class="scroll"><table class="{css_class}">{head}{body}</table></div>'


def wide_table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], css_class: str = "overview"
) -> str:
    """Return a table whose rows become cards wherever its many columns do not fit."""
    # report.css measures this box in ems, and so learns how much room each column has.
    box = f'<div class="wide" style="font-size:{len(headers)}px">'
    return f"{box}{table(headers, rows, css_class)}</div>"


def _row(cells: Sequence[str], headers: Sequence[str]) -> str:
    labels = headers or [""] * len(cells)
    return "<tr>" + "".join(map(_cell, cells, labels)) + "</tr>"


def _cell(content: str, header: str) -> str:
    inner = content if isinstance(content, Html) else escape(one_line(content))
    return f'<td data-label="{escape(one_line(header))}">{inner}</td>'


def link(text: str, target: str) -> Html:
    return Html(f'<a href="{escape(target)}">{escape(one_line(text))}</a>')


def with_navigation(
    summary: str, chapters: Mapping[str, str], id_prefix: str = "", controls: str = ""
) -> str:
    """Return a page's body: a bar of links, the summary, and then the chapters that they lead to.

    Args:
        summary: The top of the page, as HTML.
        chapters: The HTML of each chapter, by the text of its link. Empty ones are left out.
        id_prefix: What precedes a chapter's lower-case name in its id.
        controls: What else stays in view with the links, as HTML.
    """
    links: str = link("Summary", "#top")
    body = ""
    for name, content in chapters.items():
        if content:
            anchor = id_prefix + name.lower()
            links += link(name, f"#{anchor}")
            body += f'<div id="{anchor}">{content}</div>'
    return f"<nav>{links}{controls}</nav>{summary}{body}"


def section(title: str, caption: str, *parts: str) -> str:
    """Return a section with a heading and a caption, followed by `parts`, which are HTML."""
    return f"<section>{tag('h2', title)}{tag('p', caption, 'caption')}{''.join(parts)}</section>"


def collapsible(title: str, text: str, is_open: bool = False) -> str:
    """Return a title that unfolds to preformatted text, such as a traceback."""
    opening = "<details open>" if is_open else "<details>"
    return f"{opening}{tag('summary', title)}{tag('pre', text)}</details>"


def plot(element_id: str) -> str:
    """Return an empty element for a script to draw a plot in."""
    return f'<div class="plot" id="{element_id}"></div>'
