"""What stands published for an index."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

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
        self._positions = [event.position for event in self.publications]
        self._last_days = list(accumulate((event.fact.last for event in self.publications), max))

    @property
    def last_day(self) -> date | None:
        return self._last_days[-1] if self._last_days else None

    def last_day_before(self, position: int) -> date | None:
        at = bisect_left(self._positions, position)
        return self._last_days[at - 1] if at else None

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
        standing = {
            day: PublishedLevel(level, status, event.position)
            for event in self.publications
            if variant in event.fact.variants
            for day, level, status in rows_of(event.fact.variants[variant])
        }
        # A restatement only ever follows the publication of its days.
        for restatement in self.restatements:
            for change in restatement.fact.levels:
                if change.variant == variant and change.new is not None:
                    standing[change.date] = PublishedLevel(change.new, change.status, restatement.position)
                elif change.variant == variant:
                    standing.pop(change.date, None)
        return dict(sorted(standing.items()))


def published(facts: Facts, index: str) -> Published:
    return facts.derived((Published, index), lambda: Published(facts, index))
