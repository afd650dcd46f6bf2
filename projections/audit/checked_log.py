"""The log as an auditor reads it: streamed from its first event, with no help from the read model."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from itertools import islice

from ledger.errors import IntegrityError
from ledger.event import Event, Record, chained, decode
from ledger.facts import BULKY_TOPICS, ActorAdded, ActorRevoked, Fact, KeyChange, LedgerCreated, Override, Review, Void
from projections.known.entries import Entry, Wanted
from projections.known.event_index import MemoryIndex
from projections.known.log import Log

_PAGE = 10_000
_HASH_BYTES = 32
_KEY_TOPICS = (ActorAdded.topic, ActorRevoked.topic)


class CheckedLog(Log):
    """It keeps only each event's entry and hash. `pick` fetches records again, in any order, and bulky ones whole."""

    def __init__(self, records: Iterable[Record], pick: Callable[[Sequence[int]], Iterable[Record]]) -> None:
        super().__init__()
        self._pick, self._hashes, self._index = pick, bytearray(), MemoryIndex()
        self._bulky: dict[int, str] = {}
        entries = self._entries(records)
        while page := list(islice(entries, _PAGE)):
            self._index.add(page)

    def __len__(self) -> int:
        return len(self._hashes) // _HASH_BYTES

    def find(self, wanted: Wanted) -> list[Entry]:
        return self._index.find(wanted)

    def groups(self, kind: type[Fact]) -> set[str]:
        return set(self._index.groups(kind.topic))

    def hash_at(self, position: int) -> str:
        if not 0 < position <= len(self):
            return super().hash_at(position)
        return self._hashes[(position - 1) * _HASH_BYTES : position * _HASH_BYTES].hex()

    def fetch(self, positions: Sequence[int]) -> list[Record]:
        found = self._picked([position for position in positions if position not in self._bulky])
        return [found.get(position) or Record(position, self._bulky[position], b"") for position in positions]

    def fetch_bulky(self, position: int) -> Record:
        return self._picked([position])[position]

    def _picked(self, positions: Sequence[int]) -> dict[int, Record]:
        found = {record.position: record for record in self._pick(positions)}
        for position in positions:
            if position not in found or found[position].hash != self.hash_at(position):
                raise IntegrityError(position, "has changed since it was read")
            found[position].check_hash()
        return found

    def _entries(self, records: Iterable[Record]) -> Iterator[Entry]:
        before: Event[Fact] | None = None
        latest = datetime.min.replace(tzinfo=UTC)
        key_changes: set[int] = set()
        for record in chained(records):
            event = decode(record)
            if key_changes or event.signature is not None or record.topic in _KEY_TOPICS:
                _check_signing(event, key_changes)
            self._hashes += bytes.fromhex(record.hash)
            if record.topic in BULKY_TOPICS:
                self._bulky[record.position] = record.topic
            else:
                _check_place(event, before, latest)
                latest = event.recorded_at
            yield self._entry(record, None if record.topic in BULKY_TOPICS else event)
            before = event


def _check_place(event: Event[Fact], before: Event[Fact] | None, latest: datetime) -> None:
    """What the product never writes, though a rebuilt chain could hold it."""
    position, fact, kind = event.position, event.fact, type(event.fact)
    if (position == 1) != (kind is LedgerCreated):
        raise IntegrityError(position, "is out of place: the first event, and no other, creates the ledger")
    if event.recorded_at < latest:
        raise IntegrityError(position, "was recorded earlier than the event before it")
    if fact.attached and not (before and type(before.fact) is type(fact.attached)):
        raise IntegrityError(position, "does not follow the text that belongs to it")
    targets = fact.targets if isinstance(fact, Review) else [fact.target] if isinstance(fact, Void | Override) else []
    if any(not 0 < each < position for each in (*targets, *event.replaces)):
        raise IntegrityError(position, "refers to an event that does not come before it")


def _check_signing(event: Event[Fact], key_changes: set[int]) -> None:
    """What needs no key to check. It adds to `key_changes`, the positions of the actors' own events so far."""
    position, fact = event.position, event.fact
    if not key_changes and not (isinstance(fact, ActorAdded) and event.proposal is None):
        raise IntegrityError(position, "belongs to a ledger with actors, but none was added before it")
    if event.signature is None:
        raise IntegrityError(position, "is not signed, as every event must be from the first actor on")
    if isinstance(fact, KeyChange):
        key_changes.add(position)
    targets = [fact.target] if isinstance(fact, Void | Override) else []
    if key_changes.intersection((*targets, *event.replaces)) or (position in key_changes and event.replaces):
        raise IntegrityError(position, "voids, corrects or overrides, which is never done to an actor's key or by it")
