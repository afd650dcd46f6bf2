"""Takeovers, delistings and replacements: what a leaver is worth, and what takes its place."""

from decimal import Decimal
from typing import NamedTuple, assert_never

from ledger.errors import CalculationError
from ledger.facts import Action
from ledger.facts.action_terms import is_exit
from ledger.facts.command_words import correction_of
from ledger.rulebook.model import Rulebook
from projections.actions.rule import Terms, without_effect
from projections.actions.step import Step

RULE = without_effect("leaving")


class Exit(NamedTuple):
    leaves_the_market: bool = True
    """Otherwise it only leaves the index, and a later recommendation may bring it back."""
    is_worthless: bool = False
    """Without a stated price it leaves at 0, and not at its theoretical price."""


def exit_of(action: Action) -> Exit:
    kind = action.action
    assert is_exit(kind)
    match kind:
        case "acquisition" | "delisting" | "nationalisation":
            return Exit()
        case "insolvency":
            return Exit(is_worthless=True)
        case "replacement":
            return Exit(leaves_the_market=False)
        case _:
            assert_never(kind)


def successor_in(action: Action) -> str | None:
    return action.other if "replacement" in (action.action, action.treatment) else None


def pays_in_shares(action: Action, rulebook: Rulebook) -> bool:
    """Whether an index that holds the acquirer takes its shares."""
    if not action.ratio or successor_in(action):
        return False
    return (action.treatment or rulebook.basket.share_deals) != "pro_rata"


def exit_price(step: Step, theoretical: Decimal, per_old_share: Decimal, terms: Terms, in_shares: bool) -> Decimal:
    """The cash for one share. Stated terms are for a share of before any split on the ex-date or since."""
    action = step.action
    if in_shares:
        return terms.stated(action.amount, action) / per_old_share
    if action.price is None and theoretical and not exit_of(action).is_worthless:
        return theoretical
    worth = worth_by_terms(step, terms)
    if worth is None:
        raise CalculationError(
            f"{action.instrument} has no price yet, so nothing says what it is worth at {action.subject}.",
            f"Supply it: {correction_of(step.recorded, price='PRICE')}",
        )
    return worth / per_old_share


def worth_by_terms(step: Step, terms: Terms) -> Decimal | None:
    """What an exit gives for a share, without asking the share's own price. None if its terms do not tell."""
    action = step.action
    if action.price is not None or exit_of(action).is_worthless:
        return terms.stated(action.price, action)
    if action.ratio and (acquirer := terms.price_of_other(step)):
        new, held = terms.ratio(action)
        return acquirer * new / held + terms.stated(action.amount, action)
    return None
