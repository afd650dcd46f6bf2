"""An index's levels, holdings and working, as a pure function of its rulebook and the facts."""

from collections.abc import Callable, Collection
from datetime import date
from decimal import Decimal
from functools import cache, partial

from ledger.errors import InputError
from ledger.rulebook.basket import Formula
from ledger.rulebook.overlays import RiskControl
from projections.arithmetic import calculating, shown
from projections.basket.cash import CashBasket
from projections.basket.constant_mix import ConstantMix
from projections.basket.engine import Engine
from projections.basket.holdings import Holdings, at_opening
from projections.basket.run import Run
from projections.basket.state import DayFlags, State
from projections.basket.unit_basket import UnitBasket
from projections.index.correction_policy import FrozenPeriod
from projections.index.inputs import inputs_of
from projections.known.facts import Facts
from projections.levels import Levels
from projections.overlays.chain import lay_overlays
from projections.overlays.overlaid import Overlaid
from projections.overlays.series import Explanation, LevelSeries
from projections.read_model.results import ResultCache, Results
from projections.working import RiskWorking, Working, figure, rounded

_COMPOUNDING: dict[Formula, type[Engine]] = {"weights": ConstantMix, "cash": CashBasket}


class Calculation:
    def __init__(
        self,
        facts: Facts,
        index: str,
        cache: ResultCache | None = None,
        on_progress: Callable[[int, int], None] | None = None,
    ) -> None:
        self.inputs = inputs_of(facts, index)
        self.rulebook = self.inputs.rulebook
        self.results = (cache or ResultCache()).recall(self.inputs)
        self._on_progress = on_progress
        self._levels: dict[tuple[str, int], Levels] = {}

    @calculating
    def levels(self, variant: str, until: date | None = None) -> Levels:
        run = self.run(variant, until)
        if (variant, len(run.levels)) not in self._levels:
            self._levels[variant, len(run.levels)] = Levels(self._overlaid(variant, run), run, self.inputs)
        return self._levels[variant, len(run.levels)]

    @calculating
    def run(self, variant: str, until: date | None = None) -> Run:
        """The variant's basket, as far as there are closes for what it holds."""
        count = self.inputs.count_of_days(until)
        run = self.run_of(variant, count)
        while count > 1 and not self.inputs.cash and not run.flags_on(count - 1).halted:
            last_close = self.inputs.closes.last_date(run.components_on(count - 1)) or date.min
            priced = self.inputs.days.count_until(last_close)
            if priced >= count:
                break
            # Earlier days may have had other components, with closes of their own.
            count = max(priced, run.components_since(count - 1), 1)
        return run.first(count)

    @calculating
    def holdings(self, variant: str, day: date) -> Holdings:
        number = self.number_of(variant, day)
        engine = self._engine_before(variant, number)
        engine.calculate(number + 1)
        return Holdings(day, engine.holdings(), engine.state.divisor, engine.run.flags_on(number).warnings)

    @calculating
    def next_holdings(self, variant: str, day: date) -> Holdings:
        """The next day's opening units and divisor, at this day's prices after the next day's actions."""
        number = self.number_of(variant, day) + 1
        if (following := self.day_after(number - 1)) is None:
            raise InputError(f"{self.inputs.id} has no calculation day after {day}: it has ended or is suspended.")
        engine = self._engine_before(variant, number)
        components = at_opening(opening := engine.open(number))
        if isinstance(engine, ConstantMix):
            components = [each._replace(units=each.units * engine.state.value) for each in components]
        return Holdings(following, components, engine.state.divisor, opening.flags.warnings)

    def day_after(self, number: int) -> date | None:
        """The date of the next level, unless the index has ended or is suspended."""
        following = self.inputs.days.level_dates(number + 2)[number + 1 :]
        return following[0] if following and following[0] <= (self.inputs.terminated_on or date.max) else None

    @calculating
    def opened(self, variant: str, number: int) -> tuple[DayFlags, Collection[str]]:
        """A day's flags and components, also of the day after the last level."""
        run = self.run(variant)
        if number < len(run.levels):
            return run.flags_on(number), run.components_on(number)
        opening = self._engine_before(variant, number).open(number)
        return opening.flags, opening.state.units.keys()

    @calculating
    def explain(self, variant: str, day: date) -> Working:
        number = self.number_of(variant, day)
        period, recipe = self.inputs.rules.period(day), self.rulebook.recipe(variant)
        name = self.inputs.id if variant == self.inputs.id else f"{self.inputs.id} {variant}"
        root = Working(f"{name} on {day}", topic="rounding")
        root.add("rulebook", None, period.rulebook.guideline or period.rulebook.name, positions=period.positions)
        basket = root.add("cash" if self.inputs.cash else f"basket, {recipe.returns} return", topic="level")
        engine = self._engine_before(variant, number)
        before = self.inputs.rules.carried(engine.state.value, engine.days[max(number - 1, 0)])
        engine.calculate(number + 1, basket)
        _fill_basket(basket, engine, before)
        series = self.overlaid_anew(variant, engine.run, Explanation(root, self._replay(variant)))
        if not series.levels:
            raise InputError(f"{name} has no level on {day}: it starts later.")
        places = period.rulebook.rounding.level
        if len(series.levels) == 1 and recipe.overlays:
            root.add("start level", series.levels[0], positions=period.positions, topic="start")
        root.fill(shown(series.levels[-1], places), rounded("{}", places), series.levels[-1])
        for _, part in root.walk():
            part.clause = period.rulebook.clauses.get(part.topic, "") if part.topic else ""
        return root

    def _replay(self, variant: str) -> Callable[[date], RiskWorking]:
        """The read model keeps no working, so the days that risk control looks back on are calculated again."""
        engine: Engine | None = None

        @cache
        def working_of(day: date) -> RiskWorking:
            nonlocal engine
            number = self.inputs.days.number(day) - self.inputs.days.lag
            if engine is None or len(engine.run.levels) > number:
                engine = self._engine_before(variant, number)
            engine.advance(number)
            engine.calculate(number + 1, Working("basket"))
            return engine.risk_working

        return working_of

    def last_day(self, variant: str) -> date:
        return self.inputs.days.level_dates(len(self.run(variant).levels))[-1]

    def number_of(self, variant: str, day: date) -> int:
        dates = self.inputs.days.level_dates(len(self.run(variant, day).levels))
        if dates and dates[-1] == day:
            return len(dates) - 1
        if day < self.rulebook.basket_start:
            raise InputError(f"{self.inputs.id} has no level on {day}: it starts on {self.rulebook.basket_start}.")
        has_ended = day > min(self.inputs.last_close, self.inputs.terminated_on or date.max)
        why = "its levels end earlier" if has_ended or day in self.inputs.days.all else "that is no calculation day"
        raise InputError(f"{self.inputs.id} has no level on {day}: {why}. The last one before it is on {dates[-1]}.")

    @calculating
    def run_of(self, variant: str, count: int) -> Run:
        """The variant's basket for at least so many days."""
        basket = self.rulebook.recipe(variant).basket_variant
        known = self.results.runs.get(basket) or Run()
        if len(known.levels) >= count:
            return known
        engine = self.engine(variant, known.resumable_within(count))
        engine.advance(count, self._on_progress)
        self.results.runs[basket] = engine.run
        self.results.last_day = max(self.results.last_day, engine.days[count - 1])
        return engine.run

    @calculating
    def state_after(self, variant: str, count: int) -> State:
        return self._engine_before(variant, count).state

    def engine(self, variant: str, run: Run, market: Facts | None = None) -> Engine:
        kind = _COMPOUNDING.get(self.rulebook.basket.formula, UnitBasket)
        return kind(self.inputs, self.rulebook.recipe(variant).basket_variant, run, market)

    def _engine_before(self, variant: str, number: int) -> Engine:
        engine = self.engine(variant, self.run_of(variant, number).resumable_within(number))
        engine.advance(number)
        return engine

    def overlaid_anew(
        self, variant: str, run: Run, explanation: Explanation | None = None, intraday: Facts | None = None
    ) -> LevelSeries:
        """The run's last day is worked out, and not kept: to explain it, or because it is still trading."""
        return self._continued(variant, run, len(run.levels) - 1, explanation, intraday)[0]

    def _overlaid(self, variant: str, run: Run) -> LevelSeries:
        series, overlaid = self._continued(variant, run, len(run.levels))
        if overlaid.series and overlaid.count > self.results.overlays.get(variant, Overlaid()).count:
            self.results.overlays[variant] = overlaid
        return series

    def _continued(
        self, variant: str, run: Run, kept: int, explanation: Explanation | None = None, intraday: Facts | None = None
    ) -> tuple[LevelSeries, Overlaid]:
        """From at most so many days that were worked out before."""
        inputs, days = self.inputs, self.inputs.days
        decided = true = self.results.overlays.get(variant, Overlaid()).first(kept)
        has_exposures = any(isinstance(overlay, RiskControl) for overlay in self.rulebook.recipe(variant).overlays)
        if has_exposures and true.count < len(run.levels):
            for frozen in inputs.corrections.frozen_periods_from(days.all[true.count]):
                untouched = days.number(frozen.first_touched) - days.lag
                as_then, then = true.first(untouched), self._run_in(frozen, variant, run)
                lay_overlays(inputs, variant, then, inputs.market_in(frozen), as_then, decided)
                decided, true = as_then, max(true, as_then.first(untouched), key=lambda each: each.count)
        overlaid = true.first(kept)
        return lay_overlays(inputs, variant, run, inputs.facts, overlaid, decided, explanation, intraday), overlaid

    def _run_in(self, frozen: FrozenPeriod, variant: str, run: Run) -> Run:
        """The basket as it was valued before the corrections that froze the period."""
        days = self.inputs.days
        count = min(days.count_until(frozen.last_day), len(run.levels))
        untouched = run.resumable_within(min(days.number(frozen.first_touched), count))
        engine = self.engine(variant, untouched, self.inputs.market_in(frozen))
        engine.advance(count)
        return engine.run


@calculating
def repeated(facts: Facts, index: str, like: Results, cache: ResultCache | None = None) -> Results:
    """The same days and snapshots, worked out from the log alone, or from a cache that was."""
    calculation, results = Calculation(facts, index, cache), Results(facts.position, facts.hash)
    for variant, kept in like.runs.items():
        run = results.runs[variant] = calculation.run_of(variant, len(kept.levels)).first(len(kept.levels))
        run.snapshots = {after: partial(calculation.state_after, variant, after) for after in kept.snapshots}
    for variant, overlaid in like.overlays.items():
        run = calculation.run_of(variant, overlaid.count).first(overlaid.count)
        results.overlays[variant] = calculation._continued(variant, run, 0)[1]
    return results


def _fill_basket(basket: Working, engine: Engine, value_before: Decimal) -> None:
    state, level = engine.state, engine.run.levels[-1]
    if state.formula in _COMPOUNDING:
        formula, numbers, gross = "{} × {}", (value_before, state.value / value_before), state.value
        if len(engine.run.levels) == 1:
            formula, numbers = "{0}, the start level", (state.value, state.value)
    else:
        formula = "{} / {}" if state.formula == "divisor" else "{0}"
        numbers, gross = (state.value, state.divisor), state.value / state.divisor
    basket.fill(level, formula, *numbers)
    if gross != level:
        basket.formula += f" − {figure(gross - level)}"
