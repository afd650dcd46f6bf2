"""One variant's levels within a report's days, and what stands published of them."""

from datetime import date
from decimal import Decimal

from ledger.rulebook.overlays import RiskControl
from projections.audit.differences import compare, stated
from projections.calculation import Calculation
from projections.index.published import Published
from projections.performance import Statistics


class ReportedVariant:
    def __init__(self, calculation: Calculation, record: Published, name: str, first: date, last: date) -> None:
        inputs, result = calculation.inputs, calculation.levels(name, None if last == date.max else last)
        self._rules = inputs.rules
        self.name = name
        self.result = result
        self.stated = stated(result.between(first))
        self.dates = list(self.stated)
        self.levels = [level for level, _ in self.stated.values()]
        # A level that is rounded to 0 has no return.
        basis = self.levels if all(self.levels) else result.series.levels[-len(self.levels) :]
        self.statistics = Statistics(self.dates, basis)

        last_published = record.last_day or date.min
        self.published = record.levels(name, first, last)
        self.unpublished = [day for day in self.dates if day > last_published]
        self.unrestated = list(
            compare(
                name,
                {day: (Decimal(each.level), each.status) for day, each in self.published.items()},
                {day: level for day, level in self.stated.items() if day <= last_published},
            )
        )
        """The published levels that differ from what the facts give, and await a restatement."""

    @property
    def indicative(self) -> list[date]:
        return [day for day, (_, status) in self.stated.items() if status == "disrupted"]

    @property
    def exposures(self) -> list[Decimal]:
        """As set at each close; none without risk control."""
        every = self.result.series.exposures
        return [every[day] for day in self.dates] if every else []

    @property
    def measured_volatilities(self) -> list[Decimal]:
        return [self.result.series.volatilities[day] for day in self.dates]

    def risk_control_on(self, day: date) -> RiskControl:
        overlays = self._rules.on(day).recipe(self.name).overlays
        return [overlay for overlay in overlays if isinstance(overlay, RiskControl)][-1]
