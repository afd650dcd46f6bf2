"""The stocks that successful funds overweight most: an open stand-in for a model that is not public."""

from decimal import Decimal

from ledger.rulebook.selection_methods import Conviction
from ledger.wording import listed
from projections.arithmetic import ZERO, exact_sum
from projections.selection.methods.fund_review import funds_for
from projections.selection.methods.funds import has_closed
from projections.selection.methods.overweights import Overweights
from projections.selection.portfolios import IMPORT_HOLDINGS
from projections.selection.weighting import Weights, proportional
from projections.selection.worksheet import Candidate, Worksheet, ranked

STAND_IN = "open stand-in"
_UNMAPPED = "Left out, since no instrument has these codes, which rank high enough (map them: indexledger record alias)"

_Convictions = dict[str, dict[str, Decimal]]
"""By stock: each fund's overweight."""


def select(sheet: Worksheet, rules: Conviction, repeat_review: bool) -> None:
    sheet.columns = (*(f"{name}_weight" for name in sorted(rules.sleeves)), "model")
    sheet.note(
        f"These weights come from an {STAND_IN}: summed high-conviction overweights. The publisher's fund "
        "replication and ensemble model are not public, so its index will differ."
    )
    review = funds_for(sheet, rules, repeat_review)
    stocks: dict[str, Candidate] = {}
    weights: Weights = {}
    for name, sleeve in sorted(rules.sleeves.items()):
        overweights = Overweights(sheet, rules, sleeve.benchmark)
        finalists = review.finalists[name]
        funds = [fund for fund in finalists if not has_closed(sheet, fund, sheet.day)]
        if len(funds) < len(finalists):
            sheet.note("Closed, and not replaced", *(fund.name for fund in finalists if fund not in funds))
        sheet.require(funds, 1, f"open funds in the {name} sleeve", finalists)
        for fund in funds:
            fund.rule += f"; held from {review.years[0]} to {review.years[-1]}"
        convictions = _convictions(sheet, funds, overweights)
        for stock, weight in _sleeve(sheet, rules, name, convictions, stocks).items():
            weights[stock] = weights.get(stock, ZERO) + sleeve.weight * weight
    sheet.set_weights(weights)


def _convictions(sheet: Worksheet, funds: list[Candidate], overweights: Overweights) -> _Convictions:
    convictions: _Convictions = {}
    for fund in funds:
        own = overweights.of(fund.name, sheet.day)
        if not own:
            remedy = f"{IMPORT_HOLDINGS}; or, if it has closed: indexledger record attribute FUND DATE closed=true"
            sheet.gap(f"There are no holdings with an overweight on {sheet.day} for", fund.name, remedy)
        for name, overweight in own.items():
            convictions.setdefault(name, {})[fund.name] = overweight.excess
    return convictions


def _sleeve(
    sheet: Worksheet, rules: Conviction, sleeve: str, by_fund: _Convictions, stocks: dict[str, Candidate]
) -> Weights:
    """A stock may be in several sleeves, so each judges a copy of it, and `stocks` gathers their verdicts."""
    convictions = {name: exact_sum(excesses.values()) for name, excesses in by_fund.items()}
    order = ranked(Candidate(name, score=conviction) for name, conviction in convictions.items())
    eligible: list[Candidate] = []
    for stock in order:
        matters = len(eligible) < rules.count
        if stock.name not in sheet.facts.instruments:
            stock.drop("no instrument has this code")
            if matters:
                sheet.note(_UNMAPPED, f"{stock.name} (in {listed(sorted(by_fund[stock.name]), 3)})")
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
