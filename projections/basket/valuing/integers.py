"""Values a basket with exact integers, many days at a time.

Units have 34 digits, which no int64 holds, so each is cut into limbs that are small enough for a row's sum
of products to fit. The limbs' sums are put together again as Python integers, which cannot overflow.
"""

from collections.abc import Collection, Hashable, Iterable, Sequence
from datetime import date
from decimal import Decimal, localcontext
from functools import cache
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from projections.arithmetic import EXACT, ONE, WORKING, exact_sum
from projections.basket.state import State
from projections.basket.valuing.grid import Block, Columns, Grid
from projections.index.pricing import Prices

_SPARE_DIGITS = 2
"""Room for units to gain places, so that a dividend need not rescale the others."""
_UNSIGNED = {width: np.dtype(f"<u{width}") for width in (1, 2, 4)}


class _Group:
    """The components that share a currency on every day, with their units as integers."""

    def __init__(self, names: list[str], grid: Grid) -> None:
        self.names, self.columns = names, Columns(grid, names)

    def set_all(self, units: list[int]) -> None:
        self.units = units
        self._size = size = -(-max(units).bit_length() // 32) * 4
        self._bytes = bytearray().join([each.to_bytes(size, "little") for each in units])
        self._limbs: dict[int, NDArray[np.unsignedinteger]] = {}
        """Views of those bytes, by the width of a limb."""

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
        if width not in self._limbs:
            self._limbs[width] = np.frombuffer(self._bytes, _UNSIGNED[width]).reshape(len(self.units), -1)
        by_limb = block.closes.dot(self._limbs[width])
        sums: list[int] = by_limb.astype(object).dot(_weights(self._size, width)).tolist()
        return sums


@cache
def _weights(size: int, width: int) -> NDArray[np.object_]:
    return np.array([1 << 8 * offset for offset in range(0, size, width)], object)


@cache
def _power_of_ten(exponent: int) -> Decimal:
    return ONE.scaleb(exponent, EXACT)


class IntegerValuer:
    def __init__(self, prices: Prices) -> None:
        self._prices = prices
        self._grid = prices.facts.view(Grid)
        self._groups: list[_Group] = []
        self._slots: dict[str, tuple[_Group, int]] = {}
        self._places, self._scale = 0, ONE

    def follow(self, state: State, changed: Collection[str]) -> None:
        if len(changed) * 2 > len(self._slots) or len(state.units) != len(self._slots):
            self._rebuild(state)
            return
        try:
            for name in changed:
                scaled, (group, slot) = EXACT.multiply(state.units[name], self._scale), self._slots[name]
                if scaled != scaled.to_integral_value():
                    raise OverflowError
                group.set(slot, int(scaled))
        except (KeyError, OverflowError):
            self._rebuild(state)

    def _rebuild(self, state: State) -> None:
        units = state.units
        if units.keys() != self._slots.keys():
            self._regroup(units)
        # The exponent of an exact sum is the least of its terms'.
        self._places = _SPARE_DIGITS - int(exact_sum(units.values()).as_tuple().exponent)
        self._scale = scale = _power_of_ten(self._places)
        with localcontext(EXACT):
            for group in self._groups:
                group.set_all([int(units[name] * scale) for name in group.names])

    def _regroup(self, components: Iterable[str]) -> None:
        by_history: dict[Hashable, list[str]] = {}
        for name in components:
            by_history.setdefault(self._prices.currencies.history(name), []).append(name)
        self._groups = [_Group(names, self._grid) for names in by_history.values()]
        self._slots = {name: (group, slot) for group in self._groups for slot, name in enumerate(group.names)}

    def values(self, days: Sequence[date]) -> list[Decimal]:
        """For days under one rulebook, on which the units stay the same."""
        rounded_to = self._prices.inputs.rules.on(days[0]).rounding.price
        by_currency = [self._values_of(group, days, rounded_to) for group in self._groups]
        totals = by_currency[0] if len(by_currency) == 1 else map(exact_sum, zip(*by_currency, strict=True))
        return list(map(WORKING.plus, totals))

    def _values_of(self, group: _Group, days: Sequence[date], rounded_to: int | None) -> list[Decimal]:
        prices, values = self._prices, list[Decimal]()
        for block in group.columns.blocks(days, rounded_to):
            first = len(values)
            values += map(EXACT.multiply, group.sums(block), repeat(_power_of_ten(-self._places - block.places)))
            if not block.is_full:
                for row, slot in np.argwhere(block.closes == 0).tolist():
                    price = prices.price(group.names[slot], block.days[row]).value
                    units = EXACT.scaleb(group.units[slot], -self._places)
                    values[first + row] = EXACT.fma(units, price, values[first + row])
        if group.names[0] in prices.unconverted:
            return values
        return list(map(EXACT.multiply, values, (prices.fx_of(group.names[0], day) for day in days)))
