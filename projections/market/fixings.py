"""FX rates and interest rates of a day: the latest fixing on or before it."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from copy import copy
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple, Protocol

from ledger.errors import CalculationError
from ledger.facts import FxFixings, InterestRates
from projections.arithmetic import EXACT, ONE, WORKING
from projections.known.entries import Entry
from projections.known.facts import Facts
from projections.market.figures import Dated


class _Series(Protocol):
    def latest(self, day: date) -> Dated | None: ...


class _RecordedPair:
    """Only the fixings that are asked for are read."""

    def __init__(self, facts: Facts, quote: str, days: list[date], entries: Mapping[date, list[Entry]]) -> None:
        """`entries` are all of the base currency's that count. On some of the days the fixing may have been voided."""
        self._facts, self._quote, self._days, self._entries = facts, quote, days, entries
        self._latest: dict[date, Dated | None] = {}

    def latest(self, day: date) -> Dated | None:
        if day not in self._latest:
            at, fixing = bisect_right(self._days, day), None
            while at and not fixing:
                at -= 1
                fixing = self._on(self._days[at])
            self._latest[day] = fixing
        return self._latest[day]

    def _on(self, day: date) -> Dated | None:
        fixings = self._facts.merged_from(self._facts.log.events(self._entries[day]))
        return Dated(day, fixings.rates[self._quote]) if fixings and self._quote in fixings.rates else None


class _FixingHistory:
    def __init__(self, values: dict[date, Decimal]) -> None:
        self._values = values
        self.dates = sorted(values)

    def latest(self, day: date) -> Dated | None:
        at = bisect_right(self.dates, day)
        return Dated(self.dates[at - 1], self._values[self.dates[at - 1]]) if at else None


class _Replaced:
    def __init__(self, series: _Series, day: date, value: Decimal | None) -> None:
        self._series, self._day, self._value = series, day, value

    def latest(self, day: date) -> Dated | None:
        if day < self._day or self._value is None:
            return self._series.latest(min(day, self._day - timedelta(1)))
        return Dated(self._day, self._value)


class Leg(NamedTuple):
    base: str
    quote: str
    fixing: Dated
    inverted: bool


class Route(NamedTuple):
    """One fixing, or two through a common currency."""

    legs: tuple[Leg, ...]

    @property
    def date(self) -> date:
        return min(leg.fixing.date for leg in self.legs)

    @property
    def rate(self) -> Decimal:
        above = below = ONE
        for leg in self.legs:
            if leg.inverted:
                below = EXACT.multiply(below, leg.fixing.value)
            else:
                above = EXACT.multiply(above, leg.fixing.value)
        return WORKING.divide(above, below)


class FxRates:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        by_pair: dict[tuple[str, str], set[date]] = {}
        by_base: dict[str, dict[date, list[Entry]]] = {}
        for entry in facts.counting_entries(facts.entries(FxFixings)):
            base, *quotes = entry.names.split(",")
            by_base.setdefault(base, {}).setdefault(entry.first, []).append(entry)
            for quote in quotes:
                by_pair.setdefault((base, quote), set()).add(entry.first)
        self._series: dict[tuple[str, str], _Series] = {
            (base, quote): _RecordedPair(facts, quote, sorted(days), by_base[base])
            for (base, quote), days in by_pair.items()
        }
        self._link_currencies()

    def with_day(self, day: date, rates: Mapping[tuple[str, str], Decimal]) -> "FxRates":
        """These rates, but with those given, and no others, on one day."""
        changed = copy(self)
        changed._series = {
            pair: _Replaced(self._series.get(pair, _FixingHistory({})), day, rates.get(pair))
            for pair in self._series.keys() | rates.keys()
        }
        changed._link_currencies()
        return changed

    def _link_currencies(self) -> None:
        self._partners: dict[str, set[str]] = {}
        for base, quote in self._series:
            self._partners.setdefault(base, set()).add(quote)
            self._partners.setdefault(quote, set()).add(base)

    def route(self, source: str, target: str, day: date) -> Route | None:
        """The freshest way from one currency to another; of equals, the first."""
        best, best_date = None, date.min
        for route in self._routes(source, target, day):
            if (fixed_on := route.date) == day:
                return route
            if fixed_on > best_date:
                best, best_date = route, fixed_on
        return best

    def is_fixed(self, currency: str, day: date) -> bool:
        """Whether a fixing on or before the day names it."""
        return any(self._leg(currency, partner, day) for partner in self._partners.get(currency, ()))

    def position_of(self, leg: Leg) -> int:
        return self._facts.positions_of_parts(FxFixings, (leg.fixing.date, leg.base))[leg.quote]

    def _routes(self, source: str, target: str, day: date) -> Iterator[Route]:
        if leg := self._leg(source, target, day):
            yield Route((leg,))
        for common in sorted(self._partners.get(source, set()) & self._partners.get(target, set())):
            first, second = self._leg(source, common, day), self._leg(common, target, day)
            if first and second:
                yield Route((first, second))

    def _leg(self, source: str, target: str, day: date) -> Leg | None:
        direct, inverse = self._series.get((source, target)), self._series.get((target, source))
        forth, back = direct and direct.latest(day), inverse and inverse.latest(day)
        if back and (not forth or back.date > forth.date):
            return Leg(target, source, back, inverted=True)
        return Leg(source, target, forth, inverted=False) if forth else None


class Rates:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._series: dict[str, _FixingHistory] = {}
        self._positions: dict[str, dict[str, int]] = {}

    def latest(self, name: str, day: date) -> Dated | None:
        return self._history(name).latest(day)

    def dates(self, name: str) -> list[date]:
        return self._history(name).dates

    def _history(self, name: str) -> _FixingHistory:
        if name not in self._series:
            rates = self._facts.merged(InterestRates, (name,))
            self._series[name] = _FixingHistory(rates.percents if rates else {})
        return self._series[name]

    def percent(self, name: str, day: date) -> Dated:
        fixing = self.latest(name, day)
        if fixing is None:
            raise CalculationError(
                f"The interest rate {name} has no fixing on or before {day}.",
                f"Supply it: indexledger record rate {name} {day} PERCENT, or indexledger import rates FILE",
            )
        return fixing

    def position_of(self, name: str, day: date) -> int:
        if name not in self._positions:
            self._positions[name] = self._facts.positions_of_parts(InterestRates, (name,))
        return self._positions[name][day.isoformat()]
