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
from projections.overlays.volatility import Volatility, exposure_at
from projections.working import Working

_FORMULA = "{0} × (1 + {1} × ({2} / {3} − 1) + (1 − {1}) × {4} − {5} × {6} / {7}"


def risk_control(below: LevelSeries, layer: Layer, decided: Mapping[date, Decimal]) -> LevelSeries:
    """`decided` holds the exposures that a levels-only correction leaves as they were."""
    first, volatility = layer.first_in(below), Volatility(below, layer)
    deposit = Deposit(layer, below.dates[-1])
    flags = {day: DayFlags(indicative=True) for day, of_day in below.flags.items() if of_day.indicative}
    result = LevelSeries(below.dates[first:], [layer.start_level], flags)
    stuck: dict[str, Decimal] = {}
    for number, day in enumerate(result.dates, first):
        rule = layer.rule(day, RiskControl)
        result.volatilities[day] = volatility.on(number, rule)
        result.exposures[day] = decided[day] if day in decided else exposure_at(result.volatilities[day], rule)
        if number == first:
            continue
        eve, before, working = below.dates[number - 1], result.levels[-1], layer.working_on(day)
        exposure, days = result.exposures[eve], (day - eve).days
        part = working and working.add("risk control", topic="risk_control")
        cash = _cash(layer, deposit, rule, eve, day, part)
        growth = 1 + exposure * (below.growth(number) - 1) + (1 - exposure) * cash - rule.fee * days / rule.basis
        of_day = below.flags.get(day) if rule.disruption_rules else None
        was_stuck = stuck
        unresized, stuck = _through_disruptions(of_day, stuck, exposure, cash, growth) if of_day else (ZERO, {})
        result.levels.append(layer.checked(before * (growth + unresized), day))
        if part:
            formula = _FORMULA + (" + {8})" if unresized else ")")
            numbers = before, exposure, below.levels[number], below.levels[number - 1], cash, rule.fee, days
            part.fill(result.levels[-1], formula, *numbers, rule.basis, unresized)
            _explain_exposure(part, volatility, layer, number - 1, eve, exposure, decided)
            if unresized and of_day:
                extra = part.add("from disrupted positions that were not resized", unresized, topic="disruption")
                _explain_unresized(extra, of_day, was_stuck, exposure, cash)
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


def _through_disruptions(
    flags: DayFlags, stuck: Mapping[str, Decimal], exposure: Decimal, cash: Decimal, growth: Decimal
) -> tuple[Decimal, dict[str, Decimal]]:
    """A stock that could not be traded at the last close kept its share of the index, against cash.

    Returns what that adds to the day's growth, and the shares that are stuck at this close.
    """
    extra, at_close = ZERO, {}
    for name, (weight, move) in sorted(flags.moves.items()):
        share = stuck.get(name, exposure * weight)
        extra += (share - exposure * weight) * (move - 1 - cash)
        at_close[name] = share * move
    total = growth + extra
    return extra, {name: share / total for name, share in at_close.items() if name in flags.halted and total}


def _explain_unresized(
    part: Working, flags: DayFlags, stuck: Mapping[str, Decimal], exposure: Decimal, cash: Decimal
) -> None:
    part.formula = "Σ (share of the index − exposure × weight) × (growth − 1 − return on cash)"
    for name in sorted(stuck.keys() & flags.moves.keys()):
        share, (weight, move) = stuck[name], flags.moves[name]
        extra = (share - exposure * weight) * (move - 1 - cash)
        part.add(name, extra, "({} − {} × {}) × ({} − 1 − {})", share, exposure, weight, move, cash)


def _explain_exposure(
    part: Working,
    volatility: Volatility,
    layer: Layer,
    number: int,
    eve: date,
    exposure: Decimal,
    decided: Mapping[date, Decimal],
) -> None:
    rule = layer.rule(eve, RiskControl)
    if eve in decided and exposure != exposure_at(volatility.on(number, rule), rule):
        part.add(f"exposure on {eve}", exposure, "as set before a levels-only correction", topic="corrections")
    else:
        numbers = rule.max_exposure, rule.target, volatility.on(number, rule)
        set_at = part.add(f"exposure on {eve}", exposure, "min({}, {} / {})", *numbers)
        volatility.explain(set_at, "volatility", number, rule)
