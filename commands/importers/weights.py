"""Recommendations: the weights or units of an index on each date."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from functools import reduce
from typing import TypeVar

from commands.importers.batches import Group, grouped
from commands.importers.fields import DATE, INDEX, INSTRUMENT, days_of, filled_in, resolved
from commands.importers.file import File
from commands.importers.fund_holdings import (
    SHARE_OF_FUND,
    WEIGHT,
    cash_and_derivatives,
    descriptions,
    upper_bound,
    warn_of_rows_left_out,
)
from commands.importers.unread_columns import ask_about_unread
from commands.tabular.date_formats import AmbiguousDates, DateReader, looks_like_date, parse_moment, written
from commands.tabular.headers import Field, Header
from commands.tabular.number_formats import EXACT, from_percent, has_no_id, is_no_value
from commands.tabular.rows import Refusal, Row
from commands.tabular.table import Table, header_of, read_table
from ledger.facts import Recommendation
from ledger.rulebook.basket import WEIGHT_TOLERANCE
from ledger.values import as_percent, plain
from projections.known.facts import Facts

T = TypeVar("T")
PortfolioKey = tuple[date, str]
"""A date and an index."""

FIELDS = (
    DATE,
    INSTRUMENT,
    WEIGHT,
    Field(
        "units",
        "index shares, shares, shares held, quantity, stücke, stückzahl, anzahl, quantité",
        "numbers",
        is_optional=True,
    ),
    Field("received", "received at, eingang, reçu", is_optional=True),
    Field("lag", is_optional=True),
    INDEX,
)
_AS_OF = re.compile(r"(?:\bas (?:of|at)|\bstand|\bper|\bzum|\bau|^date|^datum)\b[: ]*(.+)", re.IGNORECASE)
_AFTER_HOLDINGS = re.compile(r"\bholdings\W+(.+)", re.IGNORECASE)
_SCALED_PLACES = Decimal("1E-12")
_UNLISTED = Decimal("0.01")
"""How much of a fund its list of holdings may miss, through rounding and cash."""


def read_weights(file: File, facts: Facts) -> None:
    header = _header(file)
    chooses_units = file.options.columns.get("units") and not file.options.columns.get("weight")
    table = read_table(file, [each for each in FIELDS if each.name != "weight" or not chooses_units], header)
    table.require("instrument", "units" if "units" in table else "weight")
    ask_about_unread(file, table, "weights")
    if "date" not in table:
        _refuse_other_days(table)
    stated = None if "date" in table or file.options.date else _day_in_titles(table)
    days = [stated] * len(table) if stated else days_of(file, table)
    index = file.options.index
    indices = filled_in(table, "index", table.ids("index", required="index" in table and not index), index)
    keys = [(day, each) if day and each else None for day, each in zip(days, indices, strict=True)]
    no_securities = _no_securities(file, table)
    names = table.ids("instrument")
    for row, name in enumerate(names):
        if not name and row not in no_securities and row not in table.faulty:
            table.problem(row, "instrument is missing.")
    instruments = resolved(file, [None if row in no_securities else name for row, name in enumerate(names)], days)
    bounds = _take_out_bounds(table, names)
    values, weighted = _targets(table, keys, {row for row, each in enumerate(instruments) if not each})
    _leave_out(file, table, no_securities, values)
    received = _one_for_each(table, "received", keys, _moments(table, days))
    lags = _one_for_each(table, "lag", keys, table.codes("lag", _lag))
    # Skipped rows still count towards the whole, and a fund may list one currency with several weights.
    skipped = [f"{name or line} at {value}" for name, line, value in zip(names, table.lines, values, strict=True)]
    parts = [None if row in bounds else instrument or skipped[row] for row, instrument in enumerate(instruments)]
    groups = list(grouped(table, keys, parts, values, lambda key, name: f"{name} on {key[0]}"))
    faulty, kept = {keys[row] for row in table.faulty}, set(instruments)
    if None in faulty or not table.is_whole:
        return  # Some portfolio lacks a row, so an error about its sum would only mislead.
    for group in sorted((each for each in groups if each.key not in faulty), key=lambda each: each.key):
        day, index_id = group.key
        targets: dict[str, object] = {"units": {name: units for name, units in group.as_dict().items() if name in kept}}
        if group.key in weighted:
            targets = {
                "weights": _weights(file, group, kept, [bounds[row] for row in bounds if keys[row] == group.key])
            }
        terms = {
            "index": index_id,
            "date": day,
            "received": received.get(group.key),
            "lag": lags.get(group.key),
        }
        if any(targets.values()) and table.is_wanted(day):
            file.build(Recommendation, terms | targets, group.lines.first, group.lines.of)


def _header(file: File) -> Header:
    header = header_of(file, FIELDS)
    if "weight" in header.candidates or "weight" in file.options.columns:
        return header
    as_share = header_of(file, [replace(each, others=SHARE_OF_FUND) if each is WEIGHT else each for each in FIELDS])
    if "weight" not in as_share.candidates or file.options.columns.get("units"):
        return header
    if "units" not in header.candidates or file.options.skip_unknown:
        return as_share
    # Release 1.0.0 recorded the units of such a file.
    name = as_share.names[as_share.column("weight")]
    file.warn(f'its units are read, and "{name}" is not. For weights, add --column weight="{name}".')
    return header


def _no_securities(file: File, table: Table) -> dict[int, str]:
    """What the rows are called that have no id, or that are cash or a derivative which the fund owes."""
    ids, weights = table.cells("instrument"), table.cells("weight")
    found = descriptions(table, [row for row, cell in enumerate(ids) if has_no_id(cell)])
    owed = [row for row, cell in enumerate(weights) if cell.startswith(("-", "(", "−")) and row not in found]
    if owed and file.options.skip_unknown:
        found |= {row: ids[row] for row in sorted(cash_and_derivatives(table).intersection(owed))}
    return found


def _leave_out(file: File, table: Table, no_securities: dict[int, str], values: list[str]) -> None:
    for row, name in no_securities.items():
        if Decimal(values[row] or 0) and not file.options.skip_unknown:
            table.problem(row, f'"{name}" has no instrument. To leave such rows out, add --skip-unknown.', "no id")
    warn_of_rows_left_out(table, "as no securities", no_securities)


def _take_out_bounds(table: Table, names: list[str | None]) -> dict[int, Decimal]:
    """A weight of "<0.01%" is no figure to invest by, so its row is left out. Returns what each may weigh."""
    cells = table.cells("weight")
    bounds = {row: from_percent(bound) for row, cell in enumerate(cells) if (bound := upper_bound(cell))}
    warn_of_rows_left_out(table, "as too small to have a weight", {row: names[row] or "-" for row in bounds})
    for row in bounds:
        cells[row] = "0"
    return bounds


def _date_in(title: Row) -> str | None:
    text = " ".join(title.filled)
    found = _AS_OF.search(text) or _AFTER_HOLDINGS.search(text)
    return found[1] if found and looks_like_date(found[1]) else None


def _may_be_one_day(*texts: str) -> bool:
    one, other = filter(None, map(written, texts))
    return any(
        day and day == same for day, same in ((one.day_first, other.day_first), (one.month_first, other.month_first))
    )


def _refuse_other_days(table: Table) -> None:
    """Tables of several days would be read as one portfolio."""
    first = next(filter(None, map(_date_in, (*table.header.titles, *table.headings))), None)
    for row in table.headings:
        text = _date_in(row) or next(filter(looks_like_date, row.filled), None)
        if text and (not first or not _may_be_one_day(text, first)) and row.line < max(table.lines, default=0):
            raise Refusal(
                f"the rows below are of another day, {text}.\n"
                "  Save each day as a file of its own, or add a column of dates.",
                row.line,
            )


def _day_in_titles(table: Table) -> date | None:
    """The date in a title such as "Holdings as of Apr 06, 2023"."""
    for row in table.header.titles:
        if text := _date_in(row):
            try:
                day = DateReader([text], table.file.layout.dates).read(text)
            except (AmbiguousDates, ValueError):
                raise Refusal(f'the date "{text}" is not clear. Give it with --date YYYY-MM-DD.', row.line) from None
            table.file.note(f"the date {day} is taken from this title.", row.line)
            return day
    return None


def _targets(
    table: Table, keys: Sequence[PortfolioKey | None], skipped: set[int]
) -> tuple[list[str], set[PortfolioKey | None]]:
    """Each row's weight or units, and the portfolios that are given by weight. A skipped row may have any, or none."""
    weights, signs = table.numbers("weight")
    weighted = {key for key, cell in zip(keys, table.cells("weight"), strict=True) if not is_no_value(cell)}
    if "units" not in table:
        weighted = set(keys)
    units, unit_signs = ([], {}) if weighted >= set(keys) else table.numbers("units")
    values = []
    for row, key in enumerate(keys):
        field, value, sign = (
            ("weight", weights[row], signs.get(row)) if key in weighted else ("units", units[row], unit_signs.get(row))
        )
        if row not in skipped and is_no_value(table.cells(field)[row]):
            table.problem(row, f"{field} is missing. Write 0, or remove the row.")
        elif row not in skipped and value.startswith("-"):
            table.complain(row, field, "must not be negative")
        elif sign and (sign, field) != ("%", "weight"):
            table.complain(row, field, f"cannot be in {sign}")
        values.append(plain(from_percent(value)) if sign == "%" else value)
    return values, weighted


def _weights(
    file: File, group: Group[PortfolioKey, str], kept: set[str | None], bounds: list[Decimal]
) -> dict[str, Decimal]:
    weights = {name: Decimal(weight) for name, weight in group.as_dict().items()}
    whole, day = reduce(EXACT.add, weights.values()), group.key[0]
    slack = reduce(EXACT.add, bounds, _UNLISTED) if file.options.skip_unknown else WEIGHT_TOLERANCE
    if abs(from_percent(whole) - 1) <= slack:
        file.warn("weights that sum to 100 are read as percentages.")
        weights, whole = {name: from_percent(weight) for name, weight in weights.items()}, from_percent(whole)
    weights = {name: weight for name, weight in weights.items() if name in kept}
    rest = reduce(EXACT.add, weights.values(), Decimal(0))
    if not rest or whole > 2:
        return weights
    if rest != whole:
        left_out = as_percent(EXACT.subtract(whole, rest))
        file.warn(f"what is left out weighs {left_out} on {day}. The others are scaled to fill that.")
    if WEIGHT_TOLERANCE < abs(whole - 1) <= slack:
        file.warn(
            f"the rows of {day} sum to {as_percent(whole)}, as a fund's rounded list may. They are scaled to 100%."
        )
        whole = Decimal(1)
    if rest == whole:
        return weights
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
            table.complain(
                row, field, f"differs from {table.file.place(table.lines[first[key]])}, which has the same date"
            )
    return {key: values[row] for key, row in first.items()}
