"""What stands published for an index. Each question reads only the publications that can answer it."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from ledger.event import Event
from ledger.facts import Publication, Restatement
from ledger.facts.publications import PublishedLevels, Status
from projections.known.entries import MARKED, Entry, Wanted
from projections.known.facts import Facts

Given = Event[Publication] | Event[Restatement]


class PublishedLevel(NamedTuple):
    level: str
    status: Status
    position: int


def rows_of(levels: PublishedLevels) -> Iterator[tuple[date, str, Status]]:
    if levels.dates:
        disrupted = set(levels.disrupted)
        for day, level in zip(map(date.fromisoformat, levels.dates.split(",")), levels.levels.split(","), strict=True):
            yield day, level, "disrupted" if day in disrupted else "ok"


class Published:
    def __init__(self, facts: Facts, index: str) -> None:
        self._facts, self._index = facts, index
        self._latest: dict[int, Entry | None] = {}
        self._every: list[Entry] | None = None
        """All the publications, once somebody has asked for them."""

    @property
    def publications(self) -> list[Event[Publication]]:
        return self.publications_between(date.min, date.max)

    @property
    def restatements(self) -> list[Event[Restatement]]:
        return self._facts.log.events(self.entries(Restatement))

    def publications_between(self, first: date, last: date) -> list[Event[Publication]]:
        return self._facts.log.events(self.entries(Publication, first, last))

    def publications_after(self, position: int) -> list[Event[Publication]]:
        return self._facts.log.events(self._standing(Wanted(Publication.topic, self._facts.position, position)))

    def newest_first(self) -> Iterator[Event[Publication]]:
        entry = self.latest
        while entry:
            yield self._facts.log.event(entry.position)
            entry = self.latest_before(entry.position)

    def entries(
        self, kind: type[Publication | Restatement], first: date = date.min, last: date = date.max
    ) -> list[Entry]:
        found = self._standing(Wanted(kind.topic, self._facts.position, first=first, last=last))
        if (kind, first, last) == (Publication, date.min, date.max):
            self._every = found
        return found

    @property
    def latest(self) -> Entry | None:
        """The last publication."""
        return self.latest_before(self._facts.position + 1)

    def latest_before(self, position: int) -> Entry | None:
        if self._every is not None:
            at = bisect_left(self._every, position, key=lambda entry: entry.position)
            return self._every[at - 1] if at else None
        if position not in self._latest:
            until, reach, found = min(position - 1, self._facts.position), 1024, list[Entry]()
            while until > 0 and not (found := self._standing(Wanted(Publication.topic, until, until - reach))):
                until, reach = until - reach, reach * 8
            self._latest[position] = found[-1] if found else None
        return self._latest[position]

    @property
    def last_day(self) -> date | None:
        """The last day with a level that stands. Later days that were withdrawn are unpublished again."""
        return self.last_day_before(self._facts.position + 1)

    def last_day_before(self, position: int) -> date | None:
        return self._last_day_before(position, self._redatings)

    def last_day_kept_since(self, position: int) -> date | None:
        """Like `last_day_before`, less any days that were withdrawn afterwards."""
        days = [self.last_day_before(position), *(day for at, day in self._redatings if at >= position)]
        return min(days, key=lambda day: day or date.min)

    def has_more_days_than(self, count: int, first: date, last: date) -> bool:
        """Of those that were ever published, in any variant, from `first` to `last`."""
        for since in _ever_earlier(last, first):
            entries = self.entries(Publication, since, last)
            days = {each.first for each in entries if each.first == each.last}
            for event in self._facts.log.events(each for each in entries if each.first != each.last):
                days.update(day for levels in event.fact.variants.values() for day, _, _ in rows_of(levels))
            if sum(first <= day <= last for day in days) > count:
                return True
        return False

    def given(self, first: date = date.min, last: date = date.max) -> list[Given]:
        """The publications and restatements that are about any of some days, in the order of the log."""
        entries = self.entries(Publication, first, last) + self.entries(Restatement, first, last)
        return self._facts.log.events(sorted(entries))

    def levels(self, variant: str, first: date = date.min, last: date = date.max) -> dict[date, PublishedLevel]:
        return standing_levels(self.given(first, last), variant, first, last)

    def _standing(self, wanted: Wanted) -> list[Entry]:
        facts = self._facts
        entries = facts.log.find(wanted._replace(group=self._index))
        return [each for each in entries if each.position not in facts.voids and facts.entry_counts_from(each)]

    def _last_day_before(self, position: int, redatings: list[tuple[int, date | None]]) -> date | None:
        publication, at = self.latest_before(position), bisect_left(redatings, position, key=lambda each: each[0])
        if at and (publication is None or redatings[at - 1][0] > publication.position):
            return redatings[at - 1][1]
        return publication.last if publication else None

    @cached_property
    def _redatings(self) -> list[tuple[int, date | None]]:
        """The restatements that added or withdrew days at the end, each with the last day that it left."""
        found: list[tuple[int, date | None]] = []
        for entry in self._standing(Wanted(Restatement.topic, self._facts.position, marks=MARKED)):
            last = self._last_day_before(entry.position, found) or date.min
            changes = self._facts.log.event(entry.position).fact.levels if entry.last >= last else ()
            if any(None in (each.old, each.new) and each.date >= last for each in changes):
                found.append((entry.position, self._last_standing(entry)))
        return found

    def _last_standing(self, restatement: Entry) -> date | None:
        then = Published(self._facts.at(self._facts.entry_counts_from(restatement) or 0), self._index)
        for since in _ever_earlier(restatement.last, date.min):
            given = then.given(since)
            if days := [day for name in variants_in(given) for day in standing_levels(given, name, since)]:
                return max(days)
        return None


def _ever_earlier(day: date, limit: date) -> Iterator[date]:
    reach = timedelta(14)
    while day - limit > reach:
        yield day - reach
        reach *= 8
    yield limit


def variants_in(given: list[Given]) -> set[str]:
    """Also those that a corrected rulebook has no more."""
    facts = [event.fact for event in given]
    return {
        name
        for fact in facts
        for name in (fact.variants if isinstance(fact, Publication) else (level.variant for level in fact.levels))
    }


def standing_levels(
    given: list[Given], variant: str, first: date = date.min, last: date = date.max
) -> dict[date, PublishedLevel]:
    standing: dict[date, PublishedLevel] = {}
    for event in given:
        if isinstance(event.fact, Publication):
            if levels := event.fact.variants.get(variant):
                standing |= {
                    day: PublishedLevel(level, status, event.position) for day, level, status in rows_of(levels)
                }
            continue
        for change in event.fact.levels:
            if change.variant == variant and change.new is not None:
                standing[change.date] = PublishedLevel(change.new, change.status, event.position)
            elif change.variant == variant:
                standing.pop(change.date, None)
    return {day: standing[day] for day in sorted(standing) if first <= day <= last}


def published(facts: Facts, index: str) -> Published:
    return facts.derived((Published, index), lambda: Published(facts, index))
