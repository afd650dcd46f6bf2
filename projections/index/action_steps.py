"""Turns the facts about corporate actions into the steps of one index's book."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple, TypeVar

from ledger.event import Event
from ledger.facts import Action, SidePocket, SidePocketTransaction, Treatment, UnitChange
from projections.actions.ordering import in_order
from projections.actions.step import ActionFact, Step
from projections.index.correction_policy import CorrectionPolicy
from projections.index.effective_versions import EffectiveVersion, effective_versions, own_date, standing_on
from projections.index.step_book import LateChange, StepBook
from projections.known.facts import Facts

F = TypeVar("F", bound=Action | Treatment | UnitChange)
Cell = tuple[str, date]
"""An instrument and an ex-date."""
_SIDE_POCKET_RANK, _TRANSACTION_RANK, _UNIT_CHANGE_RANK = 3, 8, 9


class Recorded(NamedTuple):
    """Some actions with their treatments, before any index's own choices."""

    book: StepBook
    """What stands for the whole market."""
    ever: dict[Cell, list[Event[Action | Treatment]]]
    """Also what was replaced or voided since."""
    own: dict[str, set[Cell]]
    """By index: where it has or had an action or a treatment of its own."""
    revised: list[Event[Action | Treatment]]
    """Those that may have come late, replace another or are void."""


def cell_of(event: Event[Action | Treatment | UnitChange]) -> Cell:
    return event.fact.instrument, event.fact.date


def recorded(
    facts: Facts,
    actions: Sequence[Event[Action]],
    marked: Container[int],
    treatments: Sequence[Event[Treatment]],
    pockets: Iterable[Step],
) -> Recorded:
    events: list[Event[Action | Treatment]] = [*actions, *treatments]
    ever, voids = _by_cell(events), facts.voids
    own: dict[str, set[Cell]] = {}
    steps: list[Step] = []
    for cell, of_cell in ever.items():
        fact, position = of_cell[0].fact, of_cell[0].position
        if len(of_cell) == 1 and fact.index is None and position not in voids and isinstance(fact, Action):
            # Nearly every cell holds just one of the market's actions.
            steps.append(_step(fact, position, fact.rank))
            continue
        steps += _action_steps(_standing_in(None, of_cell, facts))
        for event in of_cell:
            if index := event.fact.index:
                own.setdefault(index, set()).add(cell)
    revised: list[Event[Action | Treatment]] = [
        *(event for event in actions if event.position in marked or event.position in voids),
        *treatments,
    ]
    return Recorded(StepBook([*steps, *pockets]), ever, own, revised)


def as_taken(actions: Recorded, index: str, policy: CorrectionPolicy) -> StepBook:
    """The market's own book, unless the index has something of its own in it or takes a change going forward."""
    scopes, facts = (None, index), policy.facts
    late = _late_cells((event for event in actions.revised if event.fact.index in scopes), policy)
    own = actions.own.get(index, set()) - late
    if not late and not own:
        return actions.book
    steps, changes = _going_forward(
        {cell: [event for event in actions.ever[cell] if event.fact.index in scopes] for cell in late},
        _action_steps,
        policy,
    )
    steps += [step for cell in own for step in _action_steps(_standing_in(index, actions.ever[cell], facts))]
    apart = late | own
    steps += [
        step
        for step in actions.book.steps
        if (step.instrument, step.date) not in apart or not isinstance(step.fact, Action)
    ]
    return StepBook(steps, changes)


def unit_change_book(facts: Facts, index: str, policy: CorrectionPolicy) -> StepBook:
    """Apart from the actions, because they move no price and come after all of a day's."""
    ever = facts.ever_of_index(UnitChange, index)
    late = _late_cells(ever, policy)
    steps, changes = _going_forward(
        _by_cell(each for each in ever if cell_of(each) in late), _unit_change_steps, policy
    )
    on_time = _by_cell(each for each in facts.of_index(UnitChange, index) if cell_of(each) not in late)
    return StepBook([*steps, *(step for of_cell in on_time.values() for step in _unit_change_steps(of_cell))], changes)


def pocket_steps(facts: Facts) -> list[Step]:
    splits = [_step(each.fact, each.position, _SIDE_POCKET_RANK) for each in facts.standing(SidePocket).values()]
    payouts = facts.standing(SidePocketTransaction).values()
    return splits + [_step(each.fact, each.position, _TRANSACTION_RANK) for each in payouts]


def _by_cell(events: Iterable[Event[F]]) -> dict[Cell, list[Event[F]]]:
    cells: dict[Cell, list[Event[F]]] = {}
    for event in events:
        cells.setdefault(cell_of(event), []).append(event)
    return cells


def _standing_in(index: str | None, of_cell: list[Event[F]], facts: Facts) -> list[Event[F]]:
    return list(facts.standing_among(event for event in of_cell if event.fact.index in (None, index)).values())


def _late_cells(events: Iterable[Event[F]], policy: CorrectionPolicy) -> set[Cell]:
    """Where something was changed going forward."""
    if not policy.may_go_forward:
        return set()
    return {
        cell_of(event)
        for event in events
        if event.replaces or event.position in policy.facts.voids or policy.is_late(event.position, event.fact.date)
        if len(_versions(event.fact, policy)) > 1
    }


def _going_forward(
    late: dict[Cell, list[Event[F]]], steps_of: Callable[[list[Event[F]]], list[Step]], policy: CorrectionPolicy
) -> tuple[list[Step], list[LateChange]]:
    """The steps as they were known on their ex-dates, and the changes since."""
    steps, changes = [], []
    for (instrument, ex_date), ever in late.items():
        keys = [_versions(fact, policy) for fact in {(type(e.fact), e.fact.key): e.fact for e in ever}.values()]
        old = steps_of(_standing(keys, ex_date))
        steps += old
        for since in sorted({version.since for each in keys for version in each if version.since > ex_date}):
            new = steps_of(_standing(keys, since))
            causes = {cause for each in keys for version in each if version.since == since for cause in version.causes}
            if new != old:
                changes.append(LateChange(since, instrument, ex_date, old, new, tuple(sorted(causes))))
            old = new
    return steps, changes


def _versions(fact: F, policy: CorrectionPolicy) -> Sequence[EffectiveVersion[F]]:
    return effective_versions(policy, type(fact), fact.key, own_date)


def _standing(keys: list[Sequence[EffectiveVersion[F]]], day: date) -> list[Event[F]]:
    return [event for versions in keys if (event := standing_on(versions, day))]


def _step(fact: ActionFact, position: int, rank: int) -> Step:
    dividends = (fact,) if isinstance(fact, Action) and fact.is_dividend else ()
    return Step(fact.date, rank, fact.instrument, fact, (position,), dividends)


def _unit_change_steps(events: list[Event[UnitChange]]) -> list[Step]:
    ordered = sorted(events, key=lambda event: event.fact.variant or "")
    return [_step(event.fact, event.position, _UNIT_CHANGE_RANK) for event in ordered]


def _action_steps(events: list[Event[Action | Treatment]]) -> list[Step]:
    if len(events) == 1 and isinstance(only := events[0].fact, Action):
        return [_step(only, events[0].position, only.rank)]
    # An index's own action stands in for the market's action of the same kind.
    by_key = {
        event.fact.key[:-1]: _step(event.fact, event.position, event.fact.rank)
        for event in sorted(events, key=lambda each: each.fact.index is not None)
        if isinstance(event.fact, Action)
    }
    singles = sorted(by_key.values(), key=lambda step: step.action.action)
    steps = list(_treated((step for step in singles if not step.dividends), events))
    if dividends := [step for step in singles if step.dividends]:
        positions = tuple(step.positions[0] for step in dividends)
        steps.append(dividends[0]._replace(dividends=tuple(step.action for step in dividends), positions=positions))
    return in_order(steps)


def _treated(steps: Iterable[Step], events: list[Event[Action | Treatment]]) -> Iterator[Step]:
    for step in steps:
        for event in events:
            if isinstance(chosen := event.fact, Treatment) and chosen.applies_to(step.action):
                terms = {
                    "treatment": chosen.treatment,
                    "index": chosen.index,
                    "other": chosen.other or step.action.other,
                }
                step = step._replace(
                    fact=step.action.model_copy(update=terms),
                    positions=(*step.positions, event.position),
                    untreated=step.recorded,
                )
        yield step
