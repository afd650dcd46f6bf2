"""A basket between two closes: at the prices of the day before, while its units and divisor are changed."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.facts import UnitChange
from ledger.rulebook.model import Clause
from projections.actions.rule import Conventions
from projections.actions.step import Step
from projections.arithmetic import EXACT, ONE, WORKING, ZERO, exact_sum, round_result
from projections.basket.state import BookedExit, DayFlags, HandOut, State
from projections.index.pricing import Price, Prices
from projections.working import Working, rounded, sum_of


class Move(NamedTuple):
    """A position's value before and after."""

    opened: Decimal
    closed: Decimal

    @property
    def growth(self) -> Decimal:
        return self.closed / self.opened


class Cash(NamedTuple):
    """Value that is to go across the basket."""

    label: str
    amount: Decimal
    positions: tuple[int, ...]
    part: Working | None
    booked: BookedExit | None = None


class Opening:
    def __init__(
        self,
        state: State,
        variant: str,
        conventions: Conventions,
        prices: Prices,
        eve: date,
        day: date,
        working: Working | None,
    ) -> None:
        self.state = state
        self.variant = variant
        self.conventions = conventions
        self.prices = prices
        self.inputs = prices.inputs
        self.eve = eve
        self.day = day
        self.working = working
        self._unit_places = None if conventions.formula == "weights" else conventions.rulebook.rounding.units
        self.flags = DayFlags()
        self.changed: set[str] = set()
        self.joined_or_left = False
        self.known_value: Decimal | None = None
        """The last close's value, while no unit has changed and the prices are the same."""
        self.value_before_actions = ZERO
        self.divisor_before_actions = state.divisor
        self.units_before_actions: Mapping[str, Decimal] = {}
        """Kept only in an index that has disruptions."""
        self.late_gain = ZERO
        """What corrections that are made going forward have added to that value."""
        self.realised: dict[str, Move] = {}
        """Positions that were settled, perhaps for more or less than their price: a true gain or loss."""
        self.counts_made_up: dict[str, Decimal] = {}
        """The factor by which corrected actions have changed what the counts since did to each holding."""
        self.unspent: list[Cash] = []
        self._repriced: dict[str, Decimal] = {}
        self.keeps_journal = False
        self._held_before_exits: Collection[str] = ()
        self._exits_through_divisor: list[tuple[BookedExit, Decimal]] = []
        self._cash_flow = ZERO
        self._causes: list[tuple[str, Decimal, tuple[int, ...]]] = []

    @property
    def by_divisor(self) -> bool:
        return self.conventions.formula == "divisor"

    def concerns(self, step: Step) -> bool:
        return not isinstance(step.fact, UnitChange) or step.fact.variant in (None, self.variant)

    def unit_changes(self, after: date, until: date, seen_on: date = date.min) -> Iterator[tuple[Step, UnitChange]]:
        for step in self.inputs.unit_changes.between(after, until, seen_on):
            if isinstance(step.fact, UnitChange) and self.concerns(step):
                yield step, step.fact

    def last_reset(self, instrument: str) -> date:
        """The close at which a holding was last set to a target. A constant mix does that every day."""
        return self.eve if self.conventions.formula == "weights" else self.last_rebalanced(instrument)

    def last_rebalanced(self, instrument: str) -> date:
        return self.state.kept_since.get(instrument, self.state.reset_at)

    @property
    def follows_counts(self) -> bool:
        return self.conventions.weighting == "capitalisation"

    def counted_from(self, instrument: str) -> date:
        """The close since which a holding has followed its counts."""
        earlier = (each for each in self.inputs.rules.periods if each.first <= self.day)
        unweighted = [each.last for each in earlier if each.rulebook.basket.weighting != "capitalisation"]
        since = [self.inputs.days.on_or_before(day) for day in unweighted]
        return max(self.last_rebalanced(instrument), self.state.counted_from.get(instrument, date.min), *since)

    def taken_over(self, acquirer: str, leavers: Mapping[str, date] | None = None) -> list[str]:
        """The leavers that may have added to a holding since it began to follow its counts."""
        leavers = self.state.taken_over if leavers is None else leavers
        since = self.counted_from(acquirer) if leavers else date.max
        return [name for name, day in leavers.items() if day > since]

    def note_hand_out(self, step: Step, receiver: str, gained: Decimal) -> None:
        """Once the receiver has the units."""
        if self.follows_counts and gained and (units := self.state.units.get(receiver)):
            day, share = self.inputs.days.later(step.date), min(gained / units, ONE)
            standing = (each for each in self.state.handed_out if each.day > self.last_rebalanced(each.receiver))
            self.state.handed_out = (*standing, HandOut(step.instrument, receiver, day, share, step.positions))

    def remember_units(self) -> None:
        if self.keeps_journal:
            self.state.past_units[self.day] = dict(self.state.units)
            self.state.past_divisors[self.day] = self.state.divisor

    def scale_remembered(self, instrument: str, factor: Decimal) -> None:
        units = self.state.past_units.get(self.day, {})
        if instrument in units:
            self.state.past_units[self.day] = units | {instrument: units[instrument] * factor}

    def book(self, booked: BookedExit) -> BookedExit:
        if self.keeps_journal:
            self.state.booked_exits.append(booked)
        return booked

    def begin_exits(self) -> None:
        is_together = self.conventions.rulebook.basket.same_day_exits == "together"
        self._held_before_exits = set(self.state.units) if is_together else self.state.units

    def holds_acquirer(self, acquirer: str | None) -> bool:
        """Where exits go together, one that only another of them brings in does not count."""
        return acquirer in self.state.units and acquirer in self._held_before_exits

    def price(self, instrument: str) -> Decimal:
        """The last close's price, or the theoretical one after the steps applied so far."""
        price = self._repriced.get(instrument)
        if price is None:
            price = self._repriced[instrument] = price_held(self.state, self.prices, instrument, self.eve).value
        return price

    def look_up(self, instruments: Iterable[str]) -> None:
        """Fetches in one go the prices that are about to be asked for."""
        fetched = self.prices.plain_closes(instruments, self.eve)
        for name in self.state.proceeds:
            fetched[name] = price_held(self.state, self.prices, name, self.eve).value
        self._repriced = fetched | self._repriced

    def halted_among(self, *instruments: Iterable[str]) -> list[str]:
        disruptions = self.inputs.disruptions
        return disruptions.among(set[str]().union(*instruments), self.day) if disruptions.spans else []

    def reprice(self, instrument: str, price: Decimal) -> None:
        self._repriced[instrument] = price

    def fx(self, instrument: str) -> Decimal:
        return self.prices.fx_of(instrument, self.eve)

    def unit_value(self, instrument: str) -> Decimal:
        price = self.price(instrument)
        return price if instrument in self.prices.unconverted else EXACT.multiply(price, self.fx(instrument))

    def value_of(self, instruments: Iterable[str]) -> Decimal:
        units = self.state.units
        return WORKING.plus(exact_sum([EXACT.multiply(units[each], self.unit_value(each)) for each in instruments]))

    def value(self) -> Decimal:
        if self.known_value is not None and not self.changed:
            return self.known_value
        return self.value_of(self.state.units)

    def buy(self, instrument: str, value: Decimal) -> Decimal:
        """The units that a value buys."""
        unit_value = self.unit_value(instrument)
        if not unit_value:
            raise CalculationError(
                f"{self.inputs.id} cannot buy {instrument} at the close of {self.eve}: its price is 0.",
                f"Supply one: indexledger record price {instrument} {self.eve} CLOSE",
            )
        return value / unit_value

    def set_units(self, instrument: str, units: Decimal) -> Decimal:
        if self._unit_places is not None:
            units = round_result(units, self._unit_places)
        held = self.state.units
        self.changed.add(instrument)
        if units:
            self.joined_or_left |= instrument not in held
            held[instrument] = units
        else:
            self.joined_or_left |= instrument in held
            for table in (held, self.state.proceeds, self.state.leaving, self.state.kept_since):
                table.pop(instrument, None)
        return units

    def buy_all(self, values: Mapping[str, Decimal]) -> dict[str, Decimal]:
        """Sets each instrument's units to what its value buys: `buy` and `set_units` in bulk."""
        known, unconverted = self._repriced, self.prices.unconverted
        bought = {
            name: value / price if (price := known.get(name)) and name in unconverted else self.buy(name, value)
            for name, value in values.items()
        }
        if self._unit_places is not None or not all(bought.values()):
            return {name: self.set_units(name, units) for name, units in bought.items()}
        self.joined_or_left |= not bought.keys() <= self.state.units.keys()
        self.changed.update(bought)
        self.state.units.update(bought)
        return bought

    def add_units(self, instrument: str, units: Decimal) -> Decimal:
        return self.set_units(instrument, max(self.state.units.get(instrument, ZERO) + units, ZERO))

    def warn(self, warning: str, remedy: str = "") -> None:
        self.flags.warnings += (warning,)
        if remedy:
            self.flags.remedies[warning] = remedy

    def note(self, label: str, positions: Iterable[int], topic: Clause) -> Working | None:
        return self.working and self.working.add(label, positions=positions, topic=topic)

    def flow(self, label: str, change: Decimal, positions: tuple[int, ...], booked: BookedExit | None = None) -> None:
        """Value enters or leaves the basket. The divisor absorbs all of a day's flows at once."""
        if change:
            self._cash_flow += change
            self._causes.append((label, change, positions))
            if booked:
                self._exits_through_divisor.append((booked, -change))

    def realise(self, instrument: str, carried_at: Decimal, worth: Decimal) -> None:
        before = self.realised.get(instrument, Move(carried_at, carried_at))
        self.realised[instrument] = before._replace(closed=before.closed + worth - carried_at)

    def settle_divisor(self) -> None:
        if self._causes:
            gains = exact_sum(move.closed - move.opened for move in self.realised.values()) + self.late_gain
            value = self.value_before_actions + gains
            part = self.change_divisor(value + self._cash_flow, value, (p for *_, of in self._causes for p in of))
            for booked, cash in self._exits_through_divisor:
                booked.share += cash / (value + self._cash_flow)
            if part:
                before = part.carry("value before", self.value_before_actions, self.eve)
                if gains:
                    before.label += ", with the gains from exits and late changes"
                    before.fill(value, "{} + {}", self.value_before_actions, gains)
                    for name, (opened, closed) in self.realised.items():
                        before.add(f"gain on {name}", closed - opened, "{} − {}", closed, opened)
                changes = [change for _, change, _ in self._causes]
                after = part.add("value after", value + self._cash_flow, sum_of(1 + len(changes)), value, *changes)
                for label, change, positions in self._causes:
                    after.add(f"ΔM of {label}, from its cash", change, "0 − {}", -change, positions=positions)

    def change_divisor(self, new_value: Decimal, old_value: Decimal, causes: Iterable[int]) -> Working | None:
        old = self.state.divisor
        exact = old * new_value / old_value if old_value > 0 else ZERO
        self.state.divisor = round_result(exact, self.conventions.rulebook.rounding.divisor)
        if self.state.divisor <= 0:
            raise CalculationError(
                f"The divisor of {self.inputs.id} falls to 0 on {self.day}.",
                "Check that day's actions, and the rulebook's start_divisor and rounding.divisor.",
            )
        return self.working and self.working.add(
            "new divisor",
            self.state.divisor,
            rounded("{} × {} / {}", self.conventions.rulebook.rounding.divisor),
            old,
            new_value,
            old_value,
            positions=causes,
            topic="divisor",
        )


def price_held(state: State, prices: Prices, instrument: str, day: date) -> Price:
    if instrument in state.proceeds:
        price = Price(state.proceeds[instrument], "proceeds", day)
        return prices.carried_price(price, instrument, state.proceeds_fixed_on[instrument], day)
    return prices.price(instrument, day)
