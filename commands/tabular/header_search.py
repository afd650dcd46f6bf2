"""Finds a sheet's header below its titles."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from commands.tabular.date_formats import looks_like_date, may_be_date
from commands.tabular.headerless import is_data, made_up_header
from commands.tabular.headers import Field, Header, candidates_in, key_of
from commands.tabular.metadata import metadata_rows, units_in_metadata
from commands.tabular.number_formats import UNIT, is_no_value, looks_like_number
from commands.tabular.rows import Refusal, Row, Sheet, Sheets
from ledger.wording import listed

_UNNAMED = ("", "index", "unnamed0")
_ROW_LABELS = (*_UNNAMED, "seriesid", "series", "title", "mnemonic", "uniqueidentifier", "rowlabels")
"""Above a first column of dates, these say what their own row holds."""


class _Merit(NamedTuple):
    """How much a row looks like the header. The earlier a criterion stands, the more it counts."""

    columns_pointed_to: int
    fields_named: int
    has_date: bool
    is_over_metadata: bool
    """It names no field, and its first cell is empty above labels and then dates."""
    is_over_dates: bool
    """It names no field, but a date stands below its first cell."""
    filled_cells: int
    earliness: int


class _Choice(NamedTuple):
    merit: _Merit
    sheet: Sheet
    at: int


def find_header(
    tables: Sheets, fields: Sequence[Field], mapped: Mapping[str, str], is_name: Callable[[str], bool]
) -> Header:
    known = [field.name for field in fields]
    if unknown := [field for field in mapped if field not in known]:
        raise Refusal(f'--column has no field "{unknown[0]}" here. The fields are {listed(known, 20)}.')
    best = {
        name: max(choices, key=lambda choice: choice.merit)
        for name, sheets in tables.items()
        if (choices := [choice for sheet in sheets for choice in _choices(sheet, fields, mapped)])
    }
    filled = [name for name, sheets in tables.items() if any(sheet.head for sheet in sheets)]
    fitting = [name for name, choice in best.items() if choice.merit.fields_named] or filled
    if not fitting:
        raise Refusal("the file is empty.")
    if len(fitting) > 1:
        raise Refusal(f"the file has the tables {listed(fitting)}. Choose one with --sheet NAME.")
    choice, sheets = best.get(fitting[0]), tables[fitting[0]]
    if (choice is None or _is_title(choice)) and (made_up := made_up_header(sheets, fields, mapped, is_name)):
        return made_up
    if choice:
        return _header_at(choice.sheet, choice.at, fields, mapped, is_name)
    if (first := next(row for sheet in sheets for row in sheet.head)).fault:
        raise Refusal(first.fault, first.line)
    raise Refusal(f"there is no header. Add a first line that names the columns: {listed(known, 20)}.")


def _is_title(choice: _Choice) -> bool:
    return choice.merit.filled_cells == 1 and not (choice.merit.fields_named or choice.merit.is_over_metadata)


def _choices(sheet: Sheet, fields: Sequence[Field], mapped: Mapping[str, str]) -> list[_Choice]:
    """Each row that may be the header, with its merit."""
    choices: list[_Choice] = []
    has_seen_data = False
    # A number may count columns, and may as well stand in a row of data.
    by_header = {field for field, wanted in mapped.items() if wanted and not wanted.isdigit()}
    for at, row in enumerate(sheet.head):
        if not row.cells or row.cells[0].startswith("sep="):
            continue
        holds_date = any(map(looks_like_date, row.filled))
        found = {} if holds_date and not by_header else candidates_in(row.cells, fields, mapped)
        pointed_to = len(by_header & found.keys())
        below = sheet.head[at + 1].cells if at + 1 < len(sheet.head) else ()
        over_dates = bool(below) and looks_like_date(below[0])
        is_above_an_index = over_dates and key_of(row.cells[0]) in _UNNAMED
        names_a_field = bool(pointed_to or found.keys() - mapped.keys() or (found and is_above_an_index))
        if holds_date and not pointed_to:
            has_seen_data = has_seen_data or len(row.filled) > 2 or _is_dated_figure(row)
        elif names_a_field or not (looks_like_number(row.filled[0]) or (is_data(row) and not over_dates)):
            has_date = "date" in found or is_above_an_index
            score = len(found.keys() | ({"date"} if has_date else set()))
            over_metadata = not score and not row.cells[0] and bool(metadata_rows(sheet.head[at + 1 :], 0))
            merit = _Merit(
                pointed_to, score, has_date, over_metadata, over_dates and not score, len(row.filled), -row.line
            )
            choices.append(_Choice(merit, sheet, at))
        # A header further down would belong to a second table, and hide the first.
        if has_seen_data and choices:
            most = max(choice.merit for choice in choices)
            if most.has_date and most.columns_pointed_to == len(by_header):
                break
    return choices


def _is_dated_figure(row: Row) -> bool:
    """Unlike a title such as "As of, 2021-03-01"."""
    return looks_like_date(row.filled[0]) and looks_like_number(row.filled[-1])


def _header_at(
    sheet: Sheet, at: int, fields: Sequence[Field], mapped: Mapping[str, str], is_name: Callable[[str], bool]
) -> Header:
    head = sheet.head
    first = last = at
    names, labels = list(head[at].cells), list(head[at - 1].cells) if at else []
    if levels := _levels_around(head, at, fields):
        first, last = levels
        rows = sorted(head[first:last], key=lambda row: -len(candidates_in(row.cells[1:], fields, mapped)))
        names = [head[last].cells[0], *_spread(rows[0].cells[1:])]
        labels = ["", *_spread(rows[1].cells[1:])]
    below = head[last + 1 :]
    if _lacks_first_name(names, below, fields, mapped):
        names, labels = ["", *names], []
    widths = Counter(len(row.cells) for row in below if len(row.cells) > 1 or len(names) == 1)
    usual = max(widths, key=lambda width: (widths[width], width == len(names)), default=len(names))
    while not names[-1]:
        names.pop()
    labels = (labels + [""] * len(names))[: len(names)]
    lines, width = (head[first].line, head[last].line), max(usual, len(names))
    candidates = candidates_in(names, fields, mapped)
    header = Header(sheet, *lines, bool(levels), names, labels, {}, head[:first], width, candidates)
    for field, wanted in mapped.items():
        if wanted and field not in candidates:
            _give(header, field, header.named(wanted, f"--column {field}"))
    if below and (units := _units_in(below[0].cells, candidates, fields)):
        header.units, header.last_line = units, below[0].line
    if "date" not in mapped and "date" not in candidates and any(field.name == "date" for field in fields):
        _find_unnamed_dates(header)
    if len(dates := candidates.get("date", [])) == 1:
        _pass_metadata(header, dates[0], is_name)
    return header


def _give(header: Header, field: str, columns: list[int]) -> None:
    """No other field keeps these columns."""
    for other, fitting in list(header.candidates.items()):
        header.candidates[other] = [column for column in fitting if column not in columns]
        if not header.candidates[other]:
            del header.candidates[other]
    header.candidates[field] = columns


def _lacks_first_name(names: list[str], below: list[Row], fields: Sequence[Field], mapped: Mapping[str, str]) -> bool:
    """R writes no cell above the names of its rows."""
    are_longer = all(len(row.cells) == len(names) + 1 and looks_like_date(row.cells[0]) for row in below)
    has_room = bool(names[0] and names[-1]) and any(row.cells[-1] for row in below if row.cells)
    return are_longer and has_room and "date" not in candidates_in(names, fields, mapped)


def _find_unnamed_dates(header: Header) -> None:
    """A DataFrame's index often has no name, and a statistics office puts a label above its dates."""
    rows, taken = header.first_rows, {column for columns in header.candidates.values() for column in columns}
    found = []
    for column, name in enumerate(header.names):
        if key_of(name) in (_ROW_LABELS if column == 0 else ("",)):
            first = next(iter(rows[len(metadata_rows(rows, column)) :]), None)
            cell = first.cells[column] if first and column < len(first.cells) else ""
            if looks_like_date(cell) or (may_be_date(cell) and column not in taken):
                found.append(column)
    if found[:1] == [0] or len(found) == 1:
        _give(header, "date", found[:1])


def _pass_metadata(header: Header, dates: int, is_name: Callable[[str], bool]) -> None:
    rows = metadata_rows(header.first_rows, dates)
    names = [cell for row in rows for at in header.candidates.get("instrument", ()) for cell in row.cells[at : at + 1]]
    if rows and not any(map(is_name, names)):
        header.metadata, header.last_line = rows, rows[-1].line
        header.units = units_in_metadata(rows) | header.units


def _units_in(cells: Sequence[str], candidates: Mapping[str, list[int]], fields: Sequence[Field]) -> dict[int, str]:
    """The units, if the row has nothing else and has them only above numbers."""
    units = {at: cell.strip("()[]") for at, cell in enumerate(cells) if not is_no_value(cell)}
    others = {at for field in fields if field.holds != "numbers" for at in candidates.get(field.name, ())}
    return units if not others & units.keys() and all(re.fullmatch(UNIT, each) for each in units.values()) else {}


def _levels_around(head: list[Row], at: int, fields: Sequence[Field]) -> tuple[int, int] | None:
    """pandas writes fields and tickers in two rows, and then a row that only says "Date"."""
    for last in range(max(at, 2), min(at + 3, len(head))):
        cells = head[last].cells
        is_level = [len(row.cells) == len(cells) and bool(row.cells[1:2]) for row in head[last - 2 : last]]
        if all(is_level) and not any(cells[1:]) and "date" in candidates_in(cells[:1], fields, {}):
            return last - 2, last
    return None


def _spread(cells: Sequence[str]) -> list[str]:
    """A merged cell holds its text only in its first column."""
    spread: list[str] = []
    for cell in cells:
        spread.append(cell or (spread[-1] if spread else ""))
    return spread
