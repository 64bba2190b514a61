"""Draws a dot plot: named rows of dots, means and confidence intervals along one shared axis.

The plot is plain HTML and CSS, without Plotly, so that long names wrap on any screen.
"""

import math
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from twin.report.formatting import one_line
from twin.report.html.markup import tag

COLOURS = 7  # The number of classes `colour-N` in report.css.
_ROUNDING_TOLERANCE = 1e-9


class DotRow(NamedTuple):
    """One row of a dot plot.

    Attributes:
        mean: The value that is marked with a diamond.
        interval: The two ends of the interval around the mean, or None if there is none.
        dots: The value and the tooltip of each dot.
        css_class: The row's class in `report.css`, which gives a colour or a hollow diamond.
    """

    name: str
    mean: float
    interval: tuple[float, float] | None
    dots: Sequence[tuple[float, str]] = ()
    css_class: str = ""


def colour_class(index: int) -> str:
    return f"colour-{index % COLOURS}"


def dot_plot(rows: Sequence[DotRow], caption: str) -> str:
    """Return the plot as HTML. Its axis always includes 0, which is marked by a darker line."""
    values = [0.0]
    for row in rows:
        values += [value for value, _ in row.dots]
        values += [row.mean, *(row.interval or ())]
    ticks = _round_ticks(min(values), max(values))

    grid = "".join(
        f'<i class="{"zero" if tick == 0 else "tick"}" style="{_left(tick, ticks)}"></i>'
        for tick in ticks
    )
    lines = []
    for row in rows:
        lane = f'<div class="lane {row.css_class}">{grid}{_marks(row, ticks)}</div>'
        lines.append(tag("div", one_line(row.name), "name") + lane)
    labels = "".join(f'<span style="{_left(tick, ticks)}">{tick:g}</span>' for tick in ticks)
    axis = f'<div></div><div class="axis">{labels}</div>'
    return f'{tag("p", caption, "caption")}<div class="strips">{"".join(lines)}{axis}</div>'


def _marks(row: DotRow, ticks: Sequence[float]) -> str:
    """Return the dots, the interval and the diamond of one row."""
    marks = ""
    for index, (value, tooltip) in enumerate(row.dots):
        top = 22 + index * 37 % 56  # Scattered from 22% to 77%, so that equal values stay apart.
        style = f"{_left(value, ticks)};top:{top}%"
        marks += f'<i class="dot" style="{style}" title="{escape(tooltip)}"></i>'
    if row.interval:
        low, high = row.interval
        style = f"{_left(low, ticks)};width:{100 * (high - low) / (ticks[-1] - ticks[0]):.2f}%"
        marks += f'<i class="interval" style="{style}"></i>'
    return marks + f'<i class="centre" style="{_left(row.mean, ticks)}" title="{row.mean:.4g}"></i>'


def _left(value: float, ticks: Sequence[float]) -> str:
    """Return the CSS that places a value on an axis from the first tick to the last."""
    return f"left:{100 * (value - ticks[0]) / (ticks[-1] - ticks[0]):.2f}%"


def _round_ticks(low: float, high: float) -> list[float]:
    """Return evenly spaced round numbers that enclose a range in at most five intervals."""
    extent = high - low if high - low > _ROUNDING_TOLERANCE else 1
    min_spacing = extent / 4
    power = 10.0 ** math.floor(math.log10(min_spacing))
    spacing = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= min_spacing)
    first = math.floor(low / spacing + _ROUNDING_TOLERANCE)
    last = max(math.ceil(high / spacing), first + 1)
    return [round(n * spacing, 15) for n in range(first, last + 1)]
