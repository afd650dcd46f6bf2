"""The third stage: a change that matters needs a reason, and under four eyes a second actor."""

from dataclasses import replace
from functools import partial

from commands.append.admission import Admitted
from commands.append.change import Change
from commands.append.impact import Impact
from ledger.errors import InputError
from ledger.facts import (
    BULKY_TOPICS,
    Amendment,
    Controls,
    Fact,
    KeyChange,
    Override,
    Publication,
    Restatement,
    Review,
    Termination,
    Void,
)
from projections.known.actors import Actors
from projections.known.facts import Facts

ALWAYS_REVIEWED = (Amendment, Override, Termination, Void)


def hold_for_approval(change: Change, impact: Impact, dry_run: bool) -> Change:
    """A dry run goes on without a reason, and its receipt says that one will be needed."""
    if not dry_run and (why := why_a_reason_is_missing(change, impact)):
        raise InputError(f'{why}, so it needs a reason.\n  Add --reason "…".')
    if change.before.four_eyes == "off":
        return change
    if not any(map(partial(_is_reviewed, change.before), change.admitted, impact.touched)) and not change.is_judgement:
        return change
    # The command waits whole. A filing's text counts only through its filing, and so need not wait itself.
    facts = zip(change.positions, change.new_facts, strict=True)
    return replace(change, waiting=tuple(position for position, fact in facts if fact.topic not in BULKY_TOPICS))


def why_a_reason_is_missing(change: Change, impact: Impact) -> str | None:
    if change.reason:
        return None
    if change.is_judgement and change.admitted:
        return "This is a matter of judgement"
    for each, indices in zip(change.admitted, impact.touched, strict=True):
        if each.replaces and not isinstance(each.fact, Controls):
            return f"This corrects position {each.replaces[0]}"
        if indices and not isinstance(each.fact, Review):
            return f"{each.draft.where()}{each.fact.subject} touches published days of {', '.join(indices)}"
        if each.fact.needs_reason:
            return f"Recording {each.fact.subject} is a matter of judgement"
    return None


def waits_by_kind(fact: Fact, facts: Facts, position: int) -> bool | None:
    """Whether it needs an approval at a position. None if that depends on what it replaces and touches."""
    four_eyes = facts.four_eyes_for(position)
    match fact:
        case Review():
            return False
        case Controls():
            return fact.loosens(four_eyes)
        case KeyChange():
            return four_eyes != "off" and len(facts.view(Actors).names_at(position - 1)) > 1
        case Publication():
            return four_eyes == "all" and bool(fact.accepted)
        case Restatement():
            return four_eyes == "all"
    return False if four_eyes == "off" else None


def _is_reviewed(facts: Facts, admitted: Admitted, indices: list[str]) -> bool:
    if (waits := waits_by_kind(admitted.fact, facts, facts.position + 1)) is not None:
        return waits
    return bool(admitted.replaces or indices) or isinstance(admitted.fact, ALWAYS_REVIEWED)
