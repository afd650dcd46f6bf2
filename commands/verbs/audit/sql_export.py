"""The ledger as plain SQLite tables, for people who ask in SQL. Numbers are text, so that no digit is lost."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from decimal import Decimal
from pathlib import Path

from commands.open_ledger import OpenLedger
from commands.results import Cell, text_of
from commands.verbs.audit.events import log
from ledger.errors import CalculationError, InputError
from ledger.event import Source
from ledger.facts import (
    Action,
    Batch,
    Closes,
    CurrencyChange,
    Fact,
    FxFixings,
    Instrument,
    InterestRates,
    Recommendation,
    Withholding,
)
from ledger.sources import sources_of_parts
from projections.arithmetic import shown
from projections.index.published import published, rows_of
from projections.known.facts import Facts

Rows = Iterable[Sequence[Cell]]


def publication_rows(facts: Facts) -> Iterator[Sequence[Cell]]:
    """Every level that was ever given out. A day's row with the highest position stands."""
    for index in sorted(facts.rulebooks):
        record = published(facts, index)
        for event in record.publications:
            origin = event.position, event.fact.calculated_at, event.fact.product_version
            for variant, levels in event.fact.variants.items():
                yield from (
                    (index, variant, day, Decimal(level), status, *origin) for day, level, status in rows_of(levels)
                )
        for restated in record.restatements:
            origin = restated.position, restated.fact.calculated_at, restated.fact.product_version
            for each in restated.fact.levels:
                level, status = (Decimal(each.new), str(each.status)) if each.new else (None, "withdrawn")
                yield index, each.variant, each.date, level, status, *origin


def write_tables(ledger: OpenLedger, facts: Facts, path: Path) -> list[str]:
    """Returns a note for each index whose levels cannot be calculated."""
    from sqlite_utils import Database  # It imports pandas, for which no other verb should wait.

    notes: list[str] = []
    files: dict[Source, int] = {}
    events = log(ledger, known_at=facts.position)
    tables: dict[str, tuple[Sequence[str], Rows]] = {
        "events": (events.columns, events.rows),
        "closes": (
            ("date", "instrument", "close", "position", "file"),
            _parts(facts, Closes, ((day,) for day in sorted(facts.days_with(Closes))), files),
        ),
        "fx": (
            ("date", "base", "quote", "rate", "position", "file"),
            _parts(facts, FxFixings, facts.keys(FxFixings), files),
        ),
        "rates": (
            ("name", "date", "percent", "position", "file"),
            _parts(facts, InterestRates, facts.keys(InterestRates), files),
        ),
        "files": (("file", "name", "sha256"), _numbered(files)),
        "instruments": _fields(facts, Instrument),
        "currency_changes": _fields(facts, CurrencyChange),
        "actions": _fields(facts, Action),
        "withholding": _fields(facts, Withholding),
        "recommendations": (("index", "date", "instrument", "weight", "units", "position"), _targets(facts)),
        "publications": (
            ("index", "variant", "date", "level", "status", "position", "calculated_at", "product_version"),
            publication_rows(facts),
        ),
        "levels": (("index", "variant", "date", "level", "status", "unrounded"), _levels(ledger, facts, notes)),
    }
    try:
        with closing(sqlite3.connect(path)) as connection:
            database = Database(connection, execute_plugins=False)
            with database.atomic():
                for name, (columns, rows) in tables.items():
                    database.create_table(
                        name, {each: int if each in ("position", "calculated_at", "file") else str for each in columns}
                    )
                    # sqlite-utils' own insert takes half a minute for ten years of closes.
                    connection.executemany(
                        f"INSERT INTO {name} VALUES ({','.join('?' * len(columns))})",
                        (
                            [each if each is None or type(each) in (str, int) else text_of(each) for each in row]
                            for row in rows
                        ),
                    )
    except sqlite3.Error as error:
        raise InputError(f"{path.name} cannot be written: {error}.") from None
    return notes


def _parts(facts: Facts, kind: type[Batch], keys: Iterable[tuple[object, ...]], files: dict[Source, int]) -> Rows:
    """Gives each file that it meets a number in `files`."""
    for key in keys:
        if batch := facts.merged(kind, key):
            positions, leading = facts.positions_of_parts(kind, key), [str(each) for each in key]
            sources = {at: sources_of_parts(facts.log.event(at), facts.log.event) for at in set(positions.values())}
            source, file = None, None
            for part, value in batch.parts().items():
                if (own := sources[positions[part]][part]) is not source:
                    source, file = own, files.setdefault(own, len(files) + 1) if own.sha256 else None
                yield [*leading, part, value, positions[part], file]


def _numbered(files: dict[Source, int]) -> Iterator[Sequence[Cell]]:
    """Starts only when its table is written, after those that name the files."""
    for source, number in files.items():
        yield number, source.name, source.sha256


def _fields(facts: Facts, kind: type[Fact]) -> tuple[Sequence[str], Rows]:
    rows = ([*event.fact.model_dump(mode="json").values(), event.position] for event in facts.standing(kind).values())
    return [*kind.model_fields, "position"], rows


def _targets(facts: Facts) -> Iterator[Sequence[Cell]]:
    for event in facts.standing(Recommendation).values():
        fact = event.fact
        for name in fact.instruments_named:
            yield (
                fact.index,
                fact.date,
                name,
                (fact.weights or {}).get(name),
                (fact.units or {}).get(name),
                event.position,
            )


def _levels(ledger: OpenLedger, facts: Facts, notes: list[str]) -> Iterator[Sequence[Cell]]:
    for index, rulebook in sorted(facts.rulebooks.items()):
        for variant in rulebook.variant_names:
            try:
                levels = ledger.calculation(facts, index).levels(variant)
            except CalculationError as error:
                notes.append(f"The table of levels leaves out {index} {variant}: {error.fault}")
                continue
            columns = levels.dates, levels.rounded, levels.statuses, map(shown, levels.series.levels)
            for row in zip(*columns, strict=True):
                yield index, variant, *row
