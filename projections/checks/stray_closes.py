"""Closes of days that have not come, and closes far ahead of the others."""

from collections.abc import Iterator
from datetime import date
from itertools import islice, pairwise, takewhile

from ledger.wording import listed, plural
from projections.checks.strays import (
    LEAST_GAP_DAYS,
    MOST_STRAY_DATES,
    Strays,
    open_days_between,
    possible_starts,
    then_restate,
)
from projections.checks.voids import by_position, voiding
from projections.checks.window import Finding, Kind, Window, period
from projections.index.close_dates import close_dates_backwards
from projections.index.inputs import IndexInputs
from projections.market.calendars import DAY

_USUAL_GAPS = 12


def future_closes(inputs: IndexInputs, until: date | None, today: date) -> Strays | None:
    """None if there are none, or if the days that are asked for end before them."""
    newest_first = close_dates_backwards(inputs.facts, inputs.universe)
    dates = sorted(takewhile(lambda day: day > min(today, inputs.last_close), newest_first))
    if not dates:
        return None
    after = _last_real_close(inputs, today)
    end = min(until or date.max, inputs.terminated_on or date.max)
    if end < min(dates[0], inputs.days.later(after + DAY, inputs.days.lag)):
        return None
    then = then_restate(inputs, dates[0])
    if len(dates) > MOST_STRAY_DATES:
        position = max(_by_position(inputs, dates[0]))
        text = f"There are closes of {len(dates)} days {period(dates[0], dates[-1])}, recorded before their days came."
        remedy = f'indexledger undo {position} --reason "…"{then}'
        return Strays(after, [Finding("future-close", dates[0], None, text, remedy)])
    found = [
        each
        for day in dates
        for each in _naming(inputs, "future-close", day, "was recorded before that day came", then)
    ]
    return Strays(after, found)


def _real_closes(inputs: IndexInputs, today: date) -> Iterator[date]:
    """Their dates, newest first."""
    return (day for day in close_dates_backwards(inputs.facts, inputs.universe) if day <= min(today, inputs.last_close))


def _last_real_close(inputs: IndexInputs, today: date) -> date:
    return next(_real_closes(inputs, today), inputs.rulebook.basket_start - DAY)


def last_level_before_future_closes(inputs: IndexInputs, today: date) -> date:
    return inputs.days.later(inputs.days.on_or_before(_last_real_close(inputs, today)), inputs.days.lag)


def far_closes(window: Window) -> Strays | None:
    """The last few dates with closes, where a long gap lies before them and the window reaches into it."""
    inputs, today = window.inputs, window.today
    dates = sorted(islice(_real_closes(inputs, today), MOST_STRAY_DATES + _USUAL_GAPS))
    for at in possible_starts(dates):
        after, first = dates[at - 1], dates[at]
        if window.days[0] <= after < window.last and first > window.after and _is_far(window, dates[:at], first):
            fault = f"lies far ahead of the others, which end on {after}"
            otherwise = "; or, if its date is right, supply the days between: indexledger import prices FILE"
            return Strays(
                after, [each for day in dates[at:] for each in _naming(inputs, "stray-close", day, fault, otherwise)]
            )
    return None


def _is_far(window: Window, earlier: list[date], day: date) -> bool:
    inputs, calendar, after = window.inputs, window.rulebook.calendar, earlier[-1]
    if (day - after).days <= LEAST_GAP_DAYS:
        return False
    if calendar.is_from_data:
        # Some funds have a NAV only once a week, or once a month.
        gaps = [following - one for one, following in pairwise(earlier)]
        if not gaps or day - after <= 3 * max(gaps):
            return False
    names = [name for name in inputs.closes.instruments_on(day) if name in inputs.universe]
    open_days = open_days_between(window, after, day)
    unexplained = [each for each in open_days if not all(inputs.disruptions.span(name, each) for name in names)]
    return len(unexplained) >= max(LEAST_GAP_DAYS, window.checks.stale_close_days + 1)


def _by_position(inputs: IndexInputs, day: date) -> dict[int, list[str]]:
    return by_position(inputs.facts, inputs.universe.intersection(inputs.closes.instruments_on(day)), day)


def _naming(inputs: IndexInputs, kind: Kind, day: date, fault: str, remedy_ends: str) -> Iterator[Finding]:
    for position, names in _by_position(inputs, day).items():
        text = f"Position {position}, the {plural('close', len(names))} of {listed(names, 5)} on {day}, {fault}."
        remedy = voiding(inputs.facts, position, names) + remedy_ends
        yield Finding(kind, day, names[0] if len(names) == 1 else None, text, remedy)
