"""M = Σ units × price × FX rate: summed exactly, then rounded once to 34 digits.

Because the sum is exact, the plain path and the integer path cannot differ in any digit.
"""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import mul
from typing import TYPE_CHECKING

from projections.arithmetic import EXACT, ONE, WORKING, exact_sum
from projections.basket.opening import price_held
from projections.basket.prices import Prices
from projections.basket.state import State

if TYPE_CHECKING:
    from projections.basket.grid import Grid

_SPARE_PLACES = 2
"""Room for units that gain a digit or two, so that a dividend need not rescale the rest."""


def plain_value(state: State, prices: Prices, day: date) -> Decimal:
    return WORKING.plus(
        exact_sum(
            EXACT.multiply(EXACT.multiply(units, price_held(state, prices, name, day).value), prices.fx_of(name, day))
            for name, units in sorted(state.units.items())
        )
    )


class _Group:
    """The components of one currency."""

    def __init__(self, names: list[str], units: list[int], grid: "Grid") -> None:
        import numpy as np

        self.names = names
        self.units = units
        self.columns = np.array([grid.column_of[name] for name in names])


class IntegerValuer:
    """Keeps a basket's units as Python integers, which cannot overflow, and multiplies them with the grid."""

    def __init__(self, prices: Prices) -> None:
        from projections.basket.grid import Grid

        self._prices = prices
        self._grid = prices.facts.view(Grid)
        self._groups: list[_Group] = []
        self._slots: dict[str, tuple[_Group, int]] = {}
        self._places = 0

    def follow(self, state: State, changed: Collection[str]) -> None:
        if len(changed) * 2 > len(self._slots) or len(state.units) != len(self._slots):
            self._rebuild(state)
            return
        for name in changed:
            if name not in self._slots and name not in state.units:
                continue
            scaled = state.units[name].scaleb(self._places, EXACT) if name in state.units else None
            if scaled is None or name not in self._slots or (whole := int(scaled)) != scaled:
                self._rebuild(state)
                return
            group, slot = self._slots[name]
            group.units[slot] = whole

    def _rebuild(self, state: State) -> None:
        units, currency_of = state.units, self._prices.currency_of
        # The exponent of an exact sum is the least of its terms'.
        self._places = _SPARE_PLACES - int(exact_sum(units.values()).as_tuple().exponent)
        self._groups = [
            _Group(
                names := list(of_currency),
                [int(units[n].scaleb(self._places, EXACT)) for n in names],
                self._grid,
            )
            for _, of_currency in groupby(sorted(units, key=currency_of), currency_of)
        ]
        self._slots = {name: (group, slot) for group in self._groups for slot, name in enumerate(group.names)}

    def values(self, days: Sequence[date]) -> list[Decimal]:
        """For days under one rulebook, on which the units stay the same."""
        rounded_to = self._prices.inputs.rules.on(days[0]).rounding.price
        values: list[Decimal] = []
        for _, of_month in groupby(days, lambda day: day.month):
            dates = list(of_month)
            by_currency = [self._group_values(group, dates, rounded_to) for group in self._groups]
            totals = by_currency[0] if len(by_currency) == 1 else map(exact_sum, zip(*by_currency, strict=True))
            values += map(WORKING.plus, totals)
        return values

    def _group_values(self, group: _Group, days: list[date], rounded_to: int | None) -> list[Decimal]:
        month, prices, units = self._grid.month(days[0], rounded_to), self._prices, group.units
        closes = month.closes.take([day.day - 1 for day in days], 0).take(group.columns, 1)
        rows, unit = closes.tolist(), ONE.scaleb(-self._places - month.places, EXACT)
        values = [EXACT.multiply(sum(map(mul, units, row)), unit) for row in rows]
        if not closes.all():
            for row, slot in zip(*(closes == 0).nonzero(), strict=True):
                price = prices.price(group.names[slot], days[row]).value
                values[row] = EXACT.fma(EXACT.scaleb(units[slot], -self._places), price, values[row])
        if prices.currency_of(group.names[0]) == prices.inputs.rulebook.currency:
            return values
        return [
            EXACT.multiply(value, prices.fx_of(group.names[0], day)) for value, day in zip(values, days, strict=True)
        ]
