"""Writes an index's report."""

from datetime import date
from pathlib import Path

from commands.desk import Desk, KnownAt
from commands.reporting.contents import Contents
from commands.reporting.destination import check_destination, default_name, write_report
from commands.reporting.page import page
from commands.table import DayLike, optional_day
from ledger.errors import InputError


def report(
    desk: Desk,
    index: str,
    output: Path | None = None,
    start: DayLike | None = None,
    end: DayLike | None = None,
    known_at: KnownAt = None,
) -> Path:
    """One self-contained HTML file, by default INDEX.html. Only an earlier report is ever replaced."""
    facts = desk.facts(known_at)
    path = default_name(facts.rulebook(index).id) if output is None else Path(output)
    first, last = optional_day("--from", start), optional_day("--to", end)
    if (first or date.min) > (last or date.max):
        raise InputError(f"--from {first} lies after --to {last}.")
    check_destination(path, desk.location)
    with desk.progress(f"Calculating {index}") as advance:
        text = page(Contents(desk.calculation(facts, index, advance), first, last))
    write_report(path, text, desk.location)
    return path
