"""A stock that cannot be traded at a close keeps its share of a risk-controlled index, against cash."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from projections.arithmetic import ZERO
from projections.basket.state import DayFlags, HaltedMove
from projections.overlays.series import Layer
from projections.tracing import Traced, formula_of
from projections.working import Working


class _Day(NamedTuple):
    """One day of one such position."""

    day: date
    move: HaltedMove
    exposure: Decimal
    cash: Decimal
    before: "_Share | None"
    """None if it could be resized at the last close."""

    def share(self, exposure: Decimal) -> Decimal:
        return self.before.value if self.before else exposure * self.move.weight

    def extra(self, share: Decimal, exposure: Decimal, growth: Decimal) -> Decimal:
        return (share - exposure * self.move.weight) * (growth - 1 - self.cash)

    def share_at_close(self, share: Decimal, exposure: Decimal, index_growth: Decimal) -> Decimal:
        value = share * self.move.own_growth
        return (value + exposure * self.move.received if self.move.received else value) / index_growth


class _Share(NamedTuple):
    """A position's share of the index at a close, and the day that led to it."""

    value: Decimal
    after: _Day
    index_growth: Decimal


class Unresized:
    def __init__(self, layer: Layer) -> None:
        self._layer = layer
        self._today: dict[str, _Day] = {}
        self._stuck: dict[str, _Share] = {}

    def carry(self, day: date, flags: DayFlags | None, exposure: Decimal, cash: Decimal, growth: Decimal) -> Decimal:
        """Takes the positions through a day. Returns what they add to its growth."""
        stuck, self._stuck, extra = self._stuck, {}, ZERO
        if flags is None:
            return extra
        self._today = {
            name: _Day(day, move, exposure, cash, stuck.get(name)) for name, move in sorted(flags.moves.items())
        }
        for each in self._today.values():
            extra += each.extra(each.share(exposure), exposure, each.move.growth)
        total = growth + extra
        for name, each in self._today.items():
            if name in flags.halted and total:
                self._stuck[name] = _Share(each.share_at_close(each.share(exposure), exposure, total), each, total)
        return extra

    def explain(self, working: Working, extra: Decimal) -> None:
        """The day that was carried last."""
        formula = "Σ (share of the index − exposure × weight) × (growth − 1 − return on cash)"
        total = working.add("from disrupted positions that were not resized", extra, formula, topic="disruption")
        for name, today in self._today.items():
            if today.before:
                own = today.extra(Traced(today.before.value), Traced(today.exposure), Traced(today.move.growth))
                part = total.add(name, own, formula_of(own))
                self._explain_shares(part, name, today.before)
                part.parts += self._layer.risk_working(today.day).moves[name]

    def _explain_shares(self, working: Working, name: str, last: _Share) -> None:
        """From the first close at which it could not be resized."""
        shares = [last]
        while earlier := shares[-1].after.before:
            shares.append(earlier)
        for value, day, index_growth in reversed(shares):
            exposure = Traced(day.exposure)
            opened = Traced(day.before.value) if day.before else day.share(exposure)
            formula = formula_of(day.share_at_close(opened, exposure, index_growth))
            part = working.add(f"share of the index at the close of {day.day}", value, formula)
            weight, growth = self._layer.risk_working(day.day).moves[name]
            if not day.before:
                part.carry("exposure", day.exposure, day.day)
                part.parts.append(weight)
            part.parts.append(growth)
            if day.move.own_growth != day.move.growth:
                spun_off = day.move.growth - day.move.own_growth
                part.add("less what it spun off", day.move.own_growth, "{} − {}", day.move.growth, spun_off)
            part.carry("growth of the index", index_growth, day.day)
