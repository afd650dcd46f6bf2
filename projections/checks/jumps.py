"""Prices that move without an action, and actions without a move."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ledger.errors import CalculationError
from ledger.facts import Action
from ledger.minor_units import mix_up_in
from projections.actions.families import ex_price
from projections.actions.step import Step
from projections.arithmetic import ZERO, round_result
from projections.checks.close_matrix import CloseMatrix
from projections.checks.currency_changes import is_first_in_currency
from projections.checks.likely_splits import likely_splits
from projections.checks.window import Finding, Window, accepting
from projections.index.pricing import LocalTerms
from projections.working import figure

_LEAST_VISIBLE_MOVE = Decimal("0.1")
"""An action that should move the price by less cannot be told from an ordinary day."""
_LONG_GAP = timedelta(days=14)


def jumps(window: Window, matrix: CloseMatrix) -> Iterator[Finding]:
    inputs, limit = window.inputs, float(window.checks.jump)
    growth = matrix.growth()
    # A close after a gap has no neighbour in the array, so it is judged in full too.
    suspects = matrix.cells(~np.isnan(matrix.closes) & ~(abs(growth - 1) < 0.99 * limit))
    cells = {(name, number) for name, numbers in suspects.items() for number in numbers}
    for step in inputs.actions.between(window.after, window.last):
        column, number = matrix.column_of.get(step.instrument), inputs.days.number(step.date)
        if column is not None and matrix.matters[number - matrix.first, column]:
            before = float(matrix.closes[max(number - matrix.first - 1, 0), column])
            if not _is_small_dividend(step, before):
                cells.add((step.instrument, number))
    for name, number in sorted(cells):
        if (
            number
            and name not in inputs.actions.parents
            and not is_first_in_currency(window, name, window.days[number])
        ):
            yield from _judge(window, name, window.days[number - 1], window.days[number])


def _is_small_dividend(step: Step, price: float) -> bool:
    small = (not each.currency and float(each.amount or 0) < price / 30 for each in step.dividends)
    return bool(step.dividends) and all(small)


def _judge(window: Window, name: str, eve: date, day: date) -> Iterator[Finding]:
    close = window.inputs.closes.on(name, day)
    steps = [step for step in window.inputs.actions.about(name, eve, day, day) if step.instrument == name]
    try:
        before = window.prices.find(name, eve)
        if not close or not before or not before.value:
            return
        expected = before.value
        for step in steps:
            terms = LocalTerms(window.prices, name, eve)
            expected = ex_price(step, expected, terms)
            expected -= _unpriced_child(window, step, terms, day, expected)
    except CalculationError:
        return  # The instrument is not held yet. If it matters, the calculation stops and says why.
    moved = f"{name} went from {figure(before.value)} to {close:f} on {day}"
    should_move = abs(expected / before.value - 1) >= _LEAST_VISIBLE_MOVE
    if should_move and abs((close / before.value).ln()) * 2 < abs((close / expected).ln()):
        text = (
            f"The price did not move with {steps[-1].fact.subject}: {moved}, not to about "
            f"{figure(round_result(expected, 4))}."
        )
        remedy = (
            f'indexledger void {steps[-1].positions[0]} --reason "…"; or, if the closes are adjusted, '
            'indexledger import prices FILE --correct --reason "…"'
        )
        yield Finding("no-jump", day, name, text, remedy)
    elif abs(close / expected - 1) > window.checks.jump:
        because = "more than its actions explain" if steps else "and no action is recorded"
        yield _jump(window, name, day, Fraction(expected) / Fraction(close), steps, f"{moved}, {because}.")


def _unpriced_child(window: Window, step: Step, terms: LocalTerms, day: date, price: Decimal) -> Decimal:
    """A spun-off stock without a stated price joins at 0, but its first close tells what its parent lost."""
    close = window.inputs.closes.on(step.child, day) if step.child else None
    if not (step.child and close and isinstance(step.fact, Action) and step.fact.ratio) or terms.child_price(step):
        return ZERO
    new, held = step.fact.ratio
    worth = terms.local(close, window.prices.currency_of(step.child, day)) * new / held
    return worth if worth < price else ZERO


def _jump(window: Window, name: str, day: date, fall: Fraction, steps: list[Step], text: str) -> Finding:
    """`fall` is the expected price over the close: 2 after a missed 2:1 split."""
    inputs = window.inputs
    last = inputs.closes.latest(name, inputs.days.before(day))
    ratios = likely_splits(fall, last is None or day - last.date > _LONG_GAP)
    is_of_unit = any(max(ratio, 1 / ratio) in (100, 1000) for ratio in ratios)
    outlier = None if steps else _outlier(window, name, day)
    if outlier:
        text += f" The close of {outlier} stands out from those on both sides."
    # A price that comes back has not split, and a second split on one day would contradict the first.
    is_no_split = outlier or any(step.is_split for step in steps)
    splits = [] if is_no_split else [f"{ratio.numerator}:{ratio.denominator}" for ratio in ratios]
    recordings = [f"indexledger record split {name} {day} {split}" for split in splits]
    correction = f'indexledger correct price {name} {outlier or day} CLOSE --reason "…"'
    if is_of_unit:
        text += f" That is a likely change of unit (a mix-up of {mix_up_in(window.prices.currency_of(name, day))})"
        text += f", or a missed {splits[0]} split." if splits else "."
        return Finding("unit-change", day, name, text, ", or ".join([correction, *recordings]))
    if splits:
        text += f" That fits a missed {' or '.join(splits)} split."
        return Finding("jump", day, name, text, ", or ".join([*recordings, correction]))
    remedy = correction
    if steps:
        remedy += f'; or, if the action is wrong, indexledger void {steps[-1].positions[0]} --reason "…"'
    elif not outlier:
        remedy += f"; or, if an action is missing, indexledger record ACTION {name} {day} TERMS"
    return Finding("jump", day, name, text, f"{remedy}; or, if the move is real, {accepting(inputs.id)}")


def _outlier(window: Window, name: str, day: date) -> date | None:
    """This day or its eve, if the closes on both sides of it agree with each other and not with it."""
    number, limit = window.inputs.days.number(day), window.checks.jump
    for middle in (number, number - 1):
        days = window.days[max(middle - 1, 0) : middle + 2]
        closes = [close for each in days if (close := window.inputs.closes.on(name, each))]
        if len(closes) == 3:
            before, odd, after = closes
            if abs(odd / before - 1) > limit and abs((after / before).ln()) * 4 < abs((odd / before).ln()):
                return days[1]
    return None
