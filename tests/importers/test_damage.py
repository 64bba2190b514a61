"""However a valid file is damaged, the import either succeeds or says what is wrong."""

import json
import warnings
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.importers import test_odd_sweeps, test_pulses, test_records, test_sigmf, test_traces
from twin.errors import InputError
from twin.importers import formats
from twin.importers.assemble import Goals, assemble, load_base
from twin.importers.hints import Hints
from twin.report.html.import_page import import_content

VALID_FILES = [
    "name,freq,unit,bw_khz,goal %,date,start,end\n"
    "a,5.5,GHz,20,30,1/3/26,2300,0100\nb,6,MHz,,,,06:00,",
    "station;kHz;Time (UTC);duration (min)\na;6070;0600-0700, 0900-1000;5\nb;7310,5;4 Mar 2026;6\n",
    json.dumps(test_records.FORMS["SDR++ settings"]),
    test_records.SDR_SHARP,
    test_odd_sweeps.rows([0, 5]) + test_odd_sweeps.rows([90], 400),
    "f_hz,dBm\n" + test_traces.BARE_POINTS[:400],
    test_traces.rtl_power_fftw_log(test_traces.LEVELS),
    test_pulses.table(*test_pulses.USUAL, test_pulses.PULSES[19:24]),
    test_sigmf.sigmf(
        test_sigmf.TWO_BURSTS,
        test_sigmf.two_captures(test_sigmf.dated(0), {"global_index": 9}),
        sample_rate=1e6,
    ),
]
INSERTIONS = [
    *',;:-./\n" 09e{[<',
    "",
    "nan",
    "1e400",
    "-1",
    "9" * 30,
    "0000",
    "Hz",
    "null",
    "²",
    "2026",
]
# An edit is a position as a share of the length, how much to delete there, and what to insert.
EDITS = st.tuples(
    st.floats(0, 1), st.sampled_from([0, 1, 2, 5, 12, 10**6]), st.sampled_from(INSERTIONS)
)


@settings(max_examples=6 * settings.default.max_examples)
@given(text=st.sampled_from(VALID_FILES), edits=st.lists(EDITS, min_size=1, max_size=3))
def test_a_damaged_file_never_gives_a_traceback(tmp_path, text, edits):
    for share, deleted, inserted in edits:
        position = int(share * len(text))
        text = text[:position] + inserted + text[position + deleted :]
    path = tmp_path / "input"
    path.write_text(text, "utf-8")
    with suppress(InputError), warnings.catch_warnings(action="error", category=RuntimeWarning):
        findings = formats.read(path, Hints(keep_waterfalls=True))
        scenario, account = assemble(path, findings, Goals(), load_base(None), None)
        assert scenario.startswith("# Imported from input.")
        json.dumps(import_content("input", findings, account).data, allow_nan=False)
