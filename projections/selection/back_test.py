"""The days on which a back-test selects, and what changes from one composition to the next."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import InputError
from ledger.rulebook.selection_methods import Plain
from ledger.wording import listed
from projections.arithmetic import ZERO, calculating, exact_sum, round_result, shown
from projections.index.close_dates import last_before_strays
from projections.index.inputs import IndexInputs
from projections.index.timetable import appointments
from projections.market.calendars import LONGEST_CLOSURE
from projections.selection.choosing import refuse_cash
from projections.selection.members import composition_before
from projections.selection.weighting import Weights, proportional

_LONGEST_ROLL = timedelta(days=31)
_TURNOVER_PLACES = 6


class Span(NamedTuple):
    days: list[date]
    notes: list[str]


class Changes(NamedTuple):
    joiners: list[str]
    leavers: list[str]
    turnover: Decimal | None
    """One way, from target weights to target weights. None without earlier weights."""


def selection_days(inputs: IndexInputs, first: date, last: date | None) -> Span:
    """The scheduled ones for which there are closes. On a holiday between closes, the latest stand in."""
    refuse_cash(inputs)
    if not any(period.rulebook.rebalance.schedule for period in inputs.rules.periods):
        raise InputError(
            f"{inputs.id} has no rebalance.schedule, so it has no selection days.\n"
            f"  Give it one, or select for one day: indexledger select {inputs.id} {first}"
        )
    instruments = _instruments(inputs)
    last_close = last_before_strays(inputs.facts, instruments)
    if last_close is None or last_close < first:
        raise InputError(
            f"A back-test needs closes, and there are none on or after {first}.\n"
            "  Supply them: indexledger import prices FILE"
        )
    until = min(last or date.max, last_close, inputs.terminated_on or date.max)
    since = max(first, inputs.closes.dates[0])
    scheduled = sorted(set(_scheduled(inputs, since, until)))
    priced = {day: latest for day in scheduled if (latest := _latest_closes(inputs, instruments, day))}
    if not priced:
        raise InputError(
            f"{inputs.id} has no selection day with closes from {first} to {last or until}. "
            f"The closes run from {inputs.closes.dates[0]} to {last_close}.\n"
            f"  Give another span, or select for one day: indexledger select {inputs.id} DATE"
        )
    notes = []
    if since - first > LONGEST_CLOSURE:
        notes.append(f"The closes begin on {since}, and so does the back-test.")
    if last and until < last:
        notes.append(
            f"The back-test ends on {until}, as {'the closes do' if until == last_close else 'the index does'}."
        )
    if skipped := [day for day in scheduled if day not in priced]:
        notes.append(f"Left out, since the week up to them has no closes: {listed(skipped)}.")
    if holidays := [day for day, latest in priced.items() if latest < day]:
        notes.append(f"These selection days have no closes, so the latest before them stand in: {listed(holidays)}.")
    return Span(list(priced), notes)


def _instruments(inputs: IndexInputs) -> Collection[str]:
    """Those that may be candidates. Another index's closes may go on for longer."""
    names: set[str] = set()
    for rules in (period.rulebook.selection for period in inputs.rules.periods):
        names.update(rules.universe if isinstance(rules, Plain) and rules.universe else inputs.facts.instruments)
    return names


def _scheduled(inputs: IndexInputs, first: date, last: date) -> Iterator[date]:
    """A selection belongs to the schedule that is in force at its rebalancing."""
    for period in inputs.rules.periods:
        last_rebalancing = last + timedelta(2 * period.rulebook.rebalance.lag) + _LONGEST_ROLL
        within = max(first, period.first), min(last_rebalancing, period.last)
        found = (each.selection for each in appointments(inputs.facts, period.rulebook, *within))
        yield from (day for day in found if first <= day <= last)


def _latest_closes(inputs: IndexInputs, instruments: Collection[str], day: date) -> date | None:
    week = reversed(inputs.closes.dates_between(day - LONGEST_CLOSURE, day))
    return next(
        (each for each in week if any(name in instruments for name in inputs.closes.instruments_on(each))), None
    )


@calculating
def changes_to(weights: Weights, inputs: IndexInputs, day: date) -> Changes:
    previous = composition_before(inputs, day)
    old = previous.amounts if previous else {}
    turnover = None
    if previous and not previous.in_units:
        before = proportional(old)
        bought = exact_sum(max(weight - before.get(name, ZERO), ZERO) for name, weight in weights.items())
        turnover = shown(round_result(bought, _TURNOVER_PLACES))
    return Changes(sorted(weights.keys() - old.keys()), sorted(old.keys() - weights.keys()), turnover)
