"""`twin.locate` on real receptions: a folder with sensors.csv and set_*.csv from LocaRDS."""

import argparse
import csv
import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pymap3d

import twin
from tools.markdown import print_table

TIMING_NOISE_NS = 50
HEIGHT_ERROR = 150


def rows(path: Path) -> Iterator[dict[str, str]]:
    with path.open(newline="", encoding="utf-8-sig") as stream:
        yield from csv.DictReader(stream)


def errors(path: Path, sensors: dict[int, list[float]]) -> Iterator[tuple[float, float, bool]]:
    """For each reception: the error against the aircraft's own report, and what was predicted."""
    for row in rows(path):
        measured = json.loads(row["measurements"])
        if len(measured) >= 3 and row["latitude"] not in ("", "NaN") and row["baroAltitude"]:
            found = twin.locate(
                [sensors[sensor] for sensor, *_ in measured],
                [nanoseconds for _, nanoseconds, *_ in measured],
                timing_noise_ns=TIMING_NOISE_NS,
                height=float(row["baroAltitude"]),
                height_error=HEIGHT_ERROR,
            )
            truth = float(row["latitude"]), float(row["longitude"]), found.height
            east, north, _ = pymap3d.geodetic2enu(found.lat, found.lon, found.height, *truth)
            yield float(np.hypot(east, north)), found.error_m, found.ambiguous


def figures(name: str, found: list[tuple[float, float, bool]]) -> list[object]:
    real, predicted, ambiguous = np.array(found).T
    metres = (f"{value:.0f} m" for value in (*np.percentile(real, [50, 90]), np.median(predicted)))
    ratio = real / predicted
    beyond = f"{np.median(ratio):.2f}", f"{np.mean(ratio > 2):.1%}"
    return [name, len(real), *metres, *beyond, int(ambiguous.sum())]


def main() -> None:
    parser = argparse.ArgumentParser("python -m tools.locards", description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    paths = sorted(folder.glob("set_*.csv"))
    if not paths or not (folder / "sensors.csv").is_file():
        sys.exit(f"error: {folder} lacks sensors.csv or set_*.csv. Name a folder that has both.")
    sensors = {
        int(row["serial"]): [float(row[key]) for key in ("latitude", "longitude", "height")]
        for row in rows(folder / "sensors.csv")
    }
    sets = {path.stem: list(errors(path, sensors)) for path in paths}
    sets["all"] = [each for own in sets.values() for each in own]
    headers = ["set", "fixes", "median", "90th percentile", "predicted", "real over predicted"]
    print_table(
        f"Horizontal error, with {TIMING_NOISE_NS} ns and the barometric height ± {HEIGHT_ERROR} m",
        [*headers, "over twice that", "ambiguous"],
        [figures(name, own) for name, own in sets.items() if own],
    )


if __name__ == "__main__":
    main()
