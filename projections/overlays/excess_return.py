"""Excess return: the growth since the last reset date, less its interest and a deduction."""

from decimal import Decimal
from functools import lru_cache

from ledger.rulebook.overlays import ExcessReturn
from projections.arithmetic import WORKING
from projections.overlays.money_market import Deposit, Term
from projections.overlays.series import Layer, LevelSeries


@lru_cache(maxsize=1024)
def _exp(power: Decimal) -> Decimal:
    return WORKING.exp(power)


def excess_return(below: LevelSeries, layer: Layer) -> LevelSeries:
    first = layer.first_in(below)
    levels, deposit = layer.levels(), Deposit(layer, below.dates[-1])

    def terms_on(number: int) -> tuple[Term, ExcessReturn]:
        return deposit.term(below.dates[number]), layer.rule(below.dates[number], ExcessReturn)

    anchor, terms = first, None
    for number in range(first + len(levels), len(below.dates)):
        day = below.dates[number]
        term, rule = new_terms = terms_on(number)
        if new_terms != terms:
            # That is the reset date, unless it had no level, or the deduction was amended since.
            anchor, terms = number - 1, new_terms
            while anchor > first and terms_on(anchor) == terms:
                anchor -= 1
        since = below.dates[anchor]
        then = layer.carried(levels[anchor - first], since)
        days = (day - since).days
        growth = below.levels[number] / below.levels[anchor] - term.interest(since, day)
        level = then * growth * _exp(-rule.deduction * days / term.basis)
        levels.append(layer.checked(level, day))
        if working := layer.working_on(day):
            formula = "{0} × ({1} / {2} − {3} × {4} / {5}) × exp(−{6} × {4} / {5})"
            numbers = then, below.levels[number], below.levels[anchor], term.rate, days, term.basis
            part = working.add(
                f"excess return since {since}",
                level,
                formula,
                *numbers,
                rule.deduction,
                topic="excess_return",
            )
            below.explain_since(part, anchor, then)
            deposit.explain(part, term)
    return below.overlaid(first, levels)
