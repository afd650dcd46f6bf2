"""A cash index's fixings: those with a wrong date or a slipped point, and those that never came."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise

from ledger.facts import InterestRates
from ledger.values import plain
from projections.checks.strays import (
    LEAST_GAP_DAYS,
    Strays,
    open_days_between,
    possible_starts,
    then_restate,
)
from projections.checks.window import Finding, Kind, Window, accepting, period
from projections.index.cash_fixings import CashFixings
from projections.index.inputs import IndexInputs
from projections.market.calendars import DAY
from projections.market.figures import Dated

_SLIPS = ((Decimal("0.1"), 50), (Decimal(1), 5), (Decimal(3), 1))
"""A move of more than so many percentage points, which also multiplies or divides the rate by so much.
A ratio alone would not do: near 0, real rates multiply from one day to the next."""


def _last_real_fixing(inputs: IndexInputs, cash: CashFixings, today: date) -> date:
    real = bisect_right(cash.dates, min(today, cash.last_before_strays))
    return cash.dates[real - 1] if real else inputs.rulebook.basket_start - DAY


def last_level_before_future_fixings(inputs: IndexInputs, cash: CashFixings, today: date) -> date:
    return cash.last_day(_last_real_fixing(inputs, cash, today))


def future_fixings(inputs: IndexInputs, cash: CashFixings, until: date | None, today: date) -> Strays | None:
    """None if there are none, or if the days that are asked for end before them."""
    after = _last_real_fixing(inputs, cash, today)
    dates = [day for day in cash.dates if day > after]
    end = min(until or date.max, inputs.terminated_on or date.max)
    if not dates or end <= cash.last_day(after):
        return None
    then = then_restate(inputs, dates[0])
    return Strays(after, list(_naming(inputs, cash, "future-fixing", dates, "recorded before the day came", then)))


def far_fixings(window: Window, cash: CashFixings) -> Strays | None:
    """The last few fixings, where a long gap lies before them and the window reaches into it."""
    dates = cash.dates[: bisect_right(cash.dates, min(window.today, cash.last_before_strays))]
    for at in possible_starts(dates):
        after, first = dates[at - 1], dates[at]
        is_reached = window.days[0] <= after and cash.last_day(after) < window.last and first >= window.after
        if is_reached and _is_far(window, after, first):
            fault = f"far ahead of the others, which end on {after}"
            otherwise = "; or, if the date is right, supply the days between: indexledger import rates FILE"
            return Strays(after, list(_naming(window.inputs, cash, "stray-fixing", dates[at:], fault, otherwise)))
    return None


def _is_far(window: Window, after: date, day: date) -> bool:
    if (day - after).days <= max(LEAST_GAP_DAYS, window.checks.stale_rate_days + 1):
        return False
    return len(open_days_between(window, after, day)) >= LEAST_GAP_DAYS


def _naming(
    inputs: IndexInputs, cash: CashFixings, kind: Kind, dates: list[date], fault: str, remedy_ends: str
) -> Iterator[Finding]:
    by_position: dict[int, list[date]] = {}
    for day in dates:
        by_position.setdefault(cash.rates.position_of(cash.interest_on(day).rate, day), []).append(day)
    for position, days in by_position.items():
        fact = inputs.facts.log.event(position).fact
        assert isinstance(fact, InterestRates)
        only = "" if len(days) == len(fact.percents) else "".join(f" --only {day}" for day in days)
        text = f"Position {position} has {fact.name} {period(days[0], days[-1])}, {fault}."
        yield Finding(kind, days[0], None, text, f'indexledger void {position}{only} --reason "…"{remedy_ends}')


def gaps(window: Window, cash: CashFixings) -> Iterator[Finding]:
    """Where the fixings make the days, a missing one looks like a holiday. A long run of them does not."""
    for number in window.numbers:
        eve, day = window.days[max(number - 1, 0)], window.days[number]
        if window.inputs.rules.on(day).calendar.is_from_data and _is_far(window, eve, day):
            text = (
                f"{cash.interest_on(day).rate} has no fixing {period(eve + DAY, day - DAY)}, so there is no level, "
                f"and that of {day} earns one fixing for {(day - eve).days} days."
            )
            yield Finding("stale-rate", day, None, text, "indexledger import rates FILE")


def missing_successor(window: Window, cash: CashFixings) -> Iterator[Finding]:
    """A new rate without fixings, perhaps under a mistyped name, ends the levels while the old one goes on."""
    inputs = window.inputs
    following = inputs.days.later(window.last, 1)
    if inputs.last_close < following <= min(window.today, inputs.terminated_on or date.max):
        old, new = (cash.interest_on(day).rate for day in (window.last, following))
        if old != new and cash.rates.latest(new, date.max) is None:
            text = f"From {following} the index earns {new}, which has no fixing, so its levels end on {window.last}."
            yield Finding("stale-rate", following, None, text, f"indexledger record rate {new} {window.last} PERCENT")


def slips(window: Window, cash: CashFixings) -> Iterator[Finding]:
    """Among the fixings that the window's levels earn."""
    earned: dict[str, set[date]] = {}
    for number in window.numbers:
        rate = cash.interest_on(window.days[number]).rate
        if number and (fixing := cash.rates.latest(rate, window.days[number - 1])):
            earned.setdefault(rate, set()).add(fixing.date)
    for rate, days in earned.items():
        for odd, usual in _odd_ones([cash.rates.percent(rate, day) for day in cash.rates.dates(rate)]):
            if odd.date in days:
                text = f"{rate} is {plain(odd.value)}% on {odd.date}, but {plain(usual.value)}% on {usual.date}."
                remedy = (
                    f'indexledger correct rate {rate} {odd.date} PERCENT --reason "…", '
                    f"or, if the move is real, {accepting(window.inputs.id)}"
                )
                yield Finding("jump", odd.date, None, text, remedy)


def _odd_ones(fixings: list[Dated]) -> Iterator[tuple[Dated, Dated]]:
    """Each fixing that breaks with its neighbour, and that neighbour. Coming back from a slip is no second one."""
    left: Dated | None = None
    for number, (before, fixing) in enumerate(pairwise(fixings), 1):
        if not _is_slip(before, fixing):
            continue
        if left and not _is_slip(left, fixing) and (fixing.date - left.date).days <= LEAST_GAP_DAYS:
            left = None
        elif number == 1 and len(fixings) > 2 and not _is_slip(fixing, fixings[2]):
            yield before, fixing
        else:
            left = before
            yield fixing, before


def _is_slip(before: Dated, after: Dated) -> bool:
    move, (small, large) = abs(after.value - before.value), sorted((abs(before.value), abs(after.value)))
    changes_sign = before.value * after.value < 0
    return (changes_sign and move > 1) or any(move > points and large >= times * small for points, times in _SLIPS)
