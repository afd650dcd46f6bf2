"""What a report for clients says: what was published, and nothing of who recorded what, or at which prices."""

from datetime import date

from commands.delivery.baskets import published_basket
from commands.open_ledger import OpenLedger
from commands.report.contents import Contents
from commands.report.variants import ReportedVariant
from ledger.errors import InputError
from projections.delivery.composition import contradiction
from projections.delivery.published_day import PublishedDay
from projections.index.published import published, standing_levels, variants_in
from projections.known.facts import Facts
from projections.timeline.entry import TimelineEntry, TimelineKind

_IN_FULL: tuple[TimelineKind, ...] = ("restatement", "amendment", "rebalancing")
_BY_TITLE: tuple[TimelineKind, ...] = ("disruption", "action", "dividend")
"""Their details hold prices and amounts. The kinds that are in neither list are for the staff alone."""


class ClientContents(Contents):
    for_clients = True

    def __init__(self, ledger: OpenLedger, facts: Facts, index: str, start: date | None, end: date | None) -> None:
        """It is worked out from the facts of the last publication or restatement, so no later slip can show."""
        record, first = published(facts, index), start or date.min
        last = min(end or date.max, record.last_day or date.min)
        given = record.given(first, last)
        if not any(standing_levels(given, name, first, last) for name in variants_in(given)):
            raise InputError(_why_nothing_is_published(index, record.last_day, start, end))
        calculation = ledger.calculation(facts.at(given[-1].fact.calculated_at), index)
        every = [ReportedVariant(calculation, record, name, first, last) for name in calculation.rulebook.variant_names]
        if differences := [each for variant in every for each in variant.unrestated]:
            raise contradiction(index, differences[0], given[-1])
        super().__init__(calculation, facts, every, start, end)
        self.timeline = [_for_clients(each) for each in self.timeline if each.kind in (*_IN_FULL, *_BY_TITLE)]
        basket = published_basket(ledger, PublishedDay(facts, index, self.main.dates[-1]), self.main.name)
        self._compose(basket.closing(), basket.inputs.facts)


def _for_clients(entry: TimelineEntry) -> TimelineEntry:
    return entry._replace(detail=entry.detail if entry.kind in _IN_FULL else "", actor=None, reason=None)


def _why_nothing_is_published(index: str, last_day: date | None, start: date | None, end: date | None) -> str:
    if last_day is None:
        return f"Nothing of {index} stands published.\n  Publish first: indexledger publish {index}"
    days = " ".join(f"{word} {day}" for word, day in (("from", start), ("to", end)) if day)
    return f"{index} has no published level {days}.\n  See its days: indexledger levels {index} --published"
