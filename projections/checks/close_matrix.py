"""A window's closes as one array. Floats only pick out the cells that the rules then judge in decimals."""

import numpy as np
from numpy.typing import NDArray

from projections.basket.valuing.grid import Columns, Grid
from projections.checks.window import Window

_HOLIDAYS_AMONG_THEM = 10


class CloseMatrix:
    def __init__(self, window: Window) -> None:
        inputs, days = window.inputs, window.days
        checks = window.checks
        rows_before = max(checks.unchanged_close_days + _HOLIDAYS_AMONG_THEM, checks.stale_close_days + 1)
        self.first = max(window.numbers.start - rows_before, 0)
        """The day number of row 0. The rows begin some days before the window."""
        bought = {
            number: inputs.actions.inherited(planned.target.amounts, planned.target.date, close).keys()
            for close, planned in inputs.plan.items()
            if window.covers(close) and (number := inputs.days.number(close)) in window.numbers
        }
        self.names = sorted(set[str]().union(*(each.components for each in window.stretches), *bought.values()))
        self.column_of = column_of = {name: column for column, name in enumerate(self.names)}
        self.closes = self._closes(window)
        self.matters = np.zeros(self.closes.shape, bool)
        """Where a close decides a level: the instrument is held, or is bought at that close."""
        for numbers, components in window.stretches:
            self.matters[
                numbers.start - self.first : numbers.stop - self.first, [column_of[name] for name in components]
            ] = True
        for number, names in bought.items():
            self.matters[number - self.first, [column_of[name] for name in names]] = True
        # The grid leaves out closes with too many digits.
        for name, absences in self.cells(np.isnan(self.closes)).items():
            for number in absences:
                if close := inputs.closes.on(name, days[number]):
                    self.closes[number - self.first, column_of[name]] = float(close)

    def _closes(self, window: Window) -> NDArray[np.float64]:
        grid, days = window.inputs.facts.view(Grid), window.days[self.first : window.numbers.stop]
        blocks = Columns(grid, self.names).blocks(days, window.rulebook.rounding.price)
        closes: NDArray[np.float64] = np.concatenate([block.closes / 10.0**block.places for block in blocks])
        closes[closes == 0] = np.nan
        return closes

    def cells(self, picked: NDArray[np.bool_]) -> dict[str, list[int]]:
        """The day numbers of the picked cells that matter, by instrument."""
        found: dict[str, list[int]] = {}
        rows, columns = np.divmod(np.flatnonzero(picked & self.matters), len(self.names))
        for column, row in sorted(zip(columns.tolist(), rows.tolist(), strict=True)):
            found.setdefault(self.names[column], []).append(self.first + row)
        return found

    def growth(self) -> NDArray[np.float64]:
        """Each close over that of the day before; NaN where either is missing."""
        growth = np.full(self.closes.shape, np.nan)
        np.divide(self.closes[1:], self.closes[:-1], out=growth[1:])
        return growth
