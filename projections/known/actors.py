"""Whose key is valid when."""

from typing import NamedTuple

from ledger.event import Event
from ledger.facts import ActorAdded, ActorRevoked, KeyChange
from ledger.facts.actors import fingerprint, is_same_actor
from projections.known.facts import Facts


class ActorKey(NamedTuple):
    """It signs the events after `since`, up to and including `until`. Both are positions at which a change counted."""

    name: str
    public_key: str
    event: Event[KeyChange]
    since: int
    until: int | None = None
    is_revoked: bool = False

    def is_valid_after(self, position: int) -> bool:
        return self.since <= position and (self.until is None or position < self.until)

    @property
    def ending(self) -> str:
        return "revoked" if self.is_revoked else "replaced"


class Refused(NamedTuple):
    """A change that breaks a rule, and so has no effect."""

    fact: KeyChange
    counts_from: int
    fault: str
    remedy: str


class Actors:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self.keys: dict[str, ActorKey] = {}
        """By public key, in the order in which they came to count."""
        self.refused: list[Refused] = []
        added = facts.entries(ActorAdded)
        self.signed_from = added[0].position if added else None
        """The position of the first actor. That event and all after it are signed."""
        for event in facts.counting_among(sorted([*added, *facts.entries(ActorRevoked)])):
            position = facts.counts_from(event) or event.position
            if objection := self._objection(event):
                self.refused.append(Refused(event.fact, position, *objection))
            else:
                self._apply(event, position)

    def names_at(self, position: int) -> list[str]:
        """Those with a valid key after a position."""
        return [key.name for key in self.keys.values() if key.is_valid_after(position)]

    def latest_key(self, name: str) -> ActorKey | None:
        """Valid or not. Its name is spelt as the actor's events spell it."""
        return next((key for key in reversed(self.keys.values()) if is_same_actor(key.name, name)), None)

    def key_for(self, name: str, position: int) -> ActorKey | None:
        """The one that must sign an event at a position. The first actor's key signs its own event."""
        after = max(position - 1, self.signed_from or 0)
        return next((key for key in self.keys.values() if key.name == name and key.is_valid_after(after)), None)

    def _apply(self, event: Event[KeyChange], position: int) -> None:
        fact = event.fact
        if (old := self.latest_key(fact.name)) and old.until is None:
            self.keys[old.public_key] = old._replace(until=position, is_revoked=isinstance(fact, ActorRevoked))
        if isinstance(fact, ActorAdded):
            self.keys[fact.public_key] = ActorKey(fact.name, fact.public_key, event, position)

    def _objection(self, event: Event[KeyChange]) -> tuple[str, str] | None:
        """The rule that a change breaks, and the remedy."""
        fact, latest = event.fact, self.latest_key(event.fact.name)
        valid = [key.public_key for key in self.keys.values() if key.until is None]
        current = latest.public_key if latest and latest.until is None else None
        if isinstance(fact, ActorAdded) and (used := self.keys.get(fact.public_key)):
            whose = f"was {used.name}'s until position {used.until}" if used.until else f"is {used.name}'s"
            return f"The key {fingerprint(used.public_key)} {whose}, and a key is added only once", "Make a new one."
        ends = fact.supersedes if isinstance(fact, ActorAdded) else fact.public_key
        if ends != current or (latest and latest.name != fact.name):
            return (
                f"Position {event.position} does not fit {fact.subject} as it has come to stand",
                "Reject it, and propose it again if it is still right.",
            )
        if isinstance(fact, ActorRevoked) and valid == [current]:
            return f"{fact.name} has the last key, without which nobody could append", "Add another actor first."
        is_alone = event.proposal is None and len(valid) == 1
        if is_alone and latest and not current and self._facts.four_eyes_for(event.position) != "off":
            return (
                f"Under four eyes, {fact.name} gets a key again only with an approval, and nobody is left to give one",
                "Add another actor first.",
            )
        return None
