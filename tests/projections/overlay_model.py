"""Leverage, volatilities and another currency, worked from their formulas in floats."""

from itertools import pairwise
from math import log, sqrt


def _steps(days, below):
    for (eve, before), (day, now) in pairwise(zip(days, below, strict=True)):
        yield eve, day, now / before


def leveraged(days, below, leverage, percents, cash_weight=None, borrowing_cost=0, basis=360):
    levels, share = [1000], 1 - leverage if cash_weight is None else cash_weight
    for eve, day, growth in _steps(days, below):
        yearly = share * percents[eve] / 100 - max(-leverage, 0) * borrowing_cost
        levels.append(levels[-1] * (1 + leverage * (growth - 1) + yearly * (day - eve).days / basis))
    return levels


def converted(below, rates):
    return [1000 * level * rate / (below[0] * rates[0]) for level, rate in zip(below, rates, strict=True)]


def volatilities(below, first, windows, decays, lag):
    squares = [None, *(252 * log(now / before) ** 2 for before, now in pairwise(below))]

    def plain(day):
        return max(sum(squares[day - lag - length + 1 : day - lag + 1]) / length for length in windows)

    variances, found = [plain(first)] * len(decays), [plain(first)]
    for day in range(first + 1, len(below)):
        variances = [
            decay * each + (1 - decay) * squares[day - lag] for decay, each in zip(decays, variances, strict=True)
        ]
        found.append(max(variances) if decays else plain(day))
    return [sqrt(each) for each in found]


def risk_controlled(below, measured, target):
    levels = [1000]
    for (before, now), volatility in zip(pairwise(below), measured, strict=False):
        levels.append(levels[-1] * (1 + min(1, target / volatility) * (now / before - 1)))
    return levels
