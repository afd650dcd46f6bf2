"""Creates a ledger."""

from typing import Annotated

from commands.append.pipeline import Receipt
from commands.append.signing import unused_key
from commands.open_ledger import OpenLedger
from commands.parameters import DryRun, Reason, switch
from ledger.errors import InputError
from ledger.event import NO_HASH, Event, Source, encode
from ledger.facts import LedgerCreated
from ledger.store import create_store, store_exists
from ledger.version import FORMAT


def init(
    ledger: OpenLedger,
    *,
    four_eyes: Annotated[bool, switch("Corrections, amendments and overrides need a second actor's approval.")] = False,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """Create an empty ledger.

    Example: indexledger --ledger indices.db init
    """
    if store_exists(ledger.location):
        facts = ledger.facts()
        if four_eyes and facts.four_eyes == "off":
            raise InputError(
                f"{ledger.store.name} exists without four eyes.\n"
                '  Set them: indexledger controls --four-eyes corrections --reason "…"'
            )
        return Receipt(range(0), f"{ledger.store.name} is a ledger already, at position {facts.position}.", dry_run)
    if dry_run:
        return Receipt(range(1, 2), "Would create the ledger.", dry_run)
    return create(ledger, reason, four_eyes=four_eyes)


def create(
    ledger: OpenLedger, reason: str | None = None, *, four_eyes: bool = False, simulated: bool = False
) -> Receipt:
    created = Event(
        position=1,
        previous=NO_HASH,
        recorded_at=ledger.clock(),
        actor=ledger.actor,
        source=Source(name=ledger.command),
        reason=reason,
        fact=LedgerCreated(format=FORMAT, four_eyes=four_eyes, simulated=simulated),
    )
    create_store(ledger.location, [encode(created)])
    return Receipt(range(1, 2), f"Created {ledger.store.name} at position 1.", warnings=unused_key(ledger))
