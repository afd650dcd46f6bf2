"""Turns a Python caller's arguments into plain values, and has pydantic refuse those of the wrong type."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from inspect import BoundArguments
from typing import Annotated, Any, ForwardRef, get_args, get_origin

from pydantic import ConfigDict, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from ledger.errors import InputError

_EXPECTED = {
    "string_type": "text",
    "bool_type": "True or False",
    "int_type": "a whole number",
    "float_type": "a number",
    "finite_number": "a number",
    "date_type": "a date",
    "datetime_type": "a time",
    "path_type": "a path",
    "dict_type": "a dict",
    "iterable_type": "a list",
    "list_type": "a list",
    "tuple_type": "a list",
    "sequence_str": "a list",
    "Decimal": "a number",
    "PathLike": "a path",
    "Mapping": "a dict",
    "Sequence": "a list",
}
"""By the type of pydantic's error, or the class that it wanted an instance of."""


def tidy(call: BoundArguments) -> None:
    """Replaces each argument by its plain value, checked against its annotation."""
    for name, value in call.arguments.items():
        parameter = call.signature.parameters[name]
        annotation = unmarked(parameter.annotation)
        if parameter.kind is parameter.VAR_KEYWORD:
            # An empty cell of a DataFrame's row stands for an option that is not given.
            call.arguments[name] = {key: None if _is_gap(each) else _plain(key, each) for key, each in value.items()}
        elif parameter.kind is parameter.VAR_POSITIONAL:
            several = value if annotation is object else [each for given in value for each in _spread(given)]
            call.arguments[name] = tuple(checked(name, each, annotation) for each in several)
        elif annotation is not parameter.empty:
            call.arguments[name] = checked(name, value, annotation)


def checked(name: str, value: Any, annotation: Any) -> Any:
    """An annotation in quotes names DataFrame, which is not imported for this: the readers judge such a value."""
    annotation = unmarked(annotation)
    if isinstance(annotation, str | ForwardRef):
        return value
    value = _plain(name, value)
    errors = _errors(value, annotation)
    # Unlike pydantic, we take a datetime where a date is wanted: pandas holds every day as one.
    if not errors or (isinstance(value, datetime) and not _errors(value.date(), annotation)):
        return value
    if inside := [error for error in errors if error["input"] is not value]:
        raise InputError(f"{name} holds {repr(inside[0]['input'])[:60]}, which must be {_expected(inside)}.")
    raise InputError(f"{name} must be {_expected(errors)}, not {repr(value)[:60]}.")


def read_end_as_to(keywords: dict[str, Any]) -> None:
    """Beside `start`, a Python caller may name the last day `end`. The verbs know it as `to`."""
    if (end := keywords.pop("end", None)) is not None:
        if keywords.get("to") is not None:
            raise InputError("end and to are two names for the last day.\n  Give one of them.")
        keywords["to"] = checked("end", end, str | date | None)


def unmarked(annotation: Any) -> Any:
    """The type alone, without what the command line needs to know."""
    return get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation


@cache
def _adapter(annotation: Any) -> TypeAdapter[Any]:
    return TypeAdapter(annotation, config=ConfigDict(strict=True, arbitrary_types_allowed=True))


def _errors(value: object, annotation: Any) -> list[ErrorDetails]:
    try:
        _adapter(annotation).validate_python(value)
    except ValidationError as refusal:
        return refusal.errors()
    return []


def _expected(errors: Iterable[ErrorDetails]) -> str:
    words = []
    for error in errors:
        context = error.get("ctx", {})
        kind = context.get("class", error["type"])
        words.append(context.get("expected") or _EXPECTED.get(kind))
    return " or ".join(dict.fromkeys(filter(None, words))) or "a value of another kind"


def _spread(value: object) -> Iterable[object]:
    return value if isinstance(value, list | tuple) else [value]


def _is_of(value: object, module: str, kind: str) -> bool:
    """A caller who has not imported a library has none of its values."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], kind))


def _is_gap(value: Any) -> bool:
    """NaN, NaT or NA."""
    if isinstance(value, Decimal):
        return value.is_nan()
    if isinstance(value, float | date) or _is_of(value, "numpy", "generic"):
        return bool(value != value)
    return "pandas" in sys.modules and value is sys.modules["pandas"].NA


def _plain(name: str, value: Any) -> Any:
    if _is_gap(value):
        raise InputError(f"{name} holds {value}, which is no value.\n  Give one, or leave it out.")
    if _is_of(value, "pandas", "DataFrame"):
        raise InputError(f"{name} cannot hold a DataFrame.\n  Give one column as a Series, or use import_.")
    if _is_of(value, "pandas", "Series") and not value.index.is_unique:
        raise InputError(f"{value.index[value.index.duplicated()][0]} is named twice. Keep one.")
    if _is_of(value, "pandas", "Series"):
        # Series.items would widen a float32.
        value = dict(zip(value.index, value.array, strict=True))
    if isinstance(value, Mapping):
        return {key: _plain(str(key), each) for key, each in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str | bytes | bytearray | list | tuple):
        return list(value)
    if _is_of(value, "pandas", "Timestamp"):
        return value.to_pydatetime(warn=False)
    if _is_of(value, "numpy", "datetime64"):
        return (value if value.dtype == "M8[D]" else value.astype("M8[us]")).item()
    if _is_of(value, "numpy", "floating"):
        return float(str(value))
    return value.item() if _is_of(value, "numpy", "generic") else value
