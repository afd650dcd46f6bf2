"""Asks about a heading or a further table's header, if it may change the meaning of the rows below it."""

import re
import shlex
from bisect import bisect
from collections.abc import Callable, Iterator

from commands.importers.file import File
from commands.tabular.date_formats import folded
from commands.tabular.headers import candidates_in, key_of, shown
from commands.tabular.number_formats import UNIT
from commands.tabular.rows import Refusal, Row
from commands.tabular.table import Table
from ledger.currency_signs import can_mean

_SCALE = r"\bin (hundreds|thousands|millions|cents|tausend|000s?)\b|\b(per|pro|je|pour) 10+\b|\b10+ (units|einheiten)\b"
_DOUBTS = (
    ("prices actions fx rates holdings", _SCALE, "scale the figures"),
    ("actions", r"\b(special|extra|extraordinary)\b|sonder|exceptionnel", "mark the dividends as special"),
    ("weights holdings", r"short (positions?|sales?|holdings)|sold short|^shorts?$", "mark short positions"),
    (
        "prices actions fx rates weights holdings",
        r"\b(cancell?ed|estimate[ds]|forecasts?|provisional|preliminary|proposed)\b",
        "mean that the rows are not final",
    ),
)
"""The kinds of file, a pattern for a part of the heading in lower case, and what it may do."""
_QUALIFIERS = re.compile(".*(currency|ccy|wahrung|unit|mult|scal|factor|amount|nominal|type|special|gain|status).*")
_CURRENCY = re.compile(rf"(?:\b(?:in|en)|^(?i:currency|währung|devise):?) ({UNIT}|pence)(?!\w)")


def ask_about_headings(file: File, table: Table, kind: str, currencies_in: Callable[[int], set[str | None]]) -> None:
    """`currencies_in` has an item for each currency in which a row is read, perhaps None. A skipped row has none."""
    ignored, between = set(map(key_of, file.options.ignore)), {row.line for row in table.headings}
    for heading, below in _with_rows_below(table):
        text = " ".join(heading.filled)
        meanings = [
            meaning
            for kinds, pattern, meaning in _DOUBTS
            if heading.line in between and kind in kinds.split() and re.search(pattern, folded(text))
        ]
        unit = None if "currency" in table else _currency_in(text)
        if not (meanings or unit) or key_of(heading.filled[0]) in ignored:
            continue
        currencies = {own for row in below if not file.is_left_out(table.lines[row]) for own in currencies_in(row)}
        if meanings and currencies:
            raise _question(heading, meanings[0])
        if unit and (others := [own for own in currencies if own and not can_mean(unit, own)]):
            raise _question(heading, f"mean that the figures are in {unit}, not in {min(others)}")
    # A fund's further tables have columns of their own, such as a bond's face amount, and no weight depends on them.
    if kind != "weights":
        _ask_about_further_columns(table, ignored)


def _currency_in(text: str) -> str | None:
    found = _CURRENCY.search(text)
    return None if not found or found[1] == "%" else found[1].replace("pence", "GBX")


def _with_rows_below(table: Table) -> Iterator[tuple[Row, range]]:
    """A title holds for all rows, and a heading down to the next one that follows a row."""
    for title in table.header.titles:
        if 0 < len(title.filled) < 3:
            yield title, range(len(table))
    starts = [bisect(table.lines, heading.line) for heading in table.headings]
    ends = [*starts, len(table)]
    for heading, start in zip(table.headings, starts, strict=True):
        yield heading, range(start, ends[min(bisect(ends, start), len(starts))])


def _question(heading: Row, meaning: str) -> Refusal:
    return Refusal(
        f'"{shown(" ".join(heading.filled))}" is not read, but may {meaning}.\n'
        "  If so, say it in a column, or correct the rows below it. "
        f"If not, add --ignore {shlex.quote(heading.filled[0])}.",
        heading.line,
    )


def _may_matter(table: Table, name: str) -> bool:
    """It is a read column with another unit, such as "Close (EUR)", or its name suggests one."""
    figures = [each for each in table.fields.values() if each.holds == "numbers"]
    return bool(candidates_in([name], figures, {}) or _QUALIFIERS.fullmatch(key_of(name)))


def _ask_about_further_columns(table: Table, ignored: set[str]) -> None:
    """Only the columns of the first table are looked at, and with its units."""
    known = ignored.union(map(key_of, table.header.names), *(field.ranks for field in table.fields.values()))
    for header in table.further_headers:
        if name := next(
            (each for each in header.filled if key_of(each) not in known and _may_matter(table, each)), None
        ):
            raise Refusal(
                f'a further table has the column "{shown(name)}", which the first lacks.\n'
                f"  Save each table as a file of its own. "
                f"If the difference plays no part, add --ignore {shlex.quote(name)}.",
                header.line,
            )
