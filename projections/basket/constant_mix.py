"""The `weights` formula: a basket that earns the same mix every day, side pockets included.

Each day it buys its weights for one point, and holds those units through the day's actions. Their value at
the close is Σ weight × return.
"""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.errors import CalculationError
from ledger.facts import SidePocket, SidePocketTransaction
from projections.actions.step import Step
from projections.arithmetic import ONE, ZERO, exact_sum
from projections.basket.engine import Engine
from projections.basket.holdings import Holding
from projections.basket.mix_working import explain_earned, explain_parents, explain_targets
from projections.basket.opening import Opening
from projections.basket.pocket_shares import event_of, share_of, weights_with
from projections.basket.rebalancing import target_weights
from projections.basket.risk import flag_disruptions
from projections.basket.state import Pocket
from projections.index.plan import Rebalancing
from projections.index.pricing import Prices
from projections.market.calendars import DAY
from projections.tracing import Traced, formula_of, traced
from projections.working import Working


class ConstantMix(Engine):
    _weights: dict[str, Decimal]
    _level_before: Decimal

    def holdings(self) -> list[Holding]:
        """The weights that the day's return is earned on, and the units that they stand for.

        What the day's actions brought in has units, but no weight of its own.
        """
        day, prices = self.days[len(self.run.levels) - 1], self.prices
        return [
            Holding(
                name,
                self.state.units.get(name, ZERO) * self._level_before,
                prices.price(name, day).value,
                prices.fx_of(name, day),
                weight,
            )
            for name, weight in sorted((dict.fromkeys(self.state.units, ZERO) | self._weights).items())
        ]

    def _prices_at_opening(self, day: date) -> Prices:
        # No units outlast the day, so there are none that a late correction must leave alone.
        return self.prices

    def _open(self, opening: Opening, is_start: bool) -> None:
        state, inputs = self.state, self.inputs
        planned = Rebalancing(inputs.opening, opening.eve, opening.eve) if is_start else inputs.plan.get(opening.eve)
        if planned:
            self._adopt(opening, planned)
        if is_start:
            state.value = inputs.rulebook.basket.start_level or inputs.rulebook.start_level or ONE
        else:
            state.value = self.inputs.rules.carried(state.value, opening.eve)
        self._weights = self._standing(weights_with(state.mix, state.pockets), opening.eve, opening.day)
        self._level_before = state.value
        for name in state.units.keys() - self._weights.keys():
            opening.set_units(name, ZERO)
        for name, weight in self._weights.items():
            opening.set_units(name, opening.buy(name, weight))
        if not is_start:
            self._apply_actions(opening)

    def _adopt(self, opening: Opening, planned: Rebalancing) -> None:
        state, mix = self.state, target_weights(opening, planned)
        kept: dict[tuple[str, str], Pocket] = {}
        for pocket in state.pockets:
            if (parent := self._heir(pocket.target, opening.eve)) and parent in mix:
                kept.setdefault((pocket.side, parent), pocket._replace(target=parent))
            else:
                opening.warn(
                    f"The side pocket {pocket.side} goes at its NAV of {opening.eve}: its parent has no weight."
                )
        state.mix = {name: Decimal(weight) for name, weight in mix.items()}
        state.pockets, state.reset_at = list(kept.values()), opening.eve
        opening.flags.rebalanced = planned.target.position
        if part := opening.note(f"weights from {planned.target.label}", [planned.target.position], "rebalancing"):
            explain_targets(part, mix)

    def _close(self, opening: Opening, number: int, stop: int) -> list[Decimal]:
        state, day, working = self.state, opening.day, opening.working
        if self.inputs.disruptions.spans:
            flag_disruptions(opening, self.prices, self.risk_working)
        if number == 0:
            return [state.value]
        steps = self.inputs.actions.between(opening.eve, day)
        unit_values = {name: self._unit_value(name, day, steps, working) for name in state.units}
        earned = {name: units * Decimal(unit_values[name]) for name, units in state.units.items()}
        growth = +exact_sum(earned.values())
        if state.pockets:
            parents = self._earned_by_parents(earned, day, working)
            opening.flags.risk_factor = exact_sum(parents.values()) / growth
            if working:
                self.risk_working.factor = explain_parents(opening, parents, self._weights, unit_values, growth)
        if working:
            self._explain(opening, working, unit_values, growth)
        state.value *= growth
        for step in steps:
            self._share_out(step)
        return [state.value]

    def _unit_value(self, name: str, day: date, steps: list[Step], working: Working | None) -> Decimal:
        """At the close, with what a side pocket has paid out."""
        price = self.prices.price(name, day)
        if price.origin == "untraded":
            raise CalculationError(
                f"{name} was spun off on {price.date} and has no price, so a constant mix cannot sell it.",
                f"Supply one: indexledger record price {name} {day} CLOSE",
            )
        payouts = [s.fact for s in steps if s.instrument == name and isinstance(s.fact, SidePocketTransaction)]
        nav = traced(ZERO if any(payout.final for payout in payouts) else price.value, working)
        if payouts and self.inputs.rules.on(day).basket.side_pocket_proceeds == "counted":
            nav += exact_sum(self.prices.carried(payout.proceeds, name, payout.date, day) for payout in payouts)
        return nav * self.prices.fx_of(name, day)

    def _standing(self, weights: Mapping[str, Decimal], day: date, opened_on: date | None = None) -> dict[str, Decimal]:
        """Without the funds that have left by a day, or with their replacements, and summing to 1."""
        kept = self.inputs.actions.before_opening(day, opened_on or day).inherited(
            weights, self.state.reset_at + DAY, day
        )
        total = exact_sum(kept.values())
        return {name: weight / total for name, weight in kept.items()}

    def _heir(self, fund: str, day: date) -> str | None:
        return self.inputs.actions.heir(fund, self.state.reset_at + DAY, day)

    def _earned_by_parents(
        self, earned: Mapping[str, Decimal], day: date, working: Working | None
    ) -> dict[str, Decimal]:
        """As if each parent had its side pocket's weight as well."""
        mix, pockets = self.state.mix, self.state.pockets
        whole, split = self._standing(mix, day), self._standing(weights_with(mix, pockets), day)
        sides = {pocket.side for pocket in pockets}
        return {
            name: traced(value, working) * whole[name] / split[name] if name in whole else value
            for name, value in earned.items()
            if name not in sides
        }

    def _share_out(self, step: Step) -> None:
        """After a split or a transaction, a parent and its side pocket share their weight by their NAVs."""
        fact, state = step.fact, self.state
        if isinstance(fact, SidePocket):
            # A replacement comes after a split of the same day.
            for target in [name for name in state.mix if self._heir(name, fact.date - DAY) == fact.instrument]:
                state.pockets.append(self._pocket(step, fact.side, target, self._liquid(target)))
            state.pockets.sort()
        elif isinstance(fact, SidePocketTransaction) and fact.final:
            state.pockets = [pocket for pocket in state.pockets if pocket.side != fact.instrument]
        elif isinstance(fact, SidePocketTransaction):
            for number, (side, target, share, *_) in enumerate(state.pockets):
                if side == fact.instrument and self._heir(target, fact.date):
                    state.pockets[number] = self._pocket(step, side, target, share + self._liquid(target))

    def _pocket(self, step: Step, side: str, target: str, pool: Decimal, part: Working | None = None) -> Pocket:
        prices = self.prices_as_decided(self.inputs.days.later(step.date, 1))
        return Pocket(side, target, share_of(step, pool, prices, self.state, part), pool, step.date)

    def _liquid(self, target: str) -> Decimal:
        """The share s of a target weight that its fund keeps."""
        return ONE - exact_sum(pocket.share for pocket in self.state.pockets if pocket.target == target)

    def _explain(self, opening: Opening, working: Working, unit_values: dict[str, Decimal], growth: Decimal) -> None:
        state, plan = self.state, self.inputs.plan
        working.carry(f"level on {opening.eve}", state.value, opening.eve)
        total = working.add("growth", growth, "Σ weight × return", topic="level")
        mix = {name: Traced(weight) for name, weight in state.mix.items()}
        weights = self._standing(weights_with(mix, state.pockets), opening.eve, opening.day)
        target = plan[state.reset_at].target if state.reset_at in plan else self.inputs.opening
        for name, unit_value in sorted(unit_values.items()):
            part = total.add(name)
            if weight := weights.get(name):
                of_weight = part.add("weight", weight, formula_of(weight), positions=[target.position])
                for pocket in state.pockets:
                    if name in (pocket.side, self._heir(pocket.target, opening.eve)):
                        step = event_of(pocket, self.inputs.actions)
                        self._pocket(step, pocket.side, pocket.target, pocket.pool, of_weight)
            explain_earned(opening, part, name, self._weights.get(name), unit_value)
