"""Lays a variant's overlays on its basket, in order."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import assert_never

from ledger.rulebook.overlays import Conversion, Decrement, ExcessReturn, Leverage, RiskControl
from projections.basket.state import Run
from projections.index.inputs import IndexInputs
from projections.known.facts import Facts
from projections.overlays.conversion import conversion
from projections.overlays.decrement import decrement
from projections.overlays.excess_return import excess_return
from projections.overlays.leverage import leverage
from projections.overlays.risk_control import risk_control
from projections.overlays.series import Explanation, Layer, LevelSeries

Decided = dict[int, dict[date, Decimal]]
"""The volatilities that set the exposures, by an overlay's number in its chain."""


def lay_overlays(
    inputs: IndexInputs,
    variant: str,
    run: Run,
    market: Facts,
    decided: Decided,
    explanation: Explanation | None = None,
    intraday: Facts | None = None,
) -> LevelSeries:
    """Those in `decided` are kept, and those that are worked out here are added to it."""
    dates = inputs.days.level_dates(len(run.levels))
    series = LevelSeries(dates, run.levels, {dates[number]: flags for number, flags in run.flags.items()})
    for number, overlay in enumerate(inputs.rulebook.recipe(variant).overlays):
        layer = Layer(inputs, market, variant, number, dates[-1] if dates else None, explanation)
        if layer.first_in(series) == len(series.dates):
            return LevelSeries([], [], {})
        if layer.may_carry and (number or inputs.rulebook.basket.compounds):
            # What carries its rounded level has no other for an overlay to build on.
            series = replace(series, levels=list(map(layer.carried, series.levels, series.dates)))
        match overlay:
            case Decrement():
                series = decrement(series, layer)
            case ExcessReturn():
                series = excess_return(series, layer)
            case Leverage():
                series = leverage(series, layer)
            case Conversion():
                series = conversion(series, layer, overlay, intraday)
            case RiskControl():
                series = risk_control(series, layer, decided.get(number, {}))
                decided[number] = series.decided
            case _:
                assert_never(overlay)
    return series
