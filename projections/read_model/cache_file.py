"""The read model: calculated baskets in a file of their own. It is a cache, and any doubt empties it.

It uses plain sqlite3, because sqlite-utils imports pandas, which takes longer than answering from the cache.
"""

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from functools import cache
from hashlib import sha256
from pathlib import Path

from pydantic import TypeAdapter

from projections.basket.state import Run
from projections.index.inputs import IndexInputs
from projections.read_model.run_cache import CachedRun, RunCache

_COLUMNS = {
    "index": "TEXT",
    "variant": "TEXT",
    "position": "INTEGER",
    "hash": "TEXT",
    "code": "TEXT",
    "run": "TEXT",
    "checksum": "TEXT",
}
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
            if not _is_busy(error):
                with suppress(sqlite3.Error, OSError):
                    self.path.unlink()
                    self._write(rows)

    def _write(self, rows: list[dict[str, object]]) -> None:
        if not rows:
            return
        columns = ", ".join(f'"{name}" {kind}' for name, kind in _COLUMNS.items())
        values = ", ".join(f":{name}" for name in _COLUMNS)
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(self.path, timeout=_LOCK_WAIT_SECONDS)) as connection, connection:
            connection.execute("PRAGMA synchronous = OFF")
            connection.execute(f'CREATE TABLE IF NOT EXISTS runs ({columns}, PRIMARY KEY ("index", variant))')
            found = connection.execute("SELECT name, type FROM pragma_table_info('runs')").fetchall()
            if found != list(_COLUMNS.items()):
                raise sqlite3.DatabaseError("another program's table")
            connection.executemany(f"INSERT OR REPLACE INTO runs VALUES ({values})", rows)

    def _rows(self, where: str, *values: str) -> list[sqlite3.Row]:
        uri, columns = f"{self.path.resolve().as_uri()}?mode=ro", ", ".join(f'runs."{name}"' for name in _COLUMNS)
        try:
            with closing(sqlite3.connect(uri, uri=True, timeout=_LOCK_WAIT_SECONDS)) as connection:
                connection.row_factory = sqlite3.Row
                return connection.execute(f"SELECT {columns} FROM runs {where}", values).fetchall()
        except (sqlite3.Error, UnicodeDecodeError):
            return []


def _is_busy(error: Exception) -> bool:
    """Whether another process is writing to the file, which is then no reason to replace it."""
    return getattr(error, "sqlite_errorname", "").startswith(("SQLITE_BUSY", "SQLITE_LOCKED"))


@cache
def _runs() -> TypeAdapter[Run]:
    return TypeAdapter(Run)


@cache
def _fingerprint() -> str:
    """Of the calculation's code, so that no result outlives the code that made it."""
    root = Path(__file__).parents[2]
    sources = sorted(source for package in ("ledger", "projections") for source in (root / package).rglob("*.py"))
    return sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


def _checksum(row: sqlite3.Row | Mapping[str, object]) -> str:
    return sha256("\n".join(str(row[name]) for name in _COLUMNS if name != "checksum").encode()).hexdigest()


def _row(index: str, variant: str, kept: CachedRun) -> dict[str, object]:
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
