"""Which days have come, and which closes were typed with a date far in the future."""

from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

from ledger.facts import Closes
from projections.known.facts import Facts
from projections.market.figures import closes_in

_FAR = timedelta(days=14)


def date_of(moment: datetime) -> date:
    """In UTC, whose day has begun hours before the first exchange closes on it."""
    return moment.astimezone(UTC).date()


def close_dates_backwards(facts: Facts, instruments: Collection[str]) -> Iterator[date]:
    closes = closes_in(facts)
    for day in reversed(closes.dates):
        if any(name in instruments for name in closes.instruments_on(day)):
            yield day


def last_before_strays(facts: Facts, instruments: Collection[str]) -> date | None:
    """The last date with a close, leaving out those that lie far ahead and were recorded before their day.

    This asks the log for the time, so the answer at a position never changes.
    """
    return last_before_far_dates(close_dates_backwards(facts, instruments), lambda day: _was_recorded_early(facts, day))


def last_before_far_dates(newest_first: Iterable[date], was_recorded_early: Callable[[date], bool]) -> date | None:
    dates: list[date] = []
    for day in newest_first:
        dates.append(day)
        if not was_recorded_early(day):
            return next((one for one, following in pairwise(reversed(dates)) if following - one > _FAR), dates[0])
    return dates[0] if dates else None


def _was_recorded_early(facts: Facts, day: date) -> bool:
    entries = facts.days_with(Closes).get(day)
    return day > date_of(facts.log.event(entries[-1].position).recorded_at) if entries else False
