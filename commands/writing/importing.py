"""Imports files."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from commands.desk import Desk
from commands.drafts import Reading
from commands.reading.kinds import read_files
from commands.reading.options import ReadOptions
from commands.writing.admission import Admission, admit
from commands.writing.appending import TO_CORRECT_A_FILE, Receipt, append
from projections.facts import Facts


def import_files(
    desk: Desk,
    kind: str,
    inputs: Sequence[Any],
    options: ReadOptions,
    correct: bool = False,
    reason: str | None = None,
    dry_run: bool = False,
) -> Receipt:
    if options.index:
        desk.facts().rulebook(options.index)
    with desk.progress(f"Importing {kind}") as advance:
        reading = read_files(kind, inputs, options, desk.facts(), advance)
        advance(1, 2)
        receipt = append(desk, lambda facts: _admit(reading, facts, correct, dry_run), reason, dry_run)
    return replace(receipt, details=tuple(reading.how_read)) if dry_run else receipt


def _admit(reading: Reading, facts: Facts, correct: bool, dry_run: bool) -> Admission:
    admission = admit(reading.drafts, facts, correct, TO_CORRECT_A_FILE)
    admission.problems[:0] = reading.problems
    if dry_run and admission.problems:
        admission.problems[:0] = reading.how_read
    admission.warnings += reading.warnings
    return admission
