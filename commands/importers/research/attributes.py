"""Attributes of instruments or of managers: a column for each."""

from typing import Literal, assert_never

from commands.importers.fields import DATE, INSTRUMENT, days_of, resolved
from commands.importers.file import File
from commands.importers.research.manager_holdings import MANAGER, managers_of
from commands.importers.unread_columns import ask_about_unread
from commands.tabular.body import read_body
from commands.tabular.headers import Field, Header
from commands.tabular.number_formats import from_percent, is_no_value, looks_like_number
from commands.tabular.rows import Refusal
from commands.tabular.table import Table, header_of
from ledger.facts import Attributes
from ledger.facts.research import attribute_name, currency_attribute
from ledger.values import plain
from projections.known.facts import Facts

_KNOWN = (
    *(Field(name, holds="numbers") for name in ("free_float_cap", "liquidity", "assets", "holdings_count")),
    Field("market_cap", "market capitalization, market capitalisation, marktkapitalisierung", "numbers"),
    *(Field(f"price_to_{name}", holds="numbers", is_small=True) for name in ("book", "earnings", "cash_flow")),
    *map(Field, ("issuer", "primary_listing", "sector", "exchange", "listing_country", "category", "family", "fund")),
    *map(Field, ("listed", "theme_relevant", "index_fund", "replicable", "closed", "fundamental")),
    Field("inception", "inception date", "dates"),
)
"""What the shipped methods read. Any other column is taken for what its cells look like."""
_FIELDS = (DATE, INSTRUMENT, MANAGER, *_KNOWN)
_SPREADSHEET_FLAGS = dict.fromkeys(("true", "wahr", "vrai"), "true") | dict.fromkeys(
    ("false", "falsch", "faux"), "false"
)

Columns = dict[str, list[str | None]]
"""By attribute: its value in each row."""


def read_attributes(file: File, facts: Facts) -> None:
    header = header_of(file, _FIELDS)
    subject = _subject(header)
    roles = {header.column(each.name): each for each in (DATE, subject) if each.name in header.candidates}
    attributes = _attributes(file, header, set(roles))
    table = Table(file, header, attributes | roles)
    if any(each in _KNOWN and each.holds == "numbers" for each in attributes.values()):
        ask_about_unread(file, table, "attributes", kept=[at for at, each in attributes.items() if each not in _KNOWN])
    days = days_of(file, table)
    subjects = managers_of(table, True) if subject is MANAGER else resolved(file, table.ids("instrument", True), days)
    columns: Columns = {}
    for column, each in attributes.items():
        for name, cells in _columns(table, column, each).items():
            # A column of currency codes says more than the signs beside the amounts.
            if name == each.name or name not in (other.name for other in attributes.values()):
                columns[name] = cells
    for row, line in enumerate(table.lines):
        values = {name: value for name, cells in columns.items() if (value := cells[row])}
        if values and subjects[row] and row not in table.faulty:
            file.build(Attributes, {"date": days[row], subject.name: subjects[row], "values": values}, line)


def _subject(header: Header) -> Field:
    """What the rows are about. If columns fit both, it is the one that is headed exactly "instrument" or "manager"."""
    if "manager" not in header.candidates:
        if "instrument" not in header.candidates:
            raise header.lacks("instrument", ", or --column manager=HEADER")
        return INSTRUMENT
    if "instrument" not in header.candidates:
        return MANAGER
    named = [
        each for each in (INSTRUMENT, MANAGER) if attribute_name(header.names[header.column(each.name)]) == each.name
    ]
    if len(named) != 1:
        raise Refusal(
            "the rows may be about instruments or about managers.\n"
            "  Add --column manager= if they are about instruments, or else --column instrument=",
            header.line,
        )
    return named[0]


def _attributes(file: File, header: Header, taken: set[int]) -> dict[int, Field]:
    known = {header.column(each.name): each for each in _KNOWN if each.name in header.candidates}
    unread = {name for name, wanted in file.options.columns.items() if not wanted}
    others = [
        column
        for column, name in enumerate(header.names)
        if column not in (*known, *taken, *header.ignored) and attribute_name(name) not in unread
    ]
    cells = (
        read_body(header, {at: Field("", is_optional=at in others) for at in (*others, *taken)}, file.knows).columns
        if others
        else {}
    )
    fields = dict(known)
    for column in others:
        name, filled = attribute_name(header.names[column]), [cell for cell in cells[column] if not is_no_value(cell)]
        if name and not name.startswith("unnamed"):
            fields[column] = Field(name, holds=_holds(file, name, filled))
        elif filled and column:
            raise Refusal(f"column {column + 1} has values, but no name. Name it, or remove it.", header.line)
    names = [fields[column].name for column in sorted(fields)] + [attribute_name(header.names[each]) for each in taken]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise Refusal(f"two columns are called {twice}. Keep one, or rename it.", header.line)
    if not fields:
        raise Refusal("there is no column with an attribute, such as market_cap.", header.line)
    return dict(sorted(fields.items()))


def _holds(file: File, name: str, cells: list[str]) -> Literal["text", "numbers"]:
    """A code such as 0700 or 3M stays as it is written."""
    words = [cell for cell in cells if not looks_like_number(cell)]
    if words and 2 * len(words) < len(cells):
        file.warn(f'{name} is kept as text, since "{words[0][:40]}" is not a number.')
    has_codes = any(len(cell) > 1 and cell.isdecimal() and cell.startswith("0") for cell in cells)
    return "text" if words or has_codes or name == "ticker" else "numbers"


def _columns(table: Table, column: int, field: Field) -> Columns:
    match field.holds:
        case "dates":
            return {field.name: [day.isoformat() if day else None for day in table.days(column)]}
        case "text":
            return {field.name: _texts(table, column, field)}
        case "numbers":
            return _numbers(table, column, field)
        case _:
            assert_never(field.holds)


def _texts(table: Table, column: int, field: Field) -> list[str | None]:
    is_code = field.name in ("ticker", "listing_country")  # NA is a ticker, and Namibia.

    def parse(text: str) -> str | None:
        if is_no_value(text) and not (is_code and text == "NA"):
            return None
        return _SPREADSHEET_FLAGS.get(text.lower()) or table.words(text)

    return table.parsed(column, parse)


def _numbers(table: Table, column: int, field: Field) -> Columns:
    """The signs beside amounts of money become an attribute of their own."""
    values, signs = table.numbers(column, multiples=True)
    distinct = sorted(set(signs.values()))
    if len(distinct) > 1 and "%" in distinct:
        table.file.problem(f"{field.name} is given in {' and in '.join(distinct)}. Give all of it in one unit.")
    columns: Columns = {
        field.name: [
            plain(from_percent(value)) if value and signs.get(row) == "%" else value or None
            for row, value in enumerate(values)
        ]
    }
    # A name such as revenue_eur asks for the amount as it is.
    if distinct and "%" not in distinct and not field.name.endswith(f"_{distinct[0].lower()}"):
        currency = currency_attribute(field.name)
        columns[currency] = [signs.get(row) for row in range(len(values))]
        if bare := [line for row, line in enumerate(table.lines) if values[row] and row not in signs]:
            table.file.warn(
                f"{field.name} has a currency on some lines, but none on line {bare[0]}. Such an amount is in its "
                f"instrument's {currency} or currency if one is recorded, and otherwise in the index's."
            )
    return columns
