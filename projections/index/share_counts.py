"""What one share has become over a span of days, whoever held it."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from ledger.facts import Action
from projections.actions.families import effect_of, ex_price
from projections.actions.rule import Conventions, Effect
from projections.actions.step import Step
from projections.arithmetic import ONE, ZERO
from projections.index.pricing import LocalTerms, Prices


def share_count_factor(instrument: str, after: date, until: date, conventions: Conventions, prices: Prices) -> Decimal:
    """Between two closes. Cash and spun-off shares do not count."""
    factor = ONE
    book = prices.inputs.actions
    others = book.apart_from_dividends(instrument, until)
    if not any(step.instrument == instrument and after < step.date <= until for step in others):
        return factor
    steps = [step for step in book.about(instrument, after, until, until) if step.instrument == instrument]
    for step, effect in _effects_in_turn(steps, conventions._replace(returns="gross"), prices):
        if not step.dividends and not step.child:
            factor = factor * effect.times / effect.over
    return factor


def shares_per_old_share(action: Action, until: date, prices: Prices, seen_on: date) -> Decimal:
    """An exit's terms are per share held before the splits and stock dividends from its ex-date on."""
    factor = ONE
    for step in prices.inputs.actions.apart_from_dividends(action.instrument, seen_on):
        if action.date <= step.date <= until and step.is_split:
            factor /= ex_price(step, ONE, LocalTerms(prices, action.instrument, action.date))
    return factor


def _effects_in_turn(steps: Iterable[Step], conventions: Conventions, prices: Prices) -> Iterator[tuple[Step, Effect]]:
    """The effects of one instrument's steps, each at the price that its own day began with."""
    price, priced_on = ZERO, None
    for step in steps:
        eve = prices.inputs.days.before(step.date)
        if eve != priced_on:
            price, priced_on = prices.price(step.instrument, eve).value, eve
        effect = effect_of(step, price, LocalTerms(prices, step.instrument, eve), conventions)
        price = effect.price
        yield step, effect
