"""The log in memory: checked as it is read, and decoded as it is needed."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from typing import Any, TypeVar

from ledger.errors import InputError
from ledger.event import Event, Record, decode, kind_of
from ledger.facts import BULKY_TOPICS, BY_TOPIC, DailyFigures, Fact

F = TypeVar("F", bound=Fact)

_BEFORE_DATE = b'"fact":{"date":"'


class Log:
    def __init__(self, records: Iterable[Record] = (), fetch: Callable[[int], Record] | None = None) -> None:
        """A record with an empty state was left on disk; `fetch` brings it when it is asked for."""
        self._fetch = fetch
        self._records: list[Record] = []
        self._positions: defaultdict[str, list[int]] = defaultdict(list)
        self._events: dict[int, Event[Any]] = {}
        self.extend(records)

    def extend(self, records: Iterable[Record]) -> None:
        before = self._records[-1] if self._records else None
        for record in records:
            position, topic, state = record
            if state or not self._fetch or topic not in BULKY_TOPICS:
                record.check_hash()
            record.check_follows(before)
            if topic not in BY_TOPIC:
                kind_of(record)
            self._records.append(before := record)
            self._positions[topic].append(position)

    def followed_by(self, events: Sequence[tuple[Event[Any], Record]], after: int) -> "Log":
        """A log that goes on with these events after a position, to see what they would do."""
        trial = Log(fetch=self._fetch)
        trial._records = self._records[:after]
        trial._events = {position: event for position, event in self._events.items() if position <= after}
        for topic, positions in self._positions.items():
            trial._positions[topic] = positions[: bisect_right(positions, after)]
        for event, record in events:
            trial._records.append(record)
            trial._positions[record.topic].append(record.position)
            trial._events[record.position] = event
        return trial

    def __len__(self) -> int:
        return len(self._records)

    def record(self, position: int) -> Record:
        if not 1 <= position <= len(self._records):
            raise InputError(f"There is no position {position}: the log runs from 1 to {len(self)}.")
        record = self._records[position - 1]
        if not record.state and self._fetch:
            record = self._fetch(position)
            record.check_hash()
        return record

    def kind_at(self, position: int) -> type[Fact]:
        return BY_TOPIC[self._records[position - 1].topic]

    def event(self, position: int) -> Event[Any]:
        event = self._events.get(position)
        if event is None:
            event = decode(self.record(position))
            if self._records[position - 1].state:
                self._events[position] = event
        return event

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
        is_on_disk = 0 < position < len(self) and not self._records[position - 1].state
        return self.event(position + 1).previous if is_on_disk else self.record(position).hash

    def positions(self, kind: type[Fact], until: int) -> list[int]:
        positions = self._positions[kind.topic]
        return positions[: bisect_right(positions, until)]

    def events(self, kind: type[F], until: int) -> list[Event[F]]:
        positions, records, events = self.positions(kind, until), self._records, self._events
        if kind.topic not in BULKY_TOPICS:
            events.update({position: decode(records[position - 1]) for position in positions if position not in events})
            return [events[position] for position in positions]
        return [self.event(position) for position in positions]

    def proposals(self, until: int) -> list[Event[Fact]]:
        """What was left on disk is an attachment, and only the fact that it belongs to can wait."""
        candidates = (record.position for record in self._records[:until] if b',"proposal":' in record.state)
        return [event for event in map(self.event, candidates) if event.proposal]

    def positions_by_day(self, kind: type[DailyFigures], until: int) -> dict[date, list[int]]:
        """Finds each event's date in its bytes, so that ten years of closes need not be decoded for one day."""
        by_day: dict[date, list[int]] = {}
        for position in self.positions(kind, until):
            state = self._records[position - 1].state
            start = state.index(_BEFORE_DATE) + len(_BEFORE_DATE)
            by_day.setdefault(date.fromisoformat(state[start : start + 10].decode()), []).append(position)
        return by_day
