"""Prints the result of `twin coverage`, with its accuracy map drawn in characters."""

import numpy as np
from rich.text import Text

from twin.model.arrays import Integers
from twin.model.units import format_metres
from twin.report.folders.position_files import project_sites
from twin.report.formatting import one_line
from twin.report.terminal.console import say, stdout
from twin.report.terminal.tables import show_table
from twin.report.text import coverage_wording
from twin.study.coverage_map import LEVELS, Coverage

_SHADES = "█▓▒░:· "  # One for each of `LEVELS`, and a blank for a larger error or no fix.
_SITE = "▲"
_UNDER_GROUND = "×"
_MAX_ROWS = 25


def show_coverage(coverage: Coverage) -> None:
    """Print the map for all nodes, and a table of areas that also covers a node being down."""
    say(one_line(coverage.name), "dim")
    say(coverage_wording.heading(coverage), "bold")
    stdout.print()
    stdout.print(Text("\n".join(_draw_map(coverage)), "cyan"))
    legend = [
        f"{shade} {format_metres(level)}" for shade, level in zip(_SHADES, LEVELS, strict=False)
    ]
    if coverage.under_ground.any():
        legend.append(f"{_UNDER_GROUND} under the ground")
    width = format_metres(2 * coverage.range_m)
    say(f"{'  '.join(legend)}  {_SITE} site; {width} across, north up", "dim")
    stdout.print()
    show_table(*coverage_wording.area_table(coverage_wording.shown_maps(coverage)))
    if selection := coverage_wording.selection_note(coverage):
        say(f"{selection} --json lists all.", "dim")
    for caution in coverage_wording.cautions(coverage):
        say(caution, "yellow")


def _draw_map(coverage: Coverage) -> list[str]:
    """Return the lines of the map from north to south, without blank ones at either end."""
    axis_m = coverage.axis_m
    height = min(_MAX_ROWS, stdout.width // 2)
    rows = _even_indices(len(axis_m), height)
    columns = _even_indices(len(axis_m), 2 * height)  # A character is twice as high as wide.
    errors_m = coverage.maps[0].error_m[np.ix_(rows, columns)]
    characters = np.array([*_SHADES])[np.searchsorted(LEVELS, errors_m)]
    characters[coverage.under_ground[np.ix_(rows, columns)]] = _UNDER_GROUND
    for site in project_sites(coverage.system):
        if max(abs(site["x"]), abs(site["y"])) > coverage.range_m:
            continue
        row = np.abs(axis_m[rows] - site["y"]).argmin()
        column = np.abs(axis_m[columns] - site["x"]).argmin()
        characters[row, column] = _SITE
    lines = ["".join(line).rstrip() for line in characters[::-1]]
    return "\n".join(lines).strip("\n").split("\n")


def _even_indices(length: int, samples: int) -> Integers:
    return np.linspace(0, length - 1, samples).round().astype(int)
