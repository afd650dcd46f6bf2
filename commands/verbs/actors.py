"""Adds, revokes and lists the actors who sign."""

from pathlib import Path
from typing import Annotated

from commands.append.admission import Admission, Admitted
from commands.append.pipeline import Receipt, append, from_command
from commands.open_ledger import OpenLedger
from commands.parameters import Argument, DryRun, KnownAt, Place, Reason
from commands.results import Cell, ResultTable
from ledger.errors import InputError
from ledger.facts import ActorAdded, ActorRevoked, KeyChange
from ledger.facts.actors import fingerprint
from ledger.validation import build
from ledger.wording import did_you_mean, named_positions
from projections.known.actors import Actors
from projections.known.facts import Facts

ActorName = Annotated[str, Argument("NAME", "The actor.")]

_MAIN_COLUMNS = ("actor", "state", "fingerprint", "since", "until", "added_by")


def add_actor(
    ledger: OpenLedger,
    name: ActorName,
    key: Annotated[Place, Argument("KEY.pub", "An Ed25519 public key, as ssh-keygen or OpenSSL makes it.")],
    *,
    reason: Reason = None,
    dry_run: DryRun = False,
) -> Receipt:
    """Let an actor sign with a key, in place of any earlier one. From the first actor on, every event is signed.

    Example: indexledger --sign-with ada.key actor add ben ben.key.pub
    """
    from commands.keys import public_key

    wanted = build(ActorAdded, {"name": name, "public_key": public_key(Path(key)).public_bytes_raw().hex()})

    def decide(facts: Facts) -> Admission:
        actors, fact = facts.view(Actors), wanted
        if latest := actors.latest_key(wanted.name):
            current = None if latest.until else latest.public_key
            if current == wanted.public_key:
                return Admission(repeated=1)
            fact = ActorAdded(name=latest.name, public_key=wanted.public_key, supersedes=current)
        admission = _admitting(ledger, fact)
        if actors.signed_from is None:
            admission.warnings += _remarks_on_the_first(facts)
        return admission

    return append(ledger, decide, reason, dry_run, newcomer=wanted)


def revoke_actor(ledger: OpenLedger, name: ActorName, *, reason: Reason = None, dry_run: DryRun = False) -> Receipt:
    """End an actor's key for good. What it has signed stays valid.

    Example: indexledger --sign-with ada.key actor revoke ben --reason "left the firm"
    """

    def decide(facts: Facts) -> Admission:
        actors = facts.view(Actors)
        latest = actors.latest_key(name.strip())
        if latest is None:
            hint = did_you_mean(name, actors.names_at(facts.position))
            raise InputError(f'There is no actor "{name}".{hint}\n  See those there are: indexledger actor list')
        if latest.until:
            return Admission(repeated=1)
        return _admitting(ledger, ActorRevoked(name=latest.name, public_key=latest.public_key))

    return append(ledger, decide, reason, dry_run)


def list_actors(ledger: OpenLedger, *, known_at: KnownAt = None) -> ResultTable:
    """List every key that an actor has or had, and the positions between which it signs.

    Example: indexledger actor list
    """
    facts = ledger.facts(known_at)
    keys = facts.view(Actors).keys.values()
    rows: list[list[Cell]] = [
        [
            *(key.name, key.ending if key.until else "valid", fingerprint(key.public_key)),
            *(key.since, key.until, key.event.actor, key.public_key),
        ]
        for key in keys
    ]
    notes = [
        f"Position {event.position} waits for approval: {event.fact.subject}: {event.fact.statement}"
        for event in facts.waiting
        if isinstance(event.fact, KeyChange)
    ]
    if not keys:
        notes.append("The ledger has no actors, so no event is signed.")
    return ResultTable((*_MAIN_COLUMNS, "public_key"), rows, notes, main_columns=_MAIN_COLUMNS)


def _admitting(ledger: OpenLedger, fact: KeyChange) -> Admission:
    """Not sorted by `admit`, which would take an ended key for a repeat. `Actors` has the rules."""
    (draft,) = from_command(ledger, [fact])
    return Admission([Admitted(draft, fact)], new=1)


def _remarks_on_the_first(facts: Facts) -> list[str]:
    remarks = ["Every event after this needs a key. Add a second actor, so that one lost key cannot lock the ledger."]
    if facts.waiting:
        waiting = named_positions(event.position for event in facts.waiting)
        remarks.append(f"What waits at {waiting} is not signed, so its actor is only declared.")
    return remarks
