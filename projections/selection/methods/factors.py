"""The value, momentum and risk of sectors, and the risk of a stock. Low value and low risk scores are good."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from ledger.facts.research import attribute_value
from ledger.rulebook.selection_methods import Sectors
from projections.arithmetic import ONE, shown
from projections.market.calendars import DAY, LONGEST_CLOSURE
from projections.performance import months_before
from projections.selection import statistics
from projections.selection.history import MarketHistory
from projections.selection.remarks import IMPORT_PRICES
from projections.selection.statistics import Risk, mean, median, risk_scores, z_scores
from projections.selection.worksheet import Worksheet

Scores = dict[str, Decimal]
"""By sector."""


class QuarterScores(NamedTuple):
    """The scores at its start, and what each sector then returned."""

    value: Scores
    risk: Scores
    returns: Scores


class Factors:
    def __init__(self, sheet: Worksheet, rules: Sectors, history: MarketHistory) -> None:
        self._sheet, self._rules, self._history = sheet, rules, history

    def value(self, members: dict[str, list[str]], day: date) -> Scores:
        """Divides each stock's ratio by its own average, takes the sector's median, and averages over the ratios."""
        scores = {}
        for sector, stocks in members.items():
            medians = []
            for ratio in self._rules.value_ratios:
                if relative := [each for stock in stocks if (each := self._against_average(stock, ratio, day))]:
                    medians.append(median(relative))
                else:
                    self._sheet.gap(f"No liquid stock has a usable {ratio} on {day} in", sector)
            scores[sector] = mean(medians or [ONE])
        return z_scores(scores)

    def _against_average(self, stock: str, ratio: str, day: date) -> Decimal | None:
        sheet, months = self._sheet, self._rules.value_months
        start = months_before(day, months)
        values = [
            attribute_value(text) for since, text in sheet.attributes.history(stock, ratio) if start < since <= day
        ]
        numbers = [value for value in values if isinstance(value, Decimal)]
        if len(numbers) < len(values):
            sheet.gap(f"{ratio} is not always a number for", stock)
        elif len(numbers) < 2:
            sheet.note(f"Left out of a median, with under two values of {ratio} in {months} months", stock)
        elif min(numbers[-1], average := mean(numbers)) > 0:
            return numbers[-1] / average
        return None  # A multiple of losses says nothing about value.

    def momentum(self, day: date) -> Scores:
        rules = self._rules
        return self.returns(day - timedelta(rules.momentum_days), day - timedelta(rules.momentum_skips_days))

    def returns(self, start: date, end: date) -> Scores:
        indices = self._rules.sector_indices
        return {sector: self._level(name, end) / self._level(name, start) - 1 for sector, name in indices.items()}

    def _level(self, index: str, day: date) -> Decimal:
        level = self._history.total_return(index, "gross").fresh(day)
        if level is None:
            self._sheet.gap(f"There is no close in the week up to {day} for", index, IMPORT_PRICES)
        return level or ONE

    def sector_risks(self, day: date) -> dict[str, Risk]:
        risks = {}
        for sector, index in self._rules.sector_indices.items():
            if risk := self.risk(index, day):
                risks[sector] = risk
            else:
                self._sheet.gap(self.too_short(day).capitalize() + " for", index, IMPORT_PRICES)
        self._sheet.stop_at_gaps()
        return risks

    def too_short(self, day: date) -> str:
        least, days = self._rules.min_returns, self._rules.risk_days
        return f"the {days} days before {day} have under {least} daily returns, or no close in their last week"

    def risk(self, instrument: str, day: date) -> Risk | None:
        """From the daily returns up to the day before. None if there are too few."""
        rules, first = self._rules, day - timedelta(self._rules.risk_days)
        series = self._history.total_return(instrument, rules.returns).between(first - LONGEST_CLOSURE, day - DAY)
        earlier = max(sum(each < first for each in series.dates) - 1, 0)
        dates, levels = series.dates[earlier:], series.values[earlier:]
        if len(levels) <= rules.min_returns or series.fresh(day - DAY) is None:
            return None
        market = self._history.total_return(rules.market_index, "gross")
        market_levels = [level for each in dates if (level := market.fresh(each))]
        if len(market_levels) < len(dates):
            missing = next(each for each in dates if not market.fresh(each))
            self._sheet.refuse(
                f"The market index {rules.market_index} has no close in the week up to {missing}.",
                f"Supply its closes: {IMPORT_PRICES}",
            )
        returns = _daily(levels)
        beta = statistics.beta(returns, _daily(market_levels))
        if beta is None:
            self._sheet.refuse(f"The market index {rules.market_index} never moves before {day}, so there is no beta.")
        var = statistics.modified_var(returns, rules.var_quantile, rules.var_variance_days)
        return Risk(statistics.semi_deviation(returns), var, beta)

    def quarter(self, members: dict[str, list[str]], start: date, end: date) -> QuarterScores:
        risk = risk_scores(self.sector_risks(start))
        return QuarterScores(self.value(members, start), risk, self.returns(start - DAY, end - DAY))


def _daily(levels: list[Decimal]) -> list[Decimal]:
    return [level / before - 1 for before, level in pairwise(levels)]


def predictability(quarters: list[tuple[Scores, Scores]], leg: int) -> Decimal:
    """The share of quarters, each as scores and returns, in which the best sectors beat the worst."""
    gains = 0
    for scores, returns in quarters:
        order = sorted(scores, key=lambda sector: (shown(scores[sector]), sector))
        long, short = (mean([returns[sector] for sector in side]) for side in (order[:leg], order[-leg:]))
        if shown(1 + long) > shown(1 + short):
            gains += 1
    return Decimal(gains) / len(quarters)
