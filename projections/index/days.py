"""An index's calculation days."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterator
from datetime import date, timedelta

from ledger.errors import CalculationError, listed
from projections.facts import Facts
from projections.index.disruptions import Disruptions
from projections.index.rules import Rules
from projections.market.calendars import DAY, business_days
from projections.market.figures import closes_in

_LOOK_AHEAD = timedelta(days=45)


class Days:
    """The days whose closes the basket is valued at, from its start to some weeks past the data.

    Under a valuation lag, the level made from one day's closes is dated `lag` days later.
    """

    def __init__(self, days: list[date], lag: int) -> None:
        self.all = days
        self.lag = lag

    def before(self, day: date) -> date:
        """The last calculation day before a day; before the start, simply the day before."""
        at = bisect_left(self.all, day)
        return self.all[at - 1] if at else day - DAY

    def on_or_before(self, day: date) -> date:
        return self.before(day + DAY)

    def later(self, day: date, count: int = 0) -> date:
        """So many days after the first calculation day on or after a day; `date.max` if none is known."""
        at = bisect_left(self.all, day) + count
        return self.all[at] if at < len(self.all) else date.max

    def number(self, day: date) -> int:
        """The number of the first calculation day on or after a day."""
        return bisect_left(self.all, day)

    def count_until(self, day: date) -> int:
        return bisect_right(self.all, day)

    def level_dates(self, count: int) -> list[date]:
        return self.all[self.lag : self.lag + count]


def calculation_days(
    facts: Facts, rules: Rules, last_close: date, priced_on: Callable[[date], Collection[str]]
) -> Days:
    """`priced_on` names the components that must all have a close, where the days come from the data."""
    rulebook, start = rules.original, rules.original.basket_start
    first = business_days(facts, rules.on(start).calendar).shift(start, -rulebook.basket.valuation_lag)
    days: list[date] = []
    for period in rules.periods:
        calendar = business_days(facts, period.rulebook.calendar)
        within = max(first, period.first), min(max(last_close, start) + _LOOK_AHEAD, period.last)
        open_days = calendar.between(*within) if within[0] <= within[1] else []
        from_data = period.rulebook.calendar.is_from_data
        days += _with_closes(facts, open_days, last_close, priced_on) if from_data else open_days
    for span in facts.view(Disruptions).of_everything:
        days = [day for day in days if not span.covers(day)]
    if days[: rulebook.basket.valuation_lag + 1][-1:] != [start]:
        raise CalculationError(_why_no_start(facts, rules, priced_on))
    return Days(days, rulebook.basket.valuation_lag)


def _with_closes(
    facts: Facts, weekdays: list[date], last_close: date, priced_on: Callable[[date], Collection[str]]
) -> Iterator[date]:
    closes = closes_in(facts)
    for day in weekdays:
        present = closes.instruments_on(day)
        if day > last_close or all(instrument in present for instrument in priced_on(day)):
            yield day


def _why_no_start(facts: Facts, rules: Rules, priced_on: Callable[[date], Collection[str]]) -> str:
    rulebook, start = rules.original, rules.original.basket_start
    if rulebook.calendar.is_from_data:
        missing = [each for each in priced_on(start) if closes_in(facts).on(each, start) is None]
        if missing:
            return (
                f"{rulebook.id} starts on {start}, but there is no close on that day for {listed(missing)}.\n"
                f"  Supply it: indexledger record price {missing[0]} {start} CLOSE"
            )
    return (
        f"{rulebook.id} starts on {start}, which is no calculation day: it is closed or under force majeure.\n"
        "  Void that event, or add the rulebook again with another start_date."
    )
