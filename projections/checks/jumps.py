"""Prices that move without an action, and actions without a move."""

from collections.abc import Iterator
from datetime import date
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
from projections.checks.window import Finding, Window
from projections.index.pricing import LocalTerms
from projections.working import figure

_LEAST_VISIBLE_MOVE = Decimal("0.1")
"""An action that should move the price by less cannot be told from an ordinary day."""
_NEAR = Fraction(8, 100)
_USUAL_SPLITS = [Fraction(new) for new in (2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100, 1000)]
_USUAL_SPLITS += [Fraction(3, 2)]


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
    steps = [
        step for step in window.inputs.actions.about(name, day) if step.instrument == name and eve < step.date <= day
    ]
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
            f'indexledger void {steps[-1].positions[0]} --reason "…"; or, if the closes are adjusted, import '
            "prices FILE --correct"
        )
        yield Finding("no-jump", day, name, text, remedy)
    elif abs(close / expected - 1) > window.checks.jump:
        because = "more than its actions explain" if steps else "and no action is recorded"
        yield _jump(window, name, day, Fraction(expected) / Fraction(close), f"{moved}, {because}.")


def _unpriced_child(window: Window, step: Step, terms: LocalTerms, day: date, price: Decimal) -> Decimal:
    """A spun-off stock without a stated price joins at 0, but its first close tells what its parent lost."""
    close = window.inputs.closes.on(step.child, day) if step.child else None
    if not (step.child and close and isinstance(step.fact, Action) and step.fact.ratio) or terms.child_price(step):
        return ZERO
    new, held = step.fact.ratio
    worth = terms.local(close, window.prices.currency_of(step.child, day)) * new / held
    return worth if worth < price else ZERO


def _jump(window: Window, name: str, day: date, fall: Fraction, text: str) -> Finding:
    """`fall` is the expected price over the close: 2 after a missed 2:1 split."""
    correction = f'indexledger correct price {name} {day} CLOSE --reason "…"'
    ratio = min((each for split in _USUAL_SPLITS for each in (split, 1 / split)), key=lambda each: abs(fall / each - 1))
    if abs(fall / ratio - 1) > _NEAR:
        return Finding("jump", day, name, text, f"indexledger record the action that explains it, or {correction}")
    split = f"{ratio.numerator}:{ratio.denominator}"
    remedy = f"indexledger record split {name} {day} {split}"
    if max(ratio, 1 / ratio) not in (100, 1000):
        return Finding("jump", day, name, f"{text} That fits a missed {split} split.", f"{remedy}, or {correction}")
    unit = mix_up_in(window.prices.currency_of(name, day))
    text += f" That is a likely change of unit (a mix-up of {unit}), or a missed {split} split."
    return Finding("unit-change", day, name, text, f"{correction}, or {remedy}")
