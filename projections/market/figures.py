"""Closes and volumes, looked up by instrument and date."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.facts import Closes, DailyFigures, Volumes
from ledger.facts.market import columns_of
from projections.known.facts import Facts

_DAYS_KEPT_SPLIT = 64
"""Keeping every day split would keep a string for every close."""


class Dated(NamedTuple):
    date: date
    value: Decimal


class _Day(dict[str, Decimal]):
    """A day's figures, each turned into a decimal when it is first asked for."""

    def __init__(self, batch: DailyFigures | None) -> None:
        self.columns: Mapping[str, int] = columns_of(batch.instruments) if batch else {}
        self._texts = batch.values.split(",") if batch else []

    def __missing__(self, instrument: str) -> Decimal:
        figure = self[instrument] = Decimal(self._texts[self.columns[instrument]])
        return figure


class Figures:
    def __init__(self, facts: Facts, kind: type[DailyFigures]) -> None:
        self._facts = facts
        self._kind = kind
        self.dates = sorted(facts.days_with(kind))
        self._batches: dict[date, DailyFigures | None] = {}
        self._gaps: dict[str, tuple[int, int]] = {}
        self._days: dict[date, _Day] = {}

    def with_day(self, day: date, batch: DailyFigures | None) -> "Figures":
        """These figures, but with others on one day."""
        changed = copy(self)
        changed.dates = sorted([*self.dates, day]) if day not in self._facts.days_with(self._kind) else self.dates
        changed._batches, changed._gaps, changed._days = {day: batch}, {}, {}
        return changed

    def batch(self, day: date) -> DailyFigures | None:
        if day not in self._batches:
            self._batches[day] = self._facts.merged(self._kind, (day,))
        return self._batches[day]

    def batches(self, days: Sequence[date]) -> list[DailyFigures]:
        """Of those days that have one. Their events are fetched in one go."""
        entries = self._facts.days_with(self._kind)
        self._facts.log.events(entry for day in days if day not in self._batches for entry in entries.get(day, ()))
        return [batch for day in days if (batch := self.batch(day))]

    def _split(self, day: date) -> _Day:
        if (figures := self._days.get(day)) is None:
            if len(self._days) >= _DAYS_KEPT_SPLIT:
                del self._days[next(iter(self._days))]
            figures = self._days[day] = _Day(self.batch(day))
        return figures

    def instruments_on(self, day: date) -> Collection[str]:
        batch = self.batch(day)
        return batch.instruments_named if batch else ()

    def on(self, instrument: str, day: date) -> Decimal | None:
        figures = self._split(day)
        return figures[instrument] if instrument in figures.columns else None

    def all_on(self, instruments: Iterable[str], day: date) -> dict[str, Decimal]:
        """For those of the instruments that have a figure on the very day."""
        figures = self._split(day)
        columns = figures.columns
        return {name: figures[name] for name in instruments if name in columns}

    def latest(self, instrument: str, day: date) -> Dated | None:
        """The figure on or before a day."""
        if (value := self.on(instrument, day)) is not None:
            return Dated(day, value)
        asked = at = bisect_right(self.dates, day) - 1
        found, searched_from = self._gaps.get(instrument, (-1, -1))
        needle = f",{instrument},"
        while at >= 0:
            if found <= at <= searched_from:
                at = found
                break
            batch = self.batch(self.dates[at])
            if batch and needle in f",{batch.instruments},":
                break
            at -= 1
        self._gaps[instrument] = (at, asked)
        value = self.on(instrument, self.dates[at]) if at >= 0 else None
        return None if value is None else Dated(self.dates[at], value)

    def last_date(self, instruments: Collection[str]) -> date | None:
        """The last date on which any of the instruments has a figure."""
        for day in reversed(self.dates):
            present = self.instruments_on(day)
            if any(instrument in present for instrument in instruments):
                return day
        return None

    def dates_between(self, first: date, last: date) -> list[date]:
        return self.dates[bisect_left(self.dates, first) : bisect_right(self.dates, last)]

    def position_of(self, instrument: str, day: date) -> int:
        by_instrument = self._facts.derived(
            (self._kind, day), lambda: self._facts.positions_of_parts(self._kind, (day,))
        )
        return by_instrument[instrument]


def closes_in(facts: Facts) -> Figures:
    return facts.derived("closes", lambda: Figures(facts, Closes))


def volumes_in(facts: Facts) -> Figures:
    return facts.derived("volumes", lambda: Figures(facts, Volumes))
