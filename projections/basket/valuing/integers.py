"""Values a basket with exact integers, many days at a time.

Units have 34 digits, which no int64 holds, so each is cut into limbs that are small enough for a row's sum
of products to fit. The limbs' sums are put together again as Python integers, which cannot overflow.
"""

from collections.abc import Collection, Hashable, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from projections.arithmetic import EXACT, ONE, WORKING, exact_sum
from projections.basket.state import State
from projections.basket.valuing.grid import Block, Grid
from projections.index.pricing import Prices

_SPARE_DIGITS = 2
"""Room for units to gain a digit at either end, so that a dividend need not rescale the others."""
_UNSIGNED = {width: np.dtype(f"<u{width}") for width in (1, 2, 4)}


class _Group:
    """The components that share a currency on every day, with their units as integers."""

    def __init__(self, names: list[str], units: list[int], grid: Grid) -> None:
        self.names, self.units, self.columns = names, units, grid.columns(names)
        self._size = -(-(max(units) * 10**_SPARE_DIGITS).bit_length() // 32) * 4
        self._bytes = bytearray().join([each.to_bytes(self._size, "little") for each in units])

    def set(self, slot: int, units: int) -> None:
        """Raises OverflowError if the units have outgrown their room."""
        self._bytes[slot * self._size : (slot + 1) * self._size] = units.to_bytes(self._size, "little")
        self.units[slot] = units

    def sums(self, block: Block) -> list[int]:
        """Σ units × close, for each day."""
        room = 63 - block.largest.bit_length() - len(self.units).bit_length()
        if room < 8:
            return list(block.closes.astype(object) @ np.array(self.units, object))
        width = 4 if room >= 32 else 2 if room >= 16 else 1
        limbs = np.frombuffer(self._bytes, _UNSIGNED[width]).reshape(len(self.units), -1)
        sums: list[int] = np.dot(np.dot(block.closes, limbs).astype(object), _weights(self._size, width)).tolist()
        return sums


@cache
def _weights(size: int, width: int) -> NDArray[np.object_]:
    return np.array([1 << 8 * offset for offset in range(0, size, width)], object)


class IntegerValuer:
    def __init__(self, prices: Prices) -> None:
        self._prices = prices
        self._grid = prices.facts.view(Grid)
        self._groups: list[_Group] = []
        self._slots: dict[str, tuple[_Group, int]] = {}
        self._places = 0

    def follow(self, state: State, changed: Collection[str]) -> None:
        if len(changed) * 2 > len(self._slots) or len(state.units) != len(self._slots):
            self._rebuild(state)
            return
        try:
            for name in changed:
                scaled, (group, slot) = EXACT.scaleb(state.units[name], self._places), self._slots[name]
                if (whole := int(scaled)) != scaled:
                    raise OverflowError
                group.set(slot, whole)
        except (KeyError, OverflowError):
            self._rebuild(state)

    def _rebuild(self, state: State) -> None:
        units, history = state.units, self._prices.currencies.history
        # The exponent of an exact sum is the least of its terms'.
        self._places = _SPARE_DIGITS - int(exact_sum(units.values()).as_tuple().exponent)
        scale, self._groups = ONE.scaleb(self._places, EXACT), []
        by_history: dict[Hashable, list[str]] = {}
        for name in units:
            by_history.setdefault(history(name), []).append(name)
        for names in by_history.values():
            scaled = map(EXACT.multiply, map(units.__getitem__, names), repeat(scale))
            self._groups.append(_Group(names, list(map(int, scaled)), self._grid))
        self._slots = {name: (group, slot) for group in self._groups for slot, name in enumerate(group.names)}

    def values(self, days: Sequence[date]) -> list[Decimal]:
        """For days under one rulebook, on which the units stay the same."""
        rounded_to = self._prices.inputs.rules.on(days[0]).rounding.price
        by_currency = [self._values_of(group, days, rounded_to) for group in self._groups]
        totals = by_currency[0] if len(by_currency) == 1 else map(exact_sum, zip(*by_currency, strict=True))
        return list(map(WORKING.plus, totals))

    def _values_of(self, group: _Group, days: Sequence[date], rounded_to: int | None) -> list[Decimal]:
        prices, values = self._prices, list[Decimal]()
        for block in self._grid.blocks(days, group.columns, rounded_to):
            first = len(values)
            values += map(EXACT.multiply, group.sums(block), repeat(ONE.scaleb(-self._places - block.places, EXACT)))
            if np.count_nonzero(block.closes) < block.closes.size:
                for row, slot in np.argwhere(block.closes == 0).tolist():
                    price = prices.price(group.names[slot], block.days[row]).value
                    units = EXACT.scaleb(group.units[slot], -self._places)
                    values[first + row] = EXACT.fma(units, price, values[first + row])
        if prices.currencies.history(group.names[0]) == prices.inputs.rulebook.currency:
            return values
        return list(map(EXACT.multiply, values, (prices.fx_of(group.names[0], day) for day in days)))
