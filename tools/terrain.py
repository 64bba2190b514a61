"""Measures how exact line of sight and diffraction are, for the tables of docs/terrain.md.

    python -m tools.terrain TILE [TILE ...]

Line of sight is compared with GDAL's viewshed, so `gdalwarp` and `gdal_viewshed` must be installed.
The sites are drawn at random, and half of them are then moved to the highest ground nearby.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import rasterio
from rasterio import warp
from scipy.ndimage import map_coordinates

import twin
from tools.markdown import print_table
from twin.geo.links import Links, PowerBudget
from twin.geo.propagation import slant_ranges_m
from twin.geo.terrain.landscape import Landscape
from twin.model.arrays import Floats, Integers
from twin.scenario.origin import Origin
from twin.scenario.schema import parse
from twin.scenario.terrain import landscape_of

_SEED = 2027
_SITES = 8
_MAST_M = 20
_RADIUS_M = 45_000
_CELL_M = 30  # of the grid on which GDAL works
_POINTS_PER_SITE = 2000
_HEIGHTS_M = (10, 100, 500, 1500)
_PAIRS = ("twin and GDAL", "march and GDAL", "twin and march")
_EFFECTIVE_RADIUS_M = 4 / 3 * 6_371_000
_PATHS_PER_SITE = 60
_PROFILE_POINTS = 1500
_FREQUENCIES_MHZ = (150, 1090, 9400)
_MAX_LOSS_DB = 128


def _open(tile: Path) -> Landscape:
    data = {"system": {"terrain": {"files": [str(tile)]}}, "generate": {}}
    return landscape_of(parse(data, Origin()).system.terrain)


def _draw_site(landscape: Landscape, rng: np.random.Generator, is_on_top: bool) -> Floats:
    """Draw an antenna in the middle half of the tile, perhaps on the top of a hill within 3 km."""
    south, west, north, east = landscape.ground.bounds
    corner, size = np.array([south, west]), np.array([north - south, east - west])
    places = corner + size * rng.uniform(0.25, 0.75, 2) + rng.uniform(-0.03, 0.03, (3000, 2))
    antennas = landscape.above_sea(np.column_stack((places, np.full(len(places), _MAST_M))))
    return antennas[antennas[:, 2].argmax() if is_on_top else 0]


def _viewshed(tile: Path, site: Floats, rng: np.random.Generator) -> Floats:
    """Return random points around a site, which are the middles of cells of GDAL's grid.

    Returns:
        (n, 4) latitude, longitude, and the least height above the ground at which a point is seen:
        according to GDAL, and according to a march along each ray over the same grid.
    """
    plane = f"+proj=aeqd +lat_0={site[0]} +lon_0={site[1]} +datum=WGS84"
    edge = _RADIUS_M + _CELL_M / 2
    with tempfile.TemporaryDirectory() as folder:
        ground, least = Path(folder, "ground.tif"), Path(folder, "least.tif")
        grid = f"-te {-edge} {-edge} {edge} {edge} -tr {_CELL_M} {_CELL_M} -r bilinear -ot Float32"
        options = [*grid.split(), "-et", "0", "-dstnodata", "None", "-t_srs", plane]
        subprocess.run(["gdalwarp", "-q", *options, tile, ground], check=True)
        options = f"-q -ox 0 -oy 0 -oz {_MAST_M} -cc 0.75 -om GROUND".split()
        subprocess.run(["gdal_viewshed", *options, ground, least], check=True)
        with rasterio.open(least) as raster:
            rows, columns = rng.integers(raster.width, size=(2, _POINTS_PER_SITE))
            heights_m = raster.read(1)[rows, columns]
            east_m, north_m = raster.xy(rows, columns)
        with rasterio.open(ground) as raster:
            marched_m = _march(raster.read(1), rows, columns)
    lon, lat = warp.transform(plane, "EPSG:4326", east_m, north_m)
    return np.column_stack((lat, lon, heights_m, marched_m))[np.hypot(east_m, north_m) <= _RADIUS_M]


def _march(ground_m: Floats, rows: Integers, columns: Integers) -> Floats:
    """Return the least height above each of these cells that is seen from the grid's middle."""
    middle = len(ground_m) // 2
    antenna_m = ground_m[middle, middle] + _MAST_M
    shares = np.linspace(0, 1, _PROFILE_POINTS)[1:]
    offsets = np.array([rows, columns])[..., None] - middle
    along_m = map_coordinates(ground_m, middle + offsets * shares, order=1)
    distances_m = _CELL_M * np.hypot(*offsets) * shares
    slopes = (along_m - antenna_m) / distances_m - distances_m / (2 * _EFFECTIVE_RADIUS_M)
    return (slopes.max(axis=1) - slopes[:, -1]) * distances_m[:, -1]


def _agreement(links: Links, points: Floats) -> list[Floats]:
    """Return, for each of `_HEIGHTS_M`, the shares of the points on which two methods agree.

    The pairs of methods are those of `_PAIRS`.
    """
    shares = []
    for height_m in _HEIGHTS_M:
        targets = links.landscape.above_sea(points[:, :3] * (1, 1, 0) + (0, 0, height_m))
        ours = links.in_sight(targets)[:, 0]
        gdal, march = height_m >= points[:, 2:].T
        shares.append(np.mean([ours == gdal, march == gdal, ours == march], axis=1))
    return shares


def _loss_error_db(links: Links, target: Floats, frequency_mhz: float) -> float:
    """Return the margin that a run needs to hear a target, less the loss of its full profile."""
    site = links.sites[0]
    range_m = slant_ranges_m(links.sites, target)[0]
    low_db, high_db = 0.0, _MAX_LOSS_DB
    while high_db - low_db > 0.05:
        middle_db = (low_db + high_db) / 2
        budget = PowerBudget(range_m * 10 ** (middle_db / 20), frequency_mhz * 1e6)
        if links.heard(target[None], [budget]).all():
            high_db = middle_db
        else:
            low_db = middle_db

    plane = f"+proj=aeqd +lat_0={site[0]} +lon_0={site[1]} +datum=WGS84"
    shares = np.linspace(0, 1, _PROFILE_POINTS)
    east_m, north_m = np.array(warp.transform("EPSG:4326", plane, target[1:2], target[:1])) * shares
    lon, lat = np.array(warp.transform(plane, "EPSG:4326", east_m, north_m))
    ground_m = links.landscape.ground.heights_m(lat, lon)
    return high_db - twin.diffraction_loss(
        np.hypot(east_m, north_m) / 1000,
        ground_m,
        frequency_mhz=frequency_mhz,
        tx_height=site[2] - ground_m[0],
        rx_height=target[2] - ground_m[-1],
    )


def main() -> None:
    parser = argparse.ArgumentParser("python -m tools.terrain", description=__doc__)
    parser.add_argument("tiles", nargs="+", type=Path)
    parser.add_argument("--seed", type=int, default=_SEED)
    arguments = parser.parse_args()
    rng = np.random.default_rng(arguments.seed)
    sight_rows = []
    errors_db: dict[float, list[float]] = {frequency: [] for frequency in _FREQUENCIES_MHZ}
    for tile in arguments.tiles:
        landscape = _open(tile)
        shares = []
        for number in range(_SITES):
            links = Links(_draw_site(landscape, rng, is_on_top=number % 2 == 0)[None], landscape)
            points = _viewshed(tile, links.sites[0], rng)
            points = points[landscape.ground.covers(points[:, 0], points[:, 1])]
            shares.append(_agreement(links, points))
            points[:, 2] = np.exp(rng.uniform(*np.log([3, 1500]), len(points)))
            for target in landscape.above_sea(points[:_PATHS_PER_SITE, :3]):
                for frequency_mhz, errors in errors_db.items():
                    errors.append(_loss_error_db(links, target, frequency_mhz))
        for pair, means in zip(_PAIRS, np.mean(shares, axis=0).T, strict=True):
            sight_rows.append([tile.name, pair, *(f"{x:.1%}" for x in (*means, means.mean()))])

    headers = ["tile", "methods", *(f"{height_m:,} m" for height_m in _HEIGHTS_M), "all"]
    print_table("Agreement on line of sight, by height above the ground", headers, sight_rows)
    loss_rows = [
        [
            f"{frequency:,} MHz",
            *(f"{e:.1f} dB" for e in np.percentile(np.abs(errors), (50, 95, 99))),
        ]
        for frequency, errors in errors_db.items()
    ]
    headers = ["frequency", "median", "95th percentile", "99th percentile"]
    print_table("A run's diffraction loss against that of the full profile", headers, loss_rows)


if __name__ == "__main__":
    main()
