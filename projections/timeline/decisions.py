"""What people did to an index: its amendments, and the decisions about it."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from ledger.event import Event
from ledger.facts import (
    Adjustment,
    Amendment,
    CommitteeDecision,
    Fact,
    Note,
    Override,
    Termination,
    UnitChange,
)
from ledger.rulebook.loading import as_table
from ledger.values import flattened
from ledger.wording import listed
from projections.index.inputs import IndexInputs
from projections.read_model.invalidation import subjects_of
from projections.timeline.entry import TimelineEntry, heading

_DECISIONS: tuple[type[Fact], ...] = (Adjustment, CommitteeDecision, Note, Override, Termination, UnitChange)
_MOST_CHANGES = 12


def decisions(inputs: IndexInputs) -> list[TimelineEntry]:
    return [*_amendments(inputs), *_judgements(inputs), *_disregarded(inputs)]


def _amendments(inputs: IndexInputs) -> Iterator[TimelineEntry]:
    """From the rulebooks in force, so that one which was recorded late is dated as it was applied."""
    for before, after in pairwise(inputs.rules.periods):
        if positions := sorted({*before.positions} ^ {*after.positions}):
            old, new = (flattened(as_table(period.rulebook)) for period in (before, after))
            keys = [key for key in old | new if old.get(key) != new.get(key)]
            changes = [f"{key} from {old.get(key, 'none')} to {new.get(key, 'none')}" for key in keys]
            event: Event[Amendment] = inputs.facts.log.event(positions[-1])
            title = "Significant amendment" if event.fact.significant else "Amendment"
            entry = TimelineEntry(after.first, "amendment", title, listed(changes, _MOST_CHANGES), tuple(positions))
            yield entry.attributed_to(event)


def _judgements(inputs: IndexInputs) -> Iterator[TimelineEntry]:
    for kind in _DECISIONS:
        for event in inputs.facts.of_index(kind, inputs.id):
            fact, day = event.fact, day_of(inputs, event)
            entry = TimelineEntry(day, "decision", heading(fact.subject), fact.statement, (event.position,))
            yield entry.attributed_to(event)


def day_of(inputs: IndexInputs, event: Event[Fact]) -> date:
    """The day that it is about; failing that, the day on which it was recorded."""
    days = [day for subject in subjects_of(event.fact, inputs.facts.log) if (day := subject.day)]
    return min(days, default=event.recorded_at.date())


def _disregarded(inputs: IndexInputs) -> Iterator[TimelineEntry]:
    for target in inputs.standing_targets:
        if broken := inputs.verdict(target).broken:
            yield TimelineEntry(
                target.date, "decision", "Recommendation disregarded", listed(broken, 5), (target.position,)
            )
