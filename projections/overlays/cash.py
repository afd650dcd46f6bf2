"""What an overlay's cash earns from one calculation day to the next."""

from datetime import date
from decimal import Decimal

from ledger.rulebook.overlays import MONEY_MARKET, HoldsCash
from projections.arithmetic import ZERO
from projections.market.fixings import Rates
from projections.overlays.money_market import Deposit
from projections.overlays.series import Layer
from projections.working import Working


def return_on_cash(
    layer: Layer, deposit: Deposit, rule: HoldsCash, eve: date, day: date, part: Working | None
) -> Decimal:
    if rule.cash is None:
        return ZERO
    if rule.cash == MONEY_MARKET:
        cash = deposit.growth(eve, day) - 1
        if part:
            deposit.explain_growth(part.add("return on cash"), eve, day)
        return cash
    rates, days = layer.market.view(Rates), (day - eve).days
    fixing = rates.percent(rule.cash, eve)
    cash = (fixing.value / 100 + rule.cash_spread) * days / rule.basis
    if part:
        rate = f"{{0}}% ({rule.cash} of {fixing.date})"
        formula = (f"({rate} + {{3}})" if rule.cash_spread else rate) + " × {1} / {2}"
        numbers = fixing.value, days, rule.basis, rule.cash_spread
        part.add("return on cash", cash, formula, *numbers, positions=[rates.position_of(rule.cash, fixing.date)])
    return cash
