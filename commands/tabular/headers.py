"""A table's header, and which of its columns holds each field."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from commands.tabular.date_formats import folded
from commands.tabular.number_formats import UNIT
from commands.tabular.rows import Refusal, Row, Sheet
from ledger.wording import did_you_mean, listed

Holds = Literal["text", "numbers", "dates"]

_UNIT_AT_END = re.compile(rf"(?:\s*[(\[](?:in |en )?({UNIT})[)\]]|[ _](?:in |en )?({UNIT})|(%))$")
_MOST_HEADERS_SHOWN, _LONGEST_HEADER_SHOWN = 40, 160


def key_of(header: str) -> str:
    """What is left of a header without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, folded(header)))


def shown(name: str) -> str:
    """Long headers mostly differ at their ends, so only the middle of a very long one is left out."""
    name, half = " ".join(name.split()), _LONGEST_HEADER_SHOWN // 2
    return name if len(name) <= 2 * half else f"{name[:half]}…{name[-half:]}"


def all_shown(names: Iterable[str]) -> str:
    return listed(map(shown, filter(None, names)), _MOST_HEADERS_SHOWN)


def columns_called(wanted: str, names: Sequence[str]) -> list[int]:
    """The columns with exactly this header, or else with one that differs only in case and punctuation."""
    key = key_of(wanted)
    exact = [at for at, name in enumerate(names) if wanted and name == wanted]
    return exact or [
        at for at, name in enumerate(names) if key and len(name) < 2 * _LONGEST_HEADER_SHOWN and key_of(name) == key
    ]


@dataclass(frozen=True)
class Field:
    name: str
    others: str = ""
    """Other headers for it, separated by commas. Where a file has several, the earlier wins."""
    holds: Holds = "text"
    preferred: str = ""
    """Headers that win even over its own name."""
    is_small: bool = False
    """Its numbers stay below a thousand, so 1,234 has a decimal comma."""
    is_optional: bool = False
    """A row says all that it must without it, so a vendor may leave its cell off."""
    is_implied: bool = False
    """In a file without a header, the only column of numbers holds it."""

    @cached_property
    def ranks(self) -> Mapping[str, int]:
        keys = filter(None, map(key_of, f"{self.preferred},{self.name},{self.others}".split(",")))
        return {key: rank for rank, key in enumerate(dict.fromkeys(keys))}


@dataclass
class Header:
    sheet: Sheet
    line: int
    last_line: int
    has_levels: bool
    """Fields and tickers stand in rows of their own."""
    names: list[str]
    labels: list[str]
    """What stands above or below each name, such as the ticker of a column called Close."""
    units: dict[int, str]
    titles: list[Row]
    width: int
    """The number of cells in most rows."""
    candidates: dict[str, list[int]]
    """The columns that fit each field best. There is seldom more than one."""
    metadata: Sequence[Row] = ()
    """The rows between the header and the data."""
    is_made_up: bool = False
    """The file has none, so the columns are named by their numbers."""
    ignored: Collection[int] = ()

    @property
    def first_rows(self) -> list[Row]:
        return [row for row in self.sheet.head if row.line > self.last_line]

    def named(self, wanted: str, option: str) -> list[int]:
        """The columns that a user means by a header, or by a number from 1."""
        if columns := columns_called(wanted, self.names):
            return columns
        if wanted.isascii() and wanted.isdigit() and 0 < int(wanted[:9]) <= len(self.names):
            return [int(wanted) - 1]
        hint = did_you_mean(wanted, self.names) or f" The header has {all_shown(self.names)}."
        raise Refusal(f'there is no column "{wanted}" ({option}).{hint}', self.line)

    def unit(self, column: int, is_name: Callable[[str], bool]) -> str | None:
        """The unit in "Weight (%)" or "Close in EUR", or in a row of units."""
        found = None if is_name(self.names[column]) else _UNIT_AT_END.search(self.names[column][-20:])
        return (found[1] or found[2] or found[3]) if found else self.units.get(column)

    def column(self, field: str) -> int:
        columns = self.candidates.get(field, [])
        if not columns:
            raise self.lacks(field)
        if len(columns) > 1:
            names = listed(f'"{self.names[column]}"' for column in columns)
            raise Refusal(
                f"the columns {names} all fit {field}. Keep one, or name it with --column {field}=HEADER or NUMBER.",
                self.line,
            )
        return columns[0]

    def lacks(self, field: str, alternative: str = "") -> Refusal:
        if self.is_made_up:
            return Refusal(
                f"there is no header, so nothing says which column holds {field}.\n"
                f"  Number it from 1, with --column {field}=NUMBER{alternative}. Or add a header.",
                self.line,
            )
        return Refusal(
            f"there is no column for {field} in the header ({all_shown(self.names)}).\n"
            f"  Name it with --column {field}=HEADER{alternative}.",
            self.line,
        )

    def others(self, *fields: str) -> list[int]:
        """The columns that fit none of these fields."""
        taken = {column for field in fields for column in self.candidates.get(field, ())}
        return [column for column in range(len(self.names)) if column not in taken and column not in self.ignored]

    def ignore(self, names: Sequence[str], fields: Sequence[Field]) -> None:
        """A field that loses its column takes the next best. Among several files, some may lack such a column."""
        self.ignored = {column for name in names for column in columns_called(name, self.names)}
        rest = candidates_in(["" if at in self.ignored else name for at, name in enumerate(self.names)], fields, {})
        kept = {
            field: [column for column in columns if column not in self.ignored] or rest.get(field, [])
            for field, columns in self.candidates.items()
        }
        self.candidates = {field: columns for field, columns in kept.items() if columns}


def candidates_in(names: Sequence[str], fields: Sequence[Field], mapped: Mapping[str, str]) -> dict[str, list[int]]:
    """For each field that these headers have, the columns that fit it best."""
    keys = [key_of(name) if len(name) < 100 else "" for name in names]
    found = {field: columns for field, wanted in mapped.items() if (columns := columns_called(wanted, names))}
    taken = {at for columns in found.values() for at in columns}
    bare = [key_of(_UNIT_AT_END.sub("", name)) if key else "" for name, key in zip(names, keys, strict=True)]
    for each in fields:
        # A header that fits only without its unit, as "Close (EUR)" does, ranks just after the same one written bare.
        ranks = {
            at: each.ranks.get(key, each.ranks.get(bare[at], 0) + 0.5)
            for at, key in enumerate(keys)
            if at not in taken and (key in each.ranks or (each.holds == "numbers" and bare[at] in each.ranks))
        }
        if ranks and each.name not in mapped:
            found[each.name] = [at for at, rank in ranks.items() if rank == min(ranks.values())]
    return found
