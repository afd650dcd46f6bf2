"""An event, and the bytes that it is stored and hashed as (docs/format.md)."""

import json
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from hashlib import sha256
from typing import Any, Generic, NamedTuple, TypeVar

from ledger.errors import IntegrityError, StoreError
from ledger.facts import BY_TOPIC, Fact
from ledger.values import Frozen

F = TypeVar("F", bound=Fact, covariant=True)

NO_HASH = "0" * 64
_OPENING, _BEFORE_HASH, _CLOSING = b'{"event":', b',"hash":"', b'"}'
_HASH_START = -len(NO_HASH) - len(_CLOSING)
_BODY_END = _HASH_START - len(_BEFORE_HASH)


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
        framed = state.startswith(_OPENING) and state[_BODY_END:_HASH_START] == _BEFORE_HASH
        body = memoryview(state)[len(_OPENING) : _BODY_END]
        if not framed or not state.endswith(_CLOSING) or sha256(body).hexdigest() != self.hash:
            raise IntegrityError(self.position, "was altered: its content does not match its hash")

    def check_follows(self, before: "Record | None") -> None:
        """Checks the link without decoding: the keys are sorted, so `position` and `previous` adjoin."""
        position, previous = (before.position + 1, before.hash) if before else (1, NO_HASH)
        if self.position != position:
            raise IntegrityError(position, f"is missing: the log goes on at {self.position}")
        if not self.state or not previous:
            return  # One of the two was left on disk. `verify` reads both.
        if self.state.rfind(b',"position":%d,"previous":"%s",' % (position, previous.encode())) < 0:
            raise IntegrityError(position, "does not follow the event before it: the chain is broken")
        if not self.state.endswith(b',"topic":"%s"}' % self.topic.encode(), 0, _BODY_END):
            raise IntegrityError(position, "is filed under another topic than it was recorded with")


def chained(records: Iterable[Record]) -> Iterator[Record]:
    """Passes on a log's records from its first, each once its hash and its link are checked."""
    before = None
    for record in records:
        record.check_hash()
        record.check_follows(before)
        yield (before := record)


class Source(Frozen):
    """A file with its hash, or the command that was given."""

    name: str
    sha256: str | None = None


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
    fact: F


def canonical_json(value: object) -> bytes:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


def encode(event: Event[Fact]) -> Record:
    body: dict[str, Any] = {
        "actor": event.actor,
        "fact": event.fact.model_dump(mode="json", exclude_none=True),
        "position": event.position,
        "previous": event.previous,
        "recorded_at": event.recorded_at.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ"),
        "source": event.source.model_dump(exclude_none=True),
        "topic": event.fact.topic,
    }
    optional = {"proposal": event.proposal, "reason": event.reason, "replaces": event.replaces}
    hashed = canonical_json(body | {key: value for key, value in optional.items() if value})
    state = b"".join((_OPENING, hashed, _BEFORE_HASH, sha256(hashed).hexdigest().encode(), _CLOSING))
    return Record(event.position, event.fact.topic, state)


def kind_of(record: Record) -> type[Fact]:
    if record.topic not in BY_TOPIC:
        record.check_hash()
        raise StoreError(
            f'Position {record.position} holds "{record.topic}", an event of a newer format.\n'
            "  Upgrade indexledger to read this ledger."
        )
    return BY_TOPIC[record.topic]


def decode(record: Record) -> Event[Any]:
    kind = kind_of(record)
    try:
        body = json.loads(record.state)["event"]
        del body["topic"]
        body["fact"] = kind.model_validate(body["fact"])
        return Event.model_validate(body)
    except (KeyError, TypeError, ValueError) as error:
        record.check_hash()
        raise StoreError(
            f'Position {record.position} is no "{record.topic}" that this version can read; '
            "it may be of a newer format.\n  Upgrade indexledger to read this ledger."
        ) from error
