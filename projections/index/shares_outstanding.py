"""How many shares an instrument has on a day, and which part of them floats."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from projections.actions.families import rule_for
from projections.actions.rule import Conventions
from projections.actions.step import Step
from projections.arithmetic import ONE
from projections.index.pricing import LocalTerms, Prices
from projections.known.counts import FREE_FLOAT, SHARES, Count, Counts


class Counted(NamedTuple):
    value: Decimal
    counted_on: date | None = None
    """The date of the attribute that it comes from; None for a default."""
    positions: tuple[int, ...] = ()
    """That attribute's, and then those of the actions since."""


def shares_on(instrument: str, day: date, prices: Prices) -> Counted | None:
    """The latest count on or before the day, followed through the actions since."""
    count = _latest(instrument, SHARES, day, prices)
    if count is None:
        return None
    shares, positions = count.value, [count.position]
    for step, times, over in share_changes(instrument, count.date, day, prices, day):
        shares = shares * times / over
        positions += step.positions
    return Counted(shares, count.date, tuple(positions))


def free_float_on(instrument: str, day: date, prices: Prices) -> Counted:
    count = _latest(instrument, FREE_FLOAT, day, prices)
    return Counted(count.value, count.date, (count.position,)) if count else Counted(ONE)


def share_changes(
    instrument: str, after: date, until: date, prices: Prices, seen_on: date
) -> Iterator[tuple[Step, Decimal, Decimal]]:
    """Each split, stock dividend and offer taken up between two closes: `over` shares become `times` shares."""
    conventions = Conventions(prices.inputs.rulebook, "divisor", "gross")
    for step in prices.inputs.actions.apart_from_dividends(instrument, seen_on):
        if after < step.date <= until and (step.is_split or step.is_offer):
            # Only an offer depends on the price, and a count may be older than the first close.
            price = prices.before(instrument, step) if step.is_offer else ONE
            terms = LocalTerms(prices, instrument, prices.eve_of(step.date))
            effect = rule_for(step).effect(step, price, terms, conventions)
            if effect.times != effect.over:
                yield step, effect.times, effect.over


def _latest(instrument: str, name: str, day: date, prices: Prices) -> Count | None:
    return prices.inputs.facts.view(Counts).latest(instrument, name, day)
