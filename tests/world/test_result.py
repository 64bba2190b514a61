"""Checks how a result shows itself: at the prompt, in a notebook, and as columns of `tasks.csv`."""

import re
from dataclasses import replace

import pytest

from tests.support import geodesy
from tests.support.worlds import ROOT, drive, mhz, parked
from twin.model.outcome import Starvation
from twin.world.result import TASK_COLUMNS

# One of the tracks is fixed and held in every step, and the other in none.
TRACKS = [
    {"id": name, "goal": goal, "accuracy": 500, "emitters": [{"band": [low, low + 5]}]}
    | {"path": [[0, *geodesy.place(9, 60, 9000).tolist()]]}
    for name, goal, low in [("served", 0.5, 110), ("ignored", 0.25, 510)]
]


@pytest.fixture(scope="module")
def result():
    world = {"name": "pair", "plans": 1, "system": geodesy.system(), "tracks": TRACKS}
    return replace(drive(world, parked(mhz(100, 200)))[0], deadline_enforced=True)


def notes_of(result):
    return result._repr_html_().split("</p>")[0].split("<br>")[1:]


@pytest.mark.parametrize(
    ("theta", "shown"), [(0, "0.0000"), (1.23e-5, "1.2e-05"), (0.001, "0.0010"), (0.25, "0.2500")]
)
def test_the_prompt_never_shows_a_small_theta_as_zero(result, theta, shown):
    assert f"Θ = {shown} after" in repr(replace(result, theta=theta))


def test_a_notebook_shows_the_main_figures_and_the_worst_served_task_first(result):
    html = result._repr_html_()
    assert "<b>pair · test · seed 1 · 1 plans</b>" in html
    assert notes_of(result) == [
        "Θ is 0.250, of a demand of 0.750.",
        "Tracks were held to their accuracy in 50% of their steps.",
        "Of the plans, 0 missed the deadline, 0 failed, and 0 were stand-ins.",
    ]
    rows = [re.findall("<td>(.*?)</td>", row) for row in html.split("<tr>")[2:]]
    assert rows == [
        ["ignored", "track", "0.25", "0", "0", "0.25"],
        ["served", "track", "0.5", "1", "1", "0"],
    ]


def test_a_notebook_speaks_of_accuracy_only_if_some_track_has_one(result):
    for position in (None, replace(result.position, held_share=None)):
        assert "accuracy" not in replace(result, position=position)._repr_html_()


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({"starvation": Starvation(3, 0.2, True)}, "The machine was busy: in 3 late plans"),
        ({"outages": (None, None)}, "2 of the nodes had outages."),
        ({"partial": True}, "The run is partial."),
        ({"deadline_enforced": False}, "The deadline was not enforced."),
    ],
)
def test_a_notebook_says_what_makes_the_figures_doubtful(result, change, note):
    *others, last = notes_of(replace(result, **change))
    assert others == notes_of(result)
    assert last.startswith(note)


def test_the_columns_of_a_release_keep_their_places():
    """Scripts may read `tasks.csv` by position."""
    header = (ROOT / "tests/data/release-0.2.0/run/tasks.csv").read_text().splitlines()[0]
    released = header.split(",")
    assert TASK_COLUMNS[: len(released)] == released
