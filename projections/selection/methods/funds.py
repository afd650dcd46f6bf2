"""The funds of one sleeve: the screens, and the two stages of their evaluation."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.rulebook.selection_methods import Conviction, Sleeve
from projections.arithmetic import ONE, ZERO, round_result
from projections.market.calendars import DAY, business_days
from projections.selection.history import MarketHistory, month_end
from projections.selection.methods.overweights import Overweights, success_rate
from projections.selection.methods.replay import Plan, Replay, reset_days
from projections.selection.remarks import IMPORT_PRICES
from projections.selection.statistics import mean
from projections.selection.worksheet import Candidate, Worksheet, take_top

_NO_DATA = "Eliminated, since some of their data is missing"


def has_closed(sheet: Worksheet, fund: Candidate, day: date) -> bool:
    if sheet.flag(fund.name, "closed", day):
        fund.drop(f"it had closed by {day}")
        return True
    return not sheet.is_on_the_market(fund, day)


class Evaluation:
    """Rates a sleeve's funds on the facts up to the end of the review month, however much later the selection is."""

    def __init__(
        self, sheet: Worksheet, rules: Conviction, sleeve: Sleeve, overweights: Overweights, year: int
    ) -> None:
        self._sheet, self._rules, self._sleeve, self._overweights = sheet, rules, sleeve, overweights
        self._month_ends = [
            month_end(year, rules.review_month, back) for back in range(rules.evaluation_months, -1, -1)
        ]
        self._day = day = self._month_ends[-1]
        if day > sheet.day:
            sheet.refuse(f"The funds for its rebalancing are reviewed later, on {day} (selection.review_month).")
        self.funds = [
            sheet.add(name, "fund")
            for name in sorted(sheet.attributes.instruments_with("category", day))
            if (sheet.text(name, "category", day) or "").casefold() == sleeve.category.casefold()
        ]
        self._history = MarketHistory(
            sheet, [sleeve.benchmark, *(fund.name for fund in self.funds)], self._month_ends[0], day
        )
        self._assets: dict[Candidate, Decimal] = {}

    def finalists(self, settles_exits: bool) -> list[Candidate]:
        rules, what = self._rules, f"{self._sleeve.category} funds on {self._day}"
        order = self._first_stage([fund for fund in self._oldest_classes() if self._passes(fund)])
        self._sheet.require(order, rules.finalists, what, self.funds)
        days = business_days(self._sheet.facts, self._sheet.rulebook.calendar).between(
            self._month_ends[0] + DAY, self._day
        )
        if len(days) <= rules.rolling_days:
            self._sheet.refuse(f"The evaluation has {len(days)} trading days, too few for selection.rolling_days.")
        resets = reset_days(days, rules)
        plans = self._replicated(order, resets)
        self._sheet.require(list(plans), rules.finalists, what, self.funds)
        benchmark = self._benchmark_levels(days)
        stocks = {name for plan in plans.values() for overweights in plan for name in overweights}
        replay = Replay(self._sheet, days, resets, stocks, settles_exits)
        for fund, plan in plans.items():
            fund.score = fund.working["stage_2"] = success_rate(
                replay.levels(fund.name, plan), benchmark, rules.rolling_days
            )
        self._sheet.stop_at_gaps()
        return take_top(self._by_success(list(plans)), rules.finalists, " in stage 2")

    def _oldest_classes(self) -> Iterator[Candidate]:
        sheet, classes = self._sheet, dict[tuple[str, ...], list[Candidate]]()
        for each in self.funds:
            fund = sheet.text(each.name, "fund", self._day)
            if not has_closed(sheet, each, self._day):
                classes.setdefault(("fund", fund.casefold()) if fund else (each.name,), []).append(each)
        for group in classes.values():
            oldest = min(group, key=self._inception) if len(group) > 1 else group[0]
            for each in group:
                each.drop(f"{oldest.name} is the oldest share class of its fund")
            yield oldest

    def _inception(self, share_class: Candidate) -> date:
        try:
            return date.fromisoformat(self._sheet.text(share_class.name, "inception", self._day) or "")
        except ValueError:
            self._sheet.gap(
                f"inception is missing on {self._day}, or is no date, for these share classes", share_class.name
            )
            return date.max

    def _passes(self, fund: Candidate) -> bool:
        sheet, rules = self._sheet, self._rules
        if not sheet.passes(fund, rules.fund_screens, self._day):
            return False
        counted_on = [month_end(self._day.year, self._day.month, back) for back in range(rules.holdings_months)]
        needed = [("family", self._day), ("assets", self._day), *(("holdings_count", day) for day in counted_on)]
        if missing := [
            f"{name} is missing on {day}" for name, day in needed if sheet.attribute(fund.name, name, day) is None
        ]:
            sheet.note(_NO_DATA, fund.name)
            fund.drop(missing[0])
            return False
        self._assets[fund] = sheet.number(fund.name, "assets", self._day) or ZERO
        count = mean([sheet.number(fund.name, "holdings_count", day) or ZERO for day in counted_on])
        fund.working |= {"family": sheet.text(fund.name, "family", self._day), "holdings_count": count}
        if not rules.min_holdings <= count < rules.holdings_below:
            bounds = f"from {rules.min_holdings} to under {rules.holdings_below}"
            fund.drop(f"it held {round_result(count, 1)} stocks on average, not {bounds}")
            return False
        return True

    def _first_stage(self, funds: list[Candidate]) -> list[Candidate]:
        rated, benchmark = [], self._benchmark_levels(self._month_ends) if funds else []
        for fund in funds:
            series = self._history.total_return(fund.name, "gross")
            levels = [level for day in self._month_ends if (level := series.fresh(day))]
            if len(levels) == len(self._month_ends):
                fund.score = fund.working["stage_1"] = success_rate(levels, benchmark, self._rules.rolling_months)
                rated.append(fund)
                continue
            lacking = [day for day in self._month_ends if not series.fresh(day)]
            fund.drop(f"its track record has no close for the month that ends on {lacking[-1]}")
            is_young = levels and lacking == self._month_ends[: len(lacking)]
            if not is_young:
                self._sheet.note(_NO_DATA, fund.name)
        return self._by_success(rated)

    def _by_success(self, funds: list[Candidate]) -> list[Candidate]:
        return sorted(funds, key=lambda fund: (-(fund.score or ZERO), -self._assets[fund], fund.name))

    def _replicated(self, order: list[Candidate], resets: list[date]) -> dict[Candidate, Plan]:
        """The first stage's funds less those that cannot be replicated, topped up if too few are left."""
        rules, plans = self._rules, dict[Candidate, Plan]()
        first_stage: dict[str, Candidate] = {}
        for fund in order:
            if _family(fund) in first_stage:
                fund.drop(f"{first_stage[_family(fund)].name} ranks higher in stage 1, and is of the same family")
            elif len(first_stage) == rules.first_stage:
                fund.drop(f"it is outside the top {rules.first_stage} of stage 1")
            else:
                first_stage[_family(fund)] = fund
        for fund in first_stage.values():
            if plan := self._plan(fund, resets):
                plans[fund] = plan
        for fund in order:
            is_new = fund not in first_stage.values() and _family(fund) not in map(_family, plans)
            if len(plans) < rules.min_replicated and is_new and (plan := self._plan(fund, resets)):
                plans[fund] = plan
        if len(first_stage) < rules.first_stage or len(plans) < rules.min_replicated:
            self._sheet.note(
                f"{self._sleeve.category}: stage 1 gives {len(first_stage)} funds of {rules.first_stage}, "
                f"and stage 2 starts with {len(plans)}."
            )
        return plans

    def _plan(self, fund: Candidate, resets: list[date]) -> Plan:
        """The fund's overweights on each reset day; empty if it cannot be replicated."""
        if self._sheet.flag(fund.name, "replicable", self._day) is False:
            fund.drop("its replication failed")
            return []
        plan = [self._overweights.of(fund.name, day) for day in resets]
        if all(plan):
            return plan
        fund.drop(f"its replication failed: there are no holdings with an overweight on {resets[plan.index({})]}")
        self._sheet.note(_NO_DATA, fund.name)
        return []

    def _benchmark_levels(self, days: list[date]) -> list[Decimal]:
        name = self._sleeve.benchmark
        series = self._history.total_return(name, "gross")
        for day in days:
            if not series.fresh(day):
                self._sheet.gap(f"The benchmark {name} has no close in the week up to", str(day), IMPORT_PRICES)
        self._sheet.stop_at_gaps()
        return [series.fresh(day) or ONE for day in days]


def _family(fund: Candidate) -> str:
    return str(fund.working["family"]).casefold()
