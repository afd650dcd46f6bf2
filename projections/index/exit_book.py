"""Which instruments have left, and what has taken their place."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from ledger.facts import Action
from projections.actions.exits import exit_of, successor_in
from projections.actions.step import Step
from projections.arithmetic import ZERO
from projections.index.step_book import StepBook


class ExitBook:
    def __init__(self, book: StepBook) -> None:
        self._book, self._leavers = book, book.leavers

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
            exits = (
                step for step in self._book.about(holder, day) if step.exit and step.date <= day and step not in line
            )
            step = next((s for s in exits if s.date >= named_on or exit_of(s.action).leaves_the_market), None)
            if step is None:
                break
            line.append(step)
            holder, named_on = successor_in(step.action), step.date
        return line

    def acquirers_of(self, instrument: str, seen_on: date) -> Iterator[str]:
        """Its acquirer, that one's, and so on."""
        seen = {instrument}
        while other := next(
            (s.exit.other for s in self._book.about(instrument, seen_on) if s.exit and s.exit.ratio), None
        ):
            if other in seen:
                return
            seen.add(instrument := other)
            yield other

    def left_the_market(self, instrument: str, by: date) -> Action | None:
        exits = (step.exit for step in self._book.about(instrument, by) if step.date <= by)
        return next((action for action in exits if action and exit_of(action).leaves_the_market), None)

    def inherited(self, targets: Mapping[str, Decimal], named_on: date, day: date) -> dict[str, Decimal]:
        if self._leavers.isdisjoint(targets) and all(targets.values()):
            return dict(sorted(targets.items()))
        kept: dict[str, Decimal] = {}
        for instrument in sorted(targets):
            if targets[instrument] and (heir := self.heir(instrument, named_on, day)):
                kept[heir] = kept.get(heir, ZERO) + targets[instrument]
        return kept
