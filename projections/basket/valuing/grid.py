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
    is_full: bool
    """If so, no cell is 0."""


class _Quarter(NamedTuple):
    days: list[date]
    row_of: dict[date, int]
    by_instrument: NDArray[np.signedinteger]
    """Each instrument's closes lie together, since an index reads few instruments on many days. A 0 follows them."""
    places: int
    largest: int
    is_full: bool
    """If so, every instrument has a close on each of the days."""


class Grid:
    """Every instrument's closes. All indices share it."""

    def __init__(self, facts: Facts) -> None:
        # Once glibc has freed a block this large, it keeps each quarter's scratch arrays instead of mapping them anew.
        np.empty(_SCRATCH_BYTES, np.uint8)
        self._closes = closes_in(facts)
        self._column_of = {instrument: column for column, instrument in enumerate(facts.instruments)}
        self._quarters: dict[tuple[date, int | None], _Quarter] = {}
        self._last_list: tuple[str, Integers] = "", np.empty(0, np.int64)

    def columns(self, instruments: Sequence[str]) -> Integers:
        return np.array([self._column_of[name] for name in instruments], np.int64)

    def quarter(self, first: date, following: date, rounded_to: int | None) -> _Quarter:
        if (first, rounded_to) not in self._quarters:
            self._quarters[first, rounded_to] = self._build(first, following, rounded_to)
        return self._quarters[first, rounded_to]

    def _build(self, first: date, following: date, rounded_to: int | None) -> _Quarter:
        batches = self._closes.batches(self._closes.dates_between(first, following - timedelta(1)))
        cells, places, start = np.zeros((len(batches) + 1, len(self._column_of)), np.int64), 0, 0
        if batches:
            values, places = scaled_integers(",".join(batch.values for batch in batches), rounded_to)
            for row, batch in enumerate(batches):
                columns = self._columns_of(batch)
                cells[row][columns] = values[start : start + len(columns)]
                start += len(columns)
        days = [batch.date for batch in batches]
        largest = int(cells.max())
        # Most closes fit half the bytes, and fetching them is much of the cost of a small index.
        by_instrument = cells.T.astype(np.int32, order="C") if largest < 2**31 else cells.T.copy()
        is_full = bool(cells[:-1].all())
        return _Quarter(days, {day: row for row, day in enumerate(days)}, by_instrument, places, largest, is_full)

    def _columns_of(self, batch: DailyFigures) -> Integers:
        if batch.instruments != self._last_list[0]:
            self._last_list = batch.instruments, self.columns(batch.instruments.split(","))
        return self._last_list[1]


class Columns:
    """The closes of some instruments. They are cut from the grid once a quarter, however often they are asked for."""

    def __init__(self, grid: Grid, instruments: Sequence[str]) -> None:
        self._grid, self._columns = grid, grid.columns(instruments)
        self._quarter: _Quarter | None = None

    def blocks(self, days: Sequence[date], rounded_to: int | None) -> Iterator[Block]:
        """The closes of some ascending days, in pieces that each have one scale."""
        start = 0
        while start < len(days):
            first, following = _quarter_of(days[start])
            within = days[start : bisect_left(days, following, start)]
            yield self._block(self._grid.quarter(first, following, rounded_to), within)
            start += len(within)

    def _block(self, quarter: _Quarter, days: Sequence[date]) -> Block:
        if quarter is not self._quarter:
            self._quarter = quarter
            self._closes = quarter.by_instrument.take(self._columns, 0).T.astype(np.int64, order="C")
            self._is_full = quarter.is_full or bool(self._closes[:-1].all())
        row = quarter.row_of.get(days[0], 0)
        if quarter.days[row : row + len(days)] == days:
            closes, is_full = self._closes[row : row + len(days)], self._is_full
        else:
            closes, is_full = self._closes.take([quarter.row_of.get(day, -1) for day in days], 0), False
        return Block(days, closes, quarter.places, quarter.largest, is_full)


@cache
def _quarter_of(day: date) -> tuple[date, date]:
    """Its first day, and that of the next."""
    month = (day.month - 1) // 3 * 3
    return date(day.year, month + 1, 1), date(day.year + (month == 9), (month + 3) % 12 + 1, 1)


def scaled_integers(text: str, rounded_to: int | None) -> tuple[Integers, int]:
    """Reads comma-separated decimals to one common scale, by integer arithmetic alone."""
    raw = text.encode()
    characters = np.frombuffer(raw + b",", np.uint8)
    is_end, is_point = characters == ord(","), characters == ord(".")
    ends, scale = np.flatnonzero(is_end), _common_places(is_end, is_point)
    digits = np.diff(ends, prepend=-1) - 1
    if scale is not None and digits.max() <= _MOST_DIGITS and (rounded_to is None or scale <= rounded_to):
        return _without_points(raw), scale
    points, places = np.flatnonzero(is_point), np.zeros(len(ends), np.int64)
    with_point = slice(None) if len(points) == len(ends) else np.searchsorted(ends, points)
    places[with_point] = ends[with_point] - points - 1
    digits[with_point] -= 1
    too_long = digits > _MOST_DIGITS
    if too_long.any():
        raw = b",".join(b"0" if long else cell for cell, long in zip(raw.split(b","), too_long, strict=True))
        places[too_long] = 0
    values = _without_points(raw)
    if rounded_to is not None and places.max() > rounded_to:
        step = _POWERS[np.maximum(places - rounded_to, 0)]
        values, places = (values + step // 2) // step, np.minimum(places, rounded_to)
    scale = int(places.max())
    if places.min() == scale:
        return values, scale
    missing = scale - places
    fits = values < _POWERS[_MOST_DIGITS - missing]
    return np.where(fits, values, 0) * _POWERS[missing], scale


def _common_places(is_end: NDArray[np.bool_], is_point: NDArray[np.bool_]) -> int | None:
    """How many places the numbers have, if each has a point and as many as the first."""
    distance = int(is_end.argmax() - is_point.argmax())
    is_same = distance > 0 and np.array_equal(is_point[:-distance], is_end[distance:])
    return distance - 1 if is_same and not is_end[:distance].any() and not is_point[-distance:].any() else None


def _without_points(raw: bytes) -> Integers:
    return np.fromstring(raw.translate(None, b"."), np.int64, sep=",")
