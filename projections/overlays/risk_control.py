"""Risk control: part of the index is in the series below it, by that series' volatility, and the rest in cash."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from ledger.rulebook.overlays import RiskControl
from projections.overlays.cash import return_on_cash
from projections.overlays.money_market import Deposit
from projections.overlays.overlaid import VARIANCES
from projections.overlays.series import Layer, LevelSeries
from projections.overlays.unresized import Unresized
from projections.overlays.volatility import Volatility, exposure_at
from projections.paged import ByDate, Paged
from projections.working import Working

DECIDED = "decided"
"""The series of the volatilities that set the exposures. A levels-only correction leaves them as they were."""
_SERIES = ("levels", "volatilities", DECIDED, "exposures", VARIANCES)
_FORMULA = "{0} × (1 + {1} × ({2} / {3} − 1) + (1 − {1}) × {4} − {5} × {6} / {7}"


def risk_control(below: LevelSeries, layer: Layer, decided: Mapping[date, Decimal]) -> LevelSeries:
    """`decided` holds the volatilities whose exposures a levels-only correction leaves as they were."""
    first, deposit = layer.first_in(below), Deposit(layer, below.dates[-1])
    levels, volatilities, set_by, exposures, variances = _resumable(below, layer)
    volatility, unresized = Volatility(below, layer, variances), Unresized(layer)
    for number in range(first + len(levels), len(below.dates)):
        day = below.dates[number]
        rule = layer.rule(day, RiskControl)
        volatilities.append(volatility.on(number, rule))
        variances.append(volatility.decayed_variances(number, rule))
        set_by.append(decided.get(day, volatilities[-1]))
        exposures.append(exposure_at(set_by[-1], rule))
        if number == first:
            levels.append(layer.start_level)
            continue
        eve, working = below.dates[number - 1], layer.working_on(day)
        before = layer.carried(levels[-1], eve)
        exposure, days = exposures[-2], (day - eve).days
        part = working and working.add("risk control", topic="risk_control")
        cash = return_on_cash(layer, deposit, rule, eve, day, part)
        growth = 1 + exposure * (below.growth(number) - 1) + (1 - exposure) * cash - rule.fee * days / rule.basis
        of_day = below.flags.get(day) if rule.disruption_rules else None
        extra = unresized.carry(day, of_day, exposure, cash, growth)
        levels.append(layer.checked(before * (growth + extra), day))
        if part:
            formula = _FORMULA + (" + {8})" if extra else ")")
            numbers = before, exposure, below.levels[number], below.levels[number - 1], cash, rule.fee, days
            part.fill(levels[-1], formula, *numbers, rule.basis, extra)
            below.explain_since(part, number - 1, before)
            _explain_exposure(part, volatility, layer, number - 1, eve, set_by[-2])
            if extra:
                unresized.explain(part, extra)
            if of_day and (scale := layer.risk_working(day).scale):
                part.add("for the volatility of later days").parts.append(scale)
    dates = below.dates[first:]
    return LevelSeries(dates, levels, below.statuses, ByDate(dates, exposures), ByDate(dates, volatilities))


def _resumable(below: LevelSeries, layer: Layer) -> list[Paged[Any]]:
    """Up to the last close at which every position could be resized, since no series carries those that could not."""
    series, first = [layer.series(name) for name in _SERIES], layer.first_in(below)
    count = len(series[0])
    while 0 < count < len(below.dates) - first and _has_halted(below, first + count - 1):
        count -= 1
    for each in series:
        each.cut_to(count)
    return series


def _has_halted(below: LevelSeries, number: int) -> bool:
    return bool((flags := below.flags[below.dates[number]]) and flags.halted)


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
