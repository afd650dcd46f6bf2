"""The working of a constant mix's day, from the traced numbers that it was calculated with."""

from collections.abc import Mapping
from decimal import Decimal

from ledger.facts import SidePocketTransaction
from projections.arithmetic import EXACT, exact_sum
from projections.basket.opening import Opening
from projections.basket.price_working import explain_price
from projections.tracing import Traced, formula_of, traced
from projections.working import Working, sum_of


def explain_targets(part: Working, mix: Mapping[str, Decimal]) -> None:
    """Those that are not taken as given."""
    for name, amount in sorted(mix.items()):
        if formula := formula_of(amount):
            part.add(f"proportion of {name}", amount, formula)


def explain_earned(opening: Opening, part: Working, name: str, weight: Decimal | None, unit_value: Decimal) -> None:
    state, prices, units = opening.state, opening.prices, opening.state.units[name]
    earned = units * unit_value
    if weight:
        part.fill(earned, "{} × {}", weight, earned / weight)
        explain_price(part, state, prices, name, opening.eve, " the day before")
    else:
        part.fill(earned, formula_of(earned))
        part.add("units that joined today", units, "as set above")
    explain_price(part, state, prices, name, opening.day)
    if weight:
        growth, bought = _growth(opening, name, weight, unit_value), _bought(opening, name, weight)
        part.add("return", earned / weight, formula_of(growth))
        if units != bought:
            part.add("units after the day's actions, over those before", units / bought, "{} / {}", units, bought)
    for step in opening.inputs.actions.between(opening.eve, opening.day):
        if step.instrument == name and isinstance(step.fact, SidePocketTransaction):
            part.add(step.fact.statement, step.fact.proceeds, positions=step.positions, topic="side_pocket")


def explain_parents(
    opening: Opening,
    parents: Mapping[str, Decimal],
    weights: Mapping[str, Decimal],
    unit_values: Mapping[str, Decimal],
    growth: Decimal,
) -> Working:
    """`parents` has what each earned at its whole weight; the rest is about the day as it was."""
    prices, names = opening.prices, sorted(parents)
    part = Working(f"factor for leaving out side pockets on {opening.day}", topic="side_pocket")
    formula = f"({sum_of(len(names))}) / {{}}"
    part.fill(exact_sum(parents.values()) / growth, formula, *(parents[name] for name in names), growth)
    for name in names:
        closes = [price for day in (opening.eve, opening.day) if (price := prices.find(name, day))]
        positions = [position for price in closes for position in prices.positions_of(name, price)]
        if (weight := weights.get(name)) and parents[name]:
            own = _growth(opening, name, weight, unit_values[name])
            earned = traced(Decimal(parents[name] / own), part) * own
        else:
            earned = parents[name] if formula_of(parents[name]) else opening.state.units[name] * unit_values[name]
        part.add(f"whole weight × return of {name}", parents[name], formula_of(earned), positions=positions)
    return part


def _bought(opening: Opening, name: str, weight: Decimal) -> Decimal:
    return weight / EXACT.multiply(opening.prices.price(name, opening.eve).value, opening.fx(name))


def _growth(opening: Opening, name: str, weight: Decimal, unit_value: Decimal) -> Decimal:
    growth = unit_value / (Traced(opening.prices.price(name, opening.eve).value) * opening.fx(name))
    factor = opening.state.units[name] / _bought(opening, name, weight)
    return growth if factor == 1 else growth * factor
