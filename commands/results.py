"""What a query answers with."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pandas import DataFrame

Cell = str | int | bool | Decimal | date | datetime | None

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?%?")


@dataclass
class ResultTable:
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: list[str] = field(default_factory=list)
    """Warnings and remarks, which are no part of the result."""
    main_columns: Sequence[str] | None = None
    """Those that a terminal shows, if not all."""
    abridged: Mapping[str, str] = field(default_factory=dict)
    """What a terminal shows in place of some long cells."""

    def frame(self) -> "DataFrame":
        """Decimals and dates stay what they are. The notes are in `attrs["notes"]`."""
        from pandas import DataFrame

        frame = DataFrame([list(row) for row in self.rows], columns=list(self.columns), dtype=object)
        frame.attrs["notes"] = list(self.notes)
        return frame


@dataclass
class ResultStream:
    """Rows that are worked out one at a time, as their input arrives."""

    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    notes: list[str]

    def table(self) -> ResultTable:
        return ResultTable(self.columns, list(self.rows), self.notes)


def text_of(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return format(cell, "f")
    if isinstance(cell, datetime):
        return cell.isoformat().replace("+00:00", "Z")
    if isinstance(cell, bool):
        return "true" if cell else "false"
    return "" if cell is None else cell.isoformat() if isinstance(cell, date) else str(cell)


def as_csv_cell(cell: Cell) -> str:
    """A spreadsheet would run text that starts like a formula."""
    if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) and not _NEGATIVE_NUMBER.fullmatch(cell):
        return f"'{cell}"
    return text_of(cell)


def csv_bytes(columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(as_csv_cell, row) for row in rows)
    return text.getvalue().encode()
