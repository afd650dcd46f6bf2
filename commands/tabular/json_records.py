"""Records from JSON, as a sheet with a column for each of their keys."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from commands.tabular.json_document import NotANumber, storable
from commands.tabular.limits import check_cells
from commands.tabular.rows import Exact, Refusal, Sheet, in_record, sheet_of
from ledger.wording import counted, listed

_NUMBERING = re.compile(r"^\d\d?[a-z]?\. +")


class Records(NamedTuple):
    rows: Sequence[Any]
    """Objects; or lists of cells, which have no names."""
    dates: Sequence[str] = ()
    """The key of each row, if they are keyed by date."""
    numbers: Sequence[int] = ()
    """The record of each row, if one record gives several."""


@lru_cache(4096)
def name_of_key(key: str) -> str:
    """Some vendors number their keys, as in "4. close"."""
    return storable(_NUMBERING.sub("", key)).strip()


def is_single(value: object) -> bool:
    return not isinstance(value, dict | list)


def cell(value: object) -> str:
    if isinstance(value, Exact | NotANumber):
        return value
    if isinstance(value, str):
        return storable(value).strip()
    return "" if value is None else str(value).lower()


def records_sheet(description: str, records: Records) -> Sheet:
    dates = records.dates

    def place(number: int) -> str:
        if records.numbers:
            return in_record(records.numbers[number - 1])
        return f"{in_record(number)} ({cell(dates[number - 1])[:40]})" if dates else in_record(number)

    has_names = any(isinstance(row, dict) for row in records.rows)
    rows: list[dict[tuple[str, ...], str]] = []
    nested: dict[tuple[str, ...], int] = {}
    """The first record in which a key holds an object or a list."""
    for number, row in enumerate(records.rows, 1):
        if row is not None and not isinstance(row, dict if has_names else list):
            raise Refusal(f"{place(number)} is not {'an object' if has_names else 'a list'}, as the others are.")
        pairs = {str(at): value for at, value in enumerate(row)} if isinstance(row, list) else row or {}
        rows.append(dict(_flattened(pairs, (), nested, number)))
    keys = list(dict.fromkeys(key for row in rows for key in row))
    for key, number in nested.items():
        if not has_names or (key in keys and any(row.get(key) for row in rows)):
            what = f'under "{_header(key)}"' if has_names else f"in column {int(key[0]) + 1}"
            raise Refusal(f"{place(number)} has a list or an object {what}, where a single value belongs.")
    keys = [key for key in keys if key not in nested]
    check_cells(len(keys) * len(rows), "the table")
    if not has_names and (short := [at for at, row in enumerate(rows, 1) if 0 < len(row) < len(keys)]):
        raise Refusal(f"{place(short[0])} has fewer values than the {len(keys)} of others.")
    header = list(map(_header, keys))
    lacks_dates = bool(dates) and any(row.get(("date",)) != day for row, day in zip(rows, dates, strict=True))
    cells = [[row.get(key, "") for key in keys] for row in rows]
    if lacks_dates:
        header, cells = ["date", *header], [[cell(day), *row] for day, row in zip(dates, cells, strict=True)]
    warnings = []
    if lists := [_header(key) for key in nested if not any(each[: len(key)] == key for each in keys)]:
        warnings.append(f"left out, since they hold no single values: {listed(lists)}.")
    if gaps := [at for at, row in enumerate(cells, 1) if NotANumber in map(type, row)]:
        warnings.append(f"NaN is read as no value, in {counted(len(gaps), 'record')} from {place(gaps[0])} on.")
    table = [header, *cells] if has_names else cells
    sheet = sheet_of(description, lambda: table, expects_point=True, first_line=0 if has_names else 1)
    return sheet._replace(place=place, warnings=warnings)


def _header(key: tuple[str, ...]) -> str:
    return ".".join(map(name_of_key, key))


def _flattened(
    record: Mapping[str, Any], path: tuple[str, ...], nested: dict[tuple[str, ...], int], number: int
) -> Iterator[tuple[tuple[str, ...], str]]:
    for key, value in record.items():
        if is_single(value):
            yield (*path, key), cell(value)
        elif value:
            nested.setdefault((*path, key), number)
            if isinstance(value, dict):
                yield from _flattened(value, (*path, key), nested, number)
