"""A rulebook's scheduled selection, fixing and rebalancing days."""

from datetime import date, timedelta
from typing import NamedTuple

from ledger.rulebook.dates import CalendarRule, DateRule
from ledger.rulebook.model import Rulebook
from projections.known.facts import Facts
from projections.market.calendars import business_days
from projections.market.schedules import dates_in


class Appointment(NamedTuple):
    selection: date
    fixing: date
    rebalancing: date
    """The day at whose close it is carried out, or begins."""


def appointments(facts: Facts, rulebook: Rulebook, first: date, last: date) -> list[Appointment]:
    """Those whose rebalancing lies from `first` to `last`."""
    rebalance = rulebook.rebalance
    if rebalance.schedule is None or first > last:
        return []
    shared = (appointments, rebalance, rulebook.calendar, first, last)
    return facts.derived(shared, lambda: _appointments(facts, rulebook, first, last))


def _appointments(facts: Facts, rulebook: Rulebook, first: date, last: date) -> list[Appointment]:
    rebalance = rulebook.rebalance
    assert rebalance.schedule
    counted_in = rebalance.calendar or rulebook.calendar
    scheduled, calendar, index_days = (
        business_days(facts, rule).around(first, last)
        for rule in (rebalance.schedule.calendar or counted_in, counted_in, rulebook.calendar)
    )
    found = []
    reach = timedelta(days=2 * rebalance.lag + 14)
    for day in dates_in(scheduled, rebalance.schedule, first - reach, last):
        if rebalance.schedule.marks == "selection":
            selection, due = day, calendar.shift(day, rebalance.lag)
        else:
            selection, due = calendar.shift(day, -rebalance.lag), day
        due = index_days.on_or_after(due)
        if not first <= due <= last:
            continue
        if rebalance.schedule.marks == "selection":
            _need_year_of(day, facts, rebalance.schedule, counted_in)
        found.append(Appointment(selection, calendar.shift(due, -rebalance.fixing_lag), due))
    return found


def _need_year_of(selection: date, facts: Facts, schedule: DateRule, counted_in: CalendarRule) -> None:
    """A rebalancing is counted from its selection day, so this raises where that day is only a guess.

    Whichever a year's last business day is, counting from it begins with the next year.
    """
    if (schedule.nth, schedule.of, schedule.calendar or counted_in) != (-1, "business day", counted_in):
        for rule in (schedule.calendar or counted_in, counted_in):
            business_days(facts, rule).is_open(selection)
