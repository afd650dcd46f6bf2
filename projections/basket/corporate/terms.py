"""What an action does to the price of one share, whoever holds it."""

from decimal import Decimal
from typing import Protocol

from ledger.errors import CalculationError
from ledger.facts import Action, SidePocket
from ledger.wording import listed
from projections.arithmetic import ZERO
from projections.index.action_book import Step
from projections.working import figure


class LocalTerms(Protocol):
    """Amounts in the currency of the action's instrument."""

    def local(self, amount: Decimal, currency: str | None) -> Decimal: ...

    def child_price(self, step: Step) -> Decimal: ...


def ex_price(step: Step, price: Decimal, terms: LocalTerms) -> Decimal:
    """The theoretical price after the step. An exit, or a side pocket's payout, leaves it as it is."""
    fact = step.fact
    if isinstance(fact, SidePocket):
        return price * fact.parent_nav / (fact.parent_nav + fact.side_nav)
    if not isinstance(fact, Action) or fact.leaves:
        return price
    if fact.is_dividend:
        return less_payout(step, price, sum((terms.local(each.amount, each.currency) for each in step.facts), ZERO))
    assert fact.ratio is not None
    new, held = fact.ratio
    if fact.action == "spin_off":
        return less_payout(step, price, terms.child_price(step) * new / held)
    if fact.action == "stock_dividend":
        return price * held / (held + new)
    if fact.action in ("split", "capital_reduction"):
        return price * held / new
    offer = terms.local(fact.price or ZERO, fact.currency)
    if fact.action == "rights":
        right = (price - offer - terms.local(fact.amount or ZERO, fact.currency)) * new / (held + new)
        return price - max(right, ZERO)
    return price if offer <= price else less_payout(step, price, offer * new / held) * held / (held - new)


def less_payout(step: Step, price: Decimal, payout: Decimal) -> Decimal:
    if payout >= price:
        raise CalculationError(
            f"{step.fact.subject[0].upper()}{step.fact.subject[1:]} pays out {figure(payout)} a share, "
            f"which is not below the price before it, {figure(price)}.\n"
            f"  Check its amount and currency (position {listed(step.positions)}) and the close, "
            "and mend the wrong one with indexledger correct, or void."
        )
    return price - payout
