"""Recommendations: the weights or units of an index on each date."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import reduce
from typing import TypeVar

from commands.importers.batches import Group, grouped
from commands.importers.fields import DATE, INDEX, INSTRUMENT, days_of, filled_in, resolved
from commands.importers.file import File
from commands.tabular.date_formats import AmbiguousDates, DateReader, looks_like_date, parse_moment
from commands.tabular.headers import Field
from commands.tabular.number_formats import EXACT, from_percent, is_no_value
from commands.tabular.rows import Refusal
from commands.tabular.table import Table, header_of, read_table
from ledger.facts import Recommendation
from ledger.values import as_percent, plain
from projections.known.facts import Facts

T = TypeVar("T")
PortfolioKey = tuple[date, str]
"""A date and an index."""

FIELDS = (
    DATE,
    INSTRUMENT,
    Field(
        "weight",
        "weights, weighting, target weight, index weight, % weight, gewicht, gewichtung, poids, pondération",
        "numbers",
        is_small=True,
    ),
    Field("units", "index shares, shares, shares held, quantity, stücke, stückzahl, anzahl, quantité", "numbers"),
    Field("received", "received at, eingang, reçu"),
    Field("lag"),
    INDEX,
)
_AS_OF = re.compile(r"(?:\bas (?:of|at)|\bstand|\bper|\bzum|\bau|^date|^datum)\b[: ]*(.+)", re.IGNORECASE)
_SCALED_PLACES = Decimal("1E-12")


def read_weights(file: File, facts: Facts) -> None:
    header = header_of(file, FIELDS)
    chooses_units = file.options.columns.get("units") and not file.options.columns.get("weight")
    table = read_table(file, [each for each in FIELDS if each.name != "weight" or not chooses_units], header)
    table.require("instrument", "units" if "units" in table else "weight")
    stated = None if "date" in table or file.options.date else _day_in_titles(table)
    days = [stated] * len(table) if stated else days_of(file, table)
    index = file.options.index
    indices = filled_in(table, "index", table.ids("index", required="index" in table and not index), index)
    keys = [(day, each) if day and each else None for day, each in zip(days, indices, strict=True)]
    names = table.ids("instrument", required=True)
    instruments = resolved(file, names, days)
    values, weighted = _targets(table, keys)
    received = _one_for_each(table, "received", keys, _moments(table, days))
    lags = _one_for_each(table, "lag", keys, table.codes("lag", _lag))
    # Skipped rows still count towards the whole.
    parts = [instrument or name for instrument, name in zip(instruments, names, strict=True)]
    groups = list(grouped(table, keys, parts, values, lambda key, name: f"{name} on {key[0]}"))
    faulty, kept = {keys[row] for row in table.faulty}, set(instruments)
    if None in faulty or not table.is_whole:
        return  # Some portfolio lacks a row, so an error about its sum would only mislead.
    for group in sorted((each for each in groups if each.key not in faulty), key=lambda each: each.key):
        day, index_id = group.key
        targets: dict[str, object] = {"units": {name: units for name, units in group.as_dict().items() if name in kept}}
        if group.key in weighted:
            targets = {"weights": _weights(table, group, kept)}
        terms = {
            "index": index_id,
            "date": day,
            "received": received.get(group.key),
            "lag": lags.get(group.key),
        }
        if any(targets.values()):
            file.build(Recommendation, terms | targets, group.lines.first, group.lines.of)


def _day_in_titles(table: Table) -> date | None:
    """The date in a title such as "Holdings as of Apr 06, 2023"."""
    for row in table.header.titles:
        if (found := _AS_OF.search(" ".join(row.filled))) and looks_like_date(text := found[1]):
            try:
                day = DateReader([text], table.file.layout.dates).read(text)
            except (AmbiguousDates, ValueError):
                raise Refusal(f'the date "{text}" is not clear. Give it with --date YYYY-MM-DD.', row.line) from None
            table.file.note(f"the date {day} is taken from this title.", row.line)
            return day
    return None


def _targets(table: Table, keys: Sequence[PortfolioKey | None]) -> tuple[list[str], set[PortfolioKey | None]]:
    """Each row's weight or units, and the portfolios that are given by weight."""
    weights, signs = table.numbers("weight", "not negative")
    weighted = {key for key, cell in zip(keys, table.cells("weight"), strict=True) if not is_no_value(cell)}
    if "units" not in table:
        weighted = set(keys)
    units, unit_signs = ([], {}) if weighted >= set(keys) else table.numbers("units", "not negative")
    values = []
    for row, key in enumerate(keys):
        field, value, sign = (
            ("weight", weights[row], signs.get(row)) if key in weighted else ("units", units[row], unit_signs.get(row))
        )
        if is_no_value(table.cells(field)[row]):
            table.problem(row, f"{field} is missing. Write 0, or remove the row.")
        elif sign and (sign, field) != ("%", "weight"):
            table.complain(row, field, f"cannot be in {sign}")
        values.append(plain(from_percent(value)) if sign == "%" else value)
    return values, weighted


def _weights(table: Table, group: Group[PortfolioKey, str], kept: set[str | None]) -> dict[str, Decimal]:
    weights = {name: Decimal(weight) for name, weight in group.as_dict().items()}
    whole = reduce(EXACT.add, weights.values())
    if 99.9 <= float(whole) <= 100.1:
        table.file.warn("weights that sum to 100 are read as percentages.")
        weights, whole = {name: from_percent(weight) for name, weight in weights.items()}, from_percent(whole)
    weights = {name: weight for name, weight in weights.items() if name in kept}
    rest = reduce(EXACT.add, weights.values(), Decimal(0))
    if rest in (0, whole) or whole > 2:
        return weights
    left_out = as_percent(EXACT.subtract(whole, rest))
    table.file.warn(
        f"the unknown instruments weigh {left_out} on {group.key[0]}. The others are scaled up to fill that."
    )
    scale = EXACT.divide(whole, rest)
    return {name: EXACT.quantize(EXACT.multiply(weight, scale), _SCALED_PLACES) for name, weight in weights.items()}


def _moments(table: Table, days: Sequence[date | None]) -> list[datetime | None]:
    moments: list[datetime | None] = [None] * len(table)
    for row, text in enumerate(table.cells("received")):
        try:
            moments[row] = None if is_no_value(text) else parse_moment(text, days[row])
        except ValueError as fault:
            table.complain(row, "received", fault)
    return moments


def _lag(text: str) -> int:
    if not (found := re.fullmatch(r"([0-9]{1,3})([.,]0)?", text)):
        raise ValueError("is not a whole number of days")
    return int(found[1])


def _one_for_each(
    table: Table, field: str, keys: Sequence[PortfolioKey | None], values: Sequence[T | None]
) -> dict[PortfolioKey, T | None]:
    """A portfolio's rows may repeat a value or leave it empty, but not disagree."""
    first: dict[PortfolioKey, int] = {}
    for row, (key, value) in enumerate(zip(keys, values, strict=True)):
        if key and value is not None and values[first.setdefault(key, row)] != value:
            table.complain(row, field, f"differs from line {table.lines[first[key]]}, which has the same date")
    return {key: values[row] for key, row in first.items()}
