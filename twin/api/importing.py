"""`twin.import_file`: turns an emitter list, a recording or a position log into a scenario."""

import warnings
from pathlib import Path
from typing import Unpack

from twin.api.scenarios import StrPath
from twin.importers import formats
from twin.importers.assemble import assemble, load_base
from twin.importers.flags import ImportFlags, goals_from, hints_from
from twin.importers.periodicity import find_periodic_patterns
from twin.report.html.import_page import import_content
from twin.report.html.page import render
from twin.report.terminal.console import note, warn_of_all
from twin.scenario.loader import loads
from twin.scenario.schema import Scenario, with_notes
from twin.study.files import check_outputs, choose_ending, refuse_other_format, write_atomically
from twin.truth.ground_truth import GroundTruth
from twin.truth.task_warnings import find_warnings

# The notes that begin with these words need the user's attention.
_WARNING_PREFIXES = ("Skipped", "Warning")


def import_file(
    file: StrPath,
    *,
    out: StrPath | None = None,
    plot: StrPath | None = None,
    force: bool = False,
    base: StrPath | None = None,
    progress: bool = False,
    **flags: Unpack[ImportFlags],
) -> Scenario:
    """Turn an emitter list, a recording or a position log into a scenario.

    This is `twin import`. The format is recognised by the file's content, even if it is gzipped:

    - lists of emitters, in CSV, TSV, xlsx, JSON or XML
    - spectrum sweeps, from `rtl_power`, `rtl_power_fftw`, `hackrf_sweep` or `soapy_power`
    - spectrum analysers' traces, tables of pulses, and annotated SigMF recordings
    - logs of positions, as tables (OpenSky, Flightradar24, AIS), SBS-1, NMEA 0183, GPX, KML, IGC,
      GeoJSON or readsb traces

    Most files need no flags. If one can be read in two ways, the error names the flag that settles
    it. A column is given by its header or its number, and by default is recognised by its header. A
    quantity is a number in the unit stated below, or text with a unit, such as `"25 kHz"`.

    Args:
        file: The path of the file to import.
        out: Where to write the scenario, as YAML with comments. By default it is not written.
        plot: Where to write an HTML page that draws the emitters over frequency and time. By
            default there is none.
        force: Whether `out` and `plot` may replace existing files. The default is False.
        base: The path of a scenario file that supplies `system` and `scheduler`. It needs no tasks.
            A position log needs it for the sites. By default the paper's system is used.
        progress: Whether to print all the notes on standard error. The default is False, and then
            only those on skipped or doubtful data are issued, each as a `UserWarning`.
        **flags: The command's other flags, with underscores for hyphens, as listed below.

    Keyword Args:
        goal (float | str): The goal, from 0 to 1, of tracks that have none. The default is 0.1.
        survey_goal (float | str): The goal of surveys. The default is 0.1.
        utilization (float | str): Scales all goals to this load μ, as defined for `twin.generate`.
            By default they are not scaled.
        kind (str): What a table holds, if it is taken for the wrong thing: `"list"`, `"trace"`,
            `"pulses"` or `"paths"`.
        encoding (str): The text's code page, such as `"cp1250"`, if it is neither Unicode nor
            Windows-1252.
        sheet (str): The name of the table to read, if the file has several.
        where (dict): Keeps only the rows that match, such as `{"country": "NO,SE"}`. Commas
            separate alternatives, and letter case is ignored.
        decimal (str): The decimal mark, `"point"` or `"comma"`.
        column (str | list): The column of centre frequencies, or several such columns.
        low_column (str): The column of lower band edges.
        high_column (str): The column of upper band edges.
        bandwidth_column (str): The column of bandwidths.
        name_column (str): The column of names.
        track_column (str): The column of ids. Rows with the same id make one track.
        goal_column (str): The column of goals.
        appear_column (str): The column of times at which emitters appear.
        vanish_column (str): The column of times at which emitters vanish.
        level_column (str): The column of levels, which chooses among several traces.
        pulse_width_column (str): The column of pulse widths.
        time_column (str): The column of times in a position log. It is a synonym of
            `appear_column`.
        lat_column (str): The column of latitudes.
        lon_column (str): The column of longitudes.
        height_column (str): The column of heights.
        unit (str): The unit of frequencies that state none: `"Hz"`, `"kHz"`, `"MHz"`, `"GHz"` or
            `"THz"`. A unit is never guessed from the size of a number.
        bandwidth_unit (str): The unit of bandwidths, with the same choices.
        time_unit (str): The unit of times: `"ns"`, `"us"`, `"ms"`, `"s"`, `"min"` or `"h"`. It may
            also be `"hhmm"` for a time of day such as 1200, or `"serial"` for a spreadsheet's date.
        pulse_width_unit (str): The unit of pulse widths, from `"ns"` to `"h"` as above.
        date_order (str): How to read a date such as 01/03/2026: `"dmy"` or `"mdy"`.
        bandwidth (float | str): The bandwidth, in MHz, of emitters that have none. The default is
            25 kHz in a list, one over the pulse width in a table of pulses, and 10 MHz in a
            position log.
        threshold (float | str): How far above the noise floor a signal in a spectrum must be, in
            dB. The default is six times the noise's standard deviation, kept from 6 to 18 dB.
        levels (str): The scale of a spectrum's levels, `"db"` or `"linear"`. By default it is
            inferred from the values.
        recording (str): The name of the recording to read, if a SigMF archive has several.
        center (float | str): The radio frequency, in MHz, at the centre of a baseband SigMF
            capture.
        sample_rate (float | str): The samples per second of a SigMF recording that does not say.
        keep_spans (bool): Whether to list every burst, even where the bursts are periodic. The
            default is False, which writes those as a period, a duration and a phase.
        band (str | list): For a position log, the range of frequencies in which each target is
            given an emitter, as `(9300, 9500)` in MHz or as `"9.3-9.5 GHz"`.
        height_unit (str): The unit of a position log's heights, `"m"` or `"ft"`, if neither the
            file nor its format says.
        height (float | str): The height, in metres, of targets that have none. Without
            terrain, it is also that of the ground under heights that count from it. Default 0.
        above (str): What a position log's heights count from, `"sea"` or `"ground"`. By default
            the log says, and over the terrain of `base`, surface targets are put on the ground.
        height_error (float | str): The standard deviation, in metres, of the height that each fix
            is given. The default is 50 m for a target that flies or is over 25 m up.
        accuracy (float | str): The acceptable horizontal error of every track, in metres. By
            default none is set.
        tolerance (float | str): How far a simplified path may be from any reported position, in
            metres. The default is 20.
        motion (str): The tracker's motion model for every target: `"airliner"`, `"agile"` or
            `"surface"`. By default a target that flies, to judge by the log, its speed and its
            heights, is `"airliner"`, and any other is `"surface"`.

    Returns:
        The scenario. Its `notes` say what was found, assumed and skipped.

    Raises:
        InputError: The file cannot be read or is ambiguous, a flag's value is invalid, or an output
            file exists and `force` is not set.
        TypeError: A keyword is not one of those above.

    Examples:
        >>> scenario = twin.import_file("radars.csv", where={"country": "NO"}, goal=0.2)
        >>> result = twin.run(scenario, plans=10)
    """
    for unknown in flags.keys() - ImportFlags.__annotations__.keys():
        raise TypeError(f"import_file() got an unexpected keyword argument {unknown!r}")
    path = Path(file)
    if out is not None:
        refuse_other_format("--output", Path(out), "YAML", ".yaml")
    if plot is not None:
        choose_ending("--plot", Path(plot), [".html"])
    check_outputs({"--out": out, "--plot": plot}, [path], force)
    goals = goals_from(flags)
    base_scenario = load_base(None if base is None else Path(base))

    findings = formats.read(path, hints_from(flags, plot is not None, base_scenario.system))
    if not flags.get("keep_spans"):
        find_periodic_patterns(findings)
    folder = None if out is None else Path(out).parent
    text, notes = assemble(path, findings, goals, base_scenario, folder)
    # The scenario is read from its text, so that an error can name a line.
    scenario = loads(text, str(out or "scenario"))

    for line in notes:
        is_warning = line.startswith(_WARNING_PREFIXES)
        if progress:
            note(line, "yellow" if is_warning else "")
        elif is_warning:
            warnings.warn(f"{path}: {line.removeprefix('Warning: ')}", stacklevel=2)
    if progress:
        warn_of_all(find_warnings(GroundTruth(scenario)))
    if plot is not None:
        write_atomically(Path(plot), render(import_content(path.name, findings, notes)))
    if out is not None:
        write_atomically(Path(out), text)
    return with_notes(scenario, [f"Imported from {path.name}.", *notes])
