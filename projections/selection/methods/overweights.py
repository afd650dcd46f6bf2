"""A fund's high-conviction overweights, and how often a series beats its benchmark."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ledger.rulebook.selection_methods import Conviction
from projections.arithmetic import ZERO, exact_sum, shown
from projections.selection.portfolios import IMPORT_HOLDINGS, Portfolios, require_whole
from projections.selection.worksheet import Worksheet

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
        if portfolio is None:
            return {}
        require_whole(self._sheet, manager, portfolio)
        if day - portfolio.period > _OLD_ESTIMATE:
            self._sheet.note(f"Holdings over {_OLD_ESTIMATE.days} days old had to serve for", manager)
        return portfolio.weights()


def success_rate(levels: list[Decimal], benchmark: list[Decimal], span: int) -> Decimal:
    """The share of rolling returns that beat the benchmark's. A tie is a loss, and so is all after a total loss."""
    starts = range(len(levels) - span)
    wins = sum(
        shown(levels[at + span] / levels[at]) > shown(benchmark[at + span] / benchmark[at])
        for at in starts
        if levels[at]
    )
    return Decimal(wins) / len(starts)
