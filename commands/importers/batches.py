"""Groups a file's entries into batches, and refuses two values for one part."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import compress, groupby
from typing import Generic, TypeVar, cast

from commands.tabular.row_filter import telling_apart
from commands.tabular.table import Table

T = TypeVar("T")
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
        pairs = zip(self.parts, self.entries, strict=True)
        return {str(part): self.lines[entry % len(self.lines)] for part, entry in pairs}

    def of(self, part: str) -> int | None:
        return self._by_part.get(part)


@dataclass
class Group(Generic[Key, Part]):
    key: Key
    parts: list[Part]
    values: list[str]
    lines: Lines

    def as_dict(self) -> dict[Part, str]:
        return dict(zip(self.parts, self.values, strict=True))

    def get(self, part: Part) -> str | None:
        return self.values[self.parts.index(part)] if part in self.parts else None

    def put(self, part: Part, value: str) -> None:
        self.values[self.parts.index(part)] = value


def grouped(
    table: Table,
    keys: list[Key | None],
    parts: list[Part | None],
    values: list[str],
    subject: Callable[[Key, Part], str],
) -> Iterator[Group[Key, Part]]:
    """One group for each key. `subject` names a key's part in a message.

    The three lists have an item for each entry: down the rows, once for each column of a wide file.
    An entry that lacks its key, its part or its value is left out.
    """
    checked: list[Part] = []
    clashes: list[tuple[int, int]] = []
    for key, entries in (in_ranges(keys) or _one_by_one(keys)).items():
        if key is None:
            continue
        names, figures = _picked(parts, entries), _picked(values, entries)
        # Most days have the same instruments, so their list is checked and kept once.
        if not all(figures) or (names != checked and not (all(names) and len(set(names)) == len(names))):
            entries = _first_of_each_part(entries, parts, values, clashes)
            names, figures = _picked(parts, entries), _picked(values, entries)
        if names != checked:
            checked = cast(list[Part], names)
        if entries:
            yield Group(key, checked, figures, Lines(entries, checked, table.lines))
    if clashes:
        lines = [(table.lines[earlier % len(table)], table.lines[entry % len(table)]) for earlier, entry in clashes]
        advice = telling_apart(table.header, table.fields, lines)
        for (earlier, entry), (line, _) in zip(clashes, lines, strict=True):
            what = subject(cast(Key, keys[entry]), cast(Part, parts[entry]))
            remedy = f"\n  {advice}" if advice else " Keep one."
            table.problem(
                entry % len(table),
                f"{what} is {values[entry]}, but {table.file.place(line)} has {values[earlier]}.{remedy}",
                "clash",
            )


def in_ranges(keys: list[Key]) -> Mapping[Key, Sequence[int]] | None:
    """The entries of each key, if the keys come in runs or in a repeating cycle, as they mostly do."""
    try:
        period = keys.index(keys[0], 1)
    except (IndexError, ValueError):
        return None
    if period > 1:
        cycle = {key: range(at, len(keys), period) for at, key in enumerate(keys[:period])}
        return cycle if len(cycle) == period and keys[period:] == keys[:-period] else None
    runs, start = {}, 0
    for key, run in groupby(keys):
        if key in runs:
            return None
        end = start + len(list(run))
        runs[key], start = range(start, end), end
    return runs


def _one_by_one(keys: list[Key]) -> Mapping[Key, Sequence[int]]:
    by_key: defaultdict[Key, array[int]] = defaultdict(lambda: array("I"))
    for entry, key in enumerate(keys):
        by_key[key].append(entry)
    return by_key


def _picked(items: list[T], entries: Sequence[int]) -> list[T]:
    if isinstance(entries, range):
        return items[entries.start : entries.stop : entries.step]
    return [items[entry] for entry in entries]


def _first_of_each_part(
    entries: Sequence[int], parts: list[Part | None], values: list[str], clashes: list[tuple[int, int]]
) -> Sequence[int]:
    """Leaves out incomplete entries and repeats. A repeat with another value joins the clashes, behind the first."""
    first: dict[Part, int] = {}
    for entry in compress(entries, _picked(values, entries)):
        if not (part := parts[entry]) or (earlier := first.setdefault(part, entry)) == entry:
            continue
        if Decimal(values[entry]) != Decimal(values[earlier]):
            clashes.append((earlier, entry))
    return array("I", first.values())
