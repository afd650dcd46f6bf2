"""Finds entries by kind, group, date and position. They lie on shelves, in a folder for each month."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

from ledger.facts import Publication, Restatement
from projections.known.entries import Entry, Mark, Wanted


class Shelf(NamedTuple):
    topic: str
    group: str
    mark: Mark


Extent = Sequence[int]
"""What a folder spans: its first and last position, and the ordinals of its first and last day."""
Shelves = dict[str, dict[str, list[Shelf]]]
"""By topic and group."""


@cache
def month_of(day: date) -> str:
    return day.isoformat()[:7]


def in_folders(entries: Iterable[Entry]) -> dict[Shelf, dict[str, list[Entry]]]:
    folders: dict[tuple[str, str, Mark, str], list[Entry]] = {}
    for entry in entries:
        folders.setdefault((*entry[1:4], month_of(entry.first)), []).append(entry)
    shelves: dict[Shelf, dict[str, list[Entry]]] = {}
    for (topic, group, mark, month), within in folders.items():
        shelves.setdefault(Shelf(topic, group, mark), {})[month] = within
    return shelves


def widened(extent: Extent | None, entries: Sequence[Entry]) -> list[int]:
    """By entries that come later in the log."""
    first, last = min(each.first for each in entries).toordinal(), max(each.last for each in entries).toordinal()
    if extent is None:
        return [entries[0].position, entries[-1].position, first, last]
    return [extent[0], entries[-1].position, min(extent[2], first), max(extent[3], last)]


def published_after(entry: Entry, published_to: date) -> date:
    """The latest day that any index has published, once this event is in the log."""
    return max(published_to, entry.last) if entry.topic in (Publication.topic, Restatement.topic) else published_to


class EventIndex(ABC):
    shelves: Shelves

    def find(self, wanted: Wanted) -> list[Entry]:
        """In the order of the log."""
        _, until, after, _, _, first, last = wanted
        from_day, to_day = first.toordinal(), last.toordinal()
        found: list[Entry] = []
        for shelf in self._shelves_with(wanted) if after < until else ():
            months = [
                month
                for month, extent in self._extents(shelf).items()
                if extent[1] > after and extent[3] >= from_day and extent[0] <= until and extent[2] <= to_day
            ]
            for folder in self._folders(shelf, months):
                found += [
                    each
                    for each in folder
                    if after < each.position <= until and each.last >= first and each.first <= last
                ]
        found.sort()
        return found

    def groups(self, topic: str) -> Iterable[str]:
        return self.shelves.get(topic, ())

    def _shelves_with(self, wanted: Wanted) -> list[Shelf]:
        topics = self.shelves.values() if wanted.topic is None else [self.shelves.get(wanted.topic, {})]
        if wanted.group is None:
            shelves = [shelf for groups in topics for of_group in groups.values() for shelf in of_group]
        else:
            shelves = [shelf for groups in topics for shelf in groups.get(wanted.group, ())]
        return shelves if wanted.marks is None else [shelf for shelf in shelves if shelf.mark in wanted.marks]

    def _put_up(self, shelf: Shelf) -> None:
        self.shelves.setdefault(shelf.topic, {}).setdefault(shelf.group, []).append(shelf)

    @abstractmethod
    def _extents(self, shelf: Shelf) -> Mapping[str, Extent]:
        """By month."""

    @abstractmethod
    def _folders(self, shelf: Shelf, months: list[str]) -> Iterable[Sequence[Entry]]: ...


class MemoryIndex(EventIndex):
    def __init__(self) -> None:
        self.shelves = {}
        self._spans: dict[Shelf, dict[str, Extent]] = {}
        self._entries: dict[tuple[Shelf, str], list[Entry]] = {}

    def add(self, entries: Iterable[Entry]) -> None:
        for shelf, folders in in_folders(entries).items():
            if shelf not in self._spans:
                self._put_up(shelf)
            extents = self._spans.setdefault(shelf, {})
            for month, within in folders.items():
                extents[month] = widened(extents.get(month), within)
                self._entries.setdefault((shelf, month), []).extend(within)

    def _extents(self, shelf: Shelf) -> Mapping[str, Extent]:
        return self._spans[shelf]

    def _folders(self, shelf: Shelf, months: list[str]) -> Iterable[Sequence[Entry]]:
        return (self._entries[shelf, month] for month in months)
