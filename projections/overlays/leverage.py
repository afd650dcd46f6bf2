"""Leverage and short: a multiple of each day's return, financed in cash."""

from dataclasses import replace

from ledger.rulebook.overlays import Leverage
from projections.arithmetic import ZERO
from projections.overlays.cash import return_on_cash
from projections.overlays.money_market import Deposit
from projections.overlays.series import Layer, LevelSeries


def leverage(below: LevelSeries, layer: Layer) -> LevelSeries:
    first = layer.first_in(below)
    levels, deposit = layer.levels(), Deposit(layer, below.dates[-1])
    for number in range(first + len(levels), len(below.dates)):
        eve, day = below.dates[number - 1 : number + 1]
        rule, before, days = layer.rule(day, Leverage), layer.carried(levels[-1], eve), (day - eve).days
        part = (working := layer.working_on(day)) and working.add("leverage", topic="leverage")
        cash_weight = 1 - rule.leverage if rule.cash_weight is None else rule.cash_weight
        cash = return_on_cash(layer, deposit, rule, eve, day, part)
        short = max(-rule.leverage, ZERO)
        financing = cash_weight * cash - short * rule.borrowing_cost * days / rule.basis
        levels.append(layer.checked(before * (1 + rule.leverage * (below.growth(number) - 1) + financing), day))
        if part:
            formula = "{0} × (1 + {1} × ({2} / {3} − 1)"
            formula += " + {4} × {5}" if rule.cash else ""
            formula += " − {6} × {7} × {8} / {9})" if rule.borrowing_cost else ")"
            numbers = before, rule.leverage, below.levels[number], below.levels[number - 1], cash_weight, cash
            part.fill(levels[-1], formula, *numbers, short, rule.borrowing_cost, days, rule.basis)
            below.explain_since(part, number - 1, before)
    return replace(below.overlaid(first, levels), flags=below.statuses)
