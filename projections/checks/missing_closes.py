"""Closes that are missing, or that have stopped moving."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledger.wording import listed
from projections.checks.close_matrix import CloseMatrix
from projections.checks.trading_days import by_exchange, days_of, exchange_of, is_closed, own_exchange_trading
from projections.checks.window import Finding, Window, accepting, period, runs_of
from projections.market.calendars import DAY, business_days

_MOST_SPELT_OUT = 3
"""More commands than this make a remedy unreadable."""


class _Gap(NamedTuple):
    """Instruments that have no close on any day of `absent`, and need one on the first and last of `needed`."""

    names: list[str]
    needed: range
    absent: range


def missing_closes(window: Window, matrix: CloseMatrix) -> Iterator[Finding]:
    absences = matrix.cells(np.isnan(matrix.closes))
    if not absences:
        return
    judge = _Judge(window, matrix)
    gaps = []
    for name, numbers in absences.items():
        for absent in runs_of(numbers):
            if needed := [number for number in absent if judge.needs_close(name, number)]:
                gaps.append(_Gap([name], range(needed[0], needed[-1] + 1), absent))
    for gap in _joined(gaps):
        yield _finding(window, judge, gap)


class _Judge:
    """Tells a close that is missing from one that there never was."""

    def __init__(self, window: Window, matrix: CloseMatrix) -> None:
        self._window, self._matrix, self._facts = window, matrix, window.inputs.facts
        absent = np.isnan(matrix.closes)
        currencies = np.array([window.prices.currency_of(name, window.last) for name in matrix.names])
        self._shut = {
            currency: np.asarray(absent[:, currencies == currency].all(axis=1)) for currency in set(currencies.tolist())
        }
        self._is_empty = np.asarray((absent | ~matrix.matters).all(axis=1))

    def needs_close(self, name: str, number: int) -> bool:
        window = self._window
        if _needs_no_close(window, name, number):
            return False
        if self.has_no_close_at_all(number) and own_exchange_trading(window, window.days[number]):
            return True
        if exchange_of(self._facts, name):
            return self.session_without_close(name, number) is not None
        # Where no stock of a currency has a close, its market is taken to have been closed, for a while.
        closed, row = self._shut[window.prices.currency_of(name, window.last)], number - self._matrix.first
        return not closed[row] or bool(closed[max(row - window.checks.stale_close_days, 0) : row + 1].all())

    def has_no_close_at_all(self, number: int) -> bool:
        return bool(self._is_empty[number - self._matrix.first])

    def session_without_close(self, name: str, number: int) -> date | None:
        """On a holiday the last session's close stands in, and that may have been no calculation day."""
        inputs, day, exchange = self._window.inputs, self._window.days[number], exchange_of(self._facts, name)
        while is_closed(self._facts, exchange, day):
            day -= DAY
            if number and day == self._window.days[number - 1]:
                return None
        return None if inputs.closes.on(name, day) or inputs.disruptions.span(name, day) else day


def _joined(gaps: list[_Gap]) -> Iterator[_Gap]:
    """Gaps are one where they differ only in days that need no close, such as one exchange's holiday."""
    current: list[_Gap] = []
    for gap in sorted(gaps, key=lambda each: (each.needed.start, each.names)):
        yield from (each for each in current if each.absent.stop <= gap.needed.start)
        current = [each for each in current if each.absent.stop > gap.needed.start]
        for at, other in enumerate(current):
            needed = range(other.needed.start, max(other.needed.stop, gap.needed.stop))
            absent = range(max(other.absent.start, gap.absent.start), min(other.absent.stop, gap.absent.stop))
            if absent.start <= needed.start and needed.stop <= absent.stop:
                current[at] = _Gap(other.names + gap.names, needed, absent)
                break
        else:
            current.append(gap)
    yield from current


def _finding(window: Window, judge: _Judge, gap: _Gap) -> Finding:
    facts, names, number = window.inputs.facts, gap.names, gap.needed[0]
    first, last, name = window.days[number], window.days[gap.needed[-1]], names[0]
    session = judge.session_without_close(name, number) or first
    price, exchange = window.prices.find(name, first), exchange_of(facts, name)
    if price and price.origin == "untraded":
        text = f"{listed(names)} was spun off and has not traded, so it is held at 0 {period(first, last)}."
    else:
        text = f"There is no close for {listed(names)} {period(session, last)}; the last price stands in."
    is_one_close = len(names) == 1 and len(gap.needed) == 1
    supply = f"indexledger record price {name} {session} CLOSE" if is_one_close else "indexledger import prices FILE"
    halted = _disrupting(window, names, session, last) if len(names) <= _MOST_SPELT_OUT else None
    remedy = f"{supply}; or, if there was no trading, {halted or accepting(window.inputs.id)}"
    calendar = window.inputs.rules.on(first).calendar
    if exchange and not days_of(facts, exchange).knows(first):
        text += f" The holidays of {exchange} in {first.year} are not recorded."
        remedy = f"indexledger record calendar {exchange} {first.year}, or {supply}"
    elif judge.has_no_close_at_all(number) and session == first and not calendar.is_from_data:
        closed = own_exchange_trading(window, first) or calendar.names[0]
        days = [window.days[each] for each in gap.needed if judge.has_no_close_at_all(each)]
        closures = ", then ".join(f"indexledger record closure {closed} {day}" for day in days)
        is_short = len(days) <= _MOST_SPELT_OUT
        halted = closures if is_short else f"indexledger record disruption all {first} --until {days[-1]}"
        remedy = f"indexledger import prices FILE; or, if there was no trading, {halted}"
    return Finding("missing-close", first, name if len(names) == 1 else None, text, remedy)


def _disrupting(window: Window, names: list[str], first: date, last: date) -> str:
    """A disruption without an end would excuse every later gap too."""
    until = f" --until {last}" if last < window.last else ""
    return ", then ".join(f"indexledger record disruption {name} {first}{until}" for name in names)


def _needs_no_close(window: Window, name: str, number: int) -> bool:
    """A side pocket keeps its last NAV, and nothing trades while it is disrupted or after it has left."""
    inputs, day = window.inputs, window.days[number]
    has_left = inputs.actions.heir(name, day, day) is None
    return has_left or name in inputs.actions.parents or inputs.disruptions.span(name, day) is not None


def unchanged_closes(window: Window, matrix: CloseMatrix) -> Iterator[Finding]:
    """An exchange's holidays neither count towards a run of equal closes, nor end it."""
    facts, length = window.inputs.facts, window.checks.unchanged_close_days
    for exchange, names in by_exchange(facts, matrix.names).items():
        numbers: Sequence[int] = range(matrix.first, window.numbers.stop)
        closes, matters = matrix.closes, matrix.matters
        if exchange:
            numbers = [number for number in numbers if not is_closed(facts, exchange, window.days[number])]
            open_rows = np.array(numbers, int) - matrix.first
            closes, matters = closes[open_rows], matters[open_rows]
        if len(names) < len(matrix.names):
            columns = [matrix.column_of[name] for name in names]
            closes, matters = closes[:, columns], matters[:, columns]
        still = _ends_of_runs(closes, length) & matters
        for column in np.flatnonzero(still.any(axis=0)).tolist():
            name, rows = names[column], np.flatnonzero(still[:, column]).tolist()
            for run in runs_of([row for row in rows if not _needs_no_close(window, name, numbers[row])]):
                first, noticed, last = (window.days[numbers[row]] for row in (run[0] - length + 1, run[0], run[-1]))
                text = f"{name} has closed at {window.inputs.closes.on(name, last)} every day from {first} to {last}."
                remedy = (
                    'indexledger import prices FILE --correct --reason "…"; or, if there was no trading, '
                    + _disrupting(window, [name], window.inputs.days.later(first, 1), last)
                )
                yield Finding("stale-close", noticed, name, text, remedy)


def _ends_of_runs(closes: NDArray[np.float64], length: int) -> NDArray[np.bool_]:
    """The cells that end so many equal closes in a row."""
    same = np.zeros(closes.shape, bool)
    same[1:] = closes[1:] == closes[:-1]
    still = same.copy()
    for back in range(1, length - 1):
        still[back:] &= same[:-back]
    return still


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
            remedy = ", then ".join(f"indexledger record price {name} {day} NAV" for name in absent)
            remedy = remedy if len(absent) <= _MOST_SPELT_OUT else "indexledger import prices FILE"
            yield Finding("missing-close", day, absent[0], text, remedy)
