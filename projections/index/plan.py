"""Which target is carried out at which close."""

from bisect import bisect_left, bisect_right
from datetime import date, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ledger.rulebook.basket import Rebalance
from projections.index.days import Days
from projections.index.in_force import Rules
from projections.index.targets import Target
from projections.index.timetable import Appointment, appointments
from projections.known.facts import Facts
from projections.known.recommendations import Timed
from projections.market.calendars import DAY, business_days


class Rebalancing(NamedTuple):
    target: Target
    fixing: date
    """The close at which the proportions are fixed; often the rebalancing close itself."""
    first_close: date
    """Where this target was first carried out, or for late units was due. A schedule repeats it until the next."""


class Timing:
    """When recommendations are due, by the rulebook in force."""

    def __init__(self, facts: Facts, rules: Rules, days: Days) -> None:
        self._facts, self._rules, self._days = facts, rules, days
        first, last = rules.original.basket_start + DAY, days.all[-1]
        self.scheduled: dict[date, Appointment] = {
            days.later(appointment.rebalancing): appointment
            for period in rules.periods
            for appointment in appointments(facts, period.rulebook, max(first, period.first), min(last, period.last))
        }
        self._closes = list(self.scheduled)

    def is_scheduled(self, day: date) -> bool:
        return self._rules.on(day).rebalance.schedule is not None

    def close_for(self, recommendation: Timed) -> date:
        """`date.max` if that lies further ahead than the days that are known."""
        day, rebalance = recommendation.date, self._rules.on(recommendation.date).rebalance
        if rebalance.schedule:
            closes = self._closes[bisect_left(self._closes, day) :]
            return next((close for close in closes if self.is_in_time(recommendation, close)), date.max)
        lag = rebalance.lag if recommendation.lag is None else recommendation.lag
        if rebalance.calendar is None:
            return self._days.later(day, lag)
        calendar = business_days(self._facts, rebalance.calendar).around(day, day)
        return self._days.later(calendar.shift(calendar.on_or_after(day), lag))

    def takes_effect(self, recommendation: Timed) -> date:
        """The first day whose units it changes."""
        if recommendation.date <= self._rules.original.basket_start:
            return self._days.all[0]
        return self._days.later(self.close_for(recommendation), 1)

    def fixing_for(self, close: date) -> date:
        rulebook = self._rules.on(close)
        if not rulebook.rebalance.fixing_lag:
            return close
        calendar = business_days(self._facts, rulebook.rebalance.calendar or rulebook.calendar)
        return self._days.on_or_before(calendar.shift(close, -rulebook.rebalance.fixing_lag))

    def is_in_time(self, recommendation: Timed, close: date) -> bool:
        return is_in_time(recommendation, close, self._rules.on(close).rebalance)


def is_in_time(recommendation: Timed, close: date, rebalance: Rebalance) -> bool:
    if recommendation.date > close:
        return False
    if (received := recommendation.received) is None:
        return True
    zone = ZoneInfo(rebalance.deadline_zone)
    received = received.astimezone(zone) if received.tzinfo else received.replace(tzinfo=zone)
    if rebalance.deadline is None:
        return received.date() <= close
    return received < datetime.combine(close, rebalance.deadline, zone)


def rebalancings(opening: Target, targets: list[Target], timing: Timing, days: Days) -> dict[date, Rebalancing]:
    due = _due(opening, targets, timing, days)
    revisions = {
        days.before(day): day
        for day in sorted({day for each in targets for day in (each.since, each.until)})
        if date.min < day < date.max
    }
    plan: dict[date, Rebalancing] = {}
    first_closes, held = {opening.position: days.all[0]}, opening
    newest = date.min
    for close in sorted({*due, *revisions}):
        target, fixing = due.get(close), close
        # A shorter lag can let a recommendation overtake an older one, which then lapses.
        if target and (target.date >= newest or close in timing.scheduled):
            fixing = timing.fixing_for(close)
        else:
            target = None
        if since := revisions.get(close):
            wanted = _in_force(opening, targets, timing, days, close, since)
            if (
                wanted
                and wanted.position != held.position
                and (wanted.since == since or not (target or held.is_known_on(since)))
            ):
                target, fixing = wanted, close
                if wanted.outline and wanted.in_units:
                    # Its units are in the shares of the close at which it was due.
                    is_opening = wanted.date <= days.all[days.lag]
                    was_due = days.all[0] if is_opening else timing.close_for(wanted.outline)
                    first_closes.setdefault(wanted.position, was_due)
        if target:
            held, newest = target, target.date
            plan[close] = Rebalancing(target, fixing, first_closes.setdefault(target.position, close))
    return plan


def _due(opening: Target, targets: list[Target], timing: Timing, days: Days) -> dict[date, Target]:
    """By the rulebook's lag or schedule, from what the index knew at each close."""
    due: dict[date, Target] = {}
    for target in targets:
        assert target.outline
        if target.date > days.all[days.lag] and not timing.is_scheduled(target.date):
            close = timing.close_for(target.outline)
            if close < date.max and target.is_known_on(close + DAY):
                due[close] = target
    dates = [target.date for target in targets]
    for close in timing.scheduled.keys() - {date.max}:
        due[close] = opening
        for target in reversed(targets[: bisect_right(dates, close)]):
            if target.is_known_on(close + DAY) and target.outline and timing.is_in_time(target.outline, close):
                due[close] = target
                break
    return due


def _in_force(
    opening: Target, targets: list[Target], timing: Timing, days: Days, close: date, since: date
) -> Target | None:
    """What the index would be following at a close, had it known all along what it knows from `since`."""
    for target in reversed(targets):
        assert target.outline
        is_due = target.date <= days.all[days.lag] or timing.close_for(target.outline) <= close
        if is_due and target.is_known_on(since):
            return target
    return None if opening.outline else opening
