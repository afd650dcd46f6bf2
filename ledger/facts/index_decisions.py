"""An administrator's decisions about one index: how it treats an action, and changes that no rule covers."""

from collections.abc import Collection
from typing import ClassVar, Self

from pydantic import model_validator

from ledger.facts.action_terms import KINDS, TreatmentKind
from ledger.facts.base import Fact, Key
from ledger.facts.corporate_actions import Action
from ledger.values import Day, Name, NotNegative, Number, plain


class Treatment(Fact):
    """How one index treats an instrument's spin-off or exit, against the action's own treatment."""

    topic: ClassVar[str] = "treatment.v1"
    is_judgement: ClassVar[bool] = True
    index: Name
    instrument: Name
    date: Day
    treatment: TreatmentKind
    other: Name | None = None

    @model_validator(mode="after")
    def _names_a_successor_when_it_needs_one(self) -> Self:
        if (self.treatment == "replacement") != (self.other is not None):
            raise ValueError("other names the successor in a replacement, and only there")
        if self.other == self.instrument:
            raise ValueError(f"other must be another instrument than {self.instrument}")
        return self

    def can_keep(self, term: str, old: Self) -> bool:
        return term != "other" or self.treatment == "replacement"

    def applies_to(self, action: Action) -> bool:
        same = (action.instrument, action.date) == (self.instrument, self.date)
        return same and self.treatment in KINDS[action.action].treatments

    @property
    def key(self) -> Key:
        return (self.index, self.instrument, self.date)

    @property
    def instruments_named(self) -> Collection[str]:
        return (self.instrument, self.other) if self.other else (self.instrument,)

    @property
    def subject(self) -> str:
        return f"the treatment of {self.instrument} on {self.date} in {self.index}"

    @property
    def statement(self) -> str:
        return self.treatment + (f" by {self.other}" if self.other else "")


class UnitChange(Fact):
    """The administrator's own change of a component's units, for an action that no rule covers."""

    topic: ClassVar[str] = "unit-change.v1"
    is_judgement: ClassVar[bool] = True
    index: Name
    instrument: Name
    date: Day
    factor: NotNegative | None = None
    units: NotNegative | None = None
    variant: Name | None = None
    keep_level: bool = False

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        if (self.factor is None) == (self.units is None):
            raise ValueError("give either a factor or the new units")
        return self

    def can_keep(self, term: str, old: Self) -> bool:
        return term not in ("factor", "units") or (self.factor is None and self.units is None)

    @property
    def key(self) -> Key:
        return (self.index, self.instrument, self.date, self.variant)

    @property
    def subject(self) -> str:
        return f"the units of {self.instrument} on {self.date} in {self.index} {self.variant or ''}".rstrip()

    @property
    def statement(self) -> str:
        change = f"times {self.factor:f}" if self.units is None else plain(self.units)
        return change + (", keeping the level" if self.keep_level else "")


class Adjustment(Fact):
    """Points that the calculation agent takes off the level from `date` on."""

    topic: ClassVar[str] = "adjustment.v1"
    is_judgement: ClassVar[bool] = True
    index: Name
    date: Day
    points: Number

    @property
    def key(self) -> Key:
        return (self.index, self.date)

    @property
    def subject(self) -> str:
        return f"the adjustment of {self.index} on {self.date}"

    @property
    def statement(self) -> str:
        return plain(self.points)
