"""An index's recommendations, as far as the event index describes them. Their amounts are fetched when needed."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import cached_property
from operator import attrgetter
from sys import intern
from typing import Protocol

from ledger.facts import Recommendation
from projections.known.entries import Entry, terms_of_recommendation
from projections.known.facts import Facts


class Timed(Protocol):
    """What decides when a recommendation is carried out."""

    @property
    def date(self) -> date: ...
    @property
    def lag(self) -> int | None: ...
    @property
    def received(self) -> datetime | None: ...


class Outline:
    """One recorded recommendation."""

    __slots__ = ("_book", "_fact", "date", "entry", "instruments", "is_selected", "lag", "position", "received")

    def __init__(self, book: "Recommendations", entry: Entry) -> None:
        self._book, self.entry, self.position, self.date = book, entry, entry.position, entry.first
        self.lag, self.received, self.is_selected, self.instruments = terms_of_recommendation(entry)
        self._fact: Recommendation | None = None

    @property
    def fact(self) -> Recommendation:
        if self._fact is None:
            self._fact = self._book.fetch(self)
        return self._fact


class Recommendations:
    def __init__(self, facts: Facts, index: str) -> None:
        self._facts = facts
        entries = facts.counting_entries(facts.entries(Recommendation, index))
        self.ever = [Outline(self, entry) for entry in entries]
        """In the order in which they came to count, also those that were replaced or voided since."""
        self._fetched: set[int] = set()

    @cached_property
    def standing(self) -> list[Outline]:
        """In the order of their dates."""
        voids = self._facts.voids
        by_date = {each.date: each for each in self.ever if each.position not in voids}
        return sorted(by_date.values(), key=attrgetter("date"))

    def instruments_named(self) -> set[str]:
        names = set(",".join({each.instruments for each in self.ever}).split(",")) if self.ever else ()
        return set(map(intern, names))

    def fetch(self, outline: Outline) -> Recommendation:
        """Whoever has had the two before it is walking through the history, and gets the rest in one go."""
        wanted: Sequence[Outline] = [outline]
        if outline.position not in self._fetched and (at := self._places.get(outline.position, 0)) >= 2:
            is_walking = all(each.position in self._fetched for each in self.standing[at - 2 : at])
            wanted = self.standing[at:] if is_walking else wanted
        self._fetched.update(each.position for each in wanted)
        fact: Recommendation = self._facts.log.events(each.entry for each in wanted)[0].fact
        return fact

    @cached_property
    def _places(self) -> dict[int, int]:
        return {each.position: at for at, each in enumerate(self.standing)}


def recommendations_of(facts: Facts, index: str) -> Recommendations:
    return facts.derived((Recommendations, index), lambda: Recommendations(facts, index))
