"""Guesses what a column holds from the words of its header.

Each header is judged alone here. `columns` then chooses among the columns that claim one role. The
roles that can be guessed are:

    frequency, low, high    a band's centre, lower edge and upper edge
    bandwidth               a band's width
    level                   a received level, such as the amplitude of a trace
    appear, vanish          when an emitter starts and ends
    duration                how long an emitter or a pulse lasts
    arrival, pulse width    a pulse's time of arrival, and its length
    time                    a time or a date, where the header does not say of what
    name, track, goal       an emitter's name, the track that it belongs to, and that track's goal
    unit                    a column whose cells are the units of another column
    other                   a quantity that only resembles one of these, such as "PRF (Hz)"

To have another spelling recognised, add it to one of the sets of words below.
"""

from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from twin.importers.tables import headers
from twin.importers.tables.headers import CLOCK_WORDS, PERCENT_WORDS, TIME_UNITS, UNIT_WORDS
from twin.model.units import FREQUENCY_UNITS


class HeaderMatch(IntEnum):
    """How well a header matches a role. A higher value is a better match."""

    GENERIC = 0  # The header could describe many quantities, like "Min" or "Output".
    PARTIAL = 1  # It says more than the role does, or only implies it, like "Uplink frequency".
    EXACT = 2  # It names the role and nothing else, like "Centre frequency (MHz)".


class RoleGuess(NamedTuple):
    """The role that a header suggests, and how well it matches that role."""

    role: str
    fit: HeaderMatch


def _word_set(text: str) -> set[str]:
    return set(text.split())


_FILLER = _word_set("in of")

_FREQUENCY = _word_set("frequency frequencies freq frq f rf frequenz fréquence frecuencia qrg")
_CENTRE = _word_set("center centre central carrier cf fc")
_LINK = _word_set("uplink downlink beacon output input tx rx transmit receive")
_LOW = _word_set("low lower lo min minimum fmin flow")
_HIGH = _word_set("high higher upper hi max maximum fmax fhigh")
_EDGE = _FREQUENCY | _word_set("edge band limit")
# These two mark the edge of a band in "Start MHz", and a time in "Start".
_START = _word_set("start from begin fstart")
_STOP = _word_set("stop end to until fstop")
# These are measured in hertz or named like a frequency, but are not where an emitter transmits.
_NOT_A_CARRIER = _word_set(
    "ctcss tone tones rtone ctone subtone pl dcs squelch audio prf pri prr repetition rate baud "
    "offset shift step tstep spacing raster separation deviation drift doppler tolerance error "
    "stability resolution rbw vbw sample sampling rotation if modulation violation"
)

_BANDWIDTH = _word_set("bandwidth bw bandbreite obw")
_NOT_A_SIGNAL_BANDWIDTH = _word_set("beam pulse resolution video if receiver max maximum")

_RECEIVED_LEVEL = _word_set(
    "level amplitude ampl magnitude power pwr trace rssi psd db dbm dbfs dbuv dbμv dbmv"
)
_RATED_POWER = _word_set("eirp erp gain dbw dbi w kw watts")

_TIME = _word_set("time timestamp datetime date t at seen heard air") | CLOCK_WORDS
_TIME_FORMAT = _word_set("yyyy yy dd hh mm ss")  # As in "Start (hh:mm)"
_TIME_ROLES = {
    "arrival": _word_set("toa arrival pulse"),
    "appear": _START | _word_set("appear appears first on"),
    "vanish": _STOP | _word_set("vanish vanishes last off"),
    "duration": _word_set("duration"),
}

# For each role: the words of which a header needs one, and the words that it may have besides.
_LABEL_ROLES = {
    "track": (_word_set("track target platform"), _word_set("id name")),
    "goal": (_word_set("goal"), _word_set("rate observation") | PERCENT_WORDS),
    "name": (_word_set("name"), _word_set("emitter station signal")),
}
_IDENTIFIER = _word_set("id label emitter ident station signal")
_DESCRIPTION = _word_set("description callsign call sign licence license radar")


@lru_cache(maxsize=4096)
def guess_role(header: str) -> RoleGuess | None:
    """Return the role that a header suggests, or None if it suggests none."""
    words = set(headers.words(header)) - _FILLER
    has_frequency_unit = bool(words & FREQUENCY_UNITS.keys())
    words -= FREQUENCY_UNITS.keys()
    if words & UNIT_WORDS:
        return RoleGuess("unit", HeaderMatch.EXACT)
    # The order matters: "Bandwidth (MHz)" is no frequency, and "Start (MHz)" is no time.
    return (
        _guess_width(words, has_frequency_unit)
        or _guess_level(words)
        or _guess_frequency(words, has_frequency_unit)
        or _guess_time(words)
        or _guess_label(words)
    )


def _exact_if_only(role: str, words: set[str], expected: set[str]) -> RoleGuess:
    """Return an exact match if the header has only expected words, and otherwise a partial one."""
    return RoleGuess(role, HeaderMatch.EXACT if words <= expected else HeaderMatch.PARTIAL)


def _guess_width(words: set[str], has_frequency_unit: bool) -> RoleGuess | None:
    """Recognise a pulse width, like "PW" or "Width (ns)", or a bandwidth, like "Span (MHz)"."""
    if words & {"pw", "pulsewidth"}:
        return RoleGuess("pulse width", HeaderMatch.EXACT)
    if "pulse" in words and words & {"width", "length", "duration"}:
        return RoleGuess("pulse width", HeaderMatch.EXACT)
    time_units = (words & TIME_UNITS.keys()) - {"min"}  # "Min width" is not in minutes.
    if "width" in words and time_units:
        return RoleGuess("pulse width", HeaderMatch.PARTIAL)
    is_spectral = (
        has_frequency_unit
        or words == {"width"}
        or words & {"band", "channel", "signal", "emission"}
    )
    if words & _BANDWIDTH or (words & {"width", "span"} and is_spectral):
        if words & _NOT_A_SIGNAL_BANDWIDTH:
            return RoleGuess("other", HeaderMatch.GENERIC)
        return _exact_if_only("bandwidth", words, _BANDWIDTH | {"band", "width"})
    return None


def _guess_level(words: set[str]) -> RoleGuess | None:
    """Recognise a received level, like "Amplitude (dBm)"."""
    if not words & (_RECEIVED_LEVEL | _RATED_POWER):
        return None
    if words & (_FREQUENCY - {"f", "rf"}) and not words & {"power", "pwr"}:
        return None  # Like "Trace frequency"
    # "EIRP" and "Tx power" say what a transmitter may send, and not what was heard.
    is_rating = words & (_RATED_POWER | _LINK | {"limit"})
    return RoleGuess("other" if is_rating else "level", HeaderMatch.PARTIAL)


def _guess_frequency(words: set[str], has_frequency_unit: bool) -> RoleGuess | None:
    """Recognise a band's edge, like "Start (MHz)" or "fmax", or its centre, like "Carrier"."""
    if words & _NOT_A_CARRIER and "goal" not in words:  # "Goal rate" is a goal.
        return RoleGuess("other", HeaderMatch.GENERIC)
    is_spectral = has_frequency_unit or words & (_EDGE - {"limit"}) or words & _LINK
    for role, extreme, end in (("low", _LOW, _START), ("high", _HIGH, _STOP)):
        if words & (extreme | end) and is_spectral:
            return _exact_if_only(role, words, extreme | end | _EDGE)
        if words & extreme and words <= extreme | {"limit"}:
            is_exact = words & {"fmin", "fmax"}
            return RoleGuess(role, HeaderMatch.EXACT if is_exact else HeaderMatch.GENERIC)
    if has_frequency_unit or words == {"f"} or (words - {"f"}) & (_FREQUENCY | _CENTRE):
        return _exact_if_only("frequency", words, _FREQUENCY | _CENTRE)
    if words and words <= _LINK:
        return RoleGuess("frequency", HeaderMatch.GENERIC)
    return None


def _guess_time(words: set[str]) -> RoleGuess | None:
    """Recognise a particular time, like "TOA (us)" or "First seen", or a plain "Time"."""
    qualifiers = words - _TIME - _TIME_FORMAT - TIME_UNITS.keys()
    # Alone, these words do not suggest a time, though "Pulse time" and "On air" do.
    if qualifiers and words not in ({"pulse"}, {"on"}, {"off"}):
        for role, role_words in _TIME_ROLES.items():
            if qualifiers <= role_words:
                return RoleGuess(role, HeaderMatch.EXACT)
    if words & (_TIME | {"hours", "schedule"}) and qualifiers <= {"schedule"}:
        return RoleGuess("time", HeaderMatch.EXACT)
    return None


def _guess_label(words: set[str]) -> RoleGuess | None:
    """Recognise a track, like "Target ID", a goal, like "Goal %", or a name, like "Callsign"."""
    for role, (required, optional) in _LABEL_ROLES.items():
        if words & required and words <= required | optional:
            return RoleGuess(role, HeaderMatch.EXACT)
    if words and words <= _IDENTIFIER:
        return RoleGuess("name", HeaderMatch.PARTIAL)
    if words and words <= _DESCRIPTION:
        return RoleGuess("name", HeaderMatch.GENERIC)
    return None
