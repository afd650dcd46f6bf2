"""The least risky liquid stocks, most of them from the sectors with the best value and risk."""

from datetime import date, timedelta
from itertools import pairwise
from math import ceil

from ledger.rulebook.selection_methods import Sectors
from ledger.wording import listed
from projections.arithmetic import ONE
from projections.market.calendars import DAY
from projections.performance import months_before
from projections.selection.history import MarketHistory
from projections.selection.methods.factors import Factors, QuarterScores, predictability
from projections.selection.methods.liquidity import candidates_on, largest, liquid
from projections.selection.remarks import MOST_NAMES
from projections.selection.statistics import Risk, risk_scores, z_scores
from projections.selection.weighting import equal
from projections.selection.worksheet import Candidate, Worksheet, ranked, take_top

_SECTOR = "sector"


def select(sheet: Worksheet, rules: Sectors) -> None:
    sheet.columns, sheet.lowest_first = (_SECTOR, *Risk._fields, "liquidity", rules.size_by), True
    days = [months_before(sheet.day, 3 * back) for back in range(rules.quarters, -1, -1)]
    indices = [rules.market_index, *rules.sector_indices.values()]
    if unknown := [name for name in indices if name not in sheet.facts.instruments]:
        sheet.refuse(
            f"It needs the total return indices {listed(unknown, MOST_NAMES)}, which the ledger does not have.",
            "Register them and import their closes, or name yours in selection.sector_indices and market_index.",
        )
    stocks = candidates_on(sheet, rules, sheet.day)
    sheet.candidates += stocks
    universes = {
        day: largest(sheet, rules, stocks if day == sheet.day else candidates_on(sheet, rules, day), day)
        for day in days
    }
    sheet.stop_at_gaps()

    names = {stock.name for universe in universes.values() for stock in universe}
    history = MarketHistory(sheet, names, months_before(days[0], rules.turnover_months), sheet.day - DAY)
    liquids = {day: liquid(sheet, rules, history, universes[day], day) for day in reversed(days)}
    members = {day: _by_sector(sheet, rules, liquids[day], day) for day in reversed(days)}
    sheet.stop_at_gaps()

    # The indices go back further than the stocks, whose dividends and FX rates are not needed that early.
    longest = timedelta(max(rules.risk_days, rules.momentum_days))
    factors = Factors(sheet, rules, MarketHistory(sheet, indices, days[0] - longest, sheet.day))
    quarters = [factors.quarter(members[start], start, end) for start, end in pairwise(days)]
    sectors = _ranked_sectors(sheet, rules, factors, members[sheet.day], quarters)
    top = [sector.name for sector in take_top(sectors, rules.top_sectors)]
    sheet.note(f"The top sectors are {listed(top)}.")

    eligible = _by_risk(sheet, rules, liquids[sheet.day], {sector.name for sector in sectors})
    sheet.set_weights(equal([stock.name for stock in _pick(sheet, rules, eligible, top, stocks)]))


def _by_sector(sheet: Worksheet, rules: Sectors, stocks: list[Candidate], day: date) -> dict[str, list[str]]:
    spellings = {sector.casefold(): sector for sector in rules.sector_indices}
    members: dict[str, list[str]] = {sector: [] for sector in sorted(rules.sector_indices)}
    for stock in stocks:
        written = sheet.text(stock.name, _SECTOR, day)
        if written is None:
            sheet.lacks(stock.name, _SECTOR, day)
        elif sector := spellings.get(written.casefold()):
            stock.working[_SECTOR] = sector
            members[sector].append(stock.name)
        else:
            sheet.gap(f"The sector is none of {listed(members, MOST_NAMES)} for", f"{stock.name} ({written})")
    return members


def _ranked_sectors(
    sheet: Worksheet, rules: Sectors, factors: Factors, members: dict[str, list[str]], quarters: list[QuarterScores]
) -> list[Candidate]:
    """Those that momentum does not exclude, best first."""
    risks, value = factors.sector_risks(sheet.day), factors.value(members, sheet.day)
    risk, momentum = risk_scores(risks), z_scores(factors.momentum(sheet.day))
    sheet.stop_at_gaps()
    of_value = predictability([(each.value, each.returns) for each in quarters], rules.leg_sectors)
    of_risk = predictability([(each.risk, each.returns) for each in quarters], rules.leg_sectors)
    on_value, on_risk = (of_value, of_risk) if of_value or of_risk else (ONE, ONE)
    sectors = [sheet.add(name, "sector") for name in members]
    for sector in sectors:
        name = sector.name
        sector.score = (on_value * value[name] + on_risk * risk[name]) / (on_value + on_risk)
        sector.working |= risks[name]._asdict()
        sector.working |= {"value_score": value[name], "momentum_score": momentum[name], "risk_score": risk[name]}
        sector.working |= {"value_predictability": of_value, "risk_predictability": of_risk}
    by_momentum, staying = ranked(sectors, lambda each: momentum[each.name]), len(sectors) - rules.excluded_sectors
    for sector in by_momentum[staying:]:
        sector.drop(f"its momentum is among the worst {rules.excluded_sectors}")
    return ranked(by_momentum[:staying], lowest_first=True)


def _by_risk(sheet: Worksheet, rules: Sectors, stocks: list[Candidate], sectors: set[str]) -> list[Candidate]:
    names = [rules.market_index, *(stock.name for stock in stocks)]
    factors = Factors(
        sheet, rules, MarketHistory(sheet, names, sheet.day - timedelta(rules.risk_days), sheet.day - DAY)
    )
    risks = {}
    for stock in stocks:
        if stock.working[_SECTOR] not in sectors:
            stock.drop(f"its sector's momentum is among the worst {rules.excluded_sectors}")
        elif risk := factors.risk(stock.name, sheet.day):
            risks[stock.name] = risk
            stock.working |= risk._asdict()
        else:
            stock.drop(factors.too_short(sheet.day))
            sheet.note(f"Dropped, since {stock.rule}", stock.name)
    scores = risk_scores(risks)
    for stock in stocks:
        stock.score = scores.get(stock.name)
    return ranked((stock for stock in stocks if stock.name in scores), lowest_first=True)


def _pick(
    sheet: Worksheet, rules: Sectors, order: list[Candidate], top: list[str], among: list[Candidate]
) -> list[Candidate]:
    from_each, from_top = ceil(rules.from_each_top_sector * rules.count), ceil(rules.from_top_sectors * rules.count)
    in_top = [stock for stock in order if stock.working[_SECTOR] in top]
    for stock in order:
        stock.drop("its sector is no top sector")
    sheet.require(in_top, from_top, f"stocks in the top sectors ({listed(top)})", among)
    sheet.require(order, rules.count, "stocks", among)
    chosen: list[Candidate] = []

    def fill(stocks: list[Candidate], until: int, rule: str) -> None:
        for stock in stocks:
            if len(chosen) < min(until, rules.count) and stock.verdict != "kept":
                stock.keep(rule)
                chosen.append(stock)

    for sector in top:
        own = [stock for stock in in_top if stock.working[_SECTOR] == sector]
        fill(own, len(chosen) + from_each, f"it is among the {from_each} least risky of its top sector")
        if len(own) < from_each:
            sheet.note(f"These top sectors have under {from_each} eligible stocks", sector)
    fill(in_top, from_top, f"it is among the least risky of the top sectors, which give {from_top} stocks")
    fill(order, rules.count, "it is among the least risky of the rest")
    rest = [stock for stock in order if stock.verdict != "kept"]
    for place, stock in enumerate(rest, 1):
        stock.drop("less risky stocks fill the index and the reserve list")
        if place <= rules.reserve:
            stock.verdict, stock.rule = "reserve", f"it is number {place} on the reserve list"
    sheet.reserve = tuple(stock.name for stock in rest[: rules.reserve])
    if rules.reserve:
        short = f", with only {len(rest)} of {rules.reserve} stocks" if len(rest) < rules.reserve else ""
        sheet.note(f"The reserve list{short}: {', '.join(sheet.reserve) or 'none'}.")
    return chosen
