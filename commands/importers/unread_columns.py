"""Asks about a column that is not read, if it may change the meaning of one that is."""

import re
import shlex
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from commands.importers.file import File
from commands.importers.headings import ask_about_headings
from commands.tabular.date_formats import folded
from commands.tabular.headers import key_of, shown
from commands.tabular.number_formats import UNIT, is_no_value
from commands.tabular.row_filter import filter_columns
from commands.tabular.rows import Refusal
from commands.tabular.table import Table
from ledger.currency_signs import can_mean
from ledger.wording import listed


class Doubt(NamedTuple):
    kinds: str
    """Of file."""
    headers: str
    """A pattern for the whole header, in lower case and without spaces or punctuation."""
    cells: str
    """A pattern for a part of a cell, in lower case, that raises the doubt. Other cells are neutral."""
    meaning: str
    remedy: str = "convert the figures in the file"
    unless: str = ""
    """A field that settles it, if the file has it."""


_ALL = "prices actions fx rates weights holdings"
_SCALED = "prices actions rates holdings"
_WITH_ATTRIBUTES = f"{_SCALED} attributes"
_YES = r"^(y|yes|t|true|1|x|ja|oui)$"
_NOT_ONE = r"^(?!(1([.,]0*)?|ones?|units?|eins)$)"
_NOT_ZERO = r"^(?!(0([.,]0*)?|ones?|units?|eins)$)"
_NEITHER = r"^(?!([01]([.,]0*)?|ones?|units?|eins)$)"
_SCALES = r"hundred|thousand|million|billion|tausend|\bper 10+\b|\b000s?\b|(?<!per )\bcents?\b|pence"
_OF = "(price|close|quote|quotation|value|amount|rate|dividend|div|unit|kurs)?"
_UNIT = f"{_OF}(units?|unitmeasure|unitofmeasure|uom|einheit|unite|per|quotedper|quotedin)"
_STATUS = ".*(status|state|statut|flags?)"
_NOT_FINAL = (
    r"cancel|delete|void|withdrawn|rescind|revers(ed|al)|supersed|omitted|estimat|forecast|project|predict|provisional"
    r"|prelim|pending|propos|tentative|indicative|unconfirmed|storn|vorlaufig|geschatzt|annul"
)
_FINAL_ONLY = "leave out the rows that are not final"
DOUBTS = (
    Doubt(_WITH_ATTRIBUTES, "unitmult|exponent|poweroften", _NOT_ZERO, "scale the figures"),
    Doubt(
        _WITH_ATTRIBUTES,
        f"{_OF}(multiplier|multiplikator|scale|scaling|scal(e|ing)factor)",
        _NEITHER,
        "scale the figures",
    ),
    Doubt(_SCALED, f"{_OF}(factor|faktor)|(price|quote)(divisor|mult|magnifier)", _NOT_ONE, "scale the figures"),
    Doubt("fx", "(rate|quote|price)?(divisor|exponent)|(adj|adjustment|conversion)factor", _NEITHER, "scale the rates"),
    Doubt(_WITH_ATTRIBUTES, _UNIT, _SCALES, "give the figures another unit"),
    Doubt("prices", "unit|(price|quote|quotation)units?|(price|quoted)?per", r"^10+\b", "give prices for several"),
    Doubt("rates", _UNIT, r"basis.?point|\bbps?\b|decimal|fraction", "say that the rates are not in per cent"),
    Doubt(
        "prices actions",
        "(cum|cumulative)?(price|split)?(adj|adjust|adjustment)(factor|ratio)|anpassungsfaktor",
        _NOT_ONE,
        "mean that the figures are adjusted, or have yet to be",
        "give the figures as they were traded and paid",
        unless="adjusted_close",
    ),
    Doubt(
        "prices actions",
        "(is)?(split|dividend)?adjusted(flag)?|adjustment(type)?",
        f"{_YES}|^(adjusted|split|dividend)",
        "mean that the figures are adjusted",
        "give the figures as they were traded and paid",
    ),
    Doubt(
        "prices actions",
        f"{_UNIT}|(price|quote|quotation|pricing|amount|rate)(type|basis|method|convention)|quotation|notation|notierung",
        r"%|per.?cent|pct|prozent|\bpar\b|yield|spread|^adj",
        "mean that the figures are no amounts per share",
    ),
    Doubt("prices actions", "(is)?(percent|pct)(of)?par", _YES, "mean that the figures are per cent of par"),
    Doubt(
        "prices",
        "(price|quote)(type|side)|side",
        r"^(bid|ask|offer|open|high|low)\b",
        "mean that the prices are no closes",
        "leave out the other prices",
    ),
    Doubt(
        "fx",
        "(rate|quote|quotation)(type|basis|method|convention)|quotation|convention|direction",
        "indirect|inver|recipro",
        "turn the rates round",
        "swap base and quote in those rows",
    ),
    Doubt(
        "fx", "(is)?(inverted|inverse|reciprocal)", _YES, "turn the rates round", "swap base and quote in those rows"
    ),
    Doubt(
        _ALL, f"{_STATUS}|(price|quote|nav|value|record)type", _NOT_FINAL, "mean that a row is not final", _FINAL_ONLY
    ),
    Doubt(_ALL, "obsstatus", "^[efp]$", "mean that a row is not final", _FINAL_ONLY),
    Doubt(
        _ALL,
        "(is)?(cancell?ed|deleted|void(ed)?|estimated?|forecast|provisional|preliminary)(flag)?",
        _YES,
        "mean that a row is not final",
        _FINAL_ONLY,
    ),
    Doubt(
        "actions",
        "gross(or)?net.*|net(or)?gross.*|(tax|amount|dividend|div|rate)?basis|(amount|rate|tax)type|bruttonetto",
        r"^n$|^net|after tax",
        "mean that the amounts are net of tax",
        "give them gross",
    ),
    Doubt("actions", "(is)?net(oftax|flag)?", _YES, "mean that the amounts are net of tax", "give them gross"),
    Doubt(
        "actions",
        "(is)?(regular|ordinary|recurring)(flag)?",
        "^(n|no|f|false|nein|non)$",
        "mark a dividend as special",
        "say so in a column of actions",
    ),
    Doubt("actions", "facpr|facshr", _NOT_ZERO, "stand for a split", "record that as an action of its own"),
    Doubt(
        "actions",
        ".*cap(ital)?gains?.*|returnofcapital|(short|long)term(gains?)?|plusvalues?|kursgewinne?",
        r"^\W*[0.,]*[1-9]",
        "be a further payout",
        "name it with --column capital_gain=HEADER",
    ),
    Doubt(
        "weights holdings",
        "side|longshort|direction|position(type|side)?",
        "^(s|short)$",
        "mark short positions",
        "leave those out",
    ),
)
_ANOTHER_CURRENCY = re.compile(
    f"(?!report|financial|fundamental|statement).*(currency|ccy|crncy|wahrung|curcdd)(code)?|{_UNIT}"
)


def unread(table: Table) -> list[int]:
    """The named columns that no field reads, and that no option has settled."""
    header = table.header
    chosen_by = filter_columns(header, table.file.layout.where)
    return [at for at in header.others() if at not in table.fields and at not in chosen_by and header.names[at]]


def ignoring(name: str) -> str:
    return f"--ignore {shlex.quote(name)}"


def ask_about_unread(
    file: File,
    table: Table,
    kind: str,
    counts: Callable[[int], object] = lambda _entry: True,
    currency_of: Callable[[int], str | None] = lambda _entry: None,
    *,
    settled: Collection[int] = (),
    kept: Collection[int] = (),
    owners: Sequence[str | None] = (None,),
) -> None:
    """Only an entry that `counts` raises a doubt. `currency_of` is the currency in which it is read.

    Entries are numbered down the rows, once for each of the instruments that stand side by side, the `owners`.
    `kept` are columns that are recorded without being understood, as a user's own attributes are.
    """
    header = table.header
    doubts = [each for each in DOUBTS if kind in each.kinds.split() and each.unless not in header.candidates]
    starts = {owner: number * len(table) for number, owner in enumerate(owners)}

    def currencies_in(row: int, label: str = "") -> set[str | None]:
        """Of the entries that count. A column that has an instrument's name above it is about that one alone."""
        own = [starts[label]] if label in starts else range(0, len(owners) * len(table), len(table))
        return {currency_of(start + row) for start in own if counts(start + row)}

    _ask_about_metadata(file, table, doubts)
    ask_about_headings(file, table, kind, currencies_in)
    for column in [*unread(table), *kept]:
        name, label = header.names[column], header.labels[column]
        if column in settled or file.knows(name):
            continue
        key = key_of(name)
        for doubt in doubts:
            if re.fullmatch(doubt.headers, key):
                cells = table.cells(column)
                doubtful = {text for text in set(cells) if _raises(doubt, text)}
                rows = [row for row, text in enumerate(cells) if text in doubtful and currencies_in(row, label)]
                _ask(file, table, column, rows, doubt.meaning, doubt.remedy)
        if kind in ("prices", "actions") and _ANOTHER_CURRENCY.fullmatch(key):
            cells = table.cells(column)
            codes = {text for text in set(cells) if re.fullmatch(UNIT, _as_code(text)) and text != "%"}
            rows = [
                row
                for row, text in enumerate(cells)
                if text in codes and any(own and not can_mean(_as_code(text), own) for own in currencies_in(row, label))
            ]
            remedy = f"read it with --column {shlex.quote(f'currency={name}')}"
            _ask(file, table, column, rows, "be the currency of the figures", "convert them" if any(owners) else remedy)


def _as_code(text: str) -> str:
    return text.upper() if len(text) == 3 and text.islower() else text


def _raises(doubt: Doubt, text: str) -> bool:
    return not is_no_value(text) and bool(re.search(doubt.cells, folded(text)))


def _ask(file: File, table: Table, column: int, rows: Sequence[int], meaning: str, remedy: str) -> None:
    rows = [row for row in rows if not file.is_left_out(table.lines[row])]
    if not rows:
        return
    name, cells = table.header.names[column], table.cells(column)
    doubtful = dict.fromkeys(cells[row] for row in rows)
    may = "may" if column in table.fields else "is not read, but may"
    neutral = next((text for text in cells if text not in doubtful), None)
    choice = "" if neutral is None else f", or choose rows, such as with --where {shlex.quote(f'{name}={neutral}')}"
    raise Refusal(
        f'the column "{shown(name)}" {may} {meaning}: it has {listed(map(shown, doubtful), 3)}.\n'
        f"  If so, {remedy}{choice}. If not, add {ignoring(name)}.",
        table.lines[rows[0]],
    )


def _ask_about_metadata(file: File, table: Table, doubts: Sequence[Doubt]) -> None:
    """A row such as "Multiplier: 1000" says of a whole series what a column says of a row."""
    ignored = set(map(key_of, file.options.ignore))
    figures = [at for at, field in table.fields.items() if field.holds == "numbers"]
    for row in table.header.metadata:
        label = row.filled[0]
        cells = [row.cells[at] for at in figures if at < len(row.cells)]
        for doubt in doubts:
            if key_of(label) in ignored or not re.fullmatch(doubt.headers, key_of(label)):
                continue
            if text := next((each for each in cells if _raises(doubt, each)), None):
                raise Refusal(
                    f'the row "{shown(label)}" is not read, but may {doubt.meaning}: it has {shown(text)}.\n'
                    f"  If so, {doubt.remedy}. If not, add {ignoring(label)}.",
                    row.line,
                )
