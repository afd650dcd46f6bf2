"""The share counts and free floats that a capitalisation-weighted index goes by, under its correction policy."""

from bisect import bisect_right
from collections.abc import Collection, Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ledger.event import Event
from ledger.facts import Attributes
from projections.index.correction_policy import CorrectionPolicy
from projections.index.effective_versions import EffectiveVersion, effective_versions, own_date, standing_on
from projections.known.counts import Count, Counts, counts_in
from projections.known.entries import Entry
from projections.known.facts import Facts


class LateCount(NamedTuple):
    """A change to one past count, made going forward from `since`."""

    since: date
    old: Count | None
    new: Count | None
    causes: tuple[int, ...]

    @property
    def changed(self) -> Count:
        """The new one; after a void, the old one."""
        count = self.new or self.old
        assert count is not None
        return count

    @property
    def in_words(self) -> str:
        old, new = (each.text if each else "none" for each in (self.old, self.new))
        return f"from {old} to {new}"


class CountBook:
    def __init__(self, policy: CorrectionPolicy, instruments: Collection[str]) -> None:
        self._facts = facts = policy.facts
        self._instruments = instruments
        self._dated = facts.view(_attributes_by_date) if instruments else {}
        self.dates = sorted(self._dated)
        """Among them are all that have a count of one of the instruments."""
        self._versions: dict[str, dict[tuple[date, str], list[EffectiveVersion[Attributes]]]] = {}
        """Of the counts that were changed going forward: by instrument, and then by date and part."""
        revisions = facts.view(_revisions) if instruments and not policy.restates_everything else []
        for event in (each for each in revisions if each.fact.instrument in instruments):
            for count in counts_in(event.fact, event.position) if _may_be_late(policy, event) else ():
                versions = effective_versions(policy, Attributes, event.fact.key, own_date, count.part)
                if len(versions) > 1:
                    self._versions.setdefault(count.instrument, {})[count.date, count.part] = versions
        self.late = sorted(self._late(), key=lambda change: (change.since, change.changed))

    def history(self, instrument: str, name: str, seen_on: date) -> list[Count]:
        """As the index knows it on a day, oldest first."""
        standing, changed = self._facts.view(Counts).history(instrument, name), self._versions.get(instrument)
        if not changed:
            return standing
        counts = [count for count in standing if (count.date, count.part) not in changed]
        counts += filter(None, (_count(standing_on(each, seen_on), part) for (_, part), each in changed.items()))
        in_order = sorted(counts, key=lambda count: (count.date, count.position))
        return list({count.date: count for count in in_order if count.name == name}.values())

    def in_force(self, instrument: str, name: str, day: date) -> Count | None:
        if instrument not in self._versions:
            return self._facts.view(Counts).latest(instrument, name, day)
        return next((each for each in reversed(self.history(instrument, name, day)) if each.date <= day), None)

    def counted_between(self, after: date, until: date) -> set[str]:
        """The instruments with a count dated in that span, even if it was withdrawn since."""
        dates = self.dates[bisect_right(self.dates, after) : bisect_right(self.dates, until)]
        events = self._facts.log.events(
            each for day in dates for each in self._dated[day] if each.names in self._instruments
        )
        return {count.instrument for event in events for count in counts_in(event.fact, event.position)}

    def made_between(self, after: date, until: date) -> list[LateCount]:
        return [change for change in self.late if after < change.since <= until]

    def goes_forward(self, cause: int, instrument: str | None) -> bool:
        every = self._versions.get(instrument or "", {}).values()
        return any(cause in version.causes for versions in every for version in versions)

    def _late(self) -> Iterator[LateCount]:
        for changed in self._versions.values():
            for (day, part), versions in changed.items():
                for before, version in pairwise(versions):
                    old, new = _count(before.event, part), _count(version.event, part)
                    if new != old and day < version.since:
                        yield LateCount(version.since, old, new, version.causes)


def _attributes_by_date(facts: Facts) -> dict[date, list[Entry]]:
    dated: dict[date, list[Entry]] = {}
    for entry in facts.counting_entries(facts.entries(Attributes)):
        dated.setdefault(entry.first, []).append(entry)
    return dated


def _revisions(facts: Facts) -> list[Event[Attributes]]:
    """No other was replaced, was voided or came late."""
    return facts.counting_among(each for each in facts.entries(Attributes) if each.mark or each.position in facts.voids)


def _may_be_late(policy: CorrectionPolicy, event: Event[Attributes]) -> bool:
    is_revised = bool(event.replaces) or event.position in policy.facts.voids
    return is_revised or policy.is_late(event.position, event.fact.date)


def _count(event: Event[Attributes] | None, part: str) -> Count | None:
    counts = counts_in(event.fact, event.position) if event else []
    return next((count for count in counts if count.part == part), None)
