"""Realised volatility, and the exposure that it allows."""

from datetime import date
from decimal import Decimal
from functools import lru_cache

from ledger.errors import CalculationError
from ledger.rulebook.overlays import RiskControl
from projections.arithmetic import ONE, WORKING, exact_sum
from projections.market.calendars import business_days
from projections.overlays.series import Layer, LevelSeries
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
        part = working.add(label, self.on(number, rule), "√({} / {} × {})", times, over, self._sum(number, rule))
        for each in self._window(number, rule):
            growth = self._growth(each, rule.disruption_rules)
            part.add(str(self._below.dates[each]), _squared_log(growth), "ln²({})", growth)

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

    def _growth(self, number: int, with_substitutes: bool) -> Decimal:
        below = self._below
        today, before = below.flags.get(below.dates[number]), below.flags.get(below.dates[number - 1])
        growth = below.growth(number)
        if today:
            growth *= today.risk_factor
        if with_substitutes and (today or before):
            for flags in (before, today):
                if flags and flags.risk_gap:
                    raise CalculationError(*flags.risk_gap)
            growth = growth * (today.risk_scale if today else ONE) / (before.risk_scale if before else ONE)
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
            f"Start {remedy}, or the risk control later: indexledger index add … --correct",
        )


def exposure_at(volatility: Decimal, rule: RiskControl) -> Decimal:
    return min(rule.max_exposure, rule.target / volatility) if volatility else rule.max_exposure
