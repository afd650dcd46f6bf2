"""Screen by attributes, take the top n, and weight equally or by an attribute, with a cap."""

from ledger.rulebook.selection_methods import Plain
from ledger.values import as_percent
from ledger.wording import listed
from projections.selection.weighting import capped, equal, proportional
from projections.selection.worksheet import Candidate, Worksheet, ranked, take_top


def select(sheet: Worksheet, rules: Plain) -> None:
    named = [screen.attribute for screen in rules.screens] + [each for each in (rules.rank_by, rules.weight_by) if each]
    sheet.columns, sheet.lowest_first = list(dict.fromkeys(named)), rules.order == "lowest"
    candidates = [sheet.add(name) for name in _universe(sheet, rules)]
    eligible = [each for each in candidates if sheet.is_on_the_market(each) and sheet.passes(each, rules.screens)]
    for candidate in eligible:
        candidate.keep("it passes every screen")
        if rules.rank_by:
            candidate.score = candidate.working[rules.rank_by] = sheet.number(candidate.name, rules.rank_by)
    sheet.require(eligible, rules.count or 1, "candidates", candidates)
    chosen = take_top(ranked(eligible, lowest_first=sheet.lowest_first), rules.count) if rules.count else eligible
    _weigh(sheet, rules, chosen)


def _universe(sheet: Worksheet, rules: Plain) -> list[str]:
    registered = sheet.facts.instruments.keys()
    if rules.universe:
        if unknown := sorted(set(rules.universe) - registered):
            sheet.refuse(
                f"selection.universe names {listed(unknown)}, which the ledger does not have.",
                "Register them: indexledger import instruments FILE",
            )
        return sorted(set(rules.universe))
    known = {name for attribute in sheet.columns for name in sheet.attributes.instruments_with(attribute, sheet.day)}
    if list(sheet.columns) == ["listing_country"]:
        known.update(name for name in registered if sheet.attribute(name, "listing_country"))
    if others := registered - known:
        sheet.note(f"No candidates, since they have no {' or '.join(sheet.columns)} by {sheet.day}", *others)
    return sorted(known)


def _weigh(sheet: Worksheet, rules: Plain, chosen: list[Candidate]) -> None:
    weights = equal([each.name for each in chosen])
    if rules.weight_by:
        sizes = {}
        for candidate in chosen:
            if size := sheet.number(candidate.name, rules.weight_by, positive=True):
                sizes[candidate.name] = candidate.working[rules.weight_by] = size
        sheet.stop_at_gaps()
        weights = proportional(sizes)
    if rules.cap:
        weights, left = capped(weights, dict.fromkeys(weights, rules.cap))
        if left:
            sheet.refuse(
                f"{listed(sorted(weights), 50)} fill only {as_percent(1 - left)} at a cap of {as_percent(rules.cap)}.",
                "Raise selection.cap, or let more candidates in: indexledger index amend",
            )
        for candidate in chosen:
            if weights[candidate.name] == rules.cap:
                candidate.rule += "; its weight is at the cap"
    sheet.set_weights(weights)
