"""Repeats the recorded selections, each from the facts that it was made from."""

from commands.open_ledger import OpenLedger
from commands.verbs.selecting import worked_out
from ledger.errors import IndexLedgerError
from ledger.event import Event
from ledger.facts import Recommendation
from ledger.version import FIRST_VERSION, VERSION
from ledger.wording import listed
from projections.audit.recalculation import Fault
from projections.known.entries import terms_of_recommendation
from projections.known.facts import Facts
from projections.selection.recorded import contrasts, recommendation_of
from projections.selection.shared_views import share_views


def repeat_selections(ledger: OpenLedger, facts: Facts, after: int) -> tuple[int, list[Fault]]:
    """How many recommendations after a position name their selection, and the faults of those that it does not give."""
    events = facts.log.events(each for each in facts.entries(Recommendation) if terms_of_recommendation(each)[2])
    # The first release cannot read a selection that names its version, so it recorded none after such a one.
    upgraded_at = next((event.position for event in events if event.fact.product_version), facts.position)
    events = [event for event in events if event.position > after]
    faults, latest = [], facts
    for event in events:
        fact = event.fact
        if not fact.is_selected_before(event.position):
            text = f"claims to be selected at position {fact.selected_at}, which does not come before it"
            faults.append(Fault(event.position, text))
        elif fact.repeats_review and not event.reason:
            faults.append(Fault(event.position, "repeats the review of its funds without a reason"))
        else:
            earlier, latest = latest, _known_to(event, facts)
            share_views(earlier, latest)
            version = fact.product_version or (FIRST_VERSION if event.position <= upgraded_at else VERSION)
            faults += filter(None, [_repetition_fault(ledger, latest, event, version)])
    return len(events), faults


def _known_to(event: Event[Recommendation], facts: Facts) -> Facts:
    """A selection of a back-test has seen those before it, even if they waited with it for approval."""
    position, log = event.fact.selected_at or 0, facts.log
    if event.proposal is None or position < event.proposal:
        return facts.at(position)
    own = [log.event(each) for each in range(event.proposal, position + 1)]
    if not all(isinstance(each.fact, Recommendation) and each.proposal == event.proposal for each in own):
        return facts.at(position)
    counting = [(each.model_copy(update={"proposal": None}), log.record(each.position)) for each in own]
    return Facts(log.followed_by(counting, event.proposal - 1))


def _repetition_fault(ledger: OpenLedger, known: Facts, event: Event[Recommendation], version: str) -> Fault | None:
    fact = event.fact
    try:
        sheet = worked_out(ledger, known, fact.index, fact.date, bool(fact.repeats_review), version == FIRST_VERSION)
    except IndexLedgerError as error:
        text = f"cannot be selected again: {' '.join(str(error).split()).rstrip('.')}"
    else:
        if not (differences := list(contrasts(fact, recommendation_of(sheet)))):
            return None
        text = f"is not what the selection of {fact.index} on {fact.date} gives: it has {listed(differences, 3)}"
    if version == VERSION:
        return Fault(event.position, text)
    return Fault(event.position, f"{text}. It was selected by version {version}, and this is version {VERSION}", True)
