"""A basket's components on one day, as a table and as the working of its value."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from projections.arithmetic import exact_sum
from projections.basket.opening import Opening, price_held
from projections.basket.state import State
from projections.index.pricing import Prices
from projections.market.fixings import FxRates
from projections.working import Working

_ORIGINS = {
    "close": "the close of {}",
    "theoretical": "theoretical, since the ex-date {}",
    "committee": "set by the committee on {}",
    "untraded": "spun off on {}, and not yet traded",
    "proceeds": "the proceeds of its exit",
}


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
    return _weighed({name: (x, opening.price(name), opening.fx(name)) for name, x in opening.state.units.items()})


def explain_price(part: Working, state: State, prices: Prices, name: str, day: date, label: str = "") -> None:
    price = price_held(state, prices, name, day)
    origin = _ORIGINS[price.origin].format(price.date)
    part.add(f"price{label}", price.value, origin, positions=prices.positions_of(name, price), topic="prices")
    if route := prices.route(prices.currency_of(name), day, name):
        legs = " ".join(
            f"{'/' if leg.inverted else '×'} {leg.fixing.value:f} ({leg.base}/{leg.quote} of {leg.fixing.date})"
            for leg in route.legs
        )
        positions = [prices.facts.view(FxRates).position_of(leg) for leg in route.legs]
        unit = "0.01" if prices.currency_of(name) == "GBX" else "1"
        part.add(f"FX rate{label}", prices.fx_of(name, day), f"{unit} {legs}", positions=positions, topic="fx")


def explain_value(working: Working, state: State, prices: Prices, day: date) -> None:
    total = working.add("value", state.value, "Σ units × price × FX rate", topic="level")
    for name, units, price, fx, _ in at_close(state, prices, day):
        explain_price(total.add(name, units * price * fx, "{} × {} × {}", units, price, fx), state, prices, name, day)
