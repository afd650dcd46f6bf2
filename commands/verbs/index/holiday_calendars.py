"""Resolves calendars from the `holidays` library, once: from then on the log's own record counts."""

from collections.abc import Iterator
from importlib.metadata import version
from typing import TYPE_CHECKING

from ledger.errors import InputError
from ledger.facts import CalendarYears
from ledger.rulebook.dates import FROM_DATA, WEEKDAYS
from ledger.rulebook.model import Rulebook
from ledger.wording import did_you_mean
from projections.known.facts import Facts
from projections.market.calendars import recorded_years

if TYPE_CHECKING:
    from holidays import HolidayBase

_YEARS_BEFORE_START, _YEARS_AHEAD = 5, 25


def calendars_for(rulebook: Rulebook, facts: Facts, this_year: int) -> Iterator[CalendarYears]:
    """What the log lacks of the rulebook's calendars, as far as the library knows them."""
    start = rulebook.basket_start.year
    for name in sorted(rulebook.calendar_names):
        recorded = recorded_years(facts, name)
        if not (recorded and recorded[0].first_year < start and max(start, this_year) < recorded[-1].last_year):
            known = _holidays(name, range(0))
            first, last = start - _YEARS_BEFORE_START, max(start, this_year) + _YEARS_AHEAD
            yield from missing_years(name, max(first, known.start_year), min(last, known.end_year), facts)


def missing_years(name: str, first: int, last: int, facts: Facts) -> Iterator[CalendarYears]:
    """Recorded years stay as they are, and the new ones join up with them."""
    if name in (WEEKDAYS, FROM_DATA):
        raise InputError(f'The calendar "{name}" has no holidays, and needs no years recorded.')
    recorded = recorded_years(facts, name)
    spans = [(first, recorded[0].first_year - 1), (recorded[-1].last_year + 1, last)] if recorded else [(first, last)]
    for begin, end in spans:
        if begin <= end:
            yield _resolve(name, begin, end)


def _resolve(name: str, first: int, last: int) -> CalendarYears:
    known = _holidays(name, range(0))
    if first < known.start_year or last > known.end_year:
        raise InputError(
            f"The holidays of {name} are known from {known.start_year} to {known.end_year} only.\n"
            '  For other years, use the calendar "weekdays" and record each closure: indexledger record closure'
        )
    days = _holidays(name, range(first, last + 1))
    return CalendarYears(
        calendar=name,
        first_year=first,
        last_year=last,
        weekend=tuple(sorted(days.weekend)),
        closures=tuple(sorted(day for day in days if first <= day.year <= last and day.weekday() not in days.weekend)),
        resolved_by=f"holidays {version('holidays')}",
    )


def _holidays(name: str, years: range) -> "HolidayBase":
    """An exchange such as XNYS, a country such as FR, or a region such as DE-NW."""
    import holidays
    from holidays.registry import COUNTRIES, FINANCIAL

    countries = {code for codes in COUNTRIES.values() for code in codes[1:2]}
    exchanges = {code for codes in FINANCIAL.values() for code in codes[1:]}
    country, _, region = name.partition("-")
    try:
        if name in exchanges:
            return holidays.financial_holidays(name, years=years)
        if country in countries:
            return holidays.country_holidays(country, subdiv=region or None, years=years)
    except NotImplementedError:
        pass
    raise InputError(
        f'The calendar "{name}" is unknown.{did_you_mean(name, exchanges | countries | {"weekdays"})}\n'
        '  Use an exchange such as XNYS, a country such as FR, a region such as DE-NW, or "weekdays".'
    )
