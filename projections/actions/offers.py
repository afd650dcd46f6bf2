"""Offers to trade shares for cash. One that no holder would take changes nothing."""

from decimal import Decimal
from typing import assert_never

from ledger.facts.action_terms import OfferKind
from projections.actions.rule import Conventions, Effect, Rule, Terms, less_payout
from projections.actions.step import Step
from projections.arithmetic import ZERO


def rule(kind: OfferKind) -> Rule:
    match kind:
        case "rights":
            return Rule(_ex_rights, _rights, "rights")
        case "buyback":
            return Rule(_ex_buyback, _buyback, "buyback")
        case _:
            assert_never(kind)


def _ex_rights(step: Step, price: Decimal, terms: Terms) -> Decimal:
    action = step.action
    new, held = terms.ratio(action)
    offer, disadvantage = terms.stated(action.price, action), terms.stated(action.amount, action)
    right = (price - offer - disadvantage) * new / (held + new)
    return price - max(right, ZERO)


def _rights(step: Step, price: Decimal, terms: Terms, conventions: Conventions) -> Effect:
    new, held = terms.ratio(step.action)
    return _taken_up(price, _ex_rights(step, price, terms), held + new, held, conventions)


def _ex_buyback(step: Step, price: Decimal, terms: Terms) -> Decimal:
    bought, held = terms.ratio(step.action)
    offer = terms.stated(step.action.price, step.action)
    return price if offer <= price else less_payout(step, price, offer * bought / held) * held / (held - bought)


def _buyback(step: Step, price: Decimal, terms: Terms, conventions: Conventions) -> Effect:
    bought, held = terms.ratio(step.action)
    return _taken_up(price, _ex_buyback(step, price, terms), held - bought, held, conventions)


def _taken_up(price: Decimal, after: Decimal, shares: Decimal, held: Decimal, conventions: Conventions) -> Effect:
    """Under a divisor, `held` shares become `shares`, against cash. Otherwise the position keeps its value."""
    if after == price or conventions.formula != "divisor":
        return Effect(after, price, after)
    return Effect(after, shares, held, cash=price - after * shares / held)
