"""Lists a scheduler's options, and converts the values that the user gave for them.

The options are the keyword arguments of the scheduler's constructor or factory. Pydantic checks
and converts each value by the argument's annotation, so `--option level=5` arrives as an `int`.
"""

import inspect
import typing
from collections.abc import Callable, Mapping
from inspect import Parameter
from typing import Any

from twin.errors import InputError, quote, suggest


class OptionError(InputError):
    """An option of a scheduler is missing, unknown or invalid.

    Attributes:
        option: The name of the option that the user gave, so that the message can point to where
            it was given. It is empty if no given option is at fault.
    """

    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option


def describe_options(factory: Callable[..., Any]) -> dict[str, dict[str, Any]]:
    """Return each option's `default` and `help`, by its name, in a form that JSON can hold.

    The help is the first string in the option's `Annotated` type, if it has one.
    """
    described = {}
    for name, parameter in _parameters(factory).items():
        if parameter.kind is Parameter.VAR_KEYWORD:
            continue
        default = None if parameter.default is Parameter.empty else parameter.default
        if not isinstance(default, str | int | float | None):
            default = repr(default)
        metadata = getattr(parameter.annotation, "__metadata__", ())
        help_text = next((item for item in metadata if isinstance(item, str)), "")
        described[name] = {"default": default, "help": help_text}
    return described


def convert_options(factory: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the given options, each converted to the type that the factory declares for it.

    A factory with `**kwargs` also accepts options that it does not name, and gets them unchanged.

    Raises:
        OptionError: An option is missing, unknown or invalid.
    """
    parameters = _parameters(factory)
    named = {name: p for name, p in parameters.items() if p.kind is not Parameter.VAR_KEYWORD}
    takes_any_keyword = len(named) < len(parameters)
    for name, parameter in named.items():
        if parameter.default is Parameter.empty and name not in given:
            raise OptionError(
                f"the option '{name}' has no default. Give it with --option {name}=VALUE or, if "
                "the scenario names this scheduler, in scheduler.options."
            )
    converted = {}
    for name, value in given.items():
        if name in named:
            converted[name] = _convert_value(named[name], value)
        elif takes_any_keyword:
            converted[name] = value
        else:
            raise OptionError(f"the scheduler has no such option. {suggest(name, named)}", name)
    return converted


def _parameters(factory: Callable[..., Any]) -> dict[str, Parameter]:
    """Return the factory's parameters by name, all but `*args`."""
    try:
        signature = inspect.signature(factory, eval_str=True)
    except NameError:  # An annotation names something that is imported only for type checkers.
        signature = inspect.signature(factory)
    return {
        name: parameter
        for name, parameter in signature.parameters.items()
        if parameter.kind is not Parameter.VAR_POSITIONAL
    }


def _convert_value(parameter: Parameter, value: Any) -> Any:
    """Convert a value by the parameter's annotation, unless that is absent or still a string."""
    annotation = parameter.annotation
    if annotation is Parameter.empty or isinstance(annotation, str):
        return value
    if type(value) is annotation and annotation in (str, int, bool):
        return value  # There is nothing to check, and importing Pydantic takes longer than a plan.

    from pydantic import ConfigDict, TypeAdapter, ValidationError

    config = ConfigDict(
        allow_inf_nan=False, arbitrary_types_allowed=True, coerce_numbers_to_str=True
    )
    # The type is wrapped in a tuple, because an adapter takes no config for a type that has one.
    wrapped_type = typing.cast(Any, tuple)[annotation]
    adapter: TypeAdapter[Any] = TypeAdapter(wrapped_type, config=config)
    try:
        return adapter.validate_python((value,))[0]
    except ValidationError as error:
        details = error.errors()[0]
        validator_error = details.get("ctx", {}).get("error")
        message = validator_error or f"found {quote(value)}. {details['msg']}."
        raise OptionError(str(message), parameter.name) from None
