"""`twin site` chooses where the sites should stand, and writes the scenario that has them."""

from pathlib import Path
from typing import Annotated

import twin
from twin.cli import common_flags
from twin.cli.common_flags import OptionalText, flag
from twin.cli.flag_values import scenario_changes
from twin.cli.output import print_json


def site(
    scenario: common_flags.ScenarioFile,
    count: Annotated[str, flag("--count", "N", "How many sites, with those that are kept.")],
    height: common_flags.TargetHeight,
    accuracy: Annotated[
        str, flag("--accuracy", "LENGTH", "The greatest RMS error of a fix that counts.")
    ],
    above: common_flags.Above = "sea",
    height_error: common_flags.HeightError = None,
    candidates: Annotated[
        Path | None,
        flag(
            "--candidates",
            "FILE",
            "A table of lat, lon, and perhaps name and mast. Default: hilltops, or a grid.",
        ),
    ] = None,
    area: Annotated[
        OptionalText,
        flag(
            "--area",
            "SOUTH,WEST,NORTH,EAST",
            "Where to fix targets. Default: the elevation files, or around the given places.",
        ),
    ] = None,
    mast: Annotated[
        OptionalText, flag("--mast", "LENGTH", "The mast of a candidate without one. Default: 20m.")
    ] = None,
    keep: Annotated[
        list[str] | None,
        flag("--keep", "NAME", "Keep this site of the scenario, or this candidate. Repeatable."),
    ] = None,
    spare: Annotated[
        str, flag("--spare", "1", "Count only what is fixed whichever one site is down.")
    ] = "0",
    out: Annotated[
        Path | None, flag("--out", "FILE.yaml", "Write the scenario with the new sites.")
    ] = None,
    report: Annotated[
        Path | None, flag("--report", "FILE.html", "Draw the layout and its coverage.")
    ] = None,
    force: common_flags.Force = False,
    settings: common_flags.Settings = None,
    as_json: common_flags.Json = False,
) -> None:
    """Choose sites that fix as much of an area as possible.

    A place counts if a fix there is within the accuracy, by the rule of `twin coverage`. The
    scenario gives the terrain and the timing noise, and needs neither tasks nor sites.
    """
    from twin.api.scenarios import load_system
    from twin.report.terminal.console import note
    from twin.report.terminal.siting_summary import show_siting

    result = twin.choose_sites(
        load_system(scenario, scenario_changes(settings)),
        count=count,
        height=height,
        accuracy=accuracy,
        above=above,
        height_error=height_error,
        candidates=candidates,
        area=area,
        mast=mast,
        keep=keep or (),
        spare=spare,
        out=out,
        report=report,
        force=force,
        progress=True,
    )
    if as_json:
        print_json(result.to_dict())
    else:
        show_siting(result)
    written = " and ".join(str(path) for path in (out, report) if path)
    hint = "With --out FILE.yaml it writes the scenario, and with --report FILE.html a map."
    note(f"Wrote {written}" if written else hint)
