"""Sets text, tables and figures as Markdown, in the dialect that GitHub and Pandoc both read."""

import html
import re
from collections.abc import Sequence

from twin.report.charts import Chart
from twin.report.export.content import Best, Citation, Table
from twin.report.formatting import one_line

_MARKUP = re.compile(r"[\\`*_\[\]{}|#$~^@]|(?<=-)-|:(?=//)|(?<=www)\.")
_LIST_MARKER = re.compile(r"^(\d*)([-+.)])(?= |$)")


def escape(text: str) -> str:
    """Return Markdown that shows this text, with no emphasis, link, formula or HTML."""
    escaped = html.escape(_MARKUP.sub(r"\\\g<0>", one_line(text).strip()), quote=False)
    return _LIST_MARKER.sub(r"\1\\\2", escaped)


def paragraph(pieces: Sequence[str]) -> str:
    """Return a paragraph, with citations as Pandoc takes them."""
    texts = (f"[@{each}]" if isinstance(each, Citation) else escape(each) for each in pieces)
    return " ".join(texts) + "\n"


def figure(chart: Chart, file_stem: str) -> str:
    return f"![{chart.name}]({file_stem}.svg)\n\n{paragraph([chart.caption, *chart.notes])}"


def table(content: Table) -> str:
    """Return a table between its caption and its notes."""
    rules = ["---:"] * len(content.headers)
    rules[: content.text_columns] = [":---"] * content.text_columns
    lines = [list(map(_cell, row)) for row in (content.headers, *content.rows)]
    lines.insert(1, rules)
    grid = "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
    return "\n\n".join([escape(content.caption), grid, *map(escape, content.notes)]) + "\n"


def _cell(text: str) -> str:
    return f"**{escape(text)}**" if isinstance(text, Best) else escape(text)
