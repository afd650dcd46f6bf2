"""Checks proofs as a stranger does, with nothing but a public key."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from pydantic import TypeAdapter

from commands.keys import first_bytes, public_key
from commands.proofs.signed_note import VERIFIER_KEY, Refused, Verifier, parse_verifier
from commands.proofs.tlog_proof import MOST_BYTES, Consistency, parse_proof
from ledger.errors import InputError
from ledger.readable import one_line
from projections.transparency.leaves import Leaf
from projections.transparency.merkle import TreeHead, is_consistent, is_included

Trusted = Verifier | Ed25519PublicKey
"""A bare key is trusted for whichever origin it has signed."""

_ASK_AGAIN = "Check the public key, or ask for the proof again and keep it byte for byte."
_MOST_SHOWN = 300
_LEVEL = re.compile(r"-?[0-9]+(\.[0-9]+)?")


class Checked(NamedTuple):
    name: str
    content: bytes
    leaf: Leaf
    number: int
    head: TreeHead
    verifier: Verifier
    consistency: Consistency | None


def trusted_key(given: str) -> Trusted:
    """A verifier key, or a file with that or with a public key."""
    name, text = "The verifier key", given.strip()
    if os.path.isfile(given):  # noqa: PTH113 (Path.is_file raises for a name that is too long)
        name, text = given, first_bytes(Path(given), MOST_BYTES).decode("utf-8-sig", "replace").strip()
    if not VERIFIER_KEY.fullmatch(text):
        return public_key(Path(given))
    with _refusing(name, "Copy it again, whole."):
        return parse_verifier(text)


def checked_file(file: Path, trusted: Trusted, remedy: str = _ASK_AGAIN) -> Checked:
    return checked_proof(str(file), first_bytes(file, MOST_BYTES + 1), trusted, remedy)


def checked_proof(name: str, content: bytes, trusted: Trusted, remedy: str = _ASK_AGAIN) -> Checked:
    with _refusing(name, remedy):
        proof = parse_proof(content)
        verifier = trusted if isinstance(trusted, Verifier) else Verifier(proof.origin, trusted)
        if proof.origin != verifier.name:
            raise Refused(f"is of the log {proof.origin}, not of {verifier.name}")
        proof.note.check(verifier)
        leaf, number, path, head = proof.inclusion
        if not is_included(leaf, number, path, head):
            raise Refused("was altered: its leaf, index and path do not lead to the root that was signed")
        return Checked(name, content, _leaf(leaf), number, head, verifier, proof.consistency)


def check_growth(earlier: Checked, later: Checked) -> None:
    """The later tree must begin with all of the earlier one."""
    size, given = earlier.head.size, later.consistency
    with _refusing(later.name, f"Ask for a proof that is made with --since {earlier.name}."):
        if earlier.verifier.name != later.verifier.name:
            raise Refused(f"is of the log {later.verifier.name}, and {earlier.name} of {earlier.verifier.name}")
        if later.head.size < size:
            raise Refused(f"has a smaller tree than {earlier.name}: the two are swapped, or the log was cut short")
        if later.head.size > size and (given is None or given.earlier_size != size):
            raise Refused(f"does not say how its tree grew from that of {earlier.name}")
    with _refusing(later.name, "Keep both files: the same key signed them."):
        if not is_consistent(earlier.head, given.path if given and later.head.size > size else [], later.head):
            raise Refused(f"does not go on from {earlier.name}: the history was rewritten")


def _leaf(content: bytes) -> Leaf:
    with suppress(ValueError):
        leaf = TypeAdapter(Leaf).validate_json(content)
        fits_status = leaf.level is None if leaf.status == "withdrawn" else _LEVEL.fullmatch(leaf.level or "")
        if fits_status and leaf.encoded() == content:
            return leaf
    raise Refused("proves a leaf that is not a published level")


@contextmanager
def _refusing(name: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        # It may quote a stranger's file.
        raise InputError(f"{name} {one_line(str(refusal)[:_MOST_SHOWN])}.\n  {remedy}") from None
