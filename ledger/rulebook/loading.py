"""Reads rulebooks from TOML, and changes their keys."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from decimal import Decimal
from importlib.resources import files
from typing import Any

from ledger.errors import InputError
from ledger.rulebook.model import Rulebook
from ledger.validation import InvalidValuesError, build

_SHIPPED = files(__package__) / "shipped"
_KEY_WITH_ID = re.compile(r"(basket\.opening)\.(.+)|(instruments)\.(.+)\.(currency|country)")


def shipped_names() -> list[str]:
    return sorted(file.name.removesuffix(".toml") for file in _SHIPPED.iterdir() if file.name.endswith(".toml"))


def shipped_toml(name: str) -> bytes:
    return (_SHIPPED / f"{name}.toml").read_bytes()


def parse_toml(text: str, where: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{where} is not valid TOML: {error}.") from None


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Reads KEY=VALUE pairs. A value is TOML, or else text; an empty one removes the key."""
    changes: dict[str, Any] = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not equals or not key:
            raise InputError(f'--set "{setting}" is not KEY=VALUE, such as start_date=2021-03-01.')
        try:
            changes[key] = text if key in ("id", "name") else parse_toml(f"value = {text}", "")["value"]
        except InputError:
            changes[key] = text or None
    return changes


def build_rulebook(table: Mapping[str, Any], changes: Mapping[str, Any], where: str) -> Rulebook:
    changed = deepcopy(dict(table))
    for key, value in changes.items():
        _set(changed, key, value)
    try:
        return build(Rulebook, changed, where)
    except InvalidValuesError as error:
        unstated = [key for key in ("start_date", "start_level") if changed.get(key) is None]
        if error.missing.isdisjoint(unstated):
            raise
        options = " ".join(f"--set {key}=…" for key in unstated)
        raise InputError(*error.problems, f"  The rulebook gives no start: add {options}") from None


def as_table(rulebook: Rulebook) -> dict[str, Any]:
    return rulebook.model_dump(mode="json", exclude_none=True)


def amended(rulebook: Rulebook, changes: Mapping[str, Any]) -> Rulebook:
    return build_rulebook(as_table(rulebook), changes, f"The amended rulebook of {rulebook.id}")


def differences(old: Rulebook, new: Rulebook) -> dict[str, Any]:
    """The keys, with their new values, that amend one rulebook into the other."""
    return dict(_differences(as_table(old), as_table(new)))


def _differences(old: Mapping[str, Any], new: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key in sorted(old.keys() | new.keys()):
        before, after = old.get(key), new.get(key)
        if before == after:
            continue
        if isinstance(before, dict) and isinstance(after, dict) and not any("." in each for each in before | after):
            yield from _differences(before, after, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", after


def as_json(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Dates and decimals become text, which the rulebook reads back to the same values."""
    result: dict[str, Any] = json.loads(json.dumps(changes, default=str))
    return result


def _set(table: dict[str, Any], key: str, value: object) -> None:
    *path, last = _steps(key)
    place: Any = table
    for step in path:
        place = _list_item(place, step, key) if isinstance(place, list) else place.setdefault(step, {})
        if not isinstance(place, dict | list):
            raise InputError(f'The key "{key}" cannot be set: "{step}" is a value, not a table.')
    if isinstance(place, list):
        raise InputError(f'The key "{key}" cannot be set: set the whole list, or one key of an entry.')
    if value is None:
        if place.pop(last, None) is None:
            raise InputError(f'The key "{key}" cannot be removed: the rulebook does not have it.')
    else:
        place[last] = value


def _steps(key: str) -> list[str]:
    """An instrument's id may hold dots, as BRK.B does. Quotes around it, as in TOML, are allowed."""
    if found := _KEY_WITH_ID.fullmatch(key):
        tables, name, field = found[1] or found[3], found[2] or found[4], found[5]
        return [*tables.split("."), name.strip("\"'"), *filter(None, [field])]
    return key.split(".")


def _list_item(items: list[Any], step: str, key: str) -> Any:
    """An entry by its number, or an overlay by its kind."""
    found = [
        item
        for number, item in enumerate(items)
        if step == str(number) or (isinstance(item, dict) and item.get("kind") == step)
    ]
    if len(found) != 1:
        raise InputError(f'The key "{key}" cannot be set: "{step}" must be the number or kind of one entry.')
    return found[0]
