"""Lays a variant's overlays on its basket, in order."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import assert_never

from ledger.rulebook.overlays import Conversion, Decrement, ExcessReturn, Leverage, RiskControl
from projections.basket.run import Run
from projections.index.inputs import IndexInputs
from projections.known.facts import Facts
from projections.overlays.conversion import conversion
from projections.overlays.decrement import decrement
from projections.overlays.excess_return import excess_return
from projections.overlays.leverage import leverage
from projections.overlays.overlaid import Overlaid
from projections.overlays.risk_control import DECIDED, risk_control
from projections.overlays.series import Explanation, Layer, LevelSeries
from projections.paged import ByDate, mapped


def lay_overlays(
    inputs: IndexInputs,
    variant: str,
    run: Run,
    market: Facts,
    so_far: Overlaid,
    decided: Overlaid,
    explanation: Explanation | None = None,
    intraday: Facts | None = None,
) -> LevelSeries:
    """Continues `so_far` to the end of the run. The exposures of the days in `decided` stay as they are there."""
    dates = inputs.days.level_dates(len(run.levels))
    series = LevelSeries(dates, run.levels, ByDate(dates, run.flags))
    so_far.count = len(dates)
    for number, overlay in enumerate(inputs.rulebook.recipe(variant).overlays):
        layer = Layer(inputs, market, variant, number, so_far, dates[-1] if dates else None, explanation)
        if layer.first_in(series) == len(series.dates):
            return LevelSeries([], [], {})
        if layer.may_carry and (number or inputs.rulebook.basket.compounds):
            # What carries its rounded level has no other for an overlay to build on.
            series = replace(series, levels=mapped(layer.carried, series.levels, series.dates))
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
                series = risk_control(series, layer, _decided_by(decided, number, inputs))
            case _:
                assert_never(overlay)
    return series


def _decided_by(decided: Overlaid, overlay: int, inputs: IndexInputs) -> Mapping[date, Decimal]:
    volatilities = decided.of(overlay, DECIDED)
    return ByDate(inputs.days.level_dates(decided.count)[decided.count - len(volatilities) :], volatilities)
