"""Who may append, and with which key (docs/signing.md)."""

from base64 import b64encode
from hashlib import sha256
from typing import Annotated, ClassVar
from unicodedata import normalize

from pydantic import StringConstraints

from ledger.facts.base import Fact, Key
from ledger.values import Name

PublicKey = Annotated[str, StringConstraints(pattern="^[0-9a-f]{64}$")]
"""The 32 bytes of an Ed25519 key."""

_SSH_HEADER = b"\0\0\0\x0bssh-ed25519\0\0\0\x20"


def is_same_actor(one: str, other: str) -> bool:
    """Case and Unicode form make no difference."""
    return len({normalize("NFKC", normalize("NFKC", name).casefold()) for name in (one, other)}) == 1


def fingerprint(public_key: str) -> str:
    """As `ssh-keygen -l` prints it."""
    return "SHA256:" + b64encode(sha256(_SSH_HEADER + bytes.fromhex(public_key)).digest()).decode().rstrip("=")


class KeyChange(Fact):
    """It is never voided or corrected, since the events after it rest on it."""

    name: Name
    public_key: PublicKey

    @property
    def key(self) -> Key:
        return (self.name, self.public_key)

    @property
    def subject(self) -> str:
        return f"the key of {self.name}"


class ActorAdded(KeyChange):
    topic: ClassVar[str] = "actor.v1"
    supersedes: PublicKey | None = None
    """The actor's key until now. Naming it shows an approver that this is no newcomer."""

    @property
    def statement(self) -> str:
        return fingerprint(self.public_key) + (
            f" in place of {fingerprint(self.supersedes)}" if self.supersedes else ""
        )


class ActorRevoked(KeyChange):
    topic: ClassVar[str] = "revocation.v1"

    @property
    def statement(self) -> str:
        return f"{fingerprint(self.public_key)} is revoked"
