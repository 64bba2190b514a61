"""Describes a chart by its numbers and words alone, for a page or an export to draw."""

from collections.abc import Sequence
from typing import Literal, NamedTuple


class Mark(NamedTuple):
    """One point of a series.

    Attributes:
        interval: The two ends of its error bar, or None. The bar runs along the axis of the values.
        is_hollow: Whether it is drawn hollow, which marks a caveat.
    """

    x: float
    y: float
    interval: tuple[float, float] | None = None
    is_hollow: bool = False


class Series(NamedTuple):
    """Marks that are drawn alike.

    Attributes:
        name: Its entry in the legend, or "" for none.
        style: "points" stand alone, and a "line" joins them. With "steps", each y holds from the
            previous x up to its own. "dots" are small and grey, and a "limit" is a dashed line.
    """

    name: str
    marks: Sequence[Mark]
    style: Literal["points", "line", "steps", "dots", "limit"] = "points"


class Chart(NamedTuple):
    """A chart with one pair of axes.

    Attributes:
        name: What its file or its element is called. It never comes from a user.
        caption: What it shows, in whole sentences.
        rows: If there are any, the values are on the x axis, and a y of i is the row `rows[i]`,
            counted from the top.
        notes: The caveats that a reader of this chart alone must know.
    """

    name: str
    caption: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    rows: Sequence[str] = ()
    has_log_x: bool = False
    notes: Sequence[str] = ()
