"""A corporate action as an index applies it."""

import datetime
from typing import NamedTuple

from ledger.facts import Action, SidePocket, SidePocketTransaction, UnitChange
from ledger.facts.action_terms import is_offer, is_spin_off, is_split

ActionFact = Action | SidePocket | SidePocketTransaction | UnitChange


class Step(NamedTuple):
    """One action; or all the cash dividends of an instrument and ex-date, which are added up."""

    date: datetime.date
    rank: int
    instrument: str
    fact: ActionFact
    positions: tuple[int, ...]
    dividends: tuple[Action, ...] = ()
    untreated: Action | None = None
    """The action as it was recorded, where an index's own treatment has changed `fact`."""

    @property
    def facts(self) -> tuple[ActionFact, ...]:
        return self.dividends or (self.fact,)

    @property
    def action(self) -> Action:
        assert isinstance(self.fact, Action)
        return self.fact

    @property
    def recorded(self) -> Action:
        return self.untreated or self.action

    @property
    def exit(self) -> Action | None:
        return self.fact if isinstance(self.fact, Action) and self.fact.leaves else None

    @property
    def is_split(self) -> bool:
        """The same company is cut into another number of shares."""
        return isinstance(self.fact, Action) and is_split(self.fact.action)

    @property
    def is_offer(self) -> bool:
        return isinstance(self.fact, Action) and is_offer(self.fact.action)

    @property
    def child(self) -> str | None:
        if isinstance(self.fact, Action):
            return self.fact.other if self.fact.other and is_spin_off(self.fact.action) else None
        return self.fact.side if isinstance(self.fact, SidePocket) else None
