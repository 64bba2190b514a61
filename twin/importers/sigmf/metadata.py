"""The part of SigMF 1.x metadata that the twin uses."""

import json
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from twin.errors import InputError

_Samples = Annotated[int, Field(ge=0)]
_REMEDY = "Give SigMF 1.x metadata."


class _Core(BaseModel):
    model_config = ConfigDict(
        alias_generator=lambda name: f"core:{name}", allow_inf_nan=False, coerce_numbers_to_str=True
    )


class Global(_Core):
    sample_rate: Annotated[float, Field(gt=0)] | None = None
    offset: _Samples = 0


class Capture(_Core):
    sample_start: _Samples = 0
    frequency: float | None = None
    datetime: str | None = None
    global_index: _Samples | None = None


class Annotation(_Core):
    sample_start: _Samples
    sample_count: _Samples | None = None
    freq_lower_edge: float | None = None
    freq_upper_edge: float | None = None
    label: str | None = None


class Metadata(BaseModel):
    general: Global = Field(alias="global")
    captures: list[Capture] = []
    annotations: list[Annotation] = []


def parse(text: str, file: str) -> Metadata:
    try:
        return Metadata.model_validate(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(f"{file}:{error.lineno}: not JSON ({error.msg}). {_REMEDY}") from None
    except ValidationError as error:
        details = error.errors()[0]
        key = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in details["loc"])
        raise InputError(f"{file}: {key[1:]}: {details['msg']}. {_REMEDY}") from None
