"""The price and FX rate that an index uses for an instrument on a day.

A price is a function of the facts alone. Nothing has to be carried along for instruments that are not held.
A price for a day is in the instrument's currency of that day, so an opening works in the currencies of its eve.
"""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from itertools import takewhile
from typing import Literal, NamedTuple

from ledger.errors import CalculationError
from ledger.facts import Action, CommitteeDecision, SidePocket
from ledger.minor_units import MINOR_UNITS, PLACES
from ledger.rulebook.model import Rulebook
from ledger.values import Ratio
from projections.actions.exits import worth_by_terms
from projections.actions.families import ex_price
from projections.actions.step import Step
from projections.arithmetic import EXACT, ONE, ZERO, round_input, round_result
from projections.index.inputs import IndexInputs
from projections.known.currencies import Currencies
from projections.known.facts import Facts
from projections.market.calendars import DAY
from projections.market.figures import closes_in
from projections.market.fixings import FxRates, Route


class Quote(NamedTuple):
    value: Decimal
    currency: str
    converted_on: date


class Price(NamedTuple):
    value: Decimal
    origin: Literal["close", "theoretical", "committee", "untraded", "proceeds"]
    date: date
    positions: tuple[int, ...] = ()
    """Of a close, the position is looked up only when it is asked for."""
    as_quoted: Quote | None = None
    """What it was converted from, if it dates from before a change of currency."""


class Prices:
    def __init__(
        self, inputs: IndexInputs, facts: Facts, seen_on: date | None = None, currency: str | None = None
    ) -> None:
        """`facts` gives the market data; it may be the index's own facts without some corrections.

        Theoretical prices follow the actions as the index knew them on each day, or else all as on `seen_on`.
        """
        self._seen_on = seen_on
        self._deals_being_valued: set[tuple[int, ...]] = set()
        self.inputs = inputs
        self.facts = facts
        self.closes = closes_in(facts)
        self.currencies = inputs.facts.view(Currencies)
        self.currency_of = self.currencies.on
        self.currency = currency or inputs.rulebook.currency
        """What FX rates lead to: the index's currency, or a variant's."""
        self.unconverted = inputs.facts.derived(("always quoted in", self.currency), self._always_in_currency)
        """The instruments whose FX rate is 1 on every day."""
        self._fx: dict[tuple[str, date], Decimal] = {}

    def _always_in_currency(self) -> frozenset[str]:
        return frozenset(name for name in self.currencies.registered if self.currencies.history(name) == self.currency)

    def eve_of(self, ex_date: date) -> date:
        """The day at whose prices and rates an action is applied."""
        return self.inputs.days.before(ex_date)

    def price(self, instrument: str, day: date) -> Price:
        price = self.find(instrument, day)
        if price is None and self.facts is not self.inputs.facts:
            # A late close that nothing needed then may be needed by an action restated since.
            return Prices(self.inputs, self.inputs.facts, self._seen_on).price(instrument, day)
        if price is None:
            raise CalculationError(
                f"{instrument} has no price on or before {day}, and {self.inputs.id} needs one.",
                f"Supply it: indexledger record price {instrument} {day} CLOSE, or indexledger import prices FILE",
            )
        return price

    def find(self, instrument: str, day: date, seen_on: date | None = None) -> Price | None:
        price = self._observed(instrument, day)
        if price and price.date == day:
            return price
        seen_on = seen_on or self._seen_on or day
        book = self.inputs.actions
        since = book.about(instrument, price.date if price else self._unpriced_until(instrument, seen_on), day, seen_on)
        if not since:
            return price and self.carried_price(price, instrument, price.date, day)
        eve = self.eve_of(since[-1].date)
        price = self._theoretical(instrument, book.about(instrument, eve, day, seen_on), seen_on)
        return price and self.carried_price(price, instrument, eve, day)

    def _unpriced_until(self, instrument: str, seen_on: date) -> date:
        """Without a close, only a committee or a hand-out can have given it a price."""
        decisions = self.inputs.facts.of_index(CommitteeDecision, self.inputs.id)
        days = [event.fact.date for event in decisions if event.fact.instrument == instrument]
        steps = self.inputs.actions.apart_from_dividends(instrument, seen_on)
        days += [step.date for step in steps if step.child == instrument]
        return min(days, default=date.max) - DAY

    def carried(self, amount: Decimal, instrument: str, quoted_on: date, day: date) -> Decimal:
        """An amount in the instrument's currency of one day, in its currency of another and at that one's rates."""
        if instrument not in self.currencies.changes:
            return amount
        source, target = self.currency_of(instrument, quoted_on), self.currency_of(instrument, day)
        return amount if source == target else self.converted(amount, source, target, day, instrument)

    def carried_price(self, price: Price, instrument: str, quoted_on: date, day: date) -> Price:
        """It is worth what it would be without a change of currency in between."""
        if instrument not in self.currencies.changes or not price.value:
            return price
        if (currency := self.currency_of(instrument, quoted_on)) == self.currency_of(instrument, day):
            return price
        changes = self.currencies.changes_between(instrument, *sorted((quoted_on, day)))
        return price._replace(
            value=self.carried(price.value, instrument, quoted_on, day),
            positions=(*price.positions, *(each.position for each in changes)),
            as_quoted=Quote(price.value, currency, day),
        )

    def before(self, instrument: str, step: Step) -> Decimal:
        """The theoretical price at a step's turn in its opening."""
        eve, seen_on = self.eve_of(step.date), self._seen_on or step.date
        known = self.inputs.actions.about(instrument, eve, step.date, seen_on)
        steps = list(takewhile(lambda each: each != step and (each.date, each.rank) <= (step.date, step.rank), known))
        return ((self._theoretical(instrument, steps, seen_on) if steps else None) or self.price(instrument, eve)).value

    def after_actions(self, instrument: str, day: date) -> Decimal:
        """The theoretical price at the end of a day's opening."""
        eve, seen_on = self.inputs.days.before(day), self._seen_on or day
        steps = self.inputs.actions.about(instrument, eve, day, seen_on)
        return ((self._theoretical(instrument, steps, seen_on) if steps else None) or self.price(instrument, eve)).value

    def plain_closes(self, instruments: Iterable[str], day: date) -> dict[str, Decimal]:
        """What `price` gives, in bulk, for those that have a close of the very day and are not disrupted."""
        closes, places = self.closes.all_on(instruments, day), self.inputs.rules.on(day).rounding.price
        if self.inputs.disruptions.spans:
            for name in self.inputs.disruptions.among(closes, day):
                del closes[name]
        return closes if places is None else {name: round_input(close, places) for name, close in closes.items()}

    def _observed(self, instrument: str, day: date) -> Price | None:
        """The committee's price while one holds, or else the latest close."""
        inputs = self.inputs
        if inputs.disruptions.spans:
            decision = inputs.disruptions.committee_price(inputs.id, instrument, day)
            if decision and decision.fact.price:
                return Price(decision.fact.price, "committee", decision.fact.date, (decision.position,))
        close = self.closes.latest(instrument, day)
        return close and Price(round_input(close.value, inputs.rules.on(day).rounding.price), "close", close.date)

    def positions_of(self, instrument: str, price: Price) -> tuple[int, ...]:
        if price.origin == "close":
            return self.closes.position_of(instrument, price.date), *price.positions
        return price.positions

    def _theoretical(self, instrument: str, steps: list[Step], seen_on: date) -> Price | None:
        """The price before the last of the steps, carried through all that were applied on its day."""
        eve = self.eve_of(steps[-1].date)
        price = self.find(instrument, eve, seen_on)
        for step in steps[bisect_right(steps, eve, key=lambda step: step.date) :]:
            if step.instrument != instrument:
                price = self.child_price(step, eve)
            elif price and price.origin != "untraded":
                price = self._gone_ex(step, price, eve)
        return price

    def _gone_ex(self, step: Step, price: Price, eve: date) -> Price:
        value = ex_price(step, price.value, LocalTerms(self, step.instrument, eve))
        return Price(value, "theoretical", step.date, self.positions_of(step.instrument, price) + step.positions)

    def child_price(self, step: Step, eve: date) -> Price:
        """What a spun-off share joins at, in its own currency of the eve: its stated price, or its last close.

        With neither, it is worth what a deal of the same day gives for it, or else 0 until it trades.
        """
        fact, child = step.fact, step.child
        assert child is not None
        if isinstance(fact, SidePocket):
            return Price(self.carried(fact.side_nav, child, step.date, eve), "theoretical", step.date, step.positions)
        assert isinstance(fact, Action)
        if fact.price is not None:
            stated = LocalTerms(self, child, eve).stated(fact.price, fact)
            return Price(stated, "theoretical", step.date, step.positions)
        price = self.find(child, step.date - DAY)
        own_steps = self.inputs.actions.about(child, step.date - DAY, step.date, self._seen_on or step.date)
        of_the_day = [own for own in own_steps if own.instrument == child]
        if price is None or price.origin == "untraded":
            return (
                self._by_its_deal(step, of_the_day, eve) or price or Price(ZERO, "untraded", step.date, step.positions)
            )
        price = self.carried_price(price, child, step.date - DAY, eve)
        # Shares of a listed company can go ex something themselves, earlier on the same day.
        for own in of_the_day:
            if own.rank < step.rank:
                price = self._gone_ex(own, price, eve)
        return price

    def _by_its_deal(self, spin_off: Step, own_steps: list[Step], eve: date) -> Price | None:
        deal = next((step for step in own_steps if step.exit), None)
        if deal is None or deal.positions in self._deals_being_valued:
            return None
        # The acquirer's own price can hang on this one, as when a child merges back into its parent.
        self._deals_being_valued.add(deal.positions)
        try:
            terms = LocalTerms(self, deal.instrument, eve)
            worth = worth_by_terms(deal, terms)
            if worth is None:
                return None
            for step in (step for step in own_steps if step.child and isinstance(step.fact, Action)):
                new, held = terms.ratio(step.action)
                worth += terms.child_price(step) * new / held
        finally:
            self._deals_being_valued.remove(deal.positions)
        return Price(worth, "theoretical", spin_off.date, spin_off.positions + deal.positions) if worth else None

    def fx_of(self, instrument: str, day: date) -> Decimal:
        return ONE if instrument in self.unconverted else self.fx(self.currency_of(instrument, day), day, instrument)

    def fx(self, currency: str, day: date, needed_for: str) -> Decimal:
        """Index currency per unit of a currency."""
        if currency == self.currency:
            return ONE
        if (currency, day) not in self._fx:
            route = self.route(currency, day, needed_for)
            rate = round_result(route.rate, self.inputs.rules.on(day).rounding.fx) if route else ONE
            if not rate:
                raise CalculationError(
                    f"The rate of {currency} in {self.currency} on {day} rounds to 0.",
                    f"Correct the fixing, or amend rounding.fx of {self.inputs.id}.",
                )
            self._fx[currency, day] = rate.scaleb(self.decimal_shift(currency, self.currency, day), EXACT)
        return self._fx[currency, day]

    def converted(self, amount: Decimal, source: str, target: str, day: date, needed_for: str) -> Decimal:
        if self.fixed_as(source, day) == self.fixed_as(target, day):
            return amount.scaleb(self.decimal_shift(source, target, day))
        return amount * self.fx(source, day, needed_for) / self.fx(target, day, needed_for)

    def fixed_as(self, currency: str, day: date) -> str:
        """The currency whose fixings count: for a minor unit the whole one, unless it has fixings of its own."""
        unit = MINOR_UNITS.get(currency)
        if unit is None or (unit.can_be_fixed and self.inputs.facts.view(FxRates).is_fixed(currency, day)):
            return currency
        return unit.whole

    def decimal_shift(self, source: str, target: str, day: date) -> int:
        """The power of ten by which minor units change a rate between whole currencies."""
        down, up = (0 if self.fixed_as(each, day) == each else PLACES for each in (source, target))
        return up - down

    def route(self, currency: str, day: date, needed_for: str) -> Route | None:
        """None where no fixing is involved."""
        source, target = self.fixed_as(currency, day), self.fixed_as(self.currency, day)
        if source == target:
            return None
        route = self.facts.view(FxRates).route(source, target, day)
        route = route or self.inputs.facts.view(FxRates).route(source, target, day)
        if route is None:
            raise CalculationError(
                f"{needed_for} needs the FX rate of {source} in {target} on {day}, and no fixing on or before "
                f"that day gives it.",
                f"Supply it: indexledger record fx {source} {target} {day} RATE, or indexledger import fx FILE",
            )
        return route


class LocalTerms:
    """Puts an action's terms into its instrument's currency of the day before, at that day's rates."""

    def __init__(self, prices: Prices, instrument: str, eve: date) -> None:
        self.prices, self.instrument, self.eve = prices, instrument, eve

    def local(self, amount: Decimal | None, currency: str | None) -> Decimal:
        amount = amount or ZERO
        if currency is None:
            return amount
        own = self.prices.currency_of(self.instrument, self.eve)
        return self.prices.converted(amount, currency, own, self.eve, self.instrument)

    def stated(self, amount: Decimal | None, action: Action) -> Decimal:
        currency, name = action.currency, self.instrument
        if amount and currency is None and name in self.prices.currencies.changes:
            currency = self.prices.currency_of(name, action.date)
        return self.local(amount, currency) if currency else amount or ZERO

    def ratio(self, action: Action) -> Ratio:
        assert action.ratio is not None
        return action.ratio

    def child_price(self, step: Step) -> Decimal:
        assert step.child is not None
        return self.local(self.prices.child_price(step, self.eve).value, self.prices.currency_of(step.child, self.eve))

    def price_of_other(self, step: Step) -> Decimal:
        other = step.action.other
        assert other is not None
        currency = self.prices.currency_of(other, self.prices.eve_of(step.date))
        return self.local(self.prices.before(other, step), currency)

    def child_has_price(self, step: Step) -> bool:
        return self.prices.child_price(step, self.eve).origin != "untraded"

    def tax(self, step: Step, action: Action, rulebook: Rulebook) -> Decimal:
        return self.tax_with_position(step, action, rulebook)[0]

    def tax_with_position(self, step: Step, action: Action, rulebook: Rulebook) -> tuple[Decimal, int]:
        if action.tax is not None:
            return action.tax, step.positions[step.facts.index(action)]
        event = self.prices.inputs.taxes.in_force(rulebook, action.instrument, action.date)
        return event.fact.rate, event.position
