"""Everything that a report says, before it is worded or drawn."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Literal, NamedTuple

from commands.report.variants import ReportedVariant
from ledger.errors import InputError
from ledger.event import Event
from ledger.facts import Instrument, Publication
from projections.arithmetic import WORKING, exact_sum, shown
from projections.basket.holdings import Holding
from projections.calculation import Calculation
from projections.index.published import published
from projections.known.currencies import Currencies
from projections.market.figures import Dated
from projections.performance import Return, Statistics
from projections.read_model.invalidation import first_day_affected_by
from projections.timeline.chronology import timeline
from projections.timeline.correction_history import restatements

_MONTHS = {"1 month": 1, "3 months": 3, "6 months": 6, "1 year": 12, "3 years": 36, "5 years": 60, "10 years": 120}


class PeriodReturns(NamedTuple):
    label: str
    by_variant: list[Return | None]

    @property
    def span(self) -> Return:
        """The days of the first variant that has this return."""
        return next(each for each in self.by_variant if each)


class Component(NamedTuple):
    holding: Holding
    instrument: Instrument


class Contents:
    def __init__(self, calculation: Calculation, start: date | None, end: date | None) -> None:
        inputs, first, last = calculation.inputs, start or date.min, end or date.max
        self.inputs, self.facts, self.start, self.end = inputs, inputs.facts, start, end
        every = [ReportedVariant(calculation, name, first, last) for name in inputs.rulebook.variant_names]
        self.variants = [variant for variant in every if variant.dates]
        if not self.variants:
            raise InputError(_why_no_levels(calculation, start, end))
        self.main = self.variants[0]
        self.first_day = min(variant.dates[0] for variant in self.variants)
        self.last_day = max(variant.dates[-1] for variant in self.variants)
        self.rulebook = inputs.rules.on(self.last_day)
        self.head = self.facts.log.event(self.facts.position)

        self.unrestated = [difference for variant in every for difference in variant.unrestated]
        self.restatements = restatements(inputs, first, last)
        self.publications: list[Event[Publication]] = [
            event
            for event in published(self.facts, inputs.id).publications
            if event.fact.first <= last and first <= event.fact.last
        ]
        self.waiting = [each for each in self.facts.waiting if first_day_affected_by(inputs, each.fact) < date.max]
        self.warnings = list(dict.fromkeys(text for variant in self.variants for text in variant.result.warnings))

        run = calculation.run(self.main.name, end)
        # A basket may start before its index, and its routine until then is no part of the index's history.
        self.timeline = [
            entry
            for entry in timeline(inputs, run, first, last)
            if entry.kind not in ("rebalancing", "action", "dividend")
            or entry.overlaps(inputs.rulebook.start_date, last)
        ]
        self.holdings = calculation.holdings(self.main.name, self.main.dates[-1])
        places = inputs.rules.on(self.holdings.date).rounding.units
        self.components = [
            Component(each._replace(units=shown(each.units, places)), self._as_quoted(each.instrument))
            for each in sorted(self.holdings.components, key=lambda each: each.weight, reverse=True)
        ]

    def _as_quoted(self, name: str) -> Instrument:
        """With the currency of the holdings' prices."""
        currency = self.facts.view(Currencies).on(name, self.holdings.date)
        return self.facts.instruments[name].model_copy(update={"currency": currency})

    @property
    def periods(self) -> list[PeriodReturns]:
        """The returns over the usual periods, as far as the levels reach back."""
        measures: dict[str, Callable[[Statistics], Return | None]] = {
            "Last day": lambda each: each.last_day,
            "Year to date": lambda each: each.year_to_date,
            **{label: partial(Statistics.over_months, months=months) for label, months in _MONTHS.items()},
            "Whole period": lambda each: each.whole,
            "Annualised": Statistics.annualised,
        }
        rows = [PeriodReturns(label, [of(each.statistics) for each in self.variants]) for label, of in measures.items()]
        return [row for row in rows if any(row.by_variant)]

    @property
    def years(self) -> list[PeriodReturns]:
        by_variant = [variant.statistics.calendar_years() for variant in self.variants]
        years = sorted({year for each in by_variant for year in each})
        return [PeriodReturns(str(year), [each.get(year) for each in by_variant]) for year in years]

    def is_part_of_a_year(self, year: Return) -> bool:
        """It starts after the year does, or another calculation day follows it in that year."""
        following = self.inputs.days.later(year.last, 1)
        return year.first.year == year.last.year or following.year == year.last.year or following == date.max

    def is_back_tested(self, day: date) -> bool:
        return day < (self.inputs.rulebook.live_date or date.min)

    @property
    def last_fixing(self) -> Dated | None:
        """What a cash index's last level earned. None on its first day."""
        inputs, day = self.inputs, self.holdings.date
        if inputs.cash is None or day == inputs.rulebook.basket_start:
            return None
        return inputs.cash.rates.latest(inputs.cash.interest_on(day).rate, inputs.days.before(day))

    def weight_of_largest(self, count: int) -> Decimal:
        return exact_sum(each.holding.weight for each in self.components[:count])

    def weights_by(self, attribute: Literal["currency", "country"]) -> list[tuple[str | None, Decimal]]:
        groups: dict[str | None, list[Decimal]] = {}
        for holding, instrument in self.components:
            groups.setdefault(getattr(instrument, attribute), []).append(holding.weight)
        totals = [(name, exact_sum(weights)) for name, weights in groups.items()]
        return sorted(totals, key=lambda each: each[1], reverse=True)


def mean(numbers: list[Decimal]) -> Decimal:
    return WORKING.divide(exact_sum(numbers), len(numbers))


def _why_no_levels(calculation: Calculation, start: date | None, end: date | None) -> str:
    index, rulebook = calculation.inputs.id, calculation.rulebook
    if end and end < rulebook.start_date:
        return f"{index} has no level by {end}: it starts on {rulebook.start_date}.\n  Give a later --to."
    dates = calculation.levels(rulebook.variant_names[0], end).dates
    if not dates:
        data = calculation.inputs.market_data
        return f"{index} has no level yet: it starts on {rulebook.start_date}.\n  Import its {data} up to that day."
    days = f"from {start} to {end}" if end else f"from {start} on"
    return f"{index} has no level {days}. The last one before that is on {dates[-1]}.\n  Give an earlier --from."
