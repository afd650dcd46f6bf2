"""Risk control: part of the index is in the series below it, by that series' volatility, and the rest in cash."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.rulebook.overlays import RiskControl
from projections.overlays.cash import return_on_cash
from projections.overlays.money_market import Deposit
from projections.overlays.series import Layer, LevelSeries
from projections.overlays.unresized import Unresized
from projections.overlays.volatility import Volatility, exposure_at
from projections.working import Working

_FORMULA = "{0} × (1 + {1} × ({2} / {3} − 1) + (1 − {1}) × {4} − {5} × {6} / {7}"


def risk_control(below: LevelSeries, layer: Layer, decided: Mapping[date, Decimal]) -> LevelSeries:
    """`decided` holds the volatilities whose exposures a levels-only correction leaves as they were."""
    first, volatility = layer.first_in(below), Volatility(below, layer)
    deposit = Deposit(layer, below.dates[-1])
    result = LevelSeries(below.dates[first:], [layer.start_level], below.statuses)
    unresized = Unresized(layer)
    for number, day in enumerate(result.dates, first):
        rule = layer.rule(day, RiskControl)
        result.volatilities[day] = volatility.on(number, rule)
        result.decided[day] = decided.get(day, result.volatilities[day])
        result.exposures[day] = exposure_at(result.decided[day], rule)
        if number == first:
            continue
        eve, working = below.dates[number - 1], layer.working_on(day)
        before = layer.carried(result.levels[-1], eve)
        exposure, days = result.exposures[eve], (day - eve).days
        part = working and working.add("risk control", topic="risk_control")
        cash = return_on_cash(layer, deposit, rule, eve, day, part)
        growth = 1 + exposure * (below.growth(number) - 1) + (1 - exposure) * cash - rule.fee * days / rule.basis
        of_day = below.flags.get(day) if rule.disruption_rules else None
        extra = unresized.carry(day, of_day, exposure, cash, growth)
        result.levels.append(layer.checked(before * (growth + extra), day))
        if part:
            formula = _FORMULA + (" + {8})" if extra else ")")
            numbers = before, exposure, below.levels[number], below.levels[number - 1], cash, rule.fee, days
            part.fill(result.levels[-1], formula, *numbers, rule.basis, extra)
            below.explain_since(part, number - 1, before)
            _explain_exposure(part, volatility, layer, number - 1, eve, result.decided[eve])
            if extra:
                unresized.explain(part, extra)
            if of_day and (scale := layer.risk_working(day).scale):
                part.add("for the volatility of later days").parts.append(scale)
    return result


def _explain_exposure(
    part: Working, volatility: Volatility, layer: Layer, number: int, eve: date, decided: Decimal
) -> None:
    rule = layer.rule(eve, RiskControl)
    exposure, formula = exposure_at(decided, rule), "min({}, {} / {})" if decided else "{}, the maximum"
    set_at = part.add(f"exposure on {eve}", exposure, formula, rule.max_exposure, rule.target, decided)
    if decided == volatility.on(number, rule):
        volatility.explain(set_at, "volatility", number, rule)
        return
    periods = layer.inputs.corrections.frozen_periods
    frozen = next((each for each in periods if eve <= each.last_day), periods[-1])
    known = f"as calculated before a levels-only correction; see --known-at {min(frozen.ignored) - 1}"
    set_at.add("volatility", decided, known, positions=sorted(frozen.ignored), topic="corrections")
