"""Warns of the terms that a correction drops. It replaces the whole fact, and a forgotten term can move a level."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from commands.append.change import Change
from commands.append.corrected_rules import corrected_rules
from commands.append.keeping import overriding_terms
from ledger.event import Event
from ledger.facts import Fact, Publication, Recommendation
from ledger.facts.command_words import as_typed, correction_of
from ledger.facts.dropped_terms import dropped_terms
from projections.known.facts import Facts
from projections.known.whole_facts import replaced_facts


class _Correction(NamedTuple):
    old_position: int
    old: Fact
    position: int
    new: Fact


def losses_of_change(change: Change, dry_run: bool) -> Iterator[str]:
    """For whoever corrects. A term that they set to its default is not dropped."""
    for position, each in zip(change.positions, change.admitted, strict=True):
        for old_position, old in replaced_facts(change.before, each.replaces, each.fact):
            dropped = dropped_terms(old, each.fact)
            forgotten = {term: value for term, value in dropped.items() if term not in each.fact.model_fields_set}
            remedy = _before_it_counts(each.fact, position, dry_run, position in change.waiting)
            for warning in _warnings(_Correction(old_position, old, position, each.fact), forgotten, remedy):
                yield f"{each.draft.where()}This {warning}"


def _before_it_counts(new: Fact, position: int, dry_run: bool, is_waiting: bool) -> str | None:
    if isinstance(new, Recommendation) and new.selected_at is not None:
        return None  # select has no --keep.
    if dry_run:
        return "To carry that over, add --keep."
    if is_waiting:
        return f'To carry that over: indexledger reject {position} --reason "…", then this again with --keep.'
    return None


def losses_of_proposals(facts: Facts, proposals: Iterable[Event[Fact]], is_approved: bool = False) -> Iterator[str]:
    """For a second actor."""
    remedy = None if is_approved else "If that is a slip, reject it, and have it proposed again with --keep."
    for event in proposals:
        if isinstance(event.fact, Publication):
            accepted = f"Position {event.position} publishes {event.fact.index} despite this"
            yield from (f"{accepted}: {finding}" for finding in event.fact.accepted)
        if changes := corrected_rules(facts, event.replaces, event.fact):
            yield f"Position {event.position} changes {changes}."
        for old_position, old in replaced_facts(facts, event.replaces, event.fact):
            correction = _Correction(old_position, old, event.position, event.fact)
            for warning in _warnings(correction, dropped_terms(old, event.fact), remedy):
                yield f"Position {event.position} {warning}"


def _warnings(correction: _Correction, dropped: Mapping[str, object], remedy: str | None) -> Iterator[str]:
    """Without a `remedy` the correction counts already, and only a further one brings the terms back."""
    old, new = correction.old, correction.new
    origin = f"from {old.subject} (position {correction.old_position})"
    keepable = {term: value for term, value in dropped.items() if new.can_keep(term, old)}
    if overriding_terms(old, new, keepable):
        yield f"drops {as_typed(old, keepable)} {origin}.\n  --keep would be refused: give again what still holds."
    elif keepable:
        yield f"drops {as_typed(old, keepable)} {origin}.\n  {remedy or _bringing_back(correction, keepable)}"
    if others := {term: value for term, value in dropped.items() if term not in keepable}:
        yield f"drops {as_typed(old, others)} {origin}, which --keep cannot carry over."


def _bringing_back(correction: _Correction, terms: Mapping[str, object]) -> str:
    new = correction.new
    is_moved = new.model_copy(update=terms).key != new.key
    return f"To bring that back: {correction_of(new, correction.position if is_moved else None, **terms)}"
