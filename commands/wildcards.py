"""Expands the wildcards that a shell has left in a file's name, as those of Windows do."""

import os
from collections.abc import Iterable
from glob import glob
from typing import TypeVar

from ledger.errors import InputError
from ledger.wording import counted, listed

Given = TypeVar("Given")


def expanded(inputs: Iterable[Given]) -> list[Given | str]:
    """A pattern gives its files in sorted order. A file's own name, or a DataFrame, stays as it is."""
    return [each for given in inputs for each in _matches(given)]


def only_match(given: Given) -> Given | str:
    found = _matches(given)
    if len(found) > 1:
        raise InputError(f'"{given}" matches {counted(len(found), "file")}: {listed(found, 5)}.\n  Name one of them.')
    return found[0]


def _matches(given: Given) -> list[Given | str]:
    if not isinstance(given, str | os.PathLike):
        return [given]
    pattern = os.fsdecode(given)
    if set(pattern).isdisjoint("*?[") or "\0" in pattern or os.path.lexists(pattern):
        return [given]
    # Brackets are more often part of a folder's name than a set of characters.
    found = glob(pattern.replace("[", "[[]")) or glob(pattern)  # noqa: PTH207 (Path.glob takes no absolute pattern)
    if not found:
        raise InputError(f'No file matches "{pattern}".\n  Check the folder and the spelling.')
    return [*sorted(found)]
