"""The read model: calculated baskets in a file of their own. It is a cache, and any doubt empties it."""

import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import TypeAdapter

from projections.basket.state import Run
from projections.index.inputs import IndexInputs
from projections.read_model.run_cache import CachedRun, RunCache

if TYPE_CHECKING:
    from sqlite_utils import Database

_COLUMNS = {"index": str, "variant": str, "position": int, "hash": str, "code": str, "run": str, "checksum": str}
_LOCK_WAIT_SECONDS = 2
_MOST_IN_MEMORY = 32


class ReadModel(RunCache):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self._unsaved: set[tuple[str, str]] = set()

    def keep(self, inputs: IndexInputs, variant: str, run: Run) -> None:
        # A look at the past must not displace what the next evening builds on.
        if inputs.facts.position == len(inputs.facts.log):
            if len(self._kept) >= _MOST_IN_MEMORY:
                self.save()
                self._kept.clear()
            super().keep(inputs, variant, run)
            self._unsaved.add((inputs.id, variant))

    def _load(self, index: str, variant: str) -> CachedRun | None:
        if (index, variant) not in self._kept:
            for row in self._rows('WHERE "index" = ? AND variant = ?', index, variant):
                if kept := _believed(row):
                    self._kept[index, variant] = kept
        return super()._load(index, variant)

    def contents(self, index: str) -> Iterator[tuple[str, CachedRun | None]]:
        """By variant. None stands for a row that was changed after it was written."""
        for row in self._rows('WHERE "index" = ?', index):
            if row["code"] == _fingerprint() or row["checksum"] != _checksum(row):
                yield row["variant"], _believed(row)

    def save(self) -> None:
        rows = [_row(*key, self._kept[key]) for key in sorted(self._unsaved)]
        self._unsaved.clear()
        try:
            self._write(rows)
        except (sqlite3.Error, OSError) as error:
            if "locked" not in str(error):
                with suppress(sqlite3.Error, OSError):
                    self.path.unlink()
                    self._write(rows)

    def _write(self, rows: list[dict[str, Any]]) -> None:
        if rows:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self.path, timeout=_LOCK_WAIT_SECONDS)) as connection:
                database = database_on(connection)
                database.execute("PRAGMA synchronous = OFF")
                with database.atomic():
                    table = database.create_table("runs", _COLUMNS, pk=("index", "variant"), if_not_exists=True)
                    if table.columns_dict != _COLUMNS:
                        raise sqlite3.DatabaseError("another program's table")
                    table.insert_all(rows, replace=True)

    def _rows(self, where: str, *values: str) -> list[sqlite3.Row]:
        """Reads without sqlite-utils, whose import takes longer than answering from the cache."""
        uri, columns = f"{self.path.resolve().as_uri()}?mode=ro", ", ".join(f'runs."{name}"' for name in _COLUMNS)
        try:
            with closing(sqlite3.connect(uri, uri=True, timeout=_LOCK_WAIT_SECONDS)) as connection:
                connection.row_factory = sqlite3.Row
                return connection.execute(f"SELECT {columns} FROM runs {where}", values).fetchall()
        except (sqlite3.Error, UnicodeDecodeError):
            return []


def database_on(connection: sqlite3.Connection) -> "Database":
    """sqlite-utils imports pandas and numpy if it finds them, which would double a command's time."""
    hidden = [name for name in ("pandas", "numpy") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        from sqlite_utils import Database
    finally:
        for name in hidden:
            del sys.modules[name]
    return Database(connection, execute_plugins=False)


@cache
def _runs() -> TypeAdapter[Run]:
    return TypeAdapter(Run)


@cache
def _fingerprint() -> str:
    """Of the calculation's code, so that no result outlives the code that made it."""
    root = Path(__file__).parent.parent
    sources = sorted(source for package in ("ledger", "projections") for source in (root / package).rglob("*.py"))
    return sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


def _checksum(row: Any) -> str:
    return sha256("\n".join(str(row[name]) for name in _COLUMNS if name != "checksum").encode()).hexdigest()


def _row(index: str, variant: str, kept: CachedRun) -> dict[str, Any]:
    run = _runs().dump_json(kept.run).decode()
    row = {"index": index, "variant": variant, "position": kept.position, "hash": kept.hash}
    row |= {"code": _fingerprint(), "run": run}
    return row | {"checksum": _checksum(row)}


def _believed(row: sqlite3.Row) -> CachedRun | None:
    if row["code"] != _fingerprint() or row["checksum"] != _checksum(row):
        return None
    try:
        return CachedRun(int(row["position"]), row["hash"], _runs().validate_json(row["run"]))
    except (ArithmeticError, AttributeError, TypeError, ValueError):
        return None
