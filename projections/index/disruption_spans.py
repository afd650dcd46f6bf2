"""Which instruments are disrupted when, and the prices that a committee has set."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from ledger.event import Event
from ledger.facts import CommitteeDecision, Disruption, DisruptionEnd, Ruling
from projections.known.facts import Facts


class Span(NamedTuple):
    first: date
    last: date
    """`date.max` while it is open."""
    event: Event[Disruption]
    awaits_ruling: bool

    def covers(self, day: date) -> bool:
        return self.first <= day <= self.last


class Disruptions:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self.spans: list[Span] = []
        self._by_instrument: dict[str | None, list[Span]] = {}
        for key, event in facts.standing(Disruption).items():
            end, ruling = facts.standing(DisruptionEnd).get(key), facts.standing(Ruling).get(key)
            if ruling is None or ruling.fact.confirmed:
                first = (ruling.fact.occurred if ruling else None) or event.fact.date
                last = event.fact.until or (end.fact.until if end else date.max)
                self.spans.append(Span(first, last, event, event.fact.is_fund_event and ruling is None))
        for span in sorted(self.spans, key=lambda span: (span.first, span.event.fact.date)):
            self._by_instrument.setdefault(span.event.fact.instrument, []).append(span)

    @property
    def of_everything(self) -> list[Span]:
        return self._by_instrument.get(None, [])

    def span(self, instrument: str, day: date) -> Span | None:
        """Of several, the one that began last."""
        return next((span for span in reversed(self._by_instrument.get(instrument, ())) if span.covers(day)), None)

    def among(self, instruments: Collection[str], day: date) -> list[str]:
        return sorted(each for each in self._by_instrument if each and each in instruments and self.span(each, day))

    def decisions(self, index: str, instrument: str, day: date) -> list[Event[CommitteeDecision]]:
        """Those taken during the disruption that covers the day, oldest first."""
        span = self.span(instrument, day)
        taken = [
            event
            for event in self._facts.of_index(CommitteeDecision, index)
            if span and event.fact.instrument == instrument and span.first <= event.fact.date <= day
        ]
        return sorted(taken, key=lambda event: event.fact.date)

    def committee_price(self, index: str, instrument: str, day: date) -> Event[CommitteeDecision] | None:
        """It holds until the committee decides again or the disruption ends."""
        if instrument not in self._by_instrument:
            return None
        prices = [event for event in self.decisions(index, instrument, day) if not event.fact.volatility_only]
        return prices[-1] if prices and prices[-1].fact.price else None

    def value_for_volatility(self, index: str, instrument: str, day: date) -> Event[CommitteeDecision] | None:
        return self._facts.standing(CommitteeDecision).get((index, instrument, day, True))
