"""An index's level during a day, from the latest trades and FX quotes, by the same engine as at the close."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ledger.errors import InputError
from ledger.facts import Closes
from ledger.facts.publications import Status
from ledger.rulebook.overlays import Conversion
from ledger.values import plain
from projections.arithmetic import ZERO, calculating, shown
from projections.basket.run import Run
from projections.calculation import Calculation
from projections.known.facts import Facts
from projections.market.fixings import FxRates

_STEP = Decimal("0.01")
"""Small, so that a short index survives it."""


class Intraday:
    @calculating
    def __init__(self, calculation: Calculation, variant: str, day: date) -> None:
        self._calculation, self._variant, self._day = calculation, variant, day
        inputs = calculation.inputs
        days, number = inputs.days, inputs.days.number(day)
        if inputs.days.lag:
            raise InputError(f"{inputs.id} is valued at earlier days' closes, so it does not move during a day.")
        if day <= inputs.rulebook.start_date or days.later(day) != day or day > (inputs.terminated_on or date.max):
            raise InputError(f"{day} is no calculation day of {inputs.id} after its start.\n  Check the trades' times.")
        calculation.number_of(variant, days.before(day))
        self._before = calculation.run_of(variant, number).first(number)
        self._before.snapshots = {number: calculation.state_after(variant, number).copy}
        rulebook = inputs.rules.on(day)
        converts = any(isinstance(each, Conversion) for each in rulebook.recipe(variant).overlays)
        if inputs.cash and not converts:
            raise InputError(
                f"{inputs.id} is cash at the fixing of the day before, so it does not move during a day.\n"
                f"  For the day's level: indexledger levels {inputs.id} --from {day}"
            )
        if inputs.cash and not rulebook.calendar.is_from_data:
            calculation.number_of(variant, day)  # Else an older fixing would stand in for one that is still to come.
        self._is_linear = not converts and not rulebook.rounding.carry
        self._line: tuple[Decimal, Decimal, Decimal] | None = None

    @calculating
    def level(self, trades: Mapping[str, Decimal], quotes: Mapping[tuple[str, str], Decimal]) -> tuple[Decimal, Status]:
        """A stock without a trade keeps its last price. Closes and fixings of the day in the log are left aside."""
        inputs, day = self._calculation.inputs, self._day
        batch = Closes.of(day, {name: plain(price) for name, price in trades.items()}) if trades else None
        market = inputs.facts.with_views(
            {"closes": inputs.closes.with_day(day, batch), FxRates: inputs.facts.view(FxRates).with_day(day, quotes)}
        )
        count = len(self._before.levels)
        engine = self._calculation.engine(self._variant, self._before.first(count), market)
        engine.calculate(count + 1)
        flags = engine.run.flags[count]
        is_linear = self._is_linear and not (flags and flags.moves)
        level = self._on_the_line(engine.run) if is_linear else self._overlaid(engine.run, market)
        return shown(level, inputs.rules.on(day).rounding.level), "disrupted" if flags and flags.indicative else "ok"

    def _on_the_line(self, run: Run) -> Decimal:
        """Where the overlays are linear in the basket, two points spare a replay for each trade."""
        if not self._calculation.rulebook.recipe(self._variant).overlays:
            return run.levels[-1]
        if self._line is None:
            first, level = run.levels[-1], self._overlaid(run)
            levels = run.levels.first(len(run.levels) - 1)
            levels.append(first + first * _STEP)
            raised = self._overlaid(replace(run, levels=levels))
            self._line = first, level, (raised - level) / (first * _STEP)
        first, level, slope = self._line
        # The overlay that takes a level to 0 says so itself.
        return max(level + slope * (run.levels[-1] - first), ZERO) or self._overlaid(run)

    def _overlaid(self, run: Run, market: Facts | None = None) -> Decimal:
        return self._calculation.overlaid_anew(self._variant, run, intraday=market).levels[-1]
