"""Realised volatility, and the exposure that it allows."""

from datetime import date
from decimal import Decimal
from functools import lru_cache

from ledger.errors import CalculationError
from ledger.rulebook.overlays import RiskControl
from projections.arithmetic import WORKING, exact_sum
from projections.market.calendars import business_days
from projections.overlays.series import Layer, LevelSeries
from projections.tracing import formula_of, traced
from projections.working import Working

_TRADING_DAYS = Decimal(252)


@lru_cache(maxsize=16_384)
def _squared_log(growth: Decimal) -> Decimal:
    logarithm = WORKING.ln(growth)
    return WORKING.multiply(logarithm, logarithm)


class Volatility:
    def __init__(self, below: LevelSeries, layer: Layer) -> None:
        self._below, self._layer = below, layer
        self._squares: dict[tuple[int, bool], Decimal] = {}

    def on(self, number: int, rule: RiskControl) -> Decimal:
        times, over = rule.factor or (_TRADING_DAYS, Decimal(rule.window))
        return (self._sum(number, rule) * times / over).sqrt()

    def explain(self, working: Working, label: str, number: int, rule: RiskControl) -> None:
        times, over = rule.factor or (_TRADING_DAYS, Decimal(rule.window))
        total, explained = self._sum(number, rule), set[date]()
        part = working.add(label, self.on(number, rule), "√({} / {} × {})", times, over, total)
        part = part.add("squared returns", total, "Σ ln²(level / level the day before)")
        for each in self._window(number, rule):
            eve, day = self._below.dates[each - 1 : each + 1]
            growth = self._growth(each, rule.disruption_rules, part)
            one = part.add(f"return from {eve} to {day}", _squared_log(Decimal(growth)), f"ln²({formula_of(growth)})")
            flags = self._below.flags
            if day in flags and flags[day].risk_factor != 1 and (factor := self._layer.risk_working(day).factor):
                one.parts.append(factor)
            for scaled in (eve, day) if rule.disruption_rules else ():
                if scaled in flags and flags[scaled].risk_scale != 1:
                    scale = self._layer.risk_working(scaled).scale
                    assert scale is not None
                    one.parts.append(scale.pruned(0) if scaled in explained else scale)
                    explained.add(scaled)

    def _sum(self, number: int, rule: RiskControl) -> Decimal:
        squares = []
        for each in self._window(number, rule):
            key = each, rule.disruption_rules
            if key not in self._squares:
                self._squares[key] = _squared_log(self._growth(*key))
            squares.append(self._squares[key])
        return exact_sum(squares)

    def _window(self, number: int, rule: RiskControl) -> range:
        if number < rule.window + rule.lag:
            raise self._too_little_history(self._below.dates[number], rule)
        return range(number - rule.lag - rule.window + 1, number - rule.lag + 1)

    def _growth(self, number: int, with_substitutes: bool, working: Working | None = None) -> Decimal:
        below = self._below
        today, before = below.flags.get(below.dates[number]), below.flags.get(below.dates[number - 1])
        growth = traced(below.levels[number], working) / below.levels[number - 1]
        if today and today.risk_factor != 1:
            growth *= today.risk_factor
        if with_substitutes:
            for flags in (before, today):
                if flags and flags.risk_gap:
                    raise CalculationError(*flags.risk_gap)
            if today and today.risk_scale != 1:
                growth *= today.risk_scale
            if before and before.risk_scale != 1:
                growth /= before.risk_scale
        return growth

    def _too_little_history(self, day: date, rule: RiskControl) -> CalculationError:
        inputs, first = self._layer.inputs, self._below.dates[0]
        missing = rule.window + rule.lag - self._below.dates.index(day)
        needed = business_days(inputs.facts, inputs.rulebook.calendar).shift(first, -missing)
        remedy = f"the basket by then (--set basket.start_date={needed})"
        if self._layer.number:
            remedy = f"the basket and each overlay below by then (their start_date={needed})"
        return CalculationError(
            f"The volatility of {inputs.id} on {day} needs levels from {needed} on, but they begin on {first}.",
            f"Start {remedy}, or the risk control later: "
            'indexledger index add RULEBOOK --set KEY=VALUE --correct --reason "…"',
        )


def exposure_at(volatility: Decimal, rule: RiskControl) -> Decimal:
    return min(rule.max_exposure, rule.target / volatility) if volatility else rule.max_exposure
