"""The first stage: refuses what conflicts or makes no sense, and makes a change of the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from commands.append.admission import Admission, Admitted
from commands.append.change import Change, change_of
from commands.append.consistency import faults
from commands.append.outdated import outdated_by
from commands.open_ledger import OpenLedger
from ledger.errors import InputError
from ledger.event import Event, Sign
from ledger.facts import Batch, CalendarYears, Fact, Publication, Recommendation, Restatement
from ledger.facts.base import Key
from projections.known.facts import Facts


def validate(
    ledger: OpenLedger, facts: Facts, admission: Admission, reason: str | None, dry_run: bool, sign: Sign | None
) -> Change:
    if admission.problems:
        raise InputError(*admission.problems, *([f"The rest: {admission.tally()}."] if dry_run else []))
    admitted = list(_with_attachments(_not_yet_proposed(admission, facts)))
    change = change_of(ledger, facts, admitted, (reason or "").strip() or None)
    change = replace(change, is_judgement=admission.is_judgement, sign=sign)
    if problems := [each.draft.where() + fault for each in admitted for fault in faults(each.fact, change.after)]:
        raise InputError(*problems)
    return change


def _not_yet_proposed(admission: Admission, facts: Facts) -> list[Admitted]:
    """Running a command again while it waits proposes nothing twice.

    One that only overlaps with a proposal stays whole, since that proposal may yet be rejected.
    """
    if not facts.waiting:
        return admission.admitted
    proposed: dict[Key, list[Event[Any]]] = {}
    for event in facts.waiting:
        if not isinstance(event.fact, Publication | Restatement) or not outdated_by(event, facts):
            proposed.setdefault(_subject(event.fact), []).append(event)
    twins = [_twins(each, proposed.get(_subject(each.fact), ())) for each in admission.admitted]
    same = [events[0] for events, _ in twins if events]
    if same and all(is_whole for _, is_whole in twins):
        admission.warnings.append(f"Position {same[0].position} already proposes this, and waits for approval.")
        return []
    if rivals := [event.position for event in same if not isinstance(event.fact, CalendarYears)]:
        admission.warnings.append(
            f"Position {rivals[0]} proposes a part of this, and waits for approval. Only one of the two can count.\n"
            f'  If this takes its place: indexledger reject {rivals[0]} --reason "…"'
        )
    return admission.admitted


def _subject(fact: Fact) -> Key:
    return (fact.index,) if isinstance(fact, Publication | Restatement) else fact.key


def _twins(admitted: Admitted, proposed: Sequence[Event[Fact]]) -> tuple[list[Event[Fact]], bool]:
    """The proposals that say the same, and whether they say all of it.

    The values of several files are compared one by one, as the files may come in another order or company.
    """
    fact, twins, found = admitted.fact, [], set[tuple[str, str]]()
    for event in proposed:
        if _is_same(fact, event.fact):
            return [event], True
        is_gathered = admitted.draft.origins or event.source.parts
        if not (is_gathered and isinstance(fact, Batch) and isinstance(event.fact, type(fact))):
            continue
        if shared := fact.parts().items() & event.fact.parts().items():
            twins.append(event)
            found |= shared
    return twins, isinstance(fact, Batch) and bool(found) and len(found) == len(fact)


def _is_same(fact: Fact, proposed: Fact) -> bool:
    """A selection or a publication that is made again names a later position."""
    if isinstance(fact, Recommendation) and isinstance(proposed, Recommendation):
        return fact.repeats(proposed)
    if isinstance(fact, Publication | Restatement) and isinstance(proposed, Publication | Restatement):
        return fact.model_copy(update={"calculated_at": proposed.calculated_at}) == proposed
    return fact == proposed


def _with_attachments(admitted: list[Admitted]) -> Iterator[Admitted]:
    """An attachment is recorded exactly when its fact is, so finding repeats never has to read one."""
    for each in admitted:
        if attachment := each.fact.attached:
            yield Admitted(each.draft, attachment)
        yield each
