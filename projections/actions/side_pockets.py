"""A fund's split into a liquid parent and a side pocket, and the side pocket's payouts."""

from decimal import Decimal

from ledger.facts import SidePocket
from projections.actions.rule import Conventions, Effect, Rule, Terms, without_effect
from projections.actions.step import Step


def _ex_price(step: Step, price: Decimal, terms: Terms) -> Decimal:
    assert isinstance(step.fact, SidePocket)
    parent_nav, side_nav = terms.local(step.fact.parent_nav, None), terms.local(step.fact.side_nav, None)
    return price * parent_nav / (parent_nav + side_nav)


def _effect(step: Step, price: Decimal, terms: Terms, conventions: Conventions) -> Effect:
    after = _ex_price(step, price, terms)
    if conventions.formula != "weights":
        return Effect(after, child_units=price - after, child_over=terms.child_price(step))
    is_scaled = conventions.rulebook.basket.side_pocket_split_day == "scaled"
    return Effect(after, price, after) if is_scaled else Effect(after)


SPLIT = Rule(_ex_price, _effect, "side_pocket")
PAYOUT = without_effect("side_pocket")
