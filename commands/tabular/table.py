"""A file's columns as typed values. A cell that cannot be read is reported, and reads as empty."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from datetime import date
from difflib import get_close_matches
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeVar, cast

from commands.results import as_csv_cell
from commands.tabular.beside import with_values_beside
from commands.tabular.body import read_body
from commands.tabular.date_formats import AmbiguousDates, DateReader, date_reader, looks_like_date
from commands.tabular.header_search import find_header
from commands.tabular.headers import Field, Header, Holds, key_of
from commands.tabular.layout import DecimalMark
from commands.tabular.notes import note_how_it_is_read, tell_what_is_left_out
from commands.tabular.number_formats import (
    AmbiguousNumbers,
    Amount,
    Bound,
    evident_mark,
    has_no_id,
    is_no_value,
    multiples_in_bulk,
    parse_amount,
    parse_in_bulk,
    without_common_sign,
)
from commands.tabular.row_filter import filter_columns, keep_matching
from commands.tabular.rows import NothingToRead, Refusal, Row
from commands.tabular.tabular_file import TabularFile
from commands.tabular.text import looks_western
from ledger.values import parse_name
from ledger.wording import counted

T = TypeVar("T")
Column = str | int
"""A field's name, or a position in the header."""
_ROWS_IN_BULK = 2048


class Numbers(NamedTuple):
    values: list[str]
    """In plain decimal form; empty where there is none."""
    units: dict[int, str]
    """By row: a per cent sign or a currency, from the cell or else the header."""


def header_of(file: TabularFile, fields: Sequence[Field]) -> Header:
    header = find_header(file.sheets, fields, file.layout.columns, file.knows)
    if file.layout.ignored:
        header.ignore(file.layout.ignored, fields)
    file.place = header.sheet.place
    for warning in header.sheet.warnings:
        file.warn(warning)
    return with_values_beside(file, header, fields) if header.sheet.beside else header


def read_table(file: TabularFile, fields: Sequence[Field], header: Header | None = None) -> "Table":
    """The table with one column for each field that the file has."""
    header = header or header_of(file, fields)
    present = [field for field in fields if field.name in header.candidates]
    absent = [field.name for field in fields if field not in present and field.name not in file.layout.columns]
    for column in header.others(*header.candidates):
        if near := get_close_matches(key_of(header.names[column]), absent, n=1, cutoff=0.85):
            name = header.names[column]
            file.warn(f'the column "{name}" is not read. If it should be, add --column {near[0]}="{name}".')
    return Table(file, header, {header.column(field.name): field for field in present})


class Table:
    def __init__(self, file: TabularFile, header: Header, fields: Mapping[int, Field]) -> None:
        self.file = file
        self.header = header
        self.fields = fields
        self._columns = {field.name: column for column, field in fields.items()}
        self.faulty: set[int] = set()
        """The rows that have a problem."""
        wanted = filter_columns(header, file.layout.where)
        body = read_body(header, fields, file.knows, wanted.keys())
        keep_matching(body, header, wanted)
        self._cells, self._distinct, self.lines = body.columns, body.distinct, body.lines
        passed = body.sections.passed if body.sections else []
        self.headings = [*(row for row in header.metadata if len(row.filled) == 1), *passed]
        """What is left out between the rows, and may say something about those below it."""
        self.further_headers = body.sections.joined if body.sections else []
        self.footer = body.footer
        faults = self._leave_out_other_days(body.faults)
        self.is_whole = not faults
        for row in faults:
            file.problem(row.fault or "", row.line, ("cells", len(row.cells)) if row.cells else None)
        tell_what_is_left_out(file, header, body)
        if not self.lines and not body.faults:
            raise Refusal("there are no rows below the header.", header.line)
        note_how_it_is_read(file, header, fields, len(self))

    def is_wanted(self, day: date | None) -> bool:
        layout = self.file.layout
        return day is None or (layout.first_day or date.min) <= day <= (layout.last_day or date.max)

    def _leave_out_other_days(self, faults: list[Row]) -> list[Row]:
        """Their rows stay in the table, since a later split tells how earlier closes are adjusted.

        Returns the faults that still matter.
        """
        layout, column = self.file.layout, self.position("date")
        if not (layout.first_day or layout.last_day) or column is None:
            return faults
        others = {text: day for text, day in self.days_by_text().items() if not self.is_wanted(day)}
        lines = [line for line, text in zip(self.lines, self.cells(column), strict=True) if text in others]
        if lines and len(lines) == len(self):
            first, last = min(others.values()), max(others.values())
            raise NothingToRead(f"its dates, from {first} to {last}, all lie outside --from and --to")
        self.file.leave_out(lines)
        self.file.note(f"{counted(len(lines), 'row')} left out by --from and --to.")
        return [
            row for row in faults if column >= len(row.cells) or self.is_wanted(self._day_if_any(row.cells[column]))
        ]

    def _day_if_any(self, text: str) -> date | None:
        try:
            return self._dates.read(text)
        except ValueError:
            return None

    def days_by_text(self) -> dict[str, date]:
        """The dates that can be read. Nothing is reported about the others."""
        if self._holds_dates("date") and (days := self._dates.all_days):
            return {text: days[text] for text in self._texts("date")}
        return {text: day for text in dict.fromkeys(self._texts("date")) if (day := self._day_if_any(text))}

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, field: str) -> bool:
        return field in self._columns

    def require(self, *fields: str) -> None:
        for field in fields:
            if field not in self:
                raise self.header.lacks(field)

    def problem(self, row: int, message: str, kind: Hashable = None) -> None:
        self.faulty.add(row)
        self.file.problem(message, self.lines[row], kind)

    def position(self, column: Column) -> int | None:
        return column if isinstance(column, int) else self._columns.get(column)

    def cells(self, column: Column) -> list[str]:
        """As they are written. A column that the file lacks is empty."""
        position = self.position(column)
        if position is None:
            return [""] * len(self)
        self._collect([position])
        return self._cells[position]

    def _collect(self, columns: Sequence[int]) -> None:
        """Few columns without a field are ever looked at, so they are fetched in a second pass."""
        if missing := [column for column in columns if column not in self._cells]:
            body = read_body(self.header, self.fields, self.file.knows, missing)
            for column in missing:
                by_line = dict(zip(body.lines, body.columns[column], strict=True))
                self._cells[column] = [by_line.get(line, "") for line in self.lines]

    def with_words(self, columns: Sequence[int]) -> list[int]:
        """Those of the columns that do not begin with numbers or dates."""
        rows = [row.cells for row in self.header.first_rows]
        filled = {at: [row[at] for row in rows if at < len(row) and not is_no_value(row[at])] for at in columns}
        found = [
            at
            for at, cells in filled.items()
            if not cells or not all(looks_like_date(cell) or not re.search("[A-Za-z]{2}", cell) for cell in cells)
        ]
        self._collect(found)
        return found

    def number(self, text: str, bound: Bound, multiples: bool = False) -> Amount:
        """One cell, with the file's decimal mark. Raises ValueError."""
        return parse_amount(text, self._mark, bound, multiples)

    def complain(self, row: int, column: Column, complaint: str | ValueError) -> None:
        text = self.cells(column)[row]
        start = text[:60] if text.isprintable() else repr(text[:60])[1:-1]
        field = column if isinstance(column, str) else self.fields[column].name
        self.problem(row, f'{self._label(column)} "{start}" {complaint}.', (field, str(complaint)))

    def _label(self, column: Column) -> str:
        if isinstance(column, str):
            return column
        field, header = self.fields[column].name, self.header
        if self._columns[field] == column and sum(each.name == field for each in self.fields.values()) == 1:
            return field
        return f"{header.labels[column] if header.has_levels else header.names[column]}: {field}"

    def parsed(self, column: Column, parse: Callable[[str], T | None], required: bool = False) -> list[T | None]:
        """Parses each distinct text once. `parse` raises ValueError, and never sees an empty cell."""
        cells = self.cells(column)
        values: dict[str, T | None] = dict.fromkeys(self._texts(column))
        faults: dict[str, ValueError] = {}
        for text in filter(None, values):
            try:
                values[text] = parse(text)
            except ValueError as fault:
                faults[text] = fault
        if faults or (required and None in values.values()):
            for row, text in enumerate(cells):
                if text in faults:
                    self.complain(row, column, faults[text])
                elif required and values[text] is None:
                    self.problem(row, f"{self._label(column)} is missing.")
        if all(text == value for text, value in values.items()):
            return cast(list[T | None], cells.copy())
        return list(map(values.__getitem__, cells))

    def _texts(self, column: Column) -> Iterable[str]:
        """Every text of a column, with few repeats."""
        position = self.position(column)
        distinct = None if position is None else self._distinct.get(position)
        return distinct or self.cells(column)

    def codes(self, column: Column, parse: Callable[[str], T], required: bool = False) -> list[T | None]:
        """Like `parsed`, for a column in which N/A and its like mean no value."""
        return self.parsed(column, lambda text: None if is_no_value(text) else parse(text), required)

    def ids(self, column: Column, required: bool = False) -> list[str | None]:
        return self.parsed(column, lambda text: None if has_no_id(text) else self.id(text), required)

    def id(self, text: str) -> str:
        name = unicodedata.normalize("NFC", text)
        if self.header.sheet.encoding_is_assumed and not name.isascii() and not self.file.knows(name):
            raise ValueError("depends on the code page; name it with --encoding, such as --encoding cp1252")
        # Our own CSV puts an apostrophe before an id that a spreadsheet would run.
        if (
            name[:1] == "'"
            and as_csv_cell(name[1:]) == name
            and self.file.knows(name[1:])
            and not self.file.knows(name)
        ):
            return name[1:]
        return parse_name(name)

    def words(self, text: str) -> str:
        if self.header.sheet.encoding_is_assumed and not text.isascii():
            if not looks_western(text):
                raise ValueError("is not UTF-8 or Western European text; name the code page with --encoding")
            self.file.warn("the file is not UTF-8, and is read as cp1252. If it is not, add --encoding.")
        if any(unicodedata.category(character) == "Cc" for character in "".join(text.split())):
            raise ValueError("has a control character")
        return " ".join(unicodedata.normalize("NFC", text).split())

    def days(self, column: Column, required: bool = False) -> list[date | None]:
        if (days := self._dates.all_days) and self._holds_dates(column):
            return list(map(days.__getitem__, self.cells(column)))
        return self.codes(column, self._dates.read, required)

    def _holds_dates(self, column: Column) -> bool:
        position = self.position(column)
        return position is not None and position in self.fields and self.fields[position].holds == "dates"

    def numbers(self, column: Column, bound: Bound = "any", multiples: bool = False) -> Numbers:
        cells, position, mark = self.cells(column), self.position(column), self._mark
        values: list[str] = []
        units: dict[int, str] = {}
        for start in range(0, len(cells), _ROWS_IN_BULK):
            run = cells[start : start + _ROWS_IN_BULK]
            bare, sign = without_common_sign(run)
            if plain := parse_in_bulk(bare, mark, bound) or (multiples and multiples_in_bulk(bare, mark)):
                values += plain
                units.update(dict.fromkeys(range(start, len(values)), sign) if sign else {})
                continue
            values += [""] * len(run)
            for row, text in enumerate(run, start):
                try:
                    if not is_no_value(text):
                        values[row], unit = parse_amount(text, mark, bound, multiples)
                        if unit:
                            units[row] = unit
                except ValueError as fault:
                    self.complain(row, column, fault)
        if position is not None and (unit := self.header.unit(position, self.file.knows)):
            units = {row: unit for row, value in enumerate(values) if value} | units
        return Numbers(values, units)

    def _holding(self, what: Holds) -> Iterable[str]:
        return chain.from_iterable(self._texts(at) for at, field in self.fields.items() if field.holds == what)

    def line_with(self, text: str) -> int:
        return min(self.lines[cells.index(text)] for cells in self._cells.values() if text in cells)

    @cached_property
    def _dates(self) -> DateReader:
        layout, columns = self.file.layout, [at for at, field in self.fields.items() if field.holds == "dates"]
        texts = (len(columns) == 1 and self._distinct.get(columns[0])) or dict.fromkeys(self._holding("dates"))
        try:
            dates = date_reader(tuple(texts), layout.dates, layout.zone, self.header.sheet.counts_from_1904)
        except AmbiguousDates as doubt:
            raise Refusal(
                f'the date "{doubt.text}" fits both day/month and month/day, '
                "and the file does not settle which.\n  Add --dates day-first or --dates month-first.",
                self.line_with(doubt.text),
            ) from None
        if dates.description:
            self.file.note(f"dates: {dates.description}.")
        return dates

    @cached_property
    def _mark(self) -> DecimalMark:
        are_small = all(field.is_small for field in self.fields.values() if field.holds == "numbers")
        try:
            mark = self.file.layout.decimal or evident_mark(
                self._holding("numbers"), self.header.sheet.expects_point, are_small
            )
        except AmbiguousNumbers as doubt:
            raise Refusal(
                f'"{doubt.text}" may have a decimal mark or a thousands separator, '
                "and the file does not settle which.\n  Add --decimal point or --decimal comma.",
                self.line_with(doubt.text),
            ) from None
        self.file.note(f"numbers: decimal {mark}.")
        return mark
