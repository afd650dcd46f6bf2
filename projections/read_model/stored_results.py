"""An index's results in the read model's table `pages`. One seal has the checksums of all its rows."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from zlib import crc32

from pydantic import TypeAdapter

from projections.basket.run import Run, deserves_snapshot
from projections.basket.state import DayFlags, State
from projections.index.settled import Settled
from projections.overlays.overlaid import VARIANCES, Overlaid
from projections.paged import PAGE, Paged
from projections.read_model.results import Results
from projections.read_model.sealed_file import SealedFile, Unsound, Unusable, digest

Recalculate = Callable[[Callable[[Results], Any]], Any]
"""Picks something out of the same results, worked out anew from the log."""

_FLAGS, _SNAPSHOT = "flags", "snapshot"
_OF_A_RUN = ("levels", "divisors", _FLAGS)


class _Place(NamedTuple):
    index_id: str
    variant: str
    series: str
    number: int
    """Of a page; or for a snapshot, its count of days."""


class _Reader:
    """Reads rows when they are first needed. By then another process may have replaced them."""

    def __init__(self, file: SealedFile, index: str, recalculate: Recalculate) -> None:
        self.file, self.index, self.recalculate = file, index, recalculate

    def text(self, place: _Place, checksum: int) -> str:
        with self.file.reading() as connection:
            query = 'SELECT content FROM pages WHERE "index" = ? AND variant = ? AND series = ? AND number = ?'
            row = connection.execute(query, place).fetchone()
        if row is None or _checksum(row[0]) != checksum:
            raise Unsound
        return str(row[0])


class _StoredPages:
    def __init__(self, reader: _Reader, variant: str, series: str, checksums: list[int]) -> None:
        self._reader, self._variant, self._series, self.checksums = reader, variant, series, checksums
        self._read: dict[int, list[Any]] = {}

    def __call__(self, number: int) -> list[Any]:
        if number not in self._read:
            reader, variant, series = self._reader, self._variant, self._series
            try:
                text = reader.text(_Place(reader.index, variant, series, number), self.checksums[number])
                self._read[number] = _items(series, text)
            except Unusable:
                whole = reader.recalculate(lambda results: dict(series_in(results))[variant, series])
                self._read[number] = whole[number * PAGE : (number + 1) * PAGE]
        return self._read[number]


class _StoredSnapshot:
    def __init__(self, reader: _Reader, variant: str, after: int, checksum: int) -> None:
        self._reader, self._place, self.checksum = reader, _Place(reader.index, variant, _SNAPSHOT, after), checksum

    def __call__(self) -> State:
        place = self._place
        try:
            return _states().validate_json(self._reader.text(place, self.checksum))
        except Unusable:
            state: State = self._reader.recalculate(
                lambda results: results.runs[place.variant].snapshots[place.number]()
            )
            return state


def read_results(file: SealedFile, index: str, recalculating: Callable[[Results], Recalculate]) -> Results | None:
    with file.reading():
        seal = file.seal(_name(index))
    if seal is None or seal["code"] != code_fingerprint():
        return None
    last_day, agreed_until = map(date.fromisoformat, seal["days"])
    results = Results(seal["position"], seal["hash"], last_day=last_day, agreed_until=agreed_until)
    if seal["settled"]:
        results.settled = lambda: _settled().validate_json(seal["settled"])
    reader = _Reader(file, index, recalculating(results))

    def series(variant: str, name: str) -> Paged[Any]:
        length, checksums = seal["series"][variant][name]
        return Paged(earlier=length, pages=_StoredPages(reader, variant, name, checksums))

    for variant, (changes, snapshots) in seal["runs"].items():
        levels, divisors, flags = (series(variant, name) for name in _OF_A_RUN)
        run = results.runs[variant] = Run(levels, divisors, flags, changes)
        run.snapshots = {after: _StoredSnapshot(reader, variant, after, checksum) for after, checksum in snapshots}
    for variant, count in seal["overlays"].items():
        names = (name for name in seal["series"].get(variant, ()) if name not in _OF_A_RUN)
        results.overlays[variant] = Overlaid(count, {name: series(variant, name) for name in names})
    # The caller adds to what it gets, but a recalculation goes by what was stored.
    return replace(results, runs=dict(results.runs), overlays=dict(results.overlays))


class Draft:
    """The seal of some results, and the rows that were not read from the file. It is made before the file is locked."""

    def __init__(self, index: str, results: Results) -> None:
        self.index = index
        self.rows: dict[_Place, str] = {}
        self.seal: dict[str, Any] = {
            "position": results.position,
            "hash": results.hash,
            "code": code_fingerprint(),
            "days": [str(results.last_day), str(results.agreed_until)],
            "runs": {variant: [run.changes, self._snapshots(variant, run)] for variant, run in results.runs.items()},
            "overlays": {variant: overlaid.count for variant, overlaid in results.overlays.items()},
            "series": {},
            "settled": "" if (settled := results.settled()) == Settled() else _settled().dump_json(settled).decode(),
        }
        for (variant, name), series in series_in(results):
            self.seal["series"].setdefault(variant, {})[name] = [len(series), self._pages(variant, name, series)]

    def _pages(self, variant: str, name: str, series: Paged[Any]) -> list[int]:
        """A page that was only cut short stays as it is."""
        checksums = []
        if isinstance(series.pages, _StoredPages):
            checksums = series.pages.checksums[: series.earlier // PAGE if series.later else -(-series.earlier // PAGE)]
        for number in range(len(checksums), -(-len(series) // PAGE)):
            text = _text(name, series[number * PAGE : (number + 1) * PAGE])
            checksums.append(self._add(_Place(self.index, variant, name, number), text))
        return checksums

    def _snapshots(self, variant: str, run: Run) -> list[list[int]]:
        found = []
        for after, snapshot in sorted(run.snapshots.items()):
            if isinstance(snapshot, _StoredSnapshot) and deserves_snapshot(after, len(run.levels)):
                found.append([after, snapshot.checksum])
            elif deserves_snapshot(after, len(run.levels)):
                text = _states().dump_json(snapshot()).decode()
                found.append([after, self._add(_Place(self.index, variant, _SNAPSHOT, after), text)])
        return found

    def _add(self, place: _Place, text: str) -> int:
        self.rows[place] = text
        return _checksum(text)


def write_results(file: SealedFile, drafts: Iterable[Draft], spoiled: Iterable[str]) -> None:
    """Results that build on rows which another process has replaced meanwhile are left out."""
    with file.writing() as connection:
        if not file.tracking.position:
            raise Unusable
        for index in spoiled:
            connection.execute('DELETE FROM pages WHERE "index" = ?', (index,))
            file.put_seal(_name(index), None)
        for draft in drafts:
            present = file.seal(_name(draft.index))
            if draft.seal["position"] < (present["position"] if present else 0):
                continue
            old, new = _checksums(draft.index, present), _checksums(draft.index, draft.seal)
            changed = [place for place, checksum in new.items() if old.get(place) != checksum]
            if all(place in draft.rows for place in changed):
                rows = [(*place, draft.rows[place]) for place in changed]
                connection.executemany("INSERT OR REPLACE INTO pages VALUES (?, ?, ?, ?, ?)", rows)
                query = 'DELETE FROM pages WHERE "index" = ? AND variant = ? AND series = ? AND number = ?'
                connection.executemany(query, old.keys() - new.keys())
                file.put_seal(_name(draft.index), draft.seal)


def is_stored(file: SealedFile, draft: Draft) -> bool:
    return file.has_seal(_name(draft.index), draft.seal)


def series_in(results: Results) -> Iterator[tuple[tuple[str, str], Paged[Any]]]:
    """By variant and name."""
    for variant, run in results.runs.items():
        yield from (((variant, name), getattr(run, name)) for name in _OF_A_RUN)
    for variant, overlaid in results.overlays.items():
        yield from (((variant, name), series) for name, series in overlaid.series.items())


def _checksums(index: str, seal: Any) -> dict[Any, int]:
    if seal is None:
        return {}
    pages = {
        (index, variant, name, number): checksum
        for variant, of_variant in seal["series"].items()
        for name, (_, checksums) in of_variant.items()
        for number, checksum in enumerate(checksums)
    }
    runs = seal["runs"].items()
    return pages | {(index, variant, _SNAPSHOT, after): crc for variant, (_, states) in runs for after, crc in states}


def _name(index: str) -> str:
    return f"results/{index}"


def _text(series: str, items: list[Any]) -> str:
    if series == _FLAGS:
        return _flags().dump_json(items).decode()
    if series.endswith(VARIANCES):
        return ",".join(" ".join(map(str, each)) for each in items)
    if items[0] is items[-1] and items.count(items[0]) == len(items):  # As with most pages of divisors.
        return ",".join([str(items[0])] * len(items))
    return ",".join(map(str, items))


def _items(series: str, text: str) -> list[Any]:
    if series == _FLAGS:
        return _flags().validate_json(text)
    if series.endswith(VARIANCES):
        return [tuple(map(Decimal, each.split())) for each in text.split(",")]
    return list(map(Decimal, text.split(",")))


def _checksum(text: object) -> int:
    return crc32(text.encode()) if isinstance(text, str) else -1


@cache
def _flags() -> TypeAdapter[list[DayFlags | None]]:
    return TypeAdapter(list[DayFlags | None])


@cache
def _settled() -> TypeAdapter[Settled]:
    return TypeAdapter(Settled)


@cache
def _states() -> TypeAdapter[State]:
    return TypeAdapter(State)


@cache
def code_fingerprint() -> str:
    """Of the calculation's code, so that no result outlives the code that made it."""
    root = Path(__file__).parents[2]
    sources = sorted(source for package in ("ledger", "projections") for source in (root / package).rglob("*.py"))
    return digest(*(source.read_text(encoding="utf-8") for source in sources))
