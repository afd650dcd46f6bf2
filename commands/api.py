"""The Python API: the command line's verbs on a ledger object."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import wraps
from inspect import signature
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Self, TypeVar

from commands.append.pipeline import Receipt
from commands.arguments import checked, tidy
from commands.importers.read_options import ReadOptions
from commands.open_ledger import KnownAt, OpenLedger
from commands.results import DayLike, ResultTable
from commands.verbs import (
    checking,
    creating,
    importing,
    indicative,
    levels,
    oversight,
    publishing,
    reconciling,
    selecting,
)
from commands.verbs.audit import checkpoints, events, explaining, packs, verifying
from commands.verbs.audit.verifying import Verification
from commands.verbs.index import amending, listing
from commands.verbs.index.adding import add_index
from commands.verbs.reconciling import Reconciliation
from commands.verbs.record import correcting, recording
from ledger.errors import InputError
from projections.arithmetic import calculating
from projections.working import Working

if TYPE_CHECKING:
    from pandas import DataFrame

Place = str | PathLike[str]
P = ParamSpec("P")
R = TypeVar("R")


def _verb(method: Callable[Concatenate["Ledger", P], R]) -> Callable[Concatenate["Ledger", P], R]:
    """Checks a verb's arguments, shields it from the caller's decimal context, and saves what it calculated."""
    shielded, parameters = calculating(method), signature(method)

    @wraps(method)
    def run(ledger: "Ledger", /, *args: P.args, **kwargs: P.kwargs) -> R:
        try:
            call = parameters.bind(ledger, *args, **kwargs)
        except TypeError as error:
            raise TypeError(f"Ledger.{method.__name__}(): {error}") from None
        tidy(call)
        result = shielded(*call.args, **call.kwargs)
        ledger._opened.read_model.save()
        return result

    return run


class Ledger:
    """An open ledger, for one thread. Each method does what the command of its name does (docs/api.md)."""

    def __init__(self, location: Place, actor: str | None = None) -> None:
        self._opened = _opened(location, actor)
        self._opened.facts()

    @classmethod
    def init(cls, location: Place, actor: str | None = None, *, four_eyes: bool = False) -> Self:
        """Creates the ledger unless it exists, and opens it."""
        ledger = _opened(location, actor)
        try:
            creating.init(ledger, checked("four_eyes", four_eyes, bool))
        finally:
            ledger.close()
        return cls(location, actor)

    def close(self) -> None:
        self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Ledger({self._opened.store.name!r})"

    # Appending

    @_verb
    def add_index(
        self,
        rulebook: Place,
        settings: Mapping[str, Any] | None = None,
        *,
        correct: bool = False,
        reason: str | None = None,
        dry_run: bool = False,
    ) -> Receipt:
        return add_index(self._opened, fspath(rulebook), settings or {}, correct, reason, dry_run)

    @_verb
    def amend(
        self,
        index: str,
        date: DayLike,
        settings: Mapping[str, Any] | None = None,
        *,
        file: Place | None = None,
        significant: bool = False,
        correct: bool = False,
        reason: str | None = None,
        dry_run: bool = False,
    ) -> Receipt:
        return amending.amend(
            self._opened, index, date, settings or {}, _path(file), significant, correct, reason, dry_run
        )

    @_verb
    def terminate(
        self, index: str, date: DayLike, *, correct: bool = False, reason: str | None = None, dry_run: bool = False
    ) -> Receipt:
        return amending.terminate(self._opened, index, date, correct, reason, dry_run)

    @_verb
    def import_(
        self,
        /,
        kind: str,
        *data: "Place | DataFrame",
        correct: bool = False,
        reason: str | None = None,
        dry_run: bool = False,
        **options: Any,
    ) -> Receipt:
        """`options` are those of the command, such as index="VENN" or columns={"close": "PX_LAST"}."""
        if not data:
            raise InputError("Give the paths or DataFrames to import, after their kind.")
        return importing.import_files(self._opened, kind, data, _read_options(options), correct, reason, dry_run)

    @_verb
    def record(
        self, kind: str, /, *values: object, reason: str | None = None, dry_run: bool = False, **options: object
    ) -> Receipt:
        """Takes the command's arguments in order, and its options as keywords: record("split", "AAA", day, "2:1")."""
        return recording.record(self._opened, kind, values, options, reason, dry_run)

    @_verb
    def correct(
        self,
        kind: str,
        /,
        *values: object,
        reason: str | None = None,
        replaces: int | None = None,
        dry_run: bool = False,
        **options: object,
    ) -> Receipt:
        """Takes what `record` takes. With the option keep=True, each term that is not given is carried over."""
        keep = checked("keep", options.pop("keep", False), bool)
        return correcting.correct(self._opened, kind, values, options, reason, replaces, keep, dry_run)

    @_verb
    def record_calendar(self, calendar: str, year: int, *, reason: str | None = None, dry_run: bool = False) -> Receipt:
        return recording.record_calendar(self._opened, calendar, year, reason, dry_run)

    @_verb
    def record_note(
        self,
        text: str,
        *,
        category: str = "note",
        index: str | None = None,
        date: DayLike | None = None,
        attach: Place | None = None,
        reason: str | None = None,
        dry_run: bool = False,
    ) -> Receipt:
        return recording.record_note(self._opened, text, category, index, date, _path(attach), reason, dry_run)

    @_verb
    def void(
        self, position: int, *, only: Sequence[str] = (), reason: str | None = None, dry_run: bool = False
    ) -> Receipt:
        return recording.void(self._opened, position, reason, _several(only), dry_run)

    @_verb
    def record_selection(
        self, index: str, date: DayLike, *, correct: bool = False, reason: str | None = None, dry_run: bool = False
    ) -> Receipt:
        return selecting.record_selection(self._opened, index, date, reason, dry_run, correct)

    @_verb
    def publish(
        self,
        *indices: str,
        all: bool = False,
        to: DayLike | None = None,
        accept: str | None = None,
        jobs: int | str = 1,
        reason: str | None = None,
        dry_run: bool = False,
    ) -> Receipt:
        if all == bool(indices):
            raise InputError("Name the indices to publish, or give all=True.")
        return publishing.publish(self._opened, indices or None, to, accept, reason, dry_run, jobs)

    @_verb
    def restate(self, index: str, *, reason: str | None = None, dry_run: bool = False) -> Receipt:
        return publishing.restate(self._opened, index, reason, dry_run)

    @_verb
    def override(
        self, position: int, index: str, treatment: str, *, reason: str | None = None, dry_run: bool = False
    ) -> Receipt:
        return oversight.override(self._opened, position, index, treatment, reason, dry_run)

    @_verb
    def approve(self, *positions: int, reason: str | None = None, dry_run: bool = False) -> Receipt:
        return oversight.review(self._opened, [*positions], True, reason, dry_run)

    @_verb
    def reject(self, *positions: int, reason: str | None = None, dry_run: bool = False) -> Receipt:
        return oversight.review(self._opened, [*positions], False, reason, dry_run)

    # Asking

    @_verb
    def head(self, *, known_at: KnownAt = None) -> tuple[int, str]:
        """The last position, and its hash."""
        facts = self._opened.facts(known_at)
        return facts.position, facts.hash

    @_verb
    def log(
        self,
        position: int | None = None,
        *,
        instrument: str | None = None,
        index: str | None = None,
        date: DayLike | None = None,
        start: DayLike | None = None,
        to: DayLike | None = None,
        kind: str | Sequence[str] = (),
        actor: str | None = None,
        waiting: bool = False,
        last: int | None = None,
        known_at: KnownAt = None,
    ) -> "DataFrame":
        wanted = events.LogFilter(instrument, index, date, start, to, _several(kind), actor, waiting)
        return events.log(self._opened, wanted, position, last, known_at).frame()

    @_verb
    def list_indices(self, *, known_at: KnownAt = None) -> "DataFrame":
        return listing.list_indices(self._opened, known_at).frame()

    @_verb
    def show_index(self, index: str, *, on: DayLike | None = None, known_at: KnownAt = None) -> "DataFrame":
        return listing.show_index(self._opened, index, on, known_at).frame()

    @_verb
    def levels(
        self,
        index: str,
        *,
        variant: str | None = None,
        start: DayLike | None = None,
        to: DayLike | None = None,
        published: bool = False,
        detail: bool = False,
        known_at: KnownAt = None,
    ) -> "DataFrame":
        return levels.levels(self._opened, index, variant, start, to, published, detail, known_at).frame()

    @_verb
    def holdings(
        self,
        index: str,
        date: DayLike | None = None,
        *,
        variant: str | None = None,
        next: bool = False,
        known_at: KnownAt = None,
    ) -> "DataFrame":
        return levels.holdings(self._opened, index, date, variant, next, known_at).frame()

    @_verb
    def select(self, index: str, date: DayLike, *, explain: bool = False, known_at: KnownAt = None) -> "DataFrame":
        return selecting.select(self._opened, index, date, explain, known_at).frame()

    @_verb
    def report(
        self,
        index: str,
        output: Place | None = None,
        *,
        start: DayLike | None = None,
        to: DayLike | None = None,
        known_at: KnownAt = None,
    ) -> Path:
        from commands.verbs.reporting import report

        return report(self._opened, index, _path(output), start, to, known_at)

    @_verb
    def check(self, *indices: str, to: DayLike | None = None, known_at: KnownAt = None) -> "DataFrame":
        return checking.check(self._opened, indices, to, known_at).frame()

    @_verb
    def reconcile(
        self,
        /,
        index: str,
        data: "Place | DataFrame",
        *,
        variant: str | None = None,
        tolerance: str | int | float | Decimal = 0,
        published: bool = False,
        known_at: KnownAt = None,
        **options: Any,
    ) -> Reconciliation:
        return reconciling.reconcile(
            self._opened, index, data, _read_options(options), variant, tolerance, published, known_at
        )

    @_verb
    def indicative(
        self,
        /,
        index: str,
        trades: "Place | DataFrame",
        *,
        variant: str | None = None,
        interval: int = 15,
        date: DayLike | None = None,
        known_at: KnownAt = None,
        **options: Any,
    ) -> "DataFrame":
        ticks = indicative.read_ticks(trades, _read_options({**options, "date": date}), self._opened.facts(known_at))
        found = indicative.indicative(self._opened, index, ticks, variant, interval, date, known_at)
        return ResultTable(indicative.COLUMNS, list(found)).frame()

    # Auditing

    @_verb
    def explain(
        self,
        index: str,
        date: DayLike,
        *,
        variant: str | None = None,
        published: bool = False,
        known_at: KnownAt = None,
    ) -> Working:
        return explaining.explain(self._opened, index, date, variant, published, known_at)

    @_verb
    def diff(self, index: str, since: KnownAt, *, variant: str | None = None, known_at: KnownAt = None) -> "DataFrame":
        return explaining.diff(self._opened, index, since, known_at, variant).frame()

    @_verb
    def verify(
        self,
        *,
        checkpoints: Place | Iterable[Place] = (),
        public_key: Place | None = None,
        jobs: int | str = 1,
        known_at: KnownAt = None,
    ) -> Verification:
        return verifying.verify(self._opened, None, _paths(checkpoints), _path(public_key), jobs, known_at)

    @_verb
    def checkpoint(self, key: Place, *, new_key: bool = False, known_at: KnownAt = None) -> str:
        """The signed checkpoint, as JSON."""
        if new_key:
            checkpoints.create_key(Path(key))
        return checkpoints.checkpoint(self._opened, Path(key), known_at)

    @_verb
    def export(self, folder: Place, *, known_at: KnownAt = None) -> None:
        packs.export(self._opened, Path(folder), known_at)

    @_verb
    def backup(self, destination: Place) -> None:
        packs.backup(self._opened, fspath(destination))

    @classmethod
    def restore(cls, pack: Place, location: Place, actor: str | None = None) -> Self:
        """Creates a ledger from an audit pack, and opens it."""
        ledger = _opened(location, actor)
        try:
            packs.restore(ledger, Path(checked("pack", pack, Place)))
        finally:
            ledger.close()
        return cls(location, actor)

    @staticmethod
    def verify_pack(
        pack: Place, *, checkpoints: Place | Iterable[Place] = (), public_key: Place | None = None
    ) -> Verification:
        return verifying.verify(_opened(pack), Path(pack), _paths(checkpoints), _path(public_key))


def _opened(location: Place, actor: str | None = None) -> OpenLedger:
    return OpenLedger(fspath(checked("location", location, Place)), checked("actor", actor, str | None))


def _path(place: Place | None) -> Path | None:
    return None if place is None else Path(checked("path", place, Place))


def _paths(places: Place | Iterable[Place]) -> list[Path]:
    return [Path(places)] if isinstance(places, str | PathLike) else [Path(place) for place in places]


def _several(words: str | Sequence[str]) -> Sequence[str]:
    return [words] if isinstance(words, str) else words


def _read_options(options: Mapping[str, Any]) -> ReadOptions:
    if unknown := options.keys() - ReadOptions.__dataclass_fields__.keys():
        raise InputError(
            f"There is no option {min(unknown)}. The options: {', '.join(ReadOptions.__dataclass_fields__)}."
        )
    fields = ReadOptions.__dataclass_fields__
    given = {name: checked(name, value, fields[name].type) for name, value in options.items() if value is not None}
    return ReadOptions(**given)
