"""A table's columns as the eye gets them: on one line, and with sensible digits."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import MAX_PREC, ROUND_DOWN, ROUND_HALF_UP, Context, Decimal
from functools import cached_property

from commands.display.wrapping import width_of, words_of
from commands.results import Cell, ResultTable, text_of
from ledger.readable import one_line

_LEVELS = ("level", "old", "new", "ours", "theirs")
"""These columns keep every digit: a level is shown as it is published."""
MOST_TYPED_DIGITS = 12
"""A number with more is the result of a division, or was once a float."""
_PLACES_PAST_THE_LEVEL = 4
_NARROWEST_PROSE = 24
_FEWEST_ALIKE = 3
_EXACT = Context(prec=MAX_PREC)


@dataclass
class EyeColumn:
    name: str
    texts: list[str]
    is_numeric: bool

    @cached_property
    def width(self) -> int:
        return max(map(width_of, {self.name, *self.texts}))

    @cached_property
    def narrowest(self) -> int:
        """The least width at which it still reads well when it is wrapped."""
        if self.width <= _NARROWEST_PROSE:
            return self.width
        words = (word.lstrip(" ") for text in {self.name, *self.texts} for word in words_of(text))
        return max(_NARROWEST_PROSE, max(map(width_of, words)))

    @property
    def is_constant(self) -> bool:
        return len(self.texts) >= _FEWEST_ALIKE and len(set(self.texts)) == 1


def eye_columns(table: ResultTable, digits: int) -> list[EyeColumn]:
    cells = dict(zip(table.columns, zip(*table.rows, strict=True), strict=True))
    columns = []
    for name, own in zip(table.columns, zip(*table.rows, strict=True), strict=True):
        if name not in (table.main_columns or table.columns):
            continue
        shown: Sequence[Cell] = own
        if name == "unrounded" and "level" in cells:
            shown = [_past_the_level(cell, level) for cell, level in zip(own, cells["level"], strict=True)]
        elif name not in _LEVELS:
            shown = [_shortened(cell, digits) for cell in own]
        texts = [one_line(table.abridged.get(text, text)) for text in map(text_of, shown)]
        is_numeric = any(isinstance(cell, Decimal | int) and not isinstance(cell, bool) for cell in own)
        columns.append(EyeColumn(one_line(name), texts, is_numeric))
    return columns


def _shortened(cell: Cell, digits: int) -> Cell:
    if isinstance(cell, datetime):
        return cell.replace(microsecond=0)
    if isinstance(cell, Decimal) and len(cell.as_tuple().digits) > MOST_TYPED_DIGITS:
        return cell.quantize(Decimal((0, (1,), min(cell.adjusted() + 1 - digits, 0))), ROUND_HALF_UP, _EXACT)
    return cell


def _past_the_level(unrounded: Cell, level: Cell) -> Cell:
    """Cut off, since 1.0049999 rounded to 1.005000 would make the level 1.00 look wrong."""
    places = len(text_of(level).partition(".")[2]) + _PLACES_PAST_THE_LEVEL
    if isinstance(unrounded, Decimal) and len(text_of(unrounded).partition(".")[2]) > places:
        return unrounded.quantize(Decimal((0, (1,), -places)), ROUND_DOWN, _EXACT)
    return unrounded
