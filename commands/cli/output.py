"""Prints results to standard output, and everything else to standard error."""

import csv
import json
import os
import sys
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, TextIO

import typer

from commands.cli.options import AsFormat, Format
from commands.display.aligning import aligned
from commands.display.wrapping import wrapped, wrapped_message
from commands.results import Cell, ResultTable, as_csv_cell, text_of
from ledger.readable import one_line, printable

if TYPE_CHECKING:
    from commands.append.pipeline import Receipt
    from projections.working import Working

_MOST_NOTES = 20


def screen_width(stream: TextIO) -> int | None:
    """None for a file or a pipe, where a line stays whole unless COLUMNS asks otherwise."""
    asked = os.environ.get("COLUMNS", "")
    if asked.isdecimal() and int(asked):
        return int(asked)
    try:
        return os.get_terminal_size(stream.fileno()).columns or None
    except (OSError, ValueError):
        return None


def say(*lines: str) -> None:
    width = screen_width(sys.stdout)
    for line in lines:
        print(*wrapped_message(printable(line), width), sep="\n")


def tell(lines: Iterable[str], colour: str = "yellow", most: int = _MOST_NOTES) -> None:
    every = list(dict.fromkeys(lines))
    rest = [f"… and {len(every) - most:,} more."] if len(every) > most else []
    for line in every[:most] + rest:
        typer.secho("\n".join(wrapped_message(printable(line), screen_width(sys.stderr))), fg=colour, err=True)


def print_table(table: ResultTable, form: AsFormat = Format.table) -> None:
    if form is Format.json:
        rows = [{name: _json_value(cell) for name, cell in zip(table.columns, row, strict=True)} for row in table.rows]
        text = json.dumps(rows, indent=2, ensure_ascii=False)
        # JSON itself escapes only the first 32 control codes.
        print(json.dumps(rows, indent=2) if sys.stdout.isatty() and printable(text) != text else text)
    elif form is Format.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        lines = (map(as_csv_cell, row) for row in (table.columns, *table.rows))
        writer.writerows((map(one_line, line) for line in lines) if sys.stdout.isatty() else lines)
    elif form is Format.xlsx:
        _print_workbook(table)
    elif table.rows:
        header, *body = aligned(table, screen_width(sys.stdout))
        typer.secho(header, bold=True)
        print("\n".join(body))
    sys.stdout.flush()
    tell(table.notes)


def print_receipt(receipt: "Receipt", form: AsFormat = Format.table) -> None:
    if form is Format.xlsx and receipt.table is None:
        # Lines of text would leave a file that no spreadsheet opens.
        receipt = replace(
            receipt, table=ResultTable(("receipt",), [[line] for line in (*receipt.details, receipt.summary)])
        )
    if form is Format.table or receipt.table is None:
        say(*map(one_line, receipt.details))
    else:
        tell(map(one_line, receipt.details))
    if receipt.table:
        print_table(receipt.table, form)
    if form is Format.table or receipt.table is None:
        say(*receipt.outcome)
    else:
        tell(receipt.outcome)
    sys.stdout.flush()
    tell(receipt.warnings)


def print_tree(working: "Working") -> None:
    width = screen_width(sys.stdout)
    for branch in working.branches():
        text = "\n".join(wrapped(branch.text + branch.sources, width, branch.lead, branch.indent))
        start = text.rfind("[") if branch.sources else len(text)
        typer.echo(text[:start] + (typer.style(text[start:], dim=True) if branch.sources else ""))


def _print_workbook(table: ResultTable) -> None:
    from commands.display.xlsx import workbook

    content, notes = workbook(table)
    sys.stdout.buffer.write(content)
    tell(notes)


def _json_value(cell: Cell) -> object:
    """Decimals stay text, since most readers of JSON turn numbers into floats."""
    return cell if cell is None or isinstance(cell, bool | int | str) else text_of(cell)
