"""Builds models from users' values, and words pydantic's findings for users."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError, create_model
from pydantic_core import ErrorDetails

from ledger.errors import InputError
from ledger.values import Frozen
from ledger.wording import did_you_mean

Model = TypeVar("Model", bound=BaseModel)
Value = TypeVar("Value")

# pydantic's own words name Python's types and our classes.
_EXPECTED = {
    **dict.fromkeys(("model", "dict"), "a table of keys and values"),
    **dict.fromkeys(("tuple", "list"), "a list in [ ]"),
    "int": "a whole number, without quotes or a decimal point",
    "bool": "true or false",
    "string": "text in quotes",
    "datetime": "a time such as 2021-03-01T19:30+01:00",
}


class InvalidValuesError(InputError):
    missing: frozenset[str] = frozenset()
    """The dotted keys that must be given, and were not."""


class MissingKeyError(ValueError):
    """For a model's own validator: given the other values, this key is needed."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def build(model: type[Model], values: Mapping[str, object], where: str = "") -> Model:
    """Raises InputError with one sentence for each fault. A value of None counts as not given."""
    try:
        return model.model_validate({key: value for key, value in values.items() if value is not None})
    except ValidationError as error:
        prefix, faults = f"{where}: " if where else "", error.errors()
        refusal = InvalidValuesError(*(prefix + _sentence(model, fault) for fault in faults))
        refusal.missing = frozenset(filter(None, map(_missing_key, faults)))
        raise refusal from None


def build_in_part(model: type[Model], values: Mapping[str, object]) -> Model:
    """Checks each value, but not that they are complete or agree. A required field that is not given is None."""
    given = {name: value for name, value in values.items() if value is not None}
    fields: dict[str, Any] = {name: (model.model_fields[name].annotation, model.model_fields[name]) for name in given}
    checked = build(create_model(model.__name__, __base__=Frozen, **fields), given)
    missing = {name: None for name, field in model.model_fields.items() if field.is_required()}
    return model.model_construct(set(given), **(missing | dict(checked)))


def parsed(label: str, value: object, parse: Callable[[object], Value]) -> Value:
    try:
        return parse(value)
    except ValueError as error:
        raise InputError(f'{label} "{value}" {error}.') from None


def _missing_key(fault: ErrorDetails) -> str | None:
    if fault["type"] == "missing":
        return ".".join(map(str, fault["loc"]))
    cause = fault.get("ctx", {}).get("error")
    return cause.key if isinstance(cause, MissingKeyError) else None


def _sentence(model: type[BaseModel], fault: ErrorDetails) -> str:
    steps = [str(step) for step in fault["loc"] if step != "[key]"]
    key, given = ".".join(steps), fault["input"]
    if fault["type"] == "extra_forbidden":
        return f'the key "{key}" is unknown.' + did_you_mean(steps[-1], _keys_beside(model, steps))
    if fault["type"] == "missing":
        return f"{key} is missing."
    if fault["type"] == "union_tag_not_found":
        return f"{key}.{_tag_key(fault)} is missing."
    if fault["type"] == "union_tag_invalid":
        key, given = f"{key}.{_tag_key(fault)}", fault["ctx"]["tag"]
    complaint = _complaint(fault)
    if isinstance(given, Mapping | list | tuple | BaseModel):
        return f"{key}: {complaint}." if key else f"{complaint}."
    return f'{key} "{str(given).lower() if isinstance(given, bool) else given}" {complaint}.'


def _tag_key(fault: ErrorDetails) -> str:
    return str(fault["ctx"]["discriminator"]).strip("'")


def _complaint(fault: ErrorDetails) -> str:
    if fault["type"] == "value_error":
        return fault["msg"].removeprefix("Value error, ")
    if fault["type"] == "union_tag_invalid":
        return f"should be one of {fault['ctx']['expected_tags']}"
    expected = _EXPECTED.get(fault["type"].partition("_")[0])
    if expected and fault["type"].endswith(("_type", "_parsing", "_from_float")):
        return f"should be {expected}"
    complaint = fault["msg"].removeprefix("Input ")
    return complaint[0].lower() + complaint[1:]


def _keys_beside(model: type[BaseModel], steps: list[str]) -> set[str]:
    """The keys that are valid in the table where an unknown one was found."""
    models = {model}
    for step in steps[:-1]:
        fields = [each.model_fields[step] for each in models if step in each.model_fields]
        if fields:
            models = {inner for field in fields for inner in _models_in(field.annotation)}
    return {key for each in models for key in each.model_fields}


def _models_in(annotation: object) -> set[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {annotation}
    return {model for argument in get_args(annotation) for model in _models_in(argument)}
