"""The fixings that a cash index earns, which stand where other indices have closes."""

from datetime import date
from functools import cached_property

from ledger.errors import CalculationError
from ledger.rulebook.cash import Interest
from ledger.rulebook.model import Rulebook
from projections.index.close_dates import date_of, last_before_far_dates
from projections.index.in_force import Period, Rules
from projections.known.facts import Facts
from projections.market.calendars import DAY, business_days
from projections.market.fixings import Rates


class CashFixings:
    def __init__(self, facts: Facts, rules: Rules) -> None:
        self._facts, self._rules = facts, rules
        self.rates = facts.view(Rates)

    def interest_on(self, day: date) -> Interest:
        """What the level of this day earns, at the fixing of the calculation day before."""
        return self._rules.on(day).basket.interest

    @cached_property
    def dates(self) -> list[date]:
        """The days on which the rate in force has a fixing."""
        return [
            day
            for first, last, rulebook, _ in self._rules.periods
            for day in self.rates.dates(rulebook.basket.interest.rate)
            if first <= day <= last
        ]

    def last_day(self, fixed_by: date = date.max) -> date:
        """Where the levels end, if the fixings do on a day. Before the start if there is no level."""
        ends = (self._last_day_in(period, fixed_by) for period in self._rules.periods)
        return max([self._rules.original.basket_start - DAY, *filter(None, ends)])

    @cached_property
    def last_before_strays(self) -> date:
        """The date of the last fixing, leaving out those that lie far ahead and were recorded before their day."""
        last = last_before_far_dates(reversed(self.dates), self._was_recorded_early)
        return last if last and last < self.dates[-1] else date.max

    def _was_recorded_early(self, day: date) -> bool:
        position = self.rates.position_of(self.interest_on(day).rate, day)
        return day > date_of(self._facts.log.event(position).recorded_at)

    def _last_day_in(self, period: Period, fixed_by: date) -> date | None:
        rulebook = period.rulebook
        fixing = self.rates.latest(rulebook.basket.interest.rate, fixed_by)
        if fixing is None:
            return None
        calendar, end = business_days(self._facts, rulebook.calendar), fixing.date
        if not rulebook.calendar.is_from_data:
            end = calendar.reach(end, 1) if calendar.knows(end) else min(end, date.max - DAY) + DAY
        elif end > period.last:
            # Under the next rules, this rate makes no calculation day.
            end = max((day for day in self.dates if day <= period.last), default=date.min)
        return min(end, period.last) if end >= period.first else None


def without_first_fixing(rulebook: Rulebook, when: str) -> CalculationError:
    start, rate = rulebook.basket_start, rulebook.basket.rate
    return CalculationError(
        f"{rulebook.id} starts on {start}, but the interest rate {rate} has no fixing {when}.",
        f"Supply it: indexledger import rates FILE, or indexledger record rate {rate} {start} PERCENT",
    )
