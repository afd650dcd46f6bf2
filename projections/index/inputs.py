"""Everything that one index's calculation reads, gathered in one place."""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from datetime import date
from functools import cached_property

from ledger.errors import CalculationError
from ledger.facts import Action, Recommendation, Termination, UnitChange
from ledger.wording import listed
from projections.arithmetic import calculating
from projections.index.action_book import ActionBook, action_book, reachable
from projections.index.correction_policy import CorrectionPolicy, FrozenPeriod
from projections.index.days import Days, calculation_days
from projections.index.disruption_spans import Disruptions
from projections.index.in_force import Rules
from projections.index.limits import Verdict, judge
from projections.index.plan import Rebalancing, Timing, known_targets, latest_versions, rebalancings, targets_in_turn
from projections.index.targets import Target, opening_target
from projections.index.taxes import Taxes
from projections.index.timetable import appointments
from projections.known.facts import Facts
from projections.market.calendars import DAY, business_days
from projections.market.figures import closes_in


class IndexInputs:
    def __init__(self, facts: Facts, index: str) -> None:
        self.facts = facts
        self.id = index
        self.rulebook = facts.rulebook(index)
        self.corrections = CorrectionPolicy(facts, self.rulebook)
        self.rules = Rules(facts, self.rulebook, self.corrections)
        self.disruptions = facts.view(Disruptions)
        self.closes = closes_in(facts)
        self._verdicts: dict[int, Verdict] = {}
        self._targets_in_turn: dict[tuple[date, date], list[Target]] = {}

    @cached_property
    def actions(self) -> ActionBook:
        return action_book(self.facts, self.id, self.corrections)

    @cached_property
    def taxes(self) -> Taxes:
        return self.facts.view(Taxes)

    @cached_property
    def universe(self) -> set[str]:
        """Every instrument that the index may hold at some time, also by facts that were withdrawn since."""
        named = set(self.rulebook.basket.opening or ())
        for recommendation in self.facts.ever_of_index(Recommendation, self.id):
            named.update(recommendation.fact.instruments_named)
        named.update(change.fact.instrument for change in self.facts.ever_of_index(UnitChange, self.id))
        return reachable(self.facts, named)

    @cached_property
    def needs_fx(self) -> bool:
        currencies = {self.facts.instruments[name].currency for name in self.universe if name in self.facts.instruments}
        currencies.update(
            action.fact.currency
            for action in self.facts.counting(Action)
            if action.fact.currency and action.fact.instrument in self.universe
        )
        return bool(currencies - {self.rulebook.currency})

    @cached_property
    def last_close(self) -> date:
        last = self.closes.last_date(self.universe)
        return last or self.rulebook.basket_start - DAY

    @cached_property
    def terminated_on(self) -> date | None:
        ends = self.facts.of_index(Termination, self.id)
        return ends[0].fact.date if ends else None

    @cached_property
    def days(self) -> Days:
        return calculation_days(self.facts, self.rules, self.last_close, self._components_after)

    @cached_property
    def timing(self) -> Timing:
        return Timing(self.facts, self.rules, self.days)

    @cached_property
    def targets(self) -> list[Target]:
        every = known_targets(self.facts, self.id, self.corrections, self.timing)
        return [target for target in every if not self.verdict(target).broken]

    @cached_property
    def opening(self) -> Target:
        return opening_target(self.rules, self.targets, self.disregarded)

    @cached_property
    def plan(self) -> dict[date, Rebalancing]:
        return rebalancings(self.opening, self.targets, self.timing, self.days)

    def verdict(self, target: Target) -> Verdict:
        assert target.recommendation
        if target.position not in self._verdicts:
            self._verdicts[target.position] = judge(target.recommendation, self.rules.on(target.date), self.facts)
        return self._verdicts[target.position]

    @cached_property
    def standing_targets(self) -> list[Target]:
        """Every standing recommendation, kept or disregarded, in the order of their dates."""
        return sorted(map(Target.of, self.facts.of_index(Recommendation, self.id)), key=lambda each: each.date)

    @cached_property
    def disregarded(self) -> dict[int, str]:
        """By position: why a recommendation is not applied."""
        return {
            target.position: f"The recommendation of {target.date} (position {target.position}) is disregarded: "
            f"{'; '.join(broken[:5])}."
            for target in self.standing_targets
            if (broken := self.verdict(target).broken)
        }

    def components_by_rule(self, day: date) -> Collection[str]:
        """The funds whose closes make a calculation day, known without calculating any level."""
        return self._components_after(self.days.all, day)

    @calculating
    def _components_after(self, earlier: Sequence[date], day: date) -> Collection[str]:
        """`earlier` has at least the calculation days before the day."""
        start, days_before = self.rulebook.basket_start, bisect_left(earlier, day)
        due: list[Target] = []
        for fact in self._recommendations:
            if fact.date <= start:
                due += self._versions(fact, start)
            elif fact.date < day:
                close, lag = self._due(fact.date, fact.lag, day)
                if (first := bisect_left(earlier, close) + lag + 1) <= days_before:
                    due += self._versions(fact, earlier[first] if first < days_before else day)
        target = opening_target(self.rules, due, self.disregarded)
        for candidate in due:
            is_news = candidate.date > start or (candidate.since != date.min and candidate.date >= target.date)
            if is_news and candidate.since <= day and not self._has_lapsed(candidate, earlier, day):
                target = candidate
        return self.actions.inherited(target.amounts, target.date, day).keys()

    @cached_property
    def _recommendations(self) -> list[Recommendation]:
        return latest_versions(self.facts, self.id)

    def _versions(self, fact: Recommendation, takes_effect: date) -> list[Target]:
        if (key := (fact.date, takes_effect)) not in self._targets_in_turn:
            every = targets_in_turn(fact, self.corrections, takes_effect)
            self._targets_in_turn[key] = [target for target in every if not self.verdict(target).broken]
        return self._targets_in_turn[key]

    def _has_lapsed(self, target: Target, earlier: Sequence[date], day: date) -> bool:
        """One that was withdrawn going forward is held until the next rebalancing."""
        if target.until > day or not self.rules.on(target.until).rebalance.schedule:
            return False
        last_published = earlier[bisect_left(earlier, target.until) - 1]
        return bisect_left(earlier, self._due(last_published, None, day)[0]) < bisect_left(earlier, day)

    def _due(self, dated: date, own_lag: int | None, horizon: date) -> tuple[date, int]:
        """A date, and how many calculation days after it a recommendation is carried out."""
        rulebook = self.rules.on(dated)
        rebalance = rulebook.rebalance
        if rebalance.schedule:
            coming = appointments(self.facts, rulebook, dated, min(horizon, dated + 400 * DAY))
            return coming[0].rebalancing if coming else date.max, 0
        lag = rebalance.lag if own_lag is None else own_lag
        if rebalance.calendar is None:
            return dated, lag
        calendar = business_days(self.facts, rebalance.calendar)
        return calendar.shift(calendar.on_or_after(dated), lag), 0

    def market_in(self, frozen: FrozenPeriod) -> Facts:
        return self.facts.derived(frozen.ignored, lambda: self.facts.without(frozen.ignored))

    def count_of_days(self, until: date | None = None) -> int:
        """How many levels the data allow, up to a date."""
        opening = self.opening
        count = self.days.count_until(self.last_close)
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
