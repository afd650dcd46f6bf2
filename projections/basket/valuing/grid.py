"""Closes as exact scaled integers, a quarter at a time, for valuing many days quickly."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledger.facts import DailyFigures
from projections.known.facts import Facts
from projections.market.figures import closes_in

Integers = NDArray[np.int64]

_MOST_DIGITS = 18
"""Any number of so many digits fits an int64."""
_SCRATCH_BYTES = 30 << 20
_POWERS = 10 ** np.arange(_MOST_DIGITS + 1, dtype=np.int64)


class Block(NamedTuple):
    days: Sequence[date]
    closes: Integers
    """A row for each day and a column for each instrument, in units of 10^-places.

    A cell is 0 where there is no close of that very day, or one that does not fit. Those take the plain path.
    """
    places: int
    largest: int
    """No cell is above it."""


class _Quarter(NamedTuple):
    block: Block
    row_of: dict[date, int]


class Grid:
    def __init__(self, facts: Facts) -> None:
        # Once glibc has freed a block this large, it keeps each quarter's scratch arrays instead of mapping them anew.
        np.empty(_SCRATCH_BYTES, np.uint8)
        self._closes = closes_in(facts)
        self.column_of = {instrument: column for column, instrument in enumerate(facts.instruments)}
        self._quarters: dict[tuple[date, int | None], _Quarter] = {}
        self._last_list: tuple[str, Integers] = "", np.empty(0, np.int64)

    def columns(self, instruments: Sequence[str]) -> Integers:
        return np.array([self.column_of[name] for name in instruments], np.int64)

    def blocks(self, days: Sequence[date], columns: Integers, rounded_to: int | None) -> Iterator[Block]:
        """The closes of some ascending days, in pieces that each have one scale."""
        start = 0
        while start < len(days):
            first, following = _quarter_of(days[start])
            if (first, rounded_to) not in self._quarters:
                self._quarters[first, rounded_to] = self._build(first, following, rounded_to)
            block, row_of = self._quarters[first, rounded_to]
            within = days[start : bisect_left(days, following, start)]
            row = row_of.get(within[0], 0)
            if block.days[row : row + len(within)] == within:
                rows = block.closes[row : row + len(within)]
            else:
                rows = block.closes.take([row_of.get(day, -1) for day in within], 0)
            yield Block(within, rows.take(columns, 1), block.places, block.largest)
            start += len(within)

    def _build(self, first: date, following: date, rounded_to: int | None) -> _Quarter:
        dates = self._closes.dates_between(first, following - timedelta(1))
        batches = [batch for day in dates if (batch := self._closes.batch(day))]
        # The last row stays empty, for days without closes.
        cells, places, start = np.zeros((len(batches) + 1, len(self.column_of)), np.int64), 0, 0
        if batches:
            values, places = scaled_integers(",".join(batch.values for batch in batches), rounded_to)
            for row, batch in enumerate(batches):
                columns = self._columns_of(batch)
                cells[row, columns] = values[start : start + len(columns)]
                start += len(columns)
        days = [batch.date for batch in batches]
        return _Quarter(Block(days, cells, places, int(cells.max())), {day: row for row, day in enumerate(days)})

    def _columns_of(self, batch: DailyFigures) -> Integers:
        if batch.instruments != self._last_list[0]:
            self._last_list = batch.instruments, self.columns(batch.instruments.split(","))
        return self._last_list[1]


@cache
def _quarter_of(day: date) -> tuple[date, date]:
    """Its first day, and that of the next."""
    month = (day.month - 1) // 3 * 3
    return date(day.year, month + 1, 1), date(day.year + (month == 9), (month + 3) % 12 + 1, 1)


def scaled_integers(text: str, rounded_to: int | None) -> tuple[Integers, int]:
    """Reads comma-separated decimals to one common scale, by integer arithmetic alone."""
    raw = text.encode()
    characters = np.frombuffer(raw + b",", np.uint8)
    ends, points = np.flatnonzero(characters == ord(",")), np.flatnonzero(characters == ord("."))
    digits, places = np.diff(ends, prepend=-1) - 1, np.zeros(len(ends), np.int64)
    with_point = slice(None) if len(points) == len(ends) else np.searchsorted(ends, points)
    places[with_point] = ends[with_point] - points - 1
    digits[with_point] -= 1
    too_long = digits > _MOST_DIGITS
    if too_long.any():
        raw = b",".join(b"0" if long else cell for cell, long in zip(raw.split(b","), too_long, strict=True))
        places[too_long] = 0
    values = np.fromstring(raw.translate(None, b"."), np.int64, sep=",")
    if rounded_to is not None and places.max() > rounded_to:
        step = _POWERS[np.maximum(places - rounded_to, 0)]
        values, places = (values + step // 2) // step, np.minimum(places, rounded_to)
    scale = int(places.max())
    if places.min() == scale:
        return values, scale
    missing = scale - places
    fits = values < _POWERS[_MOST_DIGITS - missing]
    return np.where(fits, values, 0) * _POWERS[missing], scale
