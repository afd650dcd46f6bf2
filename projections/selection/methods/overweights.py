"""A fund's high-conviction overweights, and what a portfolio of them would have earned."""

from bisect import bisect_left
from datetime import date, timedelta
from decimal import Decimal
from operator import mul
from typing import NamedTuple

from ledger.rulebook.selection_methods import Conviction
from projections.arithmetic import ONE, ZERO, exact_sum, shown
from projections.selection.history import MarketHistory
from projections.selection.portfolios import IMPORT_HOLDINGS, Portfolios
from projections.selection.worksheet import IMPORT_PRICES, Worksheet

_OLD_ESTIMATE = timedelta(days=100)


class Overweight(NamedTuple):
    weight: Decimal
    """In the fund."""
    excess: Decimal


def high_conviction(fund: dict[str, Decimal], benchmark: dict[str, Decimal], share: Decimal) -> dict[str, Overweight]:
    """The largest overweights, down to the one with which they reach the share of all."""
    excesses = {
        name: excess for name, weight in fund.items() if (excess := shown(weight) - benchmark.get(name, ZERO)) > 0
    }
    wanted, reached, chosen = shown(share * exact_sum(excesses.values())), ZERO, {}
    for name in sorted(excesses, key=lambda each: (-excesses[each], each)):
        if reached >= wanted:
            break
        chosen[name], reached = Overweight(fund[name], excesses[name]), reached + excesses[name]
    return chosen


class Overweights:
    """Those of any fund against one benchmark, from the holdings that were known on a day."""

    def __init__(self, sheet: Worksheet, rules: Conviction, benchmark: str) -> None:
        self._sheet, self._rules, self._benchmark = sheet, rules, benchmark
        self._book = sheet.facts.view(Portfolios)
        self._benchmark_on: dict[date, dict[str, Decimal]] = {}

    def of(self, fund: str, day: date) -> dict[str, Overweight]:
        """Empty if there is no estimate of the fund's holdings, or it holds just the benchmark."""
        if day not in self._benchmark_on:
            self._benchmark_on[day] = {
                name: shown(weight) for name, weight in self._weights(self._benchmark, day).items()
            }
            if not self._benchmark_on[day]:
                self._sheet.refuse(
                    f"The benchmark {self._benchmark} has no holdings filed by {day}.",
                    f"Supply them, with the benchmark as their manager: {IMPORT_HOLDINGS}",
                )
        return high_conviction(self._weights(fund, day), self._benchmark_on[day], self._rules.overweight_share)

    def _weights(self, manager: str, day: date) -> dict[str, Decimal]:
        portfolio = self._book.latest(manager, day)
        if portfolio and not portfolio.is_whole:
            text = "There are new holdings, but not the filing that they add to, for"
            self._sheet.gap(text, f"{manager} ({portfolio.period})", IMPORT_HOLDINGS)
        if portfolio and day - portfolio.period > _OLD_ESTIMATE:
            self._sheet.note(f"Holdings over {_OLD_ESTIMATE.days} days old had to serve for", manager)
        return portfolio.weights() if portfolio else {}


class Replay:
    """Portfolios of overweights over the trading days of an evaluation."""

    def __init__(self, sheet: Worksheet, rules: Conviction, days: list[date]) -> None:
        self._sheet, self._days = sheet, days
        due = range(days[0].toordinal(), days[-1].toordinal(), rules.rebalance_days)
        self._resets = sorted({bisect_left(days, date.fromordinal(each)) for each in due})
        self.reset_days = [days[at] for at in self._resets]
        self._levels: dict[str, list[Decimal]] = {}

    def levels(self, history: MarketHistory, plan: list[dict[str, Overweight]]) -> list[Decimal]:
        """`plan` has the overweights of each reset day. Weights are pro rata to the fund's, and then drift."""
        levels, ends = [ONE], [*self._resets[1:], len(self._days) - 1]
        for start, end, overweights in zip(self._resets, ends, plan, strict=True):
            held = [name for name in sorted(overweights) if self._can_be_bought(history, name, self._days[start])]
            if not held:
                levels += [levels[-1]] * (end - start)
                continue
            worth = [self._daily(history, name)[start : end + 1] for name in held]
            scale = levels[-1] / exact_sum(overweights[name].weight for name in held)
            units = [scale * overweights[name].weight / each[0] for name, each in zip(held, worth, strict=True)]
            levels += [sum(map(mul, units, day), ZERO) for day in list(zip(*worth, strict=True))[1:]]
        return levels

    def _can_be_bought(self, history: MarketHistory, name: str, day: date) -> bool:
        sheet = self._sheet
        if sheet.inputs.actions.left_the_market(name, day):
            return False
        if history.closes[name].fresh(day) is None:
            text = f"Closes are missing from {self._days[0]} to {self._days[-1]}, while they were overweights, for"
            sheet.gap(text, name, IMPORT_PRICES)
            return False
        return True

    def _daily(self, history: MarketHistory, name: str) -> list[Decimal]:
        if name not in self._levels:
            series = history.total_return(name, "gross")
            self._levels[name] = [series.latest(day) or ZERO for day in self._days]
        return self._levels[name]


def success_rate(levels: list[Decimal], benchmark: list[Decimal], span: int) -> Decimal:
    """The share of rolling returns that beat the benchmark's. A tie is a loss."""
    starts = range(len(levels) - span)
    wins = sum(shown(levels[at + span] / levels[at]) > shown(benchmark[at + span] / benchmark[at]) for at in starts)
    return Decimal(wins) / len(starts)
