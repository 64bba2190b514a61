import os
import subprocess
import sys

import pytest

from tests.support.worlds import SMALL


def unread(*arguments):
    """The exit code when nobody reads the output, as after `| head`."""
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "twin", *map(str, arguments)]
    try:
        return subprocess.call(command, stdout=writing, stderr=writing)
    finally:
        os.close(writing)


@pytest.mark.parametrize(("limit", "code"), [(9, 0), (0, 1)])
def test_a_check_does_not_depend_on_its_reader(write, tmp_path, limit, code):
    path = write(SMALL + f"expect: {{theta_max: {limit}}}")
    assert unread("check", path, "--junit", tmp_path / "j.xml") == code
    assert f'failures="{code}" errors="0"' in (tmp_path / "j.xml").read_text()


def test_nor_does_a_report(write, tmp_path):
    assert unread("run", write(SMALL), "--out", tmp_path / "o", "--report") == 0
    assert (tmp_path / "o/report.html").exists()


def test_theta_is_spelt_out_where_it_cannot_be_encoded(write):
    command = [sys.executable, "-m", "twin", "run", write(SMALL)]
    shown = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert b"Theta is " in shown
    assert b"?" not in shown
