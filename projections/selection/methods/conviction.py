"""The stocks that successful funds overweight most: an open stand-in for a model that is not public."""

from datetime import timedelta
from decimal import Decimal

from ledger.rulebook.selection_methods import Conviction
from projections.arithmetic import EXACT, ZERO
from projections.index.timetable import appointments
from projections.market.calendars import business_days
from projections.selection.methods.funds import Evaluation, has_closed
from projections.selection.methods.overweights import Overweights
from projections.selection.portfolios import IMPORT_HOLDINGS
from projections.selection.weighting import Weights, proportional
from projections.selection.worksheet import Candidate, Worksheet, ranked

STAND_IN = "open stand-in"
_OVER_A_YEAR = timedelta(days=380)


def select(sheet: Worksheet, rules: Conviction) -> None:
    sheet.columns = (*(f"{name}_weight" for name in sorted(rules.sleeves)), "model")
    sheet.note(
        f"These weights come from an {STAND_IN}: summed high-conviction overweights. The publisher's fund "
        "replication and ensemble model are not public, so its index will differ."
    )
    year = _rebalancing_year(sheet)
    held_from = year - (year - rules.first_year) % rules.hold_years
    stocks: dict[str, Candidate] = {}
    weights: Weights = {}
    for name, sleeve in sorted(rules.sleeves.items()):
        overweights = Overweights(sheet, rules, sleeve.benchmark)
        evaluation = Evaluation(sheet, rules, sleeve, overweights, held_from - 1)
        for fund in evaluation.funds:
            fund.working["sleeve"] = name
        finalists = evaluation.finalists()
        funds = [fund for fund in finalists if not has_closed(sheet, fund, sheet.day)]
        if len(funds) < len(finalists):
            sheet.note("Closed, and not replaced", *(fund.name for fund in finalists if fund not in funds))
        sheet.require(funds, 1, f"open funds in the {name} sleeve", finalists)
        for fund in funds:
            fund.rule += f"; held from {held_from} to {held_from + rules.hold_years - 1}"
        convictions = _convictions(sheet, funds, overweights)
        for stock, weight in _sleeve(sheet, rules, name, convictions, stocks).items():
            weights[stock] = weights.get(stock, ZERO) + sleeve.weight * weight
    sheet.set_weights(weights)


def _rebalancing_year(sheet: Worksheet) -> int:
    """New funds come in with the first rebalancing of their year, whose selection may lie in the old one."""
    rulebook = sheet.rulebook
    if coming := appointments(sheet.facts, rulebook, sheet.day, sheet.day + _OVER_A_YEAR):
        return coming[0].rebalancing.year
    calendar = business_days(sheet.facts, rulebook.rebalance.calendar or rulebook.calendar)
    return calendar.shift(calendar.on_or_after(sheet.day), rulebook.rebalance.lag).year


def _convictions(sheet: Worksheet, funds: list[Candidate], overweights: Overweights) -> dict[str, Decimal]:
    summed: dict[str, Decimal] = {}
    for fund in funds:
        own = overweights.of(fund.name, sheet.day)
        if not own:
            sheet.gap(f"There are no holdings with an overweight on {sheet.day} for", fund.name, IMPORT_HOLDINGS)
        for name, overweight in own.items():
            summed[name] = EXACT.add(summed.get(name, ZERO), overweight.excess)
    return summed


def _sleeve(
    sheet: Worksheet, rules: Conviction, sleeve: str, convictions: dict[str, Decimal], stocks: dict[str, Candidate]
) -> Weights:
    """A stock may be in several sleeves, so each judges a copy of it, and `stocks` gathers their verdicts."""
    order = ranked(Candidate(name, score=conviction) for name, conviction in convictions.items())
    eligible: list[Candidate] = []
    for stock in order:
        matters = len(eligible) < rules.count
        if stock.name not in sheet.facts.instruments:
            stock.drop("no instrument has this code")
            if matters:
                sheet.note("Left out, since no instrument has these codes, which rank high enough", stock.name)
        elif sheet.is_on_the_market(stock) and sheet.passes(stock, rules.screens, matters=matters):
            eligible.append(stock)
            stock.rule = f"rank {len(eligible)} is {'among' if matters else 'outside'} the top {rules.count}"
    sheet.require(eligible, rules.count, f"stocks in the {sleeve} sleeve", order)
    weights = proportional({stock.name: convictions[stock.name] for stock in eligible[: rules.count]})
    for copy in order:
        stock = stocks[copy.name] = stocks.get(copy.name) or sheet.add(copy.name)
        stock.score = (stock.score or ZERO) + convictions[copy.name]
        stock.rule = "; ".join(filter(None, (stock.rule, f"{sleeve}: {copy.rule}")))
        stock.working |= copy.working | {f"{sleeve}_weight": weights.get(copy.name), "model": STAND_IN}
        if copy.name in weights:
            stock.verdict = "kept"
    return weights
