"""Tests which columns of a table of positions are taken for what, and in which form."""

import json

import numpy as np
import pytest

from tests.support.files import lives
from tests.support.logs import NOON, heights, north, rows
from twin.importers.paths.angles import parse_angle, split_position

# In each table, a target goes from 50.1°, 15.2° to 50.11°, 15.2° in 20 s, at 914.4 m.
EXPORTS = {
    "Garmin G1000": """#airframe_info, log_version="1.00", airframe_name="Trainer",
#yyy-mm-dd, hh:mm:ss, hh:mm, degrees, degrees, ft Baro, ft msl, G, deg, MHz, ft wgs
Lcl Date, Lcl Time, UTCOfst, Latitude, Longitude, AltB, AltMSL, LatAc, TRK, COM1, AltGPS
, , , , , 2900, , 0.01, , 118.100,
2026-03-01, 23:59:50, +01:00, 50.1, 15.2, 2900, 3000, 0.01, 0, 118.100, 3150
2026-03-02, 00:00:10, +01:00, 50.11, 15.2, 2900, 3000, 0.02, 0, 118.100, 3150""",
    "units below": "time,lat,lon,alt\n-,deg,deg,ft\n0,50.1,15.2,3000\n20,50.11,15.2,3000",
    "DJI": """sep=,
CUSTOM.date [local],CUSTOM.updateTime [local],OSD.flyTime [s],HOME.latitude,HOME.longitude,\
OSD.latitude,OSD.longitude,OSD.height [ft],OSD.altitude [ft]
3/1/2026,1:00:00.50 PM,0,50,15,50.1,15.2,100,3000
3/1/2026,1:00:20.50 PM,20,50,15,50.11,15.2,100,3000""",
    "ArduPilot": """TimeUS,Status,GMS,GWk,Lat,Lng,Alt,Spd
95000000,3,43200000,2408,501000000,152000000,914.4,55
115000000,3,43220000,2408,501100000,152000000,914.4,55""",
    "ADS-B Exchange": f"""now,hex,type,flight,alt_baro,alt_geom,track,nav_altitude_mcp,lat,lon
{NOON},4068e1,adsb_icao,BAW1,2800,3000,0.4,9000,50.1,15.2
{NOON + 20},4068E1,adsb_icao,BAW1,2800,,0.5,9000,50.11,15.2""",
    "GPSLogger": """time,lat,lon,elevation,accuracy,bearing,speed,satellites,provider
2026-03-01T12:00:00.000Z,50.1,15.2,914.4,4,0,55,9,gps
2026-03-01T12:00:20.000Z,50.11,15.2,914.4,4,0,55,9,network""",
    "Traccar": """id,deviceid,servertime,fixtime,latitude,longitude,altitude (m)
801,7,2026-03-01 12:05:00,2026-03-01 12:00:00,50.1,15.2,914.4
802,7,2026-03-01 12:05:01,2026-03-01 12:00:20,50.11,15.2,914.4""",
    "NMEA's fields": """UTC,Date,Lat,NS,Lon,EW,Alt (m)
095950.25,010326,5006.0000,n,01512.0000,e,914.4
100010.25,010326,5006.6000,n,01512.0000,e,914.4""",
    "FIT": "timestamp,position_lat,position_long,enhanced_altitude (m)\n"
    "0,597716282,181343064,914.4\n20,597835587,181343064,914.4",
    "German": "Zeit;Breite;Länge;Höhe (ft)\n"
    "1.3.2026 12:00:00;50,1;15,2;3.000\n1.3.2026 12:00:20;50,11;15,2;3.000",
    "seconds of the day": "date time lat lon feet\n"
    "2026-03-01 86390 50.1 15.2 3000\n2026-03-02 10 50.11 15.2 3000",
    "split time": "Year,Month,Day,Hour,Minute,Second,Lat,Lon,Alt,Units\n"
    "2026,2,28,23,59,45.5,50.1,15.2,3000,feet\n2026,3,1,0,0,5.5,50.11,15.2,914.4,m",
    "split time, in letters": "DD;MM;YY;hh;mm;ss;lat;lon;ele\n"
    "31;12;25;23;59;50;50.1;15.2;914.4\n1;1;26;0;0;10;50.11;15.2;914.4",
    "split time of day": "date,hour,min,sec,lat,lon,alt,alt_unit\n"
    "2026-03-01,9,59,50,500600N,0151200E,3000,ft\n2026-03-01,10,0,10,500636N,0151200E,3000,ft",
    "Go's and EXIF's times": 'TSTAMP,loc,alt_m\n2026:03:01 12:00:00Z,"50.1,15.2",914.4\n'
    '2026-03-01 13:00:20 +0100 CET,"50.11,15.2",914.4',
    "readsb's snapshots": "\n".join(
        json.dumps({"now": NOON + now, "aircraft": [{"hex": "4068e1", "lon": 15.2} | aircraft]})
        for now, aircraft in (
            (1, {"lat": 50.1, "altitude": 3000, "seen_pos": 1}),
            (27.5, {"lat": 50.11, "altitude": 3000, "seen_pos": 7.5}),
        )
    ),
    "local and UTC dates": "Local Date,Local Time,UTC Date,UTC Time,Lat,Lon,alt_ft\n"
    "2026-03-01,23:59:50,2026-03-02,03:59:50,50.1,15.2,3000\n"
    "2026-03-02,00:00:10,2026-03-02,04:00:10,50.11,15.2,3000",
    "newest first": "time,lat,lon,alt_ft\n"
    "00:00:10,50.11,15.2,3000\n00:00:05,50.1075,15.2,3000\n00:00:00,50.105,15.2,3000\n"
    "23:59:50,50.1,15.2,3000",
    "GPS weeks": "GPS Week,TOW (s),lat,lon,alt_ft\n"
    "2418,604790,50.1,15.2,3000\n2419,10,50.11,15.2,3000",
    "a stopwatch": "Time (mm:ss),lat,lon,alt_ft\n01:50,50.1,15.2,3000\n02:10.0,50.11,15.2,3000",
    "Arduino": "millis,lat,lng,alt_ft\n5000,50.1,15.2,3000\n25000,50.11,15.2,3000",
    "kilofeet": "t,lat,lon,Alt (kft)\n0,50.1,15.2,3\n20,50.11,15.2,3",
    "inReach": "t,lat,lon,Elevation\n0,50.1,15.2,914.4 m from MSL\n20,50.11,15.2,914.4 m from MSL",
    "split angles": "t,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec,alt_ft\n"
    "0,50,6,0,15,12,0,3000\n20,50,6,36,15,11,60.0,3000",
    "split angles, by unit": "t;lat_d;lon_d;lat_m;lon_m;alt_ft\n"
    "0;50;15;6,0;12;3000\n20;50;15;6,6;12;3000",
    "split angles, under merged headers": "time,Latitude,,,Longitude,,,alt_ft\n"
    "0,50,6,0,15,12,0,3000\n20,50,6,36,15,12,0,3000",
    "thousands": 't,Y,X,alt_ft\n0,50.1,15.2,"3,000"\n20,50.11,15.2,"3,000"',
    "WKT": "n,t,the_g\n1,0,SRID=4326;POINT Z (15.2 50.1 914.4)\n2,20,POINT Z (15.2 50.11 914.4)",
    "longitude first": 't,location,alt_m\n0,"15.2,50.1",914.4\n20,"15.2,50.11",914.4',
    "latitude first": json.dumps(
        [{"t": t, "coordinates": [lat, 15.2, 914.4]} for t, lat in ((0, 50.1), (20, 50.11))]
    ),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_every_export_gives_the_same_flight(log, export):
    scenario, account = log(EXPORTS[export])
    (track,) = scenario.tracks
    expected = [(0, 50.1, 15.2, 914.4), (20e6, 50.11, 15.2, 914.4)]
    np.testing.assert_allclose(track.path, expected, rtol=0, atol=1e-6)
    assert "Warning" not in account


@pytest.mark.parametrize(
    "cell", ["33.5s", "s33.5", "33-30-00S", "33d30m00sS", "33°30′ South", "W 33 30", "-33.5"]
)
def test_a_southern_or_western_angle_is_negative(cell):
    assert parse_angle(cell) == -33.5


@pytest.mark.parametrize(
    "cell",
    [
        "-33.5,-71.5",
        "-33,5; -71,5",
        "(-33.5 -71.5)",
        "33°30'S 71°30'W",
        "S 33 30, W 71 30",
        "33.5S/71.5W",
    ],
)
def test_a_position_in_one_cell_is_split(cell):
    assert list(map(parse_angle, split_position(cell))) == [-33.5, -71.5]


@pytest.mark.parametrize(
    ("content", "start"),
    [
        ("t,lat,lat_dir,lon,lon_dir\n0,33.5,S,71.5,W", (-33.5, -71.5)),
        ("t,lat,lon,N/S,E/W\n0,-33.5,71.5,South,West", (-33.5, -71.5)),
        ("t,Lat (°S),Lon (°W)\n0,33.5,71.5", (-33.5, -71.5)),
        ("t,LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\n0,33,29,60,N,71,30,0,W", (33.5, -71.5)),
        ("t,h,Lat °,min,h,Lon °,min\n0,S,33,30,W,71,30", (-33.5, -71.5)),
        ("t,lat_deg,lat_min,lon_deg,lon_min\n0,-0,30,0,-15", (-0.5, -0.25)),
        ("t,lat_deg,lat_min,lon_deg,lon_min\n0,-33,30,-71,-15", (-33.5, -71.25)),
        ("t,lat,lat_min,lon,lon_min\n0,33.5,33,21.5,21", (33.5, 21.5)),
        ("h,lon_min,lon_deg,h,lat_min,lat_deg,t\nW,30,71,S,30,33,0", (-33.5, -71.5)),
        ("t,lat_deg,lat_min (′),lon_deg,lon_min\n0,33°,30′,71,30 min", (33.5, 71.5)),
        ("t,lat_deg,lat_min,lon_deg,lon_min\n0,33,,71,30\n9,33,30,71,30", (33.5, 71.5)),
        ("t,lat,lon,heading\n0,33.5,71.5,W", (33.5, 71.5)),
        ("t,lat,lon\n0,0030.0000S,00015.0000E", (-0.5, 0.25)),
        ("t,lat,lon\n0,-3330.0,15130.0", (-33.5, 151.5)),
        ('t,position\n0,"151.5,-33.5"', (-33.5, 151.5)),
    ],
)
def test_positions_far_from_the_sites_are_read_by_their_form_alone(log, content, start):
    assert log(content)[0].tracks[0].path[0][1:3] == start


@pytest.mark.parametrize(("flag", "lat"), [("--lat-column", 15.2), ("--lon-column", 50.1)])
def test_a_flag_says_which_angle_of_a_pair_is_first(log, flag, lat):
    assert log(EXPORTS["longitude first"], flag, "location")[0].tracks[0].path[0][1] == lat


def test_degrees_and_minutes_beside_sites_near_0_0_are_not_scaled_down(imported, write):
    sites = [{"lat": 0.1, "lon": lon / 10, "height": 50} for lon in range(4)]
    base = write(json.dumps({"system": {"sites": sites}})).name
    content = "t,lat,lon\n0,0012.0000N,00018.0000E"
    scenario, _ = imported(content, "--band", "9.3-9.5GHz", "--base", base)
    assert scenario.tracks[0].path[0][1:3] == (0.2, 0.3)


def test_a_list_that_is_taken_for_a_log_is_read_with_the_flags_advised(imported, refused):
    content, band = "Sender,Wert\nA,433.9", ("--band", "1,2", "--unit", "MHz")
    assert "give --kind list, and name their frequencies with --column" in refused(content, *band)
    assert len(imported(content, *band, "--kind", "list", "--column", "Wert")[0].tracks) == 1


def test_swapped_columns_are_named_and_the_flags_mend_them(log):
    content = "t,lat,lon\n0,15.2,50.1\n"
    assert "'lat' is the latitude (--lat-column)" in log(content)[1]
    assert "Warning" not in log(content, "--lat-column", "lon", "--lon-column", "lat")[1]


def two_boats(header, *cells):
    """Return a log of two slow boats, with a further cell from each function of boat and row."""
    points = [
        (60 * i, north(100 * i), 15 + i % 2 / 50, *(cell(i % 2, i) for cell in cells))
        for i in range(12)
    ]
    return rows(f"t,lat,lon,{header}", points)


def name(boat, row):
    return "AB"[boat]


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        (two_boats("id,buoy_id", lambda boat, row: row, name), "AB"),
        (two_boats("device,name", lambda boat, row: "phone", name), "AB"),
        (two_boats("callsign,name", lambda boat, row: "X" if row == 0 else "Y", name), "AB"),
        (two_boats("receiver_id,Ship name", lambda boat, row: row % 3, name), "AB"),
        (two_boats("track,Schiff", lambda boat, row: 3 + boat, name), "AB"),
        (two_boats("track", lambda boat, row: 101 + boat), ["101", "102"]),
        (two_boats("User ID", lambda boat, row: f"{7 + boat}.0"), "78"),
    ],
)
def test_the_ids_are_in_the_column_that_tells_the_targets_apart(log, content, ids):
    assert [track.id for track in log(content)[0].tracks] == list(ids)


@pytest.mark.parametrize("header", ["id", "name", "track", "fix_id"])
def test_a_column_that_counts_rows_or_gives_the_course_holds_no_ids(log, header):
    points = [(10 * i, north(500 * i), 15, 40 + i) for i in range(6)]
    assert lives(log(rows(f"t,lat,lon,{header}", points))[0]) == [(0, 50)]


@pytest.mark.parametrize("header", ["id", "name"])
@pytest.mark.parametrize(
    ("ids", "interval_s", "spacing_m"),
    [
        (["1", "2", "3"], 0, 2000),
        (["tug", "ferry", "pilot"], 90, 2000),
        (["B1", "B2"], 0, 50),
        (["Boat 1", "Boat 2"], 90, 500),
    ],
)
def test_a_snapshot_has_a_target_in_each_row(log, header, ids, interval_s, spacing_m):
    points = [(target, interval_s * i, north(spacing_m * i), 15) for i, target in enumerate(ids)]
    assert [track.id for track in log(rows(f"{header},t,lat,lon", points))[0].tracks] == ids


def test_the_names_of_waypoints_are_no_ids(log):
    points = [(n, 90 * i, north(900 * i), 15) for i, n in enumerate(["Start", "Bridge", "WP2"])]
    scenario, account = log(rows("name,t,lat,lon", points))
    assert lives(scenario) == [(0, 180)]
    assert "'name' labels the points of one path" in account
    assert len(log(rows("name,t,lat,lon", points), "--track-column", "name")[0].tracks) == 3


@pytest.mark.parametrize(("cells", "count"), [(["Inés", "Albatros"], 2), ([0, 500], 1)])
def test_targets_that_move_side_by_side_are_parted_by_their_names(log, cells, count):
    points = [(t, cells[n], north(5 * t + 50 * n), 15) for t in range(0, 99, 20) for n in (0, 1)]
    assert len(log(rows("t,barco,lat,lon", points))[0].tracks) == count


def test_angles_in_an_unknown_form_are_quoted(refused):
    assert "input:2: lat: '(50.1)' is no angle" in refused(
        "t,lat,lon\n0,(50.1),15", "--band", "1,2"
    )


def test_merged_targets_are_warned_of_and_the_flag_parts_them(log):
    content = two_boats("code", lambda boat, row: f"{boat}.5")
    assert "goes to and fro" in log(content)[1].partition("(--track-column), and")[0]
    scenario, account = log(content, "--track-column", "code")
    assert (len(scenario.tracks), "Warning" in account) == (2, False)


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("timestamp,received", lambda s: (s % 60, NOON + s)),
        ("datetime,time(millisecond)", lambda s: ("2026-03-01 12:00", 1000 * s)),
        ("lastposupdate,time", lambda s: (NOON if s == 0 else "", NOON + s)),
        (
            "ETA,Date Time (UTC)",
            lambda s: ("2026-03-04 08:00", f"2026-03-01 12:0{s // 60}:{s % 60:02}"),
        ),
    ],
)
def test_the_times_are_in_the_column_that_gives_a_plausible_motion(log, header, times):
    points = [(*times(s), north(5 * s), 15) for s in range(0, 101, 20)]
    assert lives(log(rows(f"{header},lat,lon", points))[0]) == [(0, 100)]


def test_hhmmss_is_asked_about_where_it_could_be_seconds(log):
    content = "time,lat,lon\n125950.00,50,15\n130010.00,50.001,15\n"
    with pytest.raises(AssertionError, match="--time-unit hhmm"):
        log(content)
    assert lives(log(content, "--time-unit", "hhmm")[0]) == [(0, 20)]


def test_every_bad_row_is_counted_and_none_refuses_the_file(log):
    good = [f"2026-03-01T12:00:{s:02}Z,a{s % 2},50,15,-10 m" for s in range(8)]
    bad = [
        "time,name,lat,lon,alt",
        "2026-02-30T12:00,a0,50,15,",
        ",a0,50,15,",
        "2026-03-01T12:01,,50,15,",
    ]
    bad += ["2026-03-01T12:02,a0,5o,15,", "2026-03-01T12:03,a0", "2026-03-01T12:04,a0,50,15,7"]
    scenario, account = log("\n".join(["time,name,lat,lon,alt", *good, *bad]))
    assert (len(scenario.tracks), set(heights(scenario))) == (2, {-10})
    for reason in (
        "unreadable time: line 10, line 11",
        "without a time: line 12",
        "without an id: line 13",
        "possible position: line 14, line 15",
        "without a unit (--height-unit), whose point was kept: line 16",
    ):
        assert reason in account


def test_flightradar24s_zero_is_the_ground_at_a_low_airport_too(log):
    points = [
        (NOON + 20 * i, "", "BAW1", f'"{north(1000 * i)},15"', feet)
        for i, feet in enumerate([700, 500, 0, 0])
    ]
    scenario, _ = log(rows("Timestamp,UTC,Callsign,Position,Altitude", points))
    assert heights(scenario)[-1] == 152.4


def test_feet_that_may_have_a_thousands_point_are_warned_of_and_the_flag_settles_it(log):
    content = "t,lat,lon,alt_ft\n0.5,50.1,15,5.000\n9.5,50.101,15,5.000\n"
    assert "give --decimal comma" in log(content)[1]
    scenario, account = log(content, "--decimal", "comma")
    assert (heights(scenario), lives(scenario), "Warning" in account) == (
        [1524] * 2,
        [(0, 9)],
        False,
    )


def test_heights_above_takeoff_are_warned_of_and_the_flag_lifts_them(log):
    content = "t,lat,lon,height_above_takeoff(m)\n0,50,15,20\n60,50.001,15,20\n"
    scenario, account = log(content)
    assert (scenario.tracks[0].kind, "Warning: Heights are above" in account) == ("airliner", True)
    scenario, account = log(content, "--height", "300")
    assert (heights(scenario), "Warning" in account) == ([320, 320], False)
