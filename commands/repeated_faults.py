"""Says a fault once where it repeats on many rows, so that it does not bury the others."""

from collections import Counter
from collections.abc import Hashable, Iterator
from typing import NamedTuple

_MOST_OF_A_KIND = 10
"""Up to so many are said one by one."""
_MOST_KINDS = 10_000
_PLACES_SHOWN = 5


class _Fault(NamedTuple):
    order: int
    message: str
    place: str | None


class Faults:
    def __init__(self) -> None:
        self._first: dict[Hashable, list[_Fault]] = {}
        self._counts: Counter[Hashable] = Counter()
        self._unlisted = 0

    def add(self, kind: Hashable, message: str, place: str | None, order: int | None = None) -> None:
        """`place`, such as "line 7", is all that is said of it if it is not the first of many."""
        fault = _Fault(len(self._first) if order is None else order, message, place)
        if kind not in self._first and len(self._first) == _MOST_KINDS:
            self._unlisted += 1
        elif fault not in (first := self._first.setdefault(kind, [])):
            self._counts[kind] += 1
            if len(first) < _MOST_OF_A_KIND:
                first.append(fault)

    def __iter__(self) -> Iterator[str]:
        told: list[_Fault] = []
        for kind, faults in self._first.items():
            if self._counts[kind] <= _MOST_OF_A_KIND:
                told += faults
                continue
            first, *others = sorted(faults, key=lambda each: each.order)
            places = list(dict.fromkeys(each.place for each in others if each.place and each.place != first.place))
            further = f" Next: {'; '.join(places[:_PLACES_SHOWN])}." if places else ""
            told.append(
                first._replace(message=f"{first.message}\n  This fault occurs {self._counts[kind]:,} times.{further}")
            )
        yield from (each.message for each in sorted(told, key=lambda each: each.order))
        if self._unlisted:
            yield f"There are {self._unlisted:,} more problems."
