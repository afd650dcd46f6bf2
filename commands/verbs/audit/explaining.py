"""The working of one level, and why levels differ between two positions."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Annotated

from commands.append.corrected_rules import corrected_rules
from commands.open_ledger import OpenLedger
from commands.parameters import (
    Argument,
    DayLike,
    IndexId,
    KnownAt,
    Option,
    PositionOrTime,
    VariantName,
    day_from,
    switch,
)
from commands.results import Cell, ResultTable
from ledger.errors import CalculationError, InputError
from ledger.facts import Review, Void
from ledger.readable import one_line
from ledger.sources import named_sources
from ledger.wording import capitalised, counted, named_positions
from projections.arithmetic import as_recorded
from projections.audit.differences import differences
from projections.calculation import Calculation
from projections.index.published import published as publications_of
from projections.known.facts import Facts
from projections.read_model.invalidation import first_day_affected
from projections.working import Working

_MOST_EVENTS_NAMED = 3


def explain(
    ledger: OpenLedger,
    index: IndexId,
    date: Annotated[DayLike, Argument("DATE", name="day")],
    *,
    variant: VariantName = None,
    published: Annotated[bool, switch("As known when it was published or restated.")] = False,
    known_at: KnownAt = None,
) -> Working:
    """Show the working of one level, with the position of every input and the guideline's clauses.

    Example: indexledger explain VENN 2021-02-19
    """
    facts, on = ledger.facts(known_at), day_from("date", date)
    name = facts.rulebook(index).variant_named(variant)
    standing = publications_of(facts, index).levels(name, on, on).get(on)
    if published:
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
            None if part.value is None else as_recorded(part.value),
            part.formula,
            " ".join(map(str, sorted(set(part.positions)))),
            part.clause,
        ]
        for depth, part in working.walk()
    ]
    return ResultTable(("depth", "label", "value", "formula", "positions", "clause"), rows)


def diff(
    ledger: OpenLedger,
    index: IndexId,
    since: Annotated[PositionOrTime | None, Argument("FROM", "A position or a time.")],
    until: Annotated[PositionOrTime | None, Argument("[TO]", "By default, now.")] = None,
    *,
    variant: Annotated[str | None, Option("NAME", "By default, all.")] = None,
    known_at: KnownAt = None,
) -> ResultTable:
    """Show which levels changed between two positions or times, and which events changed them.

    Example: indexledger diff VENN 120 2024-06-14T18:00:00Z
    """
    new = ledger.facts(known_at if until is None else until)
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
    notes = [one_line(line) for line in _described(new, named)] or [
        f"No level of {index} that was known at position {old.position} differs at {new.position}."
    ]
    many = {tuple(positions) for positions in causes.values() if len(positions) > _MOST_EVENTS_NAMED}
    abridged = {" ".join(map(str, positions)): named_positions(positions) for positions in many}
    return ResultTable(("date", "variant", "old", "new", "bp", "events"), rows, notes, abridged=abridged)


def _causes(
    ledger: OpenLedger, before: Calculation, after: Calculation, last: date
) -> Iterator[tuple[tuple[str, date], list[int]]]:
    """Replays the commands in between one by one, and tells which levels each of them changed."""
    facts = after.inputs.facts
    between = range(before.inputs.facts.position + 1, facts.position + 1)
    first_days = {position: first_day_affected(after.inputs, [position]) for position in between}
    relevant = [position for position in between if first_days[position] <= last]
    pending: list[int] = []
    for _, command in groupby(relevant, lambda position: facts.log.event(position).recorded_at):
        pending += command
        try:
            step = ledger.calculation(facts.at(pending[-1]), after.inputs.id)
            changed = differences(before, step)
        except (CalculationError, InputError):
            continue  # This command left the facts incomplete, so it is judged together with the next.
        approved = {target for position in pending for target in _approved_by(facts, position)}
        first_days |= {target: first_day_affected(after.inputs, [target]) for target in approved - first_days.keys()}
        causes = sorted({*approved, *pending})
        for each in changed:
            yield (each.variant, each.date), [position for position in causes if first_days[position] <= each.date]
        before, pending = step, []


def _approved_by(facts: Facts, position: int) -> tuple[int, ...]:
    fact = facts.log.outline(position).fact
    return fact.targets if isinstance(fact, Review) and fact.approved else ()


def _described(facts: Facts, positions: Iterable[int]) -> Iterator[str]:
    """A line for each event, or one for a command that recorded many."""
    for _, command in groupby(map(facts.log.outline, positions), lambda event: (event.recorded_at, event.actor)):
        events = list(command)
        own = [event.position for event in events]
        reason = f" ({events[0].reason})" if events[0].reason else ""
        for some in [own] if len(own) > _MOST_EVENTS_NAMED else [[position] for position in own]:
            yield f"{capitalised(named_positions(some))}, by {events[0].actor}: {_change(facts, some)}{reason}"


def _change(facts: Facts, positions: Sequence[int]) -> str:
    first = facts.log.event(positions[0])
    if isinstance(first.fact, Review):
        return f"{named_positions(first.fact.targets)}: {first.fact.statement}"
    if len(positions) == 1:
        return f"{first.fact.subject}: {corrected_rules(facts, first.replaces, first.fact) or first.fact.statement}"
    voided = [fact.target for at in positions if isinstance(fact := facts.log.outline(at).fact, Void)]
    if len(voided) == len(positions):
        return f"the undoing of {named_positions(voided)}, from {_sources_at(facts, voided)}"
    return f"{counted(len(positions), 'event')} from {_sources_at(facts, positions)}"


def _sources_at(facts: Facts, positions: Sequence[int]) -> str:
    return named_sources(facts.log.outline(at).source for at in sorted(positions))
