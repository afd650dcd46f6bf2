"""Realised volatility, and the exposure that it allows."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache

from ledger.errors import CalculationError
from ledger.rulebook.overlays import RiskControl
from projections.arithmetic import WORKING, ZERO, exact_sum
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
    def __init__(self, below: LevelSeries, layer: Layer, variances: Sequence[tuple[Decimal, ...]]) -> None:
        """`variances` has what `decayed_variances` gave, for each day from the overlay's first."""
        self._below, self._layer, self._variances = below, layer, variances
        self._squares: dict[tuple[int, bool], Decimal] = {}
        self._first = layer.first_in(below)
        self._decayed_variances: dict[tuple[object, ...], dict[int, Decimal]] = {}

    def on(self, number: int, rule: RiskControl) -> Decimal:
        if variances := self.decayed_variances(number, rule):
            return max(variances).sqrt()
        return max(self._variance(number, rule, window) for window in rule.window).sqrt()

    def decayed_variances(self, number: int, rule: RiskControl) -> tuple[Decimal, ...]:
        decays = rule.decay if rule.decay and number > self._first else ()
        return tuple(self._decayed(number, rule, decay) for decay in decays)

    def explain(self, working: Working, label: str, number: int, rule: RiskControl) -> None:
        decays = rule.decay if rule.decay and number > self._first else ()
        count = len(decays or rule.window)
        largest = working.add(label) if count > 1 else working
        for decay in decays:
            self._explain_decayed(largest, f"with a decay of {decay}" if count > 1 else label, number, rule, decay)
        for window in () if decays else rule.window:
            self._explain_window(largest, f"over {window} days" if count > 1 else label, number, rule, window)
        if count > 1:
            values = (part.value or ZERO for part in largest.parts)
            largest.fill(self.on(number, rule), f"max({', '.join(['{}'] * count)})", *values)

    def _variance(self, number: int, rule: RiskControl, window: int) -> Decimal:
        times, over = rule.factor or (_TRADING_DAYS, Decimal(window))
        return self._sum(number, rule, window) * times / over

    def _decayed(self, number: int, rule: RiskControl, decay: Decimal) -> Decimal:
        """After an amendment, it is what the new keys would have given from the overlay's first day on."""
        variances = self._decayed_variances.setdefault((decay, rule.window, rule.lag, rule.disruption_rules), {})
        known = number
        while known not in variances:
            if known == self._first:
                variances[known] = max(self._variance(known, rule, window) for window in rule.window)
            elif known - self._first < len(self._variances) and self._rule_on(known) == rule:
                variances[known] = self._variances[known - self._first][(rule.decay or ()).index(decay)]
            else:
                known -= 1
        for each in range(known + 1, number + 1):
            square = self._square(each - rule.lag, rule)
            variances[each] = decay * variances[each - 1] + (1 - decay) * _TRADING_DAYS * square
        return variances[number]

    def _rule_on(self, number: int) -> RiskControl:
        return self._layer.rule(self._below.dates[number], RiskControl)

    def _explain_window(self, working: Working, label: str, number: int, rule: RiskControl, window: int) -> None:
        times, over = rule.factor or (_TRADING_DAYS, Decimal(window))
        total, explained = self._sum(number, rule, window), set[date]()
        part = working.add(label, self._variance(number, rule, window).sqrt(), "√({} / {} × {})", times, over, total)
        part = part.add("squared returns", total, "Σ ln²(level / level the day before)")
        for each in self._window(number, rule, window):
            self._explain_return(part, each, rule, explained)

    def _explain_decayed(self, working: Working, label: str, number: int, rule: RiskControl, decay: Decimal) -> None:
        before, eve = self._decayed(number - 1, rule, decay).sqrt(), self._below.dates[number - 1]
        numbers = decay, before, _TRADING_DAYS, self._square(number - rule.lag, rule)
        formula = "√({0} × {1} × {1} + (1 − {0}) × {2} × {3})"
        part = working.add(label, self._decayed(number, rule, decay).sqrt(), formula, *numbers)
        # A day's working has the volatility of its eve.
        part.carry(f"the same on {eve}", before, self._below.dates[number])
        self._explain_return(part, number - rule.lag, rule, set())

    def _explain_return(self, part: Working, number: int, rule: RiskControl, explained: set[date]) -> None:
        """`explained` collects the days whose substitute price has been worked through."""
        eve, day = self._below.dates[number - 1 : number + 1]
        growth = self._growth(number, rule.disruption_rules, part)
        one = part.add(f"return from {eve} to {day}", _squared_log(Decimal(growth)), f"ln²({formula_of(growth)})")
        flags = self._below.flags
        if (of_day := flags[day]) and of_day.risk_factor != 1 and (factor := self._layer.risk_working(day).factor):
            one.parts.append(factor)
        for scaled in (eve, day) if rule.disruption_rules else ():
            if (of_day := flags[scaled]) and of_day.risk_scale != 1:
                scale = self._layer.risk_working(scaled).scale
                assert scale is not None
                one.parts.append(scale.pruned(0) if scaled in explained else scale)
                explained.add(scaled)

    def _sum(self, number: int, rule: RiskControl, window: int) -> Decimal:
        return exact_sum([self._square(each, rule) for each in self._window(number, rule, window)])

    def _square(self, number: int, rule: RiskControl) -> Decimal:
        key = number, rule.disruption_rules
        if key not in self._squares:
            self._squares[key] = _squared_log(self._growth(*key))
        return self._squares[key]

    def _window(self, number: int, rule: RiskControl, window: int) -> range:
        if number < window + rule.lag:
            raise self._too_little_history(self._below.dates[number], rule)
        return range(number - rule.lag - window + 1, number - rule.lag + 1)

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
        missing = max(rule.window) + rule.lag - self._below.dates.index(day)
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
