"""The working of one level, and why levels differ between two positions."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby

from commands.open_ledger import KnownAt, OpenLedger
from commands.results import Cell, DayLike, ResultTable, day_from
from ledger.errors import CalculationError, InputError
from projections.arithmetic import shown
from projections.audit.differences import differences
from projections.calculation import Calculation
from projections.index.published import published
from projections.known.facts import Facts
from projections.read_model.invalidation import first_day_affected
from projections.working import Working


def explain(
    ledger: OpenLedger,
    index: str,
    day: DayLike,
    variant: str | None = None,
    as_published: bool = False,
    known_at: KnownAt = None,
) -> Working:
    """With `as_published`, from the facts that the standing publication of that day came from."""
    facts, on = ledger.facts(known_at), day_from("date", day)
    name = facts.rulebook(index).variant_named(variant)
    standing = published(facts, index).levels(name).get(on)
    if as_published:
        if standing is None:
            raise InputError(f"{index} has no published level on {on}.\n  Leave out --published.")
        facts = facts.at(facts.log.event(standing.position).fact.calculated_at)
    working = ledger.calculation(facts, index).explain(name, on)
    working.label += f", as known at position {facts.position}"
    if standing:
        remark = "" if Decimal(standing.level) == working.value else "this differs: see --published, and restate"
        working.add("published", Decimal(standing.level), remark, positions=[standing.position])
    return working


def working_table(working: Working) -> ResultTable:
    rows: list[list[Cell]] = [
        [
            depth,
            part.label,
            _value(part.value),
            part.formula,
            " ".join(map(str, sorted(set(part.positions)))),
            part.clause,
        ]
        for depth, part in working.walk()
    ]
    return ResultTable(("depth", "label", "value", "formula", "positions", "clause"), rows)


def _value(value: Decimal | None) -> Decimal | None:
    return value if value is None or len(value.as_tuple().digits) < 20 else shown(value)


def diff(
    ledger: OpenLedger, index: str, since: KnownAt, until: KnownAt = None, variant: str | None = None
) -> ResultTable:
    """The levels that differ between two positions or times, each with the events that changed it."""
    new = ledger.facts(until)
    old = new.at(ledger.facts(since).position)
    if old.position > new.position:
        raise InputError(f"Position {old.position} lies after position {new.position}. Give the earlier one first.")
    before, after = ledger.calculation(old, index), ledger.calculation(new, index)
    wanted = after.rulebook.variant_named(variant) if variant else None
    changes = [each for each in differences(before, after) if wanted in (None, each.variant)]
    causes: dict[tuple[str, date], list[int]] = {}
    if changes:
        for key, positions in _causes(ledger, before, after, max(each.date for each in changes)):
            causes.setdefault(key, []).extend(positions)
    rows: list[list[Cell]] = [
        [
            each.date,
            each.variant,
            each.old,
            each.new,
            each.bp,
            " ".join(map(str, causes.get((each.variant, each.date), ()))),
        ]
        for each in changes
    ]
    named = sorted({position for each in changes for position in causes.get((each.variant, each.date), ())})
    notes = [_described(new, position) for position in named] or [
        f"No level of {index} that was known at position {old.position} differs at {new.position}."
    ]
    return ResultTable(("date", "variant", "old", "new", "bp", "events"), rows, notes)


def _causes(
    ledger: OpenLedger, before: Calculation, after: Calculation, last: date
) -> Iterator[tuple[tuple[str, date], list[int]]]:
    """Replays the commands in between one by one, and tells which levels each of them changed."""
    facts = after.inputs.facts
    between = range(before.inputs.facts.position + 1, facts.position + 1)
    reaches = {position: first_day_affected(after.inputs, [position]) for position in between}
    relevant = [position for position in between if reaches[position] <= last]
    pending: list[int] = []
    for _, command in groupby(relevant, lambda position: facts.log.event(position).recorded_at):
        pending += command
        try:
            step = ledger.calculation(facts.at(pending[-1]), after.inputs.id)
            changed = differences(before, step)
        except (CalculationError, InputError):
            continue  # The facts were incomplete for a moment; the next command shares the credit.
        for each in changed:
            yield (each.variant, each.date), [position for position in pending if reaches[position] <= each.date]
        before, pending = step, []


def _described(facts: Facts, position: int) -> str:
    event = facts.log.event(position)
    reason = f" ({event.reason})" if event.reason else ""
    return f"Position {position}, by {event.actor}: {event.fact.subject}: {event.fact.statement}{reason}"
