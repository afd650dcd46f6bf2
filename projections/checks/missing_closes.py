"""Closes that are missing, or that have stopped moving."""

from collections.abc import Iterator

import numpy as np

from ledger.wording import listed
from projections.checks.close_matrix import CloseMatrix
from projections.checks.window import Finding, Window, period, runs_of
from projections.market.calendars import DAY, business_days


def missing_closes(window: Window, matrix: CloseMatrix) -> Iterator[Finding]:
    inputs, days = window.inputs, window.days
    absent = np.isnan(matrix.closes)
    gaps = matrix.cells(absent)
    if not gaps:
        return
    currencies = np.array([window.prices.currency_of(name, window.last) for name in matrix.names])
    # Where no stock of a currency has a close, its market is taken to have been closed.
    shut = {
        currency: np.asarray(absent[:, currencies == currency].all(axis=1)) for currency in set(currencies.tolist())
    }
    by_period: dict[range, list[str]] = {}
    for name, numbers in gaps.items():
        closed, allowed = shut[window.prices.currency_of(name, window.last)], window.checks.stale_close_days
        unexplained = [
            number
            for number in numbers
            if not _needs_no_close(window, name, number)
            and (not closed[row := number - matrix.first] or closed[max(row - allowed, 0) : row + 1].all())
        ]
        for numbers_in_a_row in runs_of(unexplained):
            by_period.setdefault(numbers_in_a_row, []).append(name)
    for gap, names in by_period.items():
        first, last = days[gap[0]], days[gap[-1]]
        price = window.prices.find(names[0], first)
        if price and price.origin == "untraded":
            text = f"{listed(names)} was spun off and has not traded, so it is held at 0 {period(first, last)}."
        else:
            text = f"There is no close for {listed(names)} {period(first, last)}; the last price stands in."
        remedy = f"indexledger record price {names[0]} {first} CLOSE, or record disruption {names[0]} {first}"
        if len(names) == len(matrix.names) and not inputs.rulebook.calendar.is_from_data:
            remedy = f"indexledger import prices FILE, or record closure {inputs.rulebook.calendar.names[0]} {first}"
        yield Finding("missing-close", first, names[0] if len(names) == 1 else None, text, remedy)


def _needs_no_close(window: Window, name: str, number: int) -> bool:
    """A side pocket keeps its last NAV, and nothing trades while it is disrupted or after it has left."""
    inputs, day = window.inputs, window.days[number]
    has_left = inputs.actions.heir(name, day, day) is None
    return has_left or name in inputs.actions.parents or inputs.disruptions.span(name, day) is not None


def unchanged_closes(window: Window, matrix: CloseMatrix) -> Iterator[Finding]:
    length = window.checks.unchanged_close_days
    same = matrix.growth() == 1
    if not same.any():
        return
    still = same.copy()
    for back in range(1, length - 1):
        still[back:] &= same[:-back]
    for name, numbers in matrix.cells(still).items():
        for run in runs_of([number for number in numbers if not _needs_no_close(window, name, number)]):
            first, last = window.days[run[0] - length + 1], window.days[run[-1]]
            text = f"{name} has closed at {window.inputs.closes.on(name, last)} every day from {first} to {last}."
            remedy = f'indexledger correct price {name} {last} CLOSE --reason "…", or record disruption {name} {first}'
            yield Finding("stale-close", window.days[run[0]], name, text, remedy)


def lone_navs(window: Window) -> Iterator[Finding]:
    """Where the days come from the data, a day with only some of the NAVs is silently no day at all."""
    inputs = window.inputs
    if not window.rulebook.calendar.is_from_data:
        return
    is_to_the_end = window.numbers.stop >= inputs.days.count_until(inputs.last_close)
    last = min(inputs.last_close, inputs.terminated_on or inputs.last_close) if is_to_the_end else window.last
    for day in business_days(inputs.facts, window.rulebook.calendar).between(window.after + DAY, last):
        present, needed = inputs.closes.instruments_on(day), inputs.components_by_rule(day)
        absent = [name for name in needed if name not in present]
        if 0 < len(absent) < len(needed) and not all(inputs.disruptions.span(name, day) for name in absent):
            text = f"{listed(absent)} has no NAV on {day}, though other funds do, so that day has no level."
            yield Finding("missing-close", day, absent[0], text, f"indexledger record price {absent[0]} {day} NAV")
