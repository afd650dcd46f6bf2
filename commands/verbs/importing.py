"""Imports files."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from commands.append.admission import Admission, admit
from commands.append.drafts import Draft, Reading
from commands.append.keeping import stated_terms, with_kept_terms
from commands.append.leftovers import leftovers
from commands.append.pipeline import TO_CORRECT, Receipt, append
from commands.append.signing import authenticate
from commands.arguments import checked, read_end_as_to
from commands.importers.kinds import kind_named, read_files
from commands.importers.read_options import read_options, table_options
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DryRun, Place, Reason, switch
from commands.wildcards import expanded
from ledger.errors import InputError
from ledger.facts import Batch
from ledger.facts.dropped_terms import dropped_terms
from ledger.validation import build
from projections.known.facts import Facts

if TYPE_CHECKING:
    from pandas import DataFrame

_TO_CORRECT_AND_KEEP = (
    'To replace it, add --correct --keep --reason "…". Without --keep, what the file omits is dropped.'
)


def import_files(
    ledger: OpenLedger,
    /,
    kind: str,
    *data: Annotated["Place | DataFrame", Argument("FILE...", "Or - for standard input.", name="files")],
    correct: Annotated[bool, switch("Replace facts that the file contradicts.")] = False,
    reason: Reason = None,
    dry_run: DryRun = False,
    **options: Annotated[object, table_options()],
) -> Receipt:
    """Record the facts in files or DataFrames of one kind.

    `options` are those of the kind's command, such as index="VENN" or columns={"close": "PX_LAST"}.
    With correct=True, the option keep=True carries over the terms that a row lacks or leaves empty.
    """
    if not data:
        raise InputError("Give the paths or DataFrames to import, after their kind.")
    keep = checked("keep", options.pop("keep", None) or False, bool)
    if keep and not correct:
        raise InputError("--keep says how to correct.\n  Add --correct, or leave it out.")
    read_end_as_to(options)
    how, needless = read_options(options, kind_named(kind).options, kind)
    if how.index:
        ledger.facts().rulebook(how.index)
    # Now, or the progress bar would draw over the question for a passphrase.
    authenticate(ledger, ledger.facts(), None, dry_run)
    with ledger.progress(f"Importing {kind}") as advance:
        reading = read_files(kind, expanded(data), how, ledger.facts(), advance, may_lack_terms=keep)
        reading.warnings[:0] = needless
        advance(1, 2)
        receipt = append(ledger, lambda facts: _admit(reading, facts, correct, keep, dry_run), reason, dry_run)
    return replace(receipt, details=(*reading.how_read, *receipt.details)) if dry_run else receipt


def _admit(reading: Reading, facts: Facts, correct: bool, keep: bool, dry_run: bool) -> Admission:
    notes: list[str] = []
    if keep:
        reading, notes = _completed(reading, facts)
    may_drop_terms = any(not isinstance(each.fact, Batch) for each in reading.drafts)
    admission = admit(reading.drafts, facts, correct, _TO_CORRECT_AND_KEEP if may_drop_terms else TO_CORRECT)
    admission.details += notes
    admission.problems[:0] = reading.problems
    if dry_run and admission.problems:
        admission.problems[:0] = reading.how_read
    if correct:
        admission.warnings += leftovers(reading.drafts, admission.admitted, facts)
    admission.warnings += reading.warnings
    return admission


def _completed(reading: Reading, facts: Facts) -> tuple[Reading, list[str]]:
    """The reading with the terms that --keep carries over, and a note of them for each fact that changes."""
    drafts: list[Draft] = []
    problems, notes = list(reading.problems), list[str]()
    for draft in reading.drafts:
        new, note = draft.fact, None
        standing = None if isinstance(new, Batch) else facts.standing_for(type(new), new.key)
        try:
            if standing and (draft.is_partial or dropped_terms(standing.fact, new)):
                new, note = with_kept_terms(new, standing, facts)
            elif draft.is_partial:
                new = build(type(new), stated_terms(new))
        except InputError as error:
            problems.append(draft.where() + "\n".join(error.problems))
            continue
        drafts.append(replace(draft, fact=new, is_partial=False))
        if note and standing and not new.repeats(standing.fact):
            notes.append(draft.where() + note)
    return replace(reading, drafts=drafts, problems=problems), notes
