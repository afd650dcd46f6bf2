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
        return (cover.total is None or self.has_value_of(cover)) and cover.entries in (None, self.entries)

    def has_value_of(self, cover: Cover) -> bool:
        """Each row's value is rounded, so the totals may differ by one for each row."""
        return cover.total is not None and self.value - self.entries <= cover.total <= self.value + self.entries

    def has_count_of(self, cover: Cover) -> bool:
        return cover.entries == self.entries


def with_covers(inputs: Sequence[object]) -> list[object]:
    """Pairs each lone cover page with the bare table that has its totals, or else one of them.

    Filers miscount, so one cover and one table belong together anyway. What finds no partner stays as it is.
    """
    paths = {
        at: os.fspath(each) for at, each in enumerate(inputs) if isinstance(each, str | os.PathLike) and each != "-"
    }
    covers = {at: cover for at, path in paths.items() if len(paths) > 1 and (cover := _lone_cover(path))}
    tables = {at: totals for at, path in paths.items() if covers and (totals := _bare_table(path))}
    paired = dict(enumerate(inputs))
    are_alone = len(covers) == len(tables) == 1
    for fits in (Totals.agree_with, Totals.has_value_of, Totals.has_count_of):
        for at, cover in list(covers.items()):
            fitting = [other for other, totals in tables.items() if are_alone or fits(totals, cover)]
            if len(fitting) != 1:
                continue
            rivals = [each for each in covers.values() if fits(tables[fitting[0]], each)]
            if len(rivals) <= 1 or fits is Totals.agree_with:
                paired[fitting[0]] = Covered(paths[fitting[0]], cover)
                del paired[at], covers[at], tables[fitting[0]]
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
