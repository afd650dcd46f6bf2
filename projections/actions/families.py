"""Finds the rule for an action."""

from decimal import Decimal
from functools import cache
from typing import assert_never

from ledger.facts import Action, SidePocket, SidePocketTransaction, UnitChange
from ledger.facts.action_terms import ActionKind, is_dividend, is_exit, is_offer, is_spin_off, is_split
from projections.actions import dividends, exits, offers, side_pockets, spin_offs, splits
from projections.actions.rule import Conventions, Effect, Rule, Terms, without_effect
from projections.actions.step import Step


def ex_price(step: Step, price: Decimal, terms: Terms) -> Decimal:
    return rule_for(step).ex_price(step, price, terms)


def effect_of(step: Step, price: Decimal, terms: Terms, conventions: Conventions) -> Effect:
    effect = rule_for(step).effect(step, price, terms, conventions)
    if conventions.weighting == "price" and (step.is_split or step.is_offer):
        return Effect(effect.price, cash=price - effect.price)
    return effect


def rule_for(step: Step) -> Rule:
    if step.dividends:
        return dividends.RULE
    match fact := step.fact:
        case Action():
            return _rule_of_kind(fact.action)
        case SidePocket():
            return side_pockets.SPLIT
        case SidePocketTransaction():
            return side_pockets.PAYOUT
        case UnitChange():
            return without_effect("unit_change")
        case _:
            assert_never(fact)


@cache
def _rule_of_kind(kind: ActionKind) -> Rule:
    if is_dividend(kind):
        return dividends.RULE
    if is_offer(kind):
        return offers.rule(kind)
    if is_spin_off(kind):
        return spin_offs.rule(kind)
    if is_split(kind):
        return splits.rule(kind)
    if is_exit(kind):
        return exits.RULE
    assert_never(kind)
