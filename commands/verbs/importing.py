"""Imports files."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from commands.append.admission import Admission, admit
from commands.append.drafts import Reading
from commands.append.pipeline import TO_CORRECT_A_FILE, Receipt, append
from commands.importers.kinds import read_files
from commands.importers.read_options import ReadOptions
from commands.open_ledger import OpenLedger
from projections.known.facts import Facts


def import_files(
    ledger: OpenLedger,
    kind: str,
    inputs: Sequence[Any],
    options: ReadOptions,
    correct: bool = False,
    reason: str | None = None,
    dry_run: bool = False,
) -> Receipt:
    if options.index:
        ledger.facts().rulebook(options.index)
    with ledger.progress(f"Importing {kind}") as advance:
        reading = read_files(kind, inputs, options, ledger.facts(), advance)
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
