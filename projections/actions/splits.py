"""Actions that cut the same company into another number of shares."""

from decimal import Decimal
from fractions import Fraction
from typing import TypeVar, assert_never

from ledger.facts import Action
from ledger.facts.action_terms import SplitKind, is_split
from projections.actions.rule import Conventions, Effect, Rule, Terms
from projections.actions.step import Step

Shares = TypeVar("Shares", Decimal, Fraction)


def rule(kind: SplitKind) -> Rule:
    match kind:
        case "split":
            return Rule(_ex_price, _split, "split")
        case "capital_reduction":
            return Rule(_ex_price, _split, "capital_reduction")
        case "stock_dividend":
            return Rule(_ex_price, _stock_dividend, "split")
        case _:
            assert_never(kind)


def shares_after(action: Action, new: Shares, held: Shares) -> Shares:
    """What `held` shares become under the ratio NEW:HELD."""
    kind = action.action
    assert is_split(kind)
    match kind:
        case "split" | "capital_reduction":
            return new
        case "stock_dividend":
            return held + new
        case _:
            assert_never(kind)


def _ex_price(step: Step, price: Decimal, terms: Terms) -> Decimal:
    new, held = terms.ratio(step.action)
    return price * held / shares_after(step.action, new, held)


def _split(step: Step, price: Decimal, terms: Terms, _conventions: Conventions) -> Effect:
    new, held = terms.ratio(step.action)
    return Effect(_ex_price(step, price, terms), shares_after(step.action, new, held), held)


def _stock_dividend(step: Step, price: Decimal, terms: Terms, conventions: Conventions) -> Effect:
    new, held = terms.ratio(step.action)
    if conventions.returns == "net" and conventions.rulebook.basket.tax_stock_dividends:
        new *= 1 - terms.tax(step, step.action, conventions.rulebook)
    return Effect(_ex_price(step, price, terms), shares_after(step.action, new, held), held)
