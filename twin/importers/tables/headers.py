"""What a column holds, judged by its header."""

import re
from collections.abc import Mapping

from twin.model.units import FREQUENCY_UNITS, TIME_UNITS

FLAGS = {
    "frequency": "--column",
    "low": "--low-column",
    "high": "--high-column",
    "bandwidth": "--bandwidth-column",
    "name": "--name-column",
    "track": "--track-column",
    "goal": "--goal-column",
    "appear": "--appear-column",
    "vanish": "--vanish-column",
    "unit": "--unit",
}
FREQUENCY_ROLES = ("frequency", "low", "high")

_FREQUENCY = {"frequency", "frequencies", "freq", "frq", "f", "rf", "frequenz", "fréquence"}
_CENTRE = {"center", "centre", "central", "carrier", "cf", "fc"}
_LINKS = {"uplink", "downlink", "beacon"}
_LOW = {"low", "lower", "lo", "min", "minimum", "fmin", "flow"}
_HIGH = {"high", "higher", "upper", "hi", "max", "maximum", "fmax", "fhigh"}
_START, _STOP = {"start", "from", "begin", "fstart"}, {"stop", "end", "to", "until", "fstop"}
_EDGE = _FREQUENCY | {"edge", "band", "limit"}
_TIME = {"time", "t", "at", "utc", "date", "s", "seen"}
_FILLER = {"in", "of"}


def words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]|[MG]Hz|kHz)", " ", header)
    return re.findall(r"[^\W_]+|%", spaced.casefold())


def unit_of(header: str, units: Mapping[str, int]) -> int | None:
    return next((units[word] for word in reversed(words(header)) if word in units), None)


def role_of(header: str) -> tuple[str, bool] | None:
    """The role that a header suggests, and whether it says just that and nothing more."""
    has_hertz = unit_of(header, FREQUENCY_UNITS) is not None
    said = set(words(header)) - set(FREQUENCY_UNITS) - _FILLER
    spectral = has_hertz or bool(said & _EDGE)
    if said - _FREQUENCY in ({"unit"}, {"units"}):
        return "unit", True
    if {"band", "width"} <= said or said & {"bandwidth", "bw", "bandbreite", "width"}:
        return "bandwidth", said <= {"bandwidth", "bw", "bandbreite", "band", "width"}
    for role, own, shared in (("low", _LOW, _START), ("high", _HIGH, _STOP)):
        if (said & (own | shared) and spectral) or (said and said <= own):
            return role, said <= own | shared | _EDGE
    if has_hertz or said & (_FREQUENCY - {"f"} | _CENTRE | _LINKS) or said in ({"f"}, {"band"}):
        if said == {"band"} and not has_hertz:
            return None  # Usually a letter, such as X or Ku.
        return "frequency", said <= _FREQUENCY | _CENTRE
    timed = said - _TIME - set(TIME_UNITS)
    for role, known in (
        ("appear", _START | {"appear", "appears", "first"}),
        ("vanish", _STOP | {"vanish", "vanishes", "last"}),
    ):
        if timed and timed <= known:
            return role, True
    for role, exact, loose in (
        ("track", {"track", "target", "platform"}, {"id", "name"}),
        ("goal", {"goal"}, {"rate", "observation", "%", "percent", "pct"}),
        ("name", {"name"}, {"emitter", "station", "signal"}),
    ):
        if said & exact and said <= exact | loose:
            return role, True
    if said and said <= {"id", "label", "emitter", "ident", "station", "signal"}:
        return "name", False
    return None
