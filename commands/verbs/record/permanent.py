"""The events that neither `void` nor `undo` withdraws, each with what to do instead."""

from ledger.event import Event
from ledger.facts import ActorAdded, ActorRevoked, Controls, Fact, IndexAdded, LedgerCreated, Publication, Restatement
from projections.index.published import published
from projections.known.facts import Facts

_GIVEN_OUT = "What was published is changed by correcting or undoing its inputs, and then restate."
_PERMANENT: dict[type[Fact], str] = {
    ActorAdded: "To end the key, use actor revoke.",
    ActorRevoked: "A key is revoked for good. To give its actor a new one, use actor add.",
    LedgerCreated: "It created the ledger.",
    Controls: "To change them, use controls --four-eyes.",
    Publication: _GIVEN_OUT,
    Restatement: _GIVEN_OUT,
}


def why_permanent(facts: Facts, event: Event[Fact]) -> str | None:
    fact = event.fact
    if isinstance(fact, IndexAdded) and published(facts, fact.scope).latest and facts.is_only_version(event):
        return "It has published levels: use index add --correct, amend or terminate."
    return _PERMANENT.get(type(fact))
