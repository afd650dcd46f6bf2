"""Business days, from the closures that the log recorded."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property

from ledger.errors import CalculationError
from ledger.facts import CalendarYears, Closure
from ledger.rulebook.dates import FROM_DATA, WEEKDAYS, CalendarRule
from projections.known.facts import Facts

DAY = timedelta(days=1)
LONGEST_CLOSURE = timedelta(days=7)
"""No exchange's holidays last longer, so an older close is a gap in the data or a suspension."""
_SATURDAY_AND_SUNDAY = (5, 6)


class BusinessDays:
    def __init__(self, facts: Facts, rule: CalendarRule, needed: range | None = None) -> None:
        self._needed = needed
        self._facts = facts
        self._rule = rule
        self._sorted: dict[int, list[date]] = {}
        self._years: dict[int, frozenset[date]] = {}

    @cached_property
    def last_known(self) -> date:
        spans = [recorded_years(self._facts, name) for name in self._rule.names if name not in (WEEKDAYS, FROM_DATA)]
        return min((date(each[-1].last_year, 12, 31) if each else date.min for each in spans), default=date.max)

    def knows(self, day: date) -> bool:
        try:
            self._year(day.year)
        except CalculationError:
            return False
        return True

    def around(self, first: date, last: date) -> "BusinessDays":
        """For looking just beyond some days: in other years than theirs, weekdays stand in for what is not recorded.

        Use it only where a date in such a year is then thrown away, or means "earlier" or "later" and no more.
        """
        needed = range(first.year, last.year + 1)
        return self._facts.derived((self._rule, needed), lambda: BusinessDays(self._facts, self._rule, needed))

    def reach(self, day: date, count: int) -> date:
        """Like `shift`, for a deadline, which may lie beyond the calendar's first or last year."""
        return self.around(day, day).shift(day, count)

    def is_open(self, day: date) -> bool:
        return day in self._year(day.year)

    def between(self, first: date, last: date) -> list[date]:
        days: list[date] = []
        for year in range(first.year, last.year + 1):
            days += self._in_order(year)
        return days[bisect_left(days, first) : bisect_right(days, last)]

    def on_or_after(self, day: date) -> date:
        while not self.is_open(day):
            day += DAY
        return day

    def on_or_before(self, day: date) -> date:
        while not self.is_open(day):
            day -= DAY
        return day

    def shift(self, day: date, count: int) -> date:
        """So many open days later, or earlier."""
        for _ in range(abs(count)):
            day = self.on_or_after(day + DAY) if count > 0 else self.on_or_before(day - DAY)
        return day

    def _in_order(self, year: int) -> list[date]:
        if year not in self._sorted:
            self._sorted[year] = sorted(self._year(year))
        return self._sorted[year]

    def _year(self, year: int) -> frozenset[date]:
        if self._needed is not None and year not in self._years:
            exact = business_days(self._facts, self._rule)
            if year in self._needed or exact.knows(date(year, 1, 1)):
                self._years[year] = exact._year(year)
            else:
                self._years[year] = frozenset(self._open_days(WEEKDAYS, year))
        if year not in self._years:
            first, *others = (frozenset(self._open_days(name, year)) for name in self._rule.names)
            self._years[year] = first.intersection(*others) if self._rule.all else first.union(*others)
        return self._years[year]

    def _open_days(self, name: str, year: int) -> Iterator[date]:
        # Days from the data are weekdays at most; the index's own days narrow them down.
        name = WEEKDAYS if name == FROM_DATA else name
        weekend, closures = (_SATURDAY_AND_SUNDAY, set()) if name == WEEKDAYS else self._recorded(name, year)
        late = self._facts.standing(Closure)
        for day in days_in(year):
            exception = late.get((name, day))
            closed = exception.fact.closed if exception else day.weekday() in weekend or day in closures
            if not closed:
                yield day

    def _recorded(self, name: str, year: int) -> tuple[tuple[int, ...], set[date]]:
        spans = recorded_years(self._facts, name)
        for span in spans:
            if span.first_year <= year <= span.last_year:
                return span.weekend, set(span.closures)
        known = f"{spans[0].first_year} to {spans[-1].last_year}" if spans else "no year"
        raise CalculationError(
            f"The calendar {name} is known for {known}, and {year} is needed.",
            f"Record that year: indexledger record calendar {name} {year}",
        )


def days_in(year: int) -> Iterator[date]:
    return map(date.fromordinal, range(date(year, 1, 1).toordinal(), date(year, 12, 31).toordinal() + 1))


def recorded_years(facts: Facts, name: str) -> list[CalendarYears]:
    spans = (event.fact for event in facts.standing(CalendarYears).values())
    return sorted((span for span in spans if span.calendar == name), key=lambda span: span.first_year)


def business_days(facts: Facts, rule: CalendarRule) -> BusinessDays:
    return facts.derived(rule, lambda: BusinessDays(facts, rule))
