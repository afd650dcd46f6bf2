"""Turns a Python caller's arguments into plain values, and refuses those of the wrong type."""

import sys
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from inspect import BoundArguments
from os import PathLike
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from ledger.errors import InputError

_TYPE_WORDS: dict[object, str] = {
    str: "text",
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    Decimal: "a number",
    date: "a date",
    datetime: "a time",
    PathLike: "a path",
    Mapping: "a dict",
}


def tidy(call: BoundArguments) -> None:
    """Holds each argument against its annotation. One in quotes takes DataFrames, which the readers judge."""
    for name, value in call.arguments.items():
        parameter = call.signature.parameters[name]
        annotation = parameter.annotation
        if parameter.kind is parameter.VAR_KEYWORD:
            # An empty cell of a DataFrame's row stands for an option that is not given.
            call.arguments[name] = {key: None if _is_gap(each) else _plain(key, each) for key, each in value.items()}
        elif parameter.kind is parameter.VAR_POSITIONAL:
            several = value if annotation is object else [each for given in value for each in _spread(given)]
            call.arguments[name] = tuple(checked(name, each, annotation) for each in several)
        elif annotation is not parameter.empty:
            call.arguments[name] = checked(name, value, annotation)


def checked(name: str, value: Any, annotation: Any) -> Any:
    if isinstance(annotation, str):
        return value
    value = _plain(name, value)
    if not _fits(value, annotation):
        kinds = [get_origin(each) or each for each in _choices(annotation) if each is not NoneType]
        words = (_TYPE_WORDS.get(str if kind is Literal else kind, "a list") for kind in kinds)
        raise InputError(f"{name} must be {' or '.join(dict.fromkeys(words))}, not {repr(value)[:60]}.")
    return value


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
    if _is_of(value, "pandas", "Timestamp"):
        return value.to_pydatetime(warn=False)
    if _is_of(value, "numpy", "datetime64"):
        return (value if value.dtype == "M8[D]" else value.astype("M8[us]")).item()
    if _is_of(value, "numpy", "floating"):
        return float(str(value))
    return value.item() if _is_of(value, "numpy", "generic") else value


def _choices(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def _fits(value: Any, annotation: Any) -> bool:
    return any(_is(value, choice) for choice in _choices(annotation))


def _is(value: Any, annotation: Any) -> bool:
    kind, inner = get_origin(annotation) or annotation, get_args(annotation)
    if kind in (Any, object):
        return True
    if kind is Literal:
        return isinstance(value, str)
    if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
        return False
    if isinstance(value, Mapping) and kind is Mapping:
        return all(_fits(key, inner[0]) and _fits(each, inner[1]) for key, each in value.items())
    return not isinstance(value, list | tuple) or all(_fits(each, inner[0]) for each in value)
