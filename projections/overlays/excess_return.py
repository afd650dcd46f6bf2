"""Excess return: the growth since the last reset date, less its interest and a deduction."""

from decimal import Decimal
from functools import lru_cache

from ledger.rulebook.overlays import ExcessReturn
from projections.arithmetic import WORKING
from projections.overlays.money_market import Deposit
from projections.overlays.series import Layer, LevelSeries


@lru_cache(maxsize=1024)
def _exp(power: Decimal) -> Decimal:
    return WORKING.exp(power)


def excess_return(below: LevelSeries, layer: Layer) -> LevelSeries:
    first = layer.first_in(below)
    levels, deposit = [layer.start_level], Deposit(layer, below.dates[-1])
    anchor, term, rule = first, None, None
    for number in range(first + 1, len(below.dates)):
        day = below.dates[number]
        new_term, new_rule = deposit.term(day), layer.rule(day, ExcessReturn)
        if (new_term, new_rule) != (term, rule):
            # That is the reset date, unless it had no level, or the deduction was amended since.
            anchor, term, rule = number - 1, new_term, new_rule
        since = below.dates[anchor]
        then = layer.carried(levels[anchor - first], since)
        days = (day - since).days
        growth = below.levels[number] / below.levels[anchor] - new_term.interest(since, day)
        level = then * growth * _exp(-new_rule.deduction * days / new_term.basis)
        levels.append(layer.checked(level, day))
        if working := layer.working_on(day):
            formula = "{0} × ({1} / {2} − {3} × {4} / {5}) × exp(−{6} × {4} / {5})"
            numbers = then, below.levels[number], below.levels[anchor], new_term.rate, days, new_term.basis
            part = working.add(
                f"excess return since {since}",
                level,
                formula,
                *numbers,
                new_rule.deduction,
                topic="excess_return",
            )
            below.explain_since(part, anchor, then)
            deposit.explain(part, new_term)
    return below.overlaid(first, levels)
