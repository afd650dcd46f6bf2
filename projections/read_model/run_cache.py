"""Keeps calculated baskets, and knows how much of each still holds at another position of the log."""

from datetime import date
from typing import NamedTuple

from projections.basket.state import Run
from projections.index.inputs import IndexInputs, inputs_of
from projections.read_model.invalidation import first_day_to_recalculate


class CachedRun(NamedTuple):
    position: int
    hash: str
    run: Run


class RunCache:
    def __init__(self, behind: "RunCache | None" = None) -> None:
        """It may start from what another cache holds, but never adds to that one."""
        self._behind = behind
        self._kept: dict[tuple[str, str], CachedRun] = {}

    def recall(self, inputs: IndexInputs, variant: str) -> Run:
        """The days of a kept run that no event between its position and this one can have changed."""
        kept, facts = self._load(inputs.id, variant), inputs.facts
        if kept is None or kept.position > len(facts.log) or facts.log.record(kept.position).hash != kept.hash:
            return Run()
        first, last = sorted((kept.position, facts.position))
        if inputs.id not in facts.at(last).rulebooks:
            return Run()
        reached = first_day_to_recalculate(inputs_of(facts.at(last), inputs.id), range(first + 1, last + 1))
        return kept.run if reached == date.max else kept.run.first(inputs.days.number(reached))

    def keep(self, inputs: IndexInputs, variant: str, run: Run) -> None:
        self._kept[inputs.id, variant] = CachedRun(inputs.facts.position, inputs.facts.hash, run)

    def _load(self, index: str, variant: str) -> CachedRun | None:
        return self._kept.get((index, variant)) or (self._behind._load(index, variant) if self._behind else None)
