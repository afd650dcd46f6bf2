"""Before the first stage: who appends, and with which key (docs/signing.md)."""

from typing import NamedTuple

from commands.open_ledger import SIGNING_KEY, OpenLedger
from ledger.errors import InputError
from ledger.event import Sign
from ledger.facts import ActorAdded
from ledger.facts.actors import fingerprint, is_same_actor
from projections.known.actors import Actors
from projections.known.facts import Facts

_GIVE_A_KEY = f"Name your private key with --sign-with KEY, or in {SIGNING_KEY}."


class Signing(NamedTuple):
    sign: Sign | None = None
    warnings: tuple[str, ...] = ()


def authenticate(ledger: OpenLedger, facts: Facts, newcomer: ActorAdded | None, dry_run: bool) -> Signing:
    """Makes the key's holder the ledger's actor. A dry run goes on without a valid key, and says so."""
    actors = facts.view(Actors)
    if actors.signed_from is None and newcomer is None:
        return Signing(warnings=unused_key(ledger))
    try:
        ledger.key_holder = _holder(ledger, actors, None if actors.signed_from else newcomer)
    except InputError as refusal:
        if not dry_run:
            raise
        declared = ledger.declared_actor and actors.latest_key(ledger.declared_actor)
        ledger.key_holder = declared.name if declared else None
        return Signing(warnings=(f"Without --dry-run, this would be refused: {refusal}",))
    return Signing(None if dry_run else ledger.signing_key.sign)


def unused_key(ledger: OpenLedger) -> tuple[str, ...]:
    """The warning for a ledger without actors."""
    if not ledger.key_file:
        return ()
    return (
        f"Nothing is signed with {ledger.key_file}, because the ledger has no actors.\n"
        "  To begin signing: indexledger actor add NAME KEY.pub",
    )


def _holder(ledger: OpenLedger, actors: Actors, first: ActorAdded | None) -> str:
    file, declared = ledger.key_file, ledger.declared_actor
    if not file:
        why = "The first actor signs their own event" if first else "Every event of this ledger is signed"
        raise InputError(f"{why}, and no key was given.\n  {_GIVE_A_KEY}")
    public_key = ledger.signing_key.public_key().public_bytes_raw().hex()
    if first and first.public_key != public_key:
        raise InputError(
            f"The first actor signs their own event, but {file} is not the key that is added for {first.name}.\n"
            "  Sign with the private half of that key."
        )
    name = first.name if first else _valid_holder(actors, file, public_key)
    if declared and not is_same_actor(declared, name):
        raise InputError(
            f"The actor is {declared}, but {file} is the key of {name}.\n"
            "  Sign with your own key. It names you, so --actor and INDEXLEDGER_ACTOR can be left out."
        )
    return name


def _valid_holder(actors: Actors, file: str, public_key: str) -> str:
    key = actors.keys.get(public_key)
    if key is None:
        raise InputError(
            f"{file}, {fingerprint(public_key)}, is the key of no actor of this ledger.\n"
            "  An actor must add it, and under four eyes another approve that. See who can: indexledger actor list"
        )
    if key.until:
        raise InputError(
            f"{file} was the key of {key.name}, and was {key.ending} at position {key.until}.\n"
            "  Sign with a valid key. See those there are: indexledger actor list"
        )
    return key.name
