"""One input while it is read: its sheets, the ledger's names, and what has been found so far."""

import os
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

from commands.append.drafts import Draft, Reading
from commands.importers.read_options import ReadOptions
from commands.repeated_faults import Faults
from commands.tabular.layout import Layout
from commands.tabular.rows import NothingToRead, Refusal, Sheets, on_line
from commands.tabular.sources import SUFFIXES, bytes_of, name_of, sheets_in
from commands.tabular.table import Table
from ledger.errors import InputError
from ledger.event import Source
from ledger.facts import Batch, DailyFigures, Fact
from ledger.validation import build, build_in_part
from projections.known.facts import Facts
from projections.known.identifiers import Identifiers

_SUFFIXES = re.compile(f"({'|'.join(map(re.escape, SUFFIXES))})+$", re.IGNORECASE)


class DailyLists(NamedTuple):
    """A file's closes or volumes. They become drafts together with those of the command's other files."""

    kind: type[DailyFigures]
    days: Sequence[date]
    instruments: Sequence[str] | str
    """A comma-separated list for each day, or one for all."""
    values: Sequence[str]
    line_of: Callable[[date, str | None], int | None]


class File:
    def __init__(self, given: object, options: ReadOptions, facts: Facts | None) -> None:
        self.name = name_of(given)
        self.options = options
        self.layout = Layout(
            options.columns,
            options.dates,
            options.decimal,
            options.encoding,
            options.separator,
            options.sheet,
            options.where,
            options.zone,
            options.start,
            options.to,
            options.ignore,
        )
        self.given = given
        self.place: Callable[[int], str] = on_line
        self.advance: Callable[[int, int], None] = lambda _done, _total: None
        """For a reader that takes long: how much is done, and of how much."""
        self.may_lack_terms = False
        """Under --keep, a row need not give what the recorded fact has."""
        self._identifiers = facts.view(Identifiers) if facts else None
        self._reading = Reading()
        self.figures: list[DailyLists] = []
        self.why_empty = "no row gives one"
        """For the refusal, if no fact is found."""
        self.may_be_empty = False
        """It was read, and says that there is nothing, as a column of dividends with only zeros does."""
        self._problems = Faults()
        self._left_out: set[int] = set()
        self._content: bytes | None = None
        self._sha256 = ""
        """Set when the input is read, which is before any fact is found in it."""

    @property
    def content(self) -> bytes:
        """For a reader of something other than a table. A DataFrame has none."""
        if self._content is None:
            self._content = self._read()
        return self._content

    @cached_property
    def sheets(self) -> Sheets:
        if not isinstance(self.given, str | os.PathLike):
            from commands.tabular.frames import frame_sheet

            sheet, self._sha256 = frame_sheet(self.given)
            return {"": [sheet]}
        # A large table's bytes are not kept beside its text, but standard input can be read only once.
        return sheets_in(self._read() if self._content is None else self._content, self.layout)

    def _read(self) -> bytes:
        if not isinstance(self.given, str | os.PathLike):
            return b""
        data = bytes_of(self.given)
        self._sha256 = sha256(data).hexdigest()
        return data

    @cached_property
    def source(self) -> Source:
        return Source(name=self.name, sha256=self._sha256)

    @contextmanager
    def until_refused(self) -> Iterator[None]:
        """Turns a fault that ends the reading into one of the file's problems."""
        try:
            yield
        except Refusal as refusal:
            self.problem(refusal.message, refusal.line)
        except NothingToRead as reason:
            self.why_empty = str(reason)
        except InputError as error:
            for problem in error.problems:
                self.problem(problem)

    def resolve(self, name: str, day: date | None = None) -> str | None:
        return self._identifiers.resolve(name, day) if self._identifiers else None

    def is_dated(self, name: str) -> bool:
        return self._identifiers is not None and self._identifiers.is_dated(name)

    def knows(self, name: str) -> bool:
        """Whether the name means an instrument on any day."""
        return self.is_dated(name) or self.resolve(name) is not None

    @cached_property
    def namesake(self) -> str | None:
        """The known instrument that the file is named after, as AZN.L.csv.gz is."""
        stem = _SUFFIXES.sub("", self.name)
        is_path = isinstance(self.given, str | os.PathLike)
        return stem if is_path and self.knows(stem) else None

    def _placed(self, message: str, line: int | None) -> str:
        return f"{self.name}, {self.place(line)}: {message}" if line else f"{self.name}: {message}"

    def leave_out(self, lines: Iterable[int]) -> None:
        """From now on these lines give no fact, no problem and no warning."""
        self._left_out.update(lines)

    def is_left_out(self, line: int) -> bool:
        return line in self._left_out

    def problem(self, message: str, line: int | None = None, kind: Hashable = None) -> None:
        if line not in self._left_out:
            self._problems.add(
                kind or message, self._placed(message, line), self.place(line) if line else None, line or 0
            )

    def warn(self, message: str, line: int | None = None) -> None:
        if line not in self._left_out:
            self._reading.warnings.append(self._placed(message, line))

    def note(self, message: str, line: int | None = None) -> None:
        """Says how the file was read, for a dry run."""
        self._reading.how_read.append(self._placed(message, line))

    def add(
        self,
        fact: Fact,
        line: int | None,
        line_of: Callable[[str], int | None] | None = None,
        attachment: Callable[[], Fact] | None = None,
    ) -> None:
        if line not in self._left_out:
            self._reading.drafts.append(Draft(fact, self.source, line, line_of, attachment, place=self.place))

    def build(
        self,
        kind: type[Fact],
        values: Mapping[str, object],
        line: int | None,
        line_of: Callable[[str], int | None] | None = None,
    ) -> None:
        """Adds the fact, or the problems with its values."""
        try:
            self.add(build(kind, values), line, line_of)
        except InputError as error:
            if self.may_lack_terms and line not in self._left_out and not issubclass(kind, Batch):
                with suppress(InputError):
                    partial = Draft(
                        build_in_part(kind, values), self.source, line, line_of, is_partial=True, place=self.place
                    )
                    return self._reading.drafts.append(partial)
            for problem in error.problems:
                self.problem(problem, line)

    def build_rows(self, table: Table, kind: type[Fact], columns: Mapping[str, Sequence[object]]) -> None:
        """Adds one fact for each row that has no problem."""
        for row, line in enumerate(table.lines):
            if row not in table.faulty:
                self.build(kind, {field: values[row] for field, values in columns.items()}, line)

    def reading(self) -> Reading:
        found = self._reading
        return Reading(found.drafts, list(self._problems), list(dict.fromkeys(found.warnings)), found.how_read)
