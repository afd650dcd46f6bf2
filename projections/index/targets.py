"""The compositions that an index is asked to hold: its opening one and each recommendation."""

import datetime
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import CalculationError
from ledger.event import Event
from ledger.facts import Recommendation
from projections.index.in_force import Rules


class Target(NamedTuple):
    date: datetime.date
    amounts: Mapping[str, Decimal]
    in_units: bool
    position: int
    recommendation: Recommendation | None = None
    since: datetime.date = datetime.date.min
    until: datetime.date = datetime.date.max
    """Under forward corrections, the index knows it from `since` to the day before `until`."""

    @classmethod
    def of(cls, event: Event[Recommendation]) -> "Target":
        fact = event.fact
        return cls(fact.date, fact.weights or fact.units or {}, fact.weights is None, event.position, fact)

    def is_known_on(self, day: datetime.date) -> bool:
        return self.since <= day < self.until

    @property
    def label(self) -> str:
        return f"the recommendation of {self.date}" if self.recommendation else "the opening weights"


def opening_target(rules: Rules, targets: list[Target], disregarded: Mapping[int, str]) -> Target:
    """The latest recommendation on or before the start, or else the rulebook's own weights."""
    rulebook, start = rules.original, rules.original.basket_start
    if in_time := [target for target in targets if target.date <= start and target.since == datetime.date.min]:
        return in_time[-1]
    if rulebook.basket.opening:
        return Target(start, rulebook.basket.opening, False, rules.periods[0].positions[0])
    why = "".join(f" {reason}" for reason in list(disregarded.values())[:3])
    raise CalculationError(
        f"{rulebook.id} has no opening composition: no recommendation on or before {start} stands.{why}",
        f"Supply one: indexledger record recommendation {rulebook.id} {start} A=60% B=40%, "
        f"or indexledger import weights FILE --index {rulebook.id}",
    )
