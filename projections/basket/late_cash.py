"""The cash of changes that go forward, and what they do to a divisor."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from math import prod

from projections.actions.step import Step
from projections.arithmetic import ONE, exact_sum, is_residue
from projections.basket.course import as_decimal
from projections.basket.leavers import spread
from projections.basket.opening import Cash, Opening
from projections.basket.shortfall import Shortfall
from projections.basket.state import BookedExit
from projections.working import Working


def settle_cash(opening: Opening, shortfall: Shortfall, gained: Mapping[str, Decimal], cash: Cash) -> set[str]:
    """`gained` is the value of the units that were made up. Returns the instruments whose cash changes."""
    booked, corrected, part = shortfall.booked, shortfall.corrected, cash.part
    payouts = _cash_due(opening, booked.payouts, corrected.payouts, part)
    opening.flow(cash.label, -exact_sum(payouts.values()), cash.positions)
    taken_back = [each for each in opening.state.booked_exits if each.instrument in shortfall.voided and each.share]
    proceeds = _cash_due(opening, booked.proceeds, corrected.proceeds, part)
    total = exact_sum(proceeds.values())
    if opening.by_divisor:
        total += _for_the_divisor_since(opening, shortfall, gained, proceeds, taken_back, part)
    if total:
        opening.late_gain += total
        others = opening.state.units.keys() - proceeds.keys()
        spread(opening, [cash._replace(amount=total)], but=proceeds.keys() if others else ())
    for day, share in _shares_by_day(taken_back).items():
        if divisor := opening.change_divisor(1 + share, ONE, cash.positions):
            divisor.carry("the voided exit's cash, over the value that stayed", share, day)
    return {*payouts, *proceeds}


def _cash_due(
    opening: Opening, booked: dict[str, Fraction], corrected: dict[str, Fraction], part: Working | None
) -> dict[str, Decimal]:
    """In the index's currency, at the last published FX rates."""
    due = {}
    for name in sorted(booked.keys() | corrected.keys()):
        new, old = corrected.get(name, Fraction(0)), booked.get(name, Fraction(0))
        if not is_residue(as_decimal(new - old), as_decimal(old)):
            due[name] = as_decimal(new - old) * opening.fx(name)
            if part:
                part.add(
                    f"cash from {name}", due[name], "({} − {}) × {}", as_decimal(new), as_decimal(old), opening.fx(name)
                )
    return due


def _for_the_divisor_since(
    opening: Opening,
    shortfall: Shortfall,
    gained: Mapping[str, Decimal],
    proceeds: Mapping[str, Decimal],
    taken_back: list[BookedExit],
    part: Working | None,
) -> Decimal:
    """What makes a change's cash worth the points that it was worth then.

    Shares that come or go against that cash count at the same divisor, or an even exchange would move the level.
    """
    total = Decimal(0)
    for first_day, names in shortfall.groups:
        returned = [each.day for each in taken_back if each.instrument in names]
        if not returned and names.isdisjoint(proceeds):
            continue
        value = exact_sum(each[name] for each in (gained, proceeds) for name in names & each.keys())
        now, then = opening.state.divisor, _divisor_before(opening, first_day)
        if opening.conventions.weighting and names.isdisjoint({*shortfall.revised, *shortfall.exits}):
            # What a wrong split has cost the level showed at its ex-date's close, after that day's divisor was set.
            then = _divisor_before(opening, opening.inputs.days.later(first_day, 1))
        if returned:
            # Taking the cash back mends the divisor of its own day, and so all later ones.
            day = min(returned)
            later = (1 + share for on, share in _shares_by_day(taken_back).items() if on > day)
            now, then = now * prod(later, start=ONE), _divisor_before(opening, opening.inputs.days.later(day, 1))
        total += _to_keep_points(value, first_day, then, now, part)
    return total


def settle_deal_at_its_divisor(opening: Opening, step: Step, cash: Cash) -> None:
    """For a late share deal whose shares have become `cash` since: its gain is worth the points of its ex-date."""
    carried_at, worth = opening.realised[step.instrument]
    then, now = _divisor_before(opening, step.date), opening.state.divisor
    if more := _to_keep_points(worth - carried_at, step.date, then, now, cash.part):
        opening.late_gain += more
        opening.unspent.append(cash._replace(amount=more))


def _to_keep_points(value: Decimal, day: date, then: Decimal, now: Decimal, part: Working | None) -> Decimal:
    if is_residue(now - then, then):
        return Decimal(0)
    more = value * (now / then - 1)
    if part:
        part.add(f"for the divisor's change since {day}", more, "{} × ({} / {} − 1)", value, now, then)
    return more


def _divisor_before(opening: Opening, day: date) -> Decimal:
    """Before that day's actions."""
    state = opening.state
    return next((divisor for opened, divisor in state.past_divisors.items() if opened >= day), state.divisor)


def _shares_by_day(exits: list[BookedExit]) -> dict[date, Decimal]:
    return {day: exact_sum(each.share for each in of_day) for day, of_day in groupby(exits, lambda each: each.day)}
