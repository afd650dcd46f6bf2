"""Queries a SQLite file that this user may not write to, while others may.

SQLite keeps readers and writers apart through two side files, which exist only while the file is in use. This reader
must not make them: they would be its own, and shut the writers out. So it uses them if they are there. Otherwise it
reads the file alone, and believes the answer only if no writer came meanwhile.
"""

import errno
import os
import sqlite3
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, BinaryIO

from ledger.errors import StoreError
from ledger.store.interface import LOCK_WAIT_SECONDS

_SHARED_LOCK_START, _SHARED_LOCK_LENGTH = 0x40000002, 510
"""The bytes that SQLite's own readers lock: sqlite.org/fileformat.html#the_lock_byte_page."""
_PAUSE_SECONDS = 0.01
_WRITER_START_SECONDS = 2

# Closing a file drops every lock that the process holds on it, also those of other threads.
_one_at_a_time = threading.Lock()


class _Disturbed(Exception):
    """A writer was at work, so the query is to be run again."""


def may_write(path: Path) -> bool:
    return os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)


def query_read_only(path: Path, query: str, values: Sequence[object] = ()) -> list[Any]:
    started = time.monotonic()
    while True:
        waited = time.monotonic() - started
        try:
            with _one_at_a_time:
                return _attempt(path.resolve(), query, values)
        except _Disturbed:
            if waited > LOCK_WAIT_SECONDS:
                raise sqlite3.OperationalError("database is locked") from None
        except sqlite3.OperationalError as error:
            if not getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY")):
                raise
            # A writer that is starting has not yet finished its side files.
            if waited > _WRITER_START_SECONDS:
                raise StoreError(
                    f"{path} cannot be read without write access: its newest events may be in {path.name}-wal,\n"
                    f"  and that or {path.name}-shm is missing or unreadable.\n"
                    "  Ask for read access to both, or have someone who may write to the ledger run any command."
                ) from error
        except OSError as error:
            raise StoreError(
                f"{path}: {error.strerror}.\n  Check your permissions on the file and its folder."
            ) from error
        time.sleep(_PAUSE_SECONDS)


def _attempt(path: Path, query: str, values: Sequence[object]) -> list[Any]:
    with path.open("rb") as file:
        _keep_side_files(file)
        before, in_use = _stamp(path), _has_side_files(path)
        uri = f"{path.as_uri()}?mode=ro&{'readonly_shm' if in_use else 'immutable'}=1"
        with closing(sqlite3.connect(uri, uri=True, timeout=LOCK_WAIT_SECONDS)) as connection:
            try:
                return connection.execute(query, values).fetchall()
            finally:
                # An error is no more to be believed than an answer: a page read in mid-write looks damaged.
                if not in_use and (_has_side_files(path) or _stamp(path) != before):
                    raise _Disturbed


def _keep_side_files(file: BinaryIO) -> None:
    """While a reader holds this lock, a writer that ends leaves its side files. So none can come and go unseen."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.lockf(file, fcntl.LOCK_SH | fcntl.LOCK_NB, _SHARED_LOCK_LENGTH, _SHARED_LOCK_START)
        except OSError as error:
            # Any other error is a medium without locks, where the file's stamp has to do.
            if error.errno in (errno.EACCES, errno.EAGAIN):
                raise _Disturbed from None


def _has_side_files(path: Path) -> bool:
    wal, shm, journal = (Path(f"{path}-{suffix}") for suffix in ("wal", "shm", "journal"))
    return journal.exists() or (wal.exists() and (shm.exists() or wal.stat().st_size > 0))


def _stamp(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns
