"""Spectra that come as a frequency and a level on each line."""

import numpy as np
import pytest

from tests.support.files import bands, centres_and_widths, on_air
from tests.support.worlds import mhz

HERTZ = 433e6 + 20e3 * np.arange(101)
NOISE = np.random.default_rng(1).normal(-100, 0.6, 101)
LEVELS = NOISE + 40 * (abs(HERTZ - 433.92e6) < 30e3)


def points(form, levels=LEVELS, hertz=HERTZ):
    """Return a line for each point, in a format that may use any of the fields below."""
    return "".join(
        form.format(hz=f, mhz=f / 1e6, db=level, dbuv=level + 107, watts=10 ** (level / 10), n=n)
        + "\n"
        for n, (f, level) in enumerate(zip(hertz, levels, strict=True))
    )


BARE_POINTS = points("{hz:.0f},{db:.1f}")


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("Frequency (Hz),Amplitude (dBm)\n" + BARE_POINTS, ""),
        ("Frequency (Hz),Trace1\n" + BARE_POINTS, ""),
        ("Freq,Level\nMHz,dBµV\n" + points("{mhz:.2f},{dbuv:.1f}"), ""),
        ("n,f_mhz,Max hold (dBm),Average (dBm)\n" + points("{n},{mhz:.2f},{db:.1f},{db:.0f}"), ""),
        ("freq_hz,power\n" + points("{hz:.0f},{watts:.4e}"), ""),
        ("Frequency (Hz),dBm\n" + points("{hz:.0f},{db:.1f}", LEVELS[::-1], HERTZ[::-1]), ""),
        (BARE_POINTS, "--unit Hz"),
        (points("{hz:.6e} {db:.2f}"), "--unit Hz"),
        ("# Frequency [MHz]  Level [dBm]\n" + points("{mhz:.2f}   {db:.2f}"), ""),
        (
            "Type;FSV;\nCenter Freq;434000000;Hz\nSpan;2000000;Hz\nx-Unit;Hz;\n"
            "y-Unit;dBm;\nValues;101;\n" + points("{hz:.0f};{db:.1f};").replace(".", ","),
            "",
        ),
        (
            "Trace\n"
            + "Option,On\n" * 70
            + "Start Frequency,433000000,Hz\nRBW,10,kHz\nDATA\n"
            + BARE_POINTS,
            "",
        ),
        (
            "! FILETYPE CSV\n! DATA Freq,SA Max Hold\n! FREQ UNIT Hz\nBEGIN\n"
            + BARE_POINTS
            + "END\n",
            "",
        ),
        ("f_hz,level\n" + BARE_POINTS.replace(f"{LEVELS[46]:.1f}\n", "nan\n", 1), ""),
        ("f_hz,dBm\n" + BARE_POINTS.replace("-", "−").replace("4", "４"), ""),
        ("f_hz,dBm\n" + BARE_POINTS.replace(f"{LEVELS[0]:.1f}", "", 1), ""),
        ("f,level\n" + points("{mhz:.2f} MHz,{db:.1f} dBm"), ""),
        ("f_hz,dBm\n" + points('"{hz:,.0f}",{db:.1f}'), ""),
        ("f_hz;dBm\n" + points("{hz:,.0f};{db:.1f}").translate(str.maketrans(".,", ",.")), ""),
    ],
    ids=range(18),
)
def test_a_trace_is_a_spectrum_and_not_a_list(imported, content, flags):
    scenario, account = imported(content, *flags.split())
    assert centres_and_widths(scenario) == [(433.92, 0.06)]
    assert [survey.band for survey in scenario.surveys] == [*mhz(432.99, 435.01)]
    assert "trace" in account


def test_the_unit_of_a_trace_is_not_guessed(refused):
    assert "input:1: 1: '433000000' could be Hz" in refused(BARE_POINTS)


def test_levels_that_cannot_be_read_do_not_make_it_a_list(refused):
    assert "input:2: dBm: '(7.2)' is no level" in refused(
        "f_hz,dBm\n" + points("{hz:.0f},({dbuv:.1f})")
    )


def test_a_signal_may_fill_most_of_the_span(imported):
    levels = NOISE + 30 * (abs(HERTZ - 434e6) < 650e3)
    scenario, _ = imported("f_hz,dBm\n" + points("{hz:.0f},{db:.1f}", levels))
    assert centres_and_widths(scenario) == [(434, 1.3)]


def test_a_logarithmic_axis_is_a_trace_too(imported):
    scenario, _ = imported(
        "f_hz,dBm\n" + points("{hz:.0f},{db:.1f}", hertz=np.geomspace(1e7, 1e9, 101))
    )
    ((low, high),) = bands(scenario)
    assert low < 1e7 * 100**0.45 < 1e7 * 100**0.47 < high
    assert len(scenario.surveys) == 1


def test_traces_with_times_are_sweeps(imported):
    content = "time,f_hz,dBm\n" + "".join(
        points(f"2026-03-01 10:00:0{second},{{hz:.0f}},{{db:.1f}}", levels)
        for second, levels in ((0, NOISE), (2, LEVELS), (4, NOISE))
    )
    assert on_air(imported(content)[0]) == [[(2, 4)]]


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        ("name,f_hz,power_dbm\n" + points("site {n},{hz:.0f},{db:.1f}"), ""),
        ("Channel,f_hz,power_dbm\n" + points("{n},{hz:.0f},{dbuv:.1f}"), ""),
        ("f_hz,power_dbm\n" + points("{hz:.0f},27"), ""),
        ("f_hz,EIRP (dBW)\n" + points("{hz:.0f},{dbuv:.1f}"), ""),
        ("f_hz,dBm\n" + points("{hz:.0f},{db:.1f}", hertz=HERTZ + 1e4 * NOISE + 1e6), ""),
        ("f_hz,dBm\n" + BARE_POINTS, "--kind list"),
        ("id,f_hz,lon\n5,1e8,\n" + points("1{n:03},1{n}e6,{db:.1f}").partition("\n")[2], ""),
        (
            "id,link,lon\n5,1e8,\n" + points("1{n:03},1{n}e6,{db:.1f}").partition("\n")[2],
            "--column link --unit Hz",
        ),
    ],
    ids=range(8),
)
def test_a_list_with_powers_stays_a_list(imported, content, flags):
    assert len(imported(content, *flags.split())[0].tracks) == 101


def rtl_power_fftw_log(*sweeps):
    """Return a log in which each sweep has two segments, a second apart."""
    return "".join(
        "# rtl-power-fftw output\n"
        f"# Acquisition start: 2026-03-01 10:00:0{2 * number + segment} UTC\n"
        "#\n# frequency [Hz] power spectral density [dB/Hz]\n"
        + points("{hz:.8e} {db:.2f}", levels[part], HERTZ[part])
        + "\n" * (1 + segment)
        for number, levels in enumerate(sweeps)
        for segment, part in enumerate((slice(46), slice(46, None)))
    )


def test_rtl_power_fftw_is_a_spectrum(imported):
    scenario, _ = imported(
        "Found Rafael Micro R820T tuner\n" + rtl_power_fftw_log(NOISE, LEVELS, LEVELS, NOISE)
    )
    assert (centres_and_widths(scenario), on_air(scenario)) == ([(433.92, 0.06)], [[(2, 6)]])


@pytest.mark.parametrize("header", ["Pwr_dBm", "PwrdBm", "Pwr", "Level_dBuV"])
def test_abbreviated_headers_of_levels_are_recognised(imported, header):
    _, account = imported(
        f"Freq_Hz,{header}\n" + points("{hz:.0f},{dbuv:.1f}", LEVELS[40:60], HERTZ[40:60])
    )
    assert f"the level from '{header}'" in account


def timed(stamps, header="Time"):
    """Return a trace with a sweep for each stamp. Only the second sweep shows the signal."""
    return f"{header},Freq (Hz),dBm\n" + "".join(
        points(stamp + ",{hz:.0f},{db:.1f}", LEVELS if n == 1 else NOISE)
        for n, stamp in enumerate(stamps)
    )


def test_a_spreadsheets_dates_are_read_with_the_flag_that_the_message_names(imported, refused):
    content = timed(f"{46085.375 + n / 8640:.8f}" for n in range(3))
    assert "--time-unit serial" in refused(content)
    assert on_air(imported(content, "--time-unit", "serial")[0]) == [[(10, 20)]]


def test_a_spreadsheets_date_beside_a_time_needs_no_flag(imported):
    content = timed((f"46085,{0.375 + n / 8640:.8f}" for n in range(3)), "Date,Time")
    assert on_air(imported(content)[0]) == [[(10, 20)]]


def test_sweeps_that_were_sorted_by_frequency_give_the_same_emitters(imported):
    def level(second, n):
        return -60 if n == 12 and second >= 20 else -100 + (n + second) % 3 / 10

    def line(second, n):
        return f"{430 + n / 10:.1f},2026-03-01 12:00:{second:02},{level(second, n)}\n"

    header, seconds, bins = "freq_mhz,time,dbm\n", range(0, 50, 10), range(30)
    by_time, _ = imported(header + "".join(line(s, n) for s in seconds for n in bins))
    by_frequency, _ = imported(header + "".join(line(s, n) for n in bins for s in seconds))
    matrix = [["freq_mhz", *(f"12:00:{s:02}" for s in seconds)]]
    matrix += [[f"{430 + n / 10:.1f}", *(str(level(s, n)) for s in seconds)] for n in bins]
    by_column, _ = imported("".join(f"x,{','.join(row[::-1])},\n" for row in matrix))
    assert by_frequency.tracks == by_column.tracks == by_time.tracks
    assert [track.id for track in by_time.tracks] == ["431.2 MHz"]
