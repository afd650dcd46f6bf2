"""Turns the facts about corporate actions into the steps of one index's book."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from typing import TypeVar

from ledger.event import Event
from ledger.facts import Action, SidePocket, SidePocketTransaction, Treatment, UnitChange
from projections.actions.ordering import in_order
from projections.actions.step import ActionFact, Step
from projections.index.action_book import ActionBook, LateChange
from projections.index.correction_policy import CorrectionPolicy
from projections.index.effective_versions import EffectiveVersion, effective_versions, own_date, standing_on
from projections.known.facts import Facts

F = TypeVar("F", bound=Action | Treatment | UnitChange)
_Cell = tuple[str, date]
"""An instrument and an ex-date."""
_SIDE_POCKET_RANK, _TRANSACTION_RANK, _UNIT_CHANGE_RANK = 3, 8, 9


def action_book(facts: Facts, index: str, policy: CorrectionPolicy) -> ActionBook:
    own: list[Event[Action | Treatment]] = [*facts.of_index(Action, index), *facts.of_index(Treatment, index)]
    market: list[Event[Action | Treatment]] = [*facts.of_index(Action, None)]
    if policy.restates_everything and not own:
        return facts.derived(ActionBook, lambda: _book(market, {}, _action_steps, _pockets(facts)))
    late: dict[_Cell, list[Sequence[EffectiveVersion[Action | Treatment]]]] = {}
    if not policy.restates_everything:
        ever: list[Event[Action | Treatment]] = [*facts.counting(Action), *facts.counting(Treatment)]
        late = _late_cells(facts, [event for event in ever if event.fact.index in (None, index)], policy)
    return _book(market + own, late, _action_steps, _pockets(facts))


def unit_change_book(facts: Facts, index: str, policy: CorrectionPolicy) -> ActionBook:
    """Apart from the actions, because they move no price and come after all of a day's."""
    late = {} if policy.restates_everything else _late_cells(facts, facts.ever_of_index(UnitChange, index), policy)
    return _book(facts.of_index(UnitChange, index), late, _unit_change_steps, [])


def reachable(facts: Facts, instruments: Iterable[str]) -> set[str]:
    """These, and every instrument that holding them can bring into a basket."""
    leads_to = facts.view(_links)
    reached = set(instruments)
    newest = reached
    while newest := {each for name in leads_to.keys() & newest for each in leads_to[name]} - reached:
        reached |= newest
    return reached


def _links(facts: Facts) -> dict[str, set[str]]:
    links: dict[str, set[str]] = {}
    events: list[Event[Action | Treatment]] = [*facts.counting(Action), *facts.counting(Treatment)]
    for event in events:
        if event.fact.other:
            links.setdefault(event.fact.instrument, set()).add(event.fact.other)
    for pocket in facts.counting(SidePocket):
        links.setdefault(pocket.fact.instrument, set()).add(pocket.fact.side)
    return links


def _book(
    standing: Iterable[Event[F]],
    late: dict[_Cell, list[Sequence[EffectiveVersion[F]]]],
    steps_of: Callable[[list[Event[F]]], list[Step]],
    further: list[Step],
) -> ActionBook:
    on_time: dict[_Cell, list[Event[F]]] = {}
    for event in standing:
        if (cell := (event.fact.instrument, event.fact.date)) not in late:
            on_time.setdefault(cell, []).append(event)
    steps = [step for of_cell in on_time.values() for step in steps_of(of_cell)]
    changes = []
    for (instrument, ex_date), keys in late.items():
        old = steps_of(_standing(keys, ex_date))
        steps += old
        for since in sorted({version.since for each in keys for version in each if version.since > ex_date}):
            new = steps_of(_standing(keys, since))
            causes = {cause for each in keys for version in each if version.since == since for cause in version.causes}
            if new != old:
                changes.append(LateChange(since, instrument, ex_date, old, new, tuple(sorted(causes))))
            old = new
    return ActionBook(steps + further, changes)


def _standing(keys: list[Sequence[EffectiveVersion[F]]], day: date) -> list[Event[F]]:
    return [event for versions in keys if (event := standing_on(versions, day))]


def _late_cells(
    facts: Facts, ever: Sequence[Event[F]], policy: CorrectionPolicy
) -> dict[_Cell, list[Sequence[EffectiveVersion[F]]]]:
    """Where something was changed going forward: the versions of each fact of that instrument and ex-date."""

    def versions_of(fact: F) -> list[EffectiveVersion[F]]:
        return effective_versions(policy, type(fact), fact.key, own_date)

    late = {
        (event.fact.instrument, event.fact.date)
        for event in ever
        if event.replaces or event.position in facts.voids or policy.is_late(event.position, event.fact.date)
        if len(versions_of(event.fact)) > 1
    }
    cells: dict[_Cell, list[Sequence[EffectiveVersion[F]]]] = {}
    in_late_cells = (event.fact for event in ever if (event.fact.instrument, event.fact.date) in late)
    for fact in {(type(fact), fact.key): fact for fact in in_late_cells}.values():
        cells.setdefault((fact.instrument, fact.date), []).append(versions_of(fact))
    return cells


def _pockets(facts: Facts) -> list[Step]:
    splits = [_step(each.fact, each.position, _SIDE_POCKET_RANK) for each in facts.standing(SidePocket).values()]
    payouts = facts.standing(SidePocketTransaction).values()
    return splits + [_step(each.fact, each.position, _TRANSACTION_RANK) for each in payouts]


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
