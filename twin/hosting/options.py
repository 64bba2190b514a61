"""A scheduler's options are its constructor's keyword arguments, checked by their annotations."""

import inspect
import typing
from collections.abc import Callable, Mapping
from typing import Any

from twin.errors import InputError, quote, suggest


class OptionError(InputError):
    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option


def parameters(factory: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    try:
        signature = inspect.signature(factory, eval_str=True)
    except NameError:  # An annotation that exists only for type checkers.
        signature = inspect.signature(factory)
    named = signature.parameters.items()
    return {name: p for name, p in named if p.kind is not p.VAR_POSITIONAL}


def describe(factory: Callable[..., Any]) -> dict[str, dict[str, Any]]:
    """Each option's default and help: the string, if any, in its `Annotated` type."""
    described = {}
    for name, parameter in parameters(factory).items():
        if parameter.kind is parameter.VAR_KEYWORD:
            continue
        notes = getattr(parameter.annotation, "__metadata__", ())
        default = None if parameter.default is parameter.empty else parameter.default
        described[name] = {
            "default": default if isinstance(default, str | int | float | None) else repr(default),
            "help": next((note for note in notes if isinstance(note, str)), ""),
        }
    return described


def checked(factory: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
    declared = parameters(factory)
    named = {name: p for name, p in declared.items() if p.kind is not p.VAR_KEYWORD}
    for name, parameter in named.items():
        if parameter.default is parameter.empty and name not in given:
            raise OptionError(f"the option '{name}' has no default. Give it with --option.")
    options = {}
    for name, value in given.items():
        if name in named:
            options[name] = _convert(named[name], value)
        elif len(named) < len(declared):
            options[name] = value
        else:
            raise OptionError(f"the scheduler has no such option. {suggest(name, named)}", name)
    return options


def _convert(parameter: inspect.Parameter, value: Any) -> Any:
    from pydantic import ConfigDict, TypeAdapter, ValidationError

    annotation = parameter.annotation
    if annotation is parameter.empty or isinstance(annotation, str):
        return value
    config = ConfigDict(
        allow_inf_nan=False, arbitrary_types_allowed=True, coerce_numbers_to_str=True
    )
    # Inside a tuple, because an adapter takes no config for a type that has its own.
    adapter: TypeAdapter[Any] = TypeAdapter(typing.cast(Any, tuple)[annotation], config=config)
    try:
        return adapter.validate_python((value,))[0]
    except ValidationError as error:
        details = error.errors()[0]
        message = details.get("ctx", {}).get("error") or f"found {quote(value)}. {details['msg']}."
        raise OptionError(str(message), parameter.name) from None
