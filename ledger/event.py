"""An event, and the bytes that it is stored and hashed as (docs/format.md)."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from hashlib import sha256
from typing import Any, Generic, NamedTuple, TypeVar

from pydantic import Field, create_model

from ledger.errors import IntegrityError, StoreError
from ledger.facts import BY_TOPIC, Fact
from ledger.values import Frozen

F = TypeVar("F", bound=Fact, covariant=True)
Sign = Callable[[bytes], bytes]

NO_HASH = "0" * 64
_OPENING, _BEFORE_HASH, _CLOSING = b'{"event":', b',"hash":"', b'"}'
_HASH_START = -len(NO_HASH) - len(_CLOSING)
_BODY_START, _BODY_END = len(_OPENING), _HASH_START - len(_BEFORE_HASH)
_SIGNING_DOMAIN = b"indexledger-event.v1\n"
"""Keeps an event's signature from passing for that of anything else that the same key signs."""
_SOURCE = b',"source":{'
"""The signature stands just before the last of these: keys are sorted, and no text holds a bare quote."""
_SIGNATURE = re.compile(rb',"signature":"([0-9a-f]{128})"')
_SIGNATURE_BYTES = len(',"signature":""') + 128


class Record(NamedTuple):
    """An event as stored. Most are never decoded, because most queries need few kinds of fact."""

    position: int
    topic: str
    state: bytes

    @property
    def hash(self) -> str:
        return self.state[_HASH_START : -len(_CLOSING)].decode("ascii", "replace")

    def check_hash(self) -> None:
        state = self.state
        ending = b',"hash":"%s"}' % sha256(state[_BODY_START:_BODY_END]).hexdigest().encode()
        if not (state.endswith(ending) and state.startswith(_OPENING)):
            raise IntegrityError(self.position, "was altered: its content does not match its hash")

    def check_follows(self, before: "Record | None") -> None:
        """Checks the link without decoding: the keys are sorted, so `position` and `previous` adjoin."""
        position, _, state = self
        expected = before[0] + 1 if before else 1
        if position != expected:
            raise IntegrityError(expected, f"is missing: the log goes on at {position}")
        previous = before[2][_HASH_START:-2] if before else NO_HASH.encode()
        if not state or not previous:
            return  # One of the two was left on disk. `verify` reads both.
        if state.rfind(b',"position":%d,"previous":"%s",' % (position, previous)) < 0:
            raise IntegrityError(position, "does not follow the event before it: the chain is broken")
        self.check_topic()

    def check_topic(self) -> None:
        if not self.state.endswith(f',"topic":"{self.topic}"}}'.encode(), 0, _BODY_END):
            raise IntegrityError(self.position, "is filed under another topic than it was recorded with")


def chained(records: Iterable[Record]) -> Iterator[Record]:
    """Passes on a log's records from its first, each once its hash and its link are checked."""
    before = None
    for record in records:
        record.check_hash()
        record.check_follows(before)
        yield (before := record)


@dataclass(frozen=True, slots=True)
class Source:
    """A file with its hash, or the command that was given, or several files: `ledger.sources` reads those."""

    name: str
    sha256: str | None = None
    parts: str | None = None
    """With several files: the number of each value's file in their list."""
    file_names: str | None = None
    file_hashes: str | None = None
    listed_at: int | None = None
    """The earlier event of the same command that has the list, if this one has not."""


class Event(Frozen, Generic[F]):
    position: int
    previous: str
    recorded_at: datetime
    actor: str
    source: Source
    reason: str | None = None
    replaces: tuple[int, ...] = ()
    """The positions whose facts this one corrects."""
    proposal: int | None = None
    """Under four eyes: the first position of the events that wait, with this one, for one approval."""
    signature: str | None = None
    """From the ledger's first actor on. `encode` makes it."""
    fact: F

    def __class_getitem__(cls, _kind: object) -> type["Event[Any]"]:
        """`Event[Kind]` is for the type checker. pydantic would build a class for each, in every command."""
        return cls


def canonical_json(value: object) -> bytes:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


def encode(event: Event[Fact], sign: Sign | None = None) -> Record:
    source = event.source
    body: dict[str, object] = {
        "actor": event.actor,
        "fact": event.fact.model_dump(mode="json", exclude_none=True),
        "position": event.position,
        "previous": event.previous,
        "recorded_at": event.recorded_at.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ"),
        "source": {"name": source.name} | {key: value for key in Source.__slots__ if (value := getattr(source, key))},
        "topic": event.fact.topic,
    }
    optional = {"proposal": event.proposal, "reason": event.reason, "replaces": event.replaces}
    hashed = canonical_json(body | {key: value for key, value in optional.items() if value})
    if sign:
        at, signature = hashed.rindex(_SOURCE), sign(_SIGNING_DOMAIN + hashed).hex().encode()
        hashed = b'%s,"signature":"%s"%s' % (hashed[:at], signature, hashed[at:])
    state = b"".join((_OPENING, hashed, _BEFORE_HASH, sha256(hashed).hexdigest().encode(), _CLOSING))
    return Record(event.position, event.fact.topic, state)


def signed_content(record: Record) -> tuple[bytes, bytes] | None:
    """The signature, and the bytes that it must be of. None unless there is one in its place."""
    body = record.state[_BODY_START:_BODY_END]
    end = max(body.rfind(_SOURCE), 0)
    found = _SIGNATURE.fullmatch(body, max(end - _SIGNATURE_BYTES, 0), end)
    return (bytes.fromhex(found[1].decode()), _SIGNING_DOMAIN + body[: found.start()] + body[end:]) if found else None


def kind_of(record: Record) -> type[Fact]:
    if record.topic not in BY_TOPIC:
        record.check_hash()
        raise StoreError(
            f'Position {record.position} holds "{record.topic}", an event of a newer format.\n'
            "  Upgrade indexledger to read this ledger."
        )
    return BY_TOPIC[record.topic]


@cache
def _reader(kind: type[Fact]) -> Callable[[bytes], Event[Any]]:
    event = create_model("StoredEvent", __base__=Event, fact=(kind, ...), topic=(str, Field(exclude=True)))
    event.model_rebuild()
    return event.__pydantic_validator__.validate_json


def decode(record: Record) -> Event[Any]:
    try:
        return _reader(kind_of(record))(record.state[_BODY_START:_BODY_END])
    except (ArithmeticError, TypeError, ValueError) as error:
        record.check_hash()
        raise StoreError(
            f'Position {record.position} is no "{record.topic}" that this version can read; '
            "it may be of a newer format.\n  Upgrade indexledger to read this ledger."
        ) from error
