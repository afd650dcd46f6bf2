"""Holds events against their actors' keys. Only a ledger with actors imports this."""

from collections.abc import Callable, Iterator
from functools import cache

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from ledger.event import Event, Record, decode, signed_content
from ledger.facts import Fact
from ledger.facts.actors import fingerprint
from ledger.wording import named_positions
from projections.audit.recalculation import Fault
from projections.known.actors import Actors
from projections.known.facts import Facts

_PAGE = 500


def signature_faults(facts: Facts, positions: range, advance: Callable[[int, int], None]) -> Iterator[Fault]:
    """Only the first is described: in a chain that was rebuilt, every later signature fails with it."""
    actors, failed = facts.view(Actors), list[int]()
    for start in range(0, len(positions), _PAGE):
        for light in facts.log.fetch(positions[start : start + _PAGE]):
            record = light if light.state else facts.log.fetch_bulky(light.position)
            if fault := signature_fault(actors, decode(record), record):
                if not failed:
                    yield Fault(record.position, fault)
                failed.append(record.position)
        advance(start, len(positions))
    if failed[1:]:
        yield Fault(None, f"The signature fails at {named_positions(failed[1:])} too")


def signature_fault(actors: Actors, event: Event[Fact], record: Record) -> str | None:
    if event.signature is None:
        return "is not signed"
    signed, due = signed_content(record), actors.key_for(event.actor, record.position)
    if due and _is_signed_with(due.public_key, signed):
        return None
    used = next((key for key in actors.keys.values() if _is_signed_with(key.public_key, signed)), None)
    if used and used.name != event.actor:
        return f"names the actor {event.actor}, but is signed with the key of {used.name}"
    if used and used.until and used.until < record.position:
        return f"is signed with a key of {used.name} that was {used.ending} at position {used.until}"
    if used:
        return f"is signed with a key of {used.name} that counts only after position {used.since}"
    if not due:
        return f"names the actor {event.actor}, who had no key then"
    return (
        f"has a signature that does not fit the key of {due.name}, {fingerprint(due.public_key)}: "
        "it was altered, moved, or signed with another key"
    )


def _is_signed_with(public_key: str, signed: tuple[bytes, bytes] | None) -> bool:
    if signed is None:
        return False
    try:
        _loaded(public_key).verify(*signed)
    except InvalidSignature:
        return False
    return True


@cache
def _loaded(public_key: str) -> Ed25519PublicKey:
    return Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key))
