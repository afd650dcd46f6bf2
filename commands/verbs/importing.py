"""Imports files."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from commands.append.admission import Admission, admit
from commands.append.drafts import Reading
from commands.append.pipeline import TO_CORRECT_A_FILE, Receipt, append
from commands.importers.kinds import kind_named, read_files
from commands.importers.read_options import read_options, table_options
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DryRun, Place, Reason, switch
from ledger.errors import InputError
from projections.known.facts import Facts

if TYPE_CHECKING:
    from pandas import DataFrame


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
    """
    if not data:
        raise InputError("Give the paths or DataFrames to import, after their kind.")
    how, needless = read_options(options, kind_named(kind).options, kind)
    if how.index:
        ledger.facts().rulebook(how.index)
    with ledger.progress(f"Importing {kind}") as advance:
        reading = read_files(kind, data, how, ledger.facts(), advance)
        reading.warnings[:0] = needless
        advance(1, 2)
        receipt = append(ledger, lambda facts: _admit(reading, facts, correct, dry_run), reason, dry_run)
    return replace(receipt, details=tuple(reading.how_read)) if dry_run else receipt


def _admit(reading: Reading, facts: Facts, correct: bool, dry_run: bool) -> Admission:
    admission = admit(reading.drafts, facts, correct, TO_CORRECT_A_FILE)
    admission.problems[:0] = reading.problems
    if dry_run and admission.problems:
        admission.problems[:0] = reading.how_read
    admission.warnings += reading.warnings
    return admission
