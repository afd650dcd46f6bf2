"""Actions that cut the same company into another number of shares."""

from decimal import Decimal
from typing import assert_never

from ledger.facts.action_terms import SplitKind
from projections.actions.rule import Conventions, Effect, Rule, Terms
from projections.actions.step import Step


def rule(kind: SplitKind) -> Rule:
    match kind:
        case "split":
            return Rule(_ex_split, _split, "split")
        case "capital_reduction":
            return Rule(_ex_split, _split, "capital_reduction")
        case "stock_dividend":
            return Rule(_ex_stock_dividend, _stock_dividend, "split")
        case _:
            assert_never(kind)


def _ex_split(step: Step, price: Decimal, terms: Terms) -> Decimal:
    new, held = terms.ratio(step.action)
    return price * held / new


def _split(step: Step, price: Decimal, terms: Terms, _conventions: Conventions) -> Effect:
    return Effect(_ex_split(step, price, terms), *terms.ratio(step.action))


def _ex_stock_dividend(step: Step, price: Decimal, terms: Terms) -> Decimal:
    new, held = terms.ratio(step.action)
    return price * held / (held + new)


def _stock_dividend(step: Step, price: Decimal, terms: Terms, conventions: Conventions) -> Effect:
    new, held = terms.ratio(step.action)
    if conventions.returns == "net" and conventions.rulebook.basket.tax_stock_dividends:
        new *= 1 - terms.tax(step, step.action, conventions.rulebook)
    return Effect(_ex_stock_dividend(step, price, terms), held + new, held)
