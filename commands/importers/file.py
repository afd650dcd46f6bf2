"""One input while it is read: its sheets, the ledger's names, and what has been found so far."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from hashlib import sha256

from commands.append.drafts import Draft, Reading
from commands.importers.read_options import ReadOptions
from commands.tabular.rows import Refusal
from commands.tabular.sources import Part, bytes_of, name_of, open_input
from ledger.errors import InputError
from ledger.event import Source
from ledger.facts import Fact
from ledger.validation import build
from projections.known.facts import Facts
from projections.known.identifiers import Identifiers

MOST_PROBLEMS = 10_000
_SUFFIXES = re.compile(r"(\.(csv|tsv|txt|xlsx|gz|zip))+$", re.IGNORECASE)


class File:
    def __init__(self, given: object, options: ReadOptions, facts: Facts | None) -> None:
        self.name = name_of(given)
        self.options = options
        self.given = given
        self.advance: Callable[[int, int], None] = lambda _done, _total: None
        """For a reader that takes long: how much is done, and of how much."""
        self._identifiers = facts.view(Identifiers) if facts else None
        self._reading = Reading()
        self._problems: dict[tuple[int, str], None] = {}
        self._unlisted = 0

    @cached_property
    def content(self) -> bytes:
        """For a reader of something other than a table. A DataFrame has none."""
        return bytes_of(self.given) if isinstance(self.given, str | os.PathLike) else b""

    @cached_property
    def _opened(self) -> tuple[Source, dict[str, Part]]:
        return open_input(self.given, self.options, vars(self).get("content"))

    @property
    def _source(self) -> Source:
        if "_opened" in vars(self):
            return self._opened[0]
        return Source(name=self.name, sha256=sha256(self.content).hexdigest())

    @property
    def parts(self) -> dict[str, Part]:
        return self._opened[1]

    @contextmanager
    def until_refused(self) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            self.problem(refusal.message, refusal.line)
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
        return f"{self.name}, line {line}: {message}" if line else f"{self.name}: {message}"

    def problem(self, message: str, line: int | None = None) -> None:
        if len(self._problems) < MOST_PROBLEMS:
            self._problems[line or 0, message] = None
        else:
            self._unlisted += 1

    def warn(self, message: str, line: int | None = None) -> None:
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
        self._reading.drafts.append(Draft(fact, self._source, line, line_of, attachment))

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
            for problem in error.problems:
                self.problem(problem, line)

    def reading(self) -> Reading:
        found = self._reading
        problems = [self._placed(message, line) for line, message in sorted(self._problems, key=lambda each: each[0])]
        if self._unlisted:
            problems.append(self._placed(f"there are {self._unlisted:,} more problems.", None))
        return Reading(found.drafts, problems, list(dict.fromkeys(found.warnings)), found.how_read)
