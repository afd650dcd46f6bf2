"""What a basket carries from one day to the next, and what it leaves behind of each."""

from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

from ledger.rulebook.basket import Formula
from projections.arithmetic import ONE, ZERO
from projections.index.days import Days

K = TypeVar("K")


@dataclass
class PhasedRebalance:
    """A rebalancing over several days that is under way."""

    first_close: date
    start: dict[str, Decimal]
    target: dict[str, Decimal]
    position: int
    steps: int
    done: int = 0
    frozen: tuple[str, ...] = ()


@dataclass
class BookedExit:
    """How a position left the basket."""

    instrument: str
    ex_date: date | None
    """None at the end of an ad hoc notice period."""
    day: date
    positions: tuple[int, ...]
    units: Decimal
    price: Decimal = ZERO
    """The cash for a unit that went across the basket, in the instrument's currency of the day before."""
    shares: dict[str, Decimal] = field(default_factory=dict)
    """The units of acquirers and successors that came in its place."""
    stays: bool = False
    """It is held at its proceeds, through an ad hoc notice period."""
    bought: dict[str, Decimal] = field(default_factory=dict)
    share: Decimal = ZERO
    """What its cash did: the units that it bought; or under a divisor, its size over the value that stayed."""


class Notice(NamedTuple):
    """Of an ad hoc situation. Its end is no date yet, because the days ahead can still change."""

    announced: date
    days: int

    def reinvested_on(self, days: Days) -> date:
        """`date.max` if that lies further ahead than the days that are known."""
        return days.later(days.on_or_before(self.announced), self.days + 1)


class HandOut(NamedTuple):
    """Units that came from another component, by a spin-off, a share deal or a replacement."""

    giver: str
    receiver: str
    day: date
    share: Decimal
    """Of the receiver's units, just afterwards."""
    positions: tuple[int, ...]


class Pocket(NamedTuple):
    """A side pocket's share of one of a constant mix's target weights."""

    side: str
    target: str
    share: Decimal
    pool: Decimal
    set_on: date
    """The date of the split or transaction that divided the share `pool` between it and its parent."""


@dataclass
class State:
    formula: Formula
    units: dict[str, Decimal] = field(default_factory=dict)
    divisor: Decimal = ONE
    value: Decimal = ONE
    """At the last close: Σ units × price × FX rate, or a constant mix's level."""
    phased: PhasedRebalance | None = None
    reset_at: date = date.min
    kept_since: dict[str, date] = field(default_factory=dict)
    """Components that the last rebalancing passed over, and the close that last reset them."""
    proceeds: dict[str, Decimal] = field(default_factory=dict)
    leaving: dict[str, Notice] = field(default_factory=dict)
    """Ad hoc situations: the fixed price of a position, and the notice after which it is reinvested."""
    proceeds_fixed_on: dict[str, date] = field(default_factory=dict)
    """The close in whose currency each such price is."""
    mix: dict[str, Decimal] = field(default_factory=dict)
    pockets: list[Pocket] = field(default_factory=list)
    """A constant mix's target weights, and the side pockets that share them."""
    counted_from: dict[str, date] = field(default_factory=dict)
    taken_over: dict[str, date] = field(default_factory=dict)
    """Under capitalisation weighting: the close after which counts apply to a component that joined between
    rebalancings, and the day on which each leaver left."""
    handed_out: tuple[HandOut, ...] = ()
    """Likewise, so that a late count can be passed on."""

    past_units: dict[date, dict[str, Decimal]] = field(default_factory=dict)
    past_divisors: dict[date, Decimal] = field(default_factory=dict)
    past_hand_outs: dict[date, tuple[HandOut, ...]] = field(default_factory=dict)
    booked_exits: list[BookedExit] = field(default_factory=list)
    """The journal that a change going forward is measured against, kept from its ex-date until it is made."""

    def clear_journal(self) -> None:
        self.past_units, self.past_divisors, self.past_hand_outs, self.booked_exits = {}, {}, {}, []

    def scale_journal(self, factor: Decimal) -> None:
        """When all units and the divisor are scaled alike."""

        def scaled(numbers: dict[K, Decimal]) -> dict[K, Decimal]:
            return {key: number * factor for key, number in numbers.items()}

        self.past_units = {day: scaled(units) for day, units in self.past_units.items()}
        self.past_divisors = scaled(self.past_divisors)
        self.booked_exits = [
            replace(each, units=each.units * factor, shares=scaled(each.shares), bought=scaled(each.bought))
            for each in self.booked_exits
        ]

    def copy(self) -> "State":
        return State(**{name: copy(value) for name, value in vars(self).items()})


class HaltedMove(NamedTuple):
    """A day of a component that risk control cannot resize."""

    weight: Decimal
    growth: Decimal
    """With what it spun off."""
    own_growth: Decimal
    """Without that, which can be sold."""
    received: Decimal = ZERO
    """The closing value of shares of it that another component spun off, over the basket's opening value."""


class Recounted(NamedTuple):
    """A count that changed a component's units. One that was made up going forward has no name and date."""

    instrument: str
    name: str | None
    counted_on: date | None
    positions: tuple[int, ...]
    factor: Decimal


@dataclass
class DayFlags:
    """What is special about a day. Most days have none."""

    components: tuple[str, ...] | None = None
    """Given where they differ from the day before's."""
    warnings: tuple[str, ...] = ()
    remedies: dict[str, str] = field(default_factory=dict)
    """By warning, where a command can mend it."""
    indicative: bool = False
    halted: tuple[str, ...] = ()
    """The components that cannot be traded at this close."""
    moves: dict[str, HaltedMove] = field(default_factory=dict)
    """Of each component halted on this day or the one before."""
    risk_scale: Decimal = ONE
    """For volatility: the basket's value with a substitute price, over its true value."""
    risk_factor: Decimal = ONE
    """For volatility: the day's growth without side pockets, over its true growth."""
    risk_gap: tuple[str, str] | None = None
    """Why the day has no value for volatility, and the remedy."""
    not_made_up: tuple[tuple[str, date], ...] = ()
    """The instrument and ex-date of each change going forward that found nothing left to change."""
    made_no_difference: tuple[tuple[str, date], ...] = ()
    """Likewise, of each after which the units and the cash come to the same."""
    recounted: tuple[Recounted, ...] = ()
    rebalanced: int | None = None
    """The position of the target that the day's units were set by."""
