"""A fund's split into a parent and a side pocket, and the side pocket's payouts."""

from collections.abc import Collection
from typing import ClassVar, Self

from pydantic import model_validator

from ledger.facts.base import Fact, Key
from ledger.values import Day, Name, NotNegative, Positive


class SidePocket(Fact):
    """A fund splits into a liquid parent and a side pocket."""

    topic: ClassVar[str] = "side-pocket.v1"
    instrument: Name
    date: Day
    side: Name
    parent_nav: Positive
    side_nav: Positive

    @model_validator(mode="after")
    def _names_two_funds(self) -> Self:
        if self.side == self.instrument:
            raise ValueError(f"the side pocket needs another id than its parent, {self.instrument}")
        return self

    @property
    def key(self) -> Key:
        return (self.side,)

    @property
    def instruments_named(self) -> Collection[str]:
        return (self.instrument, self.side)

    @property
    def subject(self) -> str:
        return f"the side pocket {self.side}"

    @property
    def statement(self) -> str:
        return f"split from {self.instrument} on {self.date} at NAVs {self.parent_nav:f} and {self.side_nav:f}"


class SidePocketTransaction(Fact):
    """A side pocket pays `proceeds` per unit to its parent."""

    topic: ClassVar[str] = "side-pocket-transaction.v1"
    instrument: Name
    date: Day
    proceeds: NotNegative
    final: bool = False

    @property
    def key(self) -> Key:
        return (self.instrument, self.date)

    @property
    def subject(self) -> str:
        return f"the transaction of {self.instrument} on {self.date}"

    @property
    def statement(self) -> str:
        return f"proceeds {self.proceeds:f}" + (", final" if self.final else "")
