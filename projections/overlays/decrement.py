"""The decrement: a fixed yearly deduction, as a rate or in points."""

from ledger.rulebook.overlays import Decrement
from projections.arithmetic import ZERO
from projections.overlays.series import Layer, LevelSeries


def decrement(below: LevelSeries, layer: Layer) -> LevelSeries:
    first = layer.first_in(below)
    levels = layer.levels()
    for number in range(first + len(levels), len(below.dates)):
        day, growth = below.dates[number], below.growth(number)
        before = layer.carried(levels[-1], below.dates[number - 1])
        rule, days = layer.rule(day, Decrement), (day - below.dates[number - 1]).days
        yearly = rule.points if rule.points is not None else rule.rate or ZERO
        taken = yearly * days / rule.basis
        if rule.points is not None:
            level, formula = before * growth - taken, "{} × {} / {} − {} × {} / {}"
        elif rule.method == "multiplicative":
            level, formula = before * growth * (1 - taken), "{} × {} / {} × (1 − {} × {} / {})"
        else:
            level, formula = before * (growth - taken), "{} × ({} / {} − {} × {} / {})"
        levels.append(layer.checked(level, day))
        if working := layer.working_on(day):
            numbers = before, below.levels[number], below.levels[number - 1], yearly, days, rule.basis
            part = working.add("decrement", level, formula, *numbers, topic="decrement")
            below.explain_since(part, number - 1, before)
    return below.overlaid(first, levels)
