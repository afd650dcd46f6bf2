"""Levels as they were given out."""

from datetime import date
from typing import ClassVar, Literal

from ledger.facts.base import Fact, Key
from ledger.values import Day, Frozen, Name
from ledger.wording import counted

Status = Literal["ok", "disrupted"]


class PublishedLevels(Frozen):
    """Two comma-separated lists in the same order, and the days whose level is indicative."""

    dates: str
    levels: str
    disrupted: tuple[date, ...] = ()


class _Calculated(Fact):
    index: Name
    calculated_at: int
    """The position of the facts that the levels came from."""
    product_version: str

    @property
    def key(self) -> Key:
        return (self.index, self.calculated_at)


class Publication(_Calculated):
    topic: ClassVar[str] = "publication.v1"
    first: Day
    last: Day
    variants: dict[str, PublishedLevels]
    accepted: tuple[str, ...] = ()
    """The findings of `check` that the operator accepted."""

    @property
    def day(self) -> date:
        return self.first

    @property
    def subject(self) -> str:
        return f"the publication of {self.index}"

    @property
    def statement(self) -> str:
        days = str(self.last) if self.first == self.last else f"{self.first} to {self.last}"
        return days + (f", {counted(len(self.accepted), 'finding')} accepted" if self.accepted else "")

    @property
    def in_full(self) -> str:
        origin = f"{self.statement}, from position {self.calculated_at} by version {self.product_version}."
        return " ".join((origin, *self.accepted))


class RestatedLevel(Frozen):
    """Without `new`, the day's level is withdrawn; without `old`, the day had none."""

    variant: str
    date: Day
    old: str | None = None
    new: str | None = None
    status: Status = "ok"


class Restatement(_Calculated):
    topic: ClassVar[str] = "restatement.v1"
    is_judgement: ClassVar[bool] = True
    levels: tuple[RestatedLevel, ...]

    @property
    def day(self) -> date:
        return min((level.date for level in self.levels), default=date.min)

    @property
    def subject(self) -> str:
        return f"the restatement of {self.index}"

    @property
    def statement(self) -> str:
        last = max(level.date for level in self.levels)
        days = f"on {last}" if last == self.day else f"from {self.day} to {last}"
        return f"{counted(len(self.levels), 'level')} {days}"

    @property
    def in_full(self) -> str:
        return ", ".join(f"{each.variant} {each.date}: {each.old} to {each.new}" for each in self.levels)
