"""Facts on their way into the log, each with the place it came from."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ledger.event import Source
from ledger.facts import Fact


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

    def where(self, part: str | None = None) -> str:
        """The start of a message about this draft; empty for a fact typed on the command line."""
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
