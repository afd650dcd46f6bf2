"""Finds the events about the corporate actions of some days, once for all indices."""

from calendar import monthrange
from collections.abc import Iterable
from datetime import date
from functools import cache, cached_property

from ledger.event import Event
from ledger.facts import Action, Fact, SidePocket, Treatment, Void
from projections.index.action_steps import Cell, Recorded, cell_of, pocket_steps, recorded
from projections.known.entries import MARKED, Entry, dividend_currency
from projections.known.facts import Facts

Days = tuple[date, date]
"""The first and the last."""


@cache
def month_number(day: date) -> int:
    return day.year * 12 + day.month - 1


@cache
def _days_of(month: int) -> Days:
    year, number = month // 12, month % 12 + 1
    return date(year, number, 1), date(year, number, monthrange(year, number)[1])


class RecordedActions:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._pockets = pocket_steps(facts)
        self._of: dict[Days, Recorded] = {}
        self._searched: dict[tuple[int, int], list[int]] = {}

    @cached_property
    def without_dividends(self) -> Recorded:
        others = [event for event in rare_actions(self._facts) if not event.fact.is_dividend]
        marked = {entry.position for entry in self._facts.entries(Action, "", MARKED)}
        return recorded(self._facts, others, marked, self._facts.counting(Treatment), self._pockets)

    def of(self, days: Days) -> Recorded:
        if days not in self._of:
            self._read(days, self._facts.entries(Action, first=days[0], last=days[1]))
        return self._of[days]

    def months(self, first: int, last: int) -> list[Days]:
        """Those from one number to another in which there is anything. Their events are fetched in one go."""
        wider = (months for (start, end), months in self._searched.items() if start <= first and last <= end)
        months = next(wider, None)
        if months is None:
            months = self._searched[first, last] = self._search(first, last)
        return [_days_of(month) for month in months if first <= month <= last]

    def _search(self, first: int, last: int) -> list[int]:
        found = {month: list[Entry]() for step in self._pockets if first <= (month := month_number(step.date)) <= last}
        for entry in self._facts.entries(Action, first=_days_of(first)[0], last=_days_of(last)[1]):
            found.setdefault(month_number(entry.first), []).append(entry)
        unread = {_days_of(month): entries for month, entries in found.items() if _days_of(month) not in self._of}
        if len(unread) > 1:
            self._facts.log.events(entry for entries in unread.values() for entry in entries)
        for days, entries in unread.items():
            self._read(days, entries)
        return sorted(found)

    def _read(self, days: Days, entries: list[Entry]) -> None:
        facts, (first, last) = self._facts, days
        treatments = [event for event in facts.counting(Treatment) if first <= event.fact.date <= last]
        pockets = [step for step in self._pockets if first <= step.date <= last]
        marked = {entry.position for entry in entries if entry.mark}
        self._of[days] = recorded(facts, facts.counting_among(entries), marked, treatments, pockets)


def rare_actions(facts: Facts) -> list[Event[Action]]:
    """All that count, or once did, but the whole market's dividends."""
    return facts.derived(rare_actions, lambda: facts.counting_among(facts.entries(Action, "")))


def revised_cells(facts: Facts, after: int = 0) -> set[Cell]:
    """Among them are all where an event after a position came late, replaced another or voided one."""

    def find() -> set[Cell]:
        log = facts.log
        events = log.events(facts.entries(Treatment, marks=MARKED, after=after))
        targets = (void.fact.target for void in log.events(facts.entries(Void, after=after)))
        events += [log.event(target) for target in targets if log.kind_at(target) in (Action, Treatment)]
        cells = {(entry.names, entry.first) for entry in facts.entries(Action, marks=MARKED, after=after)}
        return cells.union(map(cell_of, events))

    return facts.derived((revised_cells, after), find)


def revised_beyond_dividends(facts: Facts) -> set[Cell]:
    """The revised cells that have, or once had, another action than a dividend."""
    return revised_cells(facts) & facts.view(RecordedActions).without_dividends.ever.keys()


def ex_dates_of(facts: Facts, subjects: Iterable[Fact]) -> set[date]:
    """Of the actions and treatments among them, with those that they were moved from or to."""
    keys = (
        key for each in subjects if isinstance(each, Action | Treatment) for key in facts.lineage(type(each), each.key)
    )
    return {part for key in keys for part in key if isinstance(part, date)}


def paid_in(facts: Facts, currency: str) -> set[str]:
    """The instruments with an action that states this currency, or once did."""

    def find() -> set[str]:
        groups = (group for group in facts.log.groups(Action) if dividend_currency(group) == currency)
        names = {
            each.names for group in groups for each in facts.entries(Action, group) if facts.entry_counts_from(each)
        }
        return names.union(event.fact.instrument for event in rare_actions(facts) if event.fact.currency == currency)

    return facts.derived((paid_in, currency), find)


def currencies_of_actions(facts: Facts) -> set[str]:
    """There may be more, of events that do not count."""

    def find() -> set[str]:
        of_others = (event.fact.currency for event in rare_actions(facts))
        return set(filter(None, (*map(dividend_currency, facts.log.groups(Action)), *of_others)))

    return facts.derived(currencies_of_actions, find)


def reachable(facts: Facts, instruments: Iterable[str]) -> set[str]:
    """These, and every instrument that holding them can bring into a basket."""
    leads_to = facts.view(_links)
    reached = set(instruments)
    newest = reached
    while newest := {each for name in leads_to.keys() & newest for each in leads_to[name]} - reached:
        reached |= newest
    return reached


def _links(facts: Facts) -> dict[str, set[str]]:
    links: dict[str, set[str]] = {}
    events: list[Event[Action | Treatment]] = [*rare_actions(facts), *facts.counting(Treatment)]
    for event in events:
        if event.fact.other:
            links.setdefault(event.fact.instrument, set()).add(event.fact.other)
    for pocket in facts.counting(SidePocket):
        links.setdefault(pocket.fact.instrument, set()).add(pocket.fact.side)
    return links
