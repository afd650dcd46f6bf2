"""Warnings where an amount or a fixing may be taken in another currency than was meant."""

from collections.abc import Iterator
from datetime import timedelta

from ledger.facts import Action, CurrencyChange, Fact, FxFixings, Instrument
from ledger.facts.command_words import correction_of
from ledger.minor_units import MINOR_UNITS, is_same_currency
from ledger.values import LATEST_DAY
from ledger.wording import capitalised
from projections.known.currencies import Currencies
from projections.known.facts import Facts
from projections.market.figures import closes_in

_DECLARED_AHEAD = timedelta(days=31)
"""An action that goes ex so soon after a change may have been declared in the old currency."""


def remarks_on_currencies(new_facts: list[Fact], facts: Facts) -> Iterator[str]:
    yield from _own_fixings(new_facts)
    if not facts.standing(CurrencyChange):
        return
    actions = [fact for fact in new_facts if isinstance(fact, Action)]
    for change in (fact for fact in new_facts if isinstance(fact, CurrencyChange)):
        standing = (event.fact for event in facts.standing_between(Action, change.date, change.date + _DECLARED_AHEAD))
        actions += [each for each in standing if _quoted_by(each) == change.instrument and each.date >= change.date]
    currencies = facts.view(Currencies)
    for action in actions:
        name = _quoted_by(action)
        event = currencies.last_change(name, action.date)
        is_bare = (action.amount or action.price) and not action.currency
        if event and is_bare and action.date - event.fact.date <= _DECLARED_AHEAD:
            old = currencies.on(name, event.fact.date - timedelta(1))
            yield (
                f"{capitalised(action.subject)} is taken to be in {event.fact.currency}, in which {name} is quoted "
                f"from {event.fact.date}.\n  If it is in {old}: {correction_of(action, currency=old)}"
            )


def relabelled_closes(new_facts: list[Fact], before: Facts) -> Iterator[str]:
    """A list of instruments gives today's currency, and a correction reads every earlier close in it too."""
    for fact in new_facts:
        known = before.instruments.get(fact.instrument) if isinstance(fact, Instrument) else None
        if isinstance(fact, Instrument) and known and not is_same_currency(known.currency, fact.currency):
            name = fact.instrument
            if closes_in(before).latest(name, LATEST_DAY):
                yield (
                    f"The recorded closes of {name} are now read in {fact.currency}, not in {known.currency}.\n"
                    f"  If it is quoted so only from a day on, take this back and: "
                    f"indexledger record currency-change {name} DATE {fact.currency}"
                )


def _quoted_by(action: Action) -> str:
    """The instrument in whose currency the action's amounts are."""
    return action.other if action.action == "spin_off" and action.other else action.instrument


def _own_fixings(new_facts: list[Fact]) -> Iterator[str]:
    fixed = {each for fact in new_facts if isinstance(fact, FxFixings) for each in (fact.base, *fact.rates)}
    for code in sorted(fixed & MINOR_UNITS.keys()):
        whole = MINOR_UNITS[code].whole
        yield (
            f"{code} needs no fixing: it takes a hundredth of the rate of {whole}. From its first fixing on, "
            f"it goes by its own, and those of {whole} do not count for it."
        )
