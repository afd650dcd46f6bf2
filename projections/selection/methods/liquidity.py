"""The largest stocks, and those among them that trade enough."""

from datetime import date
from decimal import Decimal

from ledger.rulebook.selection_methods import Sectors
from projections.arithmetic import ZERO, round_result, shown
from projections.known.counts import SHARES
from projections.market.calendars import DAY, business_days
from projections.performance import months_before
from projections.selection.history import MarketHistory
from projections.selection.issuers import one_line_each
from projections.selection.remarks import IMPORT_ATTRIBUTES
from projections.selection.statistics import quantile
from projections.selection.worksheet import Candidate, Worksheet, ranked, take_top


def candidates_on(sheet: Worksheet, rules: Sectors, day: date) -> list[Candidate]:
    """The stocks that have a size. On the selection day also those with only a ratio, so that the gap is reported."""
    attributes = (rules.size_by, *rules.value_ratios)
    names = {name for attribute in attributes for name in sheet.attributes.instruments_with(attribute, day)}
    sized = sheet.amounts.instruments_with(rules.size_by, day)
    names |= sized & sheet.attributes.instruments_with(SHARES, day)
    if day != sheet.day:
        # A stock's ratios must go back a year further than its size.
        names &= sized
    if not names:
        reason = f"No instrument has a {rules.size_by} on or before {day}."
        if day != sheet.day:
            reason += " The sectors are scored on that day too, for their factors' predictability."
        sheet.refuse(reason, f"Supply it: {IMPORT_ATTRIBUTES}")
    return [Candidate(name) for name in sorted(names)]


def largest(sheet: Worksheet, rules: Sectors, stocks: list[Candidate], day: date) -> list[Candidate]:
    invited = [each for each in stocks if sheet.is_on_the_market(each, day) and sheet.passes(each, rules.screens, day)]
    sizes = {}
    for stock in one_line_each(sheet, invited, rules.one_line_by, day) if rules.one_line_by else invited:
        sizes[stock] = stock.working[rules.size_by] = sheet.number(stock.name, rules.size_by, day, positive=True)
    return take_top(ranked(sizes, sizes.__getitem__), rules.universe_count, f" by {rules.size_by}")


def liquid(
    sheet: Worksheet, rules: Sectors, history: MarketHistory, stocks: list[Candidate], day: date
) -> list[Candidate]:
    first, last = months_before(day, rules.turnover_months), day - DAY
    trading_days, measures = _trading_days(sheet, history, stocks, first, last), {}
    for stock in stocks:
        if not history.closes[stock.name].between(first, last).dates:
            sheet.note(f"Dropped as untraded, since the ledger has no close from {first} to {last} for", stock.name)
        history.require_volumes(stock.name, first, last)
        turnovers = history.turnovers(stock.name, trading_days[stock.name]) or [ZERO]
        measures[stock] = stock.working["liquidity"] = quantile(turnovers, rules.turnover_quantile)
        stock.drop(f"it traded on too few days from {first} to {last}")
    traded = [stock for stock in stocks if measures[stock]]
    sheet.require(traded, rules.min_liquid, f"traded stocks on {day}", stocks)
    threshold = _relaxed(rules, sorted(measures.values(), reverse=True)[rules.min_liquid - 1])
    if threshold != rules.min_turnover and day == sheet.day:
        sheet.note(f"The liquidity threshold is relaxed to {shown(threshold):f}, to keep {rules.min_liquid} stocks.")
    for stock in traded:
        if measures[stock] < threshold:
            stock.drop(f"liquidity {round_result(measures[stock], 2):f} is under {shown(threshold):f}")
    return [stock for stock in traded if measures[stock] >= threshold]


def _relaxed(rules: Sectors, needed: Decimal) -> Decimal:
    threshold = rules.min_turnover
    while threshold > needed:
        threshold -= rules.relaxation * (threshold if rules.relaxation_compounds else rules.min_turnover)
    return max(threshold, ZERO)


def _trading_days(
    sheet: Worksheet, history: MarketHistory, stocks: list[Candidate], first: date, last: date
) -> dict[str, list[date]]:
    """For each stock, the days on which any stock of its exchange has a close. Holidays must not count as untraded."""
    calendar = business_days(sheet.facts, sheet.rulebook.calendar).between(first, last)
    venues = {
        each.name: sheet.text(each.name, "exchange") or sheet.text(each.name, "listing_country") for each in stocks
    }
    priced: dict[str | None, set[date]] = {}
    for name, venue in venues.items():
        priced.setdefault(venue, set()).update(history.closes[name].between(first, last).dates)
    days = {venue: [day for day in calendar if day in open_days] for venue, open_days in priced.items()}
    # No exchange is closed on one day in ten, so there the closes are too few to tell.
    return {
        name: days[venue] if 10 * len(days[venue]) >= 9 * len(calendar) else calendar for name, venue in venues.items()
    }
