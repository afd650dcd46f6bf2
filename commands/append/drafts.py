"""Facts on their way into the log, each with the place it came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import compress

from ledger.event import Source
from ledger.facts import Batch, Fact
from ledger.wording import listed


@dataclass(frozen=True, eq=False)
class Origin:
    """A file that gives values to the batches of many days."""

    number: int
    """Its place among the command's files."""
    source: Source
    place: Callable[[int], str]
    line_of: Callable[[date, str | None], int | None]
    """The line of a day's part; with None, the day's first."""

    def draft(self, fact: Batch) -> "Draft":
        line_of = partial(self.line_of, fact.day or date.min)
        return Draft(fact, self.source, line_of(None), line_of, place=self.place)


@dataclass(frozen=True)
class Draft:
    fact: Fact
    source: Source
    line: int | None = None
    line_of: Callable[[str], int | None] | None = None
    """The line of one part of a batch, or of one instrument in a recommendation."""
    attachment: Callable[[], Fact] | None = None
    """Fetches the fact's attachment with its content, which is too bulky to wait in memory."""
    is_partial: bool = False
    """The fact fails its checks as it stands, and waits for the terms that --keep carries over."""
    place: Callable[[int], str] = "line {}".format
    """How a message names a line. JSON and Parquet files have records instead."""
    origins: Sequence[Origin] = ()
    """For a batch that was gathered from several files: the file of each part, in their order."""

    @staticmethod
    def gathered(fact: Batch, origins: Sequence[Origin]) -> "Draft":
        if origins[0] is origins[-1] and origins.count(origins[0]) == len(origins):
            return origins[0].draft(fact)
        return Draft(fact, origins[0].source, origins=origins)

    def narrowed(self, some: Batch) -> "Draft":
        """The draft to admit for some of its parts. It no longer names the files that give none of them."""
        if not (self.origins and isinstance(self.fact, Batch)):
            return self
        return Draft.gathered(some, list(compress(self.origins, map(some.parts().__contains__, self.fact.parts()))))

    def where(self, part: str | None = None) -> str:
        """The start of a message about this draft; empty for a fact typed on the command line."""
        if self.origins and isinstance(self.fact, Batch):
            if part:
                return self.origins[self.fact.number_of(part)].draft(self.fact).where(part)
            return f"{listed((origin.source.name for origin in dict.fromkeys(self.origins)), 3)}: "
        line = (self.line_of(part) if part and self.line_of else None) or self.line
        if line:
            return f"{self.source.name}, {self.place(line)}: "
        return f"{self.source.name}: " if self.source.sha256 else ""


@dataclass
class Reading:
    """What some files hold. Sound rows are kept beside the problems, so that one run reports every fault."""

    drafts: list[Draft] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    how_read: list[str] = field(default_factory=list)
    """For a dry run: each file's encoding, separator, columns, and forms of dates and numbers."""
