"""Records, corrects and voids single facts."""

from collections.abc import Iterator, Sequence
from hashlib import file_digest
from pathlib import Path

from commands.append.admission import Admission, admit
from commands.append.pipeline import Receipt, append, append_facts, from_command
from commands.open_ledger import OpenLedger
from commands.results import DayLike
from commands.verbs.index.holiday_calendars import missing_years
from ledger.errors import InputError
from ledger.facts import (
    Alias,
    Batch,
    CalendarYears,
    DailyFigures,
    Disruption,
    DisruptionEnd,
    Fact,
    FilingText,
    IndexAdded,
    Instrument,
    LedgerCreated,
    Note,
    Publication,
    Recommendation,
    Restatement,
    Review,
    Void,
)
from ledger.rulebook.dates import calendar_name
from ledger.validation import build
from ledger.wording import listed
from projections.index.published import published
from projections.known.facts import Facts
from projections.known.identifiers import Identifiers

_PERMANENT: dict[type[Fact], str] = {
    LedgerCreated: "It created the ledger.",
    CalendarYears: "To change a day, use record closure.",
    FilingText: "It counts only through the filing that follows it: void that.",
    Instrument: "To change it, use correct instrument.",
    Publication: "What was published is changed by correcting its inputs, and then restate.",
    Restatement: "What was published is changed by correcting its inputs, and then restate.",
    Review: "To undo what it approved, void that.",
    Void: "To bring the fact back, record it again.",
}


def record(ledger: OpenLedger, fact: Fact, kind: str, reason: str | None = None, dry_run: bool = False) -> Receipt:
    remedy = f'To replace it, use: indexledger correct {kind} … --reason "…"'

    def decide(facts: Facts) -> Admission:
        drafts = from_command(ledger, _as_continuation(_resolved(fact, facts), facts))
        return admit(drafts, facts, False, remedy)

    return append(ledger, decide, reason, dry_run)


def correct(
    ledger: OpenLedger, fact: Fact, kind: str, reason: str | None, replaces: int | None = None, dry_run: bool = False
) -> Receipt:
    """With `replaces`, the fact stands in for one about something else, such as a dividend with the wrong date."""

    def decide(facts: Facts) -> Admission:
        new = _resolved(fact, facts)
        old = None if replaces is None else facts.log.event(replaces).fact
        if old and type(old) is not type(new) and (type(old), type(new)) != (DisruptionEnd, Disruption):
            raise InputError(
                f"Position {replaces} is {old.subject}, which {new.subject} cannot replace.\n"
                "  Find the position with indexledger log. To withdraw a fact of another kind, use void."
            )
        if replaces is not None and old and not _is_about_the_same(old, new):
            parts = [*new.parts()] if isinstance(new, Batch) and isinstance(old, Batch) and len(old) > 1 else []
            admission = admit(from_command(ledger, [*_void(facts, replaces, parts), new]), facts, True, "")
            admission.entries = [
                each if isinstance(each.fact, Void) else each._replace(replaces=(replaces, *each.replaces))
                for each in admission.entries
            ]
            return admission
        admission = admit(from_command(ledger, [new]), facts, True, "")
        if admission.new and not admission.conflicting and not isinstance(new, Instrument):
            admission.problems.append(
                f"There is nothing to correct: the ledger has no value for {new.subject}.\n"
                f"  Use indexledger record {kind}, or name the event that had it wrong with --replaces POSITION."
            )
        return admission

    return append(ledger, decide, reason, dry_run)


def void(
    ledger: OpenLedger, position: int, reason: str | None, only: Sequence[str] = (), dry_run: bool = False
) -> Receipt:
    return append_facts(ledger, lambda facts: _void(facts, position, only), reason, dry_run)


def record_calendar(
    ledger: OpenLedger, name: str, year: int, reason: str | None = None, dry_run: bool = False
) -> Receipt:
    return append_facts(ledger, lambda facts: missing_years(calendar_name(name), year, year, facts), reason, dry_run)


def record_note(
    ledger: OpenLedger,
    text: str,
    category: str = "note",
    index: str | None = None,
    day: DayLike | None = None,
    attachment: Path | None = None,
    reason: str | None = None,
    dry_run: bool = False,
) -> Receipt:
    values = {"text": text.strip() or None, "category": category, "index": index, "date": day}
    if attachment:
        try:
            with attachment.open("rb") as file:
                values |= {"attachment": attachment.name, "attachment_sha256": file_digest(file, "sha256").hexdigest()}
        except OSError as error:
            raise InputError(f"{attachment}: {error.strerror}.") from None
    note = build(Note, values)
    return append_facts(ledger, lambda _: [note], reason, dry_run)


def _is_about_the_same(old: Fact, new: Fact) -> bool:
    if (type(old), old.key) != (type(new), new.key):
        return False
    return not (isinstance(old, Batch) and isinstance(new, Batch)) or new.parts().keys() <= old.parts().keys()


def _void(facts: Facts, position: int, only: Sequence[str]) -> Iterator[Void]:
    event = facts.log.event(position)
    fact: Fact = event.fact
    refusal = f"Position {position}, {fact.subject}, cannot be voided."
    if type(fact) in _PERMANENT:
        raise InputError(f"{refusal}\n  {_PERMANENT[type(fact)]}")
    if isinstance(fact, IndexAdded) and published(facts, fact.scope).last_day:
        raise InputError(f"{refusal}\n  It has published levels: use index amend, or index terminate.")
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
        standing = {facts.standing(type(fact))[fact.key].position}
    if standing and position not in standing:
        raise InputError(
            f"{refusal}\n  Position {max(standing)} has replaced it. Void that first, or correct it again."
        )
    yield Void(target=position, only=tuple(sorted(set(only))))


def _resolved(fact: Fact, facts: Facts) -> Fact:
    """The fact with instruments' ids in place of their aliases."""
    if isinstance(fact, Instrument | Alias):
        return fact
    identifiers = facts.view(Identifiers)
    ids = {name: identifiers.resolve(name, fact.day) or name for name in fact.instruments_named}
    if len(set(ids.values())) < len(ids):
        raise InputError(f"Two of {listed(ids)} name the same instrument. Keep one.")
    if isinstance(fact, DailyFigures):
        return fact.with_parts({ids[name]: value for name, value in fact.parts().items()})
    if isinstance(fact, Recommendation):
        field, amounts = ("weights", fact.weights) if fact.weights else ("units", fact.units or {})
        return fact.model_copy(update={field: {ids[name]: amount for name, amount in amounts.items()}})
    named = {field: getattr(fact, field, None) for field in ("instrument", "other", "side")}
    return fact.model_copy(update={field: ids[name] for field, name in named.items() if name})


def _as_continuation(fact: Fact, facts: Facts) -> list[Fact]:
    """An open disruption that is given again with its last day has ended; nothing about it was wrong."""
    standing = facts.standing(Disruption).get(fact.key) if isinstance(fact, Disruption) else None
    if isinstance(fact, Disruption) and fact.until and standing and standing.fact.until is None:
        return [DisruptionEnd(instrument=fact.instrument, date=fact.date, until=fact.until)]
    return [fact]
