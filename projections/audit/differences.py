"""Where two series of levels differ."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import repeat
from typing import NamedTuple

from ledger.facts.publications import PublishedLevels, Status
from projections.arithmetic import WORKING, round_result
from projections.calculation import Calculation, Levels
from projections.index.published import Published, published

Stated = Mapping[date, tuple[Decimal, Status]]

_iso = cache(date.isoformat)


class Difference(NamedTuple):
    variant: str
    date: date
    old: Decimal | None
    new: Decimal | None
    old_status: Status | None
    new_status: Status | None

    @property
    def bp(self) -> Decimal | None:
        return basis_points(self.old, self.new) if self.old and self.new is not None else None


def basis_points(old: Decimal, new: Decimal) -> Decimal:
    change = round_result(WORKING.divide(WORKING.multiply(WORKING.subtract(new, old), 10_000), old), 2)
    return change if change else change.copy_abs()


def stated(levels: Levels) -> Stated:
    return {day: (level, levels.status(day)) for day, level in zip(levels.dates, levels.rounded, strict=True)}


def as_published(levels: Levels, first: date, last: date) -> PublishedLevels:
    within = slice(bisect_left(levels.dates, first), bisect_right(levels.dates, last))
    days, flags = levels.dates[within], levels.series.flags
    return PublishedLevels(
        dates=",".join(map(_iso, days)),
        levels=",".join(map(format, levels.rounded[within], repeat("f"))),
        disrupted=tuple(day for day in days if day in flags and flags[day].indicative),
    )


def compare(variant: str, old: Stated, new: Stated) -> Iterator[Difference]:
    for day in sorted(day for day in old.keys() | new.keys() if old.get(day) != new.get(day)):
        (before, was), (after, now) = old.get(day, (None, None)), new.get(day, (None, None))
        yield Difference(variant, day, before, after, was, now)


def differences(old: Calculation, new: Calculation) -> list[Difference]:
    """In every variant, on the days that the old calculation reaches."""
    found: list[Difference] = []
    for variant in (name for name in old.rulebook.variant_names if name in new.rulebook.variant_names):
        before = old.levels(variant)
        if before.dates:
            found += compare(variant, stated(before), stated(new.levels(variant, before.dates[-1])))
    return found


def unrestated(calculation: Calculation) -> list[Difference]:
    """Where what stands published is no longer what the facts give."""
    record, found = published(calculation.inputs.facts, calculation.inputs.id), list[Difference]()
    if record.last_day is None:
        return found
    variants = calculation.rulebook.variant_names
    for variant in variants:
        levels = calculation.levels(variant, record.last_day)
        if record.restatements or as_published(levels, date.min, record.last_day) != record.as_first_given(variant):
            found += compare(variant, standing(record, variant), stated(levels))
    for variant in sorted(record.variants.difference(variants)):
        found += compare(variant, standing(record, variant), {})
    return found


def standing(record: Published, variant: str) -> Stated:
    return {day: (Decimal(each.level), each.status) for day, each in record.levels(variant).items()}
