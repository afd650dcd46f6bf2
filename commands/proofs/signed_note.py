"""Signed notes and their verifier keys, with Ed25519 (c2sp.org/signed-note)."""

import re
from base64 import b64decode, b64encode
from contextlib import suppress
from hashlib import sha256
from typing import NamedTuple

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

VERIFIER_KEY = re.compile(r"([^+\s]+)\+([0-9a-fA-F]{8})\+(\S*)")
_SIGNATURE_LINE = re.compile(r"— ([^+\s]+) (\S+)")
_ED25519 = b"\x01"
_ID_BYTES, _KEY_BYTES = 4, 32
_MOST_SIGNATURES = 100


class Refused(Exception):
    """Its text goes on from the name of what was refused."""


class Verifier(NamedTuple):
    name: str
    key: Ed25519PublicKey

    @property
    def id(self) -> bytes:
        return sha256(f"{self.name}\n".encode() + _ED25519 + self.key.public_bytes_raw()).digest()[:_ID_BYTES]

    def __str__(self) -> str:
        return f"{self.name}+{self.id.hex()}+{to_base64(_ED25519 + self.key.public_bytes_raw())}"


class Note(NamedTuple):
    text: str
    signatures: list[tuple[str, bytes]]
    """Each key's name, and its id followed by the signature."""

    def check(self, verifier: Verifier) -> None:
        """Signatures of other keys, such as witnesses', are passed over."""
        key_id = verifier.id
        own = [each[_ID_BYTES:] for name, each in self.signatures if name == verifier.name and each.startswith(key_id)]
        if not own:
            raise Refused(f"has no signature of this key for {verifier.name}: it is another key's, or was altered")
        try:
            for signature in own:
                verifier.key.verify(signature, self.text.encode())
        except InvalidSignature:
            raise Refused("was altered: its signature does not match its checkpoint") from None


def is_key_name(name: str) -> bool:
    return bool(name) and name.isprintable() and " " not in name and "+" not in name


def signed(text: str, name: str, key: Ed25519PrivateKey) -> str:
    return f"{text}\n— {name} {to_base64(Verifier(name, key.public_key()).id + key.sign(text.encode()))}\n"


def parse_note(note: str) -> Note:
    text, gap, rest = note.rpartition("\n\n")
    *lines, unfinished = rest.split("\n")
    if not gap or not lines or unfinished:
        raise Refused("has no signature lines after its checkpoint and an empty line")
    if len(lines) > _MOST_SIGNATURES:
        raise Refused(f"has more than {_MOST_SIGNATURES} signatures")
    return Note(f"{text}\n", [_signature(line, f"signature {at}") for at, line in enumerate(lines, 1)])


def parse_verifier(text: str) -> Verifier:
    if not (parts := VERIFIER_KEY.fullmatch(text)) or not is_key_name(parts[1]):
        raise Refused("does not read NAME+ID+KEY")
    key = from_base64(parts[3], "its key")
    if len(key) != 1 + _KEY_BYTES or not key.startswith(_ED25519):
        raise Refused("holds no Ed25519 key of a log")
    verifier = Verifier(parts[1], Ed25519PublicKey.from_public_bytes(key[1:]))
    if verifier.id.hex() != parts[2].lower():
        raise Refused("was mistyped: its id does not fit its name and key")
    return verifier


def to_base64(content: bytes) -> str:
    return b64encode(content).decode()


def from_base64(text: str, what: str) -> bytes:
    """Only the one spelling that encoding gives, so that no character can change unnoticed."""
    with suppress(ValueError):
        if to_base64(content := b64decode(text, validate=True)) == text:
            return content
    raise Refused(f"is malformed: {what} is not in standard base64")


def _signature(line: str, what: str) -> tuple[str, bytes]:
    if not (parts := _SIGNATURE_LINE.fullmatch(line)):
        raise Refused(f'is malformed: {what} does not read "— NAME BASE64"')
    if len(content := from_base64(parts[2], what)) <= _ID_BYTES:
        raise Refused(f"is malformed: {what} is too short")
    return parts[1], content
