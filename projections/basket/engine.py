"""The loop over a basket's days, shared by all formulas."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from datetime import date
from decimal import Decimal

from ledger.errors import CalculationError
from ledger.facts import Adjustment
from ledger.rulebook.basket import Formula
from projections.actions.rule import Conventions
from projections.arithmetic import exact_sum
from projections.basket.ex_date import apply_actions
from projections.basket.holdings import Holding
from projections.basket.opening import Opening
from projections.basket.run import Run, next_snapshot
from projections.basket.state import State
from projections.index.inputs import IndexInputs
from projections.index.pricing import Prices
from projections.known.facts import Facts
from projections.working import RiskWorking, Working, sum_of


class Engine(ABC):
    def __init__(self, inputs: IndexInputs, variant: str, run: Run, market: Facts | None = None) -> None:
        """Goes on from the end of `run`. `market` gives the data that days are valued at."""
        self.inputs = inputs
        self.variant = variant
        self.run = run
        self.days = inputs.days.all
        self.prices = Prices(inputs, market or inputs.facts)
        done = len(run.levels)
        self.state = run.snapshots[done]() if done else State(self._formula_on(self.days[0]))
        self.risk_working = RiskWorking()
        """Of the last day that was calculated with a working."""
        self._conventions: Conventions | None = None
        self._frozen_prices: dict[date, Prices] = {}
        self._adjustments = inputs.facts.of_index(Adjustment, inputs.id)

    def advance(self, count: int, on_progress: Callable[[int, int], None] | None = None) -> None:
        """Calculates until the run has so many days."""
        run = self.run
        self.expect(count)
        while (done := len(run.levels)) < count:
            stop = next_snapshot(done, count)
            while len(run.levels) < stop:
                self.calculate(stop)
            run.snapshots[stop] = self.state.copy().copy
            if on_progress:
                on_progress(stop, count)

    def calculate(self, stop: int, working: Working | None = None) -> None:
        """The next day, and after it any quiet days before number `stop`."""
        number = len(self.run.levels)
        if working:
            self.risk_working = RiskWorking()
        opening = self.open(number, working)
        levels = self._close(opening, number, stop)
        adjustments = [event for event in self._adjustments if event.fact.date <= opening.day]
        if adjustments:
            points = exact_sum(event.fact.points for event in adjustments)
            levels = [level - points for level in levels]
            if working:
                terms = [event.fact.points for event in adjustments]
                positions = [event.position for event in adjustments]
                working.add(
                    "less adjustments", points, sum_of(len(terms)), *terms, positions=positions, topic="adjustment"
                )
        if min(levels) <= 0:
            raise CalculationError(
                f"{self.inputs.id} is worth nothing on {self.days[number + levels.index(min(levels))]}.",
                "Check its adjustments and the rulebook's rounding, or end it: "
                f'indexledger index terminate {self.inputs.id} DATE --reason "…"',
            )
        if opening.joined_or_left:
            opening.flags.components = tuple(sorted(self.state.units))
        self.run.add(levels, self.state.divisor, opening.flags)

    def open(self, number: int, working: Working | None = None) -> Opening:
        """Steps 1 and 2 of a day: the rebalancing that is due, then its actions."""
        day, eve = self.days[number], self.days[max(number - 1, 0)]
        rulebook, formula = self.inputs.rules.on(day), self._formula_on(day)
        if (
            self._conventions is None
            or self._conventions.rulebook is not rulebook
            or self._conventions.formula != formula
        ):
            self._conventions = Conventions(rulebook, formula, rulebook.recipe(self.variant).returns)
        opening = Opening(self.state, self.variant, self._conventions, self._prices_at_opening(day), eve, day, working)
        self._open(opening, is_start=number == 0)
        return opening

    def _apply_actions(self, opening: Opening) -> None:
        if self.inputs.disruptions.spans:
            opening.units_before_actions = dict(self.state.units)
        apply_actions(opening)

    def _prices_at_opening(self, day: date) -> Prices:
        return self.prices_as_decided(day)

    def prices_as_decided(self, day: date) -> Prices:
        """The market data without the corrections that came too late to change this day's units."""
        frozen = self.inputs.corrections.frozen_period_on(day)
        if frozen is None or day < frozen.first_touched:
            return self.prices
        if frozen.last_day not in self._frozen_prices:
            self._frozen_prices = {frozen.last_day: Prices(self.inputs, self.inputs.market_in(frozen))}
        return self._frozen_prices[frozen.last_day]

    def _formula_on(self, day: date) -> Formula:
        basket = self.inputs.rules.on(day).basket
        return "divisor" if basket.divisor_from and day >= basket.divisor_from else basket.formula

    def expect(self, count: int) -> None:  # noqa: B027 (only some engines have something to prepare)
        """Prepares for a run of so many days."""

    @abstractmethod
    def _open(self, opening: Opening, is_start: bool) -> None: ...

    @abstractmethod
    def _close(self, opening: Opening, number: int, stop: int) -> list[Decimal]:
        """Steps 3 and 4: the levels, before adjustments, of this day and of any quiet ones after it."""

    @abstractmethod
    def holdings(self) -> list[Holding]:
        """Those of the day that was calculated last."""
