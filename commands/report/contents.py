"""What every report says, before it is worded or drawn."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import ClassVar, Literal, NamedTuple

from commands.report.agenda import ROUTINE
from commands.report.variants import ReportedVariant
from projections.arithmetic import WORKING, exact_sum
from projections.calculation import Calculation
from projections.delivery.composition import Composition, Row
from projections.index.inputs import inputs_of
from projections.index.live_history import history_of
from projections.known.facts import Facts
from projections.performance import Return, Statistics
from projections.timeline.chronology import in_order, timeline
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
    instrument: str
    row: Row
    weight: Decimal
    country: str | None


class Contents:
    """What the reports for the staff and for clients have in common."""

    for_clients: ClassVar[bool]

    def __init__(
        self, calculation: Calculation, facts: Facts, every: list[ReportedVariant], start: date | None, end: date | None
    ) -> None:
        """`facts` are those of the report's position. The calculation may be on earlier ones."""
        inputs, first, last = calculation.inputs, start or date.min, end or date.max
        self.inputs, self.facts, self.start, self.end = inputs, facts, start, end
        self.variants = [variant for variant in every if variant.dates]
        self.main = self.variants[0]
        self.first_day = min(variant.dates[0] for variant in self.variants)
        self.last_day = max(variant.dates[-1] for variant in self.variants)
        self.rulebook = inputs.rules.on(self.last_day)
        self.head = facts.log.event(facts.position)
        self.terminated_on = inputs_of(facts, inputs.id).terminated_on
        self.restatements = restatements(facts, inputs.id, first, last)

        until = self.last_day if self.for_clients else end
        entries = timeline(inputs, calculation.run(self.main.name, until), first, until or date.max)
        # A basket may start before its index, and its routine until then is no part of the index's history.
        entries = [
            each for each in entries if each.kind not in ROUTINE or each.overlaps(inputs.rulebook.start_date, last)
        ]
        self.timeline = in_order([*entries, *(each.entry for each in self.restatements)])

    def _compose(self, composition: Composition, facts: Facts) -> None:
        self.composition = composition
        components = (
            Component(row.instrument, row, row.weight, facts.instruments[row.instrument].country)
            for row in composition.rows
            if row.instrument and row.weight is not None
        )
        self.components = sorted(components, key=lambda each: each.weight, reverse=True)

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
        return history_of(self.inputs.rulebook, day) != "live"

    def weight_of_largest(self, count: int) -> Decimal:
        return exact_sum(each.weight for each in self.components[:count])

    def weights_by(self, attribute: Literal["currency", "country"]) -> list[tuple[str | None, Decimal]]:
        groups: dict[str | None, list[Decimal]] = {}
        for each in self.components:
            groups.setdefault(each.row.currency if attribute == "currency" else each.country, []).append(each.weight)
        totals = [(name, exact_sum(weights)) for name, weights in groups.items()]
        return sorted(totals, key=lambda each: each[1], reverse=True)


def mean(numbers: list[Decimal]) -> Decimal:
    return WORKING.divide(exact_sum(numbers), len(numbers))
