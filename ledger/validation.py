"""Builds models from users' values, and words pydantic's findings for users."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ledger.errors import InputError, did_you_mean

Model = TypeVar("Model", bound=BaseModel)
Value = TypeVar("Value")


def build(model: type[Model], values: Mapping[str, object], where: str = "") -> Model:
    """Raises InputError with one sentence for each fault. A value of None counts as not given."""
    try:
        return model.model_validate({key: value for key, value in values.items() if value is not None})
    except ValidationError as error:
        prefix = f"{where}: " if where else ""
        raise InputError(*(prefix + _sentence(model, fault) for fault in error.errors())) from None


def parsed(label: str, value: object, parse: Callable[[object], Value]) -> Value:
    try:
        return parse(value)
    except ValueError as error:
        raise InputError(f'{label} "{value}" {error}.') from None


def _sentence(model: type[BaseModel], fault: ErrorDetails) -> str:
    steps = [str(step) for step in fault["loc"] if step != "[key]"]
    key, given = ".".join(steps), fault["input"]
    if fault["type"] == "extra_forbidden":
        return f'the key "{key}" is unknown.' + did_you_mean(steps[-1], _keys_beside(model, steps))
    if fault["type"] == "missing":
        return f"{key} is missing."
    if fault["type"] != "value_error":
        complaint = fault["msg"].removeprefix("Input ")
        complaint = complaint[0].lower() + complaint[1:]
    else:
        complaint = fault["msg"].removeprefix("Value error, ")
    if isinstance(given, Mapping | list | tuple | BaseModel):
        return f"{key}: {complaint}." if key else f"{complaint}."
    return f'{key} "{given}" {complaint}.'


def _keys_beside(model: type[BaseModel], steps: list[str]) -> set[str]:
    """The keys that are valid in the table where an unknown one was found."""
    models = {model}
    for step in steps[:-1]:
        fields = [each.model_fields[step] for each in models if step in each.model_fields]
        if fields:
            models = {inner for field in fields for inner in _models_in(field.annotation)}
    return {key for each in models for key in each.model_fields}


def _models_in(annotation: Any) -> set[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {annotation}
    return {model for argument in get_args(annotation) for model in _models_in(argument)}
