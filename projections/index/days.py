"""An index's calculation days."""

from bisect import bisect_left, bisect_right
from datetime import date, timedelta

from ledger.errors import CalculationError
from ledger.wording import listed
from projections.index.cash_fixings import CashFixings, without_first_fixing
from projections.index.disruption_spans import Disruptions
from projections.index.in_force import Rules
from projections.index.priced_days import PricedDays, PricedOn
from projections.known.facts import Facts
from projections.market.calendars import DAY, BusinessDays, business_days
from projections.market.figures import closes_in

_LOOK_AHEAD = timedelta(days=45)


class Days:
    """The days whose closes the basket is valued at, from its start to some weeks past the data.

    Under a valuation lag, the level made from one day's closes is dated `lag` days later.
    """

    def __init__(self, days: list[date], lag: int, last_close: date) -> None:
        self.all = days
        self.lag = lag
        self.last_close = last_close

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
    facts: Facts, rules: Rules, disruptions: Disruptions, last_close: date, priced: PricedDays, cash: CashFixings | None
) -> Days:
    rulebook, start = rules.original, rules.original.basket_start
    lag = rulebook.basket.valuation_lag
    first = business_days(facts, rules.on(start).calendar).shift(start, -lag)
    days: list[date] = []
    for period in rules.periods:
        calendar = business_days(facts, period.rulebook.calendar)
        within = max(first, period.first), min(_horizon(calendar, max(last_close, start), lag), period.last)
        open_days = calendar.between(*within) if within[0] <= within[1] else []
        for span in disruptions.of_everything:
            del open_days[bisect_left(open_days, span.first) : bisect_right(open_days, span.last)]
        if period.rulebook.calendar.is_from_data:
            past = bisect_right(open_days, last_close)
            if cash:
                days += filter(set(cash.dates).__contains__, open_days[:past])
            else:
                priced.add_to(days, open_days[:past])
            del open_days[:past]
        days += open_days
    if days[: lag + 1][-1:] != [start]:
        raise _without_start(facts, rules, priced.priced_on, cash)
    return Days(days, lag, last_close)


def _horizon(calendar: BusinessDays, last_close: date, lag: int) -> date:
    """Looking ahead stops with the calendar's last year, unless a level is dated later."""
    wanted = last_close + _LOOK_AHEAD
    is_cut_short = last_close <= calendar.last_known < wanted and calendar.reach(last_close, lag) <= calendar.last_known
    return calendar.last_known if is_cut_short else wanted


def _without_start(facts: Facts, rules: Rules, priced_on: PricedOn, cash: CashFixings | None) -> CalculationError:
    rulebook, start = rules.original, rules.original.basket_start
    if rulebook.calendar.is_from_data and cash and start not in cash.dates:
        return without_first_fixing(rulebook, "on that day")
    if rulebook.calendar.is_from_data and not cash:
        missing = [each for each in priced_on([], start) if closes_in(facts).on(each, start) is None]
        if missing:
            return CalculationError(
                f"{rulebook.id} starts on {start}, but there is no close on that day for {listed(missing)}.",
                f"Supply it: indexledger record price {missing[0]} {start} CLOSE",
            )
    return CalculationError(
        f"{rulebook.id} starts on {start}, which is no calculation day: it is closed or under force majeure.",
        'Withdraw that event: indexledger void POSITION --reason "…"; or start on another day: '
        'indexledger index add RULEBOOK --set start_date=DATE --correct --reason "…"',
    )
