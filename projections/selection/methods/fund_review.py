"""Which funds a selection holds: those of its period's recorded review, or else those of a new one."""

from datetime import date, timedelta
from typing import NamedTuple

from ledger.event import Event
from ledger.facts import Recommendation
from ledger.rulebook.selection_methods import Conviction
from projections.index.inputs import IndexInputs, inputs_of
from projections.index.timetable import appointments
from projections.market.calendars import business_days
from projections.selection.methods.funds import Evaluation
from projections.selection.methods.overweights import Overweights
from projections.selection.worksheet import Candidate, Worksheet

_OVER_A_YEAR = timedelta(days=380)

Finalists = dict[str, list[Candidate]]
"""By sleeve."""


class FundReview(NamedTuple):
    years: range
    """Those for which its funds are held."""
    finalists: Finalists


def funds_for(sheet: Worksheet, rules: Conviction, repeat_review: bool) -> FundReview:
    first_year = _first_year(sheet.inputs, rules, sheet.day)
    recorded = None if repeat_review else _recorded_review(sheet, first_year)
    finalists = _held(sheet, rules, recorded, first_year) if recorded else _reviewed(sheet, rules, first_year)
    sheet.funds = {sleeve: tuple(sorted(fund.name for fund in funds)) for sleeve, funds in finalists.items()}
    sheet.funds_from, sheet.repeats_review = recorded.position if recorded else None, repeat_review
    return FundReview(range(first_year, first_year + rules.hold_years), finalists)


def _first_year(inputs: IndexInputs, rules: Conviction, day: date) -> int:
    """New funds come in with the first rebalancing of their year, whose selection may lie in the old one."""
    rulebook = inputs.rules.on(day)
    if coming := appointments(inputs.facts, rulebook, day, day + _OVER_A_YEAR):
        year = coming[0].rebalancing.year
    else:
        calendar = business_days(inputs.facts, rulebook.rebalance.calendar or rulebook.calendar)
        year = calendar.shift(calendar.on_or_after(day), rulebook.rebalance.lag).year
    return year - (year - rules.first_year) % rules.hold_years


def _reviewed(sheet: Worksheet, rules: Conviction, first_year: int, settles_exits: bool = True) -> Finalists:
    finalists = {}
    for name, sleeve in sorted(rules.sleeves.items()):
        evaluation = Evaluation(sheet, rules, sleeve, Overweights(sheet, rules, sleeve.benchmark), first_year - 1)
        for fund in evaluation.funds:
            fund.working["sleeve"] = name
        finalists[name] = evaluation.finalists(settles_exits)
    return finalists


def _recorded_review(sheet: Worksheet, first_year: int) -> Event[Recommendation] | None:
    """The selection that chose the period's funds. It counts even if it was replaced, but not if it is void.

    A repeated review holds from its own day on, also over later selections that were recorded before it.
    """
    facts, inputs = sheet.facts, sheet.inputs
    selections = [
        event
        for event in reversed(facts.ever_of_index(Recommendation, inputs.id))
        if event.fact.is_selected_before(event.position) and event.position not in facts.voids
    ]
    so_far = sorted((each for each in selections if each.fact.date <= sheet.day), key=_repeated_reviews_first)
    later = sorted((each for each in selections if each.fact.date > sheet.day), key=lambda each: each.fact.date)
    for event in (*so_far, *later):
        day = event.fact.date
        rules = inputs.rules.on(day).selection
        if not isinstance(rules, Conviction) or not first_year - 1 <= day.year < first_year + rules.hold_years:
            continue
        if _first_year(inputs, rules, day) == first_year:
            return next((each for each in facts.ever_of_index(Recommendation, inputs.id) if _chose(each, event)), event)
    return None


def _repeated_reviews_first(event: Event[Recommendation]) -> tuple[bool, int]:
    return (False, -event.fact.date.toordinal()) if event.fact.repeats_review else (True, 0)


def _chose(review: Event[Recommendation], selection: Event[Recommendation]) -> bool:
    return review.position == selection.fact.funds_from and review.fact.is_selected_before(review.position)


def _held(sheet: Worksheet, rules: Conviction, review: Event[Recommendation], first_year: int) -> Finalists:
    """Works the review out again as it was known then, so that each fund has its scores."""
    fact, index = review.fact, sheet.inputs.id
    then = Worksheet(inputs_of(sheet.facts.at(fact.selected_at or 0), index), fact.date, not fact.product_version)
    origin = f"the selection of {fact.date} (position {review.position})"
    repeat = f'indexledger select {index} {sheet.day} --repeat-review --record --reason "…"'
    rules_then = then.rulebook.selection
    if not isinstance(rules_then, Conviction) or not _categories(rules) <= _categories(rules_then):
        sheet.refuse(f"Its funds are those of {origin}, which had other sleeves.", f"Choose them anew: {repeat}")
    # The first release recorded no funds, and settled no exits. Its funds are those that it arrived at.
    finalists = _reviewed(then, rules_then, first_year, settles_exits=fact.funds is not None)
    if fact.funds is not None:
        finalists = {name: _as_recorded(then, finalists[name], fact.funds.get(name, ())) for name in finalists}
    sheet.adopt(then)
    sheet.note(f"The funds are those of {origin}, whatever was corrected since. To choose them anew: {repeat}")
    return {name: finalists[name] for name in sorted(rules.sleeves)}


def _categories(rules: Conviction) -> set[tuple[str, str]]:
    return {(name, sleeve.category.casefold()) for name, sleeve in rules.sleeves.items()}


def _as_recorded(sheet: Worksheet, finalists: list[Candidate], recorded: tuple[str, ...]) -> list[Candidate]:
    """The record decides, should another version of the product rank the funds otherwise."""
    known = {each.name: each for each in (*sheet.candidates, *finalists)}
    funds = [known.get(name) or sheet.add(name, "fund") for name in recorded]
    for fund in set(finalists) - set(funds):
        fund.drop("the recorded review did not choose it")
    for fund in set(funds) - set(finalists):
        fund.keep("the recorded review chose it")
    return funds
