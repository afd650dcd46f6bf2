"""A table as an xlsx workbook. Text stays text, and no digit is lost."""

import io
from collections.abc import Sequence
from datetime import UTC, date, datetime
from decimal import Context, Decimal
from typing import NamedTuple

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet as XlsxSheet

from commands.results import Cell, ResultTable, text_of
from ledger.wording import listed

ROWS_PER_SHEET = 1_048_575
"""Under the header. A longer table goes on in the next sheet."""
MOST_CHARACTERS = 32_767

_SPREADSHEET = Context(prec=15)
_MOST_PLACES = 30
_LARGEST_EXPONENT = 300
_FIRST_DAY = date(1900, 3, 1)
"""Spreadsheets have no dates before 1900, and disagree about its first two months."""
_WIDEST_COLUMN = 60


class Workbook(NamedTuple):
    content: bytes
    notes: list[str]


def workbook(table: ResultTable) -> Workbook:
    """A column that a spreadsheet cannot hold to its last digit is given again as text, in NAME_exact."""
    inexact = [n for n in range(len(table.columns)) if not all(_is_held_exactly(row[n]) for row in table.rows)]
    header = [*table.columns, *(f"{table.columns[n]}_exact" for n in inexact)]
    rows = [[*row, *(text_of(row[n]) for n in inexact)] for row in table.rows]
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        writer = _SheetWriter(book)
        for first in range(0, max(len(rows), 1), ROWS_PER_SHEET):
            writer.add(header, rows[first : first + ROWS_PER_SHEET])

    notes = []
    if inexact:
        names = listed(header[len(table.columns) :])
        notes.append(f"A spreadsheet keeps 15 digits of a number, so every digit is given as text in {names}.")
    if writer.shortened:
        notes.append(
            f"A cell holds {MOST_CHARACTERS:,} characters, so longer text is cut short in "
            f"{listed(sorted(writer.shortened))}.\n  --format csv gives all of it."
        )
    if len(rows) > ROWS_PER_SHEET:
        notes.append(f"A sheet holds {ROWS_PER_SHEET:,} rows, so the table goes on in further sheets.")
    return Workbook(content.getvalue(), notes)


def _is_held_exactly(cell: Cell) -> bool:
    if isinstance(cell, datetime):
        return cell.microsecond % 1000 == 0
    return not isinstance(cell, Decimal | int) or _SPREADSHEET.plus(Decimal(cell)) == cell


class _SheetWriter:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._book = book
        self._styles: dict[str, Format] = {}
        self._header = book.add_format({"bold": True, "bottom": 1, "quote_prefix": True})
        # With the prefix, a cell stays text even after someone has edited it.
        self._text = book.add_format({"quote_prefix": True})
        self.shortened: set[str] = set()

    def add(self, header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
        sheet = self._book.add_worksheet()
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(header) - 1)
        for column, name in enumerate(header):
            cells = [row[column] for row in rows]
            longest = max(len(text_of(cell)) for cell in (name, *cells))
            sheet.set_column(column, column, min(longest + 4, _WIDEST_COLUMN))
            _write_text(sheet, 0, column, name, self._header)
            for row, cell in enumerate(cells, 1):
                self._write(sheet, row, column, cell)
            if longest > MOST_CHARACTERS:
                self.shortened.add(name)

    def _write(self, sheet: XlsxSheet, row: int, column: int, cell: Cell) -> None:
        if isinstance(cell, bool):
            sheet.write_boolean(row, column, cell)
        elif isinstance(cell, Decimal | int) and abs(Decimal(cell).adjusted()) < _LARGEST_EXPONENT:
            number = _SPREADSHEET.plus(Decimal(cell))
            places = len(text_of(number).partition(".")[2])
            pattern = f"0.{'0' * places}".rstrip(".") if places <= _MOST_PLACES else "0.00000000000000E+00"
            sheet.write_number(row, column, float(number), self._style(pattern))
        elif isinstance(cell, datetime):
            moment = cell.astimezone(UTC).replace(tzinfo=None)
            sheet.write_datetime(row, column, moment, self._style('yyyy-mm-dd hh:mm:ss "UTC"'))
        elif isinstance(cell, date) and cell >= _FIRST_DAY:
            sheet.write_datetime(row, column, cell, self._style("yyyy-mm-dd"))
        elif text := text_of(cell):
            _write_text(sheet, row, column, text, self._text)

    def _style(self, pattern: str) -> Format:
        if pattern not in self._styles:
            self._styles[pattern] = self._book.add_format({"num_format": pattern})
        return self._styles[pattern]


def _write_text(sheet: XlsxSheet, row: int, column: int, text: str, style: Format) -> None:
    if len(text) > MOST_CHARACTERS:
        text = text[: MOST_CHARACTERS - 1] + "…"
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own XML, and would write it unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
