"""The corporate actions that one index applies, in the order in which it applies them."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from ledger.event import Event
from ledger.facts import Action, SidePocket, SidePocketTransaction, Treatment
from projections.actions.exits import exit_of, successor_in
from projections.actions.step import Step
from projections.arithmetic import ZERO
from projections.index.correction_policy import CorrectionPolicy, EffectiveVersion, standing_on
from projections.known.facts import Facts

_SPIN_OFF_RANK, _TRANSACTION_RANK = 3, 8
_Cell = tuple[str, date]


class LateChange(NamedTuple):
    """A change to an instrument's actions of one ex-date, made going forward from `since`."""

    since: date
    instrument: str
    ex_date: date
    old: list[Step]
    new: list[Step]


def _order(step: Step) -> tuple[object, ...]:
    if step.dividends:
        return step.date, step.rank, step.instrument
    kind = step.fact.action if isinstance(step.fact, Action) else ""
    return step.date, step.rank, step.instrument, step.child or "", kind, step.fact.scope or ""


class ActionBook:
    def __init__(self, steps: Iterable[Step], late: Iterable[LateChange] = ()) -> None:
        self.steps = sorted(steps, key=_order)
        self.late = sorted(late, key=lambda change: change[:3])
        self._dates = [step.date for step in self.steps]
        self._about: dict[str, list[Step]] = {}
        self._exits: dict[str, list[Step]] = {}
        self.parents: dict[str, str] = {}
        """Each side pocket's parent."""
        for step in self.steps:
            self._about.setdefault(step.instrument, []).append(step)
            if step.dividends:
                continue
            if child := step.child:
                self._about.setdefault(child, []).append(step)
            if step.exit:
                self._exits.setdefault(step.instrument, []).append(step)
            if isinstance(pocket := step.fact, SidePocket):
                self.parents[pocket.side] = pocket.instrument

    def between(self, after: date, until: date) -> list[Step]:
        return self.steps[bisect_right(self._dates, after) : bisect_right(self._dates, until)]

    def about(self, instrument: str, seen_on: date) -> Sequence[Step]:
        """The instrument's own steps and the one that spun it off, as the index knows them on a day."""
        steps = self._about.get(instrument, [])
        for change in self.late:
            if change.since <= seen_on:
                new = [step for step in change.new if instrument in (step.instrument, step.child)]
                steps = sorted([step for step in steps if step not in change.old] + new, key=_order)
        return steps

    def heir(self, instrument: str, named_on: date, day: date) -> str | None:
        """What takes a target's weight at a day's close: itself, its replacement, or nothing if it has left.

        A replaced instrument still trades, so a recommendation dated after the replacement may bring it back.
        """
        if instrument not in self._exits and not self.late:
            return instrument
        for step in self.about(instrument, day):
            action = step.exit
            if action and step.date <= day and (step.date >= named_on or exit_of(action).leaves_the_market):
                successor = successor_in(action)
                return successor and self.heir(successor, date.fromordinal(step.date.toordinal() + 1), day)
        return instrument

    def left_the_market(self, instrument: str, by: date) -> Action | None:
        exits = (step.exit for step in self.about(instrument, by) if step.date <= by)
        return next((action for action in exits if action and exit_of(action).leaves_the_market), None)

    def inherited(self, targets: Mapping[str, Decimal], named_on: date, day: date) -> dict[str, Decimal]:
        if not self.late and self._exits.keys().isdisjoint(targets) and all(targets.values()):
            return dict(sorted(targets.items()))
        kept: dict[str, Decimal] = {}
        for instrument in sorted(targets):
            if targets[instrument] and (heir := self.heir(instrument, named_on, day)):
                kept[heir] = kept.get(heir, ZERO) + targets[instrument]
        return kept


def reachable(facts: Facts, instruments: Iterable[str]) -> set[str]:
    """These, and every instrument that holding them can bring into a basket."""

    def links() -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        events: list[Event[Any]] = [
            *facts.counting(Action),
            *facts.counting(Treatment),
            *facts.counting(SidePocket),
        ]
        for event in events:
            if getattr(event.fact, "other", True) and len(named := event.fact.instruments_named) > 1:
                found.setdefault(event.fact.instrument, set()).update(named)
        return found

    leads_to = facts.derived("links", links)
    reached = set(instruments)
    newest = reached
    while newest := {each for name in leads_to.keys() & newest for each in leads_to[name]} - reached:
        reached |= newest
    return reached


def action_book(facts: Facts, index: str, corrections: CorrectionPolicy) -> ActionBook:
    own = [*facts.of_index(Action, index), *facts.of_index(Treatment, index)]
    if corrections.restates_everything and not own:
        return facts.derived(ActionBook, lambda: ActionBook(_steps(facts, facts.of_index(Action, None))))
    versions = {} if corrections.restates_everything else _versions_of_late_cells(facts, index, corrections)
    on_time = [event for event in (*facts.of_index(Action, None), *own) if _cell(event) not in versions]
    steps, late = _steps(facts, on_time), []
    for (instrument, ex_date), of_cell in versions.items():
        stages = sorted({version.since for of_key in of_cell for version in of_key})
        staged = [_cell_steps(list(filter(None, (standing_on(each, day) for each in of_cell)))) for day in stages]
        steps += staged[0]
        late += [
            LateChange(since, instrument, ex_date, old, new)
            for since, old, new in zip(stages[1:], staged, staged[1:], strict=False)
        ]
    return ActionBook(steps, late)


def _cell(event: Event[Any]) -> _Cell:
    return event.fact.instrument, event.fact.date


def _versions_of_late_cells(
    facts: Facts, index: str, corrections: CorrectionPolicy
) -> dict[_Cell, list[list[EffectiveVersion[Action | Treatment]]]]:
    events: list[Event[Any]] = [*facts.counting(Action), *facts.counting(Treatment)]
    events = [event for event in events if event.fact.index in (None, index)]
    late = {
        _cell(event)
        for event in events
        for cause in (event, *facts.voids.get(event.position, ()))
        if corrections.treatment(cause.position, type(event.fact), event.fact.date) == "forward"
    }
    keys = {(type(event.fact), event.fact.key): _cell(event) for event in events if _cell(event) in late}
    versions: dict[_Cell, list[list[EffectiveVersion[Action | Treatment]]]] = {}
    for (kind, key), cell in keys.items():
        versions.setdefault(cell, []).append(corrections.effective_versions(kind, key, cell[1]))
    return versions


def _steps(facts: Facts, events: Iterable[Event[Any]]) -> list[Step]:
    cells: dict[_Cell, list[Event[Any]]] = {}
    for event in events:
        cells.setdefault(_cell(event), []).append(event)
    steps = [step for of_cell in cells.values() for step in _cell_steps(of_cell)]
    steps += [_single(each, _SPIN_OFF_RANK) for each in facts.standing(SidePocket).values()]
    return steps + [_single(each, _TRANSACTION_RANK) for each in facts.standing(SidePocketTransaction).values()]


def _single(event: Event[Any], rank: int) -> Step:
    fact = event.fact
    dividends = (fact,) if isinstance(fact, Action) and fact.is_dividend else ()
    return Step(fact.date, rank, fact.instrument, fact, (event.position,), dividends)


def _cell_steps(events: list[Event[Any]]) -> list[Step]:
    if len(events) == 1 and isinstance(events[0].fact, Action):
        return [_single(events[0], events[0].fact.rank)]
    # An index's own action stands in for the market's action of the same kind.
    by_key = {
        event.fact.key[:-1]: event
        for event in sorted(events, key=lambda each: each.fact.index is not None)
        if isinstance(event.fact, Action)
    }
    actions = sorted(by_key.values(), key=lambda event: event.fact.action)
    dividends = [event for event in actions if event.fact.is_dividend]
    treatments = [event for event in events if isinstance(event.fact, Treatment)]
    steps = list(_treated((event for event in actions if not event.fact.is_dividend), treatments))
    if dividends:
        facts, positions = zip(*((event.fact, event.position) for event in dividends), strict=True)
        steps.append(_single(dividends[0], facts[0].rank)._replace(dividends=facts, positions=positions))
    return sorted(steps, key=_order)


def _treated(actions: Iterable[Event[Any]], treatments: list[Event[Treatment]]) -> Iterator[Step]:
    for event in actions:
        step = _single(event, event.fact.rank)
        for treatment in treatments:
            if treatment.fact.applies_to(event.fact):
                changes: dict[str, object] = {"treatment": treatment.fact.treatment, "index": treatment.fact.index}
                if treatment.fact.other:
                    changes["other"] = treatment.fact.other
                treated: Action = event.fact.model_copy(update=changes)
                step = step._replace(fact=treated, positions=(event.position, treatment.position))
        yield step
