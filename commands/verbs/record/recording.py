"""Records and voids single facts."""

from collections.abc import Iterator, Sequence
from hashlib import file_digest
from pathlib import Path
from typing import Annotated

from commands.append.admission import Admission, admit
from commands.append.pipeline import Receipt, append, append_facts, from_command
from commands.calendars.resolving import missing_years
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DayLike, DryRun, Option, Place, Reason
from commands.verbs.index.significance import Significant, confirm_withdrawal
from commands.verbs.record.all_forms import form_of
from commands.verbs.record.naming import resolved, telling_the_reading
from commands.verbs.record.permanent import why_permanent
from ledger.errors import InputError
from ledger.facts import (
    Amendment,
    Batch,
    CalendarYears,
    Disruption,
    DisruptionEnd,
    Fact,
    FilingText,
    Instrument,
    Note,
    Review,
    Void,
)
from ledger.rulebook.dates import calendar_name
from ledger.validation import build
from ledger.wording import listed
from projections.known.facts import Facts

_CANNOT_BE_VOIDED: dict[type[Fact], str] = {
    CalendarYears: "To change a day, use record closure.",
    FilingText: "It counts only through the filing that follows it: void that.",
    Instrument: "To change it, use correct instrument … --keep.",
    Review: "To undo what it approved, void that.",
    Void: "To bring the fact back, use undo, or record it again.",
}
"""Besides the permanent events. `undo` has its own way with each of these."""


def record(
    ledger: OpenLedger, kind: str, /, *values: object, reason: Reason = None, dry_run: DryRun = False, **options: object
) -> Receipt:
    """Takes the command's arguments in order, and its options as keywords: record("split", "AAA", day, "2:1")."""
    form = form_of(kind)
    given = form.filled_in(values, options)
    keep = "" if issubclass(given.kind, Batch) else " --keep"
    remedy = f'To replace it, use: indexledger correct {form.name} …{keep} --reason "…"'

    def decide(facts: Facts) -> Admission:
        fact = resolved(build(given.kind, given.values), facts)
        return admit(from_command(ledger, _as_continuation(fact, facts)), facts, False, remedy)

    return append(ledger, telling_the_reading(given, decide), reason, dry_run)


def void(
    ledger: OpenLedger,
    position: Annotated[int, Argument("POSITION", "The event to withdraw.")],
    *,
    only: Annotated[
        str | Sequence[str], Option("PART", "One instrument, currency or date of a batch.", repeated=tuple)
    ] = (),
    significant: Significant = False,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """Withdraw an event. What it had replaced stands again.

    Example: indexledger void 42 --reason "wrong stock"
    """
    parts = [only] if isinstance(only, str) else only

    def decide(facts: Facts) -> Admission:
        target, voids = facts.log.event(position), list(voids_of(facts, position, parts))
        is_amendment = isinstance(target.fact, Amendment)
        if significant and not is_amendment:
            raise InputError(f"Position {position} is no amendment.\n  Leave out --significant.")
        if significant:
            voids = [each.model_copy(update={"significant": True}) for each in voids]
        admission = admit(from_command(ledger, voids), facts, True, "")
        if voids and target.source.parts and not parts:
            admission.warnings.append(
                f"Position {position} holds the values of several files, and this withdraws all {len(target.fact):,}.\n"
                "  --only withdraws a single one."
            )
        if voids and is_amendment and not significant:
            confirm_withdrawal(ledger, facts, target, admission, dry_run)
        return admission

    return append(ledger, decide, reason, dry_run)


def record_calendar(
    ledger: OpenLedger,
    calendar: Annotated[str, Argument("CALENDAR", name="name")],
    year: Annotated[int, Argument("YEAR")],
    *,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """A calendar's holidays, extended to a year. Years that are recorded already stay as they are.

    Example: indexledger record calendar XNYS 2060
    """
    name = calendar_name(calendar)
    return append_facts(ledger, lambda facts: missing_years(name, year, year, facts), reason, dry_run)


def record_note(
    ledger: OpenLedger,
    text: Annotated[str, Argument("TEXT")],
    *,
    category: Annotated[str, Option("NAME", "note, complaint or message.")] = "note",
    index: Annotated[str | None, Option("ID", "The index that it is about.")] = None,
    date: Annotated[DayLike | None, Option("DATE", "The day that it is about.")] = None,
    attach: Annotated[Place | None, Option("FILE", "Its name and SHA-256 are recorded.")] = None,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """A complaint, a message or another note. It changes no level.

    Example: indexledger record note "The level is disputed." --category complaint --index VENN --attach mail.eml
    """
    values = {"text": text.strip() or None, "category": category, "index": index, "date": date}
    if attach is not None:
        attachment = Path(attach)
        try:
            with attachment.open("rb") as file:
                values |= {"attachment": attachment.name, "attachment_sha256": file_digest(file, "sha256").hexdigest()}
        except OSError as error:
            raise InputError(f"{attachment}: {error.strerror}.") from None
    note = build(Note, values)
    return append_facts(ledger, lambda _: [note], reason, dry_run)


def voids_of(facts: Facts, position: int, only: Sequence[str]) -> Iterator[Void]:
    event = facts.log.event(position)
    fact: Fact = event.fact
    refusal = f"Position {position}, {fact.subject}, cannot be voided."
    if remedy := why_permanent(facts, event) or _CANNOT_BE_VOIDED.get(type(fact)):
        raise InputError(f"{refusal}\n  {remedy}")
    if not facts.counts_from(event):
        raise InputError(f"{refusal}\n  It does not count: it was rejected, or waits for approve or reject.")
    parts = fact.parts().keys() if isinstance(fact, Batch) else set[str]()
    if strangers := [part for part in only if part not in parts]:
        raise InputError(f"Position {position} holds no {listed(strangers)}. It holds {listed(parts) or fact.subject}.")
    if facts.is_void(position) or (only and all(facts.is_void(position, part) for part in only)):
        return
    if isinstance(fact, Batch):
        positions = facts.positions_of_parts(type(fact), fact.key)
        standing = {positions[part] for part in only or parts if part in positions}
    else:
        latest = facts.standing_for(type(fact), fact.key)
        standing = {latest.position} if latest else set()
    if standing and position not in standing:
        raise InputError(
            f"{refusal}\n  Position {max(standing)} has replaced it. Void that first, or correct it again."
        )
    yield Void(target=position, only=tuple(sorted(set(only))))


def _as_continuation(fact: Fact, facts: Facts) -> list[Fact]:
    """An open disruption that is given again with its last day has ended; nothing about it was wrong."""
    standing = facts.standing(Disruption).get(fact.key) if isinstance(fact, Disruption) else None
    if isinstance(fact, Disruption) and fact.until and standing and standing.fact.until is None:
        return [DisruptionEnd(instrument=fact.instrument, date=fact.date, until=fact.until)]
    return [fact]
