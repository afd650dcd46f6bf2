"""The one interface to the log, and what its stores share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import TypeVar, overload

from eventsourcing.persistence import AggregateRecorder, StoredEvent

from ledger.errors import StoreError
from ledger.event import Record
from ledger.version import FORMAT

STREAM = "ledger"
"""The log is one eventsourcing aggregate. Its versions are the positions, so they cannot have gaps."""

LOCK_WAIT_SECONDS = 60
_PAGE = 512


S = TypeVar("S")
T = TypeVar("T")


class Mapped(Sequence[T]):
    """Makes each item when it is asked for, so that bulky ones are never all in memory. A retry can start over."""

    def __init__(self, make: Callable[[S], T], sources: Sequence[S]) -> None:
        self._make, self._sources = make, sources

    def __len__(self) -> int:
        return len(self._sources)

    def __iter__(self) -> Iterator[T]:
        return map(self._make, self._sources)

    @overload
    def __getitem__(self, at: int) -> T: ...

    @overload
    def __getitem__(self, at: slice) -> Sequence[T]: ...

    def __getitem__(self, at: int | slice) -> T | Sequence[T]:
        return Mapped(self._make, self._sources[at]) if isinstance(at, slice) else self._make(self._sources[at])


class PositionTaken(Exception):
    """Another writer appended first. Read what it wrote, validate again, and retry."""


class Store(ABC):
    name: str
    """How messages name the ledger. It never holds a password."""

    _recorder: AggregateRecorder

    def head(self) -> Record:
        with self._translating_errors():
            newest = self._recorder.select_events(STREAM, desc=True, limit=1)
        if not newest:
            raise StoreError(f"{self.name} holds no events, so it is no ledger, or was emptied.")
        return _record(newest[0])

    def read(self, after: int, until: int) -> Iterator[Record]:
        while after < until:
            with self._translating_errors():
                page = self._recorder.select_events(STREAM, gt=after, lte=until, limit=_PAGE)
            if not page:
                return
            yield from map(_record, page)
            after = page[-1].originator_version

    def holds(self, record: Record) -> bool:
        return record in self.read(record.position - 1, record.position)

    def append(self, records: Sequence[Record]) -> None:
        """Stores all the records or none, and returns once they are on disk. Raises PositionTaken."""
        with self._translating_errors():
            self._recorder.insert_events(Mapped(lambda record: StoredEvent(STREAM, *record), records))

    @abstractmethod
    def read_without(self, topics: Collection[str], after: int, until: int) -> list[Record]:
        """Like `read`, but records of these topics come with an empty state: their content stays on disk."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _translating_errors(self) -> AbstractContextManager[None]: ...


def as_bytes(state: object) -> bytes:
    # An edit in SQL can leave text, a number or NULL here; the hash check then names the position.
    return bytes(state) if isinstance(state, bytes | memoryview) else str(state or "").encode()


def _record(event: StoredEvent) -> Record:
    return Record(event.originator_version, event.topic, as_bytes(event.state))


def check_format(name: str, found: int) -> None:
    if found > FORMAT:
        raise StoreError(
            f"{name} is a ledger of a newer format ({found}); this version reads formats up to {FORMAT}.\n"
            "  Upgrade indexledger to open it."
        )
