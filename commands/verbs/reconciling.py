"""Compares an index's levels with someone else's."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, Annotated

from commands.display.aligning import excerpt
from commands.importers.kinds import LEVEL_OPTIONS, read_levels
from commands.importers.read_options import read_options
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, IndexId, KnownAt, Option, Place, VariantName, switch
from commands.results import Cell, ResultTable
from commands.verbs.levels import levels
from commands.wildcards import only_match
from ledger.errors import InputError
from ledger.readable import Readable, one_line, printable
from ledger.validation import parsed
from ledger.values import parse_number
from ledger.wording import listed
from projections.arithmetic import calculating, round_input
from projections.audit.causes import likely_causes
from projections.audit.differences import basis_points

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(repr=False)
class Reconciliation(Readable):
    table: ResultTable
    """Every day on which the two differ."""
    compared: int
    parts_on: date | None
    """The first day past the tolerance."""
    causes: list[str]
    summary: str

    @property
    def ok(self) -> bool:
        return self.parts_on is None

    @property
    def differences(self) -> "DataFrame":
        return self.table.frame()

    @property
    def outcome(self) -> list[str]:
        return [self.summary, *(f"  Likely cause: {one_line(cause)}" for cause in self.causes)]

    def __str__(self) -> str:
        return printable("\n".join([*self.outcome, *excerpt(self.table, "differences"), *self.table.notes]))


@calculating
def reconcile(
    ledger: OpenLedger,
    /,
    index: IndexId,
    data: Annotated[
        "Place | DataFrame", Argument("FILE", "Dates and levels, in any form that import reads.", name="file")
    ],
    *,
    variant: VariantName = None,
    tolerance: Annotated[str | int | float | Decimal, Option("BP", "In basis points.", default="0")] = 0,
    published: Annotated[bool, switch("Compare what stands published.")] = False,
    known_at: KnownAt = None,
    **options: Annotated[object, LEVEL_OPTIONS],
) -> Reconciliation:
    """Compare our levels with someone else's, which are first rounded as ours are.

    The command exits with 3 if they differ by more than the tolerance.

    Example: indexledger reconcile VENN their-levels.csv --tolerance 0.5
    """
    allowed, facts = parsed("--tolerance", tolerance, parse_number), ledger.facts(known_at)
    if allowed < 0:
        raise InputError(f"--tolerance {tolerance} must not be negative.")
    name = facts.rulebook(index).variant_named(variant)
    how, needless = read_options(options | {"index": index}, LEVEL_OPTIONS, "levels")
    reading = read_levels(only_match(data), how)
    if reading.problems:
        raise InputError(*reading.problems)
    last = max(reading.levels, default=None)
    ours = dict(_dated(levels(ledger, index, variant=name, to=last, published=published, known_at=facts.position)))
    days = sorted(ours.keys() & reading.levels.keys())
    if not days:
        raise InputError(f"The file has no level on a day on which {index} has one.\n  Check its dates, and --dates.")
    calculation = ledger.calculation(facts, index)
    theirs = {day: round_input(reading.levels[day], calculation.inputs.rules.on(day).rounding.level) for day in days}
    rows: list[list[Cell]] = [
        [day, ours[day], theirs[day], basis_points(ours[day], theirs[day])] for day in days if ours[day] != theirs[day]
    ]
    past = [day for day in days if abs(theirs[day] - ours[day]) * 10_000 > allowed * ours[day]]
    notes = needless + reading.warnings
    if strangers := sorted(day for day in reading.levels if day not in ours):
        notes.append(f"Not compared, since {index} has no level on them: {listed(strangers, 5)}.")
    if gaps := sorted(day for day in ours if day > days[0] and day not in reading.levels):
        notes.append(f"Not compared, since the file has no level on them: {listed(gaps, 5)}.")
    table = ResultTable(("date", "ours", "theirs", "bp"), rows, notes)
    if not past:
        return Reconciliation(table, len(days), None, [], f"All {len(days):,} days agree within {allowed:f} bp.")
    agreed = max((day for day in days if day < past[0]), default=None)
    largest = max((basis_points(ours[day], theirs[day]) for day in past), key=abs)
    summary = (
        f"They part on {past[0]}, by {basis_points(ours[past[0]], theirs[past[0]]):+f} bp. {len(past):,} of "
        f"{len(days):,} days are past {allowed:f} bp; the largest difference is {largest:+f} bp."
    )
    return Reconciliation(table, len(days), past[0], likely_causes(calculation, name, agreed, past[0]), summary)


def _dated(table: ResultTable) -> Iterator[tuple[date, Decimal]]:
    for day, level, *_ in table.rows:
        assert isinstance(day, date) and isinstance(level, Decimal)
        yield day, level
