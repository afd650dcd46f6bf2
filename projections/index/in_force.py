"""The rulebook in force on each day."""

from bisect import bisect_right
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.facts import Amendment, IndexAdded
from ledger.rulebook.loading import amended
from ledger.rulebook.model import Rulebook
from projections.arithmetic import round_result
from projections.index.correction_policy import CorrectionPolicy
from projections.index.effective_versions import effective_versions, own_date, standing_on
from projections.known.facts import Facts
from projections.market.calendars import DAY


class Period(NamedTuple):
    first: date
    last: date
    rulebook: Rulebook
    positions: tuple[int, ...]


class Rules:
    def __init__(self, facts: Facts, original: Rulebook, corrections: CorrectionPolicy) -> None:
        self.original = original
        ever = {each.fact.date: each.fact for each in facts.ever_of_index(Amendment, original.id)}
        dates, versions = (
            sorted(ever),
            {day: effective_versions(corrections, Amendment, ever[day].key, own_date) for day in ever},
        )
        self._starts = sorted({date.min, *dates, *(version.since for each in versions.values() for version in each)})
        ends = [start - DAY for start in self._starts[1:]] + [date.max]
        self.periods: list[Period] = []
        for first, last in zip(self._starts, ends, strict=True):
            rulebook, positions = original, [facts.standing(IndexAdded)[(original.id,)].position]
            for day in dates:
                if day <= first and (event := standing_on(versions[day], first)):
                    rulebook = amended(rulebook, event.fact.changes)
                    positions.append(event.position)
            self.periods.append(Period(first, last, rulebook, tuple(positions)))

    def period(self, day: date) -> Period:
        return self.periods[bisect_right(self._starts, day) - 1]

    def carried(self, level: Decimal, day: date) -> Decimal:
        """A day's level, as later days build on it."""
        rounding = self.on(day).rounding
        return round_result(level, rounding.level) if rounding.carry else level

    def on(self, day: date) -> Rulebook:
        return self.period(day).rulebook
