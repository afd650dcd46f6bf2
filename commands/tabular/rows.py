"""What text files, worksheets and DataFrames have in common: numbered rows of text."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

HEAD_ROWS = 100
"""The header is looked for among this many filled rows."""
_BLOCK_ROWS = 500


class Refusal(Exception):
    """A fault after which the file cannot be read any further."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.line = line


class NothingToRead(Exception):
    """Ends the reading, and says why. Among other files that hold something, it is only a warning."""


class Exact(str):
    """A cell that was stored as a number, so that its point is a decimal point for certain."""

    __slots__ = ()


class Row(NamedTuple):
    line: int
    cells: Sequence[str]
    fault: str | None = None

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


class RowBlock(NamedTuple):
    """Rows of one width, by column."""

    lines: Sequence[int]
    columns: Sequence[Sequence[str]]

    def rows(self) -> Iterator[Row]:
        return (row for row in map(Row, self.lines, zip(*self.columns, strict=True)) if any(row.cells))


def on_line(line: int) -> str:
    return f"line {line}"


def in_record(number: int) -> str:
    return f"record {number}"


class Sheet(NamedTuple):
    description: str
    head: list[Row]
    body: Callable[[int, int], Iterator[Row | RowBlock]]
    """Given a line and a width: the filled rows after that line, in blocks where they have that width."""
    expects_point: bool = False
    """It is in our own form, where 1.234 has a decimal point."""
    encoding_is_assumed: bool = False
    has_last_line_end: bool = True
    counts_from_1904: bool = False
    """Its day numbers start there, as those of old Macs do. A bare number may have been pasted in from elsewhere."""
    place: Callable[[int], str] = on_line
    """How a message names a row."""
    warnings: Sequence[str] = ()
    beside: Sequence[tuple[str, str]] = ()
    """Names and values that stand beside the rows and hold for all of them, the nearest first."""

    def rows(self, after: int, width: int) -> Iterator[Row]:
        for piece in self.body(after, width):
            yield from [piece] if isinstance(piece, Row) else piece.rows()


Sheets = Mapping[str, Sequence[Sheet]]
"""A file's tables, by the names that --sheet takes. A text file has one, with a sheet for each possible separator."""


def in_blocks(rows: Iterable[Row], width: int) -> Iterator[Row | RowBlock]:
    remaining = iter(rows)
    while some := list(islice(remaining, _BLOCK_ROWS)):
        if all(len(row.cells) == width and not row.fault for row in some):
            yield RowBlock([row.line for row in some], list(zip(*(row.cells for row in some), strict=True)))
        else:
            yield from some


def sheet_of(
    description: str, rows: Callable[[], Iterable[Sequence[str]]], expects_point: bool, first_line: int = 1
) -> Sheet:
    """A header that stands on no line, as that of records, is on line 0."""

    def filled() -> Iterator[Row]:
        return (Row(line, cells) for line, cells in enumerate(rows(), first_line) if any(cells))

    def body(after: int, width: int) -> Iterator[Row | RowBlock]:
        return in_blocks((row for row in filled() if row.line > after), width)

    return Sheet(description, list(islice(filled(), HEAD_ROWS)), body, expects_point)
