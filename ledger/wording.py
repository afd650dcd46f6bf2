"""Small pieces of English that messages share."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import groupby

_MOST_RANGES = 4


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, with a leading space; empty if none is near."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1)
    return f" Did you mean {by_lower_case[nearest[0]]}?" if nearest else ""


def listed(words: Iterable[object], most: int = 10) -> str:
    every = [str(word) for word in words]
    rest = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(every[:most]) + rest


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {plural(noun, count)}"


def named_positions(numbers: Iterable[int]) -> str:
    """Neighbours are joined, as in "positions 4, 7–9", and many scattered ones are counted."""
    every = sorted(set(numbers))
    runs = [[number for _, number in run] for _, run in groupby(enumerate(every), lambda each: each[1] - each[0])]
    if len(runs) > _MOST_RANGES:
        return f"{len(every):,} positions from {every[0]} to {every[-1]}"
    ranges = (f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"{plural('position', len(every))} {', '.join(ranges)}"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves the case of ids alone."""
    return text[:1].upper() + text[1:]
