"""`twin.coverage` and `twin.coverage_at`: how accurately a layout of sites can fix a target."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from twin.api.scenarios import Source, StrPath, load_system
from twin.errors import InputError, missing_extra, parse_flag, quote
from twin.geo.links import Links, PowerBudget
from twin.geo.terrain.landscape import Landscape
from twin.model import units
from twin.model.arrays import Floats
from twin.model.numbers import percent
from twin.model.sites_and_motion import MOTION_PRIORS
from twin.scenario import fields
from twin.scenario.schema import Scenario, elevation_files_of, location_of, origin_of
from twin.study import coverage_map
from twin.study.coverage_map import Coverage, Probe, Progress
from twin.study.files import choose_ending, refuse_to_replace, write_atomically
from twin.truth import terrain_warnings
from twin.truth.ground_truth import links_of

Quantity: TypeAlias = float | str
"""A number in the argument's default unit, or text with a unit, such as `"30000 ft"`."""

_Writer: TypeAlias = Callable[[Coverage, Landscape | None], str | bytes]

_MAX_GRID_SIZE = 1000  # Time and memory grow with its square.
_OUTSIDE = "outside the elevation files, where the ground is at sea level. If that is land, add"


def _as_html(maps: Coverage, landscape: Landscape | None) -> str:
    from twin.report.html.coverage_page import coverage_content
    from twin.report.html.page import render

    return render(coverage_content(maps, landscape))


def _as_geojson(maps: Coverage, _: Landscape | None) -> str:
    from twin.report.coverage_geojson import coverage_geojson

    return coverage_geojson(maps)


def _as_geotiff(maps: Coverage, _: Landscape | None) -> bytes:
    from twin.report.coverage_geotiff import coverage_geotiff

    return coverage_geotiff(maps)


# What gives a file's content, by the file's ending. Each loads its libraries only when it is used.
_WRITERS: dict[str, _Writer] = {
    ".html": _as_html,
    ".geojson": _as_geojson,
    ".tif": _as_geotiff,
    ".tiff": _as_geotiff,
}


def coverage(
    scenario: Source,
    *,
    height: Quantity,
    above: str = "sea",
    height_error: Quantity | None = None,
    eirp: Quantity | None = None,
    frequency: Quantity | None = None,
    range: Quantity | None = None,
    size: int = 200,
    out: StrPath | None = None,
    progress: bool = False,
) -> Coverage:
    """Map how accurate one fix can be around a scenario's sites, as `twin coverage` does.

    Each cell of a square grid gets the Cramér–Rao bound for a target there: the lowest horizontal
    RMS error that any unbiased TDOA solver could have. That depends on the sites, their timing
    noise and the terrain, and not on the tasks or the scheduler. With terrain, there are warnings
    of sites under the ground, of voids, and of the share of the map outside the elevation files.

    Args:
        scenario: A `Scenario` that has `system.sites`, or the path of its file, which needs no
            tasks.
        height: The target's height, in metres or as text such as `"30000 ft"`.
        above: What that height is measured from: `"sea"` (the default) or `"ground"`.
        height_error: The standard deviation with which a fix knows that height beforehand, in
            metres. The default is 5000.
        eirp: The emitter's radiated power, in dBm or as text such as `"25 kW"`. It needs
            `frequency`, and `system.sensitivity` in the scenario. By default line of sight alone
            decides which nodes hear the emitter.
        frequency: The emitter's frequency, in MHz or as text such as `"9.4 GHz"`. Give it only with
            `eirp`.
        range: How far the map extends each way from the centre of the sites, in metres or as text
            such as `"200 km"`. By default it extends as far as any node can hear, or among hills
            up to 50 km beyond the outermost site.
        size: The number of cells along each side, from 2 to 1000. The default is 200.
        out: A file to write, in the format that its ending names. An `.html` page draws the maps. A
            `.geojson` file has the sites, and the area within each level of error as polygons. A
            `.tif` file is a GeoTIFF of the error and the number of nodes, and needs the extra
            `terrain`. By default none is written.
        progress: Whether to show a progress bar on standard error. The default is False.

    Returns:
        A `Coverage`. Its `maps` are one with all nodes working, and then one with each node down.
        Each has a grid `error_m`, which is NaN where too few nodes hear the target. The grid
        `nodes_heard` says how many do.

    Raises:
        InputError: The scenario has no sites, or an argument is invalid.

    Examples:
        >>> found = twin.coverage("scenarios/air_picture.yaml", height=9000, size=50)
        >>> found.maps[0].error_m.shape
        (50, 50)
    """
    loaded = load_system(scenario)
    if out is not None:
        write = _choose_writer(Path(out), loaded)
    _require_sites(loaded)
    probe = parse_probe(loaded, height, height_error, eirp, frequency, above)
    if not 2 <= size <= _MAX_GRID_SIZE:
        raise InputError(f"--size: found {size}. Give 2 to {_MAX_GRID_SIZE} cells for each side.")
    range_m = parse_flag("--range", range, fields.positive(fields.distance))
    links = links_of(loaded)
    landscape = links.landscape
    _warn_of_all(_find_system_faults(loaded, links, probe))
    maps = coverage_map.coverage(
        loaded.name, loaded.system.build(), probe, range_m, size, landscape, _display(progress)
    )
    if landscape:
        _warn_of_all(_find_map_faults(loaded, landscape, maps))
    if out is not None:
        with _display(progress)("files written", 1):
            content = write(maps, landscape)
        write_atomically(Path(out), content)
    return maps


def coverage_at(
    scenario: Source,
    at: Sequence[Quantity] | str,
    *,
    height: Quantity,
    above: str = "sea",
    height_error: Quantity | None = None,
    eirp: Quantity | None = None,
    frequency: Quantity | None = None,
    progress: bool = False,
) -> float | None:
    """Return how accurate one fix can be at a single position, as `twin coverage --at` does.

    Args:
        scenario: A `Scenario` that has `system.sites`, or the path of its file, which needs no
            tasks.
        at: The target's latitude and longitude in degrees, as a pair or as text such as
            `"50.1,14.3"`.
        height: The target's height, in metres or as text such as `"30000 ft"`.
        above: What that height is measured from: `"sea"` (the default) or `"ground"`.
        height_error: The standard deviation with which a fix knows that height beforehand, in
            metres. The default is 5000.
        eirp: The emitter's radiated power, in dBm or as text such as `"25 kW"`. It needs
            `frequency`, and `system.sensitivity` in the scenario. By default line of sight alone
            decides which nodes hear the emitter.
        frequency: The emitter's frequency, in MHz or as text such as `"9.4 GHz"`. Give it only with
            `eirp`.
        progress: Whether to show a progress bar on standard error. The default is False.

    Returns:
        The Cramér–Rao bound on the horizontal RMS error, in metres, with all nodes working. It is
        None if too few nodes hear a target there, or with a warning if it is under the ground.

    Raises:
        InputError: The scenario has no sites, or an argument is invalid.
    """
    loaded = load_system(scenario)
    _require_sites(loaded)
    probe = parse_probe(loaded, height, height_error, eirp, frequency, above)
    pair = at.split(",") if isinstance(at, str) else at
    if len(pair) != 2:
        raise InputError(
            f"--at: found {quote(at)}. Give a latitude and a longitude, like 50.1,14.3."
        )
    lat_given, lon_given = pair
    lat = parse_flag("--at", lat_given, fields.latitude)
    lon = parse_flag("--at", lon_given, fields.longitude)
    place = np.array([lat, lon, 0.0])
    links = links_of(loaded)
    _warn_of_all(_find_system_faults(loaded, links, probe))
    error_m = coverage_map.error_at_m(
        loaded.system.build(), probe, place, links.landscape, _display(progress)
    )
    if links.landscape:
        _warn_of_all(_find_point_faults(loaded, links.landscape, probe, place))
    return error_m


def parse_probe(
    scenario: Scenario, height: Any, height_error: Any, eirp: Any, frequency: Any, above: Any
) -> Probe:
    """Return the target that these arguments of `coverage` describe, or raise `InputError`."""
    datum = str(above).strip().lower()
    if datum not in ("sea", "ground"):
        raise InputError(f"--above: found {quote(above)}. Give sea or ground.")
    eirp_dbm = parse_flag("--eirp", eirp, units.parse_power)
    frequency_hz = parse_flag("--frequency", frequency, fields.positive(units.parse_frequency))
    sensitivity_dbm = scenario.system.sensitivity
    has_only_one = (eirp_dbm is None) != (frequency_hz is None)
    if has_only_one or (frequency_hz and sensitivity_dbm is None):
        raise InputError(
            "--eirp: takes --frequency and system.sensitivity. Give all three, or none."
        )
    height_sigma_m = parse_flag("--height-error", height_error, fields.distance)
    if height_sigma_m is None:
        height_sigma_m = MOTION_PRIORS["airliner"].height_sigma_m
    height_m = parse_flag("--height", str(height), units.parse_length)
    if datum == "ground" and height_m < 0:
        raise InputError(f"--height: {quote(height)} is under the ground. Give 0 or more.")
    # Without an EIRP the range is infinite, whatever the frequency.
    budget = PowerBudget.of(eirp_dbm, sensitivity_dbm, frequency_hz or 1.0)
    return Probe(height_m, height_sigma_m, budget.max_range_m, budget.frequency_hz, datum)


def _require_sites(scenario: Scenario) -> None:
    if not scenario.system.sites:
        location = location_of(scenario, "system", "sites")
        raise InputError(
            f"{location}: is missing, and there is no map without. Give one for each node."
        )


def _choose_writer(out: Path, scenario: Scenario) -> _Writer:
    """Return what writes this file, or raise `InputError` before any work is done in vain."""
    inputs = [origin_of(scenario).file, *(file.path for file in elevation_files_of(scenario))]
    refuse_to_replace(out, map(Path, inputs))
    write = _WRITERS[choose_ending("--out", out, list(_WRITERS))]
    if write is _as_geotiff and not find_spec("rasterio"):
        raise InputError(f"--out {out}: is a GeoTIFF, so {missing_extra('terrain')}")
    return write


def _display(is_shown: bool) -> Progress:
    if not is_shown:
        return coverage_map.no_progress
    from twin.report.terminal.progress import progress_bar

    return progress_bar


def _warn_of_all(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)  # The caller of the public function


def _find_system_faults(scenario: Scenario, links: Links, probe: Probe) -> Iterator[str]:
    if links.landscape:
        yield from terrain_warnings.find_site_faults(scenario, links.sites, links.landscape)
    elif probe.above == "ground":
        yield "--above ground: the scenario has no system.terrain, so the ground is at sea level."
    if scenario.system.timing_bias:
        yield (
            f"{location_of(scenario, 'system', 'timing_bias')}: is left out of the bound, so a "
            "run's errors will be larger. To allow for it, set timing_noise to √(noise² + bias²)."
        )


def _find_map_faults(scenario: Scenario, landscape: Landscape, maps: Coverage) -> Iterator[str]:
    share = float(np.mean(~landscape.ground.covers(maps.lat, maps.lon)))
    if share:
        location = location_of(scenario, "system", "terrain")
        yield f"{location}: {percent(share)} of the map lies {_OUTSIDE} its tiles."
    yield from terrain_warnings.find_file_faults(scenario, landscape)


def _find_point_faults(
    scenario: Scenario, landscape: Landscape, probe: Probe, place: Floats
) -> Iterator[str]:
    ground_m = landscape.ground_m(place[None])
    if probe.is_buried(ground_m).all():
        yield (
            f"--at: the ground there lies at {ground_m[0]:,.0f} m, so the target is under it. "
            "If its height is above the ground, add --above ground."
        )
    if not landscape.ground.covers(place[:1], place[1:2]).all():
        yield f"--at: the point lies {_OUTSIDE} its tile."
    yield from terrain_warnings.find_file_faults(scenario, landscape)
