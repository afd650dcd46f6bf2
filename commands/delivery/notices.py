"""The notice of a restatement, worded for an index's users."""

from datetime import date

from commands.results import Cell
from ledger.readable import one_line
from ledger.rulebook.model import Rulebook
from ledger.wording import listed, plural
from projections.arithmetic import ZERO
from projections.audit.differences import Difference

CHANGE_COLUMNS = ("variant", "date", "old", "new", "bp", "status")


def change_row(change: Difference) -> list[Cell]:
    return [change.variant, change.date, change.old, change.new, change.bp, change.new_status or "withdrawn"]


def notice(rulebook: Rulebook, changes: list[Difference], reason: str | None, today: date) -> tuple[str, ...]:
    days = sorted({each.date for each in changes})
    codes = [*rulebook.codes.values(), *(code for each in rulebook.variants.values() for code in each.codes.values())]
    largest = max(changes, key=lambda each: (each.bp or ZERO).copy_abs())
    span = f"of {days[0]} is" if len(days) == 1 else f"of {len(days)} days from {days[0]} to {days[-1]} are"
    return (
        f"Notice of restatement, {today}",
        one_line(f"{rulebook.name} ({listed([rulebook.id, *codes], 20)})"),
        "",
        f"The {plural('level', len(days))} {span} restated. Reason: {one_line(reason or '…')}",
        *([f"The largest change is {largest.bp:+f} basis points, on {largest.date}."] if largest.bp else []),
        "",
    )
