"""The working of a rebalancing, from the traced numbers that it was carried out with."""

from collections.abc import Collection, Mapping
from decimal import Decimal

from ledger.wording import listed
from projections.arithmetic import ZERO, exact_sum
from projections.basket.opening import Opening
from projections.basket.price_working import explain_price
from projections.tracing import formula_of, traced
from projections.working import Working, rounded


def explain_start_divisor(opening: Opening, formula: str, *numbers: Decimal) -> None:
    """Without a formula, it is the rulebook's."""
    if opening.working:
        period = opening.inputs.rules.periods[0]
        formula = formula and rounded(formula, period.rulebook.rounding.divisor)
        opening.working.add(
            "start divisor", opening.state.divisor, formula, *numbers, positions=period.positions, topic="start"
        )


def explain_shared_value(opening: Opening, part: Working, value: Decimal, kept: list[str]) -> None:
    if opening.eve == opening.day:
        positions = opening.inputs.rules.periods[0].positions
        part.add("start level × divisor", value, formula_of(value), positions=positions)
    elif not formula_of(value):
        part.carry("value to share out", value, opening.eve)
    else:
        shared = part.add("value to share out, less that of the units kept", value, formula_of(value))
        for name in kept:
            numbers = opening.state.units[name], opening.price(name), opening.fx(name)
            own = shared.add(f"kept of {name}", opening.value_of([name]), "{} × {} × {}", *numbers, topic="disruption")
            explain_price(own, opening.state, opening.prices, name, opening.eve)


def explain_units(
    opening: Opening, part: Working, free: Mapping[str, Decimal], value: Decimal, kept: Collection[str]
) -> None:
    total = exact_sum(free.values())
    formula = rounded("{} × {} / ({} × {})", opening.conventions.rulebook.rounding.units)
    for name, weight in free.items():
        share = traced(weight, part) / total if total != 1 else weight
        own = part.add(
            name, opening.state.units.get(name, ZERO), formula, share, value, opening.price(name), opening.fx(name)
        )
        own.add("weight", share, formula_of(share), positions=part.positions)
        explain_price(own, opening.state, opening.prices, name, opening.eve)
    if kept:
        part.add(f"units kept: {listed(sorted(kept), 100)}", topic="disruption")
