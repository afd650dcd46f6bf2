"""Values that stand beside a table's rows, as a JSON file's "symbol" or "base" does, and hold for all of them."""

import re
from collections.abc import Iterator, Sequence

from commands.tabular.date_formats import may_be_date
from commands.tabular.header_search import find_header
from commands.tabular.headers import Field, Header, key_of
from commands.tabular.number_formats import COMMON_CURRENCIES
from commands.tabular.rows import Refusal, sheet_of
from commands.tabular.tabular_file import TabularFile

_SYMBOLS = ("instrument", "ticker", "symbol", "tickersymbol", "isin")
_NAMES = {
    "instrument": _SYMBOLS,
    "pair": ("pair", "currencypair", "symbol", "ticker"),
    "base": ("base", "basecurrency", "basecode", "from", "fromcurrency", "fromsymbol", "source"),
    "quote": ("quote", "quotecurrency", "to", "tocurrency", "tosymbol", "target", "targetcode"),
    "currency": ("currency", "currencycode", "ccy"),
    "index": ("index", "indexid"),
    "name": ("seriesid", "series", "symbol", "ticker", "name"),
    "date": ("date", "asofdate", "asof", "effectivedate"),
}
"""Fewer than a column may have, since an "id" or a "time" beside the rows is mostly the request's."""
_CODE = re.compile("[A-Za-z]{3}")
_FORMS = {"base": _CODE, "quote": _CODE, "currency": _CODE, "pair": re.compile(r"[A-Za-z]{3}[/_. -]?[A-Za-z]{3}(=X?)?")}
_NO_SCALE = {"amount": 1, "unit": 1, "units": 1, "nominal": 1, "multiplier": 1, "scale": 1, "unitmult": 0}
_FIGURE = re.compile(r"[0-9]+(\.[0-9]+)?")
_OTHER_UNIT = re.compile(r"\b(bps?|basis points?|thousands?|millions?)\b", re.IGNORECASE)

_Stated = dict[str, tuple[str, str]]
"""For each field, the name and the value that stand beside the rows."""


def with_values_beside(file: TabularFile, header: Header, fields: Sequence[Field]) -> Header:
    """The header of the table that has them as further columns."""
    implied = next((field.name for field in fields if field.is_implied), None)
    if implied:
        _refuse_other_scale(file, header, implied)
    stated = _stated(file, header, fields, is_series=implied is not None)
    is_wide = implied is not None and not header.candidates.keys() - {"date"}
    if is_wide and any(field.name == "base" for field in fields):
        keys = [("its key", value) for name, value in header.sheet.beside if not name and value in COMMON_CURRENCIES]
        if keys and len(header.names) > 1 and _CODE.fullmatch(header.names[-1]):
            stated.setdefault("base", keys[0])
    if not stated or (header.is_made_up and implied and implied not in header.candidates):
        return header
    names, currency = _names_of(file, header), None
    series = header.others("date")
    if is_wide and implied and [names[at] for at in series] == ["value"]:
        if stated.keys() - {"date"}:
            names[series[0]] = implied
    elif is_wide:
        currency = stated.pop("currency", None)
        _name_pairs(names, series, stated)
        # Each column names its own series.
        for field in ("name", "pair", "instrument"):
            if field in stated and (field != "instrument" or any(names[at] == stated[field][1] for at in series)):
                del stated[field]
    own = {field: header.candidates[field][0] for field in stated if field in header.candidates}
    for field, column in own.items():
        _compare(file, header, column, *stated[field], must_agree=implied is not None)
    added = {field: value for field, (_, value) in stated.items() if field not in own}
    for field in added:
        file.note(f'{field} from "{stated[field][0]}" beside the records: {stated[field][1]}.')
    # In a fund's holdings, the symbol beside the rows is the fund's, and not that of a row without one.
    gaps = {column: stated[field][1] for field, column in own.items() if implied}
    sheet = header.sheet

    def rows() -> Iterator[list[str]]:
        yield [*names, *added]
        last = 0
        for row in sheet.rows(header.last_line, header.width):
            yield from [[]] * (row.line - last - 1)
            cells = [cell or gaps.get(at, "") for at, cell in enumerate(row.cells)]
            yield [*cells[: len(names)], *added.values(), *cells[len(names) :]]
            last = row.line

    wider = sheet_of(sheet.description, rows, sheet.expects_point, first_line=0)
    tables = {"": [sheet._replace(head=wider.head, body=wider.body)]}
    result = find_header(tables, fields, file.layout.columns, file.knows)
    if currency:
        header.units = dict.fromkeys(series, currency[1]) | header.units
    result.units, result.metadata = header.units, header.metadata
    return result


def _names_of(file: TabularFile, header: Header) -> list[str]:
    """Rows that are bare lists have none, so each column is named after what it holds."""
    if not header.is_made_up:
        return list(header.names)
    fields = {columns[0]: field for field, columns in header.candidates.items()}
    if header.candidates.keys() - file.layout.columns.keys():
        origins = "; ".join(f"{fields[at]} from column {at + 1}" for at in sorted(fields))
        file.warn(f"there is no header. It is read with {origins}.")
    return [fields.get(at, f"column {at + 1}") for at in range(len(header.names))]


def _stated(file: TabularFile, header: Header, fields: Sequence[Field], is_series: bool) -> _Stated:
    stated: _Stated = {}
    for field in (each.name for each in fields if each.name in _NAMES and file.layout.columns.get(each.name) != ""):
        fitting = [
            (name, value)
            for name, value in header.sheet.beside
            if key_of(name) in _NAMES[field] and (field not in _FORMS or _FORMS[field].fullmatch(value))
        ]
        if field == "instrument":
            fitting += [("its key", value) for name, value in header.sheet.beside if not name and file.knows(value)]
            fitting.sort(key=lambda each: not file.knows(each[1]))
        if fitting:
            name, value = stated[field] = fitting[0]
            others = [other for key, other in fitting if key_of(key) == key_of(name) and other != value]
            if others and field not in header.candidates and field != "name":
                file.warn(f'"{name}" is both "{value}" and "{others[0]}" beside the records. The first is read.')
    has_dates = "date" in header.candidates or any(
        may_be_date(cell) or (cell.isdigit() and len(cell) in (10, 13))
        for row in header.first_rows[:1]
        for cell in row.cells
    )
    # These are then the day of the download, the fund that holds the rows, or a title.
    if "date" in header.candidates or (has_dates and is_series):
        stated.pop("date", None)
    if not has_dates and not is_series:
        stated.pop("instrument", None)
    if not is_series or "name" in header.candidates:
        stated.pop("name", None)
    if "base" in stated or "base" in header.candidates:
        stated.pop("pair", None)
    return stated


def _refuse_other_scale(file: TabularFile, header: Header, field: str) -> None:
    for name, value in header.sheet.beside:
        key = key_of(name)
        if key in _NO_SCALE and (
            float(value) != _NO_SCALE[key] if _FIGURE.fullmatch(value) else _OTHER_UNIT.search(value)
        ):
            raise Refusal(
                f'"{name}" is {value[:60]} beside the records, which may change what each {field} means.\n'
                f'  Fetch the figures unscaled, or remove "{name}" if they are.'
            )
        if key in ("adjusted", "isadjusted") and value == "true":
            file.warn(f'"{name}" is true, so splits or dividends that you record for these figures may count twice.')


def _name_pairs(names: list[str], series: Sequence[int], stated: _Stated) -> None:
    """Beside a base, a column for each currency is one for each pair."""
    base, quote = stated.pop("base", None), stated.pop("quote", None)
    for at in series:
        if base and quote and len(series) == 1 and names[at] in COMMON_CURRENCIES and names[at] != quote[1].upper():
            raise Refusal(f'the rates are in {names[at]}, but "{quote[0]}" beside them is {quote[1]}. Correct one.')
        if base and quote and len(series) == 1 and not (names[at].isupper() or "/" in names[at]):
            names[at] = f"{base[1]}/{quote[1]}".upper()
        elif _CODE.fullmatch(names[at]) and base:
            names[at] = f"{base[1]}/{names[at]}".upper()
        elif _CODE.fullmatch(names[at]) and quote:
            names[at] = f"{names[at]}/{quote[1]}".upper()


def _compare(file: TabularFile, header: Header, column: int, name: str, value: str, must_agree: bool) -> None:
    allowed = {"", value.upper(), *(each.strip().upper() for each in value.split(","))}
    for row in header.sheet.rows(header.last_line, header.width):
        if (cell := row.cells[column]).upper() in allowed:
            continue
        difference = f'{header.names[column]} is "{cell[:60]}", but "{name}" beside the records is "{value[:60]}".'
        # A ticker and an ISIN may well mean the same instrument.
        if must_agree and (key_of(name) not in _SYMBOLS or key_of(name) == key_of(header.names[column])):
            raise Refusal(f"{difference} Correct one of them.", row.line)
        file.warn(f"{difference} The records are followed.", row.line)
        return
