"""Tells a row whose empty last cells were left off from one that is cut short, or has lost a cell in between."""

import math
import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from commands.tabular.date_formats import looks_like_date
from commands.tabular.headers import Field, Header
from commands.tabular.number_formats import is_no_value, looks_like_number
from commands.tabular.rows import Row

_CLEARLY = 1.0
"""A power of ten."""
_UNLIKE = 9.0
_A_HABIT = 3
_DOUBLE = math.log10(2)


def filled_up(rows: list[Row], header: Header, fields: Mapping[int, Field]) -> list[Row]:
    """The rows, with empty cells added to those that lack nothing else."""
    count = len(header.names)
    whole = [row for row in rows if len(row.cells) >= count]
    needed = max((at for at, field in fields.items() if not field.is_optional), default=0) + 1
    lengths, lines = Counter(len(row.cells) for row in rows), [row.line for row in whole]

    names = [at for at, field in fields.items() if field.name == "instrument"]
    series: defaultdict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in rows:
        series[tuple(row.cells[at] for at in names if at < len(row.cells))].append(row)
    in_doubt = {line for each in series.values() for line in _leaps(each, count, needed - 1)}

    def is_complete(row: Row) -> bool:
        length = len(row.cells)
        if not whole or row.line in in_doubt or not max(needed, 2) <= length < count:
            return False
        # A download that broke off ends without a line end.
        if row is rows[-1] and (lengths[length] == 1 or not header.sheet.has_last_line_end):
            return False
        neighbour = whole[min(bisect(lines, row.line), len(whole) - 1)].cells
        last = max(at for at, cell in enumerate(row.cells) if cell)
        in_place = _distance(row.cells[last], neighbour[last])
        if_shifted = min(_distance(row.cells[last], cell) for cell in neighbour[last + 1 : last + 1 + count - length])
        # Where many rows are alike it is the vendor's way, unless their cells speak against it.
        return if_shifted - in_place >= (-_CLEARLY if lengths[length] >= _A_HABIT else _CLEARLY)

    return [Row(row.line, [*row.cells, *[""] * (count - len(row.cells))]) if is_complete(row) else row for row in rows]


def _leaps(series: list[Row], count: int, column: int) -> Iterator[int]:
    """The lines of short rows that end in a figure far from that of the whole row next to them.

    Such a figure is cut off, or has moved in from the next column.
    """
    for pair in pairwise(series):
        short, whole = sorted(pair, key=lambda row: len(row.cells))
        if len(short.cells) == column + 1 < count <= len(whole.cells):
            cells = short.cells[column], whole.cells[column]
            if all(map(looks_like_number, cells)) and _distance(*cells) > _DOUBLE:
                yield short.line


def _distance(cell: str, other: str) -> float:
    """How unlike two cells are: for numbers, in powers of ten."""
    if is_no_value(other):
        return _UNLIKE / 2
    if (looks_like_date(cell), looks_like_number(cell)) != (looks_like_date(other), looks_like_number(other)):
        return _UNLIKE
    return min(abs(_size(cell) - _size(other)), _UNLIKE / 3) if looks_like_number(cell) else 0


def _size(number: str) -> float:
    """The decimal mark is not settled yet, so three figures behind a mark are taken for a group."""
    whole = re.sub(r"[.,](\d{1,2}|\d{4,})\D*$", "", number)
    return math.log10(1 + int(re.sub(r"[^0-9]", "", whole) or 0))
