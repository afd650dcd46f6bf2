"""The embedded store: one SQLite file."""

import os
import sqlite3
from abc import abstractmethod
from collections.abc import Collection, Iterable, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any
from uuid import uuid4

from eventsourcing.sqlite import SQLiteApplicationRecorder, SQLiteDatastore

from ledger.errors import StoreError
from ledger.event import Record
from ledger.store.interface import LOCK_WAIT_SECONDS, STREAM, Store, as_bytes, check_format
from ledger.store.read_only import may_write, query_read_only
from ledger.version import FORMAT

_APPLICATION_ID = int.from_bytes(b"IdxL")
_GUARDS = (
    """CREATE TRIGGER no_update BEFORE UPDATE ON stored_events
       BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END""",
    """CREATE TRIGGER no_delete BEFORE DELETE ON stored_events
       BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END""",
    # INSERT OR REPLACE deletes without firing delete triggers, so inserts are guarded too.
    f"""CREATE TRIGGER only_at_the_end BEFORE INSERT ON stored_events
        WHEN NEW.originator_id IS NOT '{STREAM}'
          OR EXISTS (SELECT 1 FROM stored_events WHERE rowid = NEW.rowid)
          OR NEW.originator_version IS NOT 1 + coalesce(
             (SELECT max(originator_version) FROM stored_events WHERE originator_id = '{STREAM}'), 0)
        BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END""",
)
_BETWEEN = "AND originator_version > ? AND originator_version <= ? ORDER BY originator_version"
_AMONG = "AND originator_version IN (SELECT value FROM json_each(?))"
_MARKS = """SELECT application_id, user_version, EXISTS (SELECT 1 FROM sqlite_master WHERE name = 'only_at_the_end')
            FROM pragma_application_id, pragma_user_version"""
_REMEDIES = {
    "full": "Free some disk space and run the command again.",
    "i/o error": "Check the disk and its free space, and run the command again.",
    "readonly": "The ledger is read-only: work on a copy that you may write to.",
    "locked": f"Another process has held it for {LOCK_WAIT_SECONDS} seconds. Try again when it is done.",
    "unable to open": "Check your permissions on the file and its folder.",
}


class _FileStore(Store):
    _driver_error = sqlite3.Error

    def __init__(self, path: Path, name: str) -> None:
        self.name = name
        self.path = path.resolve()
        self.identity = str(self.path)

    def read_without(self, topics: Collection[str], after: int, until: int) -> list[Record]:
        return self._select_without(topics, _BETWEEN, after, until)

    def pick_without(self, topics: Collection[str], positions: Sequence[int]) -> list[Record]:
        return self._select_without(topics, _AMONG, str(list(positions))) if positions else []

    def _select_without(self, topics: Collection[str], rest: str, *values: object) -> list[Record]:
        state = f"CASE WHEN topic IN ({','.join('?' * len(topics))}) THEN NULL ELSE state END"
        with self._translating_errors():
            return self._select(state, rest, *topics, *values)

    def _select(self, state: str, rest: str, *values: object) -> list[Record]:
        query = f"SELECT originator_version, topic, {state} FROM stored_events WHERE originator_id = '{STREAM}' {rest}"
        rows = self._query(query, values)
        return [Record(at, topic, state if type(state) is bytes else as_bytes(state)) for at, topic, state in rows]

    @abstractmethod
    def _query(self, query: str, values: Sequence[object]) -> list[Any]: ...

    def _refusal(self, error: Exception) -> StoreError:
        return _refusal(self.name, error)


class ReadOnlyStore(_FileStore):
    """For a user who may not write to the file or to its folder. It holds nothing open between two queries."""

    def append(self, records: Sequence[Record]) -> None:
        raise StoreError(
            f"{self.name} is read-only: appending needs write access to the file and to its folder.\n"
            "  Ask for both, or work on a copy made with backup."
        )

    def close(self) -> None:
        pass

    def _newest(self) -> list[Record]:
        return self._select("state", "ORDER BY originator_version DESC LIMIT 1")

    def _page(self, after: int, until: int, limit: int) -> list[Record]:
        return self._select("state", f"{_BETWEEN} LIMIT ?", after, until, limit)

    def _query(self, query: str, values: Sequence[object]) -> list[Any]:
        return query_read_only(self.path, query, values)


class SQLiteStore(_FileStore):
    _datastore: SQLiteDatastore

    def __init__(self, path: Path, name: str) -> None:
        super().__init__(path, name)
        self._datastore = SQLiteDatastore(
            _uri(path), lock_timeout=LOCK_WAIT_SECONDS, pool_size=1, max_overflow=0, originator_id_type="text"
        )
        self._recorder = self._tables = SQLiteApplicationRecorder(self._datastore)
        with self._translating_errors(), self._datastore.get_connection(commit=False) as connection:
            # An acknowledged append must survive a power cut, whatever this SQLite's defaults are.
            connection.cursor().execute("PRAGMA synchronous = FULL")
            connection.cursor().execute("PRAGMA fullfsync = ON")

    @classmethod
    def create(cls, path: Path, records: Iterable[Record]) -> None:
        """Builds the ledger beside its place and then links it there, so it is whole or absent."""
        if not path.parent.is_dir():
            raise StoreError(f"{path} cannot be created: the folder {path.parent} does not exist.")
        draft = path.with_name(f".{path.name}.{uuid4().hex}.new")
        try:
            draft.touch()
            with closing(cls(draft, str(path))) as store:
                store._lay_out()
                remaining = iter(records)
                while page := list(islice(remaining, 1000)):
                    store.append(page)
            _move_without_overwriting(draft, path)
        except OSError as error:
            raise StoreError(f"{path} cannot be created: {error.strerror}.") from error
        finally:
            for leftover in path.parent.glob(f".*{draft.name[-37:]}*"):
                leftover.unlink()

    def _lay_out(self) -> None:
        with self._translating_errors():
            self._tables.create_table()
            with self._datastore.transaction(commit=True) as cursor:
                cursor.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                cursor.execute(f"PRAGMA user_version = {FORMAT}")
                for guard in _GUARDS:
                    cursor.execute(guard)

    def _query(self, query: str, values: Sequence[object]) -> list[Any]:
        with self._datastore.transaction(commit=False) as cursor:
            cursor.execute(query, values)
            return list(cursor.fetchall())


def open_file(path: Path) -> Store:
    _check_is_ledger(path)
    return SQLiteStore(path, str(path)) if may_write(path) else ReadOnlyStore(path, str(path))


def _refusal(name: str, error: Exception) -> StoreError:
    remedies = [remedy for sign, remedy in _REMEDIES.items() if sign in str(error).lower()]
    remedy = remedies[0] if remedies else "The file may be damaged: restore it from a backup or an audit pack."
    return StoreError(f"{name}: {error}.\n  {remedy}")


def _uri(path: Path) -> str:
    # With `mode`, SQLite never creates a file for a mistyped path.
    return f"{path.resolve().as_uri()}?mode=rw"


def _check_is_ledger(path: Path) -> None:
    """Looks before eventsourcing does, which would switch any database to WAL mode."""
    if not path.exists():
        raise StoreError(
            f"There is no ledger at {path}.\n"
            f"  Check --ledger and INDEXLEDGER_LEDGER, or create it: indexledger --ledger {path} init"
        )
    stranger = StoreError(f"{path} is not a ledger.\n  Name a ledger with --ledger, or create one with init.")
    if not path.is_file():
        raise stranger
    try:
        if may_write(path):
            with closing(sqlite3.connect(_uri(path), uri=True, timeout=LOCK_WAIT_SECONDS)) as connection:
                application, found_format, guard = connection.execute(_MARKS).fetchone()
        else:
            ((application, found_format, guard),) = query_read_only(path, _MARKS)
    except sqlite3.Error as error:
        raise (stranger if "not a database" in str(error) else _refusal(str(path), error)) from error
    # A dump in SQL keeps the guards but drops the pragmas.
    if application != _APPLICATION_ID and not guard:
        raise stranger
    check_format(str(path), found_format)


def _move_without_overwriting(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)
    except FileExistsError:
        raise
    except OSError:
        # Some file systems have no hard links: claim the name first.
        path.touch(exist_ok=False)
        draft.replace(path)
    if os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
