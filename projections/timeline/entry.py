"""One thing that happened to an index."""

import datetime
from typing import Literal, NamedTuple

from ledger.event import Event
from ledger.facts import Fact

TimelineKind = Literal[
    "restatement", "correction", "disruption", "amendment", "decision", "rebalancing", "action", "dividend"
]


class TimelineEntry(NamedTuple):
    date: datetime.date
    kind: TimelineKind
    title: str
    detail: str
    positions: tuple[int, ...]
    until: datetime.date | None = None
    """The last day of something that lasts; `date.max` while it is open."""
    actor: str | None = None
    reason: str | None = None

    def overlaps(self, first: datetime.date, last: datetime.date) -> bool:
        return self.date <= last and first <= (self.until or self.date)

    def attributed_to(self, event: Event[Fact]) -> "TimelineEntry":
        return self._replace(actor=event.actor, reason=event.reason)


def heading(subject: str) -> str:
    """A fact's subject as a title. Only our own leading words change case, never an id."""
    article, _, rest = subject.partition(" ")
    return rest[0].upper() + rest[1:] if article in ("the", "a") and rest else subject
