"""Finds a sheet's header below its titles, and the column of each field."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from commands.tabular.date_formats import folded, looks_like_date
from commands.tabular.number_formats import UNIT, is_no_value, looks_like_number
from commands.tabular.rows import Refusal, Row, Sheet, Sheets
from ledger.wording import did_you_mean, listed

Holds = Literal["text", "numbers", "dates"]

_UNIT_AT_END = re.compile(rf"(?:\s*[(\[](?:in |en )?({UNIT})[)\]]|[ _](?:in |en )?({UNIT})|(%))$")
_UNNAMED = ("", "index", "unnamed0")


def key_of(header: str) -> str:
    """What is left of a header without case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, folded(header)))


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
                f"the columns {names} all fit {field}. Keep one, or name it with --column {field}=HEADER.",
                self.line,
            )
        return columns[0]

    def lacks(self, field: str, alternative: str = "") -> Refusal:
        names = listed(name[:40] for name in self.names if name)
        return Refusal(
            f"there is no column for {field} in the header ({names}).\n"
            f"  Name it with --column {field}=HEADER{alternative}.",
            self.line,
        )

    def others(self, *fields: str) -> list[int]:
        """The columns that fit none of these fields."""
        taken = {column for field in fields for column in self.candidates.get(field, ())}
        return [column for column in range(len(self.names)) if column not in taken]


class _Merit(NamedTuple):
    """How much a row looks like the header. The earlier a criterion stands, the more it counts."""

    fields_named: int
    has_date: bool
    is_over_dates: bool
    """It names no field, but a date stands below its first cell."""
    filled_cells: int
    earliness: int


class _Choice(NamedTuple):
    merit: _Merit
    sheet: Sheet
    at: int


def find_header(tables: Sheets, fields: Sequence[Field], mapped: Mapping[str, str]) -> Header:
    known = [field.name for field in fields]
    if unknown := [field for field in mapped if field not in known]:
        raise Refusal(f'--column has no field "{unknown[0]}" here. The fields are {listed(known, 20)}.')
    best = {
        name: max(choices, key=lambda choice: choice.merit)
        for name, sheets in tables.items()
        if (choices := [choice for sheet in sheets for choice in _choices(sheet, fields, mapped)])
    }
    if not best:
        rows = [row for sheets in tables.values() for sheet in sheets for row in sheet.head]
        if rows and rows[0].fault:
            raise Refusal(rows[0].fault, rows[0].line)
        if not rows:
            raise Refusal("the file is empty.")
        raise Refusal(f"there is no header. Add a first line that names the columns: {listed(known, 20)}.")
    fitting = [name for name, choice in best.items() if choice.merit.fields_named] or list(best)
    if len(fitting) > 1:
        raise Refusal(f"the workbook has the sheets {listed(fitting)}. Choose one with --sheet NAME.")
    _, sheet, at = best[fitting[0]]
    return _header_at(sheet, at, fields, mapped)


def _choices(sheet: Sheet, fields: Sequence[Field], mapped: Mapping[str, str]) -> list[_Choice]:
    """Each row that may be the header, with its merit."""
    choices: list[_Choice] = []
    has_seen_data = False
    for at, row in enumerate(sheet.head):
        if any(map(looks_like_date, row.filled)):
            has_seen_data = has_seen_data or len(row.filled) > 2
        elif row.cells and not row.cells[0].startswith("sep="):
            found = _candidates(row.cells, fields, mapped)
            if not found and looks_like_number(row.filled[0]):
                continue
            below = sheet.head[at + 1].cells if at + 1 < len(sheet.head) else ()
            over_dates = bool(below) and looks_like_date(below[0])
            has_date = "date" in found or (over_dates and key_of(row.cells[0]) in _UNNAMED)
            score = len(found.keys() | ({"date"} if has_date else set()))
            merit = _Merit(score, has_date, over_dates and not score, len(row.filled), -row.line)
            choices.append(_Choice(merit, sheet, at))
        # A header further down would belong to a second table, and hide the first.
        if has_seen_data and choices and max(choice.merit for choice in choices).has_date:
            break
    return choices


def _candidates(names: Sequence[str], fields: Sequence[Field], mapped: Mapping[str, str]) -> dict[str, list[int]]:
    keys = [key_of(name) if len(name) < 100 else "" for name in names]
    found = {}
    for field, wanted in mapped.items():
        exact = [at for at, name in enumerate(names) if name == wanted]
        alike = [at for at, key in enumerate(keys) if key and key == key_of(wanted)]
        if wanted and (exact or alike):
            found[field] = exact or alike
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


def _header_at(sheet: Sheet, at: int, fields: Sequence[Field], mapped: Mapping[str, str]) -> Header:
    head = sheet.head
    first = last = at
    names, labels = list(head[at].cells), list(head[at - 1].cells) if at else []
    if levels := _levels_around(head, at, fields):
        first, last = levels
        rows = sorted(head[first:last], key=lambda row: -len(_candidates(row.cells[1:], fields, mapped)))
        names = [head[last].cells[0], *_spread(rows[0].cells[1:])]
        labels = ["", *_spread(rows[1].cells[1:])]
    below = [row.cells for row in head[last + 1 :]]
    widths = Counter(len(cells) for cells in below if len(cells) > 1 or len(names) == 1)
    usual = max(widths, key=lambda width: (widths[width], width == len(names)), default=len(names))
    while not names[-1]:
        names.pop()
    candidates = _candidates(names, fields, mapped)
    for field, wanted in mapped.items():
        if wanted and field not in candidates:
            hint = did_you_mean(wanted, names) or f" The header has {listed(filter(None, names))}."
            raise Refusal(f'there is no column "{wanted}" (--column {field}).{hint}', head[at].line)
    # A DataFrame's index often has no name.
    if key_of(names[0]) in _UNNAMED and below and below[0] and "date" not in mapped:
        is_free = not any(0 in columns for columns in candidates.values())
        if looks_like_date(below[0][0]) and is_free:
            candidates.setdefault("date", [0])
    labels = (labels + [""] * len(names))[: len(names)]
    width = max(usual, len(names))
    units = _units_in(below[0], candidates, fields) if below else {}
    lines = head[first].line, head[last + 1 if units else last].line
    return Header(sheet, *lines, bool(levels), names, labels, units, head[:first], width, candidates)


def _units_in(cells: Sequence[str], candidates: Mapping[str, list[int]], fields: Sequence[Field]) -> dict[int, str]:
    """The units, if the row has nothing else and has them only above numbers."""
    units = {at: cell.strip("()[]") for at, cell in enumerate(cells) if not is_no_value(cell)}
    others = {at for field in fields if field.holds != "numbers" for at in candidates.get(field.name, ())}
    return units if not others & units.keys() and all(re.fullmatch(UNIT, each) for each in units.values()) else {}


def _levels_around(head: list[Row], at: int, fields: Sequence[Field]) -> tuple[int, int] | None:
    """pandas writes fields and tickers in two rows, and then a row that only says "Date"."""
    for last in range(max(at, 2), min(at + 3, len(head))):
        cells = head[last].cells
        is_level = [len(row.cells) == len(cells) and bool(row.cells[1:2]) for row in head[last - 2 : last]]
        if all(is_level) and not any(cells[1:]) and "date" in _candidates(cells[:1], fields, {}):
            return last - 2, last
    return None


def _spread(cells: Sequence[str]) -> list[str]:
    """A merged cell holds its text only in its first column."""
    spread: list[str] = []
    for cell in cells:
        spread.append(cell or (spread[-1] if spread else ""))
    return spread
