"""The types of value that a scenario holds, and `Section`, the base class of its mappings.

Each type at the end of this file joins three things: a parser of what a user may write
(`10.97 GHz`), a serializer that writes the value back in a file's units (MHz and seconds), and the
JSON Schema that editors check against. A parser raises ValueError with a message for the user.
"""

import math
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from twin.errors import quote
from twin.model import units
from twin.model.band import Band, Span
from twin.model.sites_and_motion import MOTION_PRIORS, MotionKind
from twin.scenario import size_limits
from twin.scenario.origin import InvalidValue
from twin.scenario.yaml_reader import Unquoted

PathPoint: TypeAlias = tuple[int, float, float, float]
"""A point of a target's path: time in µs, latitude and longitude in degrees, height in metres."""

_Number = TypeVar("_Number", int, float)

# A `Band` is in Hz, but one that ends below this is taken to have been built by hand, in MHz. A
# larger value would misread real low-frequency bands, and a smaller one hand-built microwave bands.
_MIN_BAND_EDGE_HZ = 100_000

_PATH_POINT_FORM = "[time, latitude, longitude, height]"


@dataclass(frozen=True)
class UnknownKey:
    """Replaces the value of an unknown key, so that the error can suggest a valid one.

    Attributes:
        valid_keys: The keys that the section does have.
    """

    valid_keys: list[str]


class Section(BaseModel):
    """A mapping in a scenario file, frozen once read.

    A key with no value counts as left out, and an unknown key is an error. The part of a subclass's
    docstring before its list of attributes is also the hover text that `twin schema` gives editors.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _drop_empty_and_mark_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, cls):
            return data
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        if not isinstance(data, dict):
            raise ValueError(f"found {quote(data)}. Give a mapping with keys: {', '.join(keys)}.")
        return {
            str(key): value if key in keys else UnknownKey(keys)
            for key, value in data.items()
            if value is not None or key not in keys
        }


def positive(parse: Callable[[object], _Number]) -> Callable[[object], _Number]:
    """Return a parser like `parse` that also refuses a value that is, or rounds to, zero."""

    def parse_positive(value: object) -> _Number:
        number = parse(value)
        if number <= 0:
            raise ValueError(f"{quote(value)} comes to zero. Give a value above 0.")
        return number

    return parse_positive


def _parse_pair(
    value: Any, parse: Callable[[object], _Number], form: str
) -> tuple[_Number, _Number]:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(f"found {quote(value)}. Give two values: {form}.")
    return parse(value[0]), parse(value[1])


def _parse_interval(value: Any, parse: Callable[[object], int], form: str) -> Span:
    """Parse two values in strictly increasing order. `form` shows them in an error message."""
    low, high = _parse_pair(value, parse, form)
    if low >= high:
        mistake = "reversed" if low > high else "empty"
        raise ValueError(f"[{value[0]}, {value[1]}] is {mistake}. Give {form}, smaller first.")
    return low, high


def _range_of(parse: Callable[[object], _Number]) -> Callable[[Any], tuple[_Number, _Number]]:
    """Return a parser of a range to draw from: `[a, b]`, `{min: a, max: b}`, or a single value."""

    def parse_range(value: Any) -> tuple[_Number, _Number]:
        if isinstance(value, dict) and value.keys() == {"min", "max"}:
            value = [value["min"], value["max"]]
        ends = value if isinstance(value, list | tuple | dict) else [value, value]
        low, high = _parse_pair(ends, parse, "[least, most]")
        if low > high:
            raise ValueError(f"[{ends[0]}, {ends[1]}] is reversed. Give [least, most].")
        return low, high

    return parse_range


def _parse_frequency(value: object) -> int:
    return units.Hertz(units.parse_frequency(value))


def _parse_time(value: object) -> int:
    return units.Micros(units.parse_time(value))


def _parse_time_span(value: Any) -> Span:
    return _parse_interval(value, _parse_time, "[from, until]")


def _parse_band_edge(value: object) -> int:
    # No receiver tunes to 0 Hz, so "from 0" means from the first positive frequency.
    return max(1, units.parse_frequency(value))


def parse_band(value: Any) -> Band:
    """Parse `[low, high]`, in which a bare number is MHz, into a band in Hz."""
    if isinstance(value, Band) and value.high >= _MIN_BAND_EDGE_HZ:
        value = [units.Hertz(value.low), units.Hertz(value.high)]
    return Band(*_parse_interval(value, _parse_band_edge, "[low, high]"))


def distance(value: object) -> float:
    """Parse a length that is not negative into metres."""
    metres = units.parse_length(value)
    if metres < 0:
        raise ValueError(f"{quote(value)} is negative. Give a length of 0 or more.")
    return metres


def latitude(value: object) -> float:
    """Parse a latitude, from −90 to 90 degrees."""
    degrees = units.parse_degrees(value)
    if abs(degrees) > 90:
        raise ValueError(f"{quote(value)} is no latitude. Give -90 to 90, before the longitude.")
    return degrees


def longitude(value: object) -> float:
    """Parse a longitude in degrees. Both conventions are accepted: −180 to 180, and 0 to 360."""
    degrees = units.parse_degrees(value)
    if not -180 <= degrees <= 360:
        raise ValueError(f"{quote(value)} is no longitude. Give -180 to 180, with west negative.")
    return degrees


def _parse_path(value: Any) -> tuple[PathPoint, ...]:
    if not isinstance(value, list | tuple) or not value:
        raise ValueError(f"found {quote(value)}. Give a list of one or more {_PATH_POINT_FORM}.")
    points: list[PathPoint] = []
    for index, given in enumerate(value):
        if not isinstance(given, list | tuple) or len(given) != 4:
            raise InvalidValue(f"found {quote(given)}. Give {_PATH_POINT_FORM}.", index)
        time, lat, lon, height = given
        try:
            point = (_parse_time(time), latitude(lat), longitude(lon), units.parse_length(height))
        except ValueError as error:
            raise InvalidValue(str(error), index) from None
        if points and point[0] <= points[-1][0]:
            raise InvalidValue(
                f"its time {quote(time)} is not after the one before. Put the points in order.",
                index,
            )
        points.append(point)
    return tuple(points)


def _parse_name(value: object) -> str:
    if isinstance(value, list | dict) or not str(value).strip():
        raise ValueError(f"found {quote(value)}. Give a name, in quotes if it has brackets.")
    if len(str(value)) > size_limits.NAME_CHARACTERS:
        raise ValueError(
            f"the name is longer than the limit of {size_limits.NAME_CHARACTERS} characters. "
            "Shorten it."
        )
    return str(value)


def _parse_file_path(value: object) -> str:
    if not isinstance(value, str | os.PathLike) or not str(value).strip() or "\0" in str(value):
        raise ValueError(f"found {quote(value)}. Give the path of a file.")
    return str(value)


def _parse_ratio(value: object) -> float:
    """Parse a positive number, which may be written as a fraction such as 4/3."""
    numerator, slash, denominator = str(value).partition("/")
    parse = positive(units.parse_number)
    return parse(numerator) / parse(denominator) if slash else parse(value)


def parse_node(value: object) -> int | str:
    """Parse a node's number, which counts from 1, or else the name of its site."""
    try:
        units.parse_count(value)
    except ValueError:
        if isinstance(value, str):
            return _parse_name(value)
    return positive(units.parse_count)(value)


def option_value(value: Any) -> Any:
    """Convert the value of a scheduler's option into data that JSON can hold.

    Options have no schema here, so unquoted text that looks like a number or a boolean becomes one.
    Infinity and NaN become text, since JSON has neither.

    Raises:
        ValueError: The value is not a number, text, a list, a mapping or None.
    """
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): option_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [option_value(item) for item in value]
    if isinstance(value, Unquoted):
        if value.lower() in ("true", "false"):
            return value.lower() == "true"
        if re.fullmatch(r"[-+]?(0|[1-9]\d{0,30})", value):
            return int(value)
        if re.fullmatch(r"[-+]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?", value):
            return float(value) if math.isfinite(float(value)) else str(value)
        return str(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    raise ValueError(f"{quote(value)} is not plain data. Give a number, text, a list or a mapping.")


# What editors accept. A quantity may be text, because it may have a unit.
_QUANTITY_SCHEMA: dict[str, Any] = {"type": ["number", "string"]}
_PAIR_SCHEMA = {"type": "array", "items": _QUANTITY_SCHEMA, "minItems": 2, "maxItems": 2}
_MIN_MAX_SCHEMA = {
    "type": "object",
    "properties": {"min": _QUANTITY_SCHEMA, "max": _QUANTITY_SCHEMA},
    "required": ["min", "max"],
    "additionalProperties": False,
}
# Any scalar may be a name, because an editor reads `NO` as a boolean, and `null` as no value.
NAME_SCHEMA = {"not": {"type": ["array", "object"]}}
_SCALAR = WithJsonSchema(_QUANTITY_SCHEMA)
_PAIR = WithJsonSchema(_PAIR_SCHEMA)
_RANGE = WithJsonSchema({"anyOf": [_QUANTITY_SCHEMA, _PAIR_SCHEMA, _MIN_MAX_SCHEMA]})


def _keyword_in_any_case(*words: str) -> WithJsonSchema:
    """Return a schema that offers the words for completion, and accepts them in any case."""
    # A pattern in JSON Schema has no flag for ignoring case.
    patterns = ("".join(f"[{letter.upper()}{letter}]" for letter in word) for word in words)
    pattern = rf"^\s*({'|'.join(patterns)})\s*$"
    return WithJsonSchema({"anyOf": [{"enum": [*words]}, {"type": "string", "pattern": pattern}]})


# How values are written back. A file's units are millions of ours: MHz for Hz, seconds for µs.
_IN_MILLIONS = PlainSerializer(units.in_millions)
_PAIR_IN_MILLIONS = PlainSerializer(lambda pair: [units.in_millions(value) for value in pair])
_AS_LIST = PlainSerializer(lambda pair: [*pair])

# Names and keywords
_LOWER_CASE = BeforeValidator(lambda word: word.strip().lower() if isinstance(word, str) else word)
Name = Annotated[str, PlainValidator(_parse_name), WithJsonSchema(NAME_SCHEMA)]
Node = Annotated[int | str, PlainValidator(parse_node), PlainSerializer(lambda node: node), _SCALAR]
FilePath = Annotated[str, PlainValidator(_parse_file_path), WithJsonSchema({"type": "string"})]
OptionValue = Annotated[Any, PlainValidator(option_value), WithJsonSchema({})]
OnMiss = Annotated[Literal["repeat", "idle"], _LOWER_CASE, _keyword_in_any_case("repeat", "idle")]
Discovery = Annotated[
    Literal["told", "survey"], _LOWER_CASE, _keyword_in_any_case("told", "survey")
]
HopOrder = Annotated[
    Literal["cyclic", "random"], _LOWER_CASE, _keyword_in_any_case("cyclic", "random")
]
Datum = Annotated[Literal["sea", "ground"], _LOWER_CASE, _keyword_in_any_case("sea", "ground")]
TargetKind = Annotated[MotionKind, _LOWER_CASE, _keyword_in_any_case(*MOTION_PRIORS)]

# Numbers without a unit. They cannot be negative, and a share is at most 1.
Count = Annotated[int, PlainValidator(units.parse_count), _SCALAR]
PositiveCount = Annotated[int, PlainValidator(positive(units.parse_count)), _SCALAR]
Number = Annotated[float, PlainValidator(units.parse_number), _SCALAR]
PositiveNumber = Annotated[float, PlainValidator(positive(units.parse_number)), _SCALAR]
Ratio = Annotated[float, PlainValidator(_parse_ratio), _SCALAR]
Share = Annotated[float, PlainValidator(units.parse_share), _SCALAR]
RangeOfCounts = Annotated[
    Span, PlainValidator(_range_of(positive(units.parse_count))), _AS_LIST, _RANGE
]
RangeOfNumbers = Annotated[
    tuple[float, float], PlainValidator(_range_of(units.parse_number)), _AS_LIST, _RANGE
]
RangeOfShares = Annotated[
    tuple[float, float], PlainValidator(_range_of(units.parse_share)), _AS_LIST, _RANGE
]

# Frequencies, in whole Hz
Width = Annotated[int, PlainValidator(positive(_parse_frequency)), _IN_MILLIONS, _SCALAR]
BandField = Annotated[Band, PlainValidator(parse_band), _PAIR_IN_MILLIONS, _PAIR]
RangeOfWidths = Annotated[
    Span, PlainValidator(_range_of(positive(_parse_frequency))), _PAIR_IN_MILLIONS, _RANGE
]

# Times, in whole µs. A `Time` may be 0, and a `Duration` may not.
Time = Annotated[int, PlainValidator(_parse_time), _IN_MILLIONS, _SCALAR]
Duration = Annotated[int, PlainValidator(positive(_parse_time)), _IN_MILLIONS, _SCALAR]
TimeSpan = Annotated[Span, PlainValidator(_parse_time_span), _PAIR_IN_MILLIONS, _PAIR]
RangeOfTimes = Annotated[Span, PlainValidator(_range_of(_parse_time)), _PAIR_IN_MILLIONS, _RANGE]
RangeOfDurations = Annotated[
    Span, PlainValidator(_range_of(positive(_parse_time))), _PAIR_IN_MILLIONS, _RANGE
]

# Geometry, in degrees and metres. A `Height` may be negative, and a `Distance` may not.
Latitude = Annotated[float, PlainValidator(latitude), _SCALAR]
Longitude = Annotated[float, PlainValidator(longitude), _SCALAR]
Height = Annotated[float, PlainValidator(units.parse_length), _SCALAR]
Distance = Annotated[float, PlainValidator(distance), _SCALAR]
PositiveDistance = Annotated[float, PlainValidator(positive(distance)), _SCALAR]
RangeOfDistances = Annotated[
    tuple[float, float], PlainValidator(_range_of(distance)), _AS_LIST, _RANGE
]
PathField = Annotated[
    tuple[PathPoint, ...],
    PlainValidator(_parse_path),
    PlainSerializer(lambda path: [[units.in_millions(time), *rest] for time, *rest in path]),
    WithJsonSchema({"type": "array", "items": _PAIR_SCHEMA | {"minItems": 4, "maxItems": 4}}),
]

# A rate per second, a power in dBm, and timing noise in ns
Rate = Annotated[float, PlainValidator(units.parse_rate), _SCALAR]
Power = Annotated[float, PlainValidator(units.parse_power), _SCALAR]
TimingNoise = Annotated[
    float,
    PlainValidator(units.parse_nanoseconds),
    PlainSerializer(lambda noise_ns: f"{noise_ns:.12g} ns"),
    _SCALAR,
]
