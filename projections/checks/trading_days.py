"""When the instruments' own exchanges were open, by the calendars in the log."""

from collections.abc import Iterable, Iterator
from datetime import date

from ledger.rulebook.dates import CalendarRule, calendar_kind
from ledger.wording import listed
from projections.checks.voids import by_position, voiding
from projections.checks.window import Finding, Window
from projections.known.facts import Facts
from projections.market.calendars import DAY, BusinessDays, business_days


def exchange_of(facts: Facts, instrument: str) -> str | None:
    known = facts.instruments.get(instrument)
    return known.exchange if known else None


def by_exchange(facts: Facts, instruments: Iterable[str]) -> dict[str | None, list[str]]:
    found: dict[str | None, list[str]] = {}
    for name in instruments:
        found.setdefault(exchange_of(facts, name), []).append(name)
    return found


def days_of(facts: Facts, exchange: str) -> BusinessDays:
    return facts.derived(("trading days", exchange), lambda: business_days(facts, CalendarRule(all=(exchange,))))


def is_closed(facts: Facts, exchange: str | None, day: date) -> bool:
    """A year that is not recorded excuses nothing."""
    return exchange is not None and (calendar := days_of(facts, exchange)).knows(day) and not calendar.is_open(day)


def own_exchange_trading(window: Window, day: date) -> str | None:
    """An exchange of the index's calendar that was open on that day."""
    facts, names = window.inputs.facts, window.inputs.rules.on(day).calendar.names
    return next((name for name in names if calendar_kind(name) == "exchange" and not is_closed(facts, name, day)), None)


def closes_on_holidays(window: Window) -> Iterator[Finding]:
    """Either the calendar is wrong, or the close is: a vendor filled the day in, or the date slipped."""
    facts, closes = window.inputs.facts, window.inputs.closes
    held = set(window.run.components_on(window.numbers.stop - 1)).union(*(each.components for each in window.stretches))
    # Up to the next calculation day, so that a close dated on a holiday is noticed on that very evening.
    last = window.inputs.days.later(window.last + DAY) - DAY
    for exchange, names in by_exchange(facts, sorted(held)).items():
        for day in closes.dates_between(window.after + DAY, last) if exchange else ():
            if is_closed(facts, exchange, day) and (priced := list(closes.all_on(names, day))):
                text = f"{exchange} was closed on {day}, yet there is a close for {listed(priced)}."
                voids = ", then ".join(voiding(facts, *each) for each in by_position(facts, priced, day).items())
                remedy = f"{voids}; or, if it was open, indexledger record closure {exchange} {day} --open"
                yield Finding("holiday-close", day, priced[0] if len(priced) == 1 else None, text, remedy)
