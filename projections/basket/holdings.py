"""A basket's components on one day, as a table and as the working of its value."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from projections.arithmetic import exact_sum
from projections.basket.opening import Opening, price_held
from projections.basket.price_working import explain_price
from projections.basket.state import State
from projections.index.pricing import Prices
from projections.working import Working


class Holding(NamedTuple):
    instrument: str
    units: Decimal
    price: Decimal
    fx: Decimal
    weight: Decimal


class Holdings(NamedTuple):
    date: date
    components: list[Holding]
    divisor: Decimal
    warnings: tuple[str, ...]


def _weighed(rows: Mapping[str, tuple[Decimal, Decimal, Decimal]]) -> list[Holding]:
    total = exact_sum(units * price * fx for units, price, fx in rows.values())
    return [Holding(name, x, price, fx, x * price * fx / total) for name, (x, price, fx) in sorted(rows.items())]


def at_close(state: State, prices: Prices, day: date) -> list[Holding]:
    return _weighed(
        {
            name: (units, price_held(state, prices, name, day).value, prices.fx_of(name, day))
            for name, units in state.units.items()
        }
    )


def at_opening(opening: Opening) -> list[Holding]:
    currencies, eve, day = opening.prices.currencies, opening.eve, opening.day
    for name in sorted(currencies.changes.keys() & opening.state.units.keys()):
        if (old := currencies.on(name, eve)) != (new := currencies.on(name, day)):
            opening.warn(f"The price and FX rate of {name} are in {old}, as on {eve}. On {day} it is quoted in {new}.")
    return _weighed({name: (x, opening.price(name), opening.fx(name)) for name, x in opening.state.units.items()})


def explain_value(working: Working, state: State, prices: Prices, day: date) -> None:
    total = working.add("value", state.value, "Σ units × price × FX rate", topic="level")
    for name, units, price, fx, _ in at_close(state, prices, day):
        explain_price(total.add(name, units * price * fx, "{} × {} × {}", units, price, fx), state, prices, name, day)
