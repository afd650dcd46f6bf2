"""Recalculates what was published, from the log alone, as known when it was published."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import CalculationError, IndexLedgerError
from ledger.event import Event
from ledger.facts import Publication, Restatement
from ledger.values import plain
from ledger.version import VERSION
from projections.audit.differences import Difference, Stated, as_published, compare, standing, stated, unrestated
from projections.calculation import Calculation
from projections.index.published import published, rows_of, standing_levels, variants_in
from projections.known.facts import Facts
from projections.levels import Levels
from projections.market.calendars import DAY
from projections.read_model.invalidation import entries_that_may_matter, first_day_affected
from projections.read_model.results import ResultCache


class Fault(NamedTuple):
    position: int | None
    text: str
    is_version_difference: bool = False

    @property
    def sentence(self) -> str:
        return f"Position {self.position} {self.text}." if self.position else f"{self.text}."


class Proof(NamedTuple):
    levels: int
    faults: list[Fault]


class _Recalculation:
    """The levels at one position. They also hold for every earlier publication that no event since has reached."""

    def __init__(self, facts: Facts, index: str, cache: ResultCache, until: date) -> None:
        self.position = facts.position
        self.calculation = Calculation(facts, index, cache)
        self._until = until
        self._levels: dict[str, Levels] = {}

    def levels(self, variant: str) -> Levels:
        if variant not in self._levels:
            self._levels[variant] = self.calculation.levels(variant, self._until)
        return self._levels[variant]


def prove(facts: Facts, index: str, cache: ResultCache, after: int) -> Proof:
    """Goes back from the newest publication to a position, and calculates anew only where a correction lies in between.

    So ten years of evenings cost one calculation, not one each.
    """
    record, faults, count = published(facts, index), list(_hidden(facts, index)), 0
    shared: _Recalculation | None = None
    reached, looked_at = date.max, facts.position
    for event in reversed(record.publications_after(after)):
        fact = event.fact
        count += sum(each.dates.count(",") + 1 for each in fact.variants.values() if each.dates)
        last_day = record.last_day_before(event.position)
        if fault := _calculated_elsewhere(facts, event) or _overlaps(event, last_day):
            faults.append(fault)
            continue
        if shared:
            between = [each.position for each in entries_that_may_matter(facts, index, fact.calculated_at, looked_at)]
            reached = min(reached, first_day_affected(shared.calculation.inputs, between))
        looked_at = fact.calculated_at
        since = (last_day or date.min) + DAY
        if shared and reached > fact.last and not _publication_fault(shared, event, since):
            continue
        then = facts.at(fact.calculated_at) if shared else facts.shared_at(fact.calculated_at)
        shared, reached = _Recalculation(then, index, cache, fact.last), date.max
        if fault := _publication_fault(shared, event, since):
            faults.append(fault)
    for restatement in (each for each in record.restatements if each.position > after):
        count += len(restatement.fact.levels)
        if fault := _calculated_elsewhere(facts, restatement) or _restatement_fault(facts, restatement, cache):
            faults.append(fault)
    return Proof(count, faults)


def _hidden(facts: Facts, index: str) -> Iterator[Fault]:
    """What was given out stands for good, or it would escape recalculation."""
    record = published(facts, index)
    for kind in (Publication, Restatement):
        standing = set(record.entries(kind))
        for entry in facts.counting_entries(facts.entries(kind, index)):
            if entry not in standing:
                yield Fault(entry.position, "gave out levels, and a later event withdraws it without a restatement")


def _overlaps(event: Event[Publication], last_day: date | None) -> Fault | None:
    if last_day and event.fact.first <= last_day:
        return Fault(event.position, f"publishes {event.fact.first}, though the days up to {last_day} were out already")
    return None


def _calculated_elsewhere(facts: Facts, event: Event[Publication] | Event[Restatement]) -> Fault | None:
    """Levels come from the position just before their command, and so from every fact known by then."""
    fact = event.fact
    publications = facts.derived("publications", lambda: [each.position for each in facts.entries(Publication)])
    in_between = bisect_right(publications, event.position - 1) - bisect_right(publications, fact.calculated_at)
    if fact.calculated_at > 0 and max(in_between, 0) + fact.calculated_at + 1 == event.position:
        return None
    return Fault(event.position, f"claims to come from position {fact.calculated_at}, which is not the one before it")


def _publication_fault(recalculation: _Recalculation, event: Event[Publication], since: date) -> Fault | None:
    """It must hold every level from the first unpublished day to its own last."""
    fact = event.fact
    ends = [end for each in fact.variants.values() if each.dates for end in (each.dates[:10], each.dates[-10:])]
    try:
        if set(fact.variants) != set(recalculation.calculation.rulebook.variant_names):
            return Fault(event.position, f"publishes other variants than {fact.index} has")
        for variant, given in fact.variants.items():
            levels = recalculation.levels(variant)
            if (expected := as_published(levels.between(since, fact.last))) != given:
                old: Stated = {day: (Decimal(level), status) for day, level, status in rows_of(given)}
                new: Stated = {day: (Decimal(level), status) for day, level, status in rows_of(expected)}
                if differences := list(compare(variant, old, new)):
                    return _differs(event, differences)
                if given.dates != expected.dates:
                    return Fault(event.position, "gives a day twice, or out of order")
    except IndexLedgerError as error:
        return _cannot_be_recalculated(event, error)
    except (ArithmeticError, ValueError):
        return Fault(event.position, "holds levels that cannot be read")
    if not ends or (min(ends), max(ends)) != (str(fact.first), str(fact.last)):
        return Fault(event.position, f"claims the days from {fact.first} to {fact.last}, but holds others")
    return None


def _restatement_fault(facts: Facts, event: Event[Restatement], cache: ResultCache) -> Fault | None:
    fact, then = event.fact, facts.at(event.fact.calculated_at)
    before, after = published(then, fact.index), published(facts.at(facts.counts_from(event) or 0), fact.index)
    try:
        calculation = Calculation(then, fact.index, cache)
        variants = calculation.rulebook.variant_names
        # Only the days that no earlier restatement has compared are read.
        first = min(
            [
                *(each.date for each in unrestated(calculation)),
                (before.last_day or date.min) + DAY,
                *(each.date for each in fact.levels),
            ]
        )
        given, given_after = before.given(first), after.given(first)
        ever = max((each.last for each in before.entries(Publication)), default=None)
        if not (ever and fact.levels) or any(
            each.variant not in (*variants, *variants_in(given)) for each in fact.levels
        ):
            return Fault(event.position, "restates what was never published")
        # Version 1.0.0 gave out a withdrawn day again by restating it.
        last_day = max(before.last_day or date.min, min(ever, after.last_day or date.min))
        for variant in sorted({*variants, *variants_in(given)}):
            old = standing_levels(given, variant)
            for each in (level for level in fact.levels if level.variant == variant):
                if each.old != (old[each.date].level if each.date in old else None):
                    return Fault(event.position, f"misquotes the level that stood published for {each.date}")
            true = stated(calculation.levels(variant, last_day).between(first)) if variant in variants else {}
            if differences := list(compare(variant, standing(given_after, variant, first), true)):
                return _differs(event, differences)
    except IndexLedgerError as error:
        return _cannot_be_recalculated(event, error)
    except (ArithmeticError, ValueError):
        return Fault(event.position, "holds levels that cannot be read")
    return None


def _cannot_be_recalculated(event: Event[Publication] | Event[Restatement], error: IndexLedgerError) -> Fault:
    why = error.fault if isinstance(error, CalculationError) else " ".join(str(error).split())
    return _fault(event, f"cannot be recalculated: {why.rstrip('.')}")


def _differs(event: Event[Publication] | Event[Restatement], differences: list[Difference]) -> Fault:
    variant, day, old, new, old_status, new_status = differences[0]
    given, found = (f"{plain(level)}" if level else "no level" for level in (old, new))
    if old == new:
        given, found = f"{given} ({old_status})", f"{found} ({new_status})"
    name = event.fact.index if variant == event.fact.index else f"{event.fact.index} {variant}"
    more = f" ({len(differences) - 1} more days differ)" if len(differences) > 1 else ""
    return _fault(event, f"gives {name} {given} on {day}, but its facts give {found}{more}")


def _fault(event: Event[Publication] | Event[Restatement], text: str) -> Fault:
    version = event.fact.product_version
    if version == VERSION:
        return Fault(event.position, text)
    return Fault(event.position, f"{text}. It was calculated by version {version}, and this is version {VERSION}", True)
