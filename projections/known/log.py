"""The log as projections read it: events are found through an index, and fetched and decoded as they are needed."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any

from ledger.errors import InputError
from ledger.event import Event, Record, decode, kind_of
from ledger.facts import BULKY_TOPICS, Fact, Publication, Restatement
from projections.known.entries import Entry, Wanted, entry_of
from projections.known.event_index import MemoryIndex, published_after

_PASSING = (*BULKY_TOPICS, Publication.topic, Restatement.topic)
"""Too large or too many to be kept once they are decoded."""
_MOST_AT_HAND = 2048
_READ_AHEAD = 128


class Log(ABC):
    def __init__(self) -> None:
        self.published_to = date.min
        """The latest day that any index has published."""
        self._events: dict[int, Event[Any]] = {}
        self._passing: dict[int, Event[Any]] = {}
        self._at_hand: dict[int, Record] = {}

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def find(self, wanted: Wanted) -> list[Entry]:
        """In the order of the log."""

    @abstractmethod
    def groups(self, kind: type[Fact]) -> set[str]:
        """Those that events of a kind are in. There may be more, of later events."""

    @abstractmethod
    def fetch(self, positions: Sequence[int]) -> list[Record]:
        """Checked records. A bulky one may come with an empty state."""

    @abstractmethod
    def fetch_bulky(self, position: int) -> Record: ...

    def followed_by(self, events: Sequence[tuple[Event[Any], Record]], after: int) -> "Log":
        """A log that goes on with these events after a position, to see what they would do."""
        return _TrialLog(self, after, events)

    def record(self, position: int) -> Record:
        record = self._light_record(position)
        return record if record.state else self.fetch_bulky(position)

    def kind_at(self, position: int) -> type[Fact]:
        event = self._decoded(position)
        return type(event.fact) if event else kind_of(self._light_record(position))

    def event(self, position: int) -> Event[Any]:
        return self._decoded(position) or self._keep(decode(self.record(position)))

    def events(self, entries: Iterable[Entry]) -> list[Event[Any]]:
        positions = [entry.position for entry in entries]
        found = {position: event for position in positions if (event := self._decoded(position)) is not None}
        if len(found) == len(positions):
            return list(found.values())
        missing = [position for position in positions if position not in found]
        for start in range(0, len(missing), _MOST_AT_HAND):
            for record in self.fetch(missing[start : start + _MOST_AT_HAND]):
                found[record.position] = self._keep(decode(record if record.state else self.record(record.position)))
        return [found[position] for position in positions]

    def outline(self, position: int) -> Event[Any]:
        """Like `event`, but an attachment comes without its content, as the event that it belongs to describes it."""
        if 0 < position < len(self) and self.kind_at(position).topic in BULKY_TOPICS:
            owner = self.event(position + 1)
            if attachment := owner.fact.attached:
                own = {"position": position, "previous": self.hash_at(position - 1), "replaces": (), "proposal": None}
                return owner.model_copy(update=own | {"fact": attachment})
        return self.event(position)

    def command_of(self, position: int, until: int) -> range:
        """The events that one command recorded. They adjoin, and no other command has their time and actor."""

        def origin(at: int) -> tuple[datetime, str, str | None]:
            event = self.outline(at)
            return event.recorded_at, event.actor, event.reason

        if position > until:
            raise InputError(f"There is no position {position}: the log runs from 1 to {until}.")
        own, first, last = origin(position), position, position
        while first > 2 and origin(first - 1) == own:
            first -= 1
        while 1 < last < until and origin(last + 1) == own:
            last += 1
        return range(first, last + 1)

    def hash_at(self, position: int) -> str:
        is_on_disk = 0 < position < len(self) and not self._light_record(position).state
        return self.event(position + 1).previous if is_on_disk else self.record(position).hash

    def _light_record(self, position: int) -> Record:
        """Whoever asks for neighbours is walking through the log, and gets the next ones in one go."""
        at_hand = self._at_hand
        if record := at_hand.get(position):
            return record
        if not 1 <= position <= len(self):
            raise InputError(f"There is no position {position}: the log runs from 1 to {len(self)}.")
        ahead, back = (_READ_AHEAD * all(position + step * n in at_hand for n in (1, 2)) for step in (-1, 1))
        if len(at_hand) > _MOST_AT_HAND:
            at_hand = self._at_hand = {}
        around = range(max(position - back, 1), min(position + ahead, len(self)) + 1)
        at_hand.update(zip(around, self.fetch(around), strict=True))
        return at_hand[position]

    def _decoded(self, position: int) -> Event[Any] | None:
        return self._events[position] if position in self._events else self._passing.get(position)

    def _keep(self, event: Event[Any]) -> Event[Any]:
        topic = event.fact.topic
        if topic not in _PASSING:
            return self._events.setdefault(event.position, event)
        if topic not in BULKY_TOPICS:
            if len(self._passing) > _MOST_AT_HAND:
                self._passing = {}
            self._passing[event.position] = event
        return event

    def _entry(self, record: Record, event: Event[Any] | None) -> Entry:
        """Of the next event. A bulky one need not be given."""
        if event is None:
            return Entry(record.position, record.topic, "", "", date.min, date.min, "")
        entry = entry_of(event, self.published_to)
        self.published_to = published_after(entry, self.published_to)
        return entry


class _TrialLog(Log):
    def __init__(self, earlier: Log, after: int, events: Sequence[tuple[Event[Any], Record]]) -> None:
        super().__init__()
        self._earlier, self._after, self._index = earlier, after, MemoryIndex()
        self.published_to = earlier.published_to
        self._records = [record for _, record in events]
        self._events = {event.position: event for event, _ in events}
        self._index.add(self._entry(record, event) for event, record in events)

    def __len__(self) -> int:
        return self._after + len(self._records)

    def find(self, wanted: Wanted) -> list[Entry]:
        return self._earlier.find(wanted._replace(until=min(wanted.until, self._after))) + self._index.find(wanted)

    def groups(self, kind: type[Fact]) -> set[str]:
        return self._earlier.groups(kind).union(self._index.groups(kind.topic))

    def fetch(self, positions: Sequence[int]) -> list[Record]:
        after = self._after
        earlier = iter(self._earlier.fetch([position for position in positions if position <= after]))
        return [next(earlier) if position <= after else self._records[position - after - 1] for position in positions]

    def fetch_bulky(self, position: int) -> Record:
        return self._earlier.fetch_bulky(position) if position <= self._after else self.fetch([position])[0]

    def _decoded(self, position: int) -> Event[Any] | None:
        return self._earlier._decoded(position) if position <= self._after else self._events.get(position)

    def _keep(self, event: Event[Any]) -> Event[Any]:
        return self._earlier._keep(event)
