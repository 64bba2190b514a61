"""Draws the live view's strip of the spectrum, with frequency across and the newest row on top."""

import math
import re
from itertools import chain, islice

from twin.model.band import MHZ, Band
from twin.report.terminal.watch.state import ALARM, Line, WatchState

LISTENED, FIXED = "░", "◆"
STYLES = {LISTENED: "cyan", FIXED: "bold yellow"}
# Where the tasks' highest frequency is over this many times their lowest, the axis is logarithmic.
_MAX_LINEAR_RATIO = 20
_TIME_COLUMNS = 10
_FLAG_COLUMNS = 5
_TICK_COLUMNS = 13


def in_mhz(hertz: float, span: Band) -> str:
    """Write a frequency in MHz, finely enough to tell apart hundredths of itself and of `span`."""
    decimals = math.ceil(-math.log10(min(hertz, span.width) / MHZ / 100))
    return f"{hertz / MHZ:.{min(max(decimals, 0), 6)}f}"


def spectrum_panel(state: WatchState, width: int, height: int) -> tuple[str, list[Line]]:
    """Return the panel's heading, and `height` lines: the axis, and then the latest rows."""
    columns = max(1, width - _TIME_COLUMNS - _FLAG_COLUMNS)
    lowest, highest = max(1, state.span.low), state.span.high
    is_logarithmic = highest > _MAX_LINEAR_RATIO * lowest

    def column_at(hertz: float) -> int:
        hertz = min(max(hertz, lowest), highest)
        if is_logarithmic:
            share = math.log(hertz / lowest, highest / lowest)
        else:
            share = (hertz - lowest) / max(1, highest - lowest)
        return min(int(share * columns), columns - 1)

    axis = ""
    while True:
        share = len(axis) / columns
        linear = lowest + share * (highest - lowest)
        hertz = lowest * (highest / lowest) ** share if is_logarithmic else linear
        tick = f"│{in_mhz(hertz, state.span)} "
        if len(axis + tick) > columns + _FLAG_COLUMNS or share >= 1:
            break
        axis += tick.ljust(_TICK_COLUMNS)
    lines: list[Line] = [[("MHz ".rjust(_TIME_COLUMNS) + axis.rstrip(), "dim")]]

    for row in islice(state.rows, height - 1):
        cells = [" "] * columns
        for low, high in chain.from_iterable(filter(None, row.configurations)):
            if low < highest and high > lowest:
                first, stop = column_at(low), column_at(high - 1) + 1
                cells[first:stop] = LISTENED * (stop - first)
        for low, high in row.fixed:
            cells[column_at((low + high) / 2)] = FIXED
        runs = re.findall(f"{FIXED}+|[^{FIXED}]+", "".join(cells))
        flag = "LOST" if row.is_lost else "DOWN" if row.has_outage else ""
        time = (f"{state.in_seconds(row.start_s)} ".rjust(_TIME_COLUMNS), "dim")
        strip = [(run, STYLES.get(run[0], STYLES[LISTENED])) for run in runs]
        lines.append([time, *strip, (" ", ""), (flag, ALARM)])

    heading = f"Spectrum, a row for each {'step' if state.steps_per_row == 1 else 'plan'}"
    heading += f"   {LISTENED} listened   {FIXED} fix" + "   logarithmic" * is_logarithmic
    return heading, lines + [[]] * (height - len(lines))
