"""Withdraws all that one command recorded."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated

from commands.append.admission import Admission, Admitted
from commands.append.pipeline import Receipt, append, from_command
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DryRun, Reason
from commands.verbs.index.significance import Significant, confirm_return, confirm_withdrawal
from commands.verbs.record.permanent import why_permanent
from ledger.errors import InputError
from ledger.event import Event
from ledger.facts import (
    BULKY_TOPICS,
    Amendment,
    Batch,
    CalendarYears,
    Fact,
    IndexAdded,
    Instrument,
    Review,
    Void,
)
from ledger.sources import named_sources
from ledger.wording import counted, listed
from projections.known.facts import Facts


def undo(
    ledger: OpenLedger,
    position: Annotated[int, Argument("POSITION", "Any of the events that the command recorded.")],
    *,
    significant: Significant = False,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """Withdraw all that one command recorded, as one decision. What it had replaced or voided stands again.

    Example: indexledger undo 42 --reason "imported under the wrong ticker"
    """

    def decide(facts: Facts) -> Admission:
        positions = facts.log.command_of(position, facts.position)
        events = [facts.log.event(each) for each in positions if facts.log.kind_at(each).topic not in BULKY_TOPICS]
        _refuse_what_is_for_good(facts, events)
        admission = _Undoing(ledger, facts, events, significant).admission
        for event in events:
            if isinstance(event.fact, Amendment) and not significant and not facts.is_void(event.position):
                confirm_withdrawal(ledger, facts, event, admission, dry_run)
        for fact in (each.fact for each in admission.admitted):
            if isinstance(fact, Amendment) and not significant and not admission.problems:
                confirm_return(ledger, facts, fact, admission, dry_run)
        span = f"position {positions[0]}" if len(positions) == 1 else f"positions {positions[0]} to {positions[-1]}"
        admission.purpose = f"the undoing of {span} ({named_sources(event.source for event in events)})"
        admission.is_judgement = True
        return admission

    return append(ledger, decide, reason, dry_run)


def _refuse_what_is_for_good(facts: Facts, events: Sequence[Event[Fact]]) -> None:
    for event in events:
        fact = event.fact
        refusal = f"Position {event.position}, {fact.subject}, cannot be undone."
        if isinstance(fact, Review):
            way_on = f'Undo what it approved: indexledger undo {fact.targets[0]} --reason "…"'
            raise InputError(
                f"Position {event.position} is a review, and cannot be undone.\n"
                f"  {way_on if fact.approved else 'Run the command that it rejected again.'}"
            )
        if event.proposal is not None and event.position not in facts.reviews:
            remedy = f'indexledger reject {event.position} --reason "…"'
            raise InputError(f"{refusal}\n  It still waits for approval. Turn it down: {remedy}")
        if instead := why_permanent(facts, event):
            raise InputError(f"{refusal}\n  {instead}")


class _Undoing:
    """Voids for the command's facts, and the facts that its voids had withdrawn."""

    def __init__(self, ledger: OpenLedger, facts: Facts, events: Sequence[Event[Fact]], significant: bool) -> None:
        self._ledger, self._facts, self._significant = ledger, facts, significant
        self._own = {event.position for event in events}
        self.admission = Admission()
        counting = [event for event in events if facts.counts_from(event)]
        self._in_use = self._instruments_in_use(counting)
        self._overtaken: dict[int, None] = {}
        for event in reversed(counting):
            if isinstance(void := event.fact, Void):
                self._bring_back(void, event.position)
            elif not self._stays(event) and not facts.is_void(event.position):
                self._withdraw(event)
        self.admission.warnings += self._remarks(counting)
        if not self.admission.admitted:
            self.admission.warnings += self._why_nothing(events[0])

    def _stays(self, event: Event[Fact]) -> bool:
        fact = event.fact
        is_needed = (
            isinstance(fact, Instrument) and fact.instrument in self._in_use and self._facts.is_only_version(event)
        )
        return is_needed or isinstance(fact, CalendarYears)

    def _withdraw(self, event: Event[Fact]) -> None:
        is_confirmed = self._significant and isinstance(event.fact, Amendment)
        self._admit(Void(target=event.position, significant=is_confirmed or None))
        self._overtaken |= dict.fromkeys(at for at in self._standing(event.fact) if at > max(self._own))

    def _bring_back(self, void: Void, voided_at: int) -> None:
        """A void cannot be voided, so its fact is recorded anew, unless a later command has had its say."""
        fact: Fact = self._facts.log.event(void.target).fact
        if isinstance(fact, Batch):
            held_by = self._facts.positions_of_parts(type(fact), fact.key)
            fact = fact.only(part for part in void.only or fact.parts() if self._is_free(held_by.get(part), void))
            if not len(fact):
                return
        elif not all(self._is_free(at, void) for at in self._standing(fact)):
            self._overtaken |= dict.fromkeys(self._standing(fact))
            return
        if isinstance(fact, Amendment) and self._significant:
            fact = fact.model_copy(update={"significant": True})
        replaces = {at for at in self._standing(fact) if at not in self._own}
        # A correction that moved the fact is moved back, and so again gets one treatment.
        if voided_at + 1 in self._own and void.target in self._facts.log.event(voided_at + 1).replaces:
            replaces.add(voided_at + 1)
        attachment = self._facts.log.event(void.target - 1).fact if fact.attached else None
        self._admit(fact, tuple(sorted(replaces)), attachment)

    def _is_free(self, holder: int | None, void: Void) -> bool:
        return holder is None or holder < void.target or holder in self._own

    def _standing(self, fact: Fact) -> set[int]:
        if isinstance(fact, Batch):
            held_by = self._facts.positions_of_parts(type(fact), fact.key)
            return {held_by[part] for part in fact.parts() if part in held_by}
        event = self._facts.standing_for(type(fact), fact.key)
        return {event.position} if event else set()

    def _admit(self, fact: Fact, replaces: tuple[int, ...] = (), attachment: Fact | None = None) -> None:
        (draft,) = from_command(self._ledger, [fact])
        if attachment:
            draft = replace(draft, attachment=lambda: attachment)
        self.admission.admitted.append(Admitted(draft, fact, replaces))

    def _instruments_in_use(self, events: Sequence[Event[Fact]]) -> set[str]:
        """Those that other commands' events name. Even a voided event is read when the past is replayed."""
        names = {event.fact.instrument for event in events if isinstance(event.fact, Instrument)}
        log, used = self._facts.log, set[str]()
        for position in range(max(self._own) + 1, self._facts.position + 1) if names else ():
            fact = log.outline(position).fact
            used.update(fact.rulebook.instruments_named if isinstance(fact, IndexAdded) else fact.instruments_named)
        return names & used

    def _why_nothing(self, event: Event[Fact]) -> Iterator[str]:
        if not self._facts.counts_from(event):
            yield f"It was rejected at position {self._facts.reviews[event.position].position}, and never counted."
        elif voids := [void.position for position in self._own for void in self._facts.voids.get(position, ())]:
            yield (
                f"It was withdrawn at position {min(voids)}. What was recorded anew since then has its own positions.\n"
                f"  To see them: indexledger log {event.position}"
            )

    def _remarks(self, events: Sequence[Event[Fact]]) -> Iterator[str]:
        staying = [event.fact for event in events if self._stays(event)]
        if names := [fact.instrument for fact in staying if isinstance(fact, Instrument)]:
            yield f"Later events name {counted(len(names), 'instrument')} of it, which therefore stay: {listed(names)}."
        if calendars := {fact.calendar: None for fact in staying if isinstance(fact, CalendarYears)}:
            yield f"Calendars stay as they were recorded: {listed(calendars)}."
        if self._overtaken:
            yield f"Later corrections of the same facts stand: position {listed(sorted(self._overtaken))}."
