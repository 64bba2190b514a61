"""Tests the position logs that receivers and loggers write: SBS-1, NMEA, IGC, GPX, KML, GeoJSON."""

import gzip
import io
import json
import zipfile
from contextlib import suppress
from datetime import UTC, datetime
from functools import reduce
from operator import xor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyais import encode_dict

from tests.importers.test_damage import EDITS
from tests.support.files import lives
from tests.support.geodesy import system
from twin.errors import InputError
from twin.importers import formats
from twin.importers.hints import Hints, TrafficHints
from twin.model.band import Band
from twin.model.sites_and_motion import Site
from twin.report.geojson import line_feature

START = 1_772_409_590  # 2026-03-01 23:59:50 UTC, so that every log crosses midnight
FLIGHT = [(0, 50.3, -15.0), (10, 50.32, -15.0), (20, 50.32, -15.03)]  # Seconds, lat and lon
PATH = [(time * 10**6, lat, lon, 3048) for time, lat, lon in FLIGHT]
LINE = [[lon, lat, 3048] for _, lat, lon in FLIGHT]


@pytest.fixture
def flags(write):
    base = write(json.dumps({"system": system()}), "base.yaml").name
    return "--band", "9300,9500", "--base", base


def utc(t, form="%Y-%m-%dT%H:%M:%SZ"):
    return datetime.fromtimestamp(START + t, UTC).strftime(form)


TIMES = [utc(t) for t, _, _ in FLIGHT]


def each(write_point, separator="\n"):
    return separator.join(write_point(*point) for point in FLIGHT) + separator


def sbs(t, lat="", lon="", altitude=10000, kind="MSG,3", callsign="", ground=0, address="4068E1"):
    time = utc(t, "%Y/%m/%d,%H:%M:%S.000")
    rest = f"{callsign},{altitude},,,{lat},{lon},,,0,,0,{ground}"
    return f"{kind},1,1,{address},1,{time},{time},{rest}"


def sentence(body, start="$"):
    return f"{start}{body}*{reduce(xor, body.encode()):02X}"


def nmea_position(lat, lon):
    return f"{int(lat)}{lat % 1 * 60:07.4f},N,{int(-lon):03}{-lon % 1 * 60:07.4f},W"


def gga(t, lat, lon, talker="GP", quality=1):
    time = utc(t, "%H%M%S.00")
    return sentence(f"{talker}GGA,{time},{nmea_position(lat, lon)},{quality},8,1,3048,M,45,M,,")


def rmc(t, lat, lon, status="A"):
    time, date = utc(t, "%H%M%S"), utc(t, "%d%m%y")
    return sentence(f"GNRMC,{time},{status},{nmea_position(lat, lon)},9.7,300,{date},,,A")


def ais(mmsi, lat, kind=1, **fields):
    report = {"type": kind, "mmsi": mmsi, "lat": lat, "lon": 15.0, **fields}
    return "\n".join(encode_dict(report, sentence_type="VDM"))


def fix(t, lat, lon, validity="A", pressure=2900, gnss=3048):
    position = f"{int(lat)}{lat % 1 * 6e4:05.0f}N{int(-lon):03}{-lon % 1 * 6e4:05.0f}W"
    return f"B{utc(t, '%H%M%S')}{position}{validity}{pressure:05}{gnss:05}"


def gpx(extra="", name="A"):
    points = each(
        lambda t, lat, lon: (
            f'<trkpt lat="{lat}" lon="{lon}"><ele>3048</ele><time>{utc(t)}</time>{extra}</trkpt>'
        )
    )
    return f"<gpx><trk><name>{name}</name><trkseg>{points}</trkseg></trk></gpx>"


def kml(body):
    spaces = 'xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2"'
    return f"<kml {spaces}><Document>{body}</Document></kml>"


def named(tag, name, body):
    return f"<{tag}><name>{name}</name>{body}</{tag}>"


def track(points=FLIGHT, mode="absolute", height=3048):
    times = "".join(f"<when>{utc(t)}</when>" for t, _, _ in points)
    positions = "".join(f"<gx:coord>{lon} {lat} {height}</gx:coord>" for _, lat, lon in points)
    return f"<gx:Track><altitudeMode>{mode}</altitudeMode>{times}{positions}</gx:Track>"


def placemark(t, lat, lon, name=None, extra=""):
    point = f"<Point><coordinates>\n {lon}, {lat},3048 </coordinates></Point>"
    stamp = f"<TimeStamp><when>{utc(t)}</when></TimeStamp>"
    return named("Placemark", f"report {t}" if name is None else name, stamp + point + extra)


def kmz(content, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        archive.writestr("files/icon.png", "x")
        archive.writestr("flight.kml", content)
    return stream.getvalue()


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


POINTS = [feature("Point", p, time=time, name="A") for p, time in zip(LINE, TIMES, strict=True)]
KML_TRACK = kml(named("Placemark", "A", track()))
PLAN = named("Placemark", "Plan", "<LineString><coordinates>1,2 3,4</coordinates></LineString>")
FORMS = {
    "SBS": each(sbs),
    "SBS with GNSS altitudes": each(lambda *p: sbs(*p, "10000H"), "\r\n"),
    "SBS from mlat-client": each(lambda *p: sbs(*p, kind="MLAT,3")),
    "SBS with the altitude apart": each(lambda *p: f"{sbs(p[0], kind='MSG,5')}\n{sbs(*p, '')}"),
    "SBS after a prefix": "Connected to localhost.\n" + each(lambda *p: f"{p[0]},{sbs(*p)}"),
    "SBS from a spreadsheet": each(sbs).replace(",", ";").replace(".", ","),
    "SBS in quotes": each(lambda *p: '"' + sbs(*p).replace(",", '","') + '"'),
    "SBS with each line in quotes": each(lambda *p: f'"{sbs(*p)}"'),
    "SBS with only the time of logging": each(
        lambda *p: sbs(*p).replace(utc(p[0], "%Y/%m/%d,%T.000"), ",", 1)
    ),
    "SBS in gzip": gzip.compress(each(sbs).encode()),
    "NMEA": each(lambda *p: f"{gga(*p)}\r\n{sentence('GPGSV,1,1,00')}\r\n{rmc(*p)}"),
    "NMEA with RMC first": each(lambda *p: f"{rmc(*p)}\n{gga(*p)}"),
    "NMEA with GGA only": each(lambda *p: gga(*p, talker="BD")),
    "NMEA with a late date": each(gga) + rmc(*FLIGHT[-1]),
    "NMEA with ZDA": each(
        lambda *p: f"{sentence(utc(p[0], 'GPZDA,%H%M%S,%d,%m,%Y,00,00'))}\n{gga(*p)}"
    ),
    "NMEA with GNS": each(
        lambda t, *p: sentence(f"GNGNS,{utc(t, '%H%M%S')},{nmea_position(*p)},AN,9,1,3048,45,,")
    ),
    "NMEA without checksums": each(lambda *p: gga(*p)[:-3]),
    "NMEA from Android": each(lambda *p: f"NMEA,{gga(*p)},{START + p[0]}123"),
    "NMEA after local times": each(lambda *p: f"[{utc(p[0] + 7200, '%F %T')}] {gga(*p)}"),
    "NMEA in quotes": "time,text\n" + each(lambda *p: f'{utc(p[0])},"{gga(*p)[:-3]}"'),
    "NMEA from gpsd": '{"class":"VERSION"}\n' + each(gga),
    "NMEA among binary messages": each(lambda *p: "b\1\2\3\4\5\6" * 9 + gga(*p)),
    "IGC": "AXXX001\nHFDTE010326\nI013638FXA\n" + each(lambda *p: fix(*p) + "012") + "GABC\n",
    "IGC with the newer date": "AXXX\r\nHFDTEDATE:010326,01\r\n" + each(fix, "\r\n"),
    "IGC with a bad date": "AXXX\nHFDTE999999\nHFXYZ\nH\n" + each(fix),
    "IGC without GNSS altitudes": each(lambda *p: fix(*p, pressure=3048, gnss=0)),
    "GPX with odd values": gpx("<fix>3D</fix><sat>n/a</sat><hdop/>"),
    "GPX with white space": gpx().replace("<time>", "<time>\n  ").replace("Z<", "Z\n<"),
    "GPX with a prefix": gpx()
    .replace("<", "<g:")
    .replace("<g:/", "</g:")
    .replace("<g:gpx", '<g:gpx xmlns:g="http://www.topografix.com/GPX/1/1"'),
    "KML track": KML_TRACK,
    "KML track that is drawn on the ground": kml(named("Placemark", "A", track(mode=""))),
    "KML multi-track": kml(
        named(
            "Placemark",
            "A",
            f"<gx:MultiTrack>{track(FLIGHT[:2])}{track(FLIGHT[2:])}</gx:MultiTrack>",
        )
    ),
    "KML placemarks with one name": kml(each(lambda *p: placemark(*p, "A"))),
    "KML placemarks without names": kml(each(lambda *p: placemark(*p, ""))),
    "KML placemarks with labels": kml(named("Folder", "Route", each(placemark)) + PLAN),
    "KML track and its points": kml(named("Placemark", "A", track()) + each(placemark)),
    "KML with an undeclared prefix": KML_TRACK.replace("xmlns:gx", "xsi:schemaLocation"),
    "KMZ": kmz(KML_TRACK),
    "GeoJSON points": collection(*POINTS),
    "GeoJSON lines of text": "".join(f"\x1e{json.dumps(point)}\n" for point in POINTS),
    "GeoJSON with heights as properties": collection(
        *(feature("Point", [x, y, 0], timestamp=START + t, alt_ft=1e4) for t, y, x in FLIGHT)
    ),
    "GeoJSON with nested times": collection(
        *(feature("Point", [x, y, 3048], gps={"times": [utc(t)]}) for t, y, x in FLIGHT)
    ),
    "GeoJSON in pieces": collection(
        *(
            feature("LineString", LINE[i : i + 2], name="A", times=[10 * i, 10 * i + 10])
            for i in (0, 1)
        )
    ),
    "GeoJSON coordTimes": collection(
        feature("LineString", LINE, time=TIMES[0], coordTimes=TIMES),
        feature("Point", [1, 2], name="Start", time=TIMES[0]),
    ),
    "GeoJSON times in ms": json.dumps(
        feature("LineString", LINE, times=[(START + t) * 1000 for t, _, _ in FLIGHT])
    ),
    "GeoJSON MultiLineString": collection(
        feature(
            "MultiLineString",
            [LINE[:2], LINE[2:]],
            coordinateProperties={"times": [TIMES[:2], TIMES[2:]]},
        )
    ),
    "GeoJSON with a fourth number": collection(
        feature("LineString", [[lon, lat, 3048, START + t] for t, lat, lon in FLIGHT])
    ),
    "GeoJSON with a start and an end": collection(feature("LineString", LINE, start=0.1, end=20.1)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_format_gives_the_same_flight(imported, flags, form):
    scenario, _ = imported(FORMS[form], *flags)
    assert [list(track.path) for track in scenario.tracks] == [PATH]


@pytest.mark.parametrize("form", ["SBS", "NMEA", "IGC", "KML track", "KMZ", "GeoJSON points"])
def test_a_log_without_flags_asks_for_the_band_and_the_sites(refused, form):
    assert "Give --band LOW,HIGH" in refused(FORMS[form])


@settings(max_examples=3 * settings.default.max_examples)
@given(
    text=st.sampled_from([text for text in FORMS.values() if isinstance(text, str)]),
    edits=st.lists(EDITS, min_size=1, max_size=3),
)
def test_a_damaged_log_never_gives_a_traceback(tmp_path, text, edits):
    for share, deleted, inserted in edits:
        position = int(share * len(text))
        text = text[:position] + inserted + text[position + deleted :]
    (tmp_path / "input").write_text(text, "utf-8")
    hints = Hints(
        traffic=TrafficHints(
            sites=(Site(name="A", lat=50, lon=15, height=9),), band=Band(10**9, 2 * 10**9)
        )
    )
    with suppress(InputError):
        assert formats.read(tmp_path / "input", hints).tracks


def ids(scenario):
    return [track.id for track in scenario.tracks]


def test_sbs_counts_every_line_and_joins_callsigns_to_positions(imported, flags):
    lines = [
        *each(sbs).split(),
        *(sbs(0, kind=f"MSG,{kind}") for kind in (4, 5, 6, 7, 8)),
        sbs(5, kind="MSG,1", callsign="BAW1    ", address="4068e1"),
        "STA,,5,179,4068E1,1,2026/03/02,00:00:11.000,2026/03/02,00:00:11.000,RM",
        "CLK,,5,-1,,-1,2026/03/02,00:00:11.000,2026/03/02,00:00:11.000",
        sbs(30, 50.32, -15.06).replace("00:00:20", "00:0x:20"),
        sbs(30, 50.32, -15.06).partition("6,,,0")[0],
        "Connection closed.",
        sbs(0, 50.0, 15.0, address="~ABC123"),
    ]
    scenario, account = imported("\n".join(lines), *flags, "--track-column", "callsign")
    assert (ids(scenario), list(scenario.tracks[0].path)) == (["BAW1", "~ABC123"], PATH)
    assert "8 × message without a position" in account
    assert "unreadable time: line 12" in account
    assert "cut short: line 13" in account
    assert "no message: line 14" in account


@pytest.mark.parametrize(
    "fields", [{"kind": "MSG,2", "altitude": ""}, {"altitude": 0, "ground": -1}]
)
def test_sbs_on_the_ground_is_at_the_height_of_the_airport(imported, flags, fields):
    content = each(sbs) + sbs(60, 50.33, -15.03, **fields)
    assert imported(content, *flags)[0].tracks[0].path[-1] == (60 * 10**6, 50.33, -15.03, 3048)


def test_messages_without_positions_name_the_ones_that_would_do(refused, flags):
    assert "MSG,2 or MSG,3" in refused(sbs(0, kind="MSG,5"), *flags)
    assert "it has no points" in refused("AXXX\nHFDTE010326\n", *flags)
    assert "BaseStation output" in refused("*8D4840D6202CC371C32CE0576098;\n" * 3, *flags)


def test_nmea_skips_bad_sentences_and_says_why(imported, flags):
    bad = {
        "wrong checksum": gga(21, 50.32, -15.03).replace("5019", "5018"),
        "cut short": gga(22, 50.32, -15.03)[:52],
        "marks as void": gga(23, 50.32, -15.03, quality=0),
        "readable position": sentence("GPGGA,000014,5019.2,,01501.8,,1,8,1,3048,M,45,M,,"),
        "readable time": sentence("GPGGA,,5019.2,N,01501.8,W,1,8,1,3048,M,45,M,,"),
        "type that is not read": sentence("PGRMZ,246,f,3"),
        "no sentence": "0,M,45,M,,*5C",
    }
    scenario, account = imported(each(gga) + "\n".join(bad.values()), *flags)
    assert list(scenario.tracks[0].path) == PATH
    for number, reason in enumerate(bad, 4):
        assert f"{reason}: line {number}" in account


def test_nmea_angles_may_lack_their_leading_zeros_and_decimals(imported, flags):
    scenario, _ = imported(sentence("GPGGA,000014,5018,N,6.0,W,1,8,1,3048,M,45,M,,"), *flags)
    assert scenario.tracks[0].path[0] == (0, 50.3, -0.1, 3048)


def test_nmea_dates_separate_days_and_rmc_has_no_height(imported, flags):
    content = each(rmc) + rmc(30, 1, -1, "V") + "\n" + each(lambda t, *p: rmc(t + 86_400, *p))
    scenario, account = imported(content, *flags, "--height", "5")
    assert lives(scenario) == [(0, 20), (86_400, 86_420)]
    assert scenario.tracks[0].path[0] == (0, 50.3, -15.0, 5)
    assert "marks as void: line 4" in account


@pytest.mark.parametrize(
    "stamped",
    [
        lambda t, line: f"{utc(t)} {line}",
        lambda t, line: f"{utc(t, '%T')} {line}",
        lambda t, line: f"{utc(t, '%m/%d/%Y %I:%M:%S %p')},{line}",
        lambda t, line: f"{line},{START + t}",
        lambda t, line: sentence(f"s:1234567890,c:{START + t}", "\\") + "\\" + line,
        lambda t, line: f"{sentence(utc(t, 'GPZDA,%H%M%S,%d,%m,%Y,00,00'))}\n{line}",
    ],
)
def test_ais_reports_take_their_times_from_the_log(imported, flags, stamped):
    reports = [
        (0, ais(211000001, 50.0)),
        (5, ais(211000002, 50.1, 18)),
        (9, ais(2110000, 50.5, 4)),
        (60, ais(211000001, 50.001, 3)),
        (65, ais(211000002, 50.101, 18)),
    ]
    scenario, account = imported("\n".join(stamped(*report) for report in reports), *flags)
    assert (ids(scenario), lives(scenario)) == (["211000001", "211000002"], [(0, 60), (5, 65)])
    assert scenario.tracks[1].path[0] == (5 * 10**6, 50.1, 15.0, 0)
    assert "1 × AIS sentence that is no position report" in account


def test_ais_without_times_is_refused_with_a_form_that_works(imported, refused, flags):
    line = ais(211000001, 50.0)
    stamp = refused(line, *flags).split()[-2]
    assert ids(imported(f"{stamp} {line}", *flags)[0]) == ["211000001"]


def test_a_table_that_quotes_sentences_stays_a_table(imported, flags):
    rows = each(lambda t, lat, lon: f'{t},{lat},{lon},3048,"{ais(211000001, 1)}"')
    scenario, _ = imported("time,lat,lon,height_m,raw\n" + rows, *flags)
    assert list(scenario.tracks[0].path) == PATH


def test_igc_names_the_glider_and_skips_bad_fixes(imported, flags):
    bad = [fix(21, 50.4, -15.0, "V"), fix(22, 50.32, -15.03)[:28]]
    flight = "AXXX\nHFDTE010326\nHFGIDGLIDERID:{}\n" + each(fix)
    content = flight.format("D-1234") + "\n".join([*bad, flight.format("NKN")])
    scenario, account = imported(content, *flags)
    assert ids(scenario) == ["D-1234", "glider"]
    assert [list(track.path) for track in scenario.tracks] == [PATH, PATH]
    assert "not valid: line 7" in account
    assert "damaged record: line 8" in account


def test_a_slow_and_low_glider_flies(imported, flags):
    content = "\n".join(fix(t, 50 + t * 1e-4, -15.0, gnss=90) for t in (0, 20, 40))
    assert imported(content, *flags)[0].tracks[0].kind == "airliner"


def test_a_rescue_aircraft_in_ais_keeps_its_height_and_speed(imported, flags):
    lines = [f"{utc(t)} {ais(111211001, 50 + t / 1000, 9, alt=300)}" for t in (0, 10, 20)]
    (aircraft,) = imported("\n".join(lines), *flags)[0].tracks
    assert (aircraft.kind, aircraft.path[-1]) == ("airliner", (20 * 10**6, 50.02, 15.0, 300))


def test_a_line_that_is_cut_at_the_antimeridian_keeps_its_pace(imported, flags):
    line = line_feature([[lon, 0.5, 9] for lon in (179.975, 179.995, -179.985)], start=0, end=20)
    path = imported(collection(line), *flags)[0].tracks[0].path
    assert list(path) == [(0, 0.5, 179.975, 9), (20 * 10**6, 0.5, -179.985, 9)]


@pytest.mark.parametrize(("form", "prefix"), [("SBS", ""), ("GeoJSON points", "geometry ")])
def test_the_columns_that_the_account_names_can_be_swapped(imported, flags, form, prefix):
    assert f"lat from '{prefix}lat'" in imported(FORMS[form], *flags)[1]
    swap = "--lat-column", f"{prefix}lon", "--lon-column", f"{prefix}lat"
    assert imported(FORMS[form], *flags, *swap)[0].tracks[0].path[0] == (0, -15.0, 50.3, 3048)


def test_flags_for_tables_are_not_ignored_in_silence(imported, flags):
    assert "have no effect" in imported(FORMS["IGC"], *flags, "--height-unit", "ft")[1]


def test_gpx_skips_a_bad_point_and_keeps_the_rest(imported, flags):
    scenario, account = imported(gpx().replace(TIMES[0], "soon"), *flags)
    assert lives(scenario) == [(0, 10)]
    assert "unreadable time: A, point 1" in account


@pytest.mark.parametrize(
    ("declared", "actual", "name"),
    [
        ("windows-1250", "cp1250", "Člun Řeka"),
        ("Shift_JIS", "shift_jis", "日本丸"),
        ("UTF-16", "utf-16", "Člun"),
        ("UTF-16", "utf-8", "Člun"),
        ("ISO-8859-1", "utf-8", "Člun"),
        ("no-such-code", "utf-8", "Boat"),
    ],
)
def test_xml_is_read_in_its_own_encoding(imported, flags, declared, actual, name):
    def encoded(text):
        return f"<?xml version='1.0'\n encoding='{declared}'?>{text}".encode(actual)

    placemarks = encoded(kml(named("Placemark", name, track())))
    for content in (encoded(gpx(name=name)), placemarks, kmz(placemarks)):
        assert ids(imported(content, *flags)[0]) == [name]
    stations = f"<list><e><name>{name}</name><freq_mhz>118</freq_mhz></e></list>"
    assert ids(imported(encoded(stations))[0]) == [name]


def test_the_encoding_flag_overrules_the_declaration(imported, flags):
    content = ('<?xml version="1.0" encoding="ISO-8859-1"?>' + gpx(name="Člun")).encode("cp1250")
    assert ids(imported(content, *flags, "--encoding", "cp1250")[0]) == ["Člun"]


def test_kml_folders_and_tracks_are_separate_targets(imported, flags):
    folders = [named("Folder", name, named("Folder", "Points", each(placemark))) for name in "AAB"]
    scenario, account = imported(kml("".join(folders) + PLAN), *flags)
    assert ids(scenario) == ["A", "A (folder 2)", "B"]
    assert "line without times: Plan" in account
    tracks = kml(2 * named("Placemark", "A", track()))
    assert ids(imported(tracks, *flags)[0]) == ["A", "A (track 2)"]


def test_kml_placemarks_can_be_told_apart_by_name_or_by_their_data(imported, flags):
    content = kml(each(placemark))
    assert "--track-column placemark_name" in imported(content, *flags)[1]
    assert len(imported(content, *flags, "--track-column", "placemark_name")[0].tracks) == 3
    data = '<ExtendedData><Data name="icao24"><value>4068e1</value></Data></ExtendedData>'
    assert ids(imported(kml(each(lambda *p: placemark(*p, extra=data))), *flags)[0]) == ["4068e1"]


def test_kml_heights_follow_the_altitude_mode(imported, flags):
    clamped = kml(named("Placemark", "A", track(mode="clampToGround", height=0)))
    assert list(imported(clamped, *flags, "--height", "3048")[0].tracks[0].path) == PATH
    relative = kml(named("Placemark", "A", track(mode="relativeToGround", height=48)))
    scenario, account = imported(relative, *flags)
    assert (scenario.tracks[0].height_above, scenario.tracks[0].path[0][3]) == ("ground", 48)
    assert "Warning: Heights are above the ground" in account
    assert list(imported(relative, *flags, "--height", "3000")[0].tracks[0].path) == PATH
    taxi = track([(60, 50.33, -15.03)], mode="clampToGround", height=0)
    landing = kml(named("Placemark", "A", f"<gx:MultiTrack>{track()}{taxi}</gx:MultiTrack>"))
    assert imported(landing, *flags)[0].tracks[0].path[-1][3] == 3048


def test_flightradar24_writes_0_for_the_ground_in_kml_too(imported, flags):
    taxi = track([(t, 50.33, -15.03 - t / 1e5) for t in range(60, 120, 10)], height=0)
    flight = named("Placemark", "A", f"<gx:MultiTrack>{track()}{taxi}</gx:MultiTrack>")
    content = kml("<description>https://www.flightradar24.com/</description>" + flight)
    assert imported(content, *flags)[0].tracks[0].path[-1][3] == 3048


def test_a_map_without_usable_times_says_what_it_has(refused, flags):
    assert "line without times: Plan" in refused(kml(PLAN))
    uneven = KML_TRACK.replace(f"<when>{TIMES[1]}</when>", "")
    assert "not one time for each position: A" in refused(uneven, *flags)
    uneven = collection(feature("LineString", LINE, times=TIMES[:2]))
    assert "not one time for each position: feature 1" in refused(uneven, *flags)


def test_entities_and_oversized_archives_are_refused(imported, refused, flags, monkeypatch):
    entity = '<!DOCTYPE kml [<!ENTITY a "b">]>'
    for content in (entity + KML_TRACK, entity + gpx(), kmz(entity + KML_TRACK)):
        assert "declares XML entities" in refused(content, *flags)
    assert "nested too deeply" in refused(kmz(kml("<a>" * 5000 + "</a>" * 5000)), *flags)
    assert "import the KML file itself" in refused(kmz(KML_TRACK, zipfile.ZIP_BZIP2), *flags)
    monkeypatch.setattr(formats.kml, "_MAX_KMZ_BYTES", 100)
    assert "unpacks to more than the limit" in refused(kmz(KML_TRACK), *flags)


def test_a_map_of_transmitters_is_an_emitter_list(imported):
    station = feature("Point", [15, 50], name="A", freq_mhz=118.1, updated_time=TIMES[0])
    placemarks = kml(each(lambda *p: placemark(*p, extra="<freq_mhz>118.1</freq_mhz>")))
    for content, count in ((collection(station), 1), (placemarks, 3)):
        scenario, account = imported(content)
        assert (len(scenario.tracks), "an emitter list" in account) == (count, True)


def test_a_broken_line_of_json_is_skipped(imported, flags):
    scenario, account = imported(FORMS["GeoJSON lines of text"] + '{"type": "Fea', *flags)
    assert list(scenario.tracks[0].path) == PATH
    assert "line that is not JSON: line 4" in account


def test_projected_geojson_is_refused_with_a_system_that_works(imported, refused, flags):
    def in_system(name):
        return collection(*POINTS, crs={"type": "name", "properties": {"name": name}})

    assert "EPSG:4326" in refused(in_system("urn:ogc:def:crs:EPSG::3857"), *flags)
    assert ids(imported(in_system("EPSG:4326"), *flags)[0]) == ["A"]


def test_the_truth_of_a_run_can_be_imported_again(cli, write, imported, flags):
    scenario = write(cli("import", write(KML_TRACK, "in").name, *flags).out, "flight.yaml")
    assert cli("run", scenario.name, "--scheduler", "sweep", "--in-process", "--out", "o").code == 0
    again, account = imported((scenario.parent / "o" / "truth.geojson").read_text(), *flags)
    assert (ids(again), lives(again)) == (["A"], [(0, 19.8)])
    assert again.tracks[0].path[-1][1:] == pytest.approx(PATH[-1][1:], abs=0.01)
    assert "point without times" in account
