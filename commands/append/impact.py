"""The second stage: what new events do to the indices, and to their published days."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache
from typing import NamedTuple

from commands.append.change import Change
from commands.open_ledger import OpenLedger
from commands.results import Cell, ResultTable
from ledger.errors import CalculationError, InputError
from ledger.facts import (
    Amendment,
    Closure,
    Fact,
    Instrument,
    InterestRates,
    Override,
    Recommendation,
    Review,
    Termination,
)
from ledger.wording import counted
from projections.audit.differences import Stated, differences, stated
from projections.calculation import Calculation
from projections.index.inputs import IndexInputs, inputs_of
from projections.index.published import published
from projections.index.recorded_actions import ex_dates_of
from projections.known.facts import Facts
from projections.read_model.invalidation import (
    MOVABLE,
    back_over_assumed_days,
    first_day_affected,
    first_day_affected_by,
    first_day_to_recalculate,
    subjects_of,
)

_BY_LEVEL_DATE = (Amendment, InterestRates, Termination)


class Impact(NamedTuple):
    after: Facts
    """The facts once the whole change counts, with any approval that it needs."""
    touched: list[list[str]]
    """For each event, the indices of which it concerns a published day."""

    @property
    def indices(self) -> list[str]:
        return sorted({index for of_event in self.touched for index in of_event})


def weigh(change: Change) -> Impact:
    return Impact(change.after, published_days_touched(change.new_facts, change.before, change.after))


def published_days_touched(new_facts: list[Fact], before: Facts, after: Facts) -> list[list[str]]:
    """For each new fact, the indices of which it concerns a published day."""
    last_days = {index: day for index in before.rulebooks if (day := published(before, index).last_day)}
    latest = max(last_days.values(), default=None)
    return [
        [index for index, last_day in last_days.items() if _touches(fact, index, last_day, before, after)]
        if latest and may_touch(fact, latest) and not _only_names_an_exchange(fact, before)
        else []
        for fact in new_facts
    ]


def _only_names_an_exchange(fact: Fact, before: Facts) -> bool:
    """`check` reads an instrument's exchange, and no calculation does."""
    if not isinstance(fact, Instrument) or fact.instrument not in before.instruments:
        return False
    return fact.differs_only_in_exchange(before.instruments[fact.instrument])


def may_touch(fact: Fact, last_published: date) -> bool:
    """A quick test, which errs towards yes."""
    return (fact.day or date.min) <= last_published or isinstance(fact, (Closure, *MOVABLE))


def _touches(fact: Fact, index: str, last_day: date, before: Facts, after: Facts) -> bool:
    if index not in after.rulebooks or first_day_affected_by(inputs := inputs_of(after, index), fact) > last_day:
        return False
    subjects, first_day = subjects_of(fact, after.log), first_day_concerned(inputs, fact)
    if first_day <= last_day:
        by_own_date = any(isinstance(each, _BY_LEVEL_DATE) for each in subjects)
        return by_own_date or not _awaits_valuation(first_day, last_day, inputs_of(before, index), inputs)
    # A closure ahead can move a date that is counted back from it, such as a month's last business day.
    return any(isinstance(each, Closure) for each in subjects) and changes_levels(index, last_day, before, after)


def _awaits_valuation(day: date, last_day: date, before: IndexInputs, after: IndexInputs) -> bool:
    """Under a valuation lag, the last published days' own closes are still to come."""
    if not after.rulebook.basket.valuation_lag:
        return False
    try:
        old, new = (each.days.all[: each.days.count_until(last_day)] for each in (before, after))
    except CalculationError:
        return False
    return old == new and after.days.number(day) >= len(new) - after.days.lag


def changes_levels(index: str, last_day: date, before: Facts, after: Facts) -> bool:
    return _levels_until(last_day, index, before) != _levels_until(last_day, index, after)


def _levels_until(last_day: date, index: str, facts: Facts) -> list[Stated] | None:
    try:
        calculation = Calculation(facts, index)
        return [stated(calculation.levels(variant, last_day)) for variant in calculation.rulebook.variant_names]
    except (CalculationError, InputError):
        return None


def first_day_concerned(inputs: IndexInputs, fact: Fact) -> date:
    reached = first_day_affected_by(inputs, fact)
    if reached == date.max:
        return reached
    subject, *others = subjects_of(fact, inputs.facts.log)
    if isinstance(subject, Closure) and not others:
        return subject.date
    if isinstance(fact, Recommendation):
        return inputs.timing.takes_effect(fact)
    return reached


def changed_levels(ledger: OpenLedger, before: Facts, after: Facts) -> ResultTable:
    """Each level that would change, with the treatment that the index's policy gives the change."""
    rows: list[list[Cell]] = []
    notes = []
    new_positions = range(before.position + 1, after.position + 1)
    for index in sorted(before.rulebooks.keys() & after.rulebooks.keys()):
        inputs, was_published = inputs_of(after, index), published(before, index).last_day or date.min
        if first_day_affected(inputs, new_positions) == date.max:
            continue
        try:
            old, new = ledger.calculation(before, index), ledger.calculation(after, index)
            since = back_over_assumed_days(inputs, first_day_to_recalculate(inputs, new_positions))
            changes = differences(old, new, since)
            otherwise = "restate" if any(each.date <= was_published for each in changes) else "unpublished"
            treatment = "/".join(sorted({*_treatments(inputs, new_positions)})) or otherwise
        except (CalculationError, InputError) as error:
            notes.append(f"{index} cannot be compared: {error}")
            continue
        rows += [
            [index, each.variant, treatment, each.date, each.old, each.new, each.bp, each.date <= was_published]
            for each in changes
        ]
        if not changes:
            notes.append(f"{index} ({treatment}): no level changes.")
        notes += _further_days(index, old, new)
        before.forget(index)
        after.forget(index)
    return ResultTable(("index", "variant", "treatment", "date", "old", "new", "bp", "published"), rows, notes)


def _further_days(index: str, old: Calculation, new: Calculation) -> Iterator[str]:
    """Days that had no level are no differences, yet a change can bring them back."""
    try:
        had, has = (each.levels(each.rulebook.variant_names[0]).dates for each in (old, new))
    except CalculationError as error:
        yield f"{index} cannot be calculated to its end after this: {error}"
    else:
        if further := [day for day in has if not had or day > had[-1]]:
            yield f"{index} gets levels for {counted(len(further), 'further day')}, up to {further[-1]}."


def changes_without_effect(ledger: OpenLedger, change: Change, impact: Impact) -> Iterator[str]:
    """Where an index takes the change going forward, and finds nothing to change."""
    causes, log = set(_causes(impact.after, change.positions)), impact.after.log

    @cache
    def ex_dates() -> set[date]:
        return ex_dates_of(impact.after, (each for at in causes for each in subjects_of(log.outline(at).fact, log)))

    for index in impact.indices:
        if inputs_of(impact.after, index).corrections.restates_everything:
            continue
        # Imported here, because most changes go forward in no index.
        from projections.checks.forward_changes import remedy_for, without_effect

        try:
            for each in without_effect(ledger.calculation(impact.after, index), ex_dates()):
                if causes.intersection(each.causes):
                    decide = f"\n  No rule says what follows. Decide: {remedy_for(index, each)}"
                    yield each.text + decide if each.remedy else each.text
        except CalculationError as error:
            yield f"{index} cannot be calculated after this: {error}"


def corrections_with_two_treatments(change: Change, impact: Impact) -> Iterator[str]:
    for index in impact.indices:
        if (inputs := inputs_of(impact.after, index)).corrections.restates_everything:
            continue
        from projections.checks.divided_corrections import divided_corrections

        causes = set(_causes(impact.after, change.positions))
        for each in divided_corrections(inputs):
            if causes.intersection(each.causes):
                yield f"{each.finding.text}\n  Give both one treatment: {each.finding.remedy}"


def _causes(facts: Facts, positions: Iterable[int]) -> Iterator[int]:
    """The facts and voids that these events are, approve or choose the treatment of."""
    for position in positions:
        fact = facts.log.outline(position).fact
        if isinstance(fact, Review):
            yield from _causes(facts, fact.targets)
        else:
            yield fact.target if isinstance(fact, Override) else position


def _treatments(inputs: IndexInputs, positions: range) -> list[str]:
    log, found = inputs.facts.log, []
    for cause in _causes(inputs.facts, positions):
        fact = log.outline(cause).fact
        if first_day_affected_by(inputs, fact) != date.max:
            found += [
                inputs.treatment_of(cause, each, first_day_concerned(inputs, each)) for each in subjects_of(fact, log)
            ]
    return [treatment for treatment in found if treatment]
