"""Measures the error of `twin.locate`, the TDOA solver, on real receptions of aircraft.

The receptions are from the LocaRDS data set, which docs/geometry-measured.md describes. The folder
must hold its sensors.csv, with the sensors' positions, and one or more of its set_*.csv, with a row
for each transmission. The position that the aircraft itself reported is taken as the ground truth.
The same receptions are then simulated with several settings of `timing_noise` and `timing_bias`.
"""

import argparse
import csv
import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pymap3d

import twin
from tools.markdown import print_table
from twin.geo.cramer_rao import SIGNAL_SPEED_M_PER_NS
from twin.geo.propagation import slant_ranges_m

# The standard deviations that the solver is told. They are assumed, and not fitted to the data.
TIMING_NOISE_NS = 50
HEIGHT_ERROR_M = 150

_MIN_SENSORS = 3  # Multilateration needs three when the height is known.
_SIMULATED_NS = ((50, 0), (30, 50), (30, 120))  # Timing noise and bias
_SEED = 1

SensorPositions = dict[int, list[float]]
"""For each sensor's serial number: latitude and longitude in degrees, and height in metres."""


class Reception(NamedTuple):
    """One transmission.

    Attributes:
        reported: The latitude, longitude and barometric height that the aircraft gave.
        arrivals_ns: When each sensor received it, by the sensor's serial number.
    """

    reported: list[float]
    arrivals_ns: dict[int, float]


class FixError(NamedTuple):
    """How well one transmission was located.

    Attributes:
        real_m: The horizontal distance from the position that the aircraft reported.
        predicted_m: The horizontal RMS error that the solver predicted.
        is_ambiguous: Whether the arrival times also fit a second position.
        is_consistent: Whether they fit the solution, at the assumed noise.
    """

    real_m: float
    predicted_m: float
    is_ambiguous: bool
    is_consistent: bool


def read_rows(path: Path) -> Iterator[dict[str, str]]:
    with path.open(newline="", encoding="utf-8-sig") as stream:
        yield from csv.DictReader(stream)


def read_sensors(path: Path) -> SensorPositions:
    return {
        int(row["serial"]): [float(row[key]) for key in ("latitude", "longitude", "height")]
        for row in read_rows(path)
    }


def read_receptions(path: Path) -> Iterator[Reception]:
    """Yield each transmission that has enough sensors, a reported position and a height."""
    for row in read_rows(path):
        measurements = json.loads(row["measurements"])
        has_report = row["latitude"] not in ("", "NaN") and row["baroAltitude"]
        if len(measurements) >= _MIN_SENSORS and has_report:
            position = [float(row[key]) for key in ("latitude", "longitude", "baroAltitude")]
            yield Reception(position, {serial: time_ns for serial, time_ns, *_ in measurements})


def simulate(
    receptions: list[Reception], sensors: SensorPositions, noise_ns: float, bias_ns: float
) -> Iterator[Reception]:
    """Yield the receptions with the times that a run of the twin would draw for them.

    The sensors and the aircraft are the real ones. The height that the solver is told is off by its
    assumed error.
    """
    rng = np.random.default_rng(_SEED)
    clock_errors_ns = dict(zip(sensors, rng.normal(0, bias_ns, len(sensors)), strict=True))
    for reported, arrivals_ns in receptions:
        true = np.add(reported, (0, 0, rng.normal(0, HEIGHT_ERROR_M)))
        ranges_m = slant_ranges_m(np.array([sensors[serial] for serial in arrivals_ns]), true)
        times_ns = ranges_m / SIGNAL_SPEED_M_PER_NS + rng.normal(0, noise_ns, len(ranges_m))
        times_ns += [clock_errors_ns[serial] for serial in arrivals_ns]
        yield Reception(reported, dict(zip(arrivals_ns, times_ns.tolist(), strict=True)))


def locate_all(receptions: Iterable[Reception], sensors: SensorPositions) -> Iterator[FixError]:
    for (lat, lon, height_m), arrivals_ns in receptions:
        found = twin.locate(
            [sensors[serial] for serial in arrivals_ns],
            list(arrivals_ns.values()),
            timing_noise_ns=TIMING_NOISE_NS,
            height=height_m,
            height_error=HEIGHT_ERROR_M,
        )
        truth = lat, lon, found.height
        east_m, north_m, _ = pymap3d.geodetic2enu(found.lat, found.lon, found.height, *truth)
        real_m = float(np.hypot(east_m, north_m))
        yield FixError(real_m, found.error_m, found.ambiguous, found.consistent)


def table_row(name: str, errors: list[FixError]) -> list[object]:
    real_m = np.array([error.real_m for error in errors])
    predicted_m = np.array([error.predicted_m for error in errors])
    ratios = real_m / predicted_m
    return [
        name,
        len(errors),
        f"{np.percentile(real_m, 50):.0f} m",
        f"{np.percentile(real_m, 90):.0f} m",
        f"{np.median(predicted_m):.0f} m",
        f"{np.median(ratios):.2f}",
        f"{np.mean(ratios > 2):.1%}",
        sum(error.is_ambiguous for error in errors),
        f"{np.mean([not error.is_consistent for error in errors]):.1%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser("python -m tools.locards", description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    paths = sorted(folder.glob("set_*.csv"))
    if not paths or not (folder / "sensors.csv").is_file():
        sys.exit(f"error: {folder} lacks sensors.csv or set_*.csv. Name a folder that has both.")

    sensors = read_sensors(folder / "sensors.csv")
    sets = {path.stem: list(read_receptions(path)) for path in paths}
    errors_by_set = {name: list(locate_all(each, sensors)) for name, each in sets.items()}
    errors_by_set["all"] = [error for errors in errors_by_set.values() for error in errors]
    headers = [
        "set",
        "fixes",
        "median",
        "90th percentile",
        "predicted",
        "real over predicted",
        "over twice that",
        "ambiguous",
        "inconsistent",
    ]
    print_table(
        f"Horizontal error, with {TIMING_NOISE_NS} ns "
        f"and the barometric height with an SD of {HEIGHT_ERROR_M} m",
        headers,
        [table_row(name, errors) for name, errors in errors_by_set.items() if errors],
    )

    receptions = [reception for each in sets.values() for reception in each]
    rows = []
    for noise_ns, bias_ns in _SIMULATED_NS:
        errors = list(locate_all(simulate(receptions, sensors, noise_ns, bias_ns), sensors))
        rows.append(table_row(f"{noise_ns} ns, {bias_ns} ns", errors))
    print_table("The same receptions, simulated", ["noise, bias", *headers[1:]], rows)


if __name__ == "__main__":
    main()
