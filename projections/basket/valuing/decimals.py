"""M = Σ units × price × FX rate: summed exactly, then rounded once to 34 digits.

Because the sum is exact, the plain path and the integer path cannot differ in any digit.
"""

from datetime import date
from decimal import Decimal

from projections.arithmetic import EXACT, WORKING, exact_sum
from projections.basket.opening import price_held
from projections.basket.state import State
from projections.index.pricing import Prices


def plain_value(state: State, prices: Prices, day: date) -> Decimal:
    return WORKING.plus(
        exact_sum(
            EXACT.multiply(EXACT.multiply(units, price_held(state, prices, name, day).value), prices.fx_of(name, day))
            for name, units in sorted(state.units.items())
        )
    )
