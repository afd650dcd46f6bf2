"""The tree's leaves and their order. Proofs that were given out rest on both, so neither may ever change."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Literal, NamedTuple

from ledger.event import canonical_json, decode
from ledger.facts import Publication, Restatement
from ledger.facts.publications import Status
from projections.index.published import published, rows_of
from projections.known.entries import Entry
from projections.known.facts import Facts
from projections.known.log import Log

_KINDS = (Publication, Restatement)
_EVENTS_AT_A_TIME = 256


class Leaf(NamedTuple):
    index: str  # type: ignore[assignment]
    variant: str
    date: date
    level: str | None
    status: Status | Literal["withdrawn"]
    position: int
    hash: str

    def encoded(self) -> bytes:
        return canonical_json(self._asdict() | {"date": self.date.isoformat()})


class Placed(NamedTuple):
    leaf: Leaf
    offset: int
    """Among the leaves of its event."""


def leaves_by_event(log: Log, positions: Sequence[int]) -> Iterator[list[Leaf]]:
    for start in range(0, len(positions), _EVENTS_AT_A_TIME):
        for record in log.fetch(positions[start : start + _EVENTS_AT_A_TIME]):
            yield _leaves(decode(record).fact, record.position, record.hash)


def counting_between(facts: Facts, after: int, until: int) -> list[int]:
    """The positions of the publications and restatements that came to count in a span, in the tree's order."""
    then = facts.at(until)
    earliest = then.before_all_counted_after(after)
    return _in_order(facts, (entry for kind in _KINDS for entry in then.entries(kind, after=earliest)), after, until)


def last_leaf(facts: Facts) -> Placed | None:
    until, reach = facts.position, 256
    while until > 0:
        for position in reversed(counting_between(facts, max(until - reach, 0), until)):
            if leaves := next(leaves_by_event(facts.log, [position])):
                return Placed(leaves[-1], len(leaves) - 1)
        until, reach = until - reach, reach * 4
    return None


def latest_leaves(facts: Facts, index: str, day: date) -> dict[str, Placed]:
    """The last word on a day's level, by variant."""
    entries = [entry for kind in _KINDS for entry in published(facts, index).entries(kind, day, day)]
    return {
        leaf.variant: Placed(leaf, offset)
        for leaves in leaves_by_event(facts.log, _in_order(facts, entries, 0, facts.position))
        for offset, leaf in enumerate(leaves)
        if leaf.date == day
    }


def _in_order(facts: Facts, entries: Iterable[Entry], after: int, until: int) -> list[int]:
    """A proposal takes its place when it is approved, so that the tree only grows at its end."""
    keys = sorted((facts.entry_counts_from(entry) or 0, entry.position) for entry in entries)
    return [position for counts_from, position in keys if after < counts_from <= until]


def _leaves(fact: Publication | Restatement, position: int, event_hash: str) -> list[Leaf]:
    if isinstance(fact, Publication):
        return [
            Leaf(fact.index, variant, day, level, status, position, event_hash)
            for variant in sorted(fact.variants)
            for day, level, status in rows_of(fact.variants[variant])
        ]
    return [
        Leaf(
            fact.index,
            each.variant,
            each.date,
            each.new,
            each.status if each.new else "withdrawn",
            position,
            event_hash,
        )
        for each in fact.levels
    ]
