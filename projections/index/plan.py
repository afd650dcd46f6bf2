"""Which target is carried out at which close."""

from collections.abc import Callable
from datetime import date, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ledger.facts import Recommendation
from ledger.rulebook.basket import Rebalance
from projections.index.correction_policy import CorrectionPolicy
from projections.index.days import Days
from projections.index.effective_versions import effective_versions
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
        calendar = business_days(self._facts, rebalance.calendar).around(day, day)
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
        return is_in_time(recommendation, close, self._rules.on(close).rebalance)


def is_in_time(recommendation: Recommendation, close: date, rebalance: Rebalance) -> bool:
    if recommendation.date > close:
        return False
    if (received := recommendation.received) is None:
        return True
    zone = ZoneInfo(rebalance.deadline_zone)
    received = received.astimezone(zone) if received.tzinfo else received.replace(tzinfo=zone)
    if rebalance.deadline is None:
        return received.date() <= close
    return received < datetime.combine(close, rebalance.deadline, zone)


def known_targets(index: str, policy: CorrectionPolicy, takes_effect: Callable[[Recommendation], date]) -> list[Target]:
    """Every recommendation that the index ever took to stand, in the order of their dates."""
    facts = policy.facts
    if policy.restates_everything:
        return sorted(map(Target.of, facts.of_index(Recommendation, index)), key=lambda target: target.date)
    latest = {each.fact.date: each.fact for each in facts.ever_of_index(Recommendation, index)}
    targets: list[Target] = []
    for day in sorted(latest):
        versions = effective_versions(policy, Recommendation, latest[day].key, takes_effect)
        for version, until in zip(versions, [*(each.since for each in versions[1:]), date.max], strict=True):
            if not version.event:
                continue
            if targets and (targets[-1].position, targets[-1].until) == (version.event.position, version.since):
                targets[-1] = targets[-1]._replace(until=until)
            else:
                targets.append(Target.of(version.event)._replace(since=version.since, until=until))
    return targets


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
                if wanted.in_units and wanted.recommendation:
                    # Its units are in the shares of the close at which it was due.
                    is_opening = wanted.date <= days.all[days.lag]
                    was_due = days.all[0] if is_opening else timing.close_for(wanted.recommendation)
                    first_closes.setdefault(wanted.position, was_due)
        if target:
            held, newest = target, target.date
            plan[close] = Rebalancing(target, fixing, first_closes.setdefault(target.position, close))
    return plan


def _due(opening: Target, targets: list[Target], timing: Timing, days: Days) -> dict[date, Target]:
    """By the rulebook's lag or schedule, from what the index knew at each close."""
    due: dict[date, Target] = {}
    for target in targets:
        assert target.recommendation
        if target.date > days.all[days.lag] and not timing.is_scheduled(target.date):
            close = timing.close_for(target.recommendation)
            if close < date.max and target.is_known_on(close + DAY):
                due[close] = target
    for close in timing.scheduled.keys() - {date.max}:
        known = [each for each in targets if each.is_known_on(close + DAY)]
        in_time = [each for each in known if each.recommendation and timing.is_in_time(each.recommendation, close)]
        due[close] = in_time[-1] if in_time else opening
    return due


def _in_force(
    opening: Target, targets: list[Target], timing: Timing, days: Days, close: date, since: date
) -> Target | None:
    """What the index would be following at a close, had it known all along what it knows from `since`."""
    for target in reversed(targets):
        assert target.recommendation
        is_due = target.date <= days.all[days.lag] or timing.close_for(target.recommendation) <= close
        if is_due and target.is_known_on(since):
            return target
    return None if opening.recommendation else opening
