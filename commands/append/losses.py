"""Warns of the terms that a correction drops. It replaces the whole fact, and a forgotten term can move a level."""

from collections.abc import Iterable, Iterator

from commands.append.change import Change
from ledger.event import Event
from ledger.facts import Disruption, DisruptionEnd, Fact
from ledger.facts.dropped_terms import dropped_terms, in_words
from projections.known.facts import Facts

_TO_KEEP = "To carry that over, use: indexledger correct … --keep"


def losses_of_change(change: Change, dry_run: bool) -> Iterator[str]:
    """For whoever corrects. A term that they set to its default is not dropped."""
    for each in change.admitted:
        for position in each.replaces:
            old = whole_fact(change.before, change.before.log.outline(position).fact, each.fact)
            dropped = dropped_terms(old, each.fact)
            forgotten = {term: value for term, value in dropped.items() if term not in each.fact.model_fields_set}
            # Once the correction counts, the terms are only in the event that it replaced.
            remedy = _TO_KEEP if dry_run or change.waiting else f"{_TO_KEEP} --replaces {position}"
            for warning in _warnings(forgotten, position, old, each.fact, remedy):
                yield f"{each.draft.where()}This {warning}"


def losses_of_proposals(facts: Facts, proposals: Iterable[Event[Fact]], is_approved: bool = False) -> Iterator[str]:
    """For a second actor."""
    for event in proposals:
        for position in event.replaces:
            old = whole_fact(facts, facts.log.outline(position).fact, event.fact)
            remedy = (
                f"{_TO_KEEP} --replaces {position}"
                if is_approved
                else "If that is a slip, reject it, and have it proposed again with: indexledger correct … --keep"
            )
            for warning in _warnings(dropped_terms(old, event.fact), position, old, event.fact, remedy):
                yield f"Position {event.position} {warning}"


def whole_fact(facts: Facts, old: Fact, new: Fact) -> Fact:
    """All that `new` replaces. A disruption's last day may be an event of its own, tied to it by its first day."""
    if isinstance(old, DisruptionEnd) and (start := facts.standing(Disruption).get(old.key)):
        return start.fact.model_copy(update={"until": old.until})
    if isinstance(old, Disruption) and old.until is None and old.key != new.key:
        end = facts.standing(DisruptionEnd).get(old.key)
        return old.model_copy(update={"until": end.fact.until}) if end else old
    return old


def _warnings(dropped: dict[str, object], position: int, old: Fact, new: Fact, remedy: str) -> Iterator[str]:
    origin = f"from {old.subject} (position {position})"
    if keepable := {term: value for term, value in dropped.items() if new.can_keep(term, old)}:
        yield f"drops {in_words(keepable)} {origin}.\n  {remedy}"
    if others := {term: value for term, value in dropped.items() if term not in keepable}:
        yield f"drops {in_words(others)} {origin}, which --keep cannot carry over."
