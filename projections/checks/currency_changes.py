"""The first close in a new currency, held against the last price in the old one."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.errors import CalculationError
from ledger.event import Event
from ledger.facts import CurrencyChange
from projections.actions.families import ex_price
from projections.arithmetic import ONE, round_result
from projections.checks.window import Finding, Window, accepting
from projections.index.pricing import LocalTerms
from projections.working import figure

_LEAST_VISIBLE_MOVE = Decimal("0.1")
"""Two currencies that are closer than this cannot be told apart by one close."""


def currency_changes(window: Window) -> Iterator[Finding]:
    days = window.days[max(window.numbers.start, 1) : window.numbers.stop]
    for name, changes in sorted(window.prices.currencies.changes.items()):
        if name not in window.inputs.universe:
            continue
        closed = (
            next((day for day in days if day >= each.fact.date and window.inputs.closes.on(name, day)), None)
            for each in changes
        )
        for day, change in dict(zip(closed, changes, strict=True)).items():
            if day and window.holds(name, day) and is_first_in_currency(window, name, day):
                yield from _judge(window, change, day)


def is_first_in_currency(window: Window, name: str, day: date) -> bool:
    """The last close before this calculation day was in another currency."""
    currencies = window.prices.currencies
    if name not in currencies.changes:
        return False
    last = window.inputs.closes.latest(name, window.inputs.days.before(day))
    return last is not None and currencies.on(name, last.date) != currencies.on(name, day)


def _judge(window: Window, change: Event[CurrencyChange], day: date) -> Iterator[Finding]:
    inputs, prices, name = window.inputs, window.prices, change.fact.instrument
    eve = inputs.days.before(day)
    last, close = inputs.closes.latest(name, eve), inputs.closes.on(name, day)
    assert last is not None
    assert close is not None
    try:
        expected = prices.price(name, eve).value
        for step in inputs.actions.about(name, eve, day, day):
            if step.instrument == name:
                expected = ex_price(step, expected, LocalTerms(prices, name, eve))
        expected, rate = prices.carried(expected, name, eve, day), prices.carried(ONE, name, last.date, day)
    except CalculationError:
        return  # The instrument is not held yet. If it matters, the calculation stops and says why.
    if not expected:
        return
    old, new, growth = prices.currency_of(name, last.date), change.fact.currency, close / expected
    moved = (
        f"{name} went from {last.value:f} {old} to {close:f} {new} on {day}, "
        f"not to about {figure(round_result(expected, 4))}"
    )
    correction = f'indexledger correct price {name} {day} CLOSE --reason "…"'
    if abs(rate - 1) >= _LEAST_VISIBLE_MOVE and abs((growth * rate).ln()) * 2 < abs(growth.ln()):
        remedy = (
            f"{correction}; or, if the change has another date, indexledger correct currency-change {name} DATE {new} "
            f'--replaces {change.position} --reason "…"'
        )
        yield Finding("no-jump", day, name, f"The closes did not move with the change of currency: {moved}.", remedy)
    elif abs(growth - 1) > window.checks.jump:
        remedy = (
            f"{correction}; or, if an action is missing, indexledger record ACTION {name} {day} TERMS; "
            f"or, if the move is real, {accepting(inputs.id)}"
        )
        yield Finding("jump", day, name, f"{moved}, which the FX rates give.", remedy)
