"""The closes or volumes of one file, by day and instrument."""

from array import array
from bisect import bisect_left
from collections.abc import Sequence
from datetime import date
from functools import partial
from itertools import compress
from operator import lt
from typing import Protocol, cast

from commands.importers.batches import Group, Lines, grouped
from commands.importers.file import DailyLists
from commands.importers.panel import Panel
from ledger.facts import DailyFigures


class FileFigures(Protocol):
    @property
    def days(self) -> list[date]:
        """In order."""

    def get(self, day: date, instrument: str) -> str | None: ...

    def put(self, day: date, instrument: str, value: str) -> None: ...

    def series(self, instrument: str) -> dict[date, str]: ...

    def lists(self, kind: type[DailyFigures], wanted: slice) -> DailyLists:
        """`wanted` is a slice of the days."""


def figures_of(panel: Panel, values: list[str], prefix: str) -> FileFigures:
    """`prefix` stands before an instrument's name in a message."""
    if figures := _of_one_instrument(panel, values):
        return figures
    groups = grouped(panel.table, panel.days, panel.instruments, values, lambda day, name: f"{prefix}{name} on {day}")
    return ByDay({group.key: group for group in groups})


def _of_one_instrument(panel: Panel, values: list[str]) -> FileFigures | None:
    """If the file has a row for each day, with the oldest or the newest first."""
    names, lines = panel.instruments, panel.table.lines
    if not (panel.is_long and names and names[0] and names == names[:1] * len(names) and all(panel.days)):
        return None
    days = cast(list[date], panel.days)
    if not all(values):
        days, lines = list(compress(days, values)), array("I", compress(lines, values))
        values = list(filter(None, values))
    if days and days[0] > days[-1]:
        days, lines, values = days[::-1], lines[::-1], values[::-1]
    return _OneInstrument(names[0], days, values, lines) if all(map(lt, days, days[1:])) else None


class ByDay:
    """Of any file."""

    def __init__(self, groups: dict[date, Group[date, str]]) -> None:
        self._groups = groups
        self.days = sorted(groups)

    def get(self, day: date, instrument: str) -> str | None:
        return self._groups[day].get(instrument) if day in self._groups else None

    def put(self, day: date, instrument: str, value: str) -> None:
        self._groups[day].put(instrument, value)

    def series(self, instrument: str) -> dict[date, str]:
        return {day: value for day in self.days if (value := self._groups[day].get(instrument))}

    def lists(self, kind: type[DailyFigures], wanted: slice) -> DailyLists:
        groups = [self._groups[day] for day in self.days[wanted]]
        names: list[str] = []
        for at, group in enumerate(groups):
            names.append(names[-1] if at and group.parts is groups[at - 1].parts else ",".join(group.parts))
        values = [",".join(group.values) for group in groups]
        lines = {group.key: group.lines for group in groups}
        return DailyLists(kind, self.days[wanted], names, values, partial(_line_in_groups, lines))


class _OneInstrument:
    """Of a download with a row for each day, in order. It is read by the column, without an object for each day."""

    def __init__(self, instrument: str, days: list[date], values: list[str], lines: Sequence[int]) -> None:
        self.days = days
        self._instrument, self._values, self._lines = instrument, values, lines

    def get(self, day: date, instrument: str) -> str | None:
        at = bisect_left(self.days, day)
        return self._values[at] if instrument == self._instrument and self.days[at : at + 1] == [day] else None

    def put(self, day: date, instrument: str, value: str) -> None:
        self._values[bisect_left(self.days, day)] = value

    def series(self, instrument: str) -> dict[date, str]:
        return dict(zip(self.days, self._values, strict=True)) if instrument == self._instrument else {}

    def lists(self, kind: type[DailyFigures], wanted: slice) -> DailyLists:
        line_of = partial(_line_in_rows, self.days, self._lines)
        return DailyLists(kind, self.days[wanted], self._instrument, self._values[wanted], line_of)


def _line_in_groups(lines: dict[date, Lines], day: date, instrument: str | None) -> int | None:
    return lines[day].of(instrument) if instrument else lines[day].first


def _line_in_rows(days: list[date], lines: Sequence[int], day: date, _instrument: str | None) -> int:
    return lines[bisect_left(days, day)]
