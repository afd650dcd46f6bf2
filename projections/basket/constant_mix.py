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
from projections.arithmetic import EXACT, ONE, ZERO, exact_sum
from projections.basket.engine import Engine
from projections.basket.ex_date import apply_actions
from projections.basket.holdings import Holding, explain_price
from projections.basket.opening import Opening
from projections.basket.rebalancing import target_weights
from projections.basket.risk import flag_disruptions
from projections.index.plan import Rebalancing
from projections.index.pricing import Prices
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
            self._adopt(opening, planned)
        if is_start:
            state.value = inputs.rulebook.basket.start_level or inputs.rulebook.start_level or ONE
        self._weights, self._level_before = self._standing(self._with_pockets(), opening.eve, opening.day), state.value
        for name in state.units.keys() - self._weights.keys():
            opening.set_units(name, ZERO)
        for name, weight in self._weights.items():
            opening.set_units(name, opening.buy(name, weight))
        if not is_start:
            apply_actions(opening)

    def _adopt(self, opening: Opening, planned: Rebalancing) -> None:
        state, mix = self.state, target_weights(opening, planned)
        for side, (target, share) in sorted(state.pockets.items()):
            if (parent := self._heir(target, opening.eve)) and parent in mix:
                state.pockets[side] = parent, share
            else:
                del state.pockets[side]
                opening.warn(f"The side pocket {side} goes at its NAV of {opening.eve}: its parent has no weight.")
        state.mix, state.reset_at = mix, opening.eve
        opening.flags.rebalanced = planned.target.position
        opening.note(f"weights from {planned.target.label}", [planned.target.position], "rebalancing")

    def _close(self, opening: Opening, number: int, stop: int) -> list[Decimal]:
        state = self.state
        if self.inputs.disruptions.spans:
            flag_disruptions(opening, self.prices)
        if number == 0:
            return [state.value]
        steps = self.inputs.actions.between(opening.eve, opening.day)
        earned = {name: units * self._unit_value(name, opening.day, steps) for name, units in state.units.items()}
        growth = +exact_sum(earned.values())
        if state.pockets:
            opening.flags.risk_factor = self._growth_of_parents(earned, opening.day) / growth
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
                f"{name} was spun off on {price.date} and has no price, so a constant mix cannot sell it.",
                f"Supply one: indexledger record price {name} {day} CLOSE",
            )
        payouts = [s.fact for s in steps if s.instrument == name and isinstance(s.fact, SidePocketTransaction)]
        nav = ZERO if any(payout.final for payout in payouts) else price.value
        if payouts and self.inputs.rules.on(day).basket.side_pocket_proceeds == "counted":
            nav += exact_sum(payout.proceeds for payout in payouts)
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

    def _with_pockets(self) -> dict[str, Decimal]:
        """Each side pocket takes its share of the target weight that it was split from."""
        mix, weights = self.state.mix, dict(self.state.mix)
        for side, (target, share) in sorted(self.state.pockets.items()):
            weights[target] -= mix[target] * share
            weights[side] = weights.get(side, ZERO) + mix[target] * share
        return weights

    def _growth_of_parents(self, earned: Mapping[str, Decimal], day: date) -> Decimal:
        """As if each parent had its side pocket's weight as well."""
        whole, split = self._standing(self.state.mix, day), self._standing(self._with_pockets(), day)
        return exact_sum(
            value * whole[name] / split[name] if name in whole else value
            for name, value in earned.items()
            if name not in self.state.pockets
        )

    def _share_out(self, step: Step) -> None:
        """After a split or a transaction, a parent and its side pocket share their weight by their NAVs."""
        fact, pockets = step.fact, self.state.pockets
        if isinstance(fact, SidePocket):
            targets = (name for name in self.state.mix if self._heir(name, fact.date) == fact.instrument)
            if target := next(targets, None):
                pockets[fact.side] = target, self._liquid(target) * fact.side_nav / (fact.parent_nav + fact.side_nav)
        elif isinstance(fact, SidePocketTransaction) and fact.instrument in pockets:
            side, (target, share) = fact.instrument, pockets[fact.instrument]
            if fact.final:
                del pockets[side]
            elif parent := self._heir(target, fact.date):
                prices = self.prices_as_decided(self.inputs.days.later(fact.date, 1))
                navs = [prices.price(name, fact.date).value * prices.fx_of(name, fact.date) for name in (side, parent)]
                pockets[side] = target, (share + self._liquid(target)) * navs[0] / (navs[0] + navs[1])

    def _liquid(self, target: str) -> Decimal:
        """The share s of a target weight that its fund keeps."""
        return ONE - exact_sum(share for of, share in self.state.pockets.values() if of == target)

    def _explain_return(self, opening: Opening, part: Working, name: str, weight: Decimal, value: Decimal) -> None:
        prices, units = self.prices, self.state.units[name]
        before = EXACT.multiply(prices.price(name, opening.eve).value, prices.fx_of(name, opening.eve))
        factor = units / (weight / before)
        part.add("return", value / weight, "{} / {}" if factor == 1 else "{} / {} × {}", value / units, before, factor)
        if factor != 1:
            part.add("units after the day's actions, over those before", factor, "{} / {}", units, weight / before)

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
            if weight:
                self._explain_return(opening, part, name, weight, value)
            for step in self.inputs.actions.between(opening.eve, opening.day):
                if step.instrument == name and isinstance(step.fact, SidePocketTransaction):
                    part.add(step.fact.statement, step.fact.proceeds, positions=step.positions, topic="side_pocket")
