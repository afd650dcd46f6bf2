"""A file's columns as typed values. A cell that cannot be read is reported, and reads as empty."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from difflib import get_close_matches
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeVar, cast

from commands.tabular.body import read_body
from commands.tabular.date_formats import AmbiguousDates, DateReader
from commands.tabular.headers import Field, Header, Holds, find_header, key_of
from commands.tabular.layout import DecimalMark
from commands.tabular.number_formats import (
    AmbiguousNumbers,
    Bound,
    evident_mark,
    is_no_value,
    parse_amount,
    parse_in_bulk,
)
from commands.tabular.rows import Refusal
from commands.tabular.tabular_file import TabularFile
from commands.tabular.text import looks_western
from ledger.values import parse_name
from ledger.wording import counted, listed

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
    return find_header(file.sheets, fields, file.layout.columns)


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
        self._fields = fields
        self._columns = {field.name: column for column, field in fields.items()}
        self.faulty: set[int] = set()
        """The rows that have a problem."""
        numeric = {column for column, field in fields.items() if field.holds == "numbers"}
        body = read_body(header, fields.keys(), numeric, file.knows)
        self._cells, self._distinct, self.lines = body.columns, body.distinct, body.lines
        self.is_whole = not body.faults
        for line, fault in body.faults:
            file.problem(fault, line)
        for row in body.footer:
            text = row.filled[0].partition("\n")[0][:40]
            # With no empty line before it, it may be a damaged row of data.
            follows_data = self.lines and row.line == self.lines[-1] + 1
            tell = file.warn if follows_data else file.note
            tell(f'"{text}" is left out as a footer.', row.line)
        if not self.lines and not body.faults:
            raise Refusal("there are no rows below the header.", header.line)
        self._note_how_it_is_read()

    def _note_how_it_is_read(self) -> None:
        file, header, fields = self.file, self.header, self._fields
        file.note(f"{header.sheet.description}; header on line {header.line}; {counted(len(self), 'row')}.")
        by_field: dict[str, list[str]] = {}
        for at, field in fields.items():
            by_field.setdefault(field.name, []).append(f'"{header.names[at]}"')
        file.note("; ".join(f"{field} from {listed(names, 5)}" for field, names in by_field.items()) + ".")
        if ignored := [name for at, name in enumerate(header.names) if name and at not in fields]:
            file.note(f"not read: {listed(ignored)}.")

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, field: str) -> bool:
        return field in self._columns

    def require(self, *fields: str) -> None:
        for field in fields:
            if field not in self:
                raise self.header.lacks(field)

    def problem(self, row: int, message: str) -> None:
        self.faulty.add(row)
        self.file.problem(message, self.lines[row])

    def position(self, column: Column) -> int | None:
        return column if isinstance(column, int) else self._columns.get(column)

    def cells(self, column: Column) -> list[str]:
        """As they are written. A column that the file lacks is empty."""
        position = self.position(column)
        return [""] * len(self) if position is None else self._cells[position]

    def complain(self, row: int, column: Column, complaint: str | ValueError) -> None:
        text = self.cells(column)[row]
        shown = text[:60] if text.isprintable() else repr(text[:60])[1:-1]
        self.problem(row, f'{self._label(column)} "{shown}" {complaint}.')

    def _label(self, column: Column) -> str:
        if isinstance(column, str):
            return column
        field, header = self._fields[column].name, self.header
        if self._columns[field] == column and sum(each.name == field for each in self._fields.values()) == 1:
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
        """A dash or N/A means no value, but NA and NULL may be tickers."""
        return self.parsed(
            column, lambda text: None if is_no_value(text) and not text.isalpha() else self.id(text), required
        )

    def id(self, text: str) -> str:
        name = unicodedata.normalize("NFC", text)
        if self.header.sheet.encoding_is_assumed and not name.isascii() and not self.file.knows(name):
            raise ValueError("depends on the code page; name it with --encoding, such as --encoding cp1252")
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
        return self.codes(column, self._dates.read, required)

    def numbers(self, column: Column, bound: Bound = "any", multiples: bool = False) -> Numbers:
        cells, position, mark = self.cells(column), self.position(column), self._mark
        values: list[str] = []
        units = {}
        for start in range(0, len(cells), _ROWS_IN_BULK):
            run = cells[start : start + _ROWS_IN_BULK]
            if plain := parse_in_bulk(run, mark, bound):
                values += plain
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
        return chain.from_iterable(self._texts(at) for at, field in self._fields.items() if field.holds == what)

    def _line_with(self, text: str) -> int:
        return min(self.lines[cells.index(text)] for cells in self._cells.values() if text in cells)

    @cached_property
    def _dates(self) -> DateReader:
        try:
            dates = DateReader(dict.fromkeys(self._holding("dates")), self.file.layout.dates)
        except AmbiguousDates as doubt:
            raise Refusal(
                f'the date "{doubt.text}" fits both day/month and month/day, '
                "and the file does not settle which.\n  Add --dates day-first or --dates month-first.",
                self._line_with(doubt.text),
            ) from None
        if dates.description:
            self.file.note(f"dates: {dates.description}.")
        return dates

    @cached_property
    def _mark(self) -> DecimalMark:
        are_small = all(field.is_small for field in self._fields.values() if field.holds == "numbers")
        try:
            mark = self.file.layout.decimal or evident_mark(
                self._holding("numbers"), self.header.sheet.expects_point, are_small
            )
        except AmbiguousNumbers as doubt:
            raise Refusal(
                f'"{doubt.text}" may have a decimal mark or a thousands separator, '
                "and the file does not settle which.\n  Add --decimal point or --decimal comma.",
                self._line_with(doubt.text),
            ) from None
        self.file.note(f"numbers: decimal {mark}.")
        return mark
