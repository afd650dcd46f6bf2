"""Prints results to standard output, and everything else to standard error."""

import csv
import json
import sys
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from decimal import Context, Decimal
from typing import TYPE_CHECKING

import typer

from commands.cli.options import AsFormat, Format
from commands.results import Cell, ResultTable, as_csv_cell, text_of
from ledger.wording import plural

if TYPE_CHECKING:
    from commands.append.pipeline import Receipt
    from projections.working import Working

_MOST_NOTES = 20
_TABLE_DIGITS = Context(prec=16)


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() or each == "\n" else repr(each)[1:-1] for each in text)


def say(*lines: str) -> None:
    for line in lines:
        print(printable(line))


def tell(lines: Iterable[str], colour: str = "yellow", most: int = _MOST_NOTES) -> None:
    every = list(dict.fromkeys(lines))
    rest = [f"… and {len(every) - most:,} more."] if len(every) > most else []
    for line in every[:most] + rest:
        typer.secho(printable(line), fg=colour, err=True)


def print_table(table: ResultTable, form: AsFormat = Format.table) -> None:
    if form is Format.json:
        rows = [{name: _json_value(cell) for name, cell in zip(table.columns, row, strict=True)} for row in table.rows]
        print(json.dumps(rows, indent=2, ensure_ascii=False))
    elif form is Format.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(table.columns)
        writer.writerows([as_csv_cell(cell) for cell in row] for row in table.rows)
    elif form is Format.xlsx:
        _print_workbook(table)
    elif table.rows:
        shown = table.main_columns or table.columns
        _print_aligned(table, [number for number, name in enumerate(table.columns) if name in shown])
    sys.stdout.flush()
    tell(table.notes)


def print_receipt(receipt: "Receipt", form: AsFormat = Format.table) -> None:
    if form is Format.xlsx and receipt.table is None:
        # Lines of text would leave a file that no spreadsheet opens.
        receipt = replace(
            receipt, table=ResultTable(("receipt",), [[line] for line in (*receipt.details, receipt.summary)])
        )
    if form is Format.table or receipt.table is None:
        say(*receipt.details)
    else:
        tell(receipt.details)
    if receipt.table:
        print_table(receipt.table, form)
    lines = [receipt.summary]
    if receipt.waiting and not receipt.dry_run:
        lines.append(f"It counts once another actor approves it: indexledger approve {receipt.waiting[0]}")
    if form is Format.table or receipt.table is None:
        say(*lines)
    else:
        tell(lines)
    sys.stdout.flush()
    tell(receipt.warnings)


def print_tree(working: "Working", lead: str = "", indent: str = "") -> None:
    from projections.working import figure

    value = working.value
    figures = [] if value is None else [text_of(value) if len(value.as_tuple().digits) < 20 else figure(value)]
    is_words = working.formula[:1].islower() and not working.formula.startswith(("min(", "ln²("))
    statement = (", " if is_words else " = ").join(dict.fromkeys(filter(None, [*figures, working.formula])))
    sources = []
    if positions := sorted(set(working.positions)):
        sources.append(f"{plural('position', len(positions))} {', '.join(map(str, positions))}")
    if working.clause:
        sources.append(f"§ {working.clause}")
    line = printable(f"{lead}{working.label}: {statement}" if statement else f"{lead}{working.label}")
    typer.echo(line + (typer.style(printable(f"  [{'; '.join(sources)}]"), dim=True) if sources else ""))
    for part in working.parts:
        is_last = part is working.parts[-1]
        print_tree(part, indent + ("└─ " if is_last else "├─ "), indent + ("   " if is_last else "│  "))


def _print_workbook(table: ResultTable) -> None:
    from commands.report.xlsx import workbook

    content, notes = workbook(table)
    sys.stdout.buffer.write(content)
    tell(notes)


def _json_value(cell: Cell) -> object:
    """Decimals stay text, since most readers of JSON turn numbers into floats."""
    return cell if cell is None or isinstance(cell, bool | int | str) else text_of(cell)


def _print_aligned(table: ResultTable, numbers: list[int]) -> None:
    """rich takes seconds to lay out ten years of levels, so the columns are padded here."""
    columns = []
    for number in numbers:
        name, cells = table.columns[number], [row[number] for row in table.rows]
        is_long = name in ("unrounded", "weight", "exposure", "volatility", "fx", "price", "score")
        texts = [name, *(_for_the_eye(cell, is_long) for cell in cells)]
        width = max(map(len, texts))
        is_numeric = any(isinstance(cell, Decimal | int) and not isinstance(cell, bool) for cell in cells)
        columns.append([text.rjust(width) if is_numeric else text.ljust(width) for text in texts])
    header, *lines = ("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))
    typer.secho(header, bold=True)
    print("\n".join(lines))


def _for_the_eye(cell: Cell, may_shorten: bool) -> str:
    if isinstance(cell, Decimal) and may_shorten:
        cell = _TABLE_DIGITS.plus(cell)
    if isinstance(cell, datetime):
        cell = cell.replace(microsecond=0)
    return printable(text_of(cell)).replace("\n", " ")
