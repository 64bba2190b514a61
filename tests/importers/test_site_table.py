"""Tables of candidate sites are read as people save them."""

import openpyxl
import pytest

from twin.errors import InputError
from twin.importers.site_table import read_sites

EXPECTED = [("Küp", 44.5, -71.25, 30.48), ("2", -33.5, 18.0, None)]


def read(path):
    sites, notes = read_sites(path)
    return [(site.name, site.lat, site.lon, site.mast) for site in sites], " ".join(notes)


@pytest.mark.parametrize(
    "content",
    [
        "name,lat,lon,mast\nKüp,44.5,-71.25,30.48\n2,-33.5,18,\n",
        "\ufeffMasts, 2026\r\n\r\nSite;Longitude;Latitude;Mast (m)\r\nKüp;-71,25;44,5;30,48\r\n"
        "2;18;-33,5;-\r\nSource: our survey\r\n",
        "ID\tSite name\tSite latitude\tSite longitude\tTower height [ft]\n"
        "7\tKüp\t44°30'N\t71°15'W\t100\n8\t2\t33°30'S\t18°E\tn/a\n".encode("utf-16"),
        'name,position,mast\nKüp,"44.5, -71.25",100 ft\n2,"-33.5, 18"\n',
    ],
)
def test_the_usual_forms_give_the_same_sites(write, content):
    assert read(write(content, "t.csv"))[0] == EXPECTED


def test_a_workbook_is_read_from_its_sheet_of_positions(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me", "first"])
    sheet = book.create_sheet("places")
    for row in [("name", "lat", "lon", "mast"), ("Küp", 44.5, -71.25, 30.48), (2, -33.5, 18)]:
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    assert read(tmp_path / "t.xlsx")[0] == EXPECTED


def test_what_is_left_out_is_said(write):
    sites, notes = read(write("name,lat,lon,height\na,1,2,900\nunsurveyed,,,5\n", "t.csv"))
    assert sites == [("a", 1, 2, None)]
    assert "row without a position: line 3" in notes
    assert "not used: 'height'" in notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat,lon\n1,2\n120,30\n3,4\n", "t.csv:3: lat: '120' is no latitude"),
        ("lat,lon\n1,2\n3,\n", "t.csv:3: lon: '' is no longitude"),
        ("lat,lon,mast\n1,2,tall\n", "t.csv:2: mast: 'tall' is no mast"),
        ("lat,lon,mast\n1,2,-5\n", "is no mast"),
        ("lat,lon,mast\n1,2,1917\n", "height above the ground"),
        (f"lat,lon,name\n1,2,{'n' * 201}\n", "Shorten it"),
        ("name,north,east\na,1,2\n", "with the columns lat and lon"),
        ("1,2\n3,4\n", "with the columns lat and lon"),
        ("lat,lon\n", "no rows"),
        ("", "Give a table"),
        ("%PDF-1.7", "is a PDF"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(write, content, message):
    with pytest.raises(InputError) as refused:
        read_sites(write(content, "t.csv"))
    assert message in str(refused.value)
