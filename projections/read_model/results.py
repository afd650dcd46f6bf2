"""What has been worked out for one index, and how much of it holds at another position of the log."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from ledger.errors import CalculationError, InputError
from ledger.facts import Publication, Restatement
from projections.basket.run import Run
from projections.index.inputs import IndexInputs, inputs_of
from projections.index.settled import Settled
from projections.market.calendars import DAY
from projections.overlays.overlaid import Overlaid
from projections.read_model.invalidation import back_over_assumed_days, first_day_changed_after


@dataclass
class Results:
    position: int
    hash: str
    runs: dict[str, Run] = field(default_factory=dict)
    """By the variant that has the basket."""
    overlays: dict[str, Overlaid] = field(default_factory=dict)
    last_day: date = date.min
    """No run goes beyond it."""
    agreed_until: date = date.min
    """Up to this day, what stands published is what the facts give."""
    settled: Callable[[], Settled] = Settled
    """Asks the inputs, which go on settling things after they were recalled."""


class ResultCache:
    """Holds the latest results of each index in memory."""

    def __init__(self, behind: "ResultCache | None" = None) -> None:
        """It may start from what another cache holds, but never adds to that one."""
        self._behind = behind
        self._kept: dict[str, Results] = {}

    def recall(self, inputs: IndexInputs) -> Results:
        """All that no event between the kept position and this one can have changed. The caller adds to it."""
        kept, facts = self._load(inputs.id), inputs.facts
        if kept and (kept.position, kept.hash) == (facts.position, facts.hash):
            results = kept
            inputs.resume(kept.settled(), date.max)
        else:
            results = (kept and _still_true(kept, inputs)) or Results(facts.position, facts.hash)
        results.settled = lambda: inputs.settled
        self._keep(inputs, results)
        return results

    def _keep(self, inputs: IndexInputs, results: Results) -> None:
        self._kept[inputs.id] = results

    def _load(self, index: str) -> Results | None:
        return self._kept.get(index) or (self._behind._load(index) if self._behind else None)


def _still_true(kept: Results, inputs: IndexInputs) -> Results | None:
    facts, index = inputs.facts, inputs.id
    if kept.position > len(facts.log) or facts.log.hash_at(kept.position) != kept.hash:
        return None
    first, last = sorted((kept.position, facts.position))
    later = facts.shared_at(last)
    if index not in later.rulebooks:
        return None
    try:
        changed = first_day_changed_after(inputs_of(later, index), first, kept.last_day)
        inputs.resume(kept.settled(), changed)
        days, changed = inputs.days, back_over_assumed_days(inputs, changed)
    except (CalculationError, InputError):
        return None
    before = later.before_all_counted_after(first)
    given = (each.first for kind in (Publication, Restatement) for each in later.entries(kind, index, after=before))
    count = days.number(changed)
    return Results(
        facts.position,
        facts.hash,
        {variant: run.first(count) for variant, run in kept.runs.items()},
        # Under a valuation lag, an overlay's day is later than its basket's.
        {variant: overlaid.first(count - days.lag) for variant, overlaid in kept.overlays.items()},
        kept.last_day,
        min(kept.agreed_until, max(min([changed, *given]), date.min + DAY) - DAY),
    )
