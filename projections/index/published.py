"""What stands published for an index."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ledger.event import Event
from ledger.facts import Publication, Restatement
from ledger.facts.publications import PublishedLevels, Status
from projections.known.facts import Facts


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
        self.publications = facts.of_index(Publication, index)
        self.restatements = facts.of_index(Restatement, index)
        self._events: list[Event[Publication] | Event[Restatement]] = [*self.publications, *self.restatements]
        self._events.sort(key=lambda event: event.position)
        self._positions = [event.position for event in self._events]
        self._last_days = list(self._last_day_after_each())

    @property
    def last_day(self) -> date | None:
        """The last day with a level that stands. Later days that were withdrawn are unpublished again."""
        return self._last_days[-1] if self._last_days else None

    def last_day_before(self, position: int) -> date | None:
        at = bisect_left(self._positions, position)
        return self._last_days[at - 1] if at else None

    def last_day_kept_since(self, position: int) -> date | None:
        """Like `last_day_before`, less any days that were withdrawn afterwards."""
        if not self.restatements:
            return self.last_day_before(position)
        at = bisect_left(self._positions, position)
        return min(self._last_days[at - 1 :], key=lambda day: day or date.min) if at else None

    @cached_property
    def variants(self) -> set[str]:
        """All that were ever given out, also those that a corrected rulebook has no more."""
        restated = (level.variant for event in self.restatements for level in event.fact.levels)
        return {*restated, *(name for event in self.publications for name in event.fact.variants)}

    def _last_day_after_each(self) -> Iterator[date | None]:
        last: date | None = None
        for count, event in enumerate(self._events, 1):
            if isinstance(event.fact, Publication):
                last = max(last or date.min, event.fact.last)
            elif any(None in (each.old, each.new) and each.date >= (last or date.min) for each in event.fact.levels):
                last = max(
                    (day for name in self.variants for day in _standing(self._events[:count], name)), default=None
                )
            yield last

    @cached_property
    def days(self) -> list[date]:
        """Every day that was ever published, in any variant."""
        variants = (levels for event in self.publications for levels in event.fact.variants.values())
        return sorted({day for levels in variants for day, _, _ in rows_of(levels)})

    def as_first_given(self, variant: str) -> PublishedLevels:
        """All publications as one, without their restatements."""
        given = [each for event in self.publications if (each := event.fact.variants.get(variant)) and each.dates]
        return PublishedLevels(
            dates=",".join(each.dates for each in given),
            levels=",".join(each.levels for each in given),
            disrupted=tuple(day for each in given for day in each.disrupted),
        )

    def levels(self, variant: str) -> dict[date, PublishedLevel]:
        return dict(sorted(_standing(self._events, variant).items()))


def _standing(events: list[Event[Publication] | Event[Restatement]], variant: str) -> dict[date, PublishedLevel]:
    standing: dict[date, PublishedLevel] = {}
    for event in events:
        if isinstance(event.fact, Publication):
            if given := event.fact.variants.get(variant):
                standing |= {
                    day: PublishedLevel(level, status, event.position) for day, level, status in rows_of(given)
                }
            continue
        for change in event.fact.levels:
            if change.variant == variant and change.new is not None:
                standing[change.date] = PublishedLevel(change.new, change.status, event.position)
            elif change.variant == variant:
                standing.pop(change.date, None)
    return standing


def published(facts: Facts, index: str) -> Published:
    return facts.derived((Published, index), lambda: Published(facts, index))
