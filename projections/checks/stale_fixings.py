"""FX and interest rates that are carried forward for too long."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise
from math import inf, log
from typing import NamedTuple

from ledger.rulebook.overlays import MONEY_MARKET, HoldsCash
from ledger.wording import listed
from projections.arithmetic import round_result
from projections.checks.trading_days import by_exchange, is_closed
from projections.checks.window import Finding, Window, accepting, period, runs_of
from projections.index.pricing import Prices
from projections.market.calendars import DAY, business_days
from projections.market.fixings import Leg, Rates, Route
from projections.market.schedules import dates_of
from projections.working import figure

_LONGEST_HOLIDAY = 2


class _RatesInUse(NamedTuple):
    prices: Prices
    """Its currency is what the rates lead to."""
    components: tuple[str, ...]
    days: Mapping[str, Sequence[date]]
    """By currency."""


def _rates_in_use(window: Window, days_before: int) -> Iterator[_RatesInUse]:
    """Those of the components, and of the variants in other currencies."""
    inputs = window.inputs
    into = {each: Prices(inputs, inputs.facts, currency=each.target) for each in window.rulebook.conversions}
    for numbers, components in window.stretches:
        days = window.days[max(numbers.start - days_before, 0) : numbers.stop]
        yield _RatesInUse(window.prices, components, window.prices.currencies.days_in_use(components, days))
        for conversion, prices in into.items():
            start = conversion.start_date or window.rulebook.start_date
            yield _RatesInUse(prices, components, {conversion.source: [day for day in days if day >= start]})


def stale_fx(window: Window) -> Iterator[Finding]:
    stale: dict[tuple[str, str], set[int]] = {}
    for prices, components, in_use in _rates_in_use(window, 0):
        for currency in in_use.keys() - {prices.currency}:
            for day in in_use[currency]:
                route = prices.route(currency, day, currency)
                if route and route.date < day and _is_overdue(window, components, route.date, day):
                    pair = prices.fixed_as(currency, day), prices.currency
                    stale.setdefault(pair[::-1] if pair[::-1] in stale else pair, set()).add(
                        window.inputs.days.number(day)
                    )
    by_gap: dict[tuple[range, str], list[str]] = {}
    for (currency, own), numbers_stale in sorted(stale.items()):
        for run in runs_of(sorted(numbers_stale)):
            by_gap.setdefault((run, own), []).append(currency)
    for (run, own), currencies in by_gap.items():
        first, last = window.days[run[0]], window.days[run[-1]]
        text = f"There is no FX fixing for {listed(currencies)} in {own} {period(first, last)}; an older one stands in."
        is_one_rate = len(currencies) == len(run) == 1
        remedy = (
            f"indexledger record fx {currencies[0]} {own} {first} RATE" if is_one_rate else "indexledger import fx FILE"
        )
        if not window.checks.fx_calendar and len(run) <= _LONGEST_HOLIDAY:
            text += " If the source was closed, checks.fx_calendar can say so: TARGET for the ECB."
            setting = "--set checks.fx_calendar=CALENDAR"
            if first > window.rulebook.start_date:
                remedy += f', or indexledger index amend {window.inputs.id} {first} {setting} --reason "…"'
            else:
                remedy += f', or indexledger index add RULEBOOK {setting} --correct --reason "…"'
        yield Finding("stale-fx", first, None, text, remedy)


def _is_overdue(window: Window, components: Iterable[str], fixed_on: date, day: date) -> bool:
    """No fixing is due while its source is closed. Without its calendar, that is when every exchange is."""
    facts, due = window.inputs.facts, day
    if window.checks.fx_calendar:
        due = business_days(facts, window.checks.fx_calendar).around(day, day).on_or_before(day)
    else:
        exchanges = by_exchange(facts, components)
        while exchanges and all(is_closed(facts, each, due) for each in exchanges):
            due -= DAY
    return (due - fixed_on).days > window.checks.stale_fx_days


def fx_jumps(window: Window) -> Iterator[Finding]:
    """A slipped point, or a pair that was quoted the wrong way round."""
    seen: set[tuple[date, frozenset[str]]] = set()
    for prices, _, quoted in _rates_in_use(window, 1):
        own, in_use = prices.currency, dict[str, set[date]]()
        for quoted_in in quoted.keys() - {own}:
            for day in quoted[quoted_in]:
                in_use.setdefault(prices.fixed_as(quoted_in, day), set()).add(day)
        for currency in sorted(in_use.keys() - {own}):
            routes = [
                (day, route) for day in sorted(in_use[currency]) if (route := prices.route(currency, day, currency))
            ]
            for (eve, before), (day, route) in pairwise(routes):
                is_jump = (
                    eve == window.inputs.days.before(day) and abs(route.rate / before.rate - 1) > window.checks.jump
                )
                if is_jump and (key := (day, frozenset((currency, own)))) not in seen:
                    seen.add(key)
                    old, new = (figure(round_result(each.rate, 6)) for each in (before, route))
                    text = f"The rate of {currency} in {own} went from {old} to {new} on {day}."
                    leg = _most_moved(before, route)
                    remedy = (
                        f'indexledger correct fx {leg.base} {leg.quote} {leg.fixing.date} RATE --reason "…"; '
                        f"or, if the move is real, {accepting(window.inputs.id)}"
                    )
                    yield Finding("jump", day, None, text, remedy)


def _most_moved(before: Route, route: Route) -> Leg:
    """A pair that was not used the day before comes first."""
    earlier = {(leg.base, leg.quote): leg.fixing.value for leg in before.legs}

    def move(leg: Leg) -> float:
        value = earlier.get((leg.base, leg.quote))
        return abs(log(leg.fixing.value / value)) if value else inf

    return max(route.legs, key=move)


def stale_rates(window: Window) -> Iterator[Finding]:
    rates = window.inputs.facts.view(Rates)
    stale: dict[tuple[str, date], list[date]] = {}
    for name, day in sorted(set(_fixings_needed(window))):
        fixing = rates.latest(name, day)
        if fixing and (day - fixing.date).days > window.checks.stale_rate_days:
            stale.setdefault((name, fixing.date), []).append(day)
    for (name, fixed_on), days in stale.items():
        text = f"{name} has no fixing {period(days[0], days[-1])}; that of {fixed_on} stands in."
        remedy = (
            f"indexledger record rate {name} {days[0]} PERCENT" if len(days) == 1 else "indexledger import rates FILE"
        )
        yield Finding("stale-rate", days[0], None, text, remedy)


def _fixings_needed(window: Window) -> Iterator[tuple[str, date]]:
    inputs = window.inputs
    for first, last, rulebook, _ in inputs.rules.periods:
        if rate := rulebook.basket.rate:
            earning = (number for number in window.numbers if number and first <= window.days[number] <= last)
            yield from ((rate, window.days[number - 1]) for number in earning)
        for overlay in rulebook.every_overlay:
            if isinstance(overlay, HoldsCash) and overlay.cash and overlay.cash != MONEY_MARKET:
                start = overlay.start_date or rulebook.start_date
                for number in window.numbers:
                    if first <= window.days[number] <= last and window.days[number] > start:
                        yield overlay.cash, window.days[number - 1]
        begin, end = max(first, window.after), min(last, inputs.days.before(window.last))
        if (market := rulebook.money_market) and begin <= end:
            calendar = business_days(inputs.facts, market.fixing_calendar or rulebook.calendar)
            for reset in dates_of(market.resets, inputs.facts, rulebook.calendar, begin, end):
                yield market.rate, calendar.shift(reset, -market.fixing_lag)
