"""Writes and reads JSON with orjson, which handles floats several times as fast as `json` does."""

import json
from typing import Any

import orjson


def dumps(value: Any) -> bytes:
    """Return a value as compact JSON in ASCII. Its floats must be finite.

    Besides what JSON has, it may hold dataclasses, named tuples, and NumPy's arrays and numbers.
    """
    try:
        text = orjson.dumps(value, _to_json_types, orjson.OPT_SERIALIZE_NUMPY)
        if text.isascii():
            return text
    except orjson.JSONEncodeError:
        pass
    # Only `json` escapes other characters, and takes lone surrogates and integers beyond 64 bits.
    return json.dumps(value, separators=(",", ":"), default=_to_json_types).encode()


def loads(text: bytes) -> Any:
    """Do what `json.loads` does, except that an integer beyond 64 bits may become a float."""
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:  # Only `json` takes lone surrogates and NaN.
        return json.loads(text)


def _to_json_types(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(value)
    return value.tolist() if hasattr(value, "tolist") else vars(value)
