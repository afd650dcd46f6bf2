"""Fits a table to a width, and loses no cell. rich takes seconds for ten years of levels, so it is done here."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from commands.display.eye_columns import EyeColumn, eye_columns
from commands.display.wrapping import filled, width_of, words_of, wrapped
from commands.results import ResultTable

_DIGITS, _FEWER_DIGITS = 10, 6
_GAP = "  "
_UNDER_THE_ROW = "    "
_PYTHON_WIDTH, _PYTHON_ROWS = 120, 20


def aligned(table: ResultTable, width: int | None) -> list[str]:
    """The header and the rows, in the first layout that fits. Without a width, each row is one line."""
    if not table.rows:
        return []
    columns = eye_columns(table, _DIGITS)
    if width is None or _span(each.width for each in columns) <= width:
        return _grid(columns)
    for digits in (_DIGITS, _FEWER_DIGITS):
        first, *others = eye_columns(table, digits)
        columns = [first, *(each for each in others if any(each.texts))]
        if lines := _on_single_lines(columns, width):
            return lines
    if _span(each.narrowest for each in columns) <= width:
        return _grid(columns, _shared_out(columns, width))
    return _folded(columns, width)


def excerpt(table: ResultTable, attribute: str) -> list[str]:
    """For a Python result, whose `attribute` has the whole table."""
    first = ResultTable(table.columns, table.rows[:_PYTHON_ROWS])
    rest = len(table.rows) - _PYTHON_ROWS
    return aligned(first, _PYTHON_WIDTH) + ([f"… and {rest:,} more, in .{attribute}"] if rest > 0 else [])


def _span(widths: Iterable[int]) -> int:
    return sum(width + len(_GAP) for width in widths) - len(_GAP)


def _on_single_lines(columns: Sequence[EyeColumn], width: int) -> list[str] | None:
    """A column that is the same in every row may be said once, under the table."""
    kept, constant = list(columns), list[EyeColumn]()
    spare = [each for each in columns[1:] if each.is_constant]
    while _span(each.width for each in kept) > width:
        if not spare:
            return None
        constant.insert(0, spare.pop())
        kept.remove(constant[0])
    return _grid(kept) + _labelled(constant, 0, width, "In every row:" + _GAP)


def _shared_out(columns: Sequence[EyeColumn], width: int) -> list[int]:
    widths = [each.narrowest for each in columns]
    for _ in range(width - _span(widths)):
        cramped = (at for at, each in enumerate(columns) if widths[at] < each.width)
        widths[min(cramped, key=lambda at: widths[at] / columns[at].width)] += 1
    return widths


def _folded(columns: Sequence[EyeColumn], width: int) -> list[str]:
    """The first columns stay a table. The others follow under each row, with their names."""
    count = 1
    while _span(each.width for each in columns[: count + 1]) <= width:
        count += 1
    header, *rows = _grid(columns[:count])
    lines = [header]
    for number, row in enumerate(rows):
        lines += [row, *_labelled(columns[count:], number, width, _UNDER_THE_ROW)]
    return lines


def _labelled(columns: Sequence[EyeColumn], row: int, width: int, lead: str) -> list[str]:
    pieces: list[str] = []
    for column in columns:
        if text := column.texts[row]:
            piece = f"{_GAP if pieces else ''}{column.name}: {text}"
            pieces += [piece] if width_of(lead + piece) <= width else words_of(piece)
    return filled(pieces, width, lead, _UNDER_THE_ROW) if pieces else []


def _grid(columns: Sequence[EyeColumn], widths: Sequence[int] | None = None) -> list[str]:
    widths = widths or [each.width for each in columns]
    cells = (list(_padded(column, width)) for column, width in zip(columns, widths, strict=True))
    return [
        _GAP.join(text or " " * width for text, width in zip(line, widths, strict=True)).rstrip()
        for row in zip(*cells, strict=True)
        for line in zip_longest(*row)
    ]


def _padded(column: EyeColumn, width: int) -> Iterator[list[str]]:
    """Each cell's lines."""
    for text in (column.name, *column.texts):
        lines = [(line, " " * (width - width_of(line))) for line in wrapped(text, width)]
        yield [padding + line if column.is_numeric else line + padding for line, padding in lines]
