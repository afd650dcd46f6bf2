"""Closes as exact scaled integers, a month at a time, for valuing many days quickly."""

from calendar import monthrange
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledger.facts import DailyFigures
from projections.facts import Facts
from projections.market.figures import closes_in

Integers = NDArray[np.int64]

_MOST_DIGITS = 18
"""Any number of so many digits fits an int64."""
_POWERS = 10 ** np.arange(_MOST_DIGITS + 1, dtype=np.int64)


class Month(NamedTuple):
    closes: Integers
    """A row for each day of the month and a column for each instrument, in units of 10^-places.

    A cell is 0 where there is no close of that very day, or one that does not fit. Those take the plain path.
    """
    places: int


class Grid:
    def __init__(self, facts: Facts) -> None:
        self._closes = closes_in(facts)
        self.column_of = {instrument: column for column, instrument in enumerate(facts.instruments)}
        self._months: dict[tuple[int, int, int | None], Month] = {}
        self._last_list: tuple[str, Integers] = "", np.empty(0, np.int64)

    def month(self, day: date, rounded_to: int | None) -> Month:
        key = day.year, day.month, rounded_to
        if key not in self._months:
            self._months[key] = self._build(*key)
        return self._months[key]

    def _build(self, year: int, month: int, rounded_to: int | None) -> Month:
        length = monthrange(year, month)[1]
        # One more column takes the closes of instruments that were voided.
        cells = np.zeros((length, len(self.column_of) + 1), np.int64)
        dates = self._closes.dates_between(date(year, month, 1), date(year, month, length))
        batches = [batch for day in dates if (batch := self._closes.batch(day))]
        if not batches:
            return Month(cells, 0)
        values, places = scaled_integers(",".join(batch.values for batch in batches), rounded_to)
        start = 0
        for batch in batches:
            columns = self._columns(batch)
            cells[batch.date.day - 1, columns] = values[start : start + len(columns)]
            start += len(columns)
        return Month(cells, places)

    def _columns(self, batch: DailyFigures) -> Integers:
        if batch.instruments != self._last_list[0]:
            columns = [self.column_of.get(name, -1) for name in batch.instruments.split(",")]
            self._last_list = batch.instruments, np.array(columns, np.int64)
        return self._last_list[1]


def scaled_integers(text: str, rounded_to: int | None) -> tuple[Integers, int]:
    """Reads comma-separated decimals to one common scale, by integer arithmetic alone."""
    characters = np.frombuffer(text.encode() + b",", np.uint8)
    ends, points = np.flatnonzero(characters == ord(",")), np.flatnonzero(characters == ord("."))
    digits, places = np.diff(ends, prepend=-1) - 1, np.zeros(len(ends), np.int64)
    with_point = slice(None) if len(points) == len(ends) else np.searchsorted(ends, points)
    places[with_point] = ends[with_point] - points - 1
    digits[with_point] -= 1
    too_long = digits > _MOST_DIGITS
    if too_long.any():
        text = ",".join("0" if long else cell for cell, long in zip(text.split(","), too_long, strict=True))
        places[too_long] = 0
    values = np.fromstring(text.replace(".", ""), np.int64, sep=",")
    if rounded_to is not None and places.max() > rounded_to:
        step = _POWERS[np.maximum(places - rounded_to, 0)]
        values, places = (values + step // 2) // step, np.minimum(places, rounded_to)
    scale = int(places.max())
    missing = scale - places
    fits = values < _POWERS[_MOST_DIGITS - missing]
    return np.where(fits, values, 0) * _POWERS[missing], scale
