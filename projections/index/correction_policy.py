"""How an index treats events that come after the days they are about were published."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar

from pydantic import JsonValue

from ledger.event import Event
from ledger.facts import (
    Action,
    Amendment,
    Closes,
    Fact,
    FxFixings,
    InterestRates,
    Key,
    Override,
    Recommendation,
    Treatment,
)
from ledger.facts.control import CorrectionTreatment
from ledger.rulebook.loading import amended
from ledger.rulebook.model import Rulebook
from ledger.rulebook.policies import Corrections as Policy
from projections.index.published import published
from projections.known.facts import Facts
from projections.market.calendars import DAY, business_days

F = TypeVar("F", bound=Fact, covariant=True)

MARKET_DATA = (Closes, FxFixings, InterestRates)
FORWARDABLE = (Action, Treatment, Recommendation, Amendment)


class EffectiveVersion(NamedTuple, Generic[F]):
    """What an index takes to stand for a key from a day on; from the outset if `since` is `date.min`."""

    since: date
    event: Event[F] | None


class FrozenPeriod(NamedTuple):
    """Days up to `last_day` keep the units and exposures that they get without the `ignored` events."""

    last_day: date
    ignored: frozenset[int]
    first_touched: date


class CorrectionPolicy:
    def __init__(self, facts: Facts, rulebook: Rulebook) -> None:
        self._facts = facts
        self._rulebook = rulebook
        self._published = published(facts, rulebook.id)
        self._overrides = {each.fact.target: each.fact.treatment for each in facts.of_index(Override, rulebook.id)}
        self._policies = list(self._policies_as_known())

    @cached_property
    def restates_everything(self) -> bool:
        policies = [self._rulebook.corrections, *(policy for _, dated in self._policies for _, policy in dated)]
        plain = all(each.market_data == "restate" and each.window is None for each in policies)
        return not self._published.publications or (plain and not self._overrides)

    def treatment(self, cause: int, kind: type[Fact], takes_effect: date) -> CorrectionTreatment | None:
        """None if the event at `cause`, a fact of this kind or its void, touched no published day."""
        last = self._last_published(cause)
        if last is None or takes_effect > last:
            return None
        if cause in self._overrides:
            return self._overrides[cause]
        policy = self._policy(cause, last)
        if issubclass(kind, MARKET_DATA):
            return policy.market_data
        if issubclass(kind, FORWARDABLE) and policy.window is not None:
            days = self._published.days
            lag = self._rulebook.basket.valuation_lag
            days_since = bisect_right(days, last) - 1 - bisect_left(days, takes_effect) - lag
            return "forward" if days_since > policy.window else "restate"
        return "restate"

    def effective_versions(self, kind: type[F], key: Key, takes_effect: date) -> list[EffectiveVersion[F]]:
        """The first version holds from the outset; each further one is a change that was made going forward."""
        versions = [EffectiveVersion[F](date.min, None)]
        for cause, event in self._facts.versions(kind, key):
            if not self.restates_everything and self.treatment(cause, kind, takes_effect) == "forward":
                # Rounding and overlays follow a level's own date, and the basket that of its closes.
                since = (self._last_published(cause) if kind is Amendment else self._last_valued(cause)) or date.min
                since += DAY
                versions = [*(each for each in versions if each.since < since), EffectiveVersion(since, event)]
            else:
                versions = [EffectiveVersion(date.min, event)]
        return versions

    @cached_property
    def frozen_periods(self) -> list[FrozenPeriod]:
        if self.restates_everything:
            return []
        late = [
            (self._last_valued(cause), cause, day)
            for cause, kind, day in self._market_events()
            if self.treatment(cause, kind, day) == "levels_only"
        ]
        frozen_periods = []
        for last_day in sorted({last for last, _, _ in late}):
            later = [(cause, day) for last, cause, day in late if last >= last_day]
            frozen_periods.append(
                FrozenPeriod(last_day, frozenset(cause for cause, _ in later), min(day for _, day in later))
            )
        return frozen_periods

    def _market_events(self) -> Iterator[tuple[int, type[Fact], date]]:
        facts = self._facts
        dated: list[tuple[int, type[Fact], date]] = [
            (position, Closes, day) for day, positions in facts.days_with(Closes).items() for position in positions
        ]
        for kind in (FxFixings, InterestRates):
            dated += [(each.position, kind, each.fact.day or date.min) for each in facts.counting(kind)]
        for position, of_kind, day in dated:
            yield position, of_kind, day
            yield from ((void.position, of_kind, day) for void in facts.voids.get(position, ()))

    def _counted(self, cause: int) -> int:
        if not self._facts.settings.four_eyes:
            return cause
        return self._facts.counts_from(self._facts.log.event(cause)) or 0

    def _last_published(self, cause: int) -> date | None:
        """The last published day when an event came to count."""
        return self._published.last_day_before(self._counted(cause))

    def _last_valued(self, cause: int) -> date:
        """The day whose closes that last published level came from."""
        last = self._last_published(cause)
        assert last is not None
        return business_days(self._facts, self._rulebook.calendar).shift(last, -self._rulebook.basket.valuation_lag)

    def _policy(self, cause: int, last_published: date) -> Policy:
        """As it stood when the event came to count: withdrawing a policy does not undo what was done under it."""
        known = [dated for position, dated in self._policies if position < self._counted(cause)]
        in_force = [policy for day, policy in known[-1] if day <= last_published] if known else []
        return in_force[-1] if in_force else self._rulebook.corrections

    def _policies_as_known(self) -> Iterator[tuple[int, list[tuple[date, Policy]]]]:
        """After each event that amended the policy, or withdrew such an amendment: the policies by their first days."""
        facts = self._facts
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


def standing_on(versions: list[EffectiveVersion[F]], day: date) -> Event[F] | None:
    return [each.event for each in versions if each.since <= day][-1]
