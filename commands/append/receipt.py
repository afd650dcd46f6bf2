"""What a command tells its user about a change."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from commands.append.admission import Admission
from commands.append.approval import ALWAYS_REVIEWED, why_a_reason_is_missing
from commands.append.change import Change
from commands.append.consistency import remarks
from commands.append.currency_remarks import relabelled_closes
from commands.append.impact import Impact, changed_levels, changes_without_effect, corrections_with_two_treatments
from commands.append.losses import losses_of_change
from commands.display.aligning import excerpt
from commands.open_ledger import OpenLedger
from commands.results import ResultTable
from ledger.readable import Readable, one_line, printable

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class Receipt(Readable):
    """What a verb appended, or in a dry run would append."""

    positions: range
    summary: str
    dry_run: bool = False
    waiting: tuple[int, ...] = ()
    """The positions that count only once a second actor approves them."""
    warnings: tuple[str, ...] = ()
    details: tuple[str, ...] = ()
    table: ResultTable | None = None

    @property
    def changes(self) -> "DataFrame | None":
        """The old and new levels of a restatement, or of a correction in a dry run."""
        return self.table.frame() if self.table else None

    @property
    def outcome(self) -> list[str]:
        """The summary, and what is still to be done."""
        lines = [one_line(self.summary)]
        if self.waiting and not self.dry_run:
            lines.append(f"It counts once another actor approves it: indexledger approve {self.waiting[0]}")
        return lines

    def __str__(self) -> str:
        table = [*excerpt(self.table, "changes"), *self.table.notes] if self.table else []
        return printable("\n".join([*map(one_line, self.details), *table, *self.outcome, *self.warnings]))


def receipt_for(ledger: OpenLedger, admission: Admission, change: Change, impact: Impact, dry_run: bool) -> Receipt:
    corrects = (
        change.is_judgement
        or impact.indices
        or any(each.replaces or isinstance(each.fact, ALWAYS_REVIEWED) for each in change.admitted)
    )
    return Receipt(
        change.positions,
        _summary(admission, change, dry_run),
        dry_run,
        change.waiting,
        (*losses_of_change(change, dry_run), *admission.warnings, *_warnings(ledger, change, impact, dry_run)),
        tuple(admission.details),
        table=changed_levels(ledger, change.before, impact.after) if dry_run and corrects else None,
    )


def _warnings(ledger: OpenLedger, change: Change, impact: Impact, dry_run: bool) -> Iterator[str]:
    if why := why_a_reason_is_missing(change, impact):
        yield f"{why}, so it will need a --reason."
    yield from remarks(change.new_facts, impact.after, ledger.clock().date())
    yield from relabelled_closes(change.new_facts, change.before)
    yield from changes_without_effect(ledger, change, impact)
    yield from corrections_with_two_treatments(change, impact)
    if impact.indices and not dry_run and not change.waiting:
        yield f"This touches published days of {', '.join(impact.indices)}. See what differs: indexledger check"


def _summary(admission: Admission, change: Change, dry_run: bool) -> str:
    positions = change.positions
    if not positions:
        return f"Nothing to record: {admission.tally()}." if admission.repeated else "Nothing to record."
    verb = "Would record" if dry_run else "Recorded"
    if len(positions) == 1 and not admission.repeated and not admission.purpose:
        (fact,) = change.new_facts
        return f"{verb} position {positions[0]}: {fact.subject}: {fact.statement}"
    span = f"position {positions[0]}" if len(positions) == 1 else f"positions {positions[0]} to {positions[-1]}"
    return f"{verb} {span}: {admission.purpose or admission.tally(conflicts_as='corrected')}."
