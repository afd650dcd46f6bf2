"""What an action's rule consists of, and what it may ask."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple, Protocol

from ledger.errors import CalculationError
from ledger.facts import Action
from ledger.rulebook.basket import Formula, Returns, Weighting
from ledger.rulebook.model import Clause, Rulebook
from ledger.values import Ratio
from ledger.wording import capitalised, listed
from projections.actions.step import Step
from projections.arithmetic import ONE, ZERO
from projections.working import figure


class Conventions(NamedTuple):
    """How a basket treats actions on one day."""

    rulebook: Rulebook
    formula: Formula
    returns: Returns
    is_rebalancing: bool = False

    @property
    def weighting(self) -> Weighting | None:
        """None also where one share is followed under another formula than the basket's."""
        return self.rulebook.basket.weighting if self.formula == "divisor" else None


class Effect(NamedTuple):
    """What an action does to one unit that an index holds."""

    price: Decimal
    """The theoretical ex price."""
    times: Decimal = ONE
    over: Decimal = ONE
    """Units are multiplied by `times` and then divided by `over`, so that a whole result stays whole."""
    cash: Decimal = ZERO
    """What leaves the basket per unit, to be spread by the divisor."""
    child_units: Decimal = ZERO
    child_over: Decimal = ONE


class Terms(Protocol):
    """An action's terms as numbers: in its instrument's currency, at the last close before the ex-date."""

    def local(self, amount: Decimal | None, currency: str | None) -> Decimal: ...

    def stated(self, amount: Decimal | None, action: Action) -> Decimal:
        """An amount of the action. Unless that names a currency, it is in the instrument's of the ex-date."""

    def ratio(self, action: Action) -> Ratio: ...

    def child_price(self, step: Step) -> Decimal: ...

    def price_of_other(self, step: Step) -> Decimal:
        """An exit's acquirer or successor, after its own actions of that day. 0 if it has no price."""

    def child_has_price(self, step: Step) -> bool: ...

    def tax(self, step: Step, action: Action, rulebook: Rulebook) -> Decimal: ...


class Rule(NamedTuple):
    """Both functions take the price before the action. Given traced numbers, they also give their working."""

    ex_price: Callable[[Step, Decimal, Terms], Decimal]
    effect: Callable[[Step, Decimal, Terms, Conventions], Effect]
    topic: Clause


def less_payout(step: Step, price: Decimal, payout: Decimal) -> Decimal:
    if payout >= price:
        raise CalculationError(
            f"{capitalised(step.fact.subject)} pays out {figure(payout)} a share, "
            f"which is not below the price before it, {figure(price)}.",
            f"Check its amount and currency (position {listed(step.positions)}) and the close, "
            "and mend the wrong one with indexledger correct … --keep, or void.",
        )
    return price - payout


def without_effect(topic: Clause) -> Rule:
    """For an action that a basket settles as a whole position, and not unit by unit."""
    return Rule(lambda _step, price, _terms: price, lambda _step, price, _terms, _conventions: Effect(price), topic)
