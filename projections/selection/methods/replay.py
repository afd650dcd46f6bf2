"""What a portfolio of a fund's overweights would have earned, as a basket of units."""

from bisect import bisect_left
from collections.abc import Collection
from datetime import date, timedelta
from decimal import Decimal
from operator import mul

from ledger.rulebook.selection_methods import Conviction
from projections.actions.exits import exit_of, pays_in_shares, successor_in
from projections.actions.step import Step
from projections.arithmetic import ONE, ZERO, exact_sum
from projections.index.disruption_spans import Disruptions
from projections.market.calendars import LONGEST_CLOSURE
from projections.selection.history import MarketHistory, month_end
from projections.selection.methods.overweights import Overweight
from projections.selection.remarks import IMPORT_PRICES
from projections.selection.worksheet import Worksheet

Plan = list[dict[str, Overweight]]
"""A fund's overweights on each reset day."""
_Units = dict[str, Decimal]
"""Of each stock's total return series."""


def reset_days(days: list[date], rules: Conviction) -> list[date]:
    due = range(days[0].toordinal(), days[-1].toordinal(), rules.rebalance_days)
    return sorted({days[bisect_left(days, date.fromordinal(each))] for each in due})


class Replay:
    """Portfolios of some stocks over the trading days of an evaluation."""

    def __init__(
        self, sheet: Worksheet, days: list[date], resets: list[date], stocks: Collection[str], settles_exits: bool
    ) -> None:
        """Without `settles_exits`, a leaver keeps its last close until the next reset."""
        self._sheet, self._days = sheet, days
        self._resets = [bisect_left(days, day) for day in resets]
        self._history = MarketHistory(sheet, stocks, days[0], days[-1])
        self._own_histories: dict[str, MarketHistory] = {}
        self._levels: dict[str, list[Decimal]] = {}
        self._halts = sheet.facts.view(Disruptions)
        self._exits_on: dict[int, list[Step]] = {}
        self._exits_of: dict[str, list[Step]] = {}
        for step in sheet.inputs.actions.exits_until(days[-1], sheet.day) if settles_exits else ():
            # A stock that one index replaces stays in the funds.
            if exit_of(step.action).leaves_the_market or step.action.index is None:
                self._exits_on.setdefault(bisect_left(days, step.date), []).append(step)
                self._exits_of.setdefault(step.instrument, []).append(step)

    def levels(self, fund: str, plan: Plan) -> list[Decimal]:
        """On each reset day weights are pro rata to the fund's, and then they drift."""
        levels, ends = [ONE], [*self._resets[1:], len(self._days) - 1]
        for start, end, overweights in zip(self._resets, ends, plan, strict=True):
            held = [name for name in sorted(overweights) if self._can_be_bought(fund, name, self._days[start])]
            scale = levels[-1] / (exact_sum(overweights[name].weight for name in held) or ONE)
            units = {name: scale * overweights[name].weight / self._daily(name)[start] for name in held}
            cash = ZERO if held else levels[-1]
            for at in range(start + 1, end + 1):
                if at in self._exits_on:
                    cash += self._sell_leavers(fund, units, at)
                    cash = _reinvested(units, self._worth(units, at - 1), cash)
                levels.append(self._worth(units, at) + cash)
        return levels

    def _worth(self, units: _Units, at: int) -> Decimal:
        return sum(map(mul, units.values(), (self._daily(name)[at] for name in units)), ZERO)

    def _sell_leavers(self, fund: str, units: _Units, at: int) -> Decimal:
        """Takes them out at a day's opening, adds any shares that they give, and returns the cash."""
        cash, eve = ZERO, self._days[at - 1]
        for step in self._exits_on[at]:
            if step.instrument not in units:
                continue
            action, held = step.action, units.pop(step.instrument)
            in_shares = action.other in units and pays_in_shares(action, self._sheet.rulebook)
            proceeds = self._history_of(step.instrument).proceeds(step, eve, in_shares)
            successor = None if action.index else successor_in(action)
            if successor and self._can_be_bought(fund, successor, eve):
                units[successor] = units.get(successor, ZERO) + held * proceeds.cash / self._daily(successor)[at - 1]
            else:
                cash += held * proceeds.cash
            if in_shares and action.other:
                units[action.other] += held * proceeds.shares / self._daily(action.other)[at - 1]
        return cash

    def _can_be_bought(self, fund: str, name: str, day: date) -> bool:
        exits = [step for step in self._exits_of.get(name, ()) if step.date <= day]
        if self._sheet.inputs.actions.left_the_market(name, day):
            return False
        closes = self._history_of(name).closes[name]
        last_close = closes.latest_date(day)
        if any(exit_of(step.action).leaves_the_market or (last_close or date.min) < step.date for step in exits):
            return False
        if last_close and (closes.fresh(day) or self._is_halted(name, last_close, day)):
            return True
        self._lacks_closes(fund, name)
        return False

    def _is_halted(self, name: str, last_close: date, day: date) -> bool:
        """Whether disruptions explain the days since a close, but for as many as holidays can."""
        since = (last_close + timedelta(number) for number in range(1, (day - last_close).days + 1))
        everywhere = self._halts.of_everything
        unexplained = sum(
            not self._halts.span(name, each) and not any(span.covers(each) for span in everywhere) for each in since
        )
        return unexplained <= LONGEST_CLOSURE.days

    def _lacks_closes(self, fund: str, name: str) -> None:
        sheet, reviewed_on = self._sheet, month_end(self._days[-1].year, self._days[-1].month)
        give_up = f"or leave the fund out: indexledger record attribute FUND {reviewed_on} replicable=false"
        if name in sheet.facts.instruments:
            text = f"Closes are missing from {self._days[0]} to {self._days[-1]}, while they were overweights, for"
            remedy = f"{IMPORT_PRICES}; or record the stock's halt (indexledger record disruption) or its exit"
        else:
            text = "No instrument has the codes of these overweights"
            remedy = "map the code (indexledger record alias CODE INSTRUMENT, or import instruments FILE)"
        sheet.gap(text, f"{name} (in {fund})", f"{remedy}; {give_up}")

    def _history_of(self, name: str) -> MarketHistory:
        """A successor may be no fund's overweight, and a halted stock's last close may lie before the evaluation."""
        if name not in self._own_histories:
            first = self._days[0]
            while span := self._halts.span(name, first) or self._halts.span(name, first - LONGEST_CLOSURE):
                first = span.began - timedelta(1)
            is_shared = name in self._history.closes and (
                first == self._days[0] or self._history.closes[name].latest(self._days[0])
            )
            self._own_histories[name] = (
                self._history if is_shared else MarketHistory(self._sheet, [name], first, self._days[-1])
            )
        return self._own_histories[name]

    def _daily(self, name: str) -> list[Decimal]:
        if name not in self._levels:
            series = self._history_of(name).total_return(name, "gross")
            self._levels[name] = [series.latest(day) or ZERO for day in self._days]
        return self._levels[name]


def _reinvested(units: _Units, worth: Decimal, cash: Decimal) -> Decimal:
    """Spreads cash over the stocks pro rata. Returns what is left: all of it, if there is no stock."""
    if not worth or not cash:
        return cash
    for name in units:
        units[name] *= (worth + cash) / worth
    return ZERO
