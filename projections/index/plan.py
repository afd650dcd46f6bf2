"""Which target is carried out at which close."""

from datetime import date, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ledger.facts import Recommendation
from projections.index.correction_policy import CorrectionPolicy
from projections.index.days import Days
from projections.index.in_force import Rules
from projections.index.targets import Target
from projections.index.timetable import Appointment, appointments
from projections.known.facts import Facts
from projections.market.calendars import DAY, business_days


class Rebalancing(NamedTuple):
    target: Target
    fixing: date
    """The close at which the proportions are fixed; often the rebalancing close itself."""
    first_close: date
    """Where this target was first carried out. A schedule repeats it until a new one comes."""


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

    def is_scheduled(self, day: date) -> bool:
        return self._rules.on(day).rebalance.schedule is not None

    def close_for(self, recommendation: Recommendation) -> date:
        """`date.max` if that lies further ahead than the days that are known."""
        day, rebalance = recommendation.date, self._rules.on(recommendation.date).rebalance
        if rebalance.schedule:
            in_time = (close for close in self.scheduled if self.is_in_time(recommendation, close))
            return next(in_time, date.max)
        lag = rebalance.lag if recommendation.lag is None else recommendation.lag
        if rebalance.calendar is None:
            return self._days.later(day, lag)
        calendar = business_days(self._facts, rebalance.calendar)
        return self._days.later(calendar.shift(calendar.on_or_after(day), lag))

    def takes_effect(self, recommendation: Recommendation) -> date:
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

    def is_in_time(self, recommendation: Recommendation, close: date) -> bool:
        if recommendation.date > close:
            return False
        if (received := recommendation.received) is None:
            return True
        rebalance = self._rules.on(close).rebalance
        zone = ZoneInfo(rebalance.deadline_zone)
        received = received.astimezone(zone) if received.tzinfo else received.replace(tzinfo=zone)
        if rebalance.deadline is None:
            return received.date() <= close
        return received < datetime.combine(close, rebalance.deadline, zone)


def known_targets(facts: Facts, index: str, corrections: CorrectionPolicy, timing: Timing) -> list[Target]:
    """Every recommendation that the index ever took to stand, in the order of their dates."""
    if corrections.restates_everything:
        return sorted(map(Target.of, facts.of_index(Recommendation, index)), key=lambda target: target.date)
    latest = latest_versions(facts, index)
    return [target for fact in latest for target in targets_in_turn(fact, corrections, timing.takes_effect(fact))]


def latest_versions(facts: Facts, index: str) -> list[Recommendation]:
    """One for each date that ever had a recommendation, in their order."""
    latest = {each.fact.date: each.fact for each in facts.ever_of_index(Recommendation, index)}
    return [latest[day] for day in sorted(latest)]


def targets_in_turn(fact: Recommendation, corrections: CorrectionPolicy, takes_effect: date) -> list[Target]:
    """What the index took to be the recommendation of one date, from the outset and after each forward change."""
    versions = corrections.effective_versions(Recommendation, fact.key, takes_effect)
    ends = [version.since for version in versions[1:]] + [date.max]
    return [
        Target.of(version.event)._replace(since=version.since, until=until)
        for version, until in zip(versions, ends, strict=True)
        if version.event
    ]


def rebalancings(opening: Target, targets: list[Target], timing: Timing, days: Days) -> dict[date, Rebalancing]:
    start = days.all[days.lag]
    due: dict[date, Target] = {}
    for target in targets:
        assert target.recommendation
        if target.date > start and target.since == date.min and not timing.is_scheduled(target.date):
            due[timing.close_for(target.recommendation)] = target
    for close in timing.scheduled:
        day = days.later(close, 1)
        known = [each for each in targets if each.since <= day and (day < each.until or each.until == date.max)]
        in_time = [each for each in known if each.recommendation and timing.is_in_time(each.recommendation, close)]
        due[close] = in_time[-1] if in_time else opening

    plan: dict[date, Rebalancing] = {}
    due.pop(date.max, None)
    fixings = {close: timing.fixing_for(close) for close in due}
    for target in targets:
        if target.since != date.min:
            close = days.before(target.since)
            if not any(other.date > target.date for at, other in due.items() if at <= close):
                due[close], fixings[close] = target, close

    first_closes, newest = {opening.position: days.all[0]}, date.min
    for close, target in sorted(due.items()):
        # A shorter lag can let a recommendation overtake an older one, which then lapses.
        if target.date >= newest or close in timing.scheduled:
            newest = target.date
            plan[close] = Rebalancing(target, fixings[close], first_closes.setdefault(target.position, close))
    return plan
