"""A store's log, followed from where the read model has got to. Only its tail is read and chained.

What the file cannot take stays in memory, and whatever is wrong with the file is mended by following the log anew.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from datetime import date
from pathlib import Path
from typing import Protocol

from ledger.errors import IntegrityError
from ledger.event import Record, decode
from ledger.facts import BULKY_TOPICS, Fact
from projections.known.entries import Entry, Wanted
from projections.known.event_index import MemoryIndex
from projections.known.log import Log
from projections.read_model.sealed_file import SealedFile, Unsound, Unusable
from projections.read_model.stored_index import StoredIndex, store_entries

Advance = Callable[[int, int], None]
"""Takes how much is done, and of how much."""
Progress = Callable[[str], AbstractContextManager[Advance]]

_ALWAYS_CHECKED = 250
"""Every command holds so many of the latest events against their hashes, whether or not it needs them."""
_PAGE = 1000
_BATCH = 30_000
"""So many entries go into the file at a time, and a shorter tail is also kept in memory."""


class Source(Protocol):
    """The reading half of a store."""

    def head(self) -> Record: ...

    def read(self, after: int, until: int) -> Iterator[Record]: ...

    def read_without(self, topics: Collection[str], after: int, until: int) -> list[Record]: ...

    def pick_without(self, topics: Collection[str], positions: Sequence[int]) -> list[Record]: ...


class FollowedLog(Log):
    def __init__(self, source: Callable[[], Source], progress: Progress, path: Path, like: Path | None = None) -> None:
        """The read model lies at `path`, with the permissions of `like`."""
        super().__init__()
        self._source, self._progress = source, progress
        self.file = SealedFile(path, self._holds, like)
        self._recovered_at = 0
        self._start_from(None)

    def follow(self) -> None:
        """Catches up with the store's head."""
        self.file.try_again()
        if not len(self):
            self._start_from(self._as_stored())
            latest = self.fetch(range(max(len(self) - _ALWAYS_CHECKED, 0) + 1, len(self) + 1))
            self._at_hand = {record.position: record for record in latest}
        self._follow_to(self._source().head().position, may_store=True)

    def __len__(self) -> int:
        return self._length

    def find(self, wanted: Wanted) -> list[Entry]:
        try:
            stored = self._stored and self._stored.find(wanted._replace(until=min(wanted.until, self._stored_to)))
        except Unusable as trouble:
            self.recover(trouble)
            return self.find(wanted)
        return (stored or []) + self._tail.find(wanted)

    def groups(self, kind: type[Fact]) -> set[str]:
        return {*(self._stored.groups(kind.topic) if self._stored else ()), *self._tail.groups(kind.topic)}

    def fetch(self, positions: Sequence[int]) -> list[Record]:
        by_position = {each.position: each for each in self._source().pick_without(BULKY_TOPICS, positions)}
        earlier = [position for position in positions if position <= self._stored_to]
        try:
            hashes = self._stored.hashes(earlier) if self._stored and earlier else {}
            if not all(_is_as_noted(by_position.get(position), hashes.get(position)) for position in earlier):
                raise Unsound  # If the log is at fault instead, following it anew says where.
        except Unusable as trouble:
            self.recover(trouble)
            return self.fetch(positions)
        for position in positions:
            at = position - self._stored_to - 1
            if at >= 0 and not _is_as_noted(by_position.get(position), self._hashes[at]):
                raise IntegrityError(position, "has changed since it was read")
        return [by_position[position] for position in positions]

    def fetch_bulky(self, position: int) -> Record:
        record = next(self._source().read(position - 1, position))
        record.check_hash()
        return record

    def let_go(self) -> None:
        """Of the stored entries that were read so far, for whoever walks through the whole log."""
        if self._stored:
            self._stored.let_go()

    def recover(self, trouble: Unusable) -> None:
        """Follows the log from its start. A file that fails twice in a row is done without."""
        length, last = len(self), self._last
        may_store = isinstance(trouble, Unsound) and self._recovered_at != length
        if may_store:
            self.file.discard()
        self._start_from(None)
        self._recovered_at = length
        self._follow_to(length, may_store)
        if last and self._last and last.hash != self._last.hash:
            raise IntegrityError(length, "has changed since it was read")

    def _start_from(self, stored: StoredIndex | None) -> None:
        self._stored = stored
        self._length = self._stored_to = stored.position if stored else 0
        self.published_to = stored.published_to if stored else date.min
        self._last: Record | None = None
        self._tail = MemoryIndex()
        self._hashes: list[str] = []
        self._unsaved: list[Entry] = []

    def _as_stored(self) -> StoredIndex | None:
        try:
            return StoredIndex(self.file)
        except Unsound:
            self.file.discard()
        except Unusable:
            pass
        return None

    def _holds(self, position: int, expected: str) -> bool:
        return position > 0 and _is_as_noted(next(self._source().read(position - 1, position), None), expected)

    def _follow_to(self, head: int, may_store: bool) -> None:
        start = len(self)
        if start >= head:
            return
        if start and self._last is None:
            self._last = self._light_record(start)
        with self._progress("Catching up with the log") as advance:
            while len(self) < head:
                until = min(len(self) + _PAGE, head)
                self._take(self._source().read_without(BULKY_TOPICS, len(self), until), head - start <= _BATCH)
                if len(self) < until:
                    raise IntegrityError(len(self) + 1, f"is missing: the log goes on to {head}")
                if may_store and (len(self._unsaved) >= _BATCH or until == head):
                    may_store = self._save()
                advance(len(self) - start, head - start)

    def _take(self, records: list[Record], keeps_events: bool) -> None:
        entries, before = [], self._last
        try:
            for record in records:
                is_bulky = record.topic in BULKY_TOPICS
                if not is_bulky:
                    record.check_hash()
                record.check_follows(before)
                event = None if is_bulky else decode(record)
                entries.append(self._entry(record, self._keep(event) if event and keeps_events else event))
                self._hashes.append(record.hash)
                before = record
        finally:
            self._tail.add(entries)
            self._unsaved += entries
            self._length, self._last = self._length + len(entries), before

    def _save(self) -> bool:
        """False if the file does not take the entries."""
        hashes, last = self._hashes[-len(self._unsaved) :], self._last
        if not hashes[-1]:
            return True  # A bulky event has no hash here to anchor the file to.
        try:
            store_entries(self.file, self._unsaved, hashes, self.published_to)
            self._unsaved = []
            if len(self._hashes) >= _BATCH:
                stored, length, published_to = StoredIndex(self.file), len(self), self.published_to
                self._start_from(stored)
                self._length = self._stored_to = length
                self._last, self.published_to = last, published_to
        except Unsound as trouble:
            self.recover(trouble)
            return not self._unsaved
        except Unusable:
            return False
        return True


def _is_as_noted(record: Record | None, noted_hash: str | None) -> bool:
    if record is None or record.hash != noted_hash:
        return False
    if not record.state:
        return record.topic in BULKY_TOPICS
    with suppress(IntegrityError):
        record.check_hash()
        record.check_topic()
        return True
    return False
