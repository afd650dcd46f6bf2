"""Groups a file's entries into batches, and refuses two values for one part."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Generic, TypeVar

from commands.reading.tables.table import Table

Key = TypeVar("Key", bound=Hashable)
Part = TypeVar("Part", bound=Hashable)


@dataclass
class Lines:
    """Finds the line of a batch's part, which is only needed when there is a conflict."""

    entries: Sequence[int]
    parts: Sequence[object]
    lines: Sequence[int]

    @property
    def first(self) -> int:
        return self.lines[self.entries[0] % len(self.lines)]

    @cached_property
    def _by_part(self) -> dict[str, int]:
        return {str(self.parts[at]): self.lines[at % len(self.lines)] for at in reversed(self.entries)}

    def of(self, part: str) -> int | None:
        return self._by_part.get(part)


@dataclass
class Group(Generic[Key, Part]):
    key: Key
    values: dict[Part, str]
    lines: Lines


def grouped(
    table: Table,
    keys: Sequence[Key | None],
    parts: Sequence[Part | None],
    values: Sequence[str],
    subject: Callable[[Key, Part], str],
) -> Iterator[Group[Key, Part]]:
    """Entries go down the table's rows, once for each column of a wide file. Incomplete ones are left out."""
    by_key: defaultdict[Key | None, array[int]] = defaultdict(lambda: array("I"))
    for at, key in enumerate(keys):
        by_key[key].append(at)
    for key, entries in by_key.items():
        if key is None:
            continue
        found = {part: value for at in entries if (part := parts[at]) and (value := values[at])}
        if len(found) < len(entries):
            first: dict[Part, int] = {}
            entries = array("I", (at for at in entries if parts[at] and values[at]))
            for at in entries:
                part = parts[at]
                if part and (earlier := first.setdefault(part, at)) != at:
                    found[part] = values[earlier]
                    if Decimal(values[at]) != Decimal(values[earlier]):
                        table.problem(
                            at % len(table),
                            f"{subject(key, part)} is {values[at]}, but line "
                            f"{table.lines[earlier % len(table)]} "
                            f"has {values[earlier]}. Keep one of them.",
                        )
        if found:
            yield Group(key, found, Lines(entries, parts, table.lines))
