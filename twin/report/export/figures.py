"""Draws a `Chart` with Matplotlib, for one column of a paper. No other module imports Matplotlib.

Series differ in marker and dashes as well as in colour, so that they can be told apart in grey. A
figure grows taller to make room for its names, which are wrapped and never cut.
"""

import io
import textwrap
import unicodedata
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.textpath import TextToPath

from twin.report.charts import Chart, Mark, Series
from twin.report.export.content import code_point
from twin.report.formatting import one_line

_WIDTH_IN = 3.4
_PLOT_HEIGHT_IN = 2.2
_LINE_HEIGHT_IN = 0.125
_ROW_GAP_IN = 0.1
_ROW_NAME_WIDTH_IN = 1.35
_LEGEND_WIDTHS_IN = {2: 1.2, 1: 2.7}  # of a name, by the number of the legend's columns
_NAME_SIZE_PT = 7.5
_MARKERS_ON_A_LONG_LINE = 6

# These three differ in length, so a combination takes long to come round again. The colours are
# Okabe and Ito's, with the palest darkened to print in grey.
_COLOURS = ("#000000", "#0072b2", "#d55e00", "#009e73", "#a8508a", "#9a6a00", "#3d8fc0")
_MARKERS = "os^Dv*P<>Xp"
_MARKER_SIZES_PT = {"*": 6.5, "P": 5, "X": 5.5, "D": 3.5}  # These would look uneven at one size.
_DASHES: tuple[Any, ...] = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1)), (0, (8, 2)))
_GREY = "#808080"
_STYLE = {
    "font.size": 8,
    "xtick.labelsize": _NAME_SIZE_PT,
    "ytick.labelsize": _NAME_SIZE_PT,
    "legend.fontsize": _NAME_SIZE_PT,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "legend.labelspacing": 0.3,
    "legend.columnspacing": 0.8,
    "legend.handletextpad": 0.5,
    "lines.linewidth": 1.0,
    "lines.markersize": 4.0,
    "lines.markeredgewidth": 0.7,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "text.parse_math": False,
    "pdf.fonttype": 42,  # TrueType. Publishers refuse Type 3, which is the default.
    "svg.fonttype": "none",
    "svg.hashsalt": "pss-twin",  # The default is random.
}
_WITHOUT_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def draw(chart: Chart) -> dict[str, bytes]:
    """Return a chart's files by their endings, "pdf" and "svg". The user's own style is ignored."""
    files = {}
    with matplotlib.style.context(["default", _STYLE]):
        figure = _figure(chart)
        for ending, metadata in _WITHOUT_DATE.items():
            buffer = io.BytesIO()
            figure.savefig(buffer, format=ending, metadata=metadata)
            files[ending] = buffer.getvalue()
            figure.set_layout_engine("none")  # The first layout serves for both.
    return files


def _figure(chart: Chart) -> Figure:
    figure = Figure(layout="constrained")
    axes = figure.add_subplot()
    height_in = _PLOT_HEIGHT_IN
    if chart.rows:
        chart, height_in = _lay_out_rows(axes, chart)
    legend = []
    index = 0
    for series in chart.series:
        handle = _plot(axes, series, index, is_horizontal=bool(chart.rows))
        index += series.style not in ("dots", "limit")
        if series.name:
            legend.append((handle, series.name))
    axes.set_xlabel(_wrapped(chart.x_label, 1.7 if chart.rows else 2.5))
    axes.set_ylabel(_wrapped(chart.y_label, 1.6))
    _set_x_ticks(axes, chart)

    if legend:
        fits_two = all("\n" not in _wrapped(name, _LEGEND_WIDTHS_IN[2]) for _, name in legend)
        columns = 2 if fits_two else 1
        names = [_wrapped(name, _LEGEND_WIDTHS_IN[columns]) for _, name in legend]
        handles = [handle for handle, _ in legend]
        figure.legend(handles, names, loc="outside lower center", ncols=columns)
        height_in += 0.15 + 1.1 * _LINE_HEIGHT_IN * sum(map(_count_lines, names)) / columns
    figure.set_size_inches(_WIDTH_IN, height_in)
    return figure


def _lay_out_rows(axes: Axes, chart: Chart) -> tuple[Chart, float]:
    """Give each row the height that its name needs, on a y axis in inches.

    Returns:
        The chart with its marks moved to that axis, and the height of the figure.
    """
    names = [_wrapped(name, _ROW_NAME_WIDTH_IN) for name in chart.rows]
    heights_in = np.array([_ROW_GAP_IN + _LINE_HEIGHT_IN * _count_lines(name) for name in names])
    middles_in = heights_in.cumsum() - heights_in / 2
    axes.set_yticks(middles_in, names)
    axes.set_ylim(heights_in.sum(), 0)
    axes.tick_params(axis="y", length=0)

    def moved(mark: Mark) -> Mark:
        row = round(mark.y)
        return mark._replace(y=middles_in[row] + (mark.y - row) * heights_in.min())

    series = [each._replace(marks=list(map(moved, each.marks))) for each in chart.series]
    return chart._replace(series=series), heights_in.sum() + 0.45 + _LINE_HEIGHT_IN


def _plot(axes: Axes, series: Series, index: int, is_horizontal: bool) -> Line2D:
    """Draw the series that is the `index`-th to get a marker, and return its key for the legend."""
    x = [mark.x for mark in series.marks]
    y = [mark.y for mark in series.marks]
    if series.style == "dots":
        return axes.plot(x, y, ".", color=_GREY, alpha=0.6, markeredgewidth=0, markersize=5)[0]
    if series.style == "limit":
        return axes.plot(x, y, "--", color=_GREY, marker="_" if len(x) == 1 else "")[0]

    colour = _COLOURS[index % len(_COLOURS)]
    marker = _MARKERS[index % len(_MARKERS)]
    look: dict[str, Any] = {
        "color": colour,
        "marker": marker,
        "markersize": _MARKER_SIZES_PT.get(marker, 4),
    }
    dashes = "none" if series.style == "points" else _DASHES[index % len(_DASHES)]
    (line,) = axes.plot(x, y, linestyle=dashes, **look)
    if series.style == "steps":
        line.set_drawstyle("steps-pre")
    is_bare = not any(mark.interval or mark.is_hollow for mark in series.marks)
    if series.style != "points" and is_bare and len(x) > 2 * _MARKERS_ON_A_LONG_LINE:
        spacing = len(x) // _MARKERS_ON_A_LONG_LINE
        line.set_markevery((index % spacing, spacing))
    for mark in series.marks:
        if mark.interval:
            ends = (mark.interval, [mark.y] * 2) if is_horizontal else ([mark.x] * 2, mark.interval)
            cap = "|" if is_horizontal else "_"
            axes.plot(*ends, color=colour, linewidth=0.7, marker=cap, zorder=1.9)
        if mark.is_hollow:
            axes.plot(mark.x, mark.y, markerfacecolor="white", **look)
    return line


def _set_x_ticks(axes: Axes, chart: Chart) -> None:
    """Label the x axis with few and plain numbers, which are whole if all its values are."""
    values = [mark.x for series in chart.series for mark in series.marks]
    if chart.has_log_x:
        axes.set_xscale("log")
        if max(values) < 100 * min(values):  # So short an axis may hold no power of ten.
            axes.set_xlim(min(values) / 2, max(values) * 2)
            axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 3)))
        axes.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    else:
        is_whole = all(value % 1 == 0 for value in values)
        locator = ticker.MaxNLocator(4 if chart.rows else 6, steps=[1, 2, 5, 10], integer=is_whole)
        axes.xaxis.set_major_locator(locator)


def _wrapped(text: str, width_in: float) -> str:
    """Break a text into lines of at most this width, with `code_point` for what the font lacks."""
    font = font_manager.FontProperties(size=_NAME_SIZE_PT)
    glyphs = font_manager.get_font(font_manager.findfont(font))
    text = "".join(
        char if glyphs.get_char_index(ord(char)) else code_point(char)
        for char in unicodedata.normalize("NFC", one_line(text))
    )
    measure = TextToPath().get_text_width_height_descent
    characters = round(24 * width_in)  # of the narrowest kind
    while True:
        lines = textwrap.wrap(text, characters)
        if all(measure(line, font, False)[0] <= 72 * width_in for line in lines):
            return "\n".join(lines)
        characters -= 1


def _count_lines(text: str) -> int:
    return text.count("\n") + 1
