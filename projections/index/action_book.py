"""The corporate actions that one index applies, in the order in which it applies them."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.facts import Action, SidePocket, SidePocketTransaction
from projections.actions.exits import exit_of, successor_in
from projections.actions.ordering import in_order
from projections.actions.step import Step
from projections.arithmetic import ZERO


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


class ActionBook:
    def __init__(self, steps: Iterable[Step], late: Iterable[LateChange] = ()) -> None:
        """`steps` are those that the index knew on their own ex-dates."""
        self.steps = in_order(steps)
        self.late = sorted(late, key=lambda change: (change.since, change.instrument, change.ex_date))
        self._dates = [step.date for step in self.steps]
        self._about: dict[str, list[Step]] = {}
        self._leavers: set[str] = set()
        self.parents: dict[str, str] = {}
        """Each side pocket's parent."""
        for step in self.steps:
            self._about.setdefault(step.instrument, []).append(step)
            if step.dividends:
                continue
            if child := step.child:
                self._about.setdefault(child, []).append(step)
            if step.exit:
                self._leavers.add(step.instrument)
            if isinstance(pocket := step.fact, SidePocket):
                self.parents[pocket.side] = pocket.instrument
        self._late_about: dict[str, list[LateChange]] = {}
        for change in self.late:
            children = (step.child for step in (*change.old, *change.new))
            for name in {change.instrument, *filter(None, children)}:
                self._late_about.setdefault(name, []).append(change)
        self._leavers.update(step.instrument for change in self.late for step in change.new if step.exit)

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

    def before_opening(self, eve: date, day: date) -> "ActionBook":
        """The exits that targets go by at the eve's close.

        One that is voided or corrected from the day on counts so already. One that the index first learns of on
        the day does not: that stock is still held, and then leaves on its terms.
        """
        changes = self.made_between(eve, day)
        revised = {step.instrument for change in changes for step in change.old if step.exit}
        if not revised:
            return self
        seen_on = {name: day if name in revised else eve for name in self._leavers}
        return ActionBook(step for name, seen in seen_on.items() for step in self.about(name, seen) if step.exit)

    def heir(self, instrument: str, named_on: date, day: date) -> str | None:
        """What takes a target's weight at a day's close: itself, its replacement, or nothing if it has left."""
        line = self.succession(instrument, named_on, day)
        return successor_in(line[-1].action) if line else instrument

    def succession(self, instrument: str, named_on: date, day: date) -> list[Step]:
        """The exits of an instrument and of its successors in turn.

        A replaced instrument still trades, so a recommendation dated after the replacement may bring it back.
        """
        line: list[Step] = []
        holder: str | None = instrument
        while holder in self._leavers and holder is not None:
            exits = (step for step in self.about(holder, day) if step.exit and step.date <= day and step not in line)
            step = next((s for s in exits if s.date >= named_on or exit_of(s.action).leaves_the_market), None)
            if step is None:
                break
            line.append(step)
            holder, named_on = successor_in(step.action), step.date
        return line

    def acquirers_of(self, instrument: str, seen_on: date) -> Iterator[str]:
        """Its acquirer, that one's, and so on."""
        seen = {instrument}
        while other := next((s.exit.other for s in self.about(instrument, seen_on) if s.exit and s.exit.ratio), None):
            if other in seen:
                return
            seen.add(instrument := other)
            yield other

    def left_the_market(self, instrument: str, by: date) -> Action | None:
        exits = (step.exit for step in self.about(instrument, by) if step.date <= by)
        return next((action for action in exits if action and exit_of(action).leaves_the_market), None)

    def inherited(self, targets: Mapping[str, Decimal], named_on: date, day: date) -> dict[str, Decimal]:
        if self._leavers.isdisjoint(targets) and all(targets.values()):
            return dict(sorted(targets.items()))
        kept: dict[str, Decimal] = {}
        for instrument in sorted(targets):
            if targets[instrument] and (heir := self.heir(instrument, named_on, day)):
                kept[heir] = kept.get(heir, ZERO) + targets[instrument]
        return kept


def _in_words(step: Step) -> str:
    labels = (fact.label if isinstance(fact, Action) else "the unit change" for fact in step.facts)
    return " and ".join(f"{label} ({fact.statement})" for label, fact in zip(labels, step.facts, strict=True))


def _revised(steps: list[Step], changes: list[LateChange]) -> list[Step]:
    for change in changes:
        steps = [step for step in steps if not change.replaces(step)] + change.new
    return in_order(steps) if changes else steps
