"""Where an index's days come from the data: those on which every component has a close."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Sequence
from datetime import date
from itertools import filterfalse

from ledger.errors import CalculationError
from projections.index.settled import Settled
from projections.market.calendars import DAY
from projections.market.figures import Figures

PricedOn = Callable[[Sequence[date], date], Collection[str]]
"""Given the calculation days so far: what must have a close on a day."""


class PricedDays:
    """It is given each open day once, in order, and adds what it finds up to `settles_until` to `settled`."""

    def __init__(self, closes: Figures, priced_on: PricedOn, settled: Settled, settles_until: date) -> None:
        self._closes, self.priced_on = closes, priced_on
        self._settled, self._settles_until = settled, settles_until

    def add_to(self, days: list[date], open_days: list[date]) -> None:
        known = bisect_left(open_days, self._settled.examined_before)
        days += filterfalse(set(self._settled.unpriced).__contains__, open_days[:known])
        for day in open_days[known:]:
            present = self._closes.instruments_on(day)
            needed = self.priced_on(days, day) if present else None
            is_priced = needed is not None and all(fund in present for fund in needed)
            if day <= self._settles_until:
                self._settle(day, is_priced, self._would_need(days, day) if needed is None else needed)
            if is_priced:
                days.append(day)

    def _settle(self, day: date, is_priced: bool, needed: Collection[str]) -> None:
        if not needed:
            # Then any instrument's close makes a day, and those of strangers invalidate nothing.
            self._settles_until = date.min
            return
        self._settled.examined_before = day + DAY
        if not is_priced:
            self._settled.unpriced.append(day)

    def _would_need(self, days: list[date], day: date) -> Collection[str]:
        try:
            return self.priced_on(days, day)
        except CalculationError:
            return ()  # A day with no close at all is no reason to stop.
