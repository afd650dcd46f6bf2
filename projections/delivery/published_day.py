"""One day as it stands published. Nothing here changes with later events, unless they restate it or its basket."""

from datetime import date, timedelta
from operator import attrgetter
from typing import Literal, NamedTuple

from ledger.errors import InputError
from ledger.event import Event
from ledger.facts import Publication, Restatement
from ledger.facts.publications import Status
from projections.index.inputs import inputs_of
from projections.index.published import Given, published, standing_levels, variants_in
from projections.known.facts import Facts
from projections.market.calendars import DAY

_LONGER_THAN_HOLIDAYS = timedelta(14)
_POSITION = attrgetter("position")


class NotPublishedError(InputError):
    """No level of the day stands published."""


class DeliveredLevel(NamedTuple):
    date: date
    variant: str
    level: str | None
    """None if it is withdrawn."""
    status: Status | Literal["withdrawn"]
    event: Given


class PublishedDay:
    def __init__(self, facts: Facts, index: str, day: date | None = None) -> None:
        """By default, the last one."""
        self.facts, self.index = facts, index
        self._record = published(facts, index)
        if (on := day or self._record.last_day) is None:
            raise NotPublishedError(
                f"Nothing of {index} stands published.\n  Publish first: indexledger publish {index}"
            )
        self.date = on
        every = _levels_in(self._record.given(on, on), on, on)
        self.levels = {each.variant: each for each in every if each.level is not None}
        if not self.levels:
            raise NotPublishedError(self._why_not(every))
        self.last_event = max((each.event for each in every), key=_POSITION)
        """The last that gave or withdrew a level of the day. On an index's final day, any later restatement too."""
        if on == self._record.last_day and self._ends_on(on):
            self.last_event = max([self.last_event, *self.restatements_after(self.last_event)], key=_POSITION)

    def level_of(self, variant: str) -> DeliveredLevel:
        if variant not in self.levels:
            raise NotPublishedError(
                f"The variant {variant} of {self.index} has no published level on {self.date}.\n"
                f"  See its days: indexledger levels {self.index} --variant {variant} --published"
            )
        return self.levels[variant]

    def facts_behind(self, event: Given) -> Facts:
        return self.facts.shared_at(event.fact.calculated_at)

    def restatements(self) -> list[Event[Restatement]]:
        """Those since the day before was published, up to this day's last event."""
        record, since = self._record, self._published_before(self.date)
        entries = (each for each in record.entries(Restatement) if since < each.position <= self.last_event.position)
        return self.facts.log.events(entries)

    def restatements_after(self, event: Given) -> list[Event[Restatement]]:
        """Of any days."""
        later = (each for each in self._record.entries(Restatement) if each.position > event.position)
        return self.facts.log.events(later)

    def earlier_day_with_notices(self) -> date | None:
        """Of days that were published together, the first has the restatements that came before them."""
        event = self.last_event
        if not isinstance(event.fact, Publication) or event.fact.first == self.date:
            return None
        since = self._published_before(event.fact.first)
        has_any = any(since < each.position < event.position for each in self._record.entries(Restatement))
        return event.fact.first if has_any else None

    def with_restated(self) -> list[DeliveredLevel]:
        """Its own levels and those of its `restatements`, as they stood at its last event."""
        keys = {(each.date, each.variant) for event in self.restatements() for each in event.fact.levels}
        keys.update((self.date, variant) for variant in self.levels)
        first, last = min(keys)[0], max(keys)[0]
        given = [event for event in self._record.given(first, last) if event.position <= self.last_event.position]
        return [each for each in _levels_in(given, first, last) if (each.date, each.variant) in keys]

    def _ends_on(self, day: date) -> bool:
        """No later delivery can then take a notice along."""
        inputs = inputs_of(self.facts, self.index)
        return inputs.terminated_on is not None and inputs.days.later(day + DAY) > inputs.terminated_on

    def _published_before(self, day: date) -> int:
        """The position of the last publication of an earlier day, which may be the day's own too, or else 0."""
        for since in (day - _LONGER_THAN_HOLIDAYS, date.min):
            entries = self._record.entries(Publication, since, day - DAY)
            if earlier := [each.position for each in entries if each.position <= self.last_event.position]:
                return max(earlier)
        return 0

    def _why_not(self, withdrawn: list[DeliveredLevel]) -> str:
        index, last = self.index, self._record.last_day
        if withdrawn:
            fault = f"The level of {index} on {self.date} was withdrawn at position {withdrawn[-1].event.position}."
        else:
            fault = f"{index} has no published level on {self.date}."
        if last and (last > self.date or self._ends_on(last)):
            return f"{fault}\n  See its days: indexledger levels {index} --published"
        fault += f" The last published day is {last}." if last else ""
        return f"{fault}\n  Publish first: indexledger publish {index}"


def _levels_in(given: list[Given], first: date, last: date) -> list[DeliveredLevel]:
    """By day and variant: the level that these events leave standing, or else its withdrawal."""
    found = {
        (each.date, each.variant): DeliveredLevel(each.date, each.variant, None, "withdrawn", event)
        for event in given
        if isinstance(event.fact, Restatement)
        for each in event.fact.levels
        if first <= each.date <= last
    }
    events = {event.position: event for event in given}
    for variant in variants_in(given):
        for day, (level, status, position) in standing_levels(given, variant, first, last).items():
            found[day, variant] = DeliveredLevel(day, variant, level, status, events[position])
    return [found[key] for key in sorted(found)]
