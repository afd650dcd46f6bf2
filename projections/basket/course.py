"""What a basket's units come to under one version of past actions, by the actions' terms alone.

Two such courses, as booked and as corrected, differ by what a change that goes forward has to make up. They are
kept in exact fractions, so that they differ by nothing where the change made no difference.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger.facts import UnitChange
from projections.actions.exits import exit_price, pays_in_shares, successor_in
from projections.actions.families import effect_of
from projections.actions.step import Step
from projections.arithmetic import ONE, WORKING
from projections.basket.opening import Opening
from projections.basket.state import BookedExit, HandOut
from projections.index.pricing import LocalTerms, Prices
from projections.index.recounts import Recount, factor_of
from projections.index.share_counts import shares_per_old_share
from projections.working import Working


def as_decimal(number: Fraction) -> Decimal:
    return WORKING.divide(number.numerator, number.denominator)


class _Counted(NamedTuple):
    instrument: str
    day: date
    positions: tuple[int, ...]


_Cause = Step | BookedExit | _Counted


def _subject(cause: _Cause) -> str:
    if isinstance(cause, _Counted):
        return f"the new count of {cause.instrument} on {cause.day}"
    return cause.fact.subject if isinstance(cause, Step) else f"the exit of {cause.instrument}, as booked"


class Course:
    def __init__(self, opening: Opening, seen_on: date, concerned: set[str], part: Working | None) -> None:
        """It takes the actions as the index knows them on `seen_on`, and explains those of `concerned` in `part`."""
        self.seen_on = seen_on
        self.real: Mapping[str, Decimal] = {}
        """The basket's true units, at the last point where the course caught up with them."""
        self.own: dict[str, Fraction] = {}
        """Its own units, where they may differ from those."""
        self.factors: dict[str, Fraction] = {}
        """By how much each instrument's own actions have multiplied a unit."""
        self.proceeds: dict[str, Fraction] = {}
        """Cash that the basket is due, by the instrument that it comes from and in that one's latest currency."""
        self.payouts: dict[str, Fraction] = {}
        """Likewise, the cash of changed dividends and offers, which goes through the divisor."""
        self.left: set[str] = set()
        """Still in the units, though they have left by an exit that is yet to be carried out."""
        self.paid_off: set[str] = set()
        """Those of them whose stated terms pay for all that they have spun off since."""
        self.gave: dict[str, tuple[Fraction, Fraction]] = {}
        """For each exit that it took by its terms, the shares and the cash for one unit."""
        self.recounted: set[str] = set()
        """Those of which a count has bought or sold units."""
        self.handed_out: list[HandOut] = []
        self._joined: set[tuple[str, date | None]] = set()
        """The instruments that an exit brought in, with its ex-date."""
        self._eve = opening.eve
        self._prices = Prices(opening.inputs, opening.prices.facts, seen_on)
        self._conventions = opening.conventions._replace(is_rebalancing=False)
        self._concerned, self._part = concerned, part

    def units(self, name: str) -> Fraction:
        return self.own[name] if name in self.own else Fraction(self.real.get(name, 0))

    def holds(self, name: str | None) -> bool:
        return name is not None and name not in self.left and self.units(name) > 0

    def holds_acquirer(self, step: Step) -> bool:
        """Where exits go together, one that only another of them brings in does not count."""
        is_together = self._conventions.rulebook.basket.same_day_exits == "together"
        return self.holds(step.action.other) and not (is_together and (step.action.other, step.date) in self._joined)

    def catch_up(self, real: Mapping[str, Decimal], own: dict[str, Fraction]) -> None:
        self.real, self.own = real, own

    def pays_in_shares(self, step: Step, also_held: Collection[str] = ()) -> bool:
        is_held = self.holds_acquirer(step) or step.action.other in also_held
        return is_held and pays_in_shares(step.action, self._conventions.rulebook)

    def adjust(self, step: Step, is_changed: bool) -> None:
        """For any action but an exit."""
        name, units = step.instrument, self.units(step.instrument)
        if not units:
            return
        effect = effect_of(step, self._prices.before(name, step), self._terms(step), self._conventions)
        if effect.times != effect.over:
            self._multiply(step, Fraction(effect.times) / Fraction(effect.over))
        if effect.cash:
            # Under price weighting, a split's cash stands for a fall in price that the level has taken as a loss.
            is_payout = is_changed and (step.dividends or self._conventions.weighting != "price")
            self._pay(step, self.payouts if is_payout else self.proceeds, units, Fraction(effect.cash))
        if step.child and effect.child_units and name not in self.paid_off:
            self._hand_out(step, step.child, units, Fraction(effect.child_units) / Fraction(effect.child_over))

    def recount(self, name: str, day: date, recounts: Sequence[Recount]) -> None:
        """The new units are paid for at the theoretical price of that day's opening."""
        factor = factor_of(recounts)
        if factor != 1 and self.units(name) and (price := self._prices.after_actions(name, day)):
            self._buy(_Counted(name, day, tuple(each.new.position for each in recounts)), factor, price)

    def recount_late(self, name: str, day: date, factor: Decimal, causes: tuple[int, ...]) -> None:
        """For counts that went forward on that day. The new units are paid for at the close before it."""
        if factor != 1 and self.units(name):
            price = self._prices.find(name, self._prices.inputs.days.before(day))
            if price and price.value:
                self._buy(_Counted(name, day, causes), factor, price.value)

    def _buy(self, cause: _Counted, factor: Decimal, price: Decimal) -> None:
        units = self.units(cause.instrument)
        self.recounted.add(cause.instrument)
        self._multiply(cause, Fraction(factor))
        self._pay(cause, self.proceeds, units - self.units(cause.instrument), Fraction(price))

    def count_as_proceeds(self, name: str) -> None:
        if name in self.payouts:
            self.proceeds[name] = self.proceeds.get(name, Fraction(0)) + self.payouts.pop(name)

    def change_units(self, step: Step, change: UnitChange) -> None:
        name, before = step.instrument, self.units(step.instrument)
        if change.factor is not None and name in self.left:
            return  # Had it left on time, there would have been nothing to change.
        if change.factor is not None:
            self._multiply(step, Fraction(change.factor))
        elif before:
            self._multiply(step, Fraction(change.units or 0) / before)
        else:
            self._hand_out(step, name, Fraction(change.units or 0), Fraction(1))
        if change.keep_level and self.units(name) != before:
            self._pay(step, self.proceeds, before - self.units(name), Fraction(self._prices.before(name, step)))

    def leave(self, step: Step, in_shares: bool) -> None:
        """On the exit's own terms, at the prices of its ex-date."""
        name, action, prices, terms = step.instrument, step.action, self._prices, self._terms(step)
        if not (units := self.units(name)):
            return
        per_old_share = shares_per_old_share(action, action.date, prices, self.seen_on)
        price = Fraction(exit_price(step, prices.before(name, step), per_old_share, terms, in_shares))
        self.own[name] = shares = Fraction(0)
        if in_shares:
            new, held = map(Fraction, terms.ratio(action))
            shares = new / held / Fraction(per_old_share)
        elif successor_in(action):
            shares, price = price / Fraction(terms.price_of_other(step)), Fraction(0)
        self.gave[name] = shares, price
        if shares and action.other:
            self._hand_out(step, action.other, units, shares)
        if price:
            self._pay(step, self.proceeds, units, price)

    def leave_as_booked(self, booked: BookedExit, is_taken_back: bool = False) -> None:
        """An exit that is to be taken back counts what its cash bought, in place of the cash."""
        units = self.units(booked.instrument)
        if not units:
            return
        if not booked.stays:
            self.own[booked.instrument] = Fraction(0)
        for name, shares in booked.shares.items():
            self._hand_out(booked, name, units, Fraction(shares) / Fraction(booked.units))
        if is_taken_back:
            for name, bought in booked.bought.items():
                # It may have left with more units, which another leaver's cash had just bought.
                self._hand_out(booked, name, units, Fraction(bought) / Fraction(booked.units))
        elif booked.price:
            self._pay(booked, self.proceeds, units, Fraction(booked.price))

    def redirect(self, booked: BookedExit, name: str, price: Decimal) -> None:
        """Another exit's cash bought a stock that this course no longer holds, so it is still to be spread."""
        price = self._prices.carried(price, name, booked.day, self._prices.inputs.days.before(booked.day))
        self._pay(replace(booked, instrument=name), self.proceeds, Fraction(booked.bought[name]), Fraction(price))

    def _terms(self, step: Step) -> LocalTerms:
        return LocalTerms(self._prices, step.instrument, self._prices.inputs.days.before(step.date))

    def _multiply(self, step: Step | _Counted, factor: Fraction) -> None:
        name, before = step.instrument, self.units(step.instrument)
        self.own[name] = before * factor
        if factor:
            self.factors[name] = self.factors.get(name, Fraction(1)) * factor
        self._explain(step, f"units of {name}", before, factor)

    def _hand_out(self, cause: Step | BookedExit, name: str, units: Fraction, per_unit: Fraction) -> None:
        if not self.units(name) and (isinstance(cause, BookedExit) or cause.exit):
            self._joined.add((name, cause.date if isinstance(cause, Step) else cause.ex_date))
        self.own[name] = self.units(name) + units * per_unit
        if name != cause.instrument and per_unit and self.own[name]:
            day = self._prices.inputs.days.later(cause.date) if isinstance(cause, Step) else cause.day
            share = as_decimal(units * per_unit / self.own[name])
            self.handed_out.append(HandOut(cause.instrument, name, day, share, cause.positions))
        if cause.instrument in self._concerned:
            self._concerned.add(name)
        self._explain(cause, f"units of {name} gained", units, per_unit)

    def _pay(self, cause: _Cause, into: dict[str, Fraction], units: Fraction, per_unit: Fraction) -> None:
        cash = units * per_unit
        self._explain(cause, "cash", units, per_unit)
        day = cause.date if isinstance(cause, Step) else cause.day
        rate = Fraction(self._prices.carried(ONE, cause.instrument, self._prices.inputs.days.before(day), self._eve))
        if rate != 1:
            self._explain(cause, "the same in its new currency", cash, rate)
            cash *= rate
        into[cause.instrument] = into.get(cause.instrument, Fraction(0)) + cash

    def _explain(self, cause: _Cause, what: str, units: Fraction, per_unit: Fraction) -> None:
        if self._part and cause.instrument in self._concerned:
            numbers = as_decimal(units), as_decimal(per_unit)
            self._part.add(
                f"{_subject(cause)}: {what}",
                as_decimal(units * per_unit),
                "{} × {}",
                *numbers,
                positions=cause.positions,
            )
