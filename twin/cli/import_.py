from pathlib import Path
from typing import Annotated, Any

from twin.cli import shared
from twin.cli.shared import flag
from twin.errors import InputError, suggest

Text = str | None


def _column(role: str) -> Any:
    return flag(f"--{role}-column", "COLUMN", f"Lists: the column for {role}.")


def import_(
    file: Annotated[Path, shared.argument("FILE", "An emitter list, a sweep or SigMF metadata.")],
    output: Annotated[
        Path | None, flag("--output", "SCENARIO", "Write here, not to the screen.", "-o")
    ] = None,
    force: shared.Force = False,
    base: Annotated[
        Path | None, flag("--base", "SCENARIO", "Take its system and scheduler.")
    ] = None,
    goal: Annotated[
        Text, flag("--goal", "SHARE", "For tracks that have none. Default: 0.1.")
    ] = None,
    survey_goal: Annotated[
        Text, flag("--survey-goal", "SHARE", "For surveys. Default: 0.1.")
    ] = None,
    utilization: Annotated[
        Text, flag("--utilization", "U", "Scale all goals to this load.")
    ] = None,
    column: Annotated[
        list[str] | None, flag("--column", "COLUMN", "Lists: the frequency column. Repeatable.")
    ] = None,
    low: Annotated[Text, _column("low")] = None,
    high: Annotated[Text, _column("high")] = None,
    bandwidth_column: Annotated[Text, _column("bandwidth")] = None,
    name: Annotated[Text, _column("name")] = None,
    track: Annotated[Text, _column("track")] = None,
    goal_column: Annotated[Text, _column("goal")] = None,
    appear: Annotated[Text, _column("appear")] = None,
    vanish: Annotated[Text, _column("vanish")] = None,
    unit: Annotated[
        Text, flag("--unit", "UNIT", "Lists: Hz, kHz, MHz or GHz, where none is stated.")
    ] = None,
    bandwidth: Annotated[
        Text, flag("--bandwidth", "WIDTH", "Lists: where none is given. Default: 25kHz.")
    ] = None,
    where: Annotated[
        list[str] | None, flag("--where", "COLUMN=V,V...", "Lists: keep these rows. Repeatable.")
    ] = None,
    decimal: Annotated[Text, flag("--decimal", "MARK", "Lists: point or comma.")] = None,
    sheet: Annotated[Text, flag("--sheet", "NAME", "Lists: the sheet of a workbook.")] = None,
    encoding: Annotated[Text, flag("--encoding", "NAME", "A code page, like cp1250.")] = None,
    threshold: Annotated[
        Text, flag("--threshold", "DB", "Sweeps: a signal's height over the noise.")
    ] = None,
    center: Annotated[
        Text, flag("--center", "FREQ", "SigMF: the centre of a baseband capture.")
    ] = None,
    sample_rate: Annotated[Text, flag("--sample-rate", "RATE", "SigMF: samples a second.")] = None,
) -> None:
    """Turn an emitter list or a recording into a scenario.

    Reads CSV, TSV and xlsx lists; rtl_power, hackrf_sweep and soapy_power sweeps; and SigMF
    metadata. Name a column by its header or its number.
    """
    from twin.importers import detect
    from twin.importers.assemble import Goals, assemble, load_base
    from twin.importers.findings import Hints
    from twin.model import units
    from twin.scenario.fields import positive
    from twin.scenario.loader import loads
    from twin.scenario.script import Script
    from twin.scenario.warnings import find_warnings
    from twin.study.files import write_whole

    if output:
        shared.refuse_to_replace(output, [file])
        if output.is_file() and not force:
            raise InputError(f"{output}: exists. Name another file, or add --force to replace it.")
    single = {"low": low, "high": high, "bandwidth": bandwidth_column, "name": name, "track": track}
    single |= {"goal": goal_column, "appear": appear, "vanish": vanish}
    columns = {role: [header] for role, header in single.items() if header}
    frequency, number = positive(units.parse_frequency), positive(units.parse_number)
    hints = Hints(
        columns=columns | ({"frequency": column} if column else {}),
        where=shared.pairs("--where", where),
        unit=_choice("--unit", unit, units.FREQUENCY_UNITS),
        bandwidth=shared.parsed("--bandwidth", bandwidth, frequency),
        decimal=_choice("--decimal", decimal, {"point": ".", "comma": ",", ".": ".", ",": ","}),
        sheet=sheet,
        encoding=encoding,
        threshold=shared.parsed(
            "--threshold", threshold and threshold.lower().removesuffix("db"), number
        ),
        center=shared.parsed("--center", center, frequency),
        sample_rate=shared.parsed("--sample-rate", sample_rate, number),
    )
    goals = Goals(
        shared.parsed("--goal", goal, units.parse_share),
        shared.parsed("--survey-goal", survey_goal, units.parse_share),
        shared.parsed("--utilization", utilization, number),
    )
    system = load_base(base)
    text, account = assemble(file, detect.read(file, hints), goals, system)
    for line in account:
        shared.note(line, "yellow" if line.startswith("Skipped") else "")
    shared.warn_of_all(find_warnings(Script(loads(text, str(output or "scenario")))))
    if output:
        write_whole(output, text)
        shared.note(f"Wrote {output}. Try: twin run {output}")
    else:
        shared.print_document(text)


def _choice(name: str, word: Text, choices: dict[str, Any]) -> Any:
    if word is not None and word.lower() not in choices:
        raise InputError(f"{name}: '{word}' is unknown. {suggest(word, choices)}")
    return None if word is None else choices[word.lower()]
