"""Everything that one index's calculation reads, gathered in one place."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property

from ledger.errors import CalculationError
from ledger.facts import Attributes, CurrencyChange, Fact, Recommendation, Termination, UnitChange
from ledger.facts.control import CorrectionTreatment
from ledger.wording import listed
from projections.arithmetic import calculating
from projections.index.action_book import ActionBook
from projections.index.action_steps import unit_change_book
from projections.index.cash_fixings import CashFixings, without_first_fixing
from projections.index.close_dates import last_before_strays
from projections.index.correction_policy import FORWARDABLE, CorrectionPolicy, FrozenPeriod
from projections.index.count_book import CountBook
from projections.index.days import Days, calculation_days
from projections.index.disruption_spans import disruptions_of
from projections.index.effective_versions import effective_versions, own_date
from projections.index.in_force import Rules
from projections.index.known_targets import known_targets
from projections.index.limits import Verdict, judge
from projections.index.plan import Rebalancing, Timing, rebalancings
from projections.index.priced_days import PricedDays
from projections.index.published import published
from projections.index.recorded_actions import currencies_of_actions, paid_in, reachable
from projections.index.settled import Settled
from projections.index.step_book import StepBook
from projections.index.targets import Target, opening_target
from projections.index.taxes import Taxes
from projections.index.timing_so_far import EffectiveDays, TimingSoFar
from projections.known.counts import counts_in
from projections.known.facts import Facts
from projections.known.recommendations import recommendations_of
from projections.market.calendars import DAY
from projections.market.figures import closes_in


class IndexInputs:
    def __init__(self, facts: Facts, index: str) -> None:
        self.facts = facts
        self.id = index
        self.rulebook = facts.rulebook(index)
        self.corrections = CorrectionPolicy(facts, self.rulebook)
        self.rules = Rules(facts, self.rulebook, self.corrections)
        self.disruptions = disruptions_of(facts, self.corrections)
        self.closes = closes_in(facts)
        self.cash = CashFixings(facts, self.rules) if self.rulebook.basket.is_cash else None
        self._settled = Settled()
        self._effective_days: EffectiveDays = {}

    def resume(self, settled: Settled, before: date) -> None:
        """Takes over what an earlier command settled, as far as no event since can have changed it."""
        kept, own = settled.before(before), self._settled
        own.verdicts = kept.verdicts | own.verdicts
        if kept.examined_before > own.examined_before:
            own.unpriced, own.examined_before = kept.unpriced, kept.examined_before

    @property
    def settled(self) -> Settled:
        """What was resumed or has been worked out so far."""
        return self._settled.before(date.max)

    @cached_property
    def actions(self) -> ActionBook:
        return ActionBook(self.id, self.corrections)

    @cached_property
    def unit_changes(self) -> StepBook:
        return unit_change_book(self.facts, self.id, self.corrections)

    @cached_property
    def follows_counts(self) -> bool:
        """Whether it is weighted by capitalisation at any time."""
        return any(period.rulebook.basket.weighting == "capitalisation" for period in self.rules.periods)

    @cached_property
    def counts(self) -> CountBook:
        return CountBook(self.corrections, self.universe if self.follows_counts else ())

    def reads_count(self, fact: Fact) -> bool:
        return isinstance(fact, Attributes) and self.follows_counts and bool(counts_in(fact, 0))

    @cached_property
    def taxes(self) -> Taxes:
        return self.facts.view(Taxes)

    @cached_property
    def universe(self) -> set[str]:
        """Every instrument that the index may hold at some time, also by facts that were withdrawn since."""
        if self.cash:
            return set()
        named = recommendations_of(self.facts, self.id).instruments_named()
        named.update(self.rulebook.basket.opening or ())
        named.update(change.fact.instrument for change in self.facts.ever_of_index(UnitChange, self.id))
        return reachable(self.facts, named)

    @cached_property
    def needs_fx(self) -> bool:
        currencies = {self.facts.instruments[name].currency for name in self.universe if name in self.facts.instruments}
        changes = (event.fact for event in self.facts.counting(CurrencyChange))
        currencies.update(change.currency for change in changes if change.instrument in self.universe)
        if currencies - {self.rulebook.currency} or self.rulebook.conversions:
            return True
        foreign = currencies_of_actions(self.facts) - {self.rulebook.currency}
        return any(not self.universe.isdisjoint(paid_in(self.facts, currency)) for currency in foreign)

    @cached_property
    def last_close(self) -> date:
        """Where the levels end unless a later day is asked for. Strays count only if they were published."""
        if self.cash:
            last_published = published(self.facts, self.id).last_day or date.min
            return max(self.cash.last_day(self.cash.last_before_strays), min(last_published, self.furthest_close))
        last = last_before_strays(self.facts, self.universe) or self.rulebook.basket_start - DAY
        if last == self.furthest_close:
            return last
        last_published = min(published(self.facts, self.id).last_day or last, self.furthest_close)
        return max(self.closes.dates_between(last, last_published), default=last)

    @cached_property
    def furthest_close(self) -> date:
        if self.cash:
            return self.cash.last_day()
        return self.closes.last_date(self.universe) or self.rulebook.basket_start - DAY

    @property
    def market_data(self) -> str:
        """What the levels end with, in words."""
        return "fixings" if self.cash else "closes"

    @cached_property
    def terminated_on(self) -> date | None:
        ends = self.facts.of_index(Termination, self.id)
        return ends[0].fact.date if ends else None

    @cached_property
    def days(self) -> Days:
        """They reach a stray close, as a publication may have done, unless the calendars end before it."""
        if self.furthest_close > self.last_close:
            with suppress(CalculationError):
                days = self._days_until(self.furthest_close)
                Timing(self.facts, self.rules, days)  # A schedule may have a calendar of its own.
                return days
        return self._days_until(self.last_close)

    def _days_until(self, last_close: date) -> Days:
        priced = PricedDays(self.closes, self._components_after, self._settled, self.last_close)
        return calculation_days(self.facts, self.rules, self.disruptions, last_close, priced, self.cash)

    @cached_property
    def timing(self) -> Timing:
        return Timing(self.facts, self.rules, self.days)

    @cached_property
    def targets(self) -> list[Target]:
        every = known_targets(self.id, self.corrections, self.timing.takes_effect)
        return [target for target in every if not self.verdict(target).broken] if self._has_limits else every

    @cached_property
    def opening(self) -> Target:
        if self.cash:
            return Target.of_rulebook(self.rules)
        return opening_target(self.rules, self.targets, self.disregarded)

    @cached_property
    def plan(self) -> dict[date, Rebalancing]:
        return rebalancings(self.opening, self.targets, self.timing, self.days)

    @cached_property
    def _has_limits(self) -> bool:
        return not all(period.rulebook.limits.are_none for period in self.rules.periods)

    def verdict(self, target: Target) -> Verdict:
        assert target.outline
        verdicts, rulebook = self._settled.verdicts, self.rules.on(target.date)
        if rulebook.limits.are_none:
            return Verdict([], [])
        if target.position not in verdicts:
            verdicts[target.position] = target.date, judge(target.outline.fact, rulebook, self.facts)
        return verdicts[target.position][1]

    @cached_property
    def standing_targets(self) -> list[Target]:
        """Every standing recommendation, kept or disregarded, in the order of their dates."""
        return list(map(Target.of, recommendations_of(self.facts, self.id).standing))

    @cached_property
    def disregarded(self) -> dict[int, str]:
        """By position: why a recommendation is not applied."""
        return {
            target.position: f"The recommendation of {target.date} (position {target.position}) is disregarded: "
            f"{'; '.join(broken[:5])}."
            for target in (self.standing_targets if self._has_limits else ())
            if (broken := self.verdict(target).broken)
        }

    def components_by_rule(self, day: date) -> Collection[str]:
        """The funds whose closes make a calculation day, known without calculating any level."""
        return self._components_after(self.days.all, day)

    @calculating
    def _components_after(self, earlier: Sequence[date], day: date) -> Collection[str]:
        """`earlier` has at least the calculation days before the day."""
        timing = TimingSoFar(self.facts, self.rules, earlier, day, self._effective_days)
        targets = known_targets(self.id, self.corrections, timing.takes_effect)

        def is_due(target: Target) -> bool:
            assert target.outline
            return timing.takes_effect(target.outline) <= day and not self.verdict(target).broken

        target = next((each for each in reversed(targets) if each.is_known_on(day) and is_due(each)), None)
        target = target or opening_target(self.rules, list(filter(is_due, targets)), self.disregarded)
        return self.actions.inherited(target.amounts, target.date, day).keys()

    def goes_forward(self, cause: int, fact: Fact) -> bool:
        """Whether the event at `cause`, which is this fact or its void, is part of a change going forward."""
        if isinstance(fact, Attributes):
            return self.counts.goes_forward(cause, fact.instrument)

        def takes_effect(version: Fact) -> date:
            return self.timing.takes_effect(version) if isinstance(version, Recommendation) else own_date(version)

        return any(
            cause in each.causes for each in effective_versions(self.corrections, type(fact), fact.key, takes_effect)
        )

    def treatment_of(self, cause: int, fact: Fact, takes_effect: date) -> CorrectionTreatment | None:
        """None if the event touched no published day."""
        if not isinstance(fact, FORWARDABLE):
            return self.corrections.treatment([cause], type(fact), takes_effect)
        if self.goes_forward(cause, fact):
            return "forward"
        return "restate" if self.corrections.is_late(cause, takes_effect) else None

    def market_in(self, frozen: FrozenPeriod) -> Facts:
        return self.facts.shared_without(frozen.ignored)

    def count_of_days(self, until: date | None = None) -> int:
        """How many levels the data allow, up to a date."""
        opening = self.opening
        count = self.days.count_until(self.days.last_close if until else self.last_close)
        if count == 0 and self.cash:
            raise without_first_fixing(self.rulebook, "on or after that day")
        if count == 0:
            start, names = self.days.all[0], sorted(opening.amounts)
            raise CalculationError(
                f"{self.id} starts on {start}, but there is no close on or after that day for {listed(names, 5)}.",
                f"Supply them: indexledger import prices FILE, or indexledger record price {names[0]} {start} CLOSE",
            )
        last = min(until or date.max, self.terminated_on or date.max)
        return max(0, min(count, self.days.count_until(last) - self.days.lag))


def inputs_of(facts: Facts, index: str) -> IndexInputs:
    return facts.derived((IndexInputs, index), lambda: IndexInputs(facts, index))
