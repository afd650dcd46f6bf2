"""Which file each value came from, where one event holds the values of several (docs/format.md)."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from ledger.errors import IntegrityError
from ledger.event import Event, Source
from ledger.facts import Batch
from ledger.wording import counted

EventAt = Callable[[int], Event[Any]]
_BETWEEN_NAMES = "/"
"""No file's name has it."""


class FileList:
    """The files of one command. The first event that needs them lists them, and the others point to that one."""

    def __init__(self, files: Iterable[Source]) -> None:
        self.numbers = {file: number for number, file in enumerate(dict.fromkeys(files), 1)}
        self._listed_at: int | None = None

    def source(self, position: int, parts: str) -> Source:
        """For events in the order of their positions."""
        name = counted(len(self.numbers), "file")
        if self._listed_at:
            return Source(name, parts=parts, listed_at=self._listed_at)
        self._listed_at = position
        names = _BETWEEN_NAMES.join(file.name for file in self.numbers)
        hashes = ",".join(file.sha256 or "" for file in self.numbers)
        return Source(name, parts=parts, file_names=names, file_hashes=hashes)


def in_runs(numbers: Sequence[int]) -> str:
    """1, 2, 3, 5, 5 is written "1-3,5*2"."""
    runs, start, count = [], 0, len(numbers)
    while start < count:
        first, end = numbers[start], start + 1
        step = 0 if end < count and numbers[end] == first else 1
        while end < count and numbers[end] - numbers[end - 1] == step:
            end += 1
        if end - start == 1:
            runs.append(str(first))
        else:
            runs.append(f"{first}-{numbers[end - 1]}" if step else f"{first}*{end - start}")
        start = end
    return ",".join(runs)


def numbers_in(runs: str) -> Iterator[int]:
    for run in runs.split(","):
        span, _, times = run.partition("*")
        first, _, last = span.partition("-")
        for _ in range(int(times or 1)):
            yield from range(int(first), int(last or first) + 1)


def sources_of_parts(event: Event[Any], event_at: EventAt) -> dict[str, Source]:
    """For each part of the event's batch: its own file, or the command that gave it."""
    source, parts = event.source, event.fact.parts() if isinstance(event.fact, Batch) else {}
    if source.parts is None:
        return dict.fromkeys(parts, source)
    try:
        files = _files_listed_by(event_at(source.listed_at).source if source.listed_at else source)
        return dict(zip(parts, map(files.__getitem__, numbers_in(source.parts)), strict=True))
    except (KeyError, ValueError):
        raise IntegrityError(event.position, "does not name a file for each of its values") from None


def named_sources(sources: Iterable[Source]) -> str:
    """What some events of one command came from, in a few words."""
    files: set[Source] = set()
    for source in sources:
        if source.file_names:
            files.update(_files_listed_by(source).values())
        elif source.listed_at and not files:
            return source.name
        elif not source.listed_at:
            files.add(source)
    return files.pop().name if len(files) == 1 else counted(len(files), "file")


@lru_cache(maxsize=4)
def _files_listed_by(source: Source) -> dict[int, Source]:
    if not (source.file_names and source.file_hashes):
        return {}
    files = zip(source.file_names.split(_BETWEEN_NAMES), source.file_hashes.split(","), strict=True)
    return {number: Source(name, sha256) for number, (name, sha256) in enumerate(files, 1)}
