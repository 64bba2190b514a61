import gzip
import json

import numpy as np
import pytest

from tests.support.worlds import mhz
from twin.importers.spectra import sweep


def levels():
    """Six sweeps of 100-200 MHz in 0.5 MHz bins, on a floor that slopes and drifts."""
    grid = np.random.default_rng(1).normal(0, 0.8, (6, 200))
    grid += np.linspace(-75, -60, 200) + np.arange(6)[:, None] * 3
    grid[:, 20:24] += 14  # 110-112 MHz always, and yet weaker than the noise at 200 MHz
    grid[[1, 2, 5], 120:140] += 25  # 160-170 MHz now and then
    return grid


def recording(tool, grid=None):
    lines = []
    for number, row in enumerate(levels() if grid is None else grid):
        for turn, part in enumerate([0, 2, 1, 3] if tool == "hackrf" else range(4)):
            values = [f"{value:.2f}" for value in row[part * 50 : part * 50 + 50]]
            low = 100_000_000 + part * 25_000_000
            time, edges = f"12:00:{number * 10:02}", [low, low + 25_000_000]
            if tool == "rtl":
                values.append(values[-1])
            else:
                time += f".{turn * 100_000:06}"
            if tool == "soapy":
                edges = map(float, edges)
            lines.append(", ".join(map(str, ["2026-02-15", time, *edges, "500000.00", 8, *values])))
    return "\n".join(lines) + "\n"


RTL = recording("rtl")
HOLES = levels()
HOLES[3, :50], HOLES[0, 70], HOLES[4, 90] = np.nan, -np.inf, np.nan


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(RTL, id="rtl_power"),
        pytest.param(recording("hackrf"), id="hackrf_sweep"),
        pytest.param(recording("soapy"), id="soapy_power"),
        pytest.param(gzip.compress(RTL.encode()), id="gzip"),
        pytest.param(RTL.replace("\n", "\r\n").encode("utf-16"), id="utf-16"),
        pytest.param(RTL.replace(", ", ";").replace(".", ","), id="semicolons"),
        pytest.param(
            "".join(f'"{line}"\n'.replace(",", '","') for line in RTL.splitlines()), id="quotes"
        ),
        pytest.param(recording("rtl", HOLES), id="nan"),
        pytest.param(recording("rtl", HOLES).replace("nan", "-1.#J"), id="windows"),
        pytest.param(RTL[: RTL.rindex("-", 0, -200) + 2], id="cut in a number"),
        pytest.param(RTL[: RTL.rindex("2026") + 14], id="cut in a time"),
    ],
)
def test_emitters_are_found_above_the_local_floor(imported, content):
    scenario, _ = imported(content)
    assert [(e.band, e.on_air) for track in scenario.tracks for e in track.emitters] == [
        (*mhz(110, 112), None),
        (*mhz(160, 170), ((10e6, 30e6), (50e6, 60e6))),
    ]
    assert ([survey.band for survey in scenario.surveys], scenario.plans) == ([*mhz(100, 200)], 30)


def test_batching_changes_nothing(imported, monkeypatch):
    whole, _ = imported(RTL)
    monkeypatch.setattr(sweep, "_BATCH_SWEEPS", 2)
    assert imported(RTL)[0].tracks == whole.tracks


@pytest.mark.parametrize("noise", ["averaged", "one sample"])
def test_noise_alone_gives_only_the_survey(imported, noise):
    random = np.random.default_rng(2)
    raw = 10 * np.log10(random.exponential(size=(6, 200)))
    scenario, _ = imported(
        recording("rtl", raw if noise == "one sample" else random.normal(-70, 1.5, (6, 200)))
    )
    assert (len(scenario.tracks), len(scenario.surveys)) == (0, 1)


def test_the_threshold_can_be_set(imported):
    assert len(imported(RTL, "--threshold", "20 dB")[0].tracks) == 1


def sigmf(annotations, captures=({"sample_start": 0, "frequency": 1e9},), **general):
    def core(section):
        return {f"core:{key}": value for key, value in section.items()}

    parts = {"captures": [*map(core, captures)], "annotations": [*map(core, annotations)]}
    return json.dumps({"global": core(general), **parts})


def edges(low, high):
    return {"freq_lower_edge": low, "freq_upper_edge": high}


def test_annotations_become_emitters_with_their_spans(imported):
    burst = edges(1000.1e6, 1000.2e6) | {"label": "up"}
    annotations = [
        {"sample_start": 3_001_000, "sample_count": 1, **burst},
        {"sample_start": 1000, "sample_count": 500_000, **burst},
        {"sample_start": 2000, "sample_count": 10, **burst},
        {"sample_start": 1_001_000},
        {"sample_start": 1000, "sample_count": 5, "freq_lower_edge": 1e9},
    ]
    captures = [{"sample_start": start, "frequency": 1e9} for start in (1000, 2_001_000)]
    scenario, account = imported(sigmf(annotations, captures, sample_rate=1e6, offset=1000))
    assert [(t.id, t.emitters[0].band, t.emitters[0].on_air) for t in scenario.tracks] == [
        ("1 GHz", *mhz(999.5, 1000.5), ((1e6, 2e6),)),
        ("up", *mhz(1000.1, 1000.2), ((0, 500_000), (3_000_000, 3_000_001))),
    ]
    assert "Skipped 1 × annotation without a usable band: annotations[4]" in account


def test_baseband_needs_a_centre_and_no_rate_means_no_times(imported, refused):
    content = sigmf([{"sample_start": 5, **edges(-1e6, 1e6)}], [{"sample_start": 0}])
    assert "--center" in refused(content)
    scenario, account = imported(content, "--center", "2 GHz")
    (emitter,) = scenario.tracks[0].emitters
    assert (emitter.band, emitter.on_air) == (*mhz(1999, 2001), None)
    assert "--sample-rate" in account


def test_bad_metadata_is_refused_with_its_place(refused):
    assert "annotations[0].core:sample_start" in refused(sigmf([{"sample_start": "soon"}]))
    assert "input:2: not JSON" in refused('{"global":\n')
