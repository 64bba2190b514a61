"""`twin import` turns a real file into a scenario. The underscore avoids Python's keyword."""

from pathlib import Path
from typing import Annotated, Any

import twin
from twin.cli import common_flags
from twin.cli.common_flags import OptionalText, argument, flag, switch
from twin.cli.flag_values import parse_pairs
from twin.cli.output import print_document
from twin.portable import quote_argument


def _column_flag(name: str, content: str) -> Any:
    return flag(name, "COLUMN", f"Tables: the column of {content}.")


def import_(
    file: Annotated[Path, argument("FILE", "An emitter list, a measurement or a position log.")],
    output: Annotated[
        Path | None,
        flag("--output", "SCENARIO", "Write the scenario to this file. Default: print it.", "-o"),
    ] = None,
    plot: Annotated[
        Path | None, flag("--plot", "FILE.html", "Draw the emitters over frequency and time.")
    ] = None,
    force: common_flags.Force = False,
    base: Annotated[
        Path | None,
        flag("--base", "SCENARIO", "Take the system, sites and scheduler from this scenario."),
    ] = None,
    goal: Annotated[
        OptionalText, flag("--goal", "SHARE", "The goal of tracks that have none. Default: 0.1.")
    ] = None,
    survey_goal: Annotated[
        OptionalText, flag("--survey-goal", "SHARE", "The goal of surveys. Default: 0.1.")
    ] = None,
    utilization: Annotated[
        OptionalText, flag("--utilization", "U", "Scale all goals to this load μ.")
    ] = None,
    encoding: Annotated[
        OptionalText, flag("--encoding", "NAME", "The file's text encoding, like cp1250.")
    ] = None,
    kind: Annotated[
        OptionalText, flag("--kind", "KIND", "Tables: read it as list, trace, pulses or paths.")
    ] = None,
    sheet: Annotated[
        OptionalText, flag("--sheet", "NAME", "Tables: which to read, if the file has several.")
    ] = None,
    where: Annotated[
        list[str] | None,
        flag("--where", "COLUMN=V,V...", "Tables: keep only rows with these values. Repeatable."),
    ] = None,
    decimal: Annotated[
        OptionalText, flag("--decimal", "MARK", "Tables: the decimal mark, point or comma.")
    ] = None,
    column: Annotated[
        list[str] | None, flag("--column", "COLUMN", "Tables: the frequency column. Repeatable.")
    ] = None,
    low_column: Annotated[OptionalText, _column_flag("--low-column", "lower band edges")] = None,
    high_column: Annotated[OptionalText, _column_flag("--high-column", "upper band edges")] = None,
    bandwidth_column: Annotated[
        OptionalText, _column_flag("--bandwidth-column", "bandwidths")
    ] = None,
    name_column: Annotated[OptionalText, _column_flag("--name-column", "names")] = None,
    track_column: Annotated[
        OptionalText, _column_flag("--track-column", "ids that join rows into tracks")
    ] = None,
    goal_column: Annotated[OptionalText, _column_flag("--goal-column", "goals")] = None,
    appear_column: Annotated[OptionalText, _column_flag("--appear-column", "start times")] = None,
    vanish_column: Annotated[OptionalText, _column_flag("--vanish-column", "end times")] = None,
    level_column: Annotated[OptionalText, _column_flag("--level-column", "signal levels")] = None,
    pulse_width_column: Annotated[
        OptionalText, _column_flag("--pulse-width-column", "pulse widths")
    ] = None,
    time_column: Annotated[OptionalText, _column_flag("--time-column", "time stamps")] = None,
    lat_column: Annotated[OptionalText, _column_flag("--lat-column", "latitudes")] = None,
    lon_column: Annotated[OptionalText, _column_flag("--lon-column", "longitudes")] = None,
    height_column: Annotated[OptionalText, _column_flag("--height-column", "heights")] = None,
    unit: Annotated[
        OptionalText,
        flag("--unit", "UNIT", "The unit of frequencies that state none: Hz, kHz, MHz or GHz."),
    ] = None,
    bandwidth_unit: Annotated[
        OptionalText, flag("--bandwidth-unit", "UNIT", "The unit of bandwidths.")
    ] = None,
    time_unit: Annotated[
        OptionalText,
        flag("--time-unit", "UNIT", "The unit of times: ns, us, ms, s, min, h, hhmm or serial."),
    ] = None,
    pulse_width_unit: Annotated[
        OptionalText, flag("--pulse-width-unit", "UNIT", "The unit of pulse widths.")
    ] = None,
    date_order: Annotated[
        OptionalText,
        flag("--date-order", "ORDER", "How to read a date like 01/03/2026: dmy or mdy."),
    ] = None,
    bandwidth: Annotated[
        OptionalText,
        flag(
            "--bandwidth",
            "WIDTH",
            "The bandwidth of emitters that have none. Default in lists: 25kHz.",
        ),
    ] = None,
    threshold: Annotated[
        OptionalText,
        flag("--threshold", "DB", "Spectra: how far above the noise floor a signal must be."),
    ] = None,
    levels: Annotated[
        OptionalText, flag("--levels", "SCALE", "Spectra: the scale of the levels, db or linear.")
    ] = None,
    recording: Annotated[
        OptionalText, flag("--recording", "NAME", "SigMF: which recording of an archive to read.")
    ] = None,
    center: Annotated[
        OptionalText, flag("--center", "FREQ", "SigMF: the centre frequency of a baseband capture.")
    ] = None,
    sample_rate: Annotated[
        OptionalText, flag("--sample-rate", "RATE", "SigMF: the sample rate, if the file has none.")
    ] = None,
    keep_spans: Annotated[
        bool, switch("--keep-spans", "List every burst, even where the bursts are periodic.")
    ] = False,
    band: Annotated[
        OptionalText,
        flag("--band", "LOW,HIGH", "Positions: give each target an emitter within this band."),
    ] = None,
    height_unit: Annotated[
        OptionalText, flag("--height-unit", "UNIT", "Positions: the unit of heights, m or ft.")
    ] = None,
    height: Annotated[
        OptionalText, flag("--height", "LENGTH", "Positions: the height of targets that have none.")
    ] = None,
    above: Annotated[
        OptionalText, flag("--above", "DATUM", "Positions: what heights count from, sea or ground.")
    ] = None,
    height_error: Annotated[
        OptionalText,
        flag(
            "--height-error",
            "LENGTH",
            "Positions: how well a target's height is known (one sigma).",
        ),
    ] = None,
    accuracy: Annotated[
        OptionalText,
        flag("--accuracy", "LENGTH", "Positions: the error that is acceptable for a track."),
    ] = None,
    tolerance: Annotated[
        OptionalText,
        flag(
            "--tolerance",
            "LENGTH",
            "Positions: how far a simplified path may stray from the log. Default: 20m.",
        ),
    ] = None,
    motion: Annotated[
        OptionalText,
        flag(
            "--motion", "KIND", "Positions: the tracks' motion model: airliner, agile or surface."
        ),
    ] = None,
) -> None:
    """Turn an emitter list, recording or position log into a scenario.

    It reads emitter lists in CSV, xlsx, JSON and XML; sweeps from rtl_power, rtl_power_fftw,
    hackrf_sweep and soapy_power; spectrum analysers' traces; pulse tables; SigMF; and positions in
    tables, SBS-1, NMEA 0183, GPX, KML, IGC, GeoJSON and readsb traces.

    Name a column by its header or its number. A flag whose help begins with a kind of file applies
    only to that kind.
    """
    # The parameters have the names that `twin.import_file` takes. This must stay the first
    # statement, so that `locals()` holds nothing else.
    flags: dict[str, Any] = dict(locals())
    del flags["file"]
    del flags["output"]
    flags["where"] = parse_pairs("--where", where)
    scenario = twin.import_file(file, out=output, progress=True, **flags)

    from twin.report.terminal.console import note

    if plot:
        note(f"Wrote {plot}")
    if output:
        note(f"Wrote {output}. Try: twin run {quote_argument(output)}")
    else:
        print_document(scenario.to_yaml())
