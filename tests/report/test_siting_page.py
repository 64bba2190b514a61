"""The page of `twin site` draws the layout over its coverage."""

import numpy as np

import twin
from tests.support.pages import cut_off, traces

PLACES = "name,lat,lon\n<b>a,50,14\nb,50,14.5\nc,50.3,14\nd,50.3,14.5\n"


def test_the_page_shows_what_is_fixed_whichever_site_is_down(write, visit, tmp_path):
    found = twin.choose_sites(
        write(""),
        count=4,
        spare=1,
        height=300,
        height_error=50,
        accuracy=40,
        candidates=write(PLACES, "t.csv"),
        area=(49.9, 13.8, 50.4, 14.7),
        report=tmp_path / "p.html",
    )
    page = visit(tmp_path / "p.html", width=390)
    assert "within 40 m, whichever one is down" in page.locator("h1").inner_text()
    assert page.locator("tbody td").first.inner_text().endswith("<b>a")
    assert (page.locator(".plot").count(), cut_off(page)) == (6, [])
    assert page.locator("#coverage-0 .shapelayer path").count() == 2

    heatmap = traces(page, "coverage-0")["error"]
    cell_km2 = (heatmap["x"][1] - heatmap["x"][0]) ** 2
    coloured_km2 = cell_km2 * (np.array(heatmap["z"], float) < 3).sum()
    promised_km2 = found.covered_share * np.prod(found.area.sides_m) / 1e6
    assert 0 < 0.97 * promised_km2 < coloured_km2 < 1.03 * promised_km2
