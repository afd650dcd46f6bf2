"""The compositions that an index is asked to hold: its opening one and each recommendation."""

import datetime
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.facts import Recommendation
from projections.index.in_force import Rules
from projections.known.recommendations import Outline


class Target(NamedTuple):
    date: datetime.date
    position: int
    outline: Outline | None = None
    """Of the recommendation, if it is one."""
    given: Mapping[str, Decimal] | None = None
    """Its amounts, unless they are the recommendation's."""
    since: datetime.date = datetime.date.min
    until: datetime.date = datetime.date.max
    """Under forward corrections, the index knows it from `since` to the day before `until`."""

    @classmethod
    def of(cls, outline: Outline) -> "Target":
        return cls(outline.date, outline.position, outline)

    @classmethod
    def of_rulebook(cls, rules: Rules) -> "Target":
        rulebook = rules.original
        return cls(rulebook.basket_start, rules.periods[0].positions[0], given=rulebook.basket.opening or {})

    @property
    def recommendation(self) -> Recommendation | None:
        """This fetches its event, as the amounts do."""
        return self.outline.fact if self.outline else None

    @property
    def amounts(self) -> Mapping[str, Decimal]:
        if self.given is not None or self.outline is None:
            return self.given or {}
        return self.outline.fact.weights or self.outline.fact.units or {}

    @property
    def size(self) -> int:
        """How many instruments it names."""
        return self.outline.instruments.count(",") + 1 if self.outline and self.given is None else len(self.amounts)

    @property
    def in_units(self) -> bool:
        return self.outline is not None and self.outline.fact.weights is None

    def is_known_on(self, day: datetime.date) -> bool:
        return self.since <= day < self.until

    @property
    def label(self) -> str:
        return f"the recommendation of {self.date}" if self.outline else "the opening weights"


def opening_target(rules: Rules, targets: list[Target], disregarded: Mapping[int, str]) -> Target:
    """The latest recommendation on or before the start, or else the rulebook's own weights."""
    rulebook, start = rules.original, rules.original.basket_start
    if in_time := [target for target in targets if target.date <= start and target.since == datetime.date.min]:
        return in_time[-1]
    if rulebook.basket.opening:
        return Target.of_rulebook(rules)
    why = "".join(f" {reason}" for reason in list(disregarded.values())[:3])
    raise CalculationError(
        f"{rulebook.id} has no opening composition: no recommendation on or before {start} stands.{why}",
        f"Supply one: indexledger record recommendation {rulebook.id} {start} A=60% B=40%, "
        f"or indexledger import weights FILE --index {rulebook.id}",
    )
