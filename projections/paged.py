"""Long series whose beginning may lie in the read model, so that an evening reads only their end."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import TypeVar, overload

T = TypeVar("T")
S = TypeVar("S")

PAGE = 64


class Paged(Sequence[T]):
    """So many items that `pages` gives by page number when they are asked for, and then those in `later`."""

    __slots__ = ("earlier", "later", "pages")

    def __init__(
        self, later: Iterable[T] = (), earlier: int = 0, pages: Callable[[int], list[T]] = lambda _number: []
    ) -> None:
        self.later, self.earlier, self.pages = list(later), earlier, pages

    def __len__(self) -> int:
        return self.earlier + len(self.later)

    @overload
    def __getitem__(self, at: int) -> T: ...

    @overload
    def __getitem__(self, at: slice) -> list[T]: ...

    def __getitem__(self, at: int | slice) -> T | list[T]:
        if not self.earlier:
            return self.later[at]
        if isinstance(at, slice):
            return self._between(*at.indices(len(self))[:2])
        at = range(len(self))[at]
        return self.later[at - self.earlier] if at >= self.earlier else self.pages(at // PAGE)[at % PAGE]

    def __iter__(self) -> Iterator[T]:
        return iter(self[:])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Paged) and self[:] == other[:]

    def _between(self, start: int, stop: int) -> list[T]:
        items: list[T] = []
        while start < (end := min(stop, self.earlier, (start // PAGE + 1) * PAGE)):
            items += self.pages(start // PAGE)[start % PAGE :][: end - start]
            start = end
        return items + self.later[start - self.earlier : stop - self.earlier] if start < stop else items

    def append(self, item: T) -> None:
        self.later.append(item)

    def extend(self, items: Iterable[T]) -> None:
        self.later += items

    def cut_to(self, count: int) -> None:
        del self.later[max(count - self.earlier, 0) :]
        self.earlier = min(self.earlier, count)

    def first(self, count: int) -> "Paged[T]":
        """A copy that can be continued."""
        copy = Paged(self.later, self.earlier, self.pages)
        copy.cut_to(max(count, 0))
        return copy


def mapped(make: Callable[[S, date], T], items: Sequence[S], days: Sequence[date]) -> Paged[T]:
    """Only the pages that are asked for are made."""
    made: dict[int, list[T]] = {}

    def page(number: int) -> list[T]:
        if number not in made:
            within = slice(number * PAGE, (number + 1) * PAGE)
            made[number] = list(map(make, items[within], days[within]))
        return made[number]

    return Paged(earlier=len(items), pages=page)


class ByDate(Mapping[date, T]):
    """Looks up a series by its ascending dates."""

    def __init__(self, days: Sequence[date] = (), items: Sequence[T] = ()) -> None:
        self._days, self._items = days, items

    def __getitem__(self, day: date) -> T:
        at = bisect_left(self._days, day)
        if at == len(self._days) or self._days[at] != day:
            raise KeyError(day)
        return self._items[at]

    def __iter__(self) -> Iterator[date]:
        return iter(self._days)

    def __len__(self) -> int:
        return len(self._days)
