"""The unpublished days that the rules look at, and what a rule reports."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

from projections.basket.run import Run
from projections.basket.state import DayFlags
from projections.index.inputs import IndexInputs
from projections.index.pricing import Prices

Kind = Literal[
    "stopped",
    "restate",
    "future-close",
    "stray-close",
    "future-fixing",
    "stray-fixing",
    "missing-close",
    "stale-close",
    "holiday-close",
    "stale-fx",
    "stale-rate",
    "jump",
    "unit-change",
    "no-jump",
    "missing-count",
    "share-count",
    "duplicate",
    "overdue-recommendation",
    "disregarded",
    "rebalancing",
    "unequal-weights",
    "unequal-weights-ahead",
    "committee",
    "ruling",
    "approval",
    "single-handed",
    "undecided",
    "selection",
    "short-notice",
    "short-notice-ahead",
    "overdue-publication",
    "waiting-levels",
]
OWN_ID = "--finding ID"
"""In a remedy, it is filled in with the finding's id."""


class Finding(NamedTuple):
    kind: Kind
    date: date | None
    instrument: str | None
    text: str
    remedy: str
    """Whole commands, each ended by "; ", ", or " or ", then ". What the user must fill in is in capitals, or "…"."""


class Stretch(NamedTuple):
    """Consecutive days with the same components, by their numbers."""

    numbers: range
    components: tuple[str, ...]


class Window:
    def __init__(self, inputs: IndexInputs, run: Run, first: int, today: date) -> None:
        self.inputs = inputs
        self.run = run
        self.numbers = range(first, len(run.levels))
        self.days = inputs.days.all
        self.today = today
        self.after = inputs.days.before(self.days[first]) if first < len(self.days) else self.days[-1]
        self.last = self.days[len(run.levels) - 1]
        self.rulebook = inputs.rules.on(self.last)
        self.checks = self.rulebook.checks
        self.prices = Prices(inputs, inputs.facts)

    def covers(self, day: date) -> bool:
        return self.after < day <= self.last

    @cached_property
    def stretches(self) -> list[Stretch]:
        changes = (number for number, flags in self.flagged() if flags.components is not None)
        starts = sorted({*self.numbers[:1], *changes})
        ends = [*starts[1:], self.numbers.stop]
        return [
            Stretch(range(start, end), self.run.components_on(start)) for start, end in zip(starts, ends, strict=False)
        ]

    def flagged(self) -> Iterator[tuple[int, DayFlags]]:
        return self.run.flagged(self.numbers.start)

    def holds(self, instrument: str, day: date) -> bool:
        """On the first calculation day from this one on, or on the day before."""
        number = self.inputs.days.number(day)
        if number == self.numbers.start and number and instrument in self.run.components_on(number - 1):
            return True
        return any(
            instrument in each.components
            for each in self.stretches
            if each.numbers.start <= number <= each.numbers.stop
        )


def accepting(index: str) -> str:
    """The remedy where the facts are right."""
    return f'indexledger publish {index} --accept "…" {OWN_ID}'


def period(first: date, last: date) -> str:
    return f"on {first}" if first == last else f"from {first} to {last}"


def runs_of(numbers: list[int]) -> Iterator[range]:
    """Groups ascending numbers that follow each other."""
    start = 0
    for at, number in enumerate(numbers):
        if at + 1 == len(numbers) or numbers[at + 1] != number + 1:
            yield range(numbers[start], number + 1)
            start = at + 1
