"""What was put right: inputs that were replaced, withdrawn or late, and the levels that were restated."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby
from typing import NamedTuple

from ledger.event import Event
from ledger.facts import (
    Action,
    Attributes,
    Batch,
    Closes,
    Closure,
    CurrencyChange,
    Disruption,
    Fact,
    FxFixings,
    InterestRates,
    Recommendation,
    Restatement,
    SidePocket,
    SidePocketTransaction,
    Void,
    Withholding,
)
from ledger.rulebook.cash import first_day_moved
from ledger.wording import counted, listed
from projections.arithmetic import ZERO
from projections.audit.differences import Difference, changes_in
from projections.index.inputs import IndexInputs
from projections.index.published import published
from projections.known.facts import Facts
from projections.read_model.invalidation import first_day_affected_by, subjects_of
from projections.timeline.basket_history import BasketHistory
from projections.timeline.decisions import day_of
from projections.timeline.entry import TimelineEntry

_INPUTS: tuple[type[Fact], ...] = (
    Action,
    Closes,
    Closure,
    CurrencyChange,
    Disruption,
    FxFixings,
    InterestRates,
    Recommendation,
    SidePocket,
    SidePocketTransaction,
    Void,
    Withholding,
)
_TREATMENTS = {
    "restate": "Treatment: restate.",
    "levels_only": "Treatment: levels only, with units and exposures as they were.",
    "forward": "Treatment: going forward only.",
}
_MOST_OF_ONE_COMMAND = 10


class Restated(NamedTuple):
    event: Event[Restatement]
    changes: list[Difference]

    @property
    def largest(self) -> Difference:
        return max(self.changes, key=lambda each: (each.bp or ZERO).copy_abs())

    @property
    def entry(self) -> TimelineEntry:
        days, largest = [each.date for each in self.changes], self.largest
        detail = ""
        if largest.bp:
            detail = (
                f"The largest change, {largest.bp:+f} bp, took {largest.variant} on {largest.date} "
                f"from {largest.old:f} to {largest.new:f}."
            )
        title = f"Restatement of {counted(len(days), 'level')}"
        entry = TimelineEntry(min(days), "restatement", title, detail, (self.event.position,), max(days))
        return entry.attributed_to(self.event)


def restatements(facts: Facts, index: str, first: date, last: date) -> list[Restated]:
    """Each with its levels between two days."""
    found = []
    for event in published(facts, index).restatements:
        if changes := [each for each in changes_in(event.fact) if first <= each.date <= last]:
            found.append(Restated(event, sorted(changes, key=lambda each: each.date)))
    return found


def corrections(inputs: IndexInputs, basket: BasketHistory, first: date, last: date) -> Iterator[TimelineEntry]:
    """A command that corrected many facts between the two days makes one entry."""
    events: list[Event[Fact]] = [event for kind in _INPUTS for event in inputs.facts.counting(kind)]
    if inputs.follows_counts:
        events += [event for event in inputs.facts.counting(Attributes) if inputs.reads_count(event.fact)]
    found = {
        event.position: entry
        for event in events
        if (entry := _correction(inputs, basket, event)) and entry.overlaps(first, last)
    }
    for _, positions in groupby(sorted(found), lambda position: inputs.facts.log.event(position).recorded_at):
        entries = sorted(found[position] for position in positions)
        if len(entries) <= _MOST_OF_ONE_COMMAND:
            yield from entries
        else:
            yield entries[0]._replace(
                title=f"{len(entries):,} corrections and late records by one command",
                detail=f"The first: {entries[0].title}. {entries[0].detail}",
                positions=tuple(sorted(entry.positions[0] for entry in entries)),
                until=entries[-1].date,
            )


def _correction(inputs: IndexInputs, basket: BasketHistory, event: Event[Fact]) -> TimelineEntry | None:
    facts, fact = inputs.facts, event.fact
    last_published = published(facts, inputs.id).last_day_before(facts.counts_from(event) or event.position)
    is_late = last_published and fact.day and fact.day <= last_published
    if not (event.replaces or is_late or isinstance(fact, Void)) or first_day_affected_by(inputs, fact) == date.max:
        return None
    subject, day = subjects_of(fact, facts.log)[0], day_of(inputs, event)
    if (isinstance(subject, Closes | Action | Disruption) or inputs.reads_count(subject)) and subject.instruments_named:
        if not (held := basket.held_around(day).intersection(subject.instruments_named)):
            return None
        subject = subject.only(sorted(held)) if isinstance(subject, Closes) else subject
    takes_effect = inputs.timing.takes_effect(subject) if isinstance(subject, Recommendation) else day
    if isinstance(subject, InterestRates):
        takes_effect = first_day_moved(inputs.rules.on(day), day)
    treatment = inputs.treatment_of(event.position, subject, takes_effect)
    if isinstance(fact, Void):
        title, detail = "Withdrawal", f"Position {fact.target} said {subject.statement}."
    elif event.replaces:
        title, detail = "Correction", f"Now {subject.statement}; before, {_replaced(inputs, event, subject)}."
    elif treatment:
        title, detail = "Late record", f"It says {subject.statement}."
    else:
        return None
    sentences = [detail, *([_TREATMENTS[treatment]] if treatment else [])]
    sentences += [f"See its void at position {void.position}." for void in facts.voids.get(event.position, ())]
    entry = TimelineEntry(day, "correction", f"{title} of {subject.subject}", " ".join(sentences), (event.position,))
    return entry.attributed_to(event)


def _replaced(inputs: IndexInputs, event: Event[Fact], new: Fact) -> str:
    said = []
    for position in event.replaces:
        old = inputs.facts.log.event(position).fact
        if isinstance(old, Batch) and isinstance(new, Batch) and old.parts().keys() & new.parts().keys():
            old = old.only(new.parts())
        said.append(f"{old.statement} at position {position}")
    return listed(said, 3)
