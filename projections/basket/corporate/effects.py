"""What an action does to one unit that an index holds."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.facts import Action, SidePocket
from ledger.rulebook.basket import Formula, Returns
from ledger.rulebook.model import Rulebook
from projections.arithmetic import ONE, ZERO
from projections.basket.corporate.terms import ex_price, less_payout
from projections.index.action_book import Step
from projections.index.pricing import Prices, Terms


class Conventions(NamedTuple):
    """How a basket treats actions on one day."""

    rulebook: Rulebook
    formula: Formula
    returns: Returns
    is_rebalancing: bool = False


class Effect(NamedTuple):
    price: Decimal
    """The theoretical ex price."""
    times: Decimal = ONE
    over: Decimal = ONE
    """Units are multiplied by `times` and then divided by `over`, so that a whole result stays whole."""
    cash: Decimal = ZERO
    """What leaves the basket per unit, to be spread by the divisor."""
    child_units: Decimal = ZERO
    child_over: Decimal = ONE
    taxes: tuple[tuple[Decimal, int], ...] = ()
    """Each tax rate that was applied, with its position."""


def effect_of(step: Step, price: Decimal, conventions: Conventions, prices: Prices, eve: date) -> Effect:
    terms = Terms(prices, step.instrument, eve)
    if step.rank == 0:
        return _dividends(step, price, conventions, prices, terms)
    fact = step.fact
    after = ex_price(step, price, terms)
    by_divisor = conventions.formula == "divisor"
    if isinstance(fact, SidePocket):
        if conventions.formula != "weights":
            return Effect(after, child_units=price - after, child_over=terms.child_price(step))
        scaled = conventions.rulebook.basket.side_pocket_split_day == "scaled"
        return Effect(after, price, after) if scaled else Effect(after)
    if not isinstance(fact, Action) or fact.leaves:
        return Effect(after)
    assert fact.ratio is not None
    new, held = fact.ratio
    if fact.action == "spin_off":
        if _spin_off_treatment(fact, conventions) == "add":
            return Effect(after, child_units=new, child_over=held)
        _require_child_price(step, fact, prices, eve)
        return Effect(after, price, after)
    if fact.action == "stock_dividend":
        if conventions.returns != "net" or not conventions.rulebook.basket.tax_stock_dividends:
            return Effect(after, held + new, held)
        tax = _tax(step, fact, conventions, prices)
        return Effect(after, held + new * (1 - tax[0]), held, taxes=(tax,))
    if fact.action in ("split", "capital_reduction"):
        return Effect(after, new, held)
    if after == price or not by_divisor:
        return Effect(after, price, after)
    shares = held + new if fact.action == "rights" else held - new
    return Effect(after, shares, held, cash=price - after * shares / held)


def share_count_factor(instrument: str, after: date, until: date, conventions: Conventions, prices: Prices) -> Decimal:
    """What one share has become between two closes. Cash and spun-off shares do not count."""
    factor = ONE
    steps = [
        step
        for step in prices.inputs.actions.about(instrument, until)
        if step.instrument == instrument and after < step.date <= until
    ]
    if all(step.rank == 0 for step in steps):
        return factor
    for step, effect in chained(steps, conventions._replace(returns="gross"), prices):
        if step.rank and not step.child:
            factor = factor * effect.times / effect.over
    return factor


def chained(steps: Iterable[Step], conventions: Conventions, prices: Prices) -> Iterable[tuple[Step, Effect]]:
    """The effects of one instrument's steps, each at the price that its own day began with."""
    price, priced_on = ZERO, None
    for step in steps:
        eve = prices.inputs.days.before(step.date)
        if eve != priced_on:
            price, priced_on = prices.price(step.instrument, eve).value, eve
        effect = effect_of(step, price, conventions, prices, eve)
        price = effect.price
        yield step, effect


def _dividends(step: Step, price: Decimal, conventions: Conventions, prices: Prices, terms: Terms) -> Effect:
    gross = reinvested = ZERO
    taxes: tuple[tuple[Decimal, int], ...] = ()
    for dividend in step.facts:
        amount = terms.local(dividend.amount, dividend.currency) if dividend.currency else dividend.amount
        gross += amount
        taken: str = conventions.returns
        if taken == "price":
            is_special = dividend.action == "special_dividend"
            taken = conventions.rulebook.basket.special_dividends_in_price_return if is_special else "none"
        if taken == "net":
            taxes += (_tax(step, dividend, conventions, prices),)
            amount *= 1 - taxes[-1][0]
        if taken != "none":
            reinvested += amount
    after = less_payout(step, price, gross)
    if conventions.formula == "divisor" or not reinvested:
        return Effect(after, ONE, ONE, reinvested, ZERO, ONE, taxes)
    return Effect(after, price, price - reinvested, ZERO, ZERO, ONE, taxes)


def _tax(step: Step, action: Action, conventions: Conventions, prices: Prices) -> tuple[Decimal, int]:
    if action.tax is not None:
        return action.tax, step.positions[step.facts.index(action)]
    event = prices.inputs.taxes.in_force(conventions.rulebook, action.instrument, action.date)
    return event.fact.rate, event.position


def _spin_off_treatment(action: Action, conventions: Conventions) -> str:
    basket = conventions.rulebook.basket
    own = action.treatment if action.index else None
    while_rebalancing = basket.spin_off_while_rebalancing if conventions.is_rebalancing else None
    return own or while_rebalancing or action.treatment or basket.spin_off


def _require_child_price(step: Step, action: Action, prices: Prices, eve: date) -> None:
    if prices.child_price(step, eve).origin == "untraded":
        raise CalculationError(
            f"The spin-off of {action.other} from {action.instrument} on {action.date} is to be reinvested, "
            f"but {action.other} has no price before that day.\n  Supply it: indexledger correct spin-off "
            f'{action.instrument} {action.date} {action.ratio} {action.other} --price PRICE --reason "…"'
        )
