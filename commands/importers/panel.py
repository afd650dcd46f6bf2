"""A price file of any shape as one long list of entries, each with a day and an instrument."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from itertools import chain
from typing import NamedTuple

from commands.importers.fields import (
    CLOSE,
    CURRENCY,
    DATE,
    INSTRUMENT,
    VALUES,
    days_of,
    resolved,
)
from commands.importers.file import File
from commands.importers.unread_columns import ask_about_unread
from commands.tabular.headers import Field, Header, key_of
from commands.tabular.number_formats import Bound, is_no_value
from commands.tabular.rows import Refusal
from commands.tabular.table import Column, Numbers, Table, read_table
from ledger.wording import listed

ADJUSTED = Field(
    "adjusted_close",
    "adj close, adj close price, close adjusted, close adj, adjusted, adjusted price, adj price, "
    "bereinigter schlusskurs, adj schluss, clôture ajustée, cours de clôture ajusté",
    "numbers",
)
# Where a German file has both, Stücke counts shares and Volumen is money.
VOLUME = Field(
    "volume",
    "vol, px volume, number of shares, shares traded, stücke, stuecke, volumen, dlyvol",
    "numbers",
    is_optional=True,
)
DIVIDEND = Field(
    "dividend",
    "dividends, dividend amount, div cash, cash dividend, dividende, dividenden",
    "numbers",
    is_optional=True,
)
SPLIT = Field(
    "split",
    "stock splits, stock split, splits, split coefficient, split factor, split ratio, aktiensplit",
    is_optional=True,
)
FIELDS = (DATE, INSTRUMENT, CLOSE, ADJUSTED, VOLUME, CURRENCY, DIVIDEND, SPLIT)
_NO_CLOSES = Field("open", "high, low, bid, ask, change, eröffnung, erster, hoch, tief, ouverture, haut, bas")
_ANY_VALUE = Field("level", VALUES)
_SIGNED = ("prc", "dlyprc", "mthprc", "altprc")
_LONGEST_TICKER = 5
_ABSENT = ""
"""No field has this name, so a table reads it as an empty column."""


class InstrumentColumns(NamedTuple):
    name: str | None
    """None if the rows, an option or the file's name say whose they are."""
    by_field: Mapping[str, int]


class Panel:
    """Entries are numbered down the rows, once for each set of columns. A long file has one set, a wide file many."""

    def __init__(self, file: File, header: Header, fields: Sequence[Field]) -> None:
        """Of `fields`, those that the file has are read."""
        self.file = file
        self._column_sets = _wide(file, header) or _labelled(header, fields)
        if self._column_sets:
            by_name = {field.name: field for field in fields}
            columns = {at: by_name[field] for _, each in self._column_sets for field, at in each.items()}
            dated = {header.column("date"): by_name["date"]} if "date" in header.candidates else {}
            self.table = Table(file, header, dated | columns)
        else:
            self.table = read_table(file, fields, header)
            present = {field.name: header.column(field.name) for field in fields if field.name in self.table}
            label = header.labels[present["close"]] if "close" in present else ""
            self._column_sets = [InstrumentColumns(label if file.knows(label) else None, present)]
        self.days: list[date | None] = days_of(file, self.table)
        self.days *= len(self._column_sets)
        self.instruments = resolved(file, self._names(), self.days)

    def __contains__(self, field: str) -> bool:
        return any(field in columns for _, columns in self._column_sets)

    def columns(self, field: str) -> list[Column]:
        """The field's column in each set of columns."""
        return [columns.get(field, _ABSENT) for _, columns in self._column_sets]

    @property
    def is_long(self) -> bool:
        """Its entries are its rows."""
        return len(self._column_sets) == 1

    def cells(self, field: str) -> list[str]:
        return list(chain.from_iterable(map(self.table.cells, self.columns(field))))

    def numbers(self, field: str, bound: Bound, multiples: bool = False) -> Numbers:
        first, *others = self.columns(field)
        whole = self.table.numbers(first, bound, multiples)
        for column in others:
            values, units = self.table.numbers(column, bound, multiples)
            whole.units.update({len(whole.values) + row: unit for row, unit in units.items()})
            whole.values.extend(values)
        return whole

    def closes(self, field: str, bound: Bound) -> Numbers:
        """Under PRC, a minus sign marks the midpoint of bid and ask on a day without trades, and 0 is no price."""
        names = self.table.header.names
        if not all(isinstance(at, int) and key_of(names[at]) in _SIGNED for at in self.columns(field)):
            return self.numbers(field, bound)
        values, units = self.numbers(field, "any")
        if midpoints := sum(value.startswith("-") for value in values):
            self.file.warn(f"a minus sign marks {midpoints:,} of the closes as midpoints. They are read without it.")
        return Numbers([value.lstrip("-") if value.strip("0.") else "" for value in values], units)

    def ask_about_unread(
        self, kind: str, counts: Callable[[int], object], currency_of: Callable[[int], str | None]
    ) -> None:
        """`counts` and `currency_of` are given an entry."""
        names, owners = self.table.header.names, [name for name, _ in self._column_sets]
        is_wide = any(owners) and not self.table.header.has_levels
        # Among instruments side by side, UNIT is the ticker of one that is left out.
        tickers = [at for at, name in enumerate(names) if is_wide and name.isupper() and len(name) <= _LONGEST_TICKER]
        ask_about_unread(self.file, self.table, kind, counts, currency_of, settled=tickers, owners=owners)

    def row(self, entry: int) -> int:
        return entry % len(self.table)

    def line(self, entry: int) -> int:
        return self.table.lines[self.row(entry)]

    def complain(self, entry: int, field: str, complaint: str | ValueError) -> None:
        self.table.complain(self.row(entry), self.columns(field)[entry // len(self.table)], complaint)

    def _names(self) -> list[str | None]:
        table, given = self.table, self.file.options.instrument
        if "instrument" in table:
            names = table.ids("instrument", required=not given)
        else:
            names = []
            for name, _ in self._column_sets:
                names += [self._id(name, given)] * len(table)
        if not given:
            return names
        if (namesake := self.file.namesake) and self.file.resolve(namesake) != self.file.resolve(given):
            self.file.warn(f"it is named after {namesake}, but is read as {given}, as --instrument says.")
        stated = set(filter(None, names))
        meant = self.file.resolve(given) or given
        others = sorted(name for name in stated if (self.file.resolve(name) or name) != meant)
        # The option may put our id in the place of one that only the vendor uses.
        if others and (len(stated) > 1 or self.file.knows(others[0])):
            raise Refusal(f"the file is about {others[0]}, but --instrument says {given}. Leave the option out.")
        return [given] * len(names)

    def _id(self, name: str | None, given: str | None) -> str | None:
        header = self.table.header
        if name is None and not given:
            if not self.file.namesake:
                raise header.lacks(
                    "instrument",
                    ", or say whose file it is with --instrument ID.\n"
                    "  A file that is named after a registered instrument, such as AAPL.csv, needs neither",
                )
            self.file.note(f"instrument from the file's name: {self.file.namesake}.")
            return self.file.namesake
        try:
            return None if name is None else self.table.id(name)
        except ValueError as fault:
            raise Refusal(f'the header "{name}" {fault}.', header.line) from None


def _wide(file: File, header: Header) -> list[InstrumentColumns]:
    """A column of closes for each instrument, if the file has that shape."""
    named = [at for at in header.others("date") if header.names[at]]
    fields = header.candidates.keys() - {"date"}
    # Tickers such as LOW, NAV and ID look like fields.
    are_instruments = sum(file.knows(header.names[at]) for at in named) > len(named) / 2
    is_spoken_for = file.options.columns.keys() - {"date"} or header.has_levels or header.is_made_up
    if is_spoken_for or (fields and not are_instruments):
        return []
    keys = [key_of(header.names[at]) for at in named]
    if not named or (not are_instruments and all(key in _NO_CLOSES.ranks for key in keys)):
        return []
    if len(named) == 1 and keys[0] in _ANY_VALUE.ranks and not are_instruments:
        return [InstrumentColumns(None, {"close": named[0]})]
    names = {at: _as_registered(file, header.names[at]) for at in named}
    given = file.options.instrument
    if given and len(names) > 1:
        return [InstrumentColumns(name, {"close": at}) for at, name in names.items() if name == given]
    if given and names[named[0]] != given:
        file.warn(f'the only column, "{names[named[0]]}", is read as the closes of {given}.')
    refuse_unnamed_values(header)
    unknown = [at for at, name in names.items() if not given and not file.knows(name)]
    left_out = [at for at in unknown if file.options.skip_unknown or _holds_only_words(header, at)]
    if left_out and len(left_out) < len(names):
        file.warn(f"the columns of no known instrument are left out: {listed(map(names.pop, left_out))}.")
    return [InstrumentColumns(name, {"close": at}) for at, name in names.items()]


def _as_registered(file: File, name: str) -> str:
    """A header may be in any letter case."""
    return name.upper() if not file.knows(name) and file.knows(name.upper()) else name


def _holds_only_words(header: Header, column: int) -> bool:
    rows = (row.cells for row in header.first_rows)
    cells = [row[column] for row in rows if len(row) > column and not is_no_value(row[column])]
    return bool(cells) and not any(character.isdigit() for cell in cells for character in cell)


def _labelled(header: Header, fields: Sequence[Field]) -> list[InstrumentColumns]:
    """Columns such as Close and Volume for each instrument, whose name stands in another row."""
    closes = header.candidates.get("close", [])
    labels = {header.labels[at] for at in closes}
    if not header.has_levels and (len(closes) < 2 or len(labels - {""}) < len(closes)):
        return []
    by_label: dict[str, dict[str, int]] = {}
    for field in fields:
        for at in header.candidates.get(field.name, ()) if field.name != "date" else ():
            if header.labels[at] and by_label.setdefault(header.labels[at], {}).setdefault(field.name, at) != at:
                raise Refusal(f"{header.labels[at]} has two columns for {field.name}. Remove one.", header.line)
    return [InstrumentColumns(name, columns) for name, columns in by_label.items()]


def refuse_unnamed_values(header: Header) -> None:
    """In a wide file, values under no name would be lost. A first column without one numbers the rows."""
    for row in header.first_rows:
        for at in header.others("date"):
            if at and not header.names[at] and any(row.cells[at : at + 1]):
                raise Refusal(f"column {at + 1} has values but no header. Name it or remove it.", header.line)
