"""Returns, volatility and drawdown of a series of positive levels. Results are fractions: 0.05 is 5%."""

from bisect import bisect_right
from calendar import monthrange
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from projections.arithmetic import EXACT, WORKING, ZERO, calculating

DAYS_A_YEAR = Decimal("365.25")
LEVELS_A_YEAR = 252


class Return(NamedTuple):
    """From the level of `first` to the level of `last`."""

    first: date
    last: date
    value: Decimal


class Drawdown(NamedTuple):
    depth: Decimal
    peak: date
    trough: date
    recovery: date | None
    """The first day back at the peak's level."""


def months_before(day: date, months: int) -> date:
    """The same day of an earlier month, or that month's last."""
    year, month = divmod(day.year * 12 + day.month - 1 - months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


class Statistics:
    """A figure for which the series is too short is None."""

    def __init__(self, dates: Sequence[date], levels: Sequence[Decimal]) -> None:
        self.dates = dates
        self.levels = levels

    # Returns

    def since(self, day: date) -> Return | None:
        """From the last level on or before a day."""
        return self._between(bisect_right(self.dates, day) - 1, len(self.dates) - 1)

    def over_months(self, months: int) -> Return | None:
        return self.since(months_before(self.dates[-1], months))

    @property
    def last_day(self) -> Return | None:
        return self._between(len(self.dates) - 2, len(self.dates) - 1)

    @property
    def year_to_date(self) -> Return | None:
        return self.since(date(self.dates[-1].year - 1, 12, 31))

    @property
    def whole(self) -> Return | None:
        return self.since(self.dates[0])

    @calculating
    def annualised(self) -> Return | None:
        """Less than a year is not scaled up."""
        whole = self.whole
        if whole is None or self.over_months(12) is None:
            return None
        return whole._replace(value=(1 + whole.value) ** (DAYS_A_YEAR / (whole.last - whole.first).days) - 1)

    def calendar_years(self) -> dict[int, Return]:
        """Each from the last level before the year; the first year from the first level."""
        ends = {day.year: number for number, day in enumerate(self.dates)}
        returns = (self._between(first, last) for first, last in pairwise([0, *ends.values()]))
        return {each.last.year: each for each in returns if each}

    def daily(self) -> list[Return]:
        return [each for number in range(len(self.dates)) if (each := self._between(number - 1, number))]

    def _between(self, first: int, last: int) -> Return | None:
        if not 0 <= first < last:
            return None
        change = WORKING.divide(EXACT.subtract(self.levels[last], self.levels[first]), self.levels[first])
        return Return(self.dates[first], self.dates[last], change)

    # Volatility

    def volatility(self, since: date | None = None) -> Decimal | None:
        """The sample standard deviation of the daily log returns after a day, times √252."""
        first, last = bisect_right(self.dates, since or self.dates[0]) - 1, len(self.dates) - 1
        return self._volatility(first, last) if 0 <= first < last - 1 else None

    def rolling_volatility(self, returns: int) -> dict[date, Decimal]:
        """Each day's, over so many returns up to that day."""
        return {self.dates[last]: self._volatility(last - returns, last) for last in range(returns, len(self.dates))}

    @calculating
    def _volatility(self, first: int, last: int) -> Decimal:
        count = last - first
        total, squares = (EXACT.subtract(sums[last], sums[first]) for sums in self._running_sums)
        # Exact up to here, so that a steady series has a variance of 0 and never a negative one.
        spread = EXACT.subtract(EXACT.multiply(count, squares), EXACT.multiply(total, total))
        return (spread * LEVELS_A_YEAR / (count * (count - 1))).sqrt()

    @cached_property
    def _running_sums(self) -> tuple[list[Decimal], list[Decimal]]:
        """Of the log returns, and of their squares."""
        logs = [WORKING.ln(WORKING.divide(level, before)) for before, level in pairwise(self.levels)]
        squares = map(EXACT.multiply, logs, logs)
        return list(accumulate(logs, EXACT.add, initial=ZERO)), list(accumulate(squares, EXACT.add, initial=ZERO))

    # Drawdown

    @cached_property
    def drawdowns(self) -> list[Decimal]:
        """Each level against the highest one so far: 0 or less."""
        peaks = accumulate(self.levels, max)
        return [WORKING.divide(EXACT.subtract(x, peak), peak) for x, peak in zip(self.levels, peaks, strict=True)]

    @property
    def largest_drawdown(self) -> Drawdown | None:
        depth = min(self.drawdowns)
        if not depth:
            return None
        trough = self.drawdowns.index(depth)
        at_peak = [number for number, drawdown in enumerate(self.drawdowns) if not drawdown]
        after = bisect_right(at_peak, trough)
        recovery = self.dates[at_peak[after]] if after < len(at_peak) else None
        return Drawdown(depth, self.dates[at_peak[after - 1]], self.dates[trough], recovery)
