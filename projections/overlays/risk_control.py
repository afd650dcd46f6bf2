"""Risk control: part of the index is in the series below it, by that series' volatility, and the rest in cash."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.rulebook.overlays import MONEY_MARKET, RiskControl
from projections.arithmetic import ZERO
from projections.basket.state import DayFlags
from projections.market.fixings import Rates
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
    flags = {day: DayFlags(indicative=True) for day, of_day in below.flags.items() if of_day.indicative}
    result = LevelSeries(below.dates[first:], [layer.start_level], flags)
    unresized = Unresized(layer)
    for number, day in enumerate(result.dates, first):
        rule = layer.rule(day, RiskControl)
        result.volatilities[day] = volatility.on(number, rule)
        result.decided[day] = decided.get(day, result.volatilities[day])
        result.exposures[day] = exposure_at(result.decided[day], rule)
        if number == first:
            continue
        eve, before, working = below.dates[number - 1], result.levels[-1], layer.working_on(day)
        exposure, days = result.exposures[eve], (day - eve).days
        part = working and working.add("risk control", topic="risk_control")
        cash = _cash(layer, deposit, rule, eve, day, part)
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


def _cash(layer: Layer, deposit: Deposit, rule: RiskControl, eve: date, day: date, part: Working | None) -> Decimal:
    if rule.cash is None:
        return ZERO
    if rule.cash == MONEY_MARKET:
        cash = deposit.growth(eve, day) - 1
        if part:
            deposit.explain_growth(part.add("return on cash"), eve, day)
        return cash
    rates, days = layer.market.view(Rates), (day - eve).days
    fixing = rates.percent(rule.cash, eve)
    cash = (fixing.value / 100 + rule.cash_spread) * days / rule.basis
    if part:
        rate = f"{{0}}% ({rule.cash} of {fixing.date})"
        formula = (f"({rate} + {{3}})" if rule.cash_spread else rate) + " × {1} / {2}"
        numbers = fixing.value, days, rule.basis, rule.cash_spread
        part.add("return on cash", cash, formula, *numbers, positions=[rates.position_of(rule.cash, fixing.date)])
    return cash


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
