"""How an index treats events that come after the days they are about were published."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from pydantic import JsonValue

from ledger.event import Event
from ledger.facts import (
    Action,
    Amendment,
    Attributes,
    Closes,
    Disruption,
    DisruptionEnd,
    Fact,
    FxFixings,
    InterestRates,
    Key,
    Override,
    Publication,
    Recommendation,
    Restatement,
    Ruling,
    Treatment,
    UnitChange,
    Void,
)
from ledger.facts.control import CorrectionTreatment
from ledger.rulebook.cash import first_day_moved
from ledger.rulebook.loading import amended
from ledger.rulebook.model import Rulebook
from ledger.rulebook.policies import Corrections as Policy
from projections.index.published import published
from projections.known.entries import MARKED
from projections.known.facts import Facts
from projections.market.calendars import DAY, business_days

MARKET_DATA: tuple[type[Fact], ...] = (Closes, FxFixings, InterestRates)
_ALWAYS_COVERED = (Action, Treatment, Recommendation, Amendment, Attributes)
"""Of attributes, only the counts of a capitalisation-weighted index go forward."""
_ALSO_COVERED = {"disruptions": (Disruption, DisruptionEnd, Ruling), "unit_changes": (UnitChange,)}
FORWARDABLE = (*_ALWAYS_COVERED, *(kind for kinds in _ALSO_COVERED.values() for kind in kinds))


class FrozenPeriod(NamedTuple):
    """Days up to `last_day` keep the units and exposures that they get without the `ignored` events."""

    last_day: date
    ignored: frozenset[int]
    first_touched: date


_LAST_DAY = attrgetter("last_day")


class CorrectionPolicy:
    def __init__(self, facts: Facts, rulebook: Rulebook) -> None:
        self.facts = facts
        self._rulebook = rulebook
        self._published = published(facts, rulebook.id)
        self._overrides = {each.fact.target: each for each in facts.of_index(Override, rulebook.id)}
        self._policies = list(self._policies_as_known())
        self._every_policy = [rulebook.corrections, *(policy for _, dated in self._policies for _, policy in dated)]
        self._frozen: list[FrozenPeriod] = []
        self._searched_back_to = date.max

    @cached_property
    def restates_everything(self) -> bool:
        plain = all(each.market_data == "restate" and each.window is None for each in self._every_policy)
        return not self._published.latest or (plain and not self._overrides)

    def treatment(self, causes: Sequence[int], kind: type[Fact], takes_effect: date) -> CorrectionTreatment | None:
        """Of one correction: facts of this kind, or their voids. None if it touched no published day."""
        if not self.is_late(causes[0], takes_effect):
            return None
        if overrides := [self._overrides[cause] for cause in causes if cause in self._overrides]:
            return max(overrides, key=lambda override: override.position).fact.treatment
        last = self._last_published(causes[0]) or date.min
        policy = self._policy(causes[0], last)
        if issubclass(kind, MARKET_DATA):
            return policy.market_data
        covered = (*_ALWAYS_COVERED, *(each for name in policy.window_also_covers for each in _ALSO_COVERED[name]))
        if issubclass(kind, covered) and policy.window is not None:
            within_window = 1 + self._rulebook.basket.valuation_lag + policy.window
            return "forward" if self._published.has_more_days_than(within_window, takes_effect, last) else "restate"
        return "restate"

    def is_late(self, cause: int, takes_effect: date) -> bool:
        last = self._last_published(cause)
        return last is not None and takes_effect <= last

    def is_overridden(self, cause: int) -> bool:
        return cause in self._overrides

    def first_unpublished(self, cause: int, kind: type[Fact]) -> date:
        """The day from which a change goes forward."""
        # Rounding and overlays follow a level's own date, and the basket that of its closes.
        return (self._last_kept(cause) if kind is Amendment else self._last_valued(cause)) + DAY

    @property
    def frozen_periods(self) -> list[FrozenPeriod]:
        return self.frozen_periods_from(date.min)

    def frozen_periods_from(self, day: date) -> list[FrozenPeriod]:
        """Those that end on the day or later."""
        periods = self._frozen_back_to(day)
        return periods[bisect_left(periods, day, key=_LAST_DAY) :]

    def frozen_period_on(self, day: date) -> FrozenPeriod | None:
        """The first that ends on the day or later."""
        periods = self._frozen_back_to(day)
        at = bisect_left(periods, day, key=_LAST_DAY)
        return periods[at] if at < len(periods) else None

    def counted_after(self, day: date) -> int:
        """An event whose last kept published day is this one or later lies after this position in the log."""
        if day <= self._rulebook.basket_start:
            return 0
        facts, index = self.facts, self._rulebook.id
        reaching = (each for kind in (Publication, Restatement) for each in facts.entries(kind, index, first=day)[:1])
        return facts.before_all_counted_after(min((each.position for each in reaching), default=facts.position))

    @cached_property
    def may_go_forward(self) -> bool:
        is_chosen = any(each.fact.treatment == "forward" for each in self._overrides.values())
        has_window = any(policy.window is not None for policy in self._every_policy)
        return (is_chosen or has_window) and not self.restates_everything

    @cached_property
    def _may_freeze(self) -> bool:
        chosen = {each.fact.treatment for each in self._overrides.values()}
        chosen.update(policy.market_data for policy in self._every_policy)
        return "levels_only" in chosen and not self.restates_everything

    def _frozen_back_to(self, day: date) -> list[FrozenPeriod]:
        """Earlier periods may come with them."""
        if day < self._searched_back_to and self._may_freeze:
            self._frozen, self._searched_back_to = self._find_frozen(day), day
        return self._frozen

    def _find_frozen(self, first_day: date) -> list[FrozenPeriod]:
        by_last_day: dict[date, list[tuple[int, date]]] = {}
        for cause, kind, day in self._late_market_events(self.counted_after(first_day)):
            if self.treatment([cause], kind, day) == "levels_only" and (last := self._last_valued(cause)) >= first_day:
                by_last_day.setdefault(last, []).append((cause, day))
        periods = []
        period = FrozenPeriod(date.max, frozenset(), date.max)
        for last_day in sorted(by_last_day, reverse=True):
            causes, days = zip(*by_last_day[last_day], strict=True)
            period = FrozenPeriod(last_day, period.ignored.union(causes), min(period.first_touched, *days))
            periods.append(period)
        return periods[::-1]

    def _late_market_events(self, after: int) -> Iterator[tuple[int, type[Fact], date]]:
        """Those after a position that may be late, and the voids of any."""
        facts = self.facts
        dated: list[tuple[int, type[Fact], date]] = [
            (each.position, kind, each.first)
            for kind in MARKET_DATA
            for each in facts.entries(kind, marks=MARKED, after=after)
            if kind is Closes or facts.entry_counts_from(each)
        ]
        for void in facts.counting_among(facts.entries(Void, after=after)):
            if (kind := facts.log.kind_at(void.fact.target)) in MARKET_DATA:
                target = facts.log.event(void.fact.target)
                if kind is Closes or facts.counts_from(target):
                    dated.append((void.position, kind, target.fact.day or date.min))
        for cause, kind, day in dated:
            yield cause, kind, first_day_moved(self._rulebook, day) if kind is InterestRates else day

    def _counted(self, cause: int) -> int:
        if not self.facts.may_have_proposals:
            return cause
        return self.facts.counts_from(self.facts.log.event(cause)) or 0

    def _last_published(self, cause: int) -> date | None:
        """The last published day when an event came to count."""
        return self._published.last_day_before(self._counted(cause))

    def _last_valued(self, cause: int) -> date:
        """The day whose closes that last published level came from."""
        calendar = business_days(self.facts, self._rulebook.calendar)
        return calendar.shift(self._last_kept(cause), -self._rulebook.basket.valuation_lag)

    def _last_kept(self, cause: int) -> date:
        """The last day that was published when an event came to count, and was not withdrawn since."""
        return self._published.last_day_kept_since(self._counted(cause)) or self._rulebook.basket_start

    def _policy(self, cause: int, last_published: date) -> Policy:
        """As it stood when the event came to count: withdrawing a policy does not undo what was done under it."""
        known = [dated for position, dated in self._policies if position < self._counted(cause)]
        in_force = [policy for day, policy in known[-1] if day <= last_published] if known else []
        return in_force[-1] if in_force else self._rulebook.corrections

    def _policies_as_known(self) -> Iterator[tuple[int, list[tuple[date, Policy]]]]:
        """After each event that amended the policy, or withdrew such an amendment: the policies by their first days."""
        facts = self.facts
        keys = {each.fact.key for each in facts.ever_of_index(Amendment, self._rulebook.id) if _of_policy(each.fact)}
        steps = [
            (self._counted(cause), cause, key, event) for key in keys for cause, event in facts.versions(Amendment, key)
        ]
        standing: dict[Key, Event[Amendment] | None] = {}
        for counted, _, key, event in sorted(steps, key=lambda step: step[:2]):
            standing[key] = event
            rulebook, dated = self._rulebook, []
            for amendment in sorted((each.fact for each in standing.values() if each), key=lambda each: each.date):
                rulebook = amended(rulebook, _of_policy(amendment))
                dated.append((amendment.date, rulebook.corrections))
            yield counted, dated


def _of_policy(amendment: Amendment) -> dict[str, JsonValue]:
    return {key: new for key, new in amendment.changes.items() if key.split(".")[0] == "corrections"}
