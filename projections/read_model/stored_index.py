"""The event index in the read model's table `events`. Each shelf has a seal, with a checksum for each folder."""

import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cache
from itertools import groupby
from typing import Any
from zlib import crc32

from projections.known.entries import Entry
from projections.known.event_index import EventIndex, Extent, Shelf, in_folders, widened
from projections.read_model.sealed_file import SealedFile, Unsound

_PREFIX = "events/"
_CHECKSUM = 4
"""In a seal, it follows the folder's extent."""
_ROWS = """SELECT position, first, last, names FROM events
           WHERE topic = ? AND "group" = ? AND mark = ? AND first >= ? AND first < ?"""

_Row = tuple[int, str, str, str]
_day, _iso = cache(date.fromisoformat), cache(date.isoformat)


class StoredIndex(EventIndex):
    """The file as far as it reached when this was made. Any method may raise Unusable."""

    def __init__(self, file: SealedFile) -> None:
        with file.reading():
            tracking = file.tracking
            self.position, self.hash, self.published_to = tracking.position, tracking.hash, tracking.published_to
            names = [name for name in tracking.seals if name.startswith(_PREFIX)]
        self._file, self.shelves = file, {}
        self._spans: dict[Shelf, Mapping[str, Extent]] = {}
        self._entries: dict[tuple[Shelf, str], list[Entry]] = {}
        for name in names:
            _, topic, mark, group = name.split("/", 3)
            self._put_up(Shelf(topic, group, mark))  # type: ignore[arg-type]

    def hashes(self, positions: Sequence[int]) -> dict[int, str]:
        """They need no seal, since they are only ever held against the events' own."""
        with self._file.reading() as connection:
            query = "SELECT position, hash FROM json_each(?) JOIN events ON position = value"
            return dict(connection.execute(query, (str(list(positions)),)))

    def has_true_extents(self, topic: str, group: str) -> bool:
        """A folder whose extent is too narrow would hide its entries from some questions."""
        for shelf in self.shelves.get(topic, {}).get(group, ()):
            extents = self._extents(shelf)
            for extent, folder in zip(extents.values(), self._folders(shelf, list(extents)), strict=True):
                # Another process may have added to the folder since its extent was read.
                known = [entry for entry in folder if entry.position <= max(extent[1], self.position)]
                if not known or list(extent[:_CHECKSUM]) != widened(None, known):
                    return False
        return True

    def let_go(self) -> None:
        """Of the entries that were read so far."""
        self._spans, self._entries = {}, {}

    def _extents(self, shelf: Shelf) -> Mapping[str, Extent]:
        if shelf not in self._spans:
            with self._file.reading():
                self._spans[shelf] = self._seal(shelf)
        return self._spans[shelf]

    def _folders(self, shelf: Shelf, months: list[str]) -> Iterable[Sequence[Entry]]:
        if missing := {month for month in months if (shelf, month) not in self._entries}:
            with self._file.reading() as connection:
                seal = self._seal(shelf)
                for is_missing, adjoining in groupby(sorted(seal), missing.__contains__):
                    if is_missing:
                        self._load(connection, shelf, {month: seal[month][_CHECKSUM] for month in adjoining})
        return [self._entries[shelf, month] for month in months]

    def _load(self, connection: sqlite3.Connection, shelf: Shelf, checksums: dict[str, int]) -> None:
        by_month: dict[str, list[_Row]] = {month: [] for month in checksums}
        try:
            for row in sorted(connection.execute(_ROWS, (*shelf, min(checksums), f"{max(checksums)}-32"))):
                by_month[row[1][:7]].append(row)
        except (KeyError, TypeError):
            raise Unsound from None
        for month, rows in by_month.items():
            if _checksum(rows) != checksums[month]:
                raise Unsound
            self._entries[shelf, month] = [
                Entry(position, *shelf, _day(first), _day(last), names) for position, first, last, names in rows
            ]

    def _seal(self, shelf: Shelf) -> Any:
        if self._file.tracking.position < self.position:
            raise Unsound
        return self._file.seal(_name(shelf))


def store_entries(file: SealedFile, entries: Sequence[Entry], hashes: Sequence[str], published_to: date) -> None:
    """Adds those that the file lacks. Another process may have been quicker."""
    with file.writing() as connection:
        present = file.tracking.position - (entries[0].position - 1)
        if present < 0:
            raise Unsound
        if present >= len(entries):
            return
        entries, hashes = entries[present:], hashes[present:]
        connection.executemany(
            "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (
                (position, own_hash, topic, group, mark, _iso(first), _iso(last), names)
                for (position, topic, group, mark, first, last, names), own_hash in zip(entries, hashes, strict=True)
            ),
        )
        for shelf, folders in in_folders(entries).items():
            seal = dict(file.seal(_name(shelf)) or {})
            for month, within in folders.items():
                rows = [(each.position, _iso(each.first), _iso(each.last), each.names) for each in within]
                so_far = seal.get(month)
                seal[month] = [*widened(so_far, within), _checksum(rows, so_far[_CHECKSUM] if so_far else 0)]
            file.put_seal(_name(shelf), seal)
        tracking = file.tracking
        tracking.position, tracking.hash, tracking.published_to = entries[-1].position, hashes[-1], published_to


def _name(shelf: Shelf) -> str:
    return f"{_PREFIX}{shelf.topic}/{shelf.mark}/{shelf.group}"


def _checksum(rows: Iterable[_Row], so_far: int = 0) -> int:
    """A CRC can be continued, so adding to a folder does not read it."""
    return crc32("".join(map(ascii, rows)).encode(), so_far)
