"""The read model's file: SQLite tables whose rows are believed only as far as a chain of seals vouches for them.

The one row of `tracking` holds the log's position and hash, and the digest of each seal. A seal holds the checksums
of some rows of the other tables. So a row that is altered, lost or left over from another day is noticed when it is
read, without reading the rest.

It uses plain sqlite3, because sqlite-utils imports pandas, which takes longer than most commands do.
"""

import json
import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from hashlib import sha256
from pathlib import Path
from threading import RLock
from typing import Any
from uuid import uuid4

from ledger.event import NO_HASH
from ledger.version import VERSION

LOCK_WAIT_SECONDS = 5
_SCHEMA = Path(__file__).with_name("schema.sql")
_PASSING_TROUBLE = ("SQLITE_BUSY", "SQLITE_LOCKED", "SQLITE_FULL", "SQLITE_IOERR", "SQLITE_READONLY", "SQLITE_CANTOPEN")


class Unusable(Exception):
    """The file cannot be read or written now, and may well be sound."""


class Unsound(Unusable):
    """It is damaged, or was made from another log or by other code."""


@dataclass
class Tracking:
    position: int = 0
    hash: str = NO_HASH
    published_to: date = date.min
    seals: dict[str, str] = field(default_factory=dict)


def digest(*texts: object) -> str:
    return sha256("\n".join(map(str, texts)).encode(errors="replace")).hexdigest()[:16]


def _compact(content: object) -> str:
    return json.dumps(content, separators=(",", ":"))


@cache
def _layout() -> str:
    """Changes with whatever decides the meaning of a row."""
    known = Path(__file__).parents[1] / "known"
    return digest(VERSION, *(each.read_bytes() for each in (_SCHEMA, known / "entries.py", known / "event_index.py")))


class SealedFile:
    def __init__(self, path: Path, holds: Callable[[int, str], bool], like: Path | None = None) -> None:
        """`holds` tells whether the log has a hash at a position. The file gets the permissions of `like`."""
        self.path = path
        self.tracking = Tracking()
        self._holds, self._like = holds, like
        self._connection: sqlite3.Connection | None = None
        self._version: int | None = None
        self._seals: dict[str, Any] = {}
        self._lock = RLock()
        self._is_locked_out = False

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """A short transaction, so that no reader keeps a writer waiting."""
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing, with the seals and with `tracking` as the caller leaves it."""
        if self._connection is None or not os.access(self.path, os.W_OK):
            self._claim()
        with self._transaction("BEGIN IMMEDIATE") as connection:
            if not self.tracking.position:
                for statement in _SCHEMA.read_text(encoding="utf-8").split(";\n"):
                    connection.execute(statement)
            yield connection
            tracking = self.tracking
            row = tracking.position, tracking.hash, str(tracking.published_to), json.dumps(tracking.seals)
            connection.execute("DELETE FROM tracking")
            connection.execute("INSERT INTO tracking VALUES (?, ?, ?, ?, ?)", (*row, digest(_layout(), *row)))

    def seal(self, name: str) -> Any:
        """Within a transaction. None if there is none. The caller must not change it."""
        assert self._connection
        if (expected := self.tracking.seals.get(name)) is None:
            return None
        if expected not in self._seals:
            row = self._connection.execute("SELECT content FROM seals WHERE name = ?", (name,)).fetchone()
            if row is None or digest(name, row[0]) != expected:
                raise Unsound
            self._seals[expected] = json.loads(row[0])
        return self._seals[expected]

    def put_seal(self, name: str, content: object) -> None:
        assert self._connection
        text = _compact(content)
        self._connection.execute("INSERT OR REPLACE INTO seals VALUES (?, ?)", (name, text))
        self._seals.pop(self.tracking.seals.get(name, ""), None)
        self.tracking.seals[name] = digest(name, text)

    def has_seal(self, name: str, content: object) -> bool:
        """As of the last transaction."""
        return self.tracking.seals.get(name) == digest(name, _compact(content))

    def discard(self) -> None:
        """A process that has it open goes on with the old one."""
        with self._lock:
            self.close()
            with suppress(OSError):
                self.path.unlink()
                Path(f"{self.path}-journal").unlink()

    def close(self) -> None:
        with self._lock:
            if self._connection:
                self._connection.close()
            self._connection, self._version, self._seals, self.tracking = None, None, {}, Tracking()

    def try_again(self) -> None:
        """Within one command, a lock is waited for only once."""
        self._is_locked_out = False

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        if self._is_locked_out:
            raise Unusable
        with self._lock:
            try:
                connection = self._connection = self._connection or self._connected()
                with connection:
                    connection.execute(begin)
                    (version,) = connection.execute("PRAGMA data_version").fetchone()
                    if version != self._version:
                        self.tracking, self._version = self._tracked(connection), version
                    yield connection
            except BaseException as error:
                self._version = None
                if not isinstance(error, sqlite3.Error | UnicodeError | OverflowError | MemoryError):
                    raise
                name = getattr(error, "sqlite_errorname", None) or ""
                self._is_locked_out = name.startswith("SQLITE_BUSY")
                raise (Unusable if name.startswith(_PASSING_TROUBLE) else Unsound) from error

    def _connected(self) -> sqlite3.Connection:
        if not self.path.is_file():
            raise Unusable
        uri = f"{self.path.resolve().as_uri()}?mode=rw"
        connection = sqlite3.connect(uri, LOCK_WAIT_SECONDS, isolation_level=None, check_same_thread=False, uri=True)
        try:
            # What a power cut tears apart, the seals refuse.
            connection.execute("PRAGMA synchronous = OFF")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    def _tracked(self, connection: sqlite3.Connection) -> Tracking:
        if connection.execute("SELECT 1 FROM sqlite_master").fetchone() is None:
            return Tracking()
        rows = connection.execute("SELECT position, hash, published_to, seals, checksum FROM tracking").fetchall()
        if len(rows) != 1 or rows[0][-1] != digest(_layout(), *rows[0][:-1]):
            raise Unsound
        position, log_hash, published_to, seals, _ = rows[0]
        if not self._holds(position, log_hash):
            raise Unsound
        return Tracking(position, log_hash, date.fromisoformat(published_to), json.loads(seals))

    def _claim(self) -> None:
        """Creates the file, or puts a copy of our own in the place of one that another user left."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            if not self.path.exists():
                self.close()
                self.path.touch(exist_ok=False)
            elif os.access(self.path, os.W_OK):
                return
            elif self._like and os.access(self._like, os.W_OK):
                self.close()
                self._replace_by_a_copy()
            else:
                raise Unusable
        except FileExistsError:
            return
        except OSError as error:
            raise Unusable from error
        if self._like:
            with suppress(OSError):
                self.path.chmod(self._like.stat().st_mode & 0o666 | 0o600)

    def _replace_by_a_copy(self) -> None:
        copy = self.path.with_name(f".{self.path.name}.{uuid4().hex}")
        try:
            shutil.copyfile(self.path, copy)
            copy.replace(self.path)
        finally:
            copy.unlink(missing_ok=True)
