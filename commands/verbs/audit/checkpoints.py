"""Signed statements of the log's head, to be kept away from the ledger (docs/format.md)."""

import json
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from commands.keys import create_key, private_key, public_key, read_small
from commands.open_ledger import OpenLedger
from commands.parameters import KnownAt, Option, Place, switch
from ledger.errors import InputError
from ledger.event import canonical_json
from projections.audit.recalculation import Fault
from projections.known.facts import Facts
from projections.known.log import Log

_KIND = "indexledger-checkpoint.v1"


class Checkpoint(NamedTuple):
    json: str
    position: int
    notes: list[str]


def checkpoint(
    ledger: OpenLedger,
    key: Annotated[Place, Option("FILE", "An Ed25519 private key.", envvar="INDEXLEDGER_KEY")],
    *,
    new_key: Annotated[bool, switch("Create the key first, and FILE.pub beside it.")] = False,
    known_at: KnownAt = None,
) -> Checkpoint:
    """Sign the head of the log, as JSON. Kept elsewhere, it shows a later truncation or rewrite.

    Example: indexledger checkpoint --key signing.key --output 2024-06.json
    """
    facts, key_file = ledger.facts(known_at), Path(key)
    notes = [f"Created {key_file}, and {create_key(key_file)} for your auditors."] if new_key else []
    return Checkpoint(_signed(ledger, facts, key_file), facts.position, notes)


def _signed(ledger: OpenLedger, facts: Facts, key_file: Path) -> str:
    key = private_key(key_file)
    statement = {
        "kind": _KIND,
        "position": facts.position,
        "hash": facts.hash,
        "signed_at": ledger.clock().strftime("%Y-%m-%dT%H:%M:%SZ"),
        "public_key": key.public_key().public_bytes_raw().hex(),
    }
    return json.dumps(statement | {"signature": key.sign(canonical_json(statement)).hex()}, indent=2) + "\n"


class Signed:
    """A checkpoint that was read back."""

    def __init__(self, file: Path, public_key_file: Path | None) -> None:
        self._file, self._public_key_file = file, public_key_file
        self._statement, self._signer = _signed_statement(file)
        self._expected_signer = public_key(public_key_file) if public_key_file else self._signer
        self.position: int = self._statement["position"]

    def fault_in(self, log: Log) -> Fault | None:
        file, position = self._file, self.position
        if self._signer is None:
            return Fault(None, f"The signature of {file} does not match its content: the checkpoint was altered")
        if self._signer != self._expected_signer:
            return Fault(None, f"{file} was signed with another key than {self._public_key_file}")
        if position > len(log):
            text = f"is missing: {file} shows that the log reached {position}, so it was cut short"
            return Fault(len(log) + 1, text)
        if log.hash_at(position) != self._statement["hash"]:
            text = f"has another hash than {file} signed: the log was rewritten up to there, or is another"
            return Fault(position, text)
        return None

    @property
    def meaning(self) -> str:
        """What it proves if it shows no fault."""
        fingerprint = sha256(bytes.fromhex(self._statement["public_key"])).hexdigest()[:16]
        trust = "" if self._public_key_file else " To check whose key that is, add --public-key."
        signed_at = self._statement["signed_at"]
        return f"Positions 1 to {self.position} are as signed on {signed_at} with the key {fingerprint}.{trust}"


def _signed_statement(file: Path) -> tuple[dict[str, Any], Ed25519PublicKey | None]:
    try:
        statement = json.loads(read_small(file, "a checkpoint"))
        signature = bytes.fromhex(statement.pop("signature"))
        signer = Ed25519PublicKey.from_public_bytes(bytes.fromhex(statement["public_key"]))
        if (
            statement["kind"] != _KIND
            or not (statement["hash"] and statement["signed_at"])
            or type(statement["position"]) is not int
            or statement["position"] < 1
        ):
            raise ValueError
        signer.verify(signature, canonical_json(statement))
    except InvalidSignature:
        return statement, None
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"{file} is not a checkpoint.\n  Make one with indexledger checkpoint.") from None
    return statement, signer
