"""Collects the rows below a header by column, and tells data from footers."""

import re
from array import array
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import compress

from commands.tabular.date_formats import looks_like_date
from commands.tabular.headers import Header, key_of
from commands.tabular.number_formats import is_no_value, looks_like_number
from commands.tabular.rows import Row, RowBlock
from ledger.wording import plural

_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "gesamt", "gesamtsumme", "somme", "totalgeneral"}
_PROSE = re.compile(r"[#*©`(]|[^\W\d][^:]*:( |$)|[^\W\d]\S*( +\S+){2}")


@dataclass
class Body:
    columns: dict[int, list[str]]
    lines: "array[int]" = field(default_factory=lambda: array("I"))
    faults: list[tuple[int, str]] = field(default_factory=list)
    footer: list[Row] = field(default_factory=list)
    distinct: dict[int, dict[str, str]] = field(default_factory=dict)
    """The texts of a column, each once. Only kept while no row is removed."""


def read_body(
    header: Header, wanted: Collection[int], numeric: Collection[int], is_name: Callable[[str], bool]
) -> Body:
    """`is_name` knows the instruments, one of which may be called TOTAL."""
    body = Body({column: [] for column in sorted({0, *wanted})})
    odd: list[Row] = []  # Rows that do not have the header's width: footers or faults.
    body.distinct = {column: {} for column in body.columns if column not in numeric}

    def add(block: RowBlock) -> None:
        body.lines.extend(block.lines)
        for column, cells in body.columns.items():
            new = block.columns[column]
            # Dates and names repeat, so each is kept once.
            cells.extend(new if column in numeric else map(body.distinct[column].setdefault, new, new))

    named = len(header.names)
    for piece in header.sheet.body(header.last_line, header.width):
        if isinstance(piece, RowBlock) and not any(map(any, piece.columns[named:])):
            add(piece)
            continue
        rows = [piece] if isinstance(piece, Row) else map(Row, piece.lines, zip(*piece.columns, strict=True))
        for row in rows:
            if named <= len(row.cells) <= header.width and not any(row.cells[named:]):
                add(RowBlock((row.line,), [(cell,) for cell in row.cells]))
            else:
                odd.append(row)
    _cut_footer(body, odd, is_name)
    body.faults = [(row.line, row.fault or _wrong_width(row, named)) for row in odd]
    _drop_rows_without_values(body, wanted, is_name)
    return body


def _wrong_width(row: Row, named: int) -> str:
    start = ",".join(row.cells)[:60]
    count = f"{len(row.cells)} {plural('cell', len(row.cells))}"
    if len(row.cells) < named:
        return f'the row "{start}" has {count}, but the header has {named}. Is it cut short?'
    return f'the row "{start}" has {count}, but the header names {named}. Quote a cell that holds the separator.'


def _cut_footer(body: Body, odd: list[Row], is_name: Callable[[str], bool]) -> None:
    while odd or body.lines:
        is_odd = bool(odd) and (not body.lines or odd[-1].line > body.lines[-1])
        row = odd[-1] if is_odd else Row(body.lines[-1], [cells[-1] for cells in body.columns.values()])
        if row.fault or (row.filled and not _is_footer(row.filled, is_odd, is_name)):
            return
        if row.filled:
            body.footer.insert(0, row)
        if is_odd:
            odd.pop()
        else:
            body.lines.pop()
            body.distinct.clear()
            for cells in body.columns.values():
                cells.pop()


def _is_footer(filled: Sequence[str], is_odd: bool, is_name: Callable[[str], bool]) -> bool:
    first, *rest = filled
    if is_name(first) or any(map(looks_like_date, filled)):
        return False
    if key_of(first) in _TOTALS:
        return bool(rest) and all(looks_like_number(cell) or is_no_value(cell) for cell in rest)
    # A sentence that holds the separator falls into several cells.
    is_sentence = not rest or (is_odd and not any(map(looks_like_number, rest)))
    return is_sentence and bool(_PROSE.match(first))


def _drop_rows_without_values(body: Body, wanted: Collection[int], is_name: Callable[[str], bool]) -> None:
    def is_blank(cell: str) -> bool:
        return is_no_value(cell) and not (cell.isalpha() and is_name(cell))

    columns = [body.columns[column] for column in wanted]
    texts = (body.distinct.get(column) or set(body.columns[column]) for column in wanted)
    if not wanted or not all(any(map(is_blank, each)) for each in texts):
        return
    body.distinct.clear()
    kept = [not all(map(is_blank, cells)) for cells in zip(*columns, strict=True)]
    body.lines = array("I", compress(body.lines, kept))
    body.columns = {column: list(compress(cells, kept)) for column, cells in body.columns.items()}
