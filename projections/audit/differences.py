"""Where two series of levels differ."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from ledger.facts import Publication, Restatement
from ledger.facts.publications import PublishedLevels, Status
from ledger.values import plain
from projections.arithmetic import WORKING, round_result
from projections.calculation import Calculation
from projections.index.published import Given, published, standing_levels, variants_in
from projections.levels import Levels
from projections.market.calendars import DAY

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


def changes_in(restatement: Restatement) -> Iterator[Difference]:
    for each in restatement.levels:
        old, new = (None if text is None else Decimal(text) for text in (each.old, each.new))
        yield Difference(each.variant, each.date, old, new, None, None if new is None else each.status)


def stated(levels: Levels) -> Stated:
    return dict(zip(levels.dates, zip(levels.rounded, levels.statuses, strict=True), strict=True))


def as_published(levels: Levels) -> PublishedLevels:
    text = ",".join(map(str, levels.rounded))
    if "E" in text.upper():  # `str` is three times as quick, but gives a tiny number an exponent.
        text = ",".join(map(plain, levels.rounded))
    return PublishedLevels(dates=",".join(map(_iso, levels.dates)), levels=text, disrupted=tuple(levels.disrupted))


def compare(variant: str, old: Stated, new: Stated) -> Iterator[Difference]:
    for day in sorted(day for day in old.keys() | new.keys() if old.get(day) != new.get(day)):
        (before, was), (after, now) = old.get(day, (None, None)), new.get(day, (None, None))
        yield Difference(variant, day, before, after, was, now)


def differences(old: Calculation, new: Calculation, since: date = date.min) -> list[Difference]:
    """In every variant, on the days that the old calculation reaches. Those before `since` are known to agree."""
    found: list[Difference] = []
    for variant in (name for name in old.rulebook.variant_names if name in new.rulebook.variant_names):
        before = old.levels(variant)
        if before.dates:
            after = new.levels(variant, before.dates[-1])
            first = min(since, _day_after(before), _day_after(after))
            found += compare(variant, stated(before.between(first)), stated(after.between(first)))
    return found


def unrestated(calculation: Calculation) -> list[Difference]:
    """Where what stands published is no longer what the facts give."""
    record, results = published(calculation.inputs.facts, calculation.inputs.id), calculation.results
    if (last := record.last_day) is None:
        return []
    levels = {variant: calculation.levels(variant, last) for variant in calculation.rulebook.variant_names}
    first = min(results.agreed_until + DAY, *map(_day_after, levels.values()))
    given, found = record.given(first), list[Difference]()
    for variant, every in levels.items():
        since = every.between(first)
        if _as_given(given, variant) != as_published(since):
            found += compare(variant, standing(given, variant, first), stated(since))
    for variant in sorted(variants_in(given).difference(levels)):
        found += compare(variant, standing(given, variant, first), {})
    results.agreed_until = min([last, *(each.date - DAY for each in found)])
    return found


def standing(given: list[Given], variant: str, first: date = date.min) -> Stated:
    return {day: (Decimal(each.level), each.status) for day, each in standing_levels(given, variant, first).items()}


def _as_given(given: list[Given], variant: str) -> PublishedLevels | None:
    """All the publications as one, which is quick to compare. None if there are restatements too."""
    publications = [event.fact for event in given if isinstance(event.fact, Publication)]
    if len(publications) < len(given):
        return None
    parts = [each for fact in publications if (each := fact.variants.get(variant)) and each.dates]
    return PublishedLevels(
        dates=",".join(each.dates for each in parts),
        levels=",".join(each.levels for each in parts),
        disrupted=tuple(day for each in parts for day in each.disrupted),
    )


def _day_after(levels: Levels) -> date:
    """Levels end with their closes, so an event can take away days that lie before its own."""
    return levels.dates[-1] + DAY if levels.dates else date.min
