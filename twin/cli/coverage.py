"""`twin coverage` shows the Cramér–Rao bound on the error of one fix, as a map or at one point."""

from pathlib import Path
from typing import Annotated, Any

import typer

import twin
from twin.cli import common_flags
from twin.cli.common_flags import OptionalText, flag
from twin.cli.flag_values import scenario_changes
from twin.cli.output import print_json
from twin.errors import InputError


def coverage(
    scenario: common_flags.ScenarioFile,
    height: common_flags.TargetHeight,
    above: common_flags.Above = "sea",
    height_error: common_flags.HeightError = None,
    at: Annotated[
        OptionalText, flag("--at", "LAT,LON", "Give the error at this point, and no map.")
    ] = None,
    eirp: Annotated[
        OptionalText,
        flag("--eirp", "POWER", "The emitter's power, to allow for the system's sensitivity."),
    ] = None,
    frequency: Annotated[
        OptionalText, flag("--frequency", "FREQ", "The emitter's frequency. Goes with --eirp.")
    ] = None,
    map_range: Annotated[
        OptionalText,
        flag(
            "--range",
            "LENGTH",
            "How far the map extends each way. Default: to the horizon, "
            "or among hills up to 50km beyond the sites.",
        ),
    ] = None,
    size: Annotated[
        int, typer.Option(metavar="N", help="The number of cells along each side of the map.")
    ] = 200,
    out: Annotated[
        Path | None,
        flag("--out", "FILE", "Write a web page (.html), GeoTIFF (.tif) or polygons (.geojson)."),
    ] = None,
    settings: common_flags.Settings = None,
    as_json: common_flags.Json = False,
) -> None:
    """Map how accurately one fix can locate a target.

    The map shows the least horizontal error that any solver could have (the Cramér–Rao bound).
    It allows for the terrain, and for each node being down in turn. The scenario needs no tasks.
    """
    from twin.api.scenarios import load_system
    from twin.report.terminal.console import note, stderr
    from twin.report.terminal.coverage_chart import show_coverage

    loaded = load_system(scenario, scenario_changes(settings))
    arguments: dict[str, Any] = {
        "height": height,
        "above": above,
        "height_error": height_error,
        "eirp": eirp,
        "frequency": frequency,
        "progress": stderr.is_terminal,
    }
    if at is not None:
        if out:
            raise InputError("--out: one point makes no map. Leave out --at or --out.")
        _show_point(loaded.name, twin.coverage_at(loaded, at, **arguments), as_json)
        return

    result = twin.coverage(loaded, range=map_range, size=size, out=out, **arguments)
    if as_json:
        print_json(result.to_dict())
    else:
        show_coverage(result)
    note(f"Wrote {out}" if out else "--out FILE.html draws this and more maps on a page.")


def _show_point(scenario_name: str, error_m: float | None, as_json: bool) -> None:
    from twin.model.units import format_metres
    from twin.report.terminal.console import say

    if as_json:
        print_json({"version": 1, "name": scenario_name, "error_m": error_m})
    elif error_m is None:
        say("Too few nodes are reached from there.")
    else:
        say(f"One fix there has an RMS error of at least {format_metres(error_m)}.")
