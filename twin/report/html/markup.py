"""Pieces of HTML. Every argument that is text is escaped here."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from twin.report.text import one_line, printable


@dataclass(frozen=True)
class Content:
    title: str
    body: str
    scripts: tuple[str, ...]
    data: dict[str, Any]


def tag(name: str, text: str, style: str = "") -> str:
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{escape(printable(text))}</{name}>"


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], style: str = "figures") -> str:
    head = "<tr>" + "".join(tag("th", header) for header in headers) + "</tr>" if headers else ""
    body = "".join(
        "<tr>" + "".join(tag("td", one_line(cell)) for cell in row) + "</tr>" for row in rows
    )
    return f'<div class="scroll"><table class="{style}">{head}{body}</table></div>'


def section(title: str, caption: str, *parts: str) -> str:
    return f"<section>{tag('h2', title)}{tag('p', caption, 'caption')}{''.join(parts)}</section>"


def plot(name: str) -> str:
    return f'<div class="plot" id="{name}"></div>'
