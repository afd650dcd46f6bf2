"""What a table needs from whoever reads it. The importers' `File` provides it."""

from collections.abc import Callable, Hashable, Iterable
from typing import Protocol

from commands.tabular.layout import Layout
from commands.tabular.rows import Sheets


class TabularFile(Protocol):
    layout: Layout
    place: Callable[[int], str]
    """How a message names a row. It is that of the sheet that is read."""

    @property
    def sheets(self) -> Sheets: ...

    def knows(self, name: str) -> bool:
        """Whether the name is an instrument's, even if it looks like a total, a unit or an empty cell."""

    def problem(self, message: str, line: int | None = None, kind: Hashable = None) -> None:
        """Many problems of one kind are said once. By default, those of a kind have the same message."""

    def leave_out(self, lines: Iterable[int]) -> None: ...

    def warn(self, message: str, line: int | None = None) -> None: ...

    def note(self, message: str, line: int | None = None) -> None: ...
