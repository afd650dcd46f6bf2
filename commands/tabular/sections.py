"""Reads on past what stands between a table's rows: headings, subtotals, and the headers of further tables."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from commands.tabular.date_formats import looks_like_date, may_be_date
from commands.tabular.headers import Field, Header, candidates_in, columns_called, key_of
from commands.tabular.number_formats import is_no_value, looks_like_number
from commands.tabular.rows import Row

_SUBTOTAL = re.compile(r"(sub[ -]?total|zwischensumme|sous[ -]total)\b|(total|summe) \w|.+ total$", re.IGNORECASE)
_WORDS = re.compile(r"[^\W\d].*[ :]|.* [^\W\d]{3}|[^\W\d]+[a-z]{2}")
_ERROR = re.compile(
    r"^(error|fehler|erreur|traceback)\b|too many requests|rate limit|timed out|bad gateway", re.IGNORECASE
)
_MOST_TITLES = 5
_NAMING_FIELDS = ("instrument", "name", "pair", "quote")
"""A row that has one of them says itself what it is about, in whatever table it stands."""


def is_wordy(text: str) -> bool:
    """Unlike a ticker, a number or a date, even one that is cut short."""
    return bool(_WORDS.match(text)) and not looks_like_date(text) and not looks_like_number(text)


@dataclass
class Sections:
    header: Header
    fields: Mapping[int, Field]
    is_name: Callable[[str], bool]
    passed: list[Row] = field(default_factory=list)
    """The headings and subtotals."""
    joined: list[Row] = field(default_factory=list)
    """The headers of the further tables that are read with the first."""
    left_out: list[Row] = field(default_factory=list)
    """The headers of the further tables that hold something else."""

    def rows_of_data(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Those of further tables come in the columns of the first."""
        columns: list[int | None] | None = None
        width, is_read, last_line = 0, True, self.header.last_line
        titles: list[Row] = []
        for row in rows:
            if self._is_header(row, is_set_off := bool(titles) or row.line > last_line + 1):
                columns, width = self._columns_under(row), len(row.cells)
                is_read = self._has_enough(columns)
                if is_read and not self._may_join(row, titles):
                    yield Row(row.line, (), "a second table begins here. Save each table as a file of its own.")
                (self.joined if is_read else self.left_out).append(row)
                self.passed += titles if is_read else ()
                titles.clear()
            elif is_read and (fault := self._fault_in_heading(row)):
                yield Row(row.line, (), fault)
            elif self._is_heading(row) or (is_set_off and len(titles) < _MOST_TITLES and self._is_title(row)):
                titles.append(row)
            elif is_read:
                yield from self._released(titles)
                if self._is_subtotal(row):
                    self.passed.append(row)
                else:
                    yield row if columns is None else _rearranged(row, columns, width)
            last_line = row.line
        if is_read:
            yield from self._released(titles)

    def _released(self, titles: list[Row]) -> Iterator[Row]:
        """No header came below them, so what is no heading is a row after all."""
        self.passed += filter(self._is_heading, titles)
        yield from (row for row in titles if not self._is_heading(row))
        titles.clear()

    def _fault_in_heading(self, row: Row) -> str | None:
        if len(row.filled) != 1 or not self._is_heading(row):
            return None
        text = row.filled[0]
        if _ERROR.search(text):
            return f'"{text[:60]}" looks like an error in the download, so rows may be missing. Fetch it again.'
        if not self._rows_name_their_subject and any(map(self.is_name, re.split(r"[ :()]+", text)[1:])):
            return f'the rows below "{text[:60]}" may be about another instrument. Save each as a file of its own.'
        return None

    @property
    def _rows_name_their_subject(self) -> bool:
        return any(each.name in _NAMING_FIELDS for each in self.fields.values())

    def _is_heading(self, row: Row) -> bool:
        filled = row.filled
        if len(filled) != 1 or len(self.fields) < 2 or self.is_name(text := filled[0]):
            return False
        # In a list of instruments, a name beside empty cells is a whole row.
        if len(row.cells) >= len(self.header.names) and all(each.holds != "numbers" for each in self.fields.values()):
            return False
        held = self.fields.get(row.cells.index(text))
        return is_wordy(text) or (text.isalpha() and (held is None or held.holds != "text"))

    def _is_title(self, row: Row) -> bool:
        filled, needed = row.filled, (at for at, each in self.fields.items() if not each.is_optional)
        if row.fault or len(filled) > 3 or any(looks_like_number(cell) or self.is_name(cell) for cell in filled):
            return False
        return len(row.cells) < len(self.header.names) or not all(row.cells[at] for at in needed)

    def _is_subtotal(self, row: Row) -> bool:
        first, *rest = row.filled or [""]
        if not rest or not _SUBTOTAL.match(first) or self.is_name(first) or any(map(may_be_date, rest)):
            return False
        return all(looks_like_number(cell) or is_no_value(cell) for cell in rest)

    def _is_header(self, row: Row, is_set_off: bool) -> bool:
        """It has two of the first table's headers; or, below an empty line or a title, that of a text or a date."""
        if len(row.filled) < 2 or any(looks_like_number(cell) or looks_like_date(cell) for cell in row.filled):
            return False
        shared = [at for at, name in enumerate(self.header.names) if name and name in row.cells]
        is_key = [self.fields[at].holds != "numbers" for at in shared if at in self.fields]
        if (len(shared) > 1 and any(is_key)) or (is_set_off and (any(is_key) or len(shared) > 1)):
            return True
        return is_set_off and len(candidates_in(row.cells, list(set(self.fields.values())), {})) > 1

    def _columns_under(self, row: Row) -> list[int | None]:
        """For each column of the first table, the one that matches it in this."""
        names, read = self.header.names, list(self.fields.values())
        if list(row.cells[: len(names)]) == names:
            return list(range(len(names)))
        by_field = candidates_in(row.cells, [each for each in read if read.count(each) == 1], {})
        found = (
            columns_called(name, row.cells) or (by_field.get(self.fields[at].name, []) if at in self.fields else [])
            for at, name in enumerate(names)
        )
        return [columns[0] if len(columns) == 1 else None for columns in found]

    def _has_enough(self, columns: list[int | None]) -> bool:
        figures = [columns[at] is not None for at, each in self.fields.items() if each.holds == "numbers"]
        has_needed = all(each.is_optional or columns[at] is not None for at, each in self.fields.items())
        return has_needed and (any(figures) or not figures)

    def _may_join(self, row: Row, titles: list[Row]) -> bool:
        """A title may say that the same columns are now about something else."""
        is_repeat = list(map(key_of, row.filled)) == [key_of(name) for name in self.header.names if name]
        return (is_repeat and not titles) or self._rows_name_their_subject


def _rearranged(row: Row, columns: list[int | None], width: int) -> Row:
    if row.fault or columns == list(range(width)):
        return row
    if len(row.cells) < width or any(row.cells[width:]):
        return Row(row.line, (), f"the row has {len(row.cells)} cells, but the header of its table has {width}.")
    return Row(row.line, ["" if at is None else row.cells[at] for at in columns])
