"""Joins what several files say about one day, so that it is stored as compactly as if one file had said it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache, partial
from itertools import chain, compress, repeat
from operator import attrgetter, itemgetter
from typing import NamedTuple

from commands.append.drafts import Draft, Origin
from commands.importers.file import DailyLists
from ledger.facts import Batch, DailyFigures, FxFixings

_FILES_AT_ONCE = 32
"""Their figures wait one by one, and then take a sixth of that memory as joined lists."""


class _Giver(NamedTuple):
    """A file that has figures for a day."""

    origin: Origin
    instruments: str


class _Day(NamedTuple):
    """Both lists have an item for each set of files that was joined."""

    givers: list[tuple[_Giver, ...]]
    values: list[str]


class Gathering:
    """Takes in one file after the other."""

    def __init__(self) -> None:
        self._waiting: defaultdict[type[DailyFigures], list[tuple[Origin, DailyLists]]] = defaultdict(list)
        self._days: defaultdict[type[DailyFigures], dict[date, _Day]] = defaultdict(dict)
        self._fixings: defaultdict[tuple[date, str], list[tuple[int, Draft]]] = defaultdict(list)
        self._others: list[Draft] = []

    def add_drafts(self, number: int, drafts: Iterable[Draft]) -> None:
        """`number` is the file's place in the command."""
        for draft in drafts:
            if isinstance(draft.fact, FxFixings):
                self._fixings[draft.fact.date, draft.fact.base].append((number, draft))
            else:
                self._others.append(draft)

    def add_figures(self, origin: Origin, lists: DailyLists) -> None:
        self._waiting[lists.kind].append((origin, lists))
        if len(self._waiting[lists.kind]) == _FILES_AT_ONCE:
            self._join(lists.kind)

    def _join(self, kind: type[DailyFigures]) -> None:
        """Turns the waiting files' columns into rows, without a step of Python for each figure."""
        files, gathered = self._waiting.pop(kind), self._days[kind]
        days = _all_days([lists.days for _, lists in files])
        rows = zip(*(_spread(lists.values, lists.days, days) for _, lists in files), strict=True)
        for day, givers, values in zip(days, _givers_by_day(files, days), rows, strict=True):
            so_far, is_full = gathered.get(day) or gathered.setdefault(day, _Day([], [])), all(values)
            so_far.givers.append(givers if is_full else tuple(compress(givers, values)))
            so_far.values.append(",".join(values if is_full else filter(None, values)))

    def drafts(self) -> list[Draft]:
        """One for each day and kind. What a further file says of the same instrument and day follows it."""
        for kind in list(self._waiting):
            self._join(kind)
        figures = [draft for kind, days in self._days.items() for draft in _of_figures(kind, days)]
        # Each day's closes come before its volumes.
        figures.sort(key=lambda draft: (draft.fact.key, draft.fact.topic))
        fixings = [draft for key in sorted(self._fixings) for draft in _of_fixings(self._fixings[key])]
        return [*self._others, *figures, *fixings]


def _all_days(of_files: Sequence[Sequence[date]]) -> list[date]:
    longest = max(of_files, key=len)
    return sorted(set(longest).union(*(days for days in of_files if days != longest)))


def _spread(items: Sequence[str], own: Sequence[date], days: Sequence[date]) -> Iterable[str]:
    """From one for each of a file's `own` days to one for each of the `days`, empty for those that it lacks."""
    return items if len(own) == len(days) else map(dict(zip(own, items, strict=True)).get, days, repeat(""))


def _givers_by_day(files: Sequence[tuple[Origin, DailyLists]], days: Sequence[date]) -> Iterable[tuple[_Giver, ...]]:
    """Each day has all the files, even those that lack it."""
    steady = [_Giver(origin, lists.instruments) for origin, lists in files if isinstance(lists.instruments, str)]
    if len(steady) == len(files):
        return repeat(tuple(steady), len(days))
    columns = []
    for origin, lists in files:
        names = lists.instruments
        by_day = repeat(names, len(days)) if isinstance(names, str) else _spread(names, lists.days, days)
        columns.append(map(cache(partial(_Giver, origin)), by_day))
    return zip(*columns, strict=True)


def _of_figures(kind: type[DailyFigures], days: dict[date, _Day]) -> Iterator[Draft]:
    before: list[tuple[_Giver, ...]] = []
    instruments, origins, has_repeats = "", list[Origin](), False
    for day in sorted(days):
        givers, lists = days.pop(day)
        # Most days have the same instruments from the same files.
        if givers != before:
            before, (instruments, origins) = givers, _side_by_side(list(chain.from_iterable(givers)))
            has_repeats = len(origins) > 1 and len(set(instruments.split(","))) < instruments.count(",") + 1
        fact = kind.from_lists(day, instruments, ",".join(lists))
        if has_repeats:
            yield from _in_layers(fact, zip(instruments.split(","), fact.values.split(","), origins, strict=True))
        else:
            yield Draft.gathered(fact, origins)


def _side_by_side(givers: Sequence[_Giver]) -> tuple[str, list[Origin]]:
    """All their instruments, and the file of each. A lone file is named once."""
    instruments = ",".join(map(attrgetter("instruments"), givers))
    if len(givers) in (1, instruments.count(",") + 1):
        return instruments, list(map(attrgetter("origin"), givers))
    return instruments, list(chain.from_iterable([origin] * (names.count(",") + 1) for origin, names in givers))


def _of_fixings(drafts: Sequence[tuple[int, Draft]]) -> Iterator[Draft]:
    (_, first), *others = drafts
    if not others:
        yield first
        return
    assert isinstance(first.fact, Batch)
    values = []
    for number, draft in drafts:
        assert isinstance(draft.fact, Batch)
        origin = Origin(number, draft.source, draft.place, partial(_line_in, draft))
        values += [(quote, rate, origin) for quote, rate in draft.fact.parts().items()]
    # An event holds its rates in the order of their currencies, and names their files in that order.
    yield from _in_layers(first.fact, sorted(values, key=itemgetter(0)))


def _line_in(draft: Draft, _day: date, part: str | None) -> int | None:
    return draft.line_of(part) if part and draft.line_of else draft.line


def _in_layers(like: Batch, values: Iterable[tuple[str, str, Origin]]) -> Iterator[Draft]:
    """The first value of each part, then the second of those that have one, and so on."""
    while values:
        parts: dict[str, str] = {}
        origins, later = [], []
        for each in values:
            if each[0] in parts:
                later.append(each)
            else:
                parts[each[0]] = each[1]
                origins.append(each[2])
        yield Draft.gathered(like.with_parts(parts), origins)
        values = later
