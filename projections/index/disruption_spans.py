"""Which instruments are disrupted when, and the prices that a committee has set."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from ledger.event import Event
from ledger.facts import CommitteeDecision, Disruption, DisruptionEnd, Ruling
from projections.index.correction_policy import CorrectionPolicy
from projections.index.effective_versions import effective_versions, own_date, standing_on
from projections.known.facts import Facts
from projections.market.calendars import DAY


class Span(NamedTuple):
    first: date
    last: date
    """`date.max` while it is open."""
    event: Event[Disruption]
    awaits_ruling: bool
    began: date
    """Earlier than `first` if the index learnt of it too late for the days before."""

    def covers(self, day: date) -> bool:
        return self.first <= day <= self.last


class Disruptions:
    def __init__(self, facts: Facts, policy: CorrectionPolicy | None = None) -> None:
        """As they stand; with a policy, as its index knows them on each day."""
        self._facts = facts
        self.spans = list(_as_known(facts, policy) if policy else _as_standing(facts))
        self._by_instrument: dict[str | None, list[Span]] = {}
        for span in sorted(self.spans, key=lambda span: (span.began, span.event.fact.date)):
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
            if span and event.fact.instrument == instrument and span.began <= event.fact.date <= day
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


def disruptions_of(facts: Facts, policy: CorrectionPolicy) -> Disruptions:
    return facts.view(Disruptions) if policy.restates_everything else Disruptions(facts, policy)


def _as_standing(facts: Facts) -> Iterator[Span]:
    for key, event in facts.standing(Disruption).items():
        if span := _span(event, facts.standing(DisruptionEnd).get(key), facts.standing(Ruling).get(key)):
            yield span


def _as_known(facts: Facts, policy: CorrectionPolicy) -> Iterator[Span]:
    for key in dict.fromkeys(event.fact.key for event in facts.counting(Disruption)):
        starts = effective_versions(policy, Disruption, key, own_date)
        ends = effective_versions(policy, DisruptionEnd, key, own_date)
        rulings = effective_versions(policy, Ruling, key, own_date)
        stages = sorted({version.since for version in (*starts, *ends, *rulings)})
        for since, last in zip(stages, [*(day - DAY for day in stages[1:]), date.max], strict=True):
            event = standing_on(starts, since)
            span = event and _span(event, standing_on(ends, since), standing_on(rulings, since))
            if span and span.first <= last and since <= span.last:
                awaits_ruling = span.awaits_ruling and last == date.max
                yield span._replace(
                    first=max(span.first, since), last=min(span.last, last), awaits_ruling=awaits_ruling
                )


def _span(event: Event[Disruption], end: Event[DisruptionEnd] | None, ruling: Event[Ruling] | None) -> Span | None:
    if ruling and not ruling.fact.confirmed:
        return None
    first = (ruling.fact.occurred if ruling else None) or event.fact.date
    last = event.fact.until or (end.fact.until if end else date.max)
    return Span(first, last, event, event.fact.is_fund_event and ruling is None, first)
