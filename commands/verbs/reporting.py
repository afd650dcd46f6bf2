"""Writes an index's report."""

from datetime import date
from pathlib import Path

from commands.open_ledger import KnownAt, OpenLedger
from commands.report.contents import Contents
from commands.report.destination import check_destination, default_name, write_report
from commands.report.page import page
from commands.results import DayLike, optional_day
from ledger.errors import InputError


def report(
    ledger: OpenLedger,
    index: str,
    output: Path | None = None,
    start: DayLike | None = None,
    end: DayLike | None = None,
    known_at: KnownAt = None,
) -> Path:
    """One self-contained HTML file, by default INDEX.html. Only an earlier report is ever replaced."""
    facts = ledger.facts(known_at)
    path = default_name(facts.rulebook(index).id) if output is None else Path(output)
    first, last = optional_day("--from", start), optional_day("--to", end)
    if (first or date.min) > (last or date.max):
        raise InputError(f"--from {first} lies after --to {last}.")
    check_destination(path, ledger.location)
    with ledger.progress(f"Calculating {index}") as advance:
        text = page(Contents(ledger.calculation(facts, index, advance), first, last))
    write_report(path, text, ledger.location)
    return path
