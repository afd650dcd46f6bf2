"""The `units` and `divisor` formulas: a basket that holds units from one day to the next."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

from ledger.facts import Adjustment
from projections.arithmetic import ONE
from projections.basket.engine import Engine
from projections.basket.holdings import Holding, at_close, explain_value
from projections.basket.opening import Opening
from projections.basket.rebalancing import DEFAULT_DIVISOR, rebalance, start
from projections.basket.risk import flag_disruptions, flag_side_pockets
from projections.basket.valuing.decimals import plain_value
from projections.market.calendars import DAY
from projections.working import Working

if TYPE_CHECKING:
    from projections.basket.valuing.integers import IntegerValuer

INTEGERS_FROM = 20_000
"""Below so many prices, importing numpy takes longer than valuing them one by one."""


class UnitBasket(Engine):
    _valuer: "IntegerValuer | None" = None

    def expect(self, count: int) -> None:
        if (count - len(self.run.levels)) * self.inputs.opening.size >= INTEGERS_FROM:
            from projections.basket.valuing.integers import IntegerValuer

            self._valuer = IntegerValuer(self.prices)

    def holdings(self) -> list[Holding]:
        return at_close(self.state, self.prices, self.days[len(self.run.levels) - 1])

    def _open(self, opening: Opening, is_start: bool) -> None:
        if is_start:
            start(opening)
            return
        if opening.prices is self.prices:
            opening.known_value = self.state.value
        if opening.conventions.formula != self.state.formula:
            self._switch_formula(opening)
        rebalance(opening)
        self._apply_actions(opening)

    def _switch_formula(self, opening: Opening) -> None:
        """Units and divisor are scaled alike, so the level does not move."""
        state = self.state
        divisor = (opening.conventions.rulebook.basket.start_divisor or DEFAULT_DIVISOR) if opening.by_divisor else ONE
        for name, units in list(state.units.items()):
            opening.set_units(name, units * divisor / state.divisor)
        if opening.working:
            label = f"the {opening.conventions.formula} formula begins: factor on all units"
            positions = self.inputs.rules.period(opening.day).positions
            numbers = divisor, state.divisor
            opening.working.add(
                label, divisor / state.divisor, "{} / {}", *numbers, positions=positions, topic="divisor"
            )
        state.scale_journal(divisor / state.divisor)
        state.formula, state.divisor = opening.conventions.formula, divisor

    def _close(self, opening: Opening, number: int, stop: int) -> list[Decimal]:
        state, inputs = self.state, self.inputs
        if inputs.disruptions.spans:
            flag_disruptions(opening, self.prices, self.risk_working)
        if inputs.actions.parents:
            flag_side_pockets(opening, self.prices, self.risk_working)
        has_pocket = any(side in state.units for side in inputs.actions.parents)
        is_special = state.phased or state.leaving or opening.flags.halted or has_pocket
        days = self.days[number : number + 1 if is_special else min(stop, self._next_eventful(number))]
        if self._valuer and state.units:
            self._valuer.follow(state, opening.changed)
        if self._valuer and state.units and not state.proceeds and not opening.flags.halted:
            values = self._valuer.values(days)
        else:
            values = [plain_value(state, self.prices, day) for day in days]
        state.value = values[-1]
        if opening.working:
            self._explain(opening, opening.working)
        return values if state.divisor == 1 else [value / state.divisor for value in values]

    def _explain(self, opening: Opening, working: Working) -> None:
        state, divisors = self.state, self.run.divisors
        if divisors and state.units.keys() - opening.changed:
            working.add("units", None, f"those of {opening.eve}, unless they are changed above")
        explain_value(working, state, self.prices, opening.day)
        if not opening.by_divisor:
            return
        if divisors and divisors[-1] == state.divisor:
            working.carry("divisor", state.divisor, opening.eve).topic = "divisor"
        else:
            working.add("divisor", state.divisor, "as set above", topic="divisor")

    def _next_eventful(self, number: int) -> int:
        return self._eventful[bisect_right(self._eventful, number)]

    @cached_property
    def _eventful(self) -> list[int]:
        """The numbers of the days on which more than the prices may change."""
        return sorted({*map(self.inputs.days.number, set(self._eventful_dates())), len(self.days)})

    def _eventful_dates(self) -> Iterator[date]:
        inputs, done = self.inputs, self.days[max(len(self.run.levels) - 1, 0)]
        yield from (close + DAY for close in inputs.plan)
        yield from (step.date for step in inputs.actions.between(done, date.max) if step.instrument in inputs.universe)
        yield from (step.date for step in inputs.unit_changes.steps)
        for change in (*inputs.actions.made_after(done), *inputs.unit_changes.late):
            yield from (change.ex_date, change.since)
        yield from inputs.counts.dates
        yield from (change.since for change in inputs.counts.late)
        yield from (span.first for span in inputs.disruptions.spans)
        yield from (event.fact.date for event in inputs.facts.of_index(Adjustment, inputs.id))
        for period in inputs.rules.periods:
            yield from (period.first, period.rulebook.basket.divisor_from or period.first)
