"""Whether a 13F's values are in thousands or in dollars. The rule changed in 2023, and filers miss it both ways."""

from datetime import date, timedelta
from decimal import Decimal
from statistics import median_low
from typing import Literal, NamedTuple

from commands.importers.research.edgar import ReportedHolding
from projections.arithmetic import WORKING, exact_sum
from projections.known.currencies import Currencies
from projections.known.facts import Facts
from projections.known.identifiers import Identifiers
from projections.market.figures import closes_in

Unit = Literal["dollars", "thousands"]

DOLLARS_FROM = date(2023, 1, 3)
CHEAP, DEAR = Decimal("0.5"), Decimal(5)
"""A portfolio's middle share costs neither under 50 cents nor over 5,000 dollars."""
_FILERS_MANAGE = 100_000_000
_SEVERAL = 3
_MOST_SPLIT = 30
"""Closes may be adjusted for later splits, so they only tell the order of magnitude."""
_MOST_COMPARED = 50


class Evidence(NamedTuple):
    unit: Unit | None
    why: str
    is_weak: bool = False


def unit_by_rule(filed: date) -> Unit:
    return "dollars" if filed >= DOLLARS_FROM else "thousands"


def evident_unit(holdings: list[ReportedHolding], period: date, filed: date, facts: Facts) -> Evidence:
    prices = {each.cusip: WORKING.divide(each.value, each.shares) for each in holdings if each.value and each.shares}
    by_rule = unit_by_rule(filed)
    if not any(each.value for each in holdings):
        return Evidence(by_rule, "it has no value at all")
    if not prices:
        return Evidence(None, "it gives no numbers of shares")
    middle = median_low(prices.values())
    why = f"its middle value per share is {middle:.4g}"
    unit: Unit | None = "thousands" if middle < CHEAP else "dollars" if middle > DEAR else None
    if unit and (unit == by_rule or len(prices) >= _SEVERAL):
        return Evidence(unit, why)
    if by_closes := _by_closes(prices, period, facts):
        return Evidence(by_closes, "so say the ledger's closes")
    # Neither the date nor the size settles it alone, but the two together do.
    total = exact_sum(each.value for each in holdings)
    fits = total >= _FILERS_MANAGE if by_rule == "dollars" else _FILERS_MANAGE // 1000 <= total < _FILERS_MANAGE // 100
    if fits and not unit:
        return Evidence(by_rule, f"{why}, which fits both, but its date and its total fit only that", is_weak=True)
    return Evidence(None, why)


def _by_closes(prices: dict[str, Decimal], period: date, facts: Facts) -> Unit | None:
    identifiers, closes, ratios = facts.view(Identifiers), closes_in(facts), list[Decimal]()
    for cusip, price in prices.items():
        instrument = identifiers.resolve(cusip, period)
        if len(ratios) < _MOST_COMPARED and instrument:
            close = closes.latest(instrument, period)
            is_in_dollars = close and facts.view(Currencies).on(instrument, close.date) == "USD"
            if close and is_in_dollars and close.value and period - close.date <= timedelta(days=7):
                ratios.append(WORKING.divide(close.value, price))
    if not ratios:
        return None
    return "thousands" if median_low(ratios) > _MOST_SPLIT else "dollars"
