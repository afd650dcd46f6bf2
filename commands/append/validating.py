"""The first stage: refuses what conflicts or makes no sense, and makes a change of the rest."""

from collections.abc import Iterator
from dataclasses import replace

from commands.append.admission import Admission, Admitted
from commands.append.change import Change, change_of
from commands.append.consistency import faults
from commands.open_ledger import OpenLedger
from ledger.errors import InputError
from projections.known.facts import Facts


def validate(ledger: OpenLedger, facts: Facts, admission: Admission, reason: str | None, dry_run: bool) -> Change:
    if admission.problems:
        raise InputError(*admission.problems, *([f"The rest: {admission.tally()}."] if dry_run else []))
    admitted = list(_with_attachments(_not_yet_proposed(admission, facts)))
    change = change_of(ledger, facts, admitted, (reason or "").strip() or None)
    change = replace(change, is_judgement=admission.is_judgement)
    if problems := [each.draft.where() + fault for each in admitted for fault in faults(each.fact, change.after)]:
        raise InputError(*problems)
    return change


def _not_yet_proposed(admission: Admission, facts: Facts) -> list[Admitted]:
    """Running a command again while it waits for approval proposes nothing twice."""
    if not facts.settings.four_eyes:
        return admission.admitted
    waiting = facts.waiting
    admitted = []
    for each in admission.admitted:
        if same := next((event for event in waiting if event.fact == each.fact), None):
            admission.warnings.append(f"Position {same.position} already proposes this, and waits for approval.")
        else:
            admitted.append(each)
    return admitted


def _with_attachments(admitted: list[Admitted]) -> Iterator[Admitted]:
    """An attachment is recorded exactly when its fact is, so finding repeats never has to read one."""
    for each in admitted:
        if attachment := each.fact.attached:
            yield Admitted(each.draft, attachment)
        yield each
