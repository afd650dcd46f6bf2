"""A basket's days so far, and the states from which its calculation can go on."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from projections.basket.state import DayFlags, State
from projections.paged import Paged

SNAPSHOT_EVERY = 256
_RECENT_DAYS, _RECENTLY_EVERY = 24, 8
_NO_FLAGS = DayFlags()

Snapshot = Callable[[], State]
"""Gives a copy of a state."""


def deserves_snapshot(after: int, count: int) -> bool:
    """In a run of `count` days. An evening starts at one of the last two, and most corrections shortly before."""
    age = count - after
    return age <= 1 or after % (_RECENTLY_EVERY if age <= _RECENT_DAYS else SNAPSHOT_EVERY) == 0


def next_snapshot(done: int, count: int) -> int:
    regular = (done // SNAPSHOT_EVERY + 1) * SNAPSHOT_EVERY
    recent = range(max(done + 1, count - _RECENT_DAYS), count + 1)
    return min(regular, next(after for after in recent if deserves_snapshot(after, count)))


@dataclass
class Run:
    """Days are numbered from the basket's start."""

    levels: Paged[Decimal] = field(default_factory=Paged)
    divisors: Paged[Decimal] = field(default_factory=Paged)
    flags: Paged[DayFlags | None] = field(default_factory=Paged)
    changes: list[int] = field(default_factory=list)
    """The days on which a component joined or left."""
    snapshots: dict[int, Snapshot] = field(default_factory=dict)
    """The state after so many days."""

    def add(self, levels: list[Decimal], divisor: Decimal, flags: DayFlags) -> None:
        """A day, and the quiet ones after it."""
        if flags.components is not None:
            self.changes.append(len(self.levels))
        self.levels.extend(levels)
        self.divisors.extend([divisor] * len(levels))
        self.flags.extend([None if flags == _NO_FLAGS else flags, *[None] * (len(levels) - 1)])

    def first(self, count: int) -> "Run":
        return Run(
            self.levels.first(count),
            self.divisors.first(count),
            self.flags.first(count),
            self.changes[: bisect_left(self.changes, count)],
            {after: state for after, state in self.snapshots.items() if after <= count},
        )

    def resumable_within(self, count: int) -> "Run":
        """The longest beginning, of at most `count` days, that ends in a snapshot."""
        return self.first(max((after for after in self.snapshots if after <= count), default=0))

    def flags_on(self, number: int) -> DayFlags:
        return self.flags[number] or DayFlags()

    def flagged(self, start: int = 0, stop: int | None = None) -> Iterator[tuple[int, DayFlags]]:
        return ((number, flags) for number, flags in enumerate(self.flags[start:stop], start) if flags)

    def components_since(self, number: int) -> int:
        """The last day, up to this one, on which a component joined or left."""
        return self.changes[bisect_right(self.changes, number) - 1]

    def components_on(self, number: int) -> tuple[str, ...]:
        return self.flags_on(self.components_since(number)).components or ()
