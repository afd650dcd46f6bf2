"""M = Σ units × price × FX rate: summed exactly, then rounded once to 34 digits.

Because the sum is exact, the plain path and the integer path cannot differ in any digit.
"""

from datetime import date
from decimal import Decimal
from itertools import filterfalse

from projections.arithmetic import EXACT, WORKING, exact_sum
from projections.basket.opening import price_held
from projections.basket.state import State
from projections.index.pricing import Prices


def plain_value(state: State, prices: Prices, day: date) -> Decimal:
    units = state.units
    closes = prices.plain_closes(filterfalse(state.proceeds.__contains__, units), day)
    if len(closes) == len(units) and prices.unconverted.issuperset(units):
        return WORKING.plus(exact_sum(map(EXACT.multiply, units.values(), closes.values())))

    def value_of(name: str) -> Decimal:
        price = closes[name] if name in closes else price_held(state, prices, name, day).value
        return EXACT.multiply(EXACT.multiply(units[name], price), prices.fx_of(name, day))

    return WORKING.plus(exact_sum(map(value_of, sorted(units))))
