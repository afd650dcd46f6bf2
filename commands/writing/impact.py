"""What new events do to the indices, and to their published days."""

from datetime import date

from commands.desk import Desk
from commands.table import Cell, Table
from ledger.errors import CalculationError, InputError
from ledger.facts import Closure, Fact, Override, Recommendation
from projections.audit.differences import differences
from projections.facts import Facts
from projections.index.inputs import IndexInputs, inputs_of
from projections.index.published import published
from projections.reach import first_day_reached, reach_of, subjects_of


def published_days_touched(new_facts: list[Fact], before: Facts, after: Facts) -> list[list[str]]:
    """For each new fact, the indices of which it concerns a published day."""
    last_days = {index: day for index in before.rulebooks if (day := published(before, index).last_day)}
    latest = max(last_days.values(), default=None)
    return [
        [
            index
            for index, last_day in last_days.items()
            if index in after.rulebooks and first_day_concerned(inputs_of(after, index), fact) <= last_day
        ]
        if latest and (fact.day or date.min) <= latest
        else []
        for fact in new_facts
    ]


def first_day_concerned(inputs: IndexInputs, fact: Fact) -> date:
    reached = reach_of(inputs, fact)
    if reached != date.max and isinstance(fact, Closure):
        return fact.date
    if reached != date.max and isinstance(fact, Recommendation):
        return inputs.timing.takes_effect(fact)
    return reached


def impact(desk: Desk, before: Facts, after: Facts) -> Table:
    """Each level that would change, with the treatment that the index's policy gives the change."""
    rows: list[list[Cell]] = []
    notes = []
    new_positions = range(before.position + 1, after.position + 1)
    for index in sorted(before.rulebooks.keys() & after.rulebooks.keys()):
        inputs, was_published = inputs_of(after, index), published(before, index).last_day or date.min
        if first_day_reached(inputs, new_positions) == date.max:
            continue
        try:
            treatment = "/".join(sorted({*_treatments(inputs, new_positions)})) or "unpublished"
            changes = differences(desk.calculation(before, index), desk.calculation(after, index))
        except (CalculationError, InputError) as error:
            notes.append(f"{index} cannot be compared: {error}")
            continue
        rows += [
            [index, each.variant, treatment, each.date, each.old, each.new, each.bp, each.date <= was_published]
            for each in changes
        ]
        if not changes:
            notes.append(f"{index} ({treatment}): no level changes.")
    return Table(("index", "variant", "treatment", "date", "old", "new", "bp", "published"), rows, notes)


def _treatments(inputs: IndexInputs, positions: range) -> list[str]:
    log, found = inputs.facts.log, []
    for position in positions:
        fact = log.event(position).fact
        if reach_of(inputs, fact) != date.max:
            cause = fact.target if isinstance(fact, Override) else position
            for subject in subjects_of(fact, log):
                found.append(inputs.corrections.treatment(cause, type(subject), first_day_concerned(inputs, subject)))
    return [treatment for treatment in found if treatment]
