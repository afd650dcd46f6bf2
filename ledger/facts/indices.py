"""An index's life: its rulebook, amendments, recommendations and end."""

from collections.abc import Collection
from datetime import datetime
from typing import Annotated, ClassVar, Self

from pydantic import Field, JsonValue, model_validator

from ledger.facts.base import Fact, Key
from ledger.rulebook.basket import check_weights
from ledger.rulebook.model import Rulebook
from ledger.values import Day, Name, NotNegative, Portion, as_percent, plain
from ledger.wording import listed


class IndexAdded(Fact):
    """A rulebook with every default written out, so that a later default changes no answer."""

    topic: ClassVar[str] = "rulebook.v1"
    rulebook: Rulebook

    @property
    def key(self) -> Key:
        return (self.rulebook.id,)

    @property
    def scope(self) -> str:
        return self.rulebook.id

    @property
    def subject(self) -> str:
        return f"the rulebook of {self.rulebook.id}"

    @property
    def statement(self) -> str:
        return self.rulebook.name


class Amendment(Fact):
    """New values for a rulebook's keys from `date` on. A value of None removes the key."""

    topic: ClassVar[str] = "amendment.v1"
    is_judgement: ClassVar[bool] = True
    index: Name
    date: Day
    changes: dict[str, JsonValue]
    significant: bool = False

    @property
    def terms(self) -> dict[str, object]:
        return dict(self.changes)

    def can_keep(self, term: str, old: Self) -> bool:
        return False

    @property
    def key(self) -> Key:
        return (self.index, self.date)

    @property
    def subject(self) -> str:
        return f"the amendment of {self.index} from {self.date}"

    @property
    def statement(self) -> str:
        changes = listed((f"{key}={value}" for key, value in self.changes.items()), 4)
        return changes + (" (significant)" if self.significant else "")


class Termination(Fact):
    """The index has no level after `date`."""

    topic: ClassVar[str] = "termination.v1"
    is_judgement: ClassVar[bool] = True
    index: Name
    date: Day

    @property
    def key(self) -> Key:
        return (self.index,)

    @property
    def subject(self) -> str:
        return f"the last day of {self.index}"

    @property
    def statement(self) -> str:
        return str(self.date)


_SELECTION_TERMS = ("selected_at", "product_version", "reserve", "funds", "funds_from", "repeats_review")


class Recommendation(Fact):
    topic: ClassVar[str] = "recommendation.v1"
    not_terms: ClassVar[tuple[str, ...]] = ("weights", "units", *_SELECTION_TERMS)
    index: Name
    date: Day
    weights: dict[Name, Portion] | None = None
    units: dict[Name, NotNegative] | None = None
    received: datetime | None = None
    lag: Annotated[int, Field(ge=0)] | None = None
    selected_at: int | None = None
    """The position from which the rulebook's own selection gave these weights."""
    product_version: str | None = None
    """The version that selected. The first release recorded neither this nor any field below."""
    reserve: tuple[Name, ...] | None = None
    """The stocks that are next in line, in order."""
    funds: dict[Name, tuple[Name, ...]] | None = None
    """By sleeve: the funds that the review chose, also those that have closed since."""
    funds_from: int | None = None
    """The position of the selection that made the review, if this one did not."""
    repeats_review: bool | None = None

    @model_validator(mode="after")
    def _is_a_whole_portfolio(self) -> Self:
        if (self.weights is None) == (self.units is None):
            raise ValueError("a recommendation gives either weights or units")
        if self.weights is not None:
            check_weights(self.weights)
        elif not any((self.units or {}).values()):
            raise ValueError("a recommendation needs units above 0")
        return self

    @property
    def key(self) -> Key:
        return (self.index, self.date)

    @property
    def needs_reason(self) -> bool:
        return bool(self.repeats_review)

    def is_selected_before(self, position: int) -> bool:
        return 0 < (self.selected_at or 0) < position

    @property
    def instruments_named(self) -> Collection[str]:
        return (self.weights or self.units or {}).keys()

    @property
    def subject(self) -> str:
        return f"the recommendation for {self.index} on {self.date}"

    @property
    def statement(self) -> str:
        return listed(self._pairs(), 4)

    @property
    def in_full(self) -> str:
        return "; ".join((", ".join(self._pairs()), *self._lists()))

    def _lists(self) -> list[str]:
        lists = [f"reserve list: {', '.join(self.reserve)}"] if self.reserve else []
        lists += [f"{sleeve} funds: {', '.join(funds)}" for sleeve, funds in (self.funds or {}).items()]
        return [*lists, "the review of the funds is repeated"] if self.repeats_review else lists

    def contrasted_with(self, standing: Self) -> tuple[str, str]:
        if self._without_selection() != standing._without_selection():
            return Fact.contrasted_with(self._without_selection(), standing._without_selection())
        new, old = ("; ".join((each.statement, *each._lists())) for each in (self, standing))
        return new, old

    def _without_selection(self) -> Self:
        return self.model_copy(update=dict.fromkeys(_SELECTION_TERMS))

    def _pairs(self) -> list[str]:
        targets, show = (self.weights, as_percent) if self.weights else (self.units or {}, plain)
        return [f"{instrument}={show(target)}" for instrument, target in sorted(targets.items())]

    def repeats(self, standing: Self) -> bool:
        if self._without_selection() != standing._without_selection():
            return False
        if self.repeats_review and not standing.repeats_review:
            return False
        both_have_lists = self.product_version and standing.product_version
        return not both_have_lists or (self.reserve, self.funds) == (standing.reserve, standing.funds)
