"""Cash dividends. Those of one ex-date are added up, not compounded."""

from decimal import Decimal
from typing import Literal, assert_never

from ledger.facts import Action
from ledger.facts.action_terms import is_dividend
from projections.actions.rule import Conventions, Effect, Rule, Terms, less_payout
from projections.actions.step import Step
from projections.arithmetic import ONE, ZERO


def _ex_price(step: Step, price: Decimal, terms: Terms) -> Decimal:
    return less_payout(step, price, sum((terms.stated(each.amount, each) for each in step.dividends), ZERO))


def _effect(step: Step, price: Decimal, terms: Terms, conventions: Conventions) -> Effect:
    gross = reinvested = ZERO
    for dividend in step.dividends:
        amount = terms.stated(dividend.amount, dividend)
        gross += amount
        taken = _in_price_return(dividend, conventions) if conventions.returns == "price" else conventions.returns
        if taken == "net":
            reinvested += amount * (ONE - terms.tax(step, dividend, conventions.rulebook))
        elif taken == "gross":
            reinvested += amount
    after = less_payout(step, price, gross)
    if conventions.formula == "divisor" or not reinvested:
        return Effect(after, ONE, ONE, reinvested)
    return Effect(after, price, price - reinvested)


def _in_price_return(dividend: Action, conventions: Conventions) -> Literal["gross", "net", "none"]:
    kind = dividend.action
    assert is_dividend(kind)
    match kind:
        case "dividend":
            return "none"
        case "special_dividend":
            return conventions.rulebook.basket.special_dividends_in_price_return
        case _:
            assert_never(kind)


RULE = Rule(_ex_price, _effect, "dividend")
