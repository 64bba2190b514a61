"""`twin.choose_sites`: where the sites should stand, to fix targets over the most of an area."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from twin.api.bounds import stage_display
from twin.api.scenarios import Source, StrPath, load_system
from twin.api.site_coverage import Quantity, parse_probe
from twin.errors import InputError, parse_flag
from twin.geo.tdoa import MIN_NODES
from twin.model import units
from twin.scenario import fields
from twin.scenario.schema import Scenario, elevation_files_of, origin_of
from twin.scenario.writer import annotated
from twin.study.files import check_outputs, choose_ending, refuse_other_format, write_atomically
from twin.study.siting.area import Area
from twin.study.siting.problem import Problem
from twin.study.siting.result import Siting
from twin.study.siting.solution import solve

_MAX_SITES = 100  # The search grows with the square of their number.


def choose_sites(
    scenario: Source,
    *,
    count: int | str,
    height: Quantity,
    accuracy: Quantity,
    above: str = "sea",
    height_error: Quantity | None = None,
    candidates: StrPath | None = None,
    area: Sequence[Quantity] | str | None = None,
    mast: Quantity | None = None,
    keep: Sequence[str] | str = (),
    spare: int | str = 0,
    out: StrPath | None = None,
    report: StrPath | None = None,
    force: bool = False,
    progress: bool = False,
) -> Siting:
    """Choose the sites that fix the most of an area within an accuracy, as `twin site` does.

    A place counts as in `twin.coverage`: enough sites see a target there, and the Cramér–Rao bound
    on the horizontal RMS error of one fix is within the accuracy. Small cases are enumerated, and
    larger ones searched from many starts. The same arguments always give the same sites.

    Args:
        scenario: A `Scenario`, or the path of its file, which needs neither tasks nor sites. It
            gives the terrain, the `timing_noise`, and `fix_nodes`, which here is 3 by default.
        count: The number of sites, from 3 to 100. It includes those that are kept.
        height: The targets' height, in metres or as text such as `"500 ft"`.
        accuracy: The greatest error that counts, in metres or as text such as `"1 km"`.
        above: What `height` is measured from: `"sea"` (the default) or `"ground"`.
        height_error: The standard deviation with which a fix knows that height beforehand, in
            metres. The default is 5000.
        candidates: A CSV or xlsx table of the places to choose from, with the columns `lat` and
            `lon`, and perhaps `name` and `mast`. By default they are about 200 hilltops, or on
            level ground the points of a grid.
        area: The south, west, north and east of the area in degrees, as four numbers or as text
            such as `"44,-72,45,-71"`. The default is the extent of the elevation files, or else a
            rectangle around the candidates or the scenario's sites.
        mast: The antenna's height above the ground at a candidate that has none, in metres. The
            default is 20.
        keep: The names of the sites that must be in the layout: the scenario's, or candidates. By
            default all of the scenario's sites are replaced.
        spare: With 1, a place counts only if it is fixed whichever one site is down. The default
            is 0.
        out: Where to write the scenario with the new sites, as YAML. By default it is not written.
        report: Where to write an HTML page with the layout, its coverage and what each site adds.
            By default there is none.
        force: Whether `out` and `report` may replace existing files. They never replace an input.
            The default is False.
        progress: Whether to show each stage of the work on standard error. The default is False.

    Returns:
        A `Siting`, with the `sites`, the `covered_share` of the area, the new `scenario`, and
        `notes` on what was assumed.

    Raises:
        InputError: The scenario, the table or an argument is invalid, or an output file exists and
            `force` is not set.

    Examples:
        >>> found = twin.choose_sites(
        ...     "scenarios/air_picture.yaml", count=4, height=300, accuracy=50, keep="centre"
        ... )
        >>> len(found.sites), found.sites[0].name
        (4, 'centre')
    """
    loaded = load_system(scenario)
    table = None if candidates is None else Path(candidates)
    _check_outputs(loaded, table, out, report, force)
    size, spares = _parse_counts(count, spare)
    probe = parse_probe(loaded, height, height_error, None, None, above)
    accuracy_m = parse_flag("--accuracy", str(accuracy), fields.positive(fields.distance))
    wanted_area = parse_flag("--area", area, Area.parse)
    mast_m = parse_flag("--mast", mast, fields.distance)
    names = [keep] if isinstance(keep, str) else [str(name) for name in keep or ()]

    with stage_display(progress) as announce:
        announce("Finding the candidates")
        problem = Problem(loaded, size, names, table, wanted_area, mast_m)
        for warning in problem.find_warnings(probe):
            warnings.warn(warning, stacklevel=2)
        siting = solve(problem, probe, accuracy_m, spares, announce)
        # Both files are made before either is written, so that Ctrl-C leaves neither.
        contents = {} if out is None else {Path(out): _as_yaml(siting, Path(out))}
        if report is not None:
            from twin.report.html.page import render
            from twin.report.html.siting_page import siting_content

            announce("Drawing the maps")
            contents[Path(report)] = render(siting_content(siting, probe, problem.landscape))
    for path, content in contents.items():
        write_atomically(path, content)
    return siting


def _check_outputs(
    scenario: Scenario, table: Path | None, out: StrPath | None, report: StrPath | None, force: bool
) -> None:
    """Raise `InputError` for a file that should not be written, before any work is done in vain."""
    inputs = [origin_of(scenario).file, *(file.path for file in elevation_files_of(scenario))]
    inputs += [str(table)] if table else []
    check_outputs({"--out": out, "--report": report}, [*map(Path, inputs)], force)
    if out is not None:
        refuse_other_format("--out", Path(out), "the scenario as YAML", ".yaml", ".yml")
    if report is not None:
        choose_ending("--report", Path(report), [".html"])


def _parse_counts(count: object, spare: object) -> tuple[int, int]:
    size = parse_flag("--count", str(count), units.parse_count)
    spares = parse_flag("--spare", str(spare or 0), units.parse_count)
    if spares > 1:
        raise InputError(f"--spare: found {spares}. Give 1 to plan for one site being down, or 0.")
    if not MIN_NODES + spares <= size <= _MAX_SITES:
        raise InputError(
            f"--count: found {size}. A fix takes {MIN_NODES} sites"
            f"{', and one more is to be spare' if spares else ''}. "
            f"Give {MIN_NODES + spares} to {_MAX_SITES}."
        )
    return size, spares


def _as_yaml(siting: Siting, path: Path) -> str:
    from twin.report.text.siting_wording import headline

    heading = ["The sites were chosen by `twin site`.", headline(siting), *siting.notes]
    return annotated(siting.scenario, heading, path.parent)
