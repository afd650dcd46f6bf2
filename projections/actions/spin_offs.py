"""Spin-offs, and distributions of another company's shares."""

from decimal import Decimal
from typing import assert_never

from ledger.errors import CalculationError
from ledger.facts import Action
from ledger.facts.action_terms import SpinOffKind
from ledger.facts.command_words import correction_of
from projections.actions.rule import Conventions, Effect, Rule, Terms, less_payout
from projections.actions.step import Step


def rule(kind: SpinOffKind) -> Rule:
    match kind:
        case "spin_off":
            return Rule(_ex_price, _effect, "spin_off")
        case _:
            assert_never(kind)


def _ex_price(step: Step, price: Decimal, terms: Terms) -> Decimal:
    if not price:
        return price  # The parent was itself spun off, and has not traded.
    new, held = terms.ratio(step.action)
    return less_payout(step, price, terms.child_price(step) * new / held)


def _effect(step: Step, price: Decimal, terms: Terms, conventions: Conventions) -> Effect:
    action, after = step.action, _ex_price(step, price, terms)
    if _treatment(action, conventions) == "add":
        new, held = terms.ratio(action)
        return Effect(after, child_units=new, child_over=held)
    if not terms.child_has_price(step):
        raise CalculationError(
            f"The spin-off of {action.other} from {action.instrument} on {action.date} is to be reinvested, "
            f"but {action.other} has no price before that day.",
            f"Supply it: {correction_of(step.recorded, price='PRICE')}",
        )
    if not price:
        raise CalculationError(
            f"The spin-off of {action.other} from {action.instrument} on {action.date} is to be reinvested, "
            f"but {action.instrument} was spun off itself and has no price.",
            "Supply it with its own spin-off, and give --index again if that has one: "
            'indexledger correct spin-off … --price PRICE --keep --reason "…"',
        )
    return Effect(after, price, after)


def _treatment(action: Action, conventions: Conventions) -> str:
    basket = conventions.rulebook.basket
    own = action.treatment if action.index else None
    while_rebalancing = basket.spin_off_while_rebalancing if conventions.is_rebalancing else None
    return own or while_rebalancing or action.treatment or basket.spin_off
