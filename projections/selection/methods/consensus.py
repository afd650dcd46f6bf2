"""The securities that a panel of managers holds with most weight, from their 13F filings."""

from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ledger.rulebook.selection_methods import Consensus
from ledger.values import as_percent
from ledger.wording import counted
from projections.arithmetic import exact_sum, round_result, shown
from projections.market.schedules import dates_of
from projections.selection.issuers import ISSUER, WITHOUT_ISSUER
from projections.selection.portfolios import Portfolio, Portfolios, require_whole
from projections.selection.weighting import equal
from projections.selection.worksheet import Candidate, Worksheet, ranked, take_top

_OVER_A_YEAR = timedelta(days=380)
_OVERDUE = timedelta(days=92 + 50)
"""The next quarter's filing is due 45 days after its end, or after the weekend that follows."""


class _Issuer(NamedTuple):
    name: str
    is_stated: bool
    """False if the instrument has no such attribute, and so stands for itself."""


def select(sheet: Worksheet, rules: Consensus) -> None:
    sheet.columns = ("holders", "summed_weight", "normalised_for", *(each.attribute for each in rules.screens))
    holders: dict[str, dict[str, Decimal]] = {}
    for manager, portfolio in _ManagerPanel(sheet, rules).portfolios().items():
        for name, weight in portfolio.weights().items():
            holders.setdefault(name, {})[manager] = weight
    order = ranked(_scored(sheet.add(name), weights, rules) for name, weights in sorted(holders.items()))
    shared = []
    for candidate in order:
        if (count := len(holders[candidate.name])) < rules.min_holders:
            candidate.drop(f"it has {counted(count, 'holder')}, and needs {rules.min_holders}")
        else:
            shared.append(candidate)
    eligible = _eligible(sheet, rules, shared)
    sheet.require(eligible, rules.count, "securities", order)
    sheet.set_weights(equal([each.name for each in take_top(eligible, rules.count)]))


class _ManagerPanel:
    def __init__(self, sheet: Worksheet, rules: Consensus) -> None:
        self._sheet, self._rules = sheet, rules
        self._book = sheet.facts.view(Portfolios)
        days = dates_of(rules.panel_day, sheet.facts, sheet.rulebook.calendar, sheet.day - _OVER_A_YEAR, sheet.day)
        if not days:
            sheet.refuse("selection.panel_day gives no day in the year before.")
        self._fixed_on = days[-1]

    def portfolios(self) -> dict[str, Portfolio]:
        sheet, rules = self._sheet, self._rules
        filers, marked = self._book.managers(sheet.day), sheet.attributes.managers_with(rules.manager_flag, sheet.day)
        if filers - marked:
            sheet.note(f"Left out, since {rules.manager_flag} is not recorded for these managers", *filers - marked)
        managers = [sheet.add(name, "manager") for name in sorted(filers | marked)]
        panel = {each.name: portfolio for each in managers if (portfolio := self._judge(each))}
        sheet.require([each for each in managers if each.name in panel], rules.min_holders, "managers", managers)
        if not rules.min_managers <= len(panel) <= rules.max_managers:
            sheet.note(f"The panel has {len(panel)} managers, outside {rules.min_managers} to {rules.max_managers}.")
        for name, portfolio in panel.items():
            if sheet.day - portfolio.period > _OVERDUE:
                sheet.note("The latest filing is an old one for", f"{name} ({portfolio.period})")
        return panel

    def _judge(self, manager: Candidate) -> Portfolio | None:
        name, day, fixed_on = manager.name, self._sheet.day, self._fixed_on
        then, now = self._book.latest(name, fixed_on), self._book.latest(name, day)
        if now:
            manager.working |= {"period": now.period, "portfolio": now.total, "concentration": self._concentration(now)}
        if fault := self._flag_fault(name, fixed_on) or self._portfolio_fault(name, then):
            manager.drop(f"when the panel was fixed on {fixed_on}, {fault}")
        elif fault := self._flag_fault(name, day) or self._portfolio_fault(name, now) or self._lapse(name, then):
            manager.drop(f"it has dropped out of the panel of {fixed_on}: {fault}")
        else:
            manager.keep(f"it has qualified since {fixed_on}")
            return now
        return None

    def _lapse(self, name: str, at_first: Portfolio | None) -> str | None:
        """Why a manager failed at any time since the panel was fixed. A filing that was restated counts as restated."""
        if self._rules.may_return or at_first is None:
            return None
        day = self._sheet.day
        changes = self._sheet.attributes.history_of_manager(name, self._rules.manager_flag)
        faults = [self._flag_fault(name, since) for since, _ in changes if self._fixed_on < since <= day]
        later = [period for period in self._book.periods(name, day) if period > at_first.period]
        faults += [self._portfolio_fault(name, self._book.of_period(name, period, day)) for period in later]
        return next(filter(None, faults), None)

    def _flag_fault(self, name: str, day: date) -> str | None:
        flag = self._rules.manager_flag
        return None if self._sheet.flag_of_manager(name, flag, day) else f"it was not marked {flag} on {day}"

    def _portfolio_fault(self, name: str, portfolio: Portfolio | None) -> str | None:
        rules = self._rules
        if portfolio is None:
            self._sheet.note(f"Left out, since the ledger has no filing by {self._fixed_on} from these managers", name)
            return "it had filed no holdings"
        require_whole(self._sheet, name, portfolio)
        if portfolio.total <= rules.portfolio_above:
            return f"its portfolio of {portfolio.period}, {portfolio.total:f}, is not above {rules.portfolio_above:f}"
        if (share := self._concentration(portfolio)) <= rules.concentration_above:
            return (
                f"its {rules.largest_positions} largest positions of {portfolio.period} make up "
                f"{as_percent(round_result(share, 4))}, which is not above {as_percent(rules.concentration_above)}"
            )
        return None

    def _concentration(self, portfolio: Portfolio) -> Decimal:
        largest = sorted(portfolio.values.values(), reverse=True)[: self._rules.largest_positions]
        return exact_sum(largest) / (portfolio.total or 1)


def _scored(candidate: Candidate, weights: dict[str, Decimal], rules: Consensus) -> Candidate:
    total, largest = exact_sum(weights.values()), max(weights, key=weights.__getitem__)
    others = exact_sum(weight for manager, weight in weights.items() if manager != largest)
    candidate.score = total
    candidate.working |= {"holders": len(weights), "summed_weight": total}
    if others and shown(weights[largest]) > shown(rules.dominance_above * others):
        candidate.score = others + others / (len(weights) - 1)
        candidate.working["normalised_for"] = largest
    return candidate


def _eligible(sheet: Worksheet, rules: Consensus, order: list[Candidate]) -> list[Candidate]:
    """Goes down the ranking. Once the list is full, what is unknown about the rest can no longer change it."""
    by_issuer: dict[_Issuer, list[Candidate]] = {}
    for candidate in order:
        by_issuer.setdefault(_issuer(sheet, candidate), []).append(candidate)
    staying: dict[_Issuer, Candidate | None] = {}
    eligible: list[Candidate] = []
    for candidate in order:
        issuer, matters = _issuer(sheet, candidate), len(eligible) < rules.count
        if candidate.name not in sheet.facts.instruments:
            candidate.drop("no instrument has this code")
            rank = "rank high enough to be chosen" if matters else "rank too low to be chosen"
            sheet.note(f"Left out, since no instrument has these codes, which {rank}", candidate.name)
            continue
        if issuer not in staying:
            staying[issuer] = _line_that_stays(sheet, rules, by_issuer[issuer], matters)
        if staying[issuer] is candidate:
            eligible.append(candidate)
            if matters and not issuer.is_stated:
                sheet.note(WITHOUT_ISSUER, candidate.name)
    return eligible


def _issuer(sheet: Worksheet, candidate: Candidate) -> _Issuer:
    issuer = sheet.text(candidate.name, ISSUER)
    return _Issuer(issuer.casefold(), is_stated=True) if issuer else _Issuer(candidate.name, is_stated=False)


def _line_that_stays(sheet: Worksheet, rules: Consensus, lines: list[Candidate], matters: bool) -> Candidate | None:
    lines = [
        each for each in lines if sheet.is_on_the_market(each) and sheet.passes(each, rules.screens, None, matters)
    ]
    if len(lines) < 2:
        return lines[0] if lines else None
    liquidity: dict[str, Decimal | None] = {}
    for line in lines:
        value = sheet.number(line.name, "liquidity") if matters else sheet.attribute(line.name, "liquidity")
        line.working["liquidity"] = liquidity[line.name] = value if isinstance(value, Decimal) else None
    best, *others = ranked(lines, lambda line: liquidity[line.name])
    for line in others:
        line.drop(f"{best.name} is the more liquid line of its issuer")
    return best
