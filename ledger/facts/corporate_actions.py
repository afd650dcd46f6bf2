"""A corporate action. Its kinds and their terms are declared in action_terms.py."""

from collections.abc import Collection
from typing import ClassVar, Self

from pydantic import ValidationInfo, model_validator

from ledger.facts.action_terms import (
    EXIT_RANK,
    KINDS,
    TERMS,
    TERMS_OF_EVERY_KIND,
    ActionKind,
    TreatmentKind,
    are_of_one_family,
    is_dividend,
    is_exit,
    is_spin_off,
)
from ledger.facts.base import Fact, Key
from ledger.values import Currency, Day, Name, NewPerHeld, NotNegative, Portion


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
        kind, given = KINDS[self.action], self.__dict__
        needed, taken = kind.needs, kind.terms
        for term in TERMS:
            if given[term] is None:
                if term in needed:
                    raise ValueError(f"{self.label} needs its {term}")
            elif term not in taken:
                raise ValueError(f"{self.label} takes no {term}; leave it empty")
        if self.treatment and self.treatment not in kind.treatments:
            choices = " or ".join(kind.treatments)
            raise ValueError(f'{self.label} cannot have the treatment "{self.treatment}"; use {choices}')
        if fault := self._contradiction():
            raise ValueError(fault)
        return self

    def _contradiction(self) -> str | None:
        if self.is_dividend:
            return None if self.amount else "a dividend's amount must be above 0"
        if self.other == self.instrument:
            return f"other must be another instrument than {self.instrument}"
        if KINDS[self.action].reduces_shares and self.ratio and self.ratio.new >= self.ratio.held:
            return f"the ratio NEW:HELD of {self.label} must be below 1, such as 1:10"
        if self.other is None and (self.treatment == "replacement" or (self.leaves and self.ratio)):
            return f"{self.label} on these terms needs other, the instrument that is received"
        if self.leaves and self.amount is not None and not self.ratio:
            return "amount is the cash part of a share deal; give a cash takeover's terms as price"
        return None

    @property
    def label(self) -> str:
        return f"the {KINDS[self.action].label}"

    @property
    def rank(self) -> int:
        return KINDS[self.action].rank

    @property
    def is_dividend(self) -> bool:
        return is_dividend(self.action)

    @property
    def leaves(self) -> bool:
        return is_exit(self.action)

    @property
    def needs_reason(self) -> bool:
        return self.index is not None

    @property
    def key(self) -> Key:
        # A company can spin off two others on one day, but it can leave only once.
        child = self.other if is_spin_off(self.action) else None
        return (self.instrument, self.date, EXIT_RANK if self.leaves else self.action, child, self.index)

    @property
    def key_in_any_index(self) -> Key:
        return self.key[:-1]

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

    def can_keep(self, term: str, old: Self) -> bool:
        # In another family, an amount, a price or a ratio means something else.
        if not are_of_one_family(self.action, old.action):
            return term in TERMS_OF_EVERY_KIND
        kind = KINDS[self.action]
        return old.treatment in kind.treatments if term == "treatment" else term in kind.terms

    def repeats(self, standing: Self) -> bool:
        if self.ratio and standing.ratio and self.ratio.equals(standing.ratio):
            return self.model_copy(update={"ratio": standing.ratio}) == standing
        return self == standing
