"""EDGAR serves a 13F's cover page and its table as two files. Given together, they are read as one."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from commands.importers.research.edgar import Cover, parse_filing
from commands.tabular.rows import Refusal
from commands.tabular.sources import bytes_of

_LARGEST_COVER = 500_000


@dataclass(frozen=True)
class Covered:
    """The path of an information table, with its cover page."""

    path: str
    cover: Cover

    def __fspath__(self) -> str:
        return self.path

    def __str__(self) -> str:
        return self.path


class Totals(NamedTuple):
    entries: int
    value: Decimal

    def agree_with(self, cover: Cover) -> bool:
        """Each row's value is rounded, so the totals may differ by one for each row."""
        is_near = cover.total is None or self.value - self.entries <= cover.total <= self.value + self.entries
        return is_near and cover.entries in (None, self.entries)


def with_covers(inputs: Sequence[object]) -> list[object]:
    """Pairs each lone cover page with the bare table that has its totals. What finds no partner stays as it is."""
    paths = {
        at: os.fspath(each) for at, each in enumerate(inputs) if isinstance(each, str | os.PathLike) and each != "-"
    }
    covers = {at: cover for at, path in paths.items() if len(paths) > 1 and (cover := _lone_cover(path))}
    tables = {at: totals for at, path in paths.items() if covers and (totals := _bare_table(path))}
    paired = dict(enumerate(inputs))
    for at, cover in covers.items():
        fitting = [other for other, totals in tables.items() if totals.agree_with(cover)]
        if len(fitting) == 1:
            paired[fitting[0]] = Covered(paths[fitting[0]], cover)
            del paired[at], tables[fitting[0]]
    return list(paired.values())


def _lone_cover(path: str) -> Cover | None:
    try:
        if not Path(path).is_file() or Path(path).stat().st_size > _LARGEST_COVER:
            return None
        filing = parse_filing(bytes_of(path))
    except (OSError, Refusal):
        return None  # Its own reading reports the fault.
    return None if filing.has_table else filing.cover


def _bare_table(path: str) -> Totals | None:
    try:
        filing = parse_filing(bytes_of(path)) if Path(path).is_file() else None
    except (OSError, Refusal):
        return None
    return Totals(len(filing.holdings), filing.total) if filing and not filing.cover else None
