"""Checks that a new fact makes sense beside the others."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import singledispatch

from commands.append.currency_remarks import remarks_on_currencies
from ledger.facts import (
    Action,
    Closes,
    Closure,
    CommitteeDecision,
    CurrencyChange,
    Disruption,
    DisruptionEnd,
    Fact,
    Instrument,
    InterestRates,
    KeyChange,
    Recommendation,
    Ruling,
    SidePocket,
    SidePocketTransaction,
    Treatment,
    UnitChange,
    Withholding,
)
from ledger.facts.command_words import correction_of
from ledger.rulebook.dates import WEEKDAYS
from ledger.wording import capitalised, listed
from projections.actions.exits import successor_in
from projections.index.disruption_spans import Disruptions
from projections.index.inputs import inputs_of
from projections.index.limits import judge, unequal_weights
from projections.known.actors import Actors
from projections.known.currencies import Currencies
from projections.known.facts import Facts
from projections.market.calendars import business_days, recorded_years
from projections.market.figures import closes_in

_ABOUT_COMPONENTS = (Action, CommitteeDecision, Recommendation, Treatment, UnitChange, Withholding)


def faults(fact: Fact, facts: Facts) -> Iterator[str]:
    """`facts` already include the new one."""
    rulebook = facts.rulebooks.get(fact.scope) if fact.scope else None
    if rulebook and rulebook.basket.is_cash and isinstance(fact, _ABOUT_COMPONENTS):
        yield f'{rulebook.id} has basket.formula = "cash" and holds no instrument, so it cannot take {fact.subject}.'
    else:
        yield from _faults_of_its_kind(fact, facts)


@singledispatch
def _faults_of_its_kind(_fact: Fact, _facts: Facts) -> Iterator[str]:
    yield from ()


@_faults_of_its_kind.register
def _(fact: Recommendation, facts: Facts) -> Iterator[str]:
    rebalance = inputs_of(facts, fact.index).rules.on(fact.date).rebalance
    shortest = rebalance.lag if rebalance.shortest_lag is None else rebalance.shortest_lag
    if fact.lag is not None and rebalance.schedule:
        yield f"{fact.index} rebalances on a schedule, so a recommendation has no lag of its own."
    elif fact.lag is not None and not shortest <= fact.lag <= rebalance.lag:
        allowed = listed(range(shortest, rebalance.lag + 1))
        yield f"lag {fact.lag} is not allowed: the rulebook of {fact.index} allows {allowed}."


@_faults_of_its_kind.register
def _(fact: Treatment, facts: Facts) -> Iterator[str]:
    actions = (event.fact for event in facts.standing_between(Action, fact.date, fact.date))
    if not any(fact.applies_to(action) for action in actions if action.index in (None, fact.index)):
        yield (
            f'{fact.instrument} has no action on {fact.date} that can be treated as "{fact.treatment}".\n'
            "  Record the action first. A spin-off takes add or reinvest; an exit pro_rata, replacement or ad_hoc."
        )


@_faults_of_its_kind.register
def _(fact: UnitChange, facts: Facts) -> Iterator[str]:
    rulebook = facts.rulebook(fact.index)
    baskets = sorted({rulebook.recipe(name).basket_variant for name in rulebook.variant_names})
    if rulebook.basket.formula == "weights":
        yield f"{fact.index} is a constant mix and holds no units. Record a recommendation or a replacement."
    elif fact.variant is not None and fact.variant not in baskets:
        yield f'"{fact.variant}" is no variant of {fact.index} with units of its own. Those are {listed(baskets)}.'
    elif fact.variant is None and fact.units and len(baskets) > 1:
        yield f"The variants of {fact.index} hold different units. Give --factor, or --variant ({listed(baskets)})."


@_faults_of_its_kind.register
def _(fact: SidePocketTransaction, facts: Facts) -> Iterator[str]:
    side, pocket = fact.instrument, facts.standing(SidePocket).get((fact.instrument,))
    others = [each.fact for each in facts.standing(SidePocketTransaction).values() if each.fact.instrument == side]
    if pocket is None:
        yield f"{side} is no side pocket.\n  Record the split first: indexledger record side-pocket"
    elif fact.date <= pocket.fact.date:
        yield f"{side} was split off on {pocket.fact.date}, so a transaction must be dated after that."
    elif final := next((each for each in others if each.final and each.date < fact.date), None):
        yield f"{side} had its final transaction on {final.date}, so it can have none on {fact.date}."
    elif fact.final and (later := [each.date for each in others if each.date > fact.date]):
        yield f"{side} has a transaction on {min(later)}, so the one on {fact.date} cannot be final."
    elif not fact.final and closes_in(facts).on(side, fact.date) is None:
        yield (
            f"The transaction of {side} on {fact.date} needs that day's NAV, after the payout.\n"
            f"  Record it first: indexledger record price {side} {fact.date} NAV"
        )


@_faults_of_its_kind.register
def _(fact: Disruption, _facts: Facts) -> Iterator[str]:
    if fact.instrument is None and fact.cause != "force_majeure":
        yield "A disruption of all instruments is force majeure: use --kind force_majeure, or name an instrument."


@_faults_of_its_kind.register
def _(fact: DisruptionEnd | Ruling, facts: Facts) -> Iterator[str]:
    disruption = facts.standing(Disruption).get(fact.key)
    if disruption is None:
        yield f"There is no record of {fact.subject}.\n  See those there are: indexledger log --kind disruption"
    elif isinstance(fact, Ruling) and (fact.occurred or date.min) > (disruption.fact.until or date.max):
        yield f"It cannot have occurred on {fact.occurred}: it ended on {disruption.fact.until}."


@_faults_of_its_kind.register
def _(fact: CommitteeDecision, facts: Facts) -> Iterator[str]:
    span = facts.view(Disruptions).span(fact.instrument, fact.date)
    if span is None:
        yield f"{fact.instrument} is not disrupted on {fact.date}.\n  Record that first: indexledger record disruption"
    elif not fact.volatility_only:
        rulebook = inputs_of(facts, fact.index).rules.on(fact.date)
        waited = rulebook.checks.committee_after_days
        if fact.date < (earliest := business_days(facts, rulebook.calendar).shift(span.first, waited)):
            yield (
                f"The committee decides from {earliest}, {waited} calculation days after the disruption began "
                "(checks.committee_after_days). Until then the level is indicative."
            )


@_faults_of_its_kind.register
def _(fact: Closure, facts: Facts) -> Iterator[str]:
    if fact.calendar != WEEKDAYS and not recorded_years(facts, fact.calendar):
        used = sorted({WEEKDAYS, *(name for each in facts.rulebooks.values() for name in each.calendar_names)})
        yield f'The ledger has no calendar "{fact.calendar}". Its indices use {listed(used)}.'


@_faults_of_its_kind.register
def _(fact: CurrencyChange, facts: Facts) -> Iterator[str]:
    currencies, name = facts.view(Currencies), fact.instrument
    earlier = currencies.last_change(name, fact.date - timedelta(1))
    later = next((each for each in currencies.changes.get(name, ()) if each.fact.date > fact.date), None)
    if twin := next((each for each in (earlier, later) if each and each.fact.currency == fact.currency), None):
        yield (
            f"{name} changes to {fact.currency} on {twin.fact.date} already.\n"
            f"  If that date is wrong: {correction_of(fact, twin.position)}"
        )
    elif earlier is None and currencies.registered[name] == fact.currency:
        yield (
            f"{name} is quoted in {fact.currency} before {fact.date} already.\n"
            f"  If its earlier closes are in another currency, say so first: indexledger correct instrument "
            f'{name} CURRENCY --keep --reason "…"'
        )


@_faults_of_its_kind.register
def _(fact: Instrument, facts: Facts) -> Iterator[str]:
    changes = facts.view(Currencies).changes.get(fact.instrument)
    if changes and (first := changes[0]).fact.currency == fact.currency:
        yield (
            f"{fact.instrument} changes to {fact.currency} on {first.fact.date}, and its own currency is that of the "
            f'closes before.\n  If those are in {fact.currency} too: indexledger void {first.position} --reason "…"'
        )


@_faults_of_its_kind.register
def _(fact: KeyChange, facts: Facts) -> Iterator[str]:
    for refused in facts.view(Actors).refused:
        if (refused.fact, refused.counts_from) == (fact, facts.position):
            yield f"{refused.fault}.\n  {refused.remedy}"


def remarks(new_facts: list[Fact], facts: Facts, today: date) -> Iterator[str]:
    """What is recorded all the same, but should be known."""
    yield from remarks_on_currencies(new_facts, facts)
    unchecked: dict[str, None] = {}
    for fact in new_facts:
        if isinstance(fact, Action) and fact.leaves:
            yield from _remarks_on_an_exit(fact)
        if isinstance(fact, Recommendation):
            rulebook = inputs_of(facts, fact.index).rules.on(fact.date)
            verdict = judge(fact, rulebook, facts)
            if unequal := unequal_weights(fact, rulebook):
                yield unequal
            unchecked |= dict.fromkeys(verdict.unchecked)
            if verdict.broken:
                yield (
                    f"The recommendation for {fact.index} on {fact.date} stays in the log, but is disregarded: "
                    f"{'; '.join(verdict.broken[:5])}."
                )
    if unchecked:
        yield f"Limits left unchecked for lack of data: {'; '.join(list(unchecked)[:4])}."
    # Somewhere it is tomorrow already.
    if ahead := [each.date for each in new_facts if isinstance(each, Closes) and each.date > today + timedelta(1)]:
        yield f"Some closes are dated in the future, up to {max(ahead)}. If that is a slip, void them."
    of_cash = {rulebook.basket.rate for rulebook in facts.rulebooks.values()}
    for rates in (each for each in new_facts if isinstance(each, InterestRates) and each.name in of_cash):
        if (last := max(rates.percents)) > today + timedelta(1):
            yield f"{rates.name} has fixings dated in the future, up to {last}. If that is a slip, void them."


def _remarks_on_an_exit(action: Action) -> Iterator[str]:
    subject = capitalised(action.subject)
    if action.other and not action.ratio and not successor_in(action):
        yield (
            f"{subject} names {action.other} with --other, which has no effect on these terms.\n"
            f"  To make it the successor, add --treatment replacement: {correction_of(action, treatment='replacement')}"
        )
    if action.ratio and action.price is not None:
        if successor_in(action) or action.treatment == "pro_rata":
            which = f"Under --treatment {action.treatment} the price counts, and the ratio does not."
        else:
            which = (
                f"The ratio counts in an index that takes shares of {action.other}, as a rule because it holds them. "
                "The price counts in any other."
            )
        yield f"{subject} has both a --ratio and a --price. {which}"
