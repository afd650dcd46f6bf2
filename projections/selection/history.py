"""Closes, turnover and total returns over a span of days, in the index's currency."""

from bisect import bisect_left, bisect_right
from calendar import monthrange
from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from ledger.rulebook.basket import Returns
from ledger.values import as_percent
from projections.actions.exits import exit_price
from projections.actions.families import effect_of
from projections.actions.rule import Conventions
from projections.actions.step import Step
from projections.arithmetic import ONE, ZERO
from projections.index.pricing import LocalTerms
from projections.index.share_counts import shares_per_old_share
from projections.market.calendars import LONGEST_CLOSURE
from projections.market.figures import Figures, closes_in, volumes_in
from projections.performance import months_before
from projections.selection.remarks import IMPORT_PRICES
from projections.selection.worksheet import Worksheet


def month_end(year: int, month: int, months_earlier: int = 0) -> date:
    first = months_before(date(year, month, 1), months_earlier)
    return first.replace(day=monthrange(first.year, first.month)[1])


class DatedValues(NamedTuple):
    dates: list[date]
    values: list[Decimal]

    def latest(self, day: date) -> Decimal | None:
        at = bisect_right(self.dates, day)
        return self.values[at - 1] if at else None

    def latest_date(self, day: date) -> date | None:
        at = bisect_right(self.dates, day)
        return self.dates[at - 1] if at else None

    def fresh(self, day: date) -> Decimal | None:
        """The latest value, if it is at most `LONGEST_CLOSURE` old."""
        at = bisect_right(self.dates, day)
        return self.values[at - 1] if at and day - self.dates[at - 1] <= LONGEST_CLOSURE else None

    def between(self, first: date, last: date) -> "DatedValues":
        span = slice(bisect_left(self.dates, first), bisect_right(self.dates, last))
        return DatedValues(self.dates[span], self.values[span])


class Proceeds(NamedTuple):
    """What an exit gives for one unit of a gross total return series, in the index's currency."""

    cash: Decimal
    shares: Decimal
    """The worth of the acquirer's shares."""


class MarketHistory:
    def __init__(self, sheet: Worksheet, instruments: Collection[str], first: date, last: date) -> None:
        self._sheet, self._wanted = sheet, set(instruments)
        self._span = first - LONGEST_CLOSURE, last
        self._prices = sheet.prices
        self._total_returns: dict[tuple[str, Returns], DatedValues] = {}
        self.closes = self._read(closes_in(sheet.facts))
        """Each in its instrument's currency of that day."""

    @cached_property
    def volumes(self) -> dict[str, DatedValues]:
        return self._read(volumes_in(self._sheet.facts))

    def _read(self, figures: Figures) -> dict[str, DatedValues]:
        """Day by day, which is how the log holds them."""
        found = {name: DatedValues([], []) for name in self._wanted}
        for day in figures.dates_between(*self._span):
            batch = figures.batch(day)
            for name, text in batch.parts().items() if batch else ():
                if name in found:
                    found[name].dates.append(day)
                    found[name].values.append(Decimal(text))
        return found

    def converted(self, instrument: str, day: date, amount: Decimal) -> Decimal:
        return amount * self._prices.fx_of(instrument, day)

    def require_volumes(self, instrument: str, first: date, last: date) -> None:
        """Closes with no volume at all beside them are a gap in the data, not an absence of trades."""
        closes, volumes = (each[instrument].between(first, last) for each in (self.closes, self.volumes))
        if closes.dates and not volumes.dates:
            self._sheet.gap(f"There are closes but no volumes from {first} to {last} for", instrument, IMPORT_PRICES)
        elif len(closes.dates) > len(volumes.dates):
            self._sheet.note("Days with a close but no volume count as days without trades for", instrument)

    def turnovers(self, instrument: str, days: list[date]) -> list[Decimal]:
        """Close × volume. A day without trades counts 0."""
        volumes, closes = dict(zip(*self.volumes[instrument], strict=True)), self.closes[instrument]

        def turnover(day: date, volume: Decimal) -> Decimal:
            close = self._prices.carried(closes.latest(day) or ZERO, instrument, closes.latest_date(day) or day, day)
            return self.converted(instrument, day, volume * close)

        return [turnover(day, volume) if (volume := volumes.get(day)) else ZERO for day in days]

    def total_return(self, instrument: str, returns: Returns) -> DatedValues:
        """The worth of one share, bought at the first close, with its actions applied as in a basket of units."""
        if (instrument, returns) not in self._total_returns:
            self._total_returns[instrument, returns] = self._reinvested(instrument, returns)
        return self._total_returns[instrument, returns]

    def _reinvested(self, instrument: str, returns: Returns) -> DatedValues:
        sheet, (dates, closes) = self._sheet, self.closes[instrument]
        steps_before: dict[int, list[Step]] = {}
        for step in sheet.inputs.actions.about(instrument, dates[0], dates[-1], sheet.day) if dates else ():
            if step.instrument == instrument:
                steps_before.setdefault(bisect_left(dates, step.date), []).append(step)
        jump, changes_currency = sheet.rulebook.checks.jump, instrument in self._prices.currencies.changes
        least, most, units, values = 1 - jump, 1 + jump, ONE, list[Decimal]()
        for at, (day, close) in enumerate(zip(dates, closes, strict=True)):
            price = closes[at - 1] if at else close
            if at in steps_before:
                units, price = self._after(steps_before[at], units, price, (dates[at - 1], day), returns)
            if changes_currency and at:
                price = self._prices.carried(price, instrument, dates[at - 1], day)
            if not least * price <= close <= most * price:
                sheet.note(f"Returns of over {as_percent(jump)} that no action explains", f"{instrument} on {day}")
            values.append(self.converted(instrument, day, units * close))
        return DatedValues(dates, values)

    def _after(
        self, steps: Iterable[Step], units: Decimal, price: Decimal, between: tuple[date, date], returns: Returns
    ) -> tuple[Decimal, Decimal]:
        """The units and their theoretical price after an instrument's actions between a close and a later day."""
        (closed_on, day), conventions = between, Conventions(self._sheet.rulebook, "units", returns)
        for step in steps:
            effect = effect_of(step, price, LocalTerms(self._prices, step.instrument, closed_on), conventions)
            # What a spin-off hands out is reinvested, since the series is of one instrument.
            units *= price / effect.price if step.child else effect.times / effect.over
            if step.child and effect.price == price:
                text = "A spin-off with no price counts as a loss in the returns of"
                self._sheet.note(text, f"{step.instrument} on {day}")
            price = effect.price
        return units, price

    def proceeds(self, leaving: Step, eve: date, in_shares: bool) -> Proceeds:
        """The leaver needs a close on or before the eve, which is the last trading day before its exit."""
        name, action, seen_on = leaving.instrument, leaving.action, self._sheet.day
        closes = self.closes[name].between(date.min, eve)
        closed_on, close = closes.dates[-1], closes.values[-1]
        units = self.total_return(name, "gross").values[len(closes.dates) - 1] / self.converted(name, closed_on, close)
        steps = self._sheet.inputs.actions.about(name, closed_on, leaving.date, seen_on)
        since = [
            step for step in steps if step.instrument == name and (step.date, step.rank) < (leaving.date, leaving.rank)
        ]
        units, price = self._after(since, units, close, (closed_on, leaving.date), "gross")
        price, terms = self._prices.carried(price, name, closed_on, eve), LocalTerms(self._prices, name, eve)
        per_old_share = shares_per_old_share(action, action.date, self._prices, seen_on)
        cash, shares = exit_price(leaving, price, per_old_share, terms, in_shares), ZERO
        if in_shares:
            new, held = terms.ratio(action)
            shares = terms.price_of_other(leaving) * new / (held * per_old_share)
        return Proceeds(self.converted(name, eve, units * cash), self.converted(name, eve, units * shares))
