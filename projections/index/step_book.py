"""Some steps in the order in which an index applies them, with the changes to them that go forward."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ledger.facts import Action, SidePocket, SidePocketTransaction
from projections.actions.ordering import in_order
from projections.actions.step import Step


class LateChange(NamedTuple):
    """A change to an instrument's actions of one past ex-date, made going forward from `since`."""

    since: date
    instrument: str
    ex_date: date
    old: list[Step]
    new: list[Step]
    causes: tuple[int, ...]
    """The positions of the late facts, corrections and voids that make it."""

    @property
    def in_words(self) -> str:
        old, new = (" and ".join(map(_in_words, steps)) or "none" for steps in (self.old, self.new))
        return f"from {old} to {new}"

    def replaces(self, step: Step) -> bool:
        is_correctable = not isinstance(step.fact, SidePocket | SidePocketTransaction)
        return is_correctable and (step.instrument, step.date) == (self.instrument, self.ex_date)


class StepBook:
    def __init__(self, steps: Iterable[Step], late: Iterable[LateChange] = ()) -> None:
        """`steps` are those that the index knew on their own ex-dates."""
        self.steps = in_order(steps)
        self.late = as_made(late)
        self._dates = [step.date for step in self.steps]
        self._late_about: dict[str, list[LateChange]] = {}
        for change in self.late:
            children = (step.child for step in (*change.old, *change.new))
            for name in {change.instrument, *filter(None, children)}:
                self._late_about.setdefault(name, []).append(change)

    @cached_property
    def _about(self) -> dict[str, list[Step]]:
        about: dict[str, list[Step]] = {}
        for step in self.steps:
            about.setdefault(step.instrument, []).append(step)
            if not step.dividends and (child := step.child):
                about.setdefault(child, []).append(step)
        return about

    @cached_property
    def _ever(self) -> list[Step]:
        return [*self.steps, *(step for change in self.late for step in change.new)]

    @cached_property
    def leavers(self) -> set[str]:
        return {step.instrument for step in self._ever if step.exit}

    @cached_property
    def parents(self) -> dict[str, str]:
        """Each side pocket's parent."""
        return {step.fact.side: step.instrument for step in self.steps if isinstance(step.fact, SidePocket)}

    @cached_property
    def shared_children(self) -> set[str]:
        """Those that two companies hand out on one day."""
        givers: dict[tuple[str, date], set[str]] = {}
        for step in self._ever:
            if child := step.child:
                givers.setdefault((child, step.date), set()).add(step.instrument)
        return {child for (child, _), names in givers.items() if len(names) > 1}

    def between(self, after: date, until: date, seen_on: date = date.min) -> list[Step]:
        """As they were applied; with `seen_on`, as the index knows them on that later day."""
        steps = self.steps[bisect_right(self._dates, after) : bisect_right(self._dates, until)]
        if seen_on == date.min:
            return steps
        return _revised(steps, [each for each in self.late if after < each.ex_date <= until and each.since <= seen_on])

    def about(self, instrument: str, seen_on: date) -> Sequence[Step]:
        """The instrument's own steps and those that spun it off, as the index knows them on a day."""
        steps = self._about.get(instrument, [])
        if instrument not in self._late_about:
            return steps
        revised = _revised(steps, [change for change in self._late_about[instrument] if change.since <= seen_on])
        return [step for step in revised if instrument in (step.instrument, step.child)]

    def made_between(self, after: date, until: date) -> list[LateChange]:
        return [change for change in self.late if after < change.since <= until]


def as_made(changes: Iterable[LateChange]) -> list[LateChange]:
    return sorted(changes, key=lambda change: (change.since, change.instrument, change.ex_date))


def _in_words(step: Step) -> str:
    labels = (fact.label if isinstance(fact, Action) else "the unit change" for fact in step.facts)
    return " and ".join(f"{label} ({fact.statement})" for label, fact in zip(labels, step.facts, strict=True))


def _revised(steps: list[Step], changes: list[LateChange]) -> list[Step]:
    for change in changes:
        steps = [step for step in steps if not change.replaces(step)] + change.new
    return in_order(steps) if changes else steps
