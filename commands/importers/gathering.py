"""Joins what several files say about one day, so that it is stored as compactly as if one file had said it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import partial
from itertools import chain, repeat
from operator import itemgetter
from typing import NamedTuple, TypeVar

from commands.append.drafts import Draft, Origin
from commands.importers.file import DailyLists
from ledger.facts import Batch, DailyFigures, FxFixings

T = TypeVar("T")
_FILES_AT_ONCE = 32
"""Their figures wait one by one, and then take a sixth of that memory as joined lists."""


class _Day(NamedTuple):
    givers: list[tuple[Origin, str]]
    """Each file that has figures for the day, with their instruments."""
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
        givers, values = [], []
        for origin, (_, own, names, figures, _) in files:
            given = [(origin, names)] * len(own) if isinstance(names, str) else list(zip(repeat(origin), names))
            givers.append(_spread(given, own, days))
            values.append(_spread(figures, own, days))
        for day, who, what in zip(days, zip(*givers, strict=True), zip(*values, strict=True), strict=True):
            so_far = gathered.get(day) or gathered.setdefault(day, _Day([], []))
            so_far.givers.extend(filter(None, who))
            so_far.values.append(",".join(filter(None, what)))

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


def _spread(items: Sequence[T], own: Sequence[date], days: Sequence[date]) -> Iterable[T | None]:
    """From one for each of a file's `own` days to one for each of the `days`."""
    return items if len(own) == len(days) else map(dict(zip(own, items, strict=True)).get, days)


def _of_figures(kind: type[DailyFigures], days: dict[date, _Day]) -> Iterator[Draft]:
    before: list[tuple[Origin, str]] = []
    instruments, origins, has_repeats = "", list[Origin](), False
    for day in sorted(days):
        givers, lists = days.pop(day)
        values = ",".join(lists)
        if len(givers) == 1:
            ((origin, names),) = givers
            yield origin.draft(kind.from_lists(day, names, values))
            continue
        # Most days have the same instruments from the same files.
        if givers != before:
            before, instruments, origins = (
                givers,
                ",".join(map(itemgetter(1), givers)),
                list(map(itemgetter(0), givers)),
            )
            if instruments.count(",") >= len(givers):
                origins = list(chain.from_iterable([origin] * (names.count(",") + 1) for origin, names in givers))
            has_repeats = len(set(instruments.split(","))) < len(origins)
        fact = kind.from_lists(day, instruments, values)
        if has_repeats:
            yield from _in_layers(fact, zip(instruments.split(","), values.split(","), origins, strict=True))
        else:
            yield Draft.gathered(fact, origins)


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
