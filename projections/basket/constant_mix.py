"""The `weights` formula: a basket that earns the same mix every day, side pockets included (methodology 2, 8).

Each day it buys its weights for one point, and holds those units through the day's actions. Their value at
the close is Σ weight × return.
"""

from datetime import date
from decimal import Decimal

from ledger.errors import CalculationError
from ledger.facts import SidePocket, SidePocketTransaction
from projections.arithmetic import ONE, ZERO, exact_sum
from projections.basket.actions import apply_actions
from projections.basket.engine import Engine
from projections.basket.holdings import Holding, explain_price
from projections.basket.opening import Opening
from projections.basket.prices import Prices
from projections.basket.rebalancing import target_weights
from projections.basket.risk import mark_disruptions
from projections.index.actions import Step
from projections.index.plan import Rebalancing
from projections.market.calendars import DAY
from projections.working import Working


class ConstantMix(Engine):
    _weights: dict[str, Decimal]
    _level_before: Decimal

    def holdings(self) -> list[Holding]:
        """The weights that the day's return is earned on, and the units that they stand for."""
        day, prices = self.days[len(self.run.levels) - 1], self.prices
        return [
            Holding(
                name,
                self.state.units.get(name, ZERO) * self._level_before,
                prices.price(name, day).value,
                prices.fx_of(name, day),
                weight,
            )
            for name, weight in sorted(self._weights.items())
        ]

    def _prices_at_opening(self, day: date) -> Prices:
        # No units outlast the day, so there are none that a late correction must leave alone.
        return self.prices

    def _open(self, opening: Opening, is_start: bool) -> None:
        state, inputs = self.state, self.inputs
        planned = Rebalancing(inputs.opening, opening.eve, opening.eve) if is_start else inputs.plan.get(opening.eve)
        if planned:
            state.mix, state.reset_at = target_weights(opening, planned), opening.eve
            opening.marks.rebalanced = planned.target.position
            opening.note(f"weights from {planned.target.label}", [planned.target.position], "rebalancing")
        state.mix = inputs.actions.inherited(state.mix, state.reset_at + DAY, opening.eve)
        if is_start:
            state.value = inputs.rulebook.basket.start_level or inputs.rulebook.start_level or ONE
            for step in inputs.actions.between(date.min, opening.day):
                self._share_out(step)
        self._weights, self._level_before = self._split_weights(opening.eve), state.value
        for name in state.units.keys() - self._weights.keys():
            opening.set_units(name, ZERO)
        for name, weight in self._weights.items():
            opening.set_units(name, opening.buy(name, weight))
        if not is_start:
            apply_actions(opening, [])

    def _close(self, opening: Opening, number: int, stop: int) -> list[Decimal]:
        state = self.state
        if self.inputs.disruptions.spans:
            mark_disruptions(opening, self.prices)
        if number == 0:
            return [state.value]
        steps = self.inputs.actions.between(opening.eve, opening.day)
        earned = {name: units * self._unit_value(name, opening.day, steps) for name, units in state.units.items()}
        growth = +exact_sum(earned.values())
        if any(side in earned for side in state.pockets):
            liquid = self._liquid_shares(opening.eve)
            parents = (value / liquid.get(name, ONE) for name, value in earned.items() if name not in state.pockets)
            opening.marks.risk_factor = exact_sum(parents) / growth
        if opening.working:
            self._explain(opening, opening.working, earned, growth)
        state.value *= growth
        for step in steps:
            self._share_out(step)
        return [state.value]

    def _unit_value(self, name: str, day: date, steps: list[Step]) -> Decimal:
        """At the close, with what a side pocket has paid out."""
        price = self.prices.price(name, day)
        if price.origin == "untraded":
            raise CalculationError(
                f"{name} was spun off on {price.date} and has no price, so a constant mix cannot sell it.\n"
                f"  Supply one: indexledger record price {name} {day} CLOSE"
            )
        payouts = [s.fact for s in steps if s.instrument == name and isinstance(s.fact, SidePocketTransaction)]
        nav = ZERO if any(payout.final for payout in payouts) else price.value
        return (nav + exact_sum(payout.proceeds for payout in payouts)) * self.prices.fx_of(name, day)

    def _parent(self, side: str, day: date) -> str | None:
        book = self.inputs.actions
        return book.heir(book.parents[side], self.days[0], day)

    def _liquid_shares(self, day: date) -> dict[str | None, Decimal]:
        """The share s of its weight that each split fund keeps."""
        shares: dict[str | None, Decimal] = {}
        for side, share in sorted(self.state.pockets.items()):
            parent = self._parent(side, day)
            shares[parent] = shares.get(parent, ONE) - share
        return shares

    def _split_weights(self, day: date) -> dict[str, Decimal]:
        total, liquid = exact_sum(self.state.mix.values()), self._liquid_shares(day)
        weights = {name: weight * liquid.get(name, ONE) / total for name, weight in self.state.mix.items()}
        for side, share in self.state.pockets.items():
            if (parent := self._parent(side, day)) in self.state.mix:
                weights[side] = self.state.mix[parent or ""] * share / total
        return weights

    def _share_out(self, step: Step) -> None:
        """After a split or a transaction, a parent and its side pocket share their weight by their NAVs."""
        fact, pockets = step.fact, self.state.pockets
        if isinstance(fact, SidePocket) and fact.instrument in self.inputs.universe:
            together = self._liquid_shares(fact.date).get(fact.instrument, ONE)
            pockets[fact.side] = together * fact.side_nav / (fact.parent_nav + fact.side_nav)
        elif isinstance(fact, SidePocketTransaction) and fact.instrument in pockets:
            side, parent = fact.instrument, self._parent(fact.instrument, fact.date)
            if fact.final or parent is None:
                del pockets[side]
                return
            prices, together = self.prices_as_decided(self.inputs.days.later(fact.date, 1)), pockets[side]
            together += self._liquid_shares(fact.date)[parent]
            navs = [prices.price(name, fact.date).value * prices.fx_of(name, fact.date) for name in (side, parent)]
            pockets[side] = together * navs[0] / (navs[0] + navs[1])

    def _explain(self, opening: Opening, working: Working, earned: dict[str, Decimal], growth: Decimal) -> None:
        working.add(f"level on {opening.eve}", self.state.value)
        total = working.add("growth", growth, "Σ weight × return", topic="level")
        for name, value in sorted(earned.items()):
            weight = self._weights.get(name)
            if weight:
                part = total.add(name, value, "{} × {}", weight, value / weight)
                explain_price(part, self.state, self.prices, name, opening.eve, " the day before")
            else:
                part = total.add(name, value, "{} units that joined today", self.state.units[name])
            explain_price(part, self.state, self.prices, name, opening.day)
            for step in self.inputs.actions.between(opening.eve, opening.day):
                if step.instrument == name and isinstance(step.fact, SidePocketTransaction):
                    part.add(step.fact.statement, step.fact.proceeds, positions=step.positions, topic="side_pocket")
