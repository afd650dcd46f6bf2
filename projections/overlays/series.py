"""A series of levels, and what an overlay needs to know to build on it."""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from ledger.errors import CalculationError
from ledger.rulebook.overlays import Conversion, Overlay
from projections.arithmetic import ONE
from projections.basket.state import DayFlags
from projections.index.inputs import IndexInputs
from projections.known.facts import Facts
from projections.overlays.overlaid import Overlaid
from projections.paged import ByDate, Paged, mapped
from projections.working import RiskWorking, Working

Kind = TypeVar("Kind", bound=Overlay | Conversion)


@dataclass
class LevelSeries:
    dates: list[date]
    levels: Sequence[Decimal]
    flags: Mapping[date, DayFlags | None]
    exposures: Mapping[date, Decimal] = field(default_factory=dict)
    volatilities: Mapping[date, Decimal] = field(default_factory=dict)
    """Those of the topmost risk control, if there is one."""

    def growth(self, number: int) -> Decimal:
        return self.levels[number] / self.levels[number - 1]

    @property
    def statuses(self) -> Mapping[date, DayFlags | None]:
        """The flags that still hold for a series which does not move one for one with this."""

        def status(_: date, day: date) -> DayFlags | None:
            return DayFlags(indicative=True) if (flags := self.flags[day]) and flags.indicative else None

        return ByDate(self.dates, mapped(status, self.dates, self.dates))

    def explain_since(self, part: Working, number: int, own_level: Decimal) -> None:
        """The two earlier levels that an overlay's day builds on: its own, and that of this series."""
        day = self.dates[number]
        part.carry(f"level on {day}", own_level, day)
        part.carry(f"underlying level on {day}", self.levels[number], day)

    def overlaid(self, first: int, levels: Sequence[Decimal]) -> "LevelSeries":
        return LevelSeries(self.dates[first:], levels, self.flags, self.exposures, self.volatilities)


class Explanation(NamedTuple):
    """What is asked for when the last day of a series is explained."""

    working: Working
    of_basket: Callable[[date], RiskWorking]
    """Calculates an earlier day of the basket again, with its working."""


@dataclass
class Layer:
    """One overlay in one variant's chain."""

    inputs: IndexInputs
    market: Facts
    variant: str
    number: int
    so_far: Overlaid
    explained_on: date | None = None
    explanation: Explanation | None = None

    def __post_init__(self) -> None:
        periods = self.inputs.rules.periods
        self._overlays = {each.first: each.rulebook.recipe(self.variant).overlays[self.number] for each in periods}
        self.may_carry = any(each.rulebook.rounding.carry for each in periods)
        self.original = self.inputs.rulebook.recipe(self.variant).overlays[self.number]
        self.start_date = self.original.start_date or self.inputs.rulebook.start_date
        self.start_level = self.inputs.rulebook.start_level or ONE

    def series(self, name: str) -> Paged[Any]:
        """As far as it has been worked out, for the overlay to continue."""
        return self.so_far.of(self.number, name)

    def levels(self, start_level: Decimal | None = None) -> Paged[Decimal]:
        if not (levels := self.series("levels")):
            levels.append(start_level or self.start_level)
        return levels

    def rule(self, day: date, kind: type[Kind]) -> Kind:
        """The overlay's parameters on a day. Amendments can change them, but never its kind."""
        overlay = self._overlays[self.inputs.rules.period(day).first]
        assert isinstance(overlay, kind)
        return overlay

    def carried(self, level: Decimal, day: date) -> Decimal:
        """Most rulebooks never carry, and are spared a look at each day's rules."""
        return self.inputs.rules.carried(level, day) if self.may_carry else level

    def working_on(self, day: date) -> Working | None:
        return self.explanation.working if self.explanation and day == self.explained_on else None

    def risk_working(self, day: date) -> RiskWorking:
        assert self.explanation is not None
        return self.explanation.of_basket(day)

    def first_in(self, below: LevelSeries) -> int:
        first = bisect_left(below.dates, self.start_date)
        if first < len(below.dates) and below.dates[first] != self.start_date:
            raise CalculationError(
                f"{self.inputs.id} starts on {self.start_date}, which is no calculation day.",
                "Supply that day's closes, or add the rulebook again with another start_date.",
            )
        return first

    def checked(self, level: Decimal, day: date) -> Decimal:
        if level <= 0:
            raise CalculationError(
                f"The {self.original.kind} overlay takes {self.inputs.id} to 0 or below on {day}.",
                "Check that day's data, or end the index: "
                f'indexledger index terminate {self.inputs.id} DATE --reason "…"',
            )
        return level
