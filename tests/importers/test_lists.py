"""Tests the import of emitter lists from CSV and xlsx, in the forms in which people save them."""

import pytest

import twin
from tests.support.files import bands, lives, workbook
from tests.support.worlds import mhz

CLEAN = "name,frequency_mhz,bandwidth_khz,goal\nCafé,9410.5,2000,0.25\n007,435.31,25,0.5\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


ROWS = [
    ["Radars"],
    [],
    ["Name", "Freq [MHz]", "BW (kHz)", "Goal"],
    ["Café", 9410.5, 2000, 0.25],
    ["007", 435.31, 25, "50%"],
]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("9410.5", "９４１０．５"),
        CLEAN + "Total,9845.81,2025,0.75\n",
        SEMICOLONS,
        SEMICOLONS.replace("9410,5", "9.410,5"),
        "sep=;\n" + SEMICOLONS,
        "Frequency list, north, 2026\n\n" + SEMICOLONS,
        "Frequency list,,,\n,,,\n" + CLEAN.replace("\n007", "\n,,,\n\n007"),
        CLEAN.replace("name,frequency_mhz", "NAME,Centre Frequency (MHZ)"),
        CLEAN.replace("9410.5", '"9,410.5"').replace("435.31", "0.43531 GHz"),
        "Name,low GHz,high GHz,goal %\nCafé,9.4095,9.4115,25\n007,0.4352975,0.4353225,50\n",
        "name,freq,frequency unit,bw_khz,goal,2026\n"
        "Café,9.4105,GHz,2000,0.25\n007,435.31,MHz,25,0.5\n",
        pytest.param(workbook(list=[*ROWS[:4], ["007", "435,31", 25, 0.5]]), id="xlsx with text"),
        pytest.param(workbook(list=ROWS, notes=[["see above"]]), id="xlsx"),
    ],
)
def test_every_encoding_delimiter_and_layout_gives_the_same_tracks(imported, content):
    scenario, _ = imported(content)
    assert [(track.id, track.goal) for track in scenario.tracks] == [("Café", 0.25), ("007", 0.5)]
    assert bands(scenario) == list(mhz(9409.5, 9411.5, 435.2975, 435.3225))


def test_cells_hold_lists_bands_stars_and_placeholders_and_nothing_is_dropped_silently(imported):
    cells = ["401*/436", "29.4- 29.5", "145.9-145.8", "10.45GHz", "-1", "0", "", "9k6 GMSK"]
    content = "name,frequency\n" + "".join(f"x,{cell}\n" for cell in cells)
    scenario, account = imported(content, "--unit", "MHz", "--bandwidth", "2")
    assert bands(scenario) == list(mhz(400, 402, 435, 437, 29.4, 29.5, 145.8, 145.9, 10449, 10451))
    assert [track.id for track in scenario.tracks] == ["x", "x (2)", "x (3)", "x (4)"]
    assert "Skipped 4 × row without a usable frequency: line 6, line 7, line 8, line 9" in account


def test_a_list_without_a_header_keeps_its_first_row(imported):
    scenario, account = imported(
        "a,100\nb,200\n", "--column", 2, "--name-column", 1, "--unit", "MHz"
    )
    assert [track.id for track in scenario.tracks] == ["a", "b"]
    assert "no header" in account


def test_rows_of_one_target_form_one_track_and_keep_their_times(imported):
    content = """target,freq_mhz,start,end
ship,100,2026-02-15 12:00:10,2026-02-15 12:01:00
ship,200,2026-02-15 12:00:30,2026-02-15 12:02:00
jet,300,15.02.2026 12:00:00,2026/02/15 12:00:20
"""
    scenario, _ = imported(content)
    ship, jet = scenario.tracks
    assert (ship.appear, ship.vanish, jet.appear, scenario.plans) == (10e6, 120e6, 0, 60)
    assert [(e.appear, e.vanish) for e in ship.emitters] == [(0, 60e6), (30e6, None)]


def test_flags_filter_rows_set_goals_and_supply_the_system(imported, write):
    content = "kind,f_mhz\nA,100\nb,200\nC,300\n"
    base = write("system: {receivers_per_node: 5}")
    scenario, account = imported(
        content, "--where", "KIND=a,B", "--utilization", "0.2", "--base", base
    )
    assert [track.goal for track in scenario.tracks] == [0.5, 0.5]
    assert scenario.system.receivers_per_node == 5
    assert "1 filtered out" in account


@pytest.mark.parametrize(
    ("content", "expected", "flags"),
    [
        (
            "uplink_mhz,downlink_mhz\n1,2\n",
            ["'uplink_mhz', 'downlink_mhz'", "--column"],
            ["--column", "2"],
        ),
        ("name,freq\nx,5.6\n", ["input:2", "MHz or GHz", "--unit"], ["--unit", "ghz"]),
        ("name,f_mhz,bw\nx,500,20\n", ["input:2: bw", "--bandwidth-unit"], ["--unit", "khz"]),
        (
            "a,b_mhz,c_mhz\nx,1,2\n",
            ["'b_mhz', 'c_mhz'"],
            ["--low-column", "b_mhz", "--high-column", "c_mhz"],
        ),
        ('f_mhz,name\n"9,410",x\n', ["input:2", "'9,410'", "--decimal"], ["--decimal", "point"]),
        pytest.param(workbook(a=ROWS, b=ROWS), ["a, b", "--sheet"], ["--sheet", "B"], id="sheets"),
    ],
)
def test_an_ambiguity_names_the_candidates_and_the_flag_that_settles_it(
    imported, refused, content, expected, flags
):
    message = refused(content)
    assert all(part in message for part in expected), message
    assert imported(content, *flags)[0].tracks


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "is empty"),
        ("just some words\n", "cannot tell where the frequencies are"),
        ("name,f_mhz\n", "yields no emitter"),
        ("f_mhz,goal\n5,37\n", "input:2: goal: '37' is outside 0..1"),
        ('name,f_mhz\n"a,1\nb,2\nc",3\n', "input:2: not a table"),
        (b"PK\x03\x04junk", "cannot be read as a workbook"),
        (b"\x1f\x8b\x08junk", "gzip data is damaged"),
    ],
)
def test_a_bad_list_is_refused_with_its_line_and_cause(refused, content, expected):
    assert expected in refused(content)


def test_the_output_is_not_overwritten_unasked(refused, write):
    existing = write("mine", "out.yaml")
    assert "--force" in refused(CLEAN, "-o", existing)
    assert "is an input" in refused(CLEAN, "-o", "input", "--force")
    assert existing.read_text() == "mine"


@pytest.mark.parametrize("scheduler", ["resourcetune", "shortfall"])
def test_low_frequencies_import_and_run(cli, write, scheduler):
    cli("import", write("name,frequency_khz\nbeacon,373\nVLF,11\n", "ndb.csv"), "-o", "ndb.yaml")
    ran = cli("run", "ndb.yaml", "--scheduler", scheduler, "--plans", 2, "--deadline", 60)
    assert "Every goal was met" in ran.out


@pytest.mark.parametrize(
    ("header", "targets", "track_count"),
    [
        ("Station,Target", "NAm,Caribbean,NAm,NAm", 4),
        ("Name,Target", "Eu,SEAs,Eu,North Africa", 4),
        ("Name,Target", "ship,jet,ship,ship", 2),
        ("Station,Target ID", "ship,jet,ship,ship", 2),
        ("Name,Platform", "-,ship,-,ship", 3),
    ],
)
def test_an_area_served_or_a_placeholder_joins_no_rows(imported, header, targets, track_count):
    rows = "".join(f"{6000 + n},s{n},{target}\n" for n, target in enumerate(targets.split(",")))
    content = f"kHz,{header}\n{rows}"
    assert len(imported(content)[0].tracks) == track_count


def test_a_flag_makes_tracks_of_what_looks_like_areas(imported):
    content = "kHz,Station,Target\n6000,a,Eu\n6100,b,Eu\n"
    assert "'Target' is the area served" in imported(content)[1]
    assert len(imported(content, "--track-column", "Target")[0].tracks) == 1


@pytest.mark.parametrize("content", ["f_mhz,bw\n145,12.5\n", "freq,bw\n145 MHz,12.5\n"])
def test_a_bandwidth_that_borrows_the_unit_flag_is_reported_and_checked(imported, refused, content):
    assert "--bandwidth-unit" in refused(content, "--unit", "MHz")
    scenario, account = imported(content, "--unit", "kHz")
    assert bands(scenario)[0].width == 12_500
    assert "'bw' has the unit that --unit gives" in account


@pytest.mark.parametrize("header", ["Freq (K Hz)", "freq_k_hz"])
def test_a_unit_that_is_written_apart_keeps_its_prefix(imported, header):
    assert bands(imported(f"{header}\n6000\n", "--bandwidth", 2)[0]) == [*mhz(5, 7)]


@pytest.mark.parametrize(("number", "mark"), [("6,000", "point"), ("6.000", "comma")])
def test_thousands_taken_for_decimals_are_met_with_the_decimal_flag(
    imported, refused, number, mark
):
    content = f"kHz;Days\n{number};1\n"
    assert f"--decimal {mark}" in refused(content)
    assert bands(imported(content, "--decimal", mark, "--bandwidth", 2)[0]) == [*mhz(5, 7)]


def test_numbers_separated_by_a_comma_and_a_space_are_not_split_at_the_space(write):
    rows = "".join(f"{n}, {100 + n}, 12.5\n" for n in range(9))
    scenario = twin.import_file(write("id, frequency_mhz, bandwidth_khz\n" + rows, "list.csv"))
    assert [track.emitters[0].band.width for track in scenario.tracks] == [12_500] * 9


def test_a_blank_track_is_said_to_join_no_rows(imported):
    scenario, account = imported("Platform,MHz\nFrigate,9400\n,3050\n")
    assert len(scenario.tracks) == 2
    assert "nothing in 'Platform' is a track of its own" in " ".join(account.split())
    scenario, account = imported("Platform,MHz\nFrigate,9400\nFrigate,3050\n")
    assert (len(scenario.tracks), "of its own" in account) == (1, False)


@pytest.mark.parametrize(("form", "unit_s"), [("hh:mm", 60), ("mm:ss", 1)])
def test_the_header_of_a_time_may_give_its_form(imported, form, unit_s):
    scenario, _ = imported(f"MHz,Start ({form}),End ({form})\n433,00:00,00:15\n868,00:20,01:10\n")
    assert lives(scenario) == [(0, 15 * unit_s), (20 * unit_s, 70 * unit_s)]
