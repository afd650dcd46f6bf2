"""The one interface to the log, and what its stores share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import ClassVar, Protocol, TypeVar, overload

from eventsourcing.persistence import AggregateRecorder, IntegrityError, PersistenceError, StoredEvent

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


class _Datastore(Protocol):
    def close(self) -> None: ...


class Store(ABC):
    name: str
    """How messages name the ledger. It never holds a password."""
    identity: str
    """Where the ledger is, however its location was spelled and whoever opened it."""

    _datastore: _Datastore
    _recorder: AggregateRecorder
    _driver_error: ClassVar[type[Exception]]

    def head(self) -> Record:
        with self._translating_errors():
            newest = self._newest()
        if not newest:
            raise StoreError(f"{self.name} holds no events, so it is no ledger, or was emptied.")
        return newest[0]

    def read(self, after: int, until: int) -> Iterator[Record]:
        while after < until:
            with self._translating_errors():
                page = self._page(after, until, _PAGE)
            if not page:
                return
            yield from page
            after = page[-1].position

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
    def pick_without(self, topics: Collection[str], positions: Sequence[int]) -> list[Record]:
        """Likewise, the records at some positions, in any order."""

    def close(self) -> None:
        self._datastore.close()

    def _newest(self) -> list[Record]:
        return list(map(_record, self._recorder.select_events(STREAM, desc=True, limit=1)))

    def _page(self, after: int, until: int, limit: int) -> list[Record]:
        return list(map(_record, self._recorder.select_events(STREAM, gt=after, lte=until, limit=limit)))

    @contextmanager
    def _translating_errors(self) -> Iterator[None]:
        try:
            yield
        except IntegrityError:
            raise PositionTaken from None
        except (PersistenceError, self._driver_error) as error:
            # The cause is dropped, because a traceback could show the connection's settings.
            raise self._refusal(error) from None

    @abstractmethod
    def _refusal(self, error: Exception) -> StoreError: ...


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
