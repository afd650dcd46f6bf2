"""An open ledger, and who is working on it. Every verb takes one."""

import getpass
import os
import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time
from functools import cached_property, partial
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

from commands.parameters import KnownAt, PositionOrTime
from ledger.errors import InputError
from ledger.event import Record
from ledger.location import Address
from ledger.store import Store, is_address, open_store
from ledger.store.interface import check_format
from projections.audit.checked_log import CheckedLog
from projections.calculation import Calculation, repeated
from projections.known.facts import Facts
from projections.known.log import Log
from projections.read_model.followed_log import Advance, FollowedLog, Progress
from projections.read_model.results import ResultCache
from projections.read_model.saved_results import SavedResults

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

__all__ = ["SIGNING_KEY", "Advance", "OpenLedger", "Progress", "login_name", "no_progress"]

SIGNING_KEY = "INDEXLEDGER_SIGNING_KEY"
_EVENTS_PER_ADVANCE = 100


@contextmanager
def no_progress(_label: str) -> Iterator[Advance]:
    yield lambda _done, _total: None


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        raise InputError("Your login name is unknown.\n  Say who you are with --actor or INDEXLEDGER_ACTOR.") from None


class OpenLedger:
    def __init__(
        self,
        location: str,
        actor: str | None = None,
        command: str = "Python API",
        progress: Progress = no_progress,
        clock: Callable[[], datetime] = lambda: datetime.now(UTC),
        sign_with: str | None = None,
    ) -> None:
        self.location = location
        self.command = command
        self.progress = progress
        self.clock = clock
        self.declared_actor = (actor or "").strip()
        self.key_file = sign_with or os.environ.get(SIGNING_KEY, "")
        self.key_holder: str | None = None
        """The actor as the ledger spells them, once an append has looked up the key."""
        self._facts: Facts | None = None

    @property
    def actor(self) -> str:
        return self.key_holder or self.declared_actor or login_name()

    @cached_property
    def signing_key(self) -> "Ed25519PrivateKey":
        from commands.keys import private_key

        return private_key(Path(self.key_file))

    @property
    def shareable_location(self) -> str:
        """The same ledger, for a process in another working folder."""
        return Address(self.location) if is_address(self.location) else str(Path(self.location).resolve())

    @cached_property
    def store(self) -> Store:
        return open_store(self.location)

    @cached_property
    def followed_log(self) -> FollowedLog:
        if is_address(self.location):
            folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "indexledger"
            path, like = folder / f"{sha256(self.store.identity.encode()).hexdigest()[:16]}.cache", None
        else:
            path, like = Path(f"{self.location}.cache").absolute(), Path(self.store.identity)
        return FollowedLog(lambda: self.store, self.progress, path, like)

    @cached_property
    def read_model(self) -> SavedResults:
        return SavedResults(self.followed_log, repeated)

    def facts(self, known_at: KnownAt = None) -> Facts:
        """The facts as of now, or of an earlier position or time. Later appends leave them as they are."""
        log = self.followed_log
        log.follow()
        if self._facts is None or self._facts.position != len(log):
            self._facts = Facts(log)
            check_format(self.store.name, self._facts.settings.format)
        return self._facts if known_at is None else self._facts.at(self._position_at(log, known_at))

    def checked_facts(self, known_at: KnownAt = None) -> Facts:
        """Like `facts`, but the whole log is read and checked, and the read model is not asked."""
        store, head = self.store, self.store.head().position

        def records(advance: Advance) -> Iterator[Record]:
            for record in store.read(0, head):
                yield record
                if record.position % _EVENTS_PER_ADVANCE == 0:
                    advance(record.position, head)

        with self.progress("Checking the chain") as advance:
            facts = Facts(CheckedLog(records(advance), partial(store.pick_without, ())))
        check_format(store.name, facts.settings.format)
        return facts if known_at is None else facts.at(self._position_at(facts.log, known_at))

    def calculation(self, facts: Facts, index: str, advance: Advance | None = None) -> Calculation:
        # What is calculated on supposed facts, as in a dry run, must not be saved.
        is_recorded = facts.log is self.followed_log
        return Calculation(facts, index, self.read_model if is_recorded else ResultCache(self.read_model), advance)

    def close(self) -> None:
        if "read_model" in vars(self):
            self.read_model.save()
        if "followed_log" in vars(self):
            self.followed_log.file.close()
        if "store" in vars(self):
            vars(self).pop("store").close()

    def _position_at(self, log: Log, known_at: PositionOrTime) -> int:
        if re.fullmatch(r"-?[0-9]{1,18}", str(known_at)):
            return log.record(int(str(known_at))).position
        if isinstance(known_at, int):
            raise InputError(f"There is no position {known_at}.")
        moment = _moment(known_at)
        if moment > self.clock():
            raise InputError(
                f"--known-at {known_at} lies in the future (a date means its end, in UTC), so its answer could "
                f"still change.\n  Give an earlier time, or the position of the head: {len(log)}."
            )
        position = bisect_right(range(1, len(log) + 1), moment, key=lambda each: log.event(each).recorded_at)
        if position == 0:
            created = log.event(1).recorded_at
            raise InputError(f"Nothing was known at {known_at}: the ledger was created at {created.isoformat()}.")
        return position


def _moment(known_at: str | datetime | date) -> datetime:
    """A time without a zone is in UTC, and a date means its end."""
    value = known_at
    if isinstance(known_at, str):
        try:
            value = date.fromisoformat(known_at) if len(known_at) == 10 else datetime.fromisoformat(known_at)
        except ValueError:
            raise InputError(
                f'--known-at "{known_at}" is neither a position nor a time.\n'
                "  Give a position such as 42, a time such as 2024-06-14T18:00:00Z, or a date."
            ) from None
    if not isinstance(value, date):
        raise InputError(f"known_at {value!r} is neither a position nor a time.")
    moment = value if isinstance(value, datetime) else datetime.combine(value, time.max)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
