"""A variant in another currency, unhedged."""

from datetime import date

from ledger.rulebook.overlays import Conversion
from projections.basket.price_working import explain_rate
from projections.index.pricing import Prices
from projections.known.facts import Facts
from projections.overlays.series import Layer, LevelSeries


def conversion(below: LevelSeries, layer: Layer, rule: Conversion, intraday: Facts | None) -> LevelSeries:
    """`intraday` gives the last day's rate, while that day is still trading."""
    inputs, first = layer.inputs, layer.first_in(below)
    needed_for = f"The variant {layer.variant} of {inputs.id}"
    fixed = layer.market.derived(
        (Conversion, inputs.id, rule.target), lambda: Prices(inputs, layer.market, currency=rule.target)
    )
    # Under a valuation lag, the rate is as old as the closes.
    start = inputs.days.number(below.dates[first]) - inputs.days.lag
    levels = layer.levels(inputs.rulebook.start_level or below.levels[first])
    valued_on: list[date] = inputs.days.all[start + len(levels) - 1 : start + len(below.dates) - first]
    rates = [fixed.fx(rule.source, day, needed_for) for day in valued_on[:-1]]
    latest = Prices(inputs, intraday, currency=rule.target) if intraday else fixed
    rates.append(latest.fx(rule.source, valued_on[-1], needed_for))
    for at, number in enumerate(range(first + len(levels), len(below.dates)), 1):
        before = layer.carried(levels[-1], below.dates[number - 1])
        levels.append(before * below.levels[number] * rates[at] / (below.levels[number - 1] * rates[at - 1]))
        if working := layer.working_on(below.dates[number]):
            numbers = before, below.levels[number], rates[at], below.levels[number - 1], rates[at - 1]
            part = working.add(f"in {rule.target}", levels[-1], "{} × {} × {} / ({} × {})", *numbers, topic="fx")
            below.explain_since(part, number - 1, before)
            for day in valued_on[at - 1 : at + 1]:
                explain_rate(part, f"{rule.source} in {rule.target} on {day}", fixed, rule.source, day, needed_for)
    return below.overlaid(first, levels)
