"""Each component's total return over one day. A parent's includes what it spun off."""

from decimal import Decimal
from typing import NamedTuple

from ledger.facts import Action
from projections.actions.exits import exit_price, pays_in_shares
from projections.actions.families import effect_of
from projections.actions.step import Step
from projections.arithmetic import EXACT, ONE, ZERO, exact_sum
from projections.basket.opening import Move, Opening, price_held
from projections.basket.price_working import explain_fx, explain_price, explain_price_at
from projections.index.pricing import LocalTerms, Prices
from projections.index.share_counts import shares_per_old_share
from projections.tracing import formula_of, traced
from projections.working import Working, sum_of


class OneShare(NamedTuple):
    """What a share that was held at the last close has come to. Values are in the index's currency."""

    opened: Decimal
    shares: dict[str, Decimal]
    worth: dict[str, Decimal]
    """The closing value of those shares."""
    cash: dict[str, Decimal]
    """For children that left on the day."""
    positions: list[int]

    @property
    def growth(self) -> Decimal:
        return exact_sum([*self.worth.values(), *self.cash.values()]) / self.opened


class TotalReturns:
    def __init__(self, opening: Opening, prices: Prices) -> None:
        """`prices` are those that the day is valued at, which a levels-only correction may have changed."""
        self.opening, self.prices = opening, prices
        state, day = opening.state, opening.day
        self.moves = {
            name: Move(self._opened(name), units * price_held(state, prices, name, day).value * prices.fx_of(name, day))
            for name, units in sorted(state.units.items())
        }
        """From after the day's actions to the close. A child without a price opens at 0."""
        self._steps = opening.inputs.actions.between(opening.eve, day)
        spin_offs = [step for step in self._steps if step.child and isinstance(step.fact, Action)]
        children = {step.child for step in spin_offs if step.child}
        self.joined = children - opening.units_before_actions.keys()
        """Children that came only today, and have no return of their own."""
        related = {*children, *(step.instrument for step in spin_offs)} - self.joined - state.proceeds.keys()
        self.followed = {
            name: share for name in sorted(related & state.units.keys()) if (share := self._follow(name)) is not None
        }

    def growth(self, name: str) -> Decimal:
        return self.followed[name].growth if name in self.followed else self.moves[name].growth

    def is_known(self, name: str) -> bool:
        """Not while a part of it is a child that has yet to trade."""
        parts = self.followed[name].shares if name in self.followed else ()
        return all(self.prices.price(each, self.opening.day).origin != "untraded" for each in parts)

    def opening_price(self, name: str) -> Decimal:
        """After the day's actions, and corrected as the last close was."""
        opening, price = self.opening, self.opening.price(name)
        if opening.prices is self.prices or name in opening.state.proceeds:
            return price
        decided, corrected = opening.prices.find(name, opening.eve), self.prices.find(name, opening.eve)
        if decided and corrected and decided.value not in (ZERO, corrected.value):
            return corrected.value if price == decided.value else price * corrected.value / decided.value
        return price

    def _opened(self, name: str) -> Decimal:
        unit_value = EXACT.multiply(self.opening_price(name), self.prices.fx_of(name, self.opening.eve))
        return self.opening.state.units[name] * unit_value

    def _follow(self, name: str) -> OneShare | None:
        """Takes one share through the day's actions, with its dividends reinvested. None if it had no price."""
        opening, prices, eve, day = self.opening, self.prices, self.opening.eve, self.opening.day
        last = prices.find(name, eve, seen_on=day)
        if last is None or not last.value:
            return None
        conventions = opening.conventions._replace(formula="units", returns="gross")
        shares, price = {name: traced(ONE, opening.working)}, {name: last.value}
        cash, positions = dict[str, Decimal](), list[int]()
        for step in self._steps:
            if (held := step.instrument) not in shares:
                continue
            positions += step.positions
            if step.exit:
                cash[held] = self._leave(step, shares, price)
                continue
            effect = effect_of(step, price[held], LocalTerms(prices, held, eve), conventions)
            price[held] = effect.price
            if step.child and effect.child_units:
                shares[step.child] = (
                    shares.get(step.child, ZERO) + shares[held] * effect.child_units / effect.child_over
                )
                price[step.child] = prices.child_price(step, eve).value
            if effect.times != effect.over:
                shares[held] = shares[held] * effect.times / effect.over
        for step, change in opening.unit_changes(eve, day):
            if change.instrument in shares and change.factor and not change.keep_level:
                shares[change.instrument] *= change.factor
                positions += step.positions
        worth = {
            each: count * prices.price(each, day).value * prices.fx_of(each, day) for each, count in shares.items()
        }
        return OneShare(last.value * prices.fx_of(name, eve), shares, worth, cash, positions)

    def _leave(self, step: Step, shares: dict[str, Decimal], price: dict[str, Decimal]) -> Decimal:
        """Returns the cash. Shares of an acquirer that the index holds are followed on."""
        opening, prices, name, action = self.opening, self.prices, step.instrument, step.action
        terms, count = LocalTerms(prices, name, opening.eve), shares.pop(name)
        per_old_share = shares_per_old_share(action, action.date, prices, opening.day)
        in_shares = pays_in_shares(action, opening.conventions.rulebook) and action.other in opening.state.units
        if in_shares and action.other and action.ratio:
            gained = count * action.ratio.new / (action.ratio.held * per_old_share)
            shares[action.other] = shares.get(action.other, ZERO) + gained
            price[action.other] = prices.before(action.other, step)
        return count * exit_price(step, price[name], per_old_share, terms, in_shares) * prices.fx_of(name, opening.eve)

    def explain(self, name: str, label: str) -> Working:
        opening, prices, state = self.opening, self.prices, self.opening.state
        eve, day, part = opening.eve, opening.day, Working(label)
        if name not in self.followed:
            close, fx = price_held(state, prices, name, day).value, prices.fx_of(name, day)
            before = self.opening_price(name), prices.fx_of(name, eve)
            part.fill(self.growth(name), "{} × {} / ({} × {})", close, fx, *before)
            explain_price(part, state, prices, name, day)
            self.explain_opening_price(part, name)
            return part
        share = self.followed[name]
        values = [*share.worth.values(), *share.cash.values()]
        part.fill(share.growth, f"({sum_of(len(values))}) / {{}}", *values, share.opened)
        for each, worth in share.worth.items():
            one = part.add(f"{each} for one share of {name}", worth, formula_of(worth), positions=share.positions)
            explain_price(one, state, prices, each, day)
        for each, cash in share.cash.items():
            part.add(f"cash for {each}", cash, formula_of(cash), positions=share.positions)
        fx = prices.fx_of(name, eve)
        opened = part.add("one share the day before", share.opened, "{} × {}", share.opened / fx, fx)
        explain_price(opened, state, prices, name, eve)
        return part

    def explain_opening_price(self, part: Working, name: str) -> None:
        opening = self.opening
        if name in opening.state.proceeds:
            explain_price(part, opening.state, self.prices, name, opening.day, " at the opening")
            return
        explain_price_at(part, "price at the opening", self.opening_price(name), opening, self.prices, name)
        explain_fx(part, self.prices, name, opening.eve, " the day before")
