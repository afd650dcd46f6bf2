"""Arranges a timeline for reading: the exceptions in full, and the routine by year."""

from itertools import groupby
from typing import NamedTuple

from ledger.wording import counted, named_positions
from projections.timeline.entry import TimelineEntry, TimelineKind

TIMELINE_LABELS: dict[TimelineKind, str] = {
    "restatement": "Restatement",
    "correction": "Correction",
    "disruption": "Disruption",
    "amendment": "Amendment",
    "decision": "Decision",
    "rebalancing": "Rebalancing",
    "action": "Action",
    "dividend": "Dividend",
}
ROUTINE: dict[TimelineKind, str] = {"rebalancing": "rebalancing", "action": "corporate action", "dividend": "dividend"}
_MOST_DIVIDENDS_A_YEAR = 8


class AgendaItem(NamedTuple):
    entry: TimelineEntry
    lines: tuple[str, ...] = ()
    """A line for each dividend, if the entry stands for a year's dividends."""


class Year(NamedTuple):
    year: int
    summary: str
    rows: list[AgendaItem]


class Agenda:
    """Newest first."""

    def __init__(self, timeline: list[TimelineEntry]) -> None:
        self.exceptions = [AgendaItem(entry) for entry in reversed(timeline) if entry.kind not in ROUTINE]
        routine = [entry for entry in timeline if entry.kind in ROUTINE]
        self.years = [_year(year, list(entries)) for year, entries in groupby(routine, lambda each: each.date.year)]
        self.years.reverse()


def _year(year: int, entries: list[TimelineEntry]) -> Year:
    by_kind = {kind: [entry for entry in entries if entry.kind == kind] for kind in ROUTINE}
    rows = [AgendaItem(entry) for entry in entries if entry.kind != "dividend"]
    dividends = by_kind["dividend"]
    rows += [_folded(dividends)] if len(dividends) > _MOST_DIVIDENDS_A_YEAR else map(AgendaItem, dividends)
    summary = ", ".join(counted(len(found), ROUTINE[kind]) for kind, found in by_kind.items() if found)
    return Year(year, summary, sorted(rows, key=lambda row: (row.entry.date, row.entry.positions), reverse=True))


def as_one(dividends: list[TimelineEntry]) -> TimelineEntry:
    """One entry that counts the dividends, and spans their dates."""
    if len(dividends) == 1:
        return dividends[0]
    positions = tuple(position for each in dividends for position in each.positions)
    return TimelineEntry(
        dividends[0].date, "dividend", counted(len(dividends), "dividend"), "", positions, dividends[-1].date
    )


def _folded(dividends: list[TimelineEntry]) -> AgendaItem:
    """Twenty thousand rows would bury the rest, and take a browser seconds to lay out."""
    lines = (f"{e.date}  {e.title}: {e.detail} ({named_positions(e.positions)})" for e in dividends)
    return AgendaItem(as_one(dividends), tuple(lines))
