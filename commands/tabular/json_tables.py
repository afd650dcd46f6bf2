"""Finds the tables in a JSON document, and the values that stand beside each."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from commands.tabular.date_formats import may_be_date
from commands.tabular.headers import key_of
from commands.tabular.json_document import parse_json
from commands.tabular.json_records import Records, cell, is_single, name_of_key, records_sheet
from commands.tabular.limits import check_cells
from commands.tabular.rows import Refusal, Sheets
from commands.tabular.text import Text
from ledger.wording import listed

_MOST_TABLES = 1000
_KEYS_LOOKED_AT = 20
_TOP = "top"
_UNIX_TIME = re.compile(r"-?\d{9,19}")
_CURRENCY_OR_PAIR = re.compile(r"[A-Z]{3}(/?[A-Z]{3})?")
_ERRORS = {"error", "errors", "errormessage", "errormsg", "fault"}
_MESSAGES = {*_ERRORS, "message", "msg", "note", "information", "detail"}
_PLAIN_WORDS = {
    "",
    "data",
    "values",
    "prices",
    "closes",
    "rates",
    "series",
    "history",
    "result",
    "results",
    "observations",
}
"""As the key of a single series, these do not name it."""

_Path = tuple[str, ...]
_Beside = tuple[tuple[str, str], ...]


class _Found(NamedTuple):
    path: _Path
    records: Records
    beside: _Beside


def json_sheets(text: Text, wanted: str | None) -> Sheets:
    """The tables are named by their keys, joined with dots."""
    document = parse_json(text.content)
    found = list(islice(_tables(document, (), ()), _MOST_TABLES + 1))
    if len(found) > _MOST_TABLES:
        raise Refusal(f"the file has more than the limit of {_MOST_TABLES:,} tables. Save them as one list of records.")
    if not found and _is_lone_record(document):
        found = [_Found((), Records([document]), ())]
    if not found and _is_keyed_by_symbol(document):
        found = [_Found((), Records([{"symbol": key} | record for key, record in document.items()]), ())]
    if not found:
        raise Refusal(f"the JSON holds no list of records, and nothing keyed by date.{_what_it_says(document)}")
    by_name: dict[str, _Found] = {}
    for each in found:
        name = ".".join(each.path) or _TOP
        by_name[f"{name} ({len(by_name) + 1})" if name in by_name else name] = each
    if wanted:
        names = [wanted] if wanted in by_name else [name for name in by_name if wanted in by_name[name].path]
        if not names:
            raise Refusal(f'there is no table "{wanted}". --sheet takes {listed(by_name)}.')
        by_name = {name: by_name[name] for name in names}
    errors = [
        f'it reports an error: "{value[:200]}".'
        for name, value in _singles(document)
        if key_of(name) in _ERRORS and value not in ("false", "0")
    ]
    sheets, cells = {}, 0
    for name, (path, records, beside) in by_name.items():
        sheet = records_sheet(f'JSON under "{name}"' if path else "JSON", records)
        cells += len(records.rows) * max((len(row.cells) for row in sheet.head), default=0)
        check_cells(cells, "the file")
        # A key on the way to the table may be an instrument's id.
        keys = [("", key) for key in path[::-1] if not key.isdigit() and key not in _PLAIN_WORDS]
        warnings = [*sheet.warnings, *errors]
        sheets[name] = [sheet._replace(beside=(*beside, *keys), warnings=warnings, encoding_is_assumed=text.is_assumed)]
    return sheets


def _tables(node: Any, path: _Path, beside: _Beside) -> Iterator[_Found]:
    if isinstance(node, dict):
        yield from _tables_in_object(node, path, beside)
    elif isinstance(node, list) and not all(map(is_single, node)):
        if len(node) == 1 and (inner := list(islice(_tables(node[0], path, beside), _MOST_TABLES + 1))):
            yield from inner
            return
        holders = [(at, each) for at, each in enumerate(node, 1) if _holds_records(each)]
        is_table = len(holders) < len(node) or any(map(_has_date, node))
        for at, each in holders if len(holders) < _MOST_TABLES or not is_table else ():
            yield from _tables(each, (*path, str(at)), beside)
        if is_table:
            spread = list(map(_by_currency, node))
            numbers = [number for number, rows in enumerate(spread, 1) for _ in rows]
            yield _Found(path, Records([row for rows in spread for row in rows], numbers=numbers), beside)


def _tables_in_object(node: dict[str, Any], path: _Path, beside: _Beside) -> Iterator[_Found]:
    if _are_row_keys(node):
        rows = [{"value": row} if is_single(row) and row is not None else row for row in node.values()]
        if any(isinstance(row, list) for row in rows) or (_are_dates(node) and all(map(_is_keyed_by_symbol, rows))):
            yield _Found(path, Records(list(_listed_by_date(node))), beside)
        else:
            yield _Found(path, Records(rows, list(node) if _are_dates(node) else ()), beside)
        return
    if _is_day_of_rates(node):
        yield _Found(path, Records([node]), beside)
        return
    beside = (*_singles(node), *beside)
    rest = {key: child for key, child in node.items() if not is_single(child) and key_of(key) not in _ERRORS}
    for shape in (_with_schema, _with_column_names, _series, _arrays):
        if records := shape(rest):
            yield _Found(path, records, beside)
    for key, child in rest.items():
        yield from _tables(child, (*path, name_of_key(key)), beside)


# Each of the next four shapes removes the keys that it reads.


def _with_schema(node: dict[str, Any]) -> Records | None:
    """pandas' orient "table". An index that only numbers the rows is no column."""
    match node:
        case {"schema": {"fields": [*fields]}, "data": [dict(), *_] as rows}:
            del node["schema"], node["data"]
            if {"name": "index", "type": "integer"} in fields:
                rows = [
                    {key: row[key] for key in row if key != "index"} if isinstance(row, dict) else row for row in rows
                ]
            return Records(rows)
    return None


def _with_column_names(node: dict[str, Any]) -> Records | None:
    """A list of names and a list of rows, as in pandas' orient "split"."""
    above = next((key for key in node if key_of(key) in ("columns", "columnnames", "fields", "header", "headers")), "")
    below = next((key for key in node if key_of(key) in ("data", "rows", "values")), "")
    if not (above and below and all(isinstance(node[key], list) and node[key] for key in (above, below))):
        return None
    names = [each.get("name") if isinstance(each, dict) else each for each in node[above]]
    if not all(isinstance(name, str) for name in names) or not isinstance(node[below][0], list):
        return None
    if len(set(names)) < len(names):
        raise Refusal(f'there are two columns "{cell(max(names, key=names.count))}". Keep one.')
    del node[above]
    rows, index = node.pop(below), node.pop("index", None)
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(names):
            raise Refusal(f"record {number} does not have one value for each of the {len(names)} columns.")
    records = [dict(zip(names, row, strict=True)) for row in rows]
    if not isinstance(index, list) or not all(map(is_single, index)):
        return Records(records)
    if len(index) != len(rows):
        raise Refusal(f'"index" has {len(index)} values, but there are {len(rows)} records.')
    labels = list(map(cell, index))
    if _are_dates(labels):
        return Records(records, labels)
    if all(map(str.isdigit, labels)):
        return Records(records)
    return Records([{"": label} | record for label, record in zip(labels, records, strict=True)])


def _series(node: dict[str, Any]) -> Records | None:
    """Columns that are each keyed by date or by row number, as in pandas' orient "columns"."""
    names = [
        key
        for key, child in node.items()
        if isinstance(child, dict) and _are_row_keys(child) and all(map(is_single, child.values()))
    ]
    if dated := [name for name in names if _are_dates(node[name])]:
        names = dated
    elif len(names) < 2:
        return None
    rows: dict[str, dict[str, Any]] = {}
    for name in names:
        header = "value" if len(names) == 1 and key_of(name) in _PLAIN_WORDS else name
        for key, value in node.pop(name).items():
            rows.setdefault(key, {})[header] = value
    return Records(list(rows.values()), list(rows) if dated else ())


def _arrays(node: dict[str, Any]) -> Records | None:
    """Columns that are each a list. Beside one of dates, they may lie further down."""
    columns = [(key, key, child) for key, child in node.items() if _is_array(child)]
    dates = next((values for _, _, values in columns if _are_dates(list(map(cell, values[:_KEYS_LOOKED_AT])))), None)
    if dates:
        inner = ((key, *each) for key, child in node.items() for each in _arrays_within(child))
        columns += [column for column in inner if len(column[2]) == len(dates)]
    lengths = {len(values) for _, _, values in columns}
    if len(columns) < 2 or (len(lengths) > 1 and not dates):
        return None
    if len(lengths) > 1:
        sizes = listed(f'"{name_of_key(name)}" has {len(values)}' for _, name, values in columns)
        raise Refusal(f"the lists of values differ in length: {sizes}.")
    names = [name for _, name, _ in columns]
    if len(set(names)) < len(names):
        raise Refusal(f'there are two lists "{cell(max(names, key=names.count))}" for one list of dates. Keep one.')
    for key, _, _ in columns:
        node.pop(key, None)
    return Records([dict(zip(names, row, strict=True)) for row in zip(*(each[2] for each in columns), strict=True)])


def _is_array(node: Any) -> bool:
    return isinstance(node, list) and bool(node) and all(map(is_single, node))


def _arrays_within(node: Any) -> Iterator[tuple[str, list[Any]]]:
    if isinstance(node, list) and len(node) == 1:
        yield from _arrays_within(node[0])
    for key, child in node.items() if isinstance(node, dict) else ():
        if not key_of(key).startswith(("meta", "valid")):
            yield from [(key, child)] if _is_array(child) else _arrays_within(child)


def _listed_by_date(node: dict[str, Any]) -> Iterator[Any]:
    """Under each date stand the cells of a row, or several records."""
    for day, entry in node.items():
        if _is_array(entry):
            yield [day, *entry]
            continue
        if _is_keyed_by_symbol(entry):
            entry = [{"symbol": symbol} | record for symbol, record in entry.items()]
        for record in entry if isinstance(entry, list) else [entry]:
            if isinstance(record, dict) and record.setdefault("date", day) != day:
                raise Refusal(f'a record under "{cell(day)}" has another date.')
            yield record


def _by_currency(record: Any) -> list[Any]:
    """A record with a base and an object of rates stands for one record for each rate."""
    match record:
        case {"base": str(), "rates": dict() as rates} if _is_day_of_rates(rates):
            shared = {key: record[key] for key in record if key != "rates"}
            return [shared | {"quote": quote, "rate": rate} for quote, rate in rates.items()]
    return [record]


def _is_keyed_by_symbol(node: Any) -> bool:
    return (
        isinstance(node, dict)
        and bool(node)
        and all(key.isupper() and isinstance(child, dict) and not _are_row_keys(child) for key, child in node.items())
    )


def _is_date(text: str) -> bool:
    return may_be_date(text) or bool(_UNIX_TIME.fullmatch(text))


def _are_dates(keys: Sequence[str] | dict[str, Any]) -> bool:
    """Half will do, so that a damaged date is reported as one."""
    first = list(islice(keys, _KEYS_LOOKED_AT))
    return bool(first) and 2 * sum(map(_is_date, first)) >= len(first)


def _are_row_keys(node: dict[str, Any]) -> bool:
    return _are_dates(node) or (bool(node) and all(map(str.isdigit, node)))


def _is_day_of_rates(node: dict[str, Any]) -> bool:
    codes = sum(map(bool, map(_CURRENCY_OR_PAIR.fullmatch, node)))
    return 2 * codes > len(node) and all(map(is_single, node.values()))


def _has_date(record: Any) -> bool:
    return isinstance(record, dict) and any(_is_date(value) for value in record.values() if isinstance(value, str))


def _holds_records(node: Any) -> bool:
    """It is a list of records, or has one under a key."""
    lists = node.values() if isinstance(node, dict) else [node]
    return any(isinstance(each, list) and each and _has_date(each[0]) for each in lists)


def _holds_a_table(node: dict[str, Any]) -> bool:
    objects = [node, *(child for child in node.values() if isinstance(child, dict))]
    return _is_day_of_rates(node) or _holds_records(node) or any(map(_are_row_keys, objects))


def _is_lone_record(document: Any) -> bool:
    """JSON Lines with a single line."""
    return _has_date(document) and all(is_single(document[key]) and key_of(key) not in _MESSAGES for key in document)


def _singles(node: Any) -> list[tuple[str, str]]:
    """An object's own values, and then those of the objects in it that hold no table, such as "meta"."""
    if not isinstance(node, dict):
        return []
    inner = [child for child in node.values() if isinstance(child, dict) and not _holds_a_table(child)]
    pairs = (pair for each in (node, *inner) for pair in each.items())
    return [(name_of_key(key), cell(value)) for key, value in pairs if is_single(value) and cell(value)]


def _what_it_says(document: Any) -> str:
    """A service that refuses a request answers with its reason."""
    said = listed(islice(_sayings(document, ""), 6), 6)
    return f"\n  It may be a service's error message. It says: {said}" if said else ""


def _sayings(node: Any, key: str) -> Iterator[str]:
    if is_single(node):
        if node is not None:
            yield f"{name_of_key(key)[:60]!r}: {cell(node)[:300]!r}".replace("'", '"')
    elif not node and key:
        yield f'"{name_of_key(key)[:60]}" is empty'
    else:
        for name, child in node.items() if isinstance(node, dict) else ((key, each) for each in node):
            yield from _sayings(child, name)
