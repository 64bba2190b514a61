"""Large files, in and out."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from tools.benchmarks import measure
from tools.markdown import print_table


def _record(path: Path, megabytes: int, bins_in_row: int) -> None:
    """Sweeps of 2,000 bins with 40 emitters, each of which comes and goes."""
    random, sweeps = np.random.default_rng(1), []
    for _ in range(16):
        levels = random.normal(-70, 1, 2000)
        levels[25::50] += 30 * (random.random(40) < 0.5)
        rows = []
        for first in range(0, 2000, bins_in_row):
            low, high = (10**8 + 10**5 * edge for edge in (first, first + bins_in_row))
            values = ", ".join(f"{level:.2f}" for level in levels[first : first + bins_in_row])
            rows.append(f"@, {low}, {high}, 100000.00, 8, {values}\n")
        sweeps.append("".join(rows))
    with path.open("w") as stream:
        moment = datetime(2026, 1, 1)
        while stream.tell() < megabytes * 1e6:
            sweep = sweeps[random.integers(16)]
            for _ in range(5):
                moment += timedelta(seconds=1)
                stream.write(sweep.replace("@", moment.strftime("%Y-%m-%d, %H:%M:%S")))


def sweeps(scratch: Path) -> None:
    rows = []
    for bins_in_row in (200, 1):
        for megabytes in (20, 200):
            _record(scratch / "sweeps.csv", megabytes, bins_in_row)
            measured = measure.twin("import", scratch / "sweeps.csv")
            figures = f"{measured.seconds:.1f} s", f"{measured.megabytes:.0f} MB"
            rows.append([f"{megabytes} MB", bins_in_row, *figures])
    print_table("Importing sweeps", ["file", "bins in a row", "time", "memory"], rows)


def pulses(scratch: Path) -> None:
    rows, random = [], np.random.default_rng(1)
    for millions in (0.5, 5):
        with (scratch / "pulses.csv").open("w") as stream:
            stream.write("TOA (us),RF (MHz),PW (us),Emitter\n")
            for first in range(0, round(millions * 1e6), 10_000):
                # Each of 40 radars flashes in turn, for 50 pulses.
                radars = np.arange(first, first + 10_000) // 50 % 40
                carriers = 9000 + 10 * radars + random.normal(0, 0.3, len(radars))
                for number, (radar, carrier) in enumerate(
                    zip(radars, carriers, strict=True), first
                ):
                    stream.write(f"{number * 1000},{carrier:.2f},1.0,{radar}\n")
        measured = measure.twin("import", scratch / "pulses.csv")
        rows.append(
            [f"{millions:g} million", f"{measured.seconds:.1f} s", f"{measured.megabytes:.0f} MB"]
        )
    print_table("Importing a pulse table", ["pulses", "time", "memory"], rows)


def report(scratch: Path) -> None:
    rows = []
    for name, world in (
        ("crowded_band.yaml", ["scenarios/crowded_band.yaml"]),
        ("500 tracks", ["scenarios/paper.yaml", "--set=generate.tracks=500"]),
    ):
        folder = scratch / name
        measure.twin("run", *world, "--scheduler=shortfall", "--plans=1000", "--out", folder)
        seconds = measure.twin("report", folder).seconds
        size = (folder / "report.html").stat().st_size / 1e6
        rows.append([name, f"{seconds:.1f} s", f"{size:.1f} MB"])
    print_table("The report of 1,000 plans", ["run", "time", "size"], rows)
