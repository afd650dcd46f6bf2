"""The years of calendars that the log lacks, as facts."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby

from commands.calendars.libraries import Library, known_years, libraries_of
from ledger.errors import InputError
from ledger.facts import CalendarYears
from ledger.rulebook.dates import FROM_DATA, WEEKDAYS
from ledger.rulebook.model import Rulebook
from projections.known.facts import Facts
from projections.market.calendars import days_in, recorded_years

YEARS_BEFORE_START, _YEARS_AHEAD = 5, 25


def calendars_for(rulebook: Rulebook, facts: Facts, this_year: int) -> Iterator[CalendarYears]:
    """What the log lacks of the rulebook's calendars, as far as the libraries know them."""
    start = rulebook.basket_start.year
    # An index that is in the ledger has done without the year before, and recording it would touch published days.
    needed = range(start if rulebook.id in facts.rulebooks else start - 1, max(start, this_year) + 2)
    for name in sorted(rulebook.calendar_names):
        yield from years_around(name, needed, start - YEARS_BEFORE_START, facts)


def years_around(name: str, needed: range, first: int, facts: Facts) -> Iterator[CalendarYears]:
    """Nothing if the needed years are recorded. Else all that is known from `first` until well after them."""
    recorded = recorded_years(facts, name)
    if not (recorded and recorded[0].first_year <= needed[0] and needed[-1] <= recorded[-1].last_year):
        known = known_years(name)
        yield from missing_years(name, max(first, known[0]), min(needed[-1] - 1 + _YEARS_AHEAD, known[-1]), facts)


def missing_years(name: str, first: int, last: int, facts: Facts) -> Iterator[CalendarYears]:
    """Recorded years stay as they are, and the new ones join up with them."""
    if name in (WEEKDAYS, FROM_DATA):
        raise InputError(f'The calendar "{name}" has no holidays, and needs no years recorded.')
    recorded = recorded_years(facts, name)
    spans = [(first, recorded[0].first_year - 1), (recorded[-1].last_year + 1, last)] if recorded else [(first, last)]
    for begin, end in spans:
        for library, years in groupby(range(begin, end + 1), lambda year: _best_library(name, year)):
            served = list(years)
            yield from _by_weekend(name, range(served[0], served[-1] + 1), library)


def _best_library(name: str, year: int) -> Library:
    for library in libraries_of(name):
        if year in library.years:
            return library
    known = known_years(name)
    raise InputError(
        f"The holidays of {name} are known from {known[0]} to {known[-1]} only.\n"
        '  For other years, use the calendar "weekdays" and record each closure: indexledger record closure'
    )


def _by_weekend(name: str, years: range, library: Library) -> Iterator[CalendarYears]:
    """One fact for each run of years with the same weekend."""
    open_days = library.open_days(years)
    for weekend, alike in groupby(years, lambda year: _weekend(year, open_days)):
        run = list(alike)
        days = (day for year in run for day in days_in(year))
        yield CalendarYears(
            calendar=name,
            first_year=run[0],
            last_year=run[-1],
            weekend=weekend,
            closures=tuple(day for day in days if day not in open_days and day.weekday() not in weekend),
            resolved_by=library.release,
        )


def _weekend(year: int, open_days: set[date]) -> tuple[int, ...]:
    """The days of the week that are closed all year. Where a weekend moves within it, the others are closures."""
    worked = {day.weekday() for day in days_in(year) if day in open_days}
    return tuple(weekday for weekday in range(7) if weekday not in worked)
