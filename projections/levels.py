"""A variant's levels as they are given out."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from ledger.facts.publications import Status
from projections.arithmetic import all_shown
from projections.basket.run import Run
from projections.index.inputs import IndexInputs
from projections.overlays.series import LevelSeries


@dataclass
class Levels:
    """Only what is asked for is read and rounded, so narrow them down with `between` first."""

    series: LevelSeries
    run: Run
    inputs: IndexInputs

    def between(self, first: date, last: date = date.max) -> "Levels":
        within = slice(bisect_left(self.dates, first), bisect_right(self.dates, last))
        return replace(self, series=replace(self.series, dates=self.dates[within], levels=self.series.levels[within]))

    @property
    def dates(self) -> list[date]:
        return self.series.dates

    @cached_property
    def rounded(self) -> list[Decimal]:
        rounded: list[Decimal] = []
        for period in self.inputs.rules.periods:
            within = self.series.levels[len(rounded) : bisect_right(self.dates, period.last)]
            rounded += all_shown(list(within), period.rulebook.rounding.level)
        return rounded

    @property
    def divisors(self) -> list[Decimal]:
        return self.run.divisors[self._numbers]

    @cached_property
    def disrupted(self) -> list[date]:
        """The days whose level is indicative."""
        return [
            day
            for day, flags in zip(self.dates, self.run.flags[self._numbers], strict=True)
            if flags and flags.indicative
        ]

    @property
    def statuses(self) -> list[Status]:
        disrupted = set(self.disrupted)
        return ["disrupted" if day in disrupted else "ok" for day in self.dates]

    @property
    def warnings(self) -> list[str]:
        """Of the whole run."""
        return [
            *self.inputs.disregarded.values(),
            *(text for _, flags in self.run.flagged() for text in flags.warnings),
        ]

    @property
    def _numbers(self) -> slice:
        days = self.inputs.days
        start = days.number(self.dates[0]) - days.lag if self.dates else 0
        return slice(start, start + len(self.dates))
