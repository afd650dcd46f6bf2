"""The dates that a rulebook's date rule gives."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import date, timedelta

from ledger.rulebook.dates import DAY_NAMES, CalendarRule, DateRule
from projections.known.facts import Facts
from projections.market.calendars import BusinessDays, business_days

_LONGEST_ROLL = timedelta(days=14)


def dates_of(rule: DateRule, facts: Facts, default: CalendarRule, first: date, last: date) -> list[date]:
    """The rule's dates from `first` to `last`. A roll moves one date and never the later ones."""
    return dates_in(business_days(facts, rule.calendar or default).around(first, last), rule, first, last)


def dates_in(calendar: BusinessDays, rule: DateRule, first: date, last: date) -> list[date]:
    earliest = first if rule.roll == "preceding" else first - _LONGEST_ROLL
    latest = last if rule.roll == "following" else last + _LONGEST_ROLL
    unrolled = (day for day in _unrolled(rule, calendar, earliest, latest) if earliest <= day <= latest)
    return sorted({day for each in unrolled if first <= (day := _rolled(each, rule, calendar)) <= last})


def _unrolled(rule: DateRule, calendar: BusinessDays, first: date, last: date) -> Iterator[date]:
    if rule.every_days and rule.anchor:
        start = first.toordinal() + (rule.anchor - first).days % rule.every_days
        yield from map(date.fromordinal, range(start, last.toordinal() + 1, rule.every_days))
        return
    for count in range(first.year * 12 + first.month - 1, last.year * 12 + last.month):
        year, month = count // 12, count % 12 + 1
        if rule.months is None or month in rule.months:
            yield _in_month(rule, calendar, year, month)


def _in_month(rule: DateRule, calendar: BusinessDays, year: int, month: int) -> date:
    """A month that is too short for the rule gives the nearest day that it has."""
    days = [date(year, month, day) for day in range(1, monthrange(year, month)[1] + 1)]
    if rule.nth is None:
        return days[min(rule.day or 1, len(days)) - 1]
    if rule.of == "business day":
        days = [day for day in days if calendar.is_open(day)] or days
    else:
        wanted = range(5) if rule.of == "weekday" else [DAY_NAMES.index(rule.of)]
        days = [day for day in days if day.weekday() in wanted]
    return days[min(rule.nth, len(days)) - 1 if rule.nth > 0 else max(rule.nth, -len(days))]


def _rolled(day: date, rule: DateRule, calendar: BusinessDays) -> date:
    if rule.roll != "preceding":
        following = calendar.on_or_after(day)
        if rule.roll == "following" or following.month == day.month:
            return following
    return calendar.on_or_before(day)
