"""When recommendations take effect where the calculation days come from the data, while those are being found."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import date, datetime

from projections.index.in_force import Rules
from projections.index.plan import is_in_time
from projections.index.timetable import appointments
from projections.known.facts import Facts
from projections.known.recommendations import Timed
from projections.market.calendars import DAY, business_days

_LONGEST_GAP = 45 * DAY
"""By so much can missing closes put off a scheduled rebalancing, and so keep it open for a later recommendation."""
EffectiveDays = dict[tuple[date, int | None, datetime | None], date]


class TimingSoFar:
    """Which days count depends on the components, and so on the recommendations of the days before."""

    def __init__(self, facts: Facts, rules: Rules, earlier: Sequence[date], day: date, found: EffectiveDays) -> None:
        """`earlier` has at least the calculation days before the day. `found` is kept from one day to the next."""
        self._found = found
        self._facts, self._rules, self._day = facts, rules, day
        self._earlier, self._count = earlier, bisect_left(earlier, day)

    def takes_effect(self, fact: Timed) -> date:
        """The first day whose units it changes; `date.max` if that is after the day in question."""
        if fact.date <= (start := self._rules.original.basket_start):
            return min(start, self._day)
        if (key := (fact.date, fact.lag, fact.received)) in self._found:
            return self._found[key]
        following = self._close_for(fact) + 1 if fact.date < self._day else self._count + 1
        if following < self._count:
            return self._found.setdefault(key, self._earlier[following])
        return self._day if following == self._count else date.max

    def _close_for(self, fact: Timed) -> int:
        """The number of the close at which it is carried out."""
        rulebook = self._rules.on(fact.date)
        rebalance = rulebook.rebalance
        if rebalance.schedule:
            first = max(fact.date - _LONGEST_GAP, self._rules.original.basket_start + DAY)
            received = fact.received.date() if fact.received else fact.date
            last = min(self._day, max(received, fact.date) + 400 * DAY)
            for appointment in appointments(self._facts, rulebook, first, last):
                number = bisect_left(self._earlier, appointment.rebalancing)
                if number < self._count and is_in_time(fact, self._earlier[number], rebalance):
                    return number
            return self._count
        lag = rebalance.lag if fact.lag is None else fact.lag
        if rebalance.calendar is None:
            return bisect_left(self._earlier, fact.date) + lag
        calendar = business_days(self._facts, rebalance.calendar).around(fact.date, fact.date)
        return bisect_left(self._earlier, calendar.shift(calendar.on_or_after(fact.date), lag))
