"""Takeovers, delistings and replacements: what a leaver is worth, and what takes its place."""

from typing import NamedTuple, assert_never

from ledger.facts import Action
from ledger.facts.action_terms import is_exit
from projections.actions.rule import without_effect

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
