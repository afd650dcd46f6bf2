"""The administrator's override of a correction's treatment, and a second actor's review."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Annotated, Any

from commands.append.admission import Admission, admit
from commands.append.consistency import faults
from commands.append.impact import first_day_concerned
from commands.append.losses import losses_of_proposals
from commands.append.outdated import outdated_by
from commands.append.pipeline import Receipt, append, append_facts, from_command, supposing
from commands.delivery.notices import CHANGE_COLUMNS, change_row, notice
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DryRun, Option, Reason
from commands.results import Cell, ResultTable
from ledger.errors import InputError
from ledger.event import Event
from ledger.facts import Attributes, Batch, CalendarYears, Fact, Override, Publication, Restatement, Review
from ledger.facts.actors import is_same_actor
from ledger.validation import build
from projections.audit.differences import changes_in
from projections.index.correction_policy import FORWARDABLE, MARKET_DATA
from projections.index.inputs import inputs_of
from projections.known.facts import Facts
from projections.read_model.invalidation import subjects_of

Proposals = Annotated[int, Argument("POSITION...", "Any position of each proposal.")]

_APPLIES_TO: dict[str, tuple[type[Fact], ...]] = {
    "restate": (Fact,),
    "levels_only": MARKET_DATA,
    "forward": FORWARDABLE,
}


def override(
    ledger: OpenLedger,
    position: Annotated[int, Argument("POSITION", "The correction, void or late fact.")],
    index: Annotated[str, Option("ID", "The index.")],
    treatment: Annotated[str, Option("NAME", "restate, levels_only or forward.")],
    *,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """Treat a correction otherwise than an index's policy does.

    Example: indexledger override 42 --index AI8 --treatment restate --reason "the committee so decided"
    """
    fact = build(Override, {"index": index, "target": position, "treatment": treatment.replace("-", "_")})

    def checked(facts: Facts) -> list[Fact]:
        inputs, event = inputs_of(facts, index), facts.log.event(position)
        if isinstance(event.fact, Override | Review):
            raise InputError(f"Position {position} is about another event. Name the correction itself.")
        (subject,) = subjects_of(event.fact, facts.log)
        first_day = first_day_concerned(inputs, subject)
        if first_day == date.max or inputs.treatment_of(position, subject, first_day) is None:
            raise InputError(f"Position {position} changed no day that {index} had published, so it has no treatment.")
        is_no_count = (
            fact.treatment == "forward" and isinstance(subject, Attributes) and not inputs.reads_count(subject)
        )
        if is_no_count or not isinstance(subject, _APPLIES_TO[fact.treatment]):
            raise InputError(
                f"Position {position}, {subject.subject}, cannot be treated as {fact.treatment}.\n"
                "  levels_only is for closes, FX and rates; forward for actions, recommendations, amendments, "
                "unit changes, disruptions, and the counts of an index that is weighted by capitalisation."
            )
        return [fact]

    return append_facts(ledger, checked, reason, dry_run)


def approve(ledger: OpenLedger, *positions: Proposals, reason: Reason = None, dry_run: DryRun = False) -> Receipt:
    """Under four eyes, let another actor's proposal count.

    Example: indexledger --actor reviewer approve 42
    """
    receipt = _review(ledger, positions, True, reason, dry_run)
    return _with_notices(ledger, receipt) if receipt.positions and not dry_run else receipt


def reject(ledger: OpenLedger, *positions: Proposals, reason: Reason = None, dry_run: DryRun = False) -> Receipt:
    """Under four eyes, turn a proposal down. It stays in the log, and never counts.

    Example: indexledger reject 42 --reason "the notice is for another share class"
    """
    return _review(ledger, positions, False, reason, dry_run)


def _review(
    ledger: OpenLedger, positions: Sequence[int], approved: bool, reason: str | None, dry_run: bool = False
) -> Receipt:
    """What one command proposed is approved or rejected as a whole."""

    def decide(facts: Facts) -> Admission:
        proposals = {_proposal_of(facts, position, approved) for position in positions}
        events = [event for event in facts.waiting if event.proposal in proposals]
        decided = [Review(targets=tuple(event.position for event in events), approved=approved)] if events else []
        if approved and events:
            after = supposing(ledger, facts, decided)
            for event in events:
                _check_may_approve(ledger, facts, after, event)
        admission = admit(from_command(ledger, decided), facts, True, "")
        if approved:
            admission.warnings += losses_of_proposals(facts, events, is_approved=not dry_run)
        return admission

    return append(ledger, decide, reason, dry_run)


def _with_notices(ledger: OpenLedger, receipt: Receipt) -> Receipt:
    """Of the restatements that an approval has let count."""
    facts, notices, rows = ledger.facts(), list[str](), list[list[Cell]]()
    review = facts.log.event(receipt.positions[0]).fact
    assert isinstance(review, Review)
    for event in map(facts.log.event, review.targets):
        if isinstance(fact := event.fact, Restatement):
            changes = list(changes_in(fact))
            notices += notice(facts.rulebook(fact.index), changes, event.reason, ledger.clock().date())
            rows += [[fact.index, *change_row(each)] for each in changes]
    if not rows:
        return receipt
    return replace(receipt, details=tuple(notices), table=ResultTable(("index", *CHANGE_COLUMNS), rows))


def _proposal_of(facts: Facts, position: int, approved: bool) -> int:
    event, earlier = facts.log.event(position), facts.reviews.get(position)
    if event.proposal is None:
        raise InputError(f"Position {position} needs no approval.\n  See what waits: indexledger log --waiting")
    if earlier and earlier.fact.approved != approved:
        raise InputError(
            f"Position {position} was {earlier.fact.statement} at position {earlier.position}, and that stands."
        )
    return event.proposal


def _check_may_approve(ledger: OpenLedger, before: Facts, after: Facts, event: Event[Any]) -> None:
    fact = event.fact
    if is_same_actor(event.actor, ledger.actor):
        remedy = "Have one sign the approval with their own key." if ledger.key_holder else "Name one with --actor."
        raise InputError(
            f"{event.actor} recorded position {event.position}, so another actor must approve it.\n  {remedy}"
        )
    if isinstance(fact, Publication | Restatement) and (cause := outdated_by(event, after)):
        verb = "publish" if isinstance(fact, Publication) else "restate"
        raise InputError(
            f"Position {cause} bears on {fact.subject}, which position {event.position} proposed without it.\n"
            f"  Reject {event.position}, and {verb} again."
        )
    for rival in (
        after.layers(type(fact), fact.key) if isinstance(fact, Batch) else after.with_key(type(fact), fact.key)
    ):
        is_about_it = rival.position != event.position and rival.fact.key == fact.key
        if isinstance(fact, Batch) and isinstance(rival.fact, Batch):
            is_about_it = is_about_it and not fact.parts().keys().isdisjoint(rival.fact.parts())
        elif isinstance(fact, CalendarYears):
            # Two commands that name a new exchange both bring its calendar.
            is_about_it = is_about_it and rival.fact != fact
        if is_about_it and (after.counts_from(rival) or 0) > event.position and not before.is_void(rival.position):
            raise InputError(
                f"Position {rival.position} has changed {fact.subject} since position {event.position} was proposed.\n"
                f"  Reject {event.position}, and propose it again if it is still right."
            )
    if problems := list(faults(fact, after)):
        raise InputError(*problems)
