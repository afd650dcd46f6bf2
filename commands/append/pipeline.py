"""The one way into the log: decide on the facts as they stand, then append all of it or nothing."""

import random
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from commands.append.admission import Admission, Admitted, admit
from commands.append.consistency import faults, remarks
from commands.append.drafts import Draft
from commands.append.impact import impact, published_days_touched
from commands.open_ledger import OpenLedger
from commands.results import ResultTable
from ledger.errors import InputError, StoreError, UncertainAppendError
from ledger.event import Event, Record, Source, encode
from ledger.facts import BULKY_TOPICS, Amendment, Fact, Override, Review, Termination, Void
from ledger.store import PositionTaken
from ledger.store.interface import Mapped
from projections.known.facts import Facts

if TYPE_CHECKING:
    from pandas import DataFrame

TO_CORRECT_A_FILE = 'To replace it, add --correct --reason "…".'
ALWAYS_REVIEWED = (Amendment, Override, Termination, Void)
_LONGEST_PAUSE_SECONDS = 0.5


@dataclass(frozen=True)
class Receipt:
    """What a verb appended, or in a dry run would append."""

    positions: range
    summary: str
    dry_run: bool = False
    waiting: tuple[int, ...] = ()
    """The positions that count only once a second actor approves them."""
    warnings: tuple[str, ...] = ()
    details: tuple[str, ...] = ()
    table: ResultTable | None = field(default=None, repr=False)

    @property
    def changes(self) -> "DataFrame | None":
        """The old and new levels of a restatement, or of a correction in a dry run."""
        return self.table.frame() if self.table else None


def from_command(ledger: OpenLedger, facts: Iterable[Fact]) -> list[Draft]:
    return [Draft(fact, Source(name=ledger.command)) for fact in facts]


def append_facts(
    ledger: OpenLedger, build: Callable[[Facts], Iterable[Fact]], reason: str | None, dry_run: bool
) -> Receipt:
    """For verbs whose facts follow from the ledger, and so cannot conflict with it."""
    return append(ledger, lambda facts: admit(from_command(ledger, build(facts)), facts, True, ""), reason, dry_run)


def supposing(ledger: OpenLedger, facts: Facts, new_facts: Iterable[Fact]) -> Facts:
    """The facts as they would stand after these. Nothing is appended."""
    entries = [Admitted(draft, draft.fact) for draft in from_command(ledger, new_facts)]
    return Facts(facts.log.followed_by(_events(ledger, facts, entries, None, [False] * len(entries)), facts.position))


def append(ledger: OpenLedger, decide: Callable[[Facts], Admission], reason: str | None, dry_run: bool) -> Receipt:
    """Decides again whenever another writer gets in first. Each such loss is someone's progress."""
    reason, pause = (reason or "").strip() or None, 0.01
    while True:
        facts = ledger.facts()
        records, receipt = _prepare(ledger, facts, decide(facts), reason, dry_run)
        if dry_run or not records:
            return receipt
        try:
            ledger.store.append(records)
        except StoreError as error:
            raise _unless_it_landed(ledger, records, error) from error
        except PositionTaken:
            if ledger.store.holds(records[-1]):
                return receipt  # The connection dropped after the commit, and the store's own retry ran into it.
            if ledger.store.head().position == facts.position:
                raise StoreError(f"{ledger.store.name} refuses position {facts.position + 1}.\n  Run verify.") from None
            time.sleep(random.uniform(0, pause))
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
        else:
            return receipt


def _unless_it_landed(ledger: OpenLedger, records: Sequence[Record], error: StoreError) -> StoreError:
    """A connection can drop between a commit and its acknowledgement."""
    with suppress(StoreError):
        if not ledger.store.holds(records[-1]):
            return error
    return UncertainAppendError(f"{error}\n  It was recorded in full or not at all. Running it again is safe.")


def _prepare(
    ledger: OpenLedger, facts: Facts, admission: Admission, reason: str | None, dry_run: bool
) -> tuple[Sequence[Record], Receipt]:
    if admission.problems:
        raise InputError(*admission.problems, *([f"The rest: {admission.tally}."] if dry_run else []))
    entries = list(_with_attachments(_not_yet_proposed(admission, facts)))
    events = _events(ledger, facts, entries, reason, [False] * len(entries))
    after = Facts(facts.log.followed_by(events, facts.position))
    if problems := [entry.draft.where() + fault for entry in entries for fault in faults(entry.fact, after)]:
        raise InputError(*problems)

    touched = published_days_touched([entry.fact for entry in entries], facts, after)
    if reason is None and (why := _why_a_reason_is_needed(entries, touched)):
        if not dry_run:
            raise InputError(f'{why}, so it needs a reason.\n  Add --reason "…".')
        admission.warnings.append(f"{why}, so it will need a --reason.")
    waits = [facts.settings.four_eyes and _is_reviewed(*each) for each in zip(entries, touched, strict=True)]
    if any(waits):
        events = _events(ledger, facts, entries, reason, waits)
    records = Mapped(lambda at: _whole(events[at][0], events[at][1], entries[at]), range(len(events)))

    positions = range(facts.position + 1, facts.position + 1 + len(entries))
    warnings = [*admission.warnings, *remarks([entry.fact for entry in entries], after, ledger.clock().date())]
    indices = sorted({index for of_entry in touched for index in of_entry})
    if indices and not dry_run and not any(waits):
        warnings.append(f"This touches published days of {', '.join(indices)}. See what differs: indexledger check")
    receipt = Receipt(
        positions,
        _summary(admission, entries, positions, dry_run),
        dry_run,
        tuple(position for position, waiting in zip(positions, waits, strict=True) if waiting),
        tuple(warnings),
    )
    corrects = indices or any(entry.replaces or isinstance(entry.fact, ALWAYS_REVIEWED) for entry in entries)
    return records, replace(receipt, table=impact(ledger, facts, after)) if dry_run and corrects else receipt


def _events(
    ledger: OpenLedger, facts: Facts, entries: list[Admitted], reason: str | None, waits: list[bool]
) -> list[tuple[Event[Fact], Record]]:
    # A clock that was set back must not put an event before those it follows.
    recorded_at = max(ledger.clock(), facts.log.event(facts.position).recorded_at)
    proposal = facts.position + 1 + waits.index(True) if any(waits) else None
    events, previous, actor = [], facts.hash, ledger.actor
    for position, (entry, waiting) in enumerate(zip(entries, waits, strict=True), facts.position + 1):
        event: Event[Fact] = Event.model_construct(
            position=position,
            previous=previous,
            recorded_at=recorded_at,
            actor=actor,
            source=entry.draft.source,
            reason=reason,
            replaces=entry.replaces,
            proposal=proposal if waiting else None,
            fact=entry.fact,
        )
        record = _encoded(event, entry)
        events.append((event, record._replace(state=b"") if record.topic in BULKY_TOPICS else record))
        previous = record.hash
    return events


def _with_attachments(entries: list[Admitted]) -> Iterator[Admitted]:
    """An attachment is recorded exactly when its fact is, so finding repeats never has to read one."""
    for entry in entries:
        if attachment := entry.fact.attached:
            yield Admitted(entry.draft, attachment)
        yield entry


def _encoded(event: Event[Fact], entry: Admitted) -> Record:
    if event.fact.topic in BULKY_TOPICS and entry.draft.attachment:
        event = event.model_copy(update={"fact": entry.draft.attachment()})
    return encode(event)


def _whole(event: Event[Fact], record: Record, entry: Admitted) -> Record:
    """A bulky record was let go once its hash was known, and is made again as it is written."""
    return record if record.state else _encoded(event, entry)


def _not_yet_proposed(admission: Admission, facts: Facts) -> list[Admitted]:
    """Running a command again while it waits for approval proposes nothing twice."""
    if not facts.settings.four_eyes:
        return admission.entries
    waiting = facts.waiting
    entries = []
    for entry in admission.entries:
        if same := next((event for event in waiting if event.fact == entry.fact), None):
            admission.warnings.append(f"Position {same.position} already proposes this, and waits for approval.")
        else:
            entries.append(entry)
    return entries


def _is_reviewed(entry: Admitted, touched: list[str]) -> bool:
    return not isinstance(entry.fact, Review) and bool(
        entry.replaces or touched or isinstance(entry.fact, ALWAYS_REVIEWED)
    )


def _why_a_reason_is_needed(entries: list[Admitted], touched: list[list[str]]) -> str | None:
    for entry, indices in zip(entries, touched, strict=True):
        if entry.replaces:
            return f"This corrects position {entry.replaces[0]}"
        if indices and not isinstance(entry.fact, Review):
            return f"{entry.draft.where()}{entry.fact.subject} touches published days of {', '.join(indices)}"
        if entry.fact.needs_reason:
            return f"Recording {entry.fact.subject} is a matter of judgement"
    return None


def _summary(admission: Admission, entries: list[Admitted], positions: range, dry_run: bool) -> str:
    if not entries:
        return f"Nothing to record: {admission.tally}." if admission.repeated else "Nothing to record."
    verb = "Would record" if dry_run else "Recorded"
    if len(entries) == 1 and not admission.repeated:
        return f"{verb} position {positions[0]}: {entries[0].fact.subject}: {entries[0].fact.statement}"
    span = f"position {positions[0]}" if len(positions) == 1 else f"positions {positions[0]} to {positions[-1]}"
    return f"{verb} {span}: {admission.tally.replace('conflicting', 'corrected')}."
