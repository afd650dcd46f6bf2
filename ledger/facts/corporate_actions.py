"""Corporate actions, and an administrator's decisions about them."""

from collections.abc import Collection
from typing import ClassVar, NamedTuple, Self

from pydantic import ValidationInfo, model_validator

from ledger.facts.action_terms import ActionKind, TreatmentKind
from ledger.facts.base import Fact, Key
from ledger.values import Currency, Day, Name, NewPerHeld, NotNegative, Number, Portion, Positive, plain


class _Terms(NamedTuple):
    rank: int
    """Actions of one ex-date are applied in this order."""
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    treatments: tuple[str, ...] = ()


_LEAVING = _Terms(6, (), ("price", "currency", "other"), ("pro_rata", "replacement", "ad_hoc"))
_TERMS: dict[ActionKind, _Terms] = {
    "dividend": _Terms(0, ("amount",), ("currency", "tax")),
    "special_dividend": _Terms(0, ("amount",), ("currency", "tax")),
    "rights": _Terms(1, ("ratio", "price"), ("amount", "currency")),
    "buyback": _Terms(2, ("ratio", "price"), ("currency",)),
    "spin_off": _Terms(3, ("ratio", "other"), ("price", "currency"), ("add", "reinvest")),
    "stock_dividend": _Terms(4, ("ratio",), ("tax",)),
    "split": _Terms(5, ("ratio",)),
    "capital_reduction": _Terms(5, ("ratio",)),
    "acquisition": _LEAVING._replace(optional=(*_LEAVING.optional, "amount", "ratio")),
    "delisting": _LEAVING,
    "nationalisation": _LEAVING,
    "insolvency": _LEAVING,
    "replacement": _Terms(7, ("other",), ("price", "currency"), ("replacement",)),
}
_TERM_NAMES = ("amount", "currency", "ratio", "price", "other", "tax")


class Action(Fact):
    """A corporate action with its ex-date. With `index`, it counts in that index alone."""

    topic: ClassVar[str] = "action.v1"
    date: Day
    instrument: Name
    action: ActionKind
    amount: NotNegative | None = None
    currency: Currency | None = None
    ratio: NewPerHeld | None = None
    price: NotNegative | None = None
    other: Name | None = None
    treatment: TreatmentKind | None = None
    tax: Portion | None = None
    announced: Day | None = None
    index: Name | None = None

    @model_validator(mode="after")
    def _has_the_terms_of_its_kind(self, info: ValidationInfo) -> Self:
        if info.mode == "json":
            return self  # It comes from the log, and was checked when it was recorded.
        terms, given = _TERMS[self.action], self.__dict__
        for term in _TERM_NAMES:
            if given[term] is None:
                if term in terms.required:
                    raise ValueError(f"{self.label} needs its {term}")
            elif term not in terms.required and term not in terms.optional:
                raise ValueError(f"{self.label} takes no {term}; leave it empty")
        if self.treatment and self.treatment not in terms.treatments:
            choices = f"use {' or '.join(terms.treatments)}" if terms.treatments else "leave it empty"
            raise ValueError(f'{self.label} cannot have the treatment "{self.treatment}"; {choices}')
        if fault := self._contradiction():
            raise ValueError(fault)
        return self

    def _contradiction(self) -> str | None:
        if self.is_dividend:
            return None if self.amount else "a dividend's amount must be above 0"
        if self.other == self.instrument:
            return f"other must be another instrument than {self.instrument}"
        if self.action in ("buyback", "capital_reduction") and self.ratio and self.ratio.new >= self.ratio.held:
            return f"the ratio NEW:HELD of {self.label} must be below 1, such as 1:10"
        if self.other is None and (self.treatment == "replacement" or (self.leaves and self.ratio)):
            return f"{self.label} on these terms needs other, the instrument that is received"
        if self.action == "acquisition" and self.amount is not None and not self.ratio:
            return "amount is the cash part of a share deal; give a cash takeover's terms as price"
        return None

    @property
    def label(self) -> str:
        words = {"rights": "rights issue", "spin_off": "spin-off"}.get(self.action, self.action)
        return f"the {words.replace('_', ' ')}"

    @property
    def rank(self) -> int:
        return _TERMS[self.action].rank

    @property
    def is_dividend(self) -> bool:
        return self.action in ("dividend", "special_dividend")

    @property
    def leaves(self) -> bool:
        return self.rank >= _LEAVING.rank

    @property
    def needs_reason(self) -> bool:
        return self.index is not None

    @property
    def key(self) -> Key:
        # A company can spin off two others on one day, but it can leave only once.
        child = self.other if self.action == "spin_off" else None
        return (self.instrument, self.date, _LEAVING.rank if self.leaves else self.action, child, self.index)

    @property
    def instruments_named(self) -> Collection[str]:
        return (self.instrument, self.other) if self.other else (self.instrument,)

    @property
    def subject(self) -> str:
        return f"{self.label} of {self.instrument} on {self.date}" + (f" in {self.index}" if self.index else "")

    @property
    def statement(self) -> str:
        terms = self.model_dump(mode="json", exclude_none=True, exclude={"date", "instrument", "index"})
        kind = terms.pop("action")
        return ", ".join(f"{term} {value}" for term, value in terms.items()) or kind

    def repeats(self, standing: Self) -> bool:
        if self.ratio and standing.ratio and self.ratio.equals(standing.ratio):
            return self.model_copy(update={"ratio": standing.ratio}) == standing
        return self == standing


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

    def applies_to(self, action: Action) -> bool:
        same = (action.instrument, action.date) == (self.instrument, self.date)
        return same and self.treatment in _TERMS[action.action].treatments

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
