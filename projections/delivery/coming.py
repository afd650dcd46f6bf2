"""What is recorded for the days after a published one: joiners and leavers, and corporate actions."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.facts import Action
from projections.actions.exits import successor_in
from projections.arithmetic import calculating, exact_sum, shown
from projections.delivery.composition import PublishedBasket
from projections.index.inputs import IndexInputs
from projections.index.targets import Target
from projections.market.calendars import DAY


class ComponentChange(NamedTuple):
    date: date | None
    """The first day whose level it touches. None while that lies beyond the days that are known."""
    instrument: str
    change: Literal["joins", "leaves"]
    weight: Decimal | None
    """A joiner's target, unless that is in units."""


@calculating
def coming_changes(basket: PublishedBasket, components: Collection[str]) -> list[ComponentChange]:
    """Each rebalancing is held against what the one before it leaves, and the first against the components."""
    inputs, days, changes = basket.inputs, basket.inputs.days, list[ComponentChange]()
    # A side pocket cannot be sold, so no rebalancing takes it out.
    held = dict.fromkeys(set(components) - inputs.actions.parents.keys(), Decimal(1))
    since = basket.valued_on
    for close, target in _coming_rebalancings(basket):
        first_day = days.later(close, 1 + days.lag)
        if first_day > (inputs.terminated_on or date.max):
            break
        # What leaves by a corporate action before then is no leaver of the rebalancing.
        by = close if close < date.max else max(target.date, since)
        before = inputs.actions.inherited(held, since + DAY, by).keys()
        held, since = inputs.actions.inherited(target.amounts, target.date, by), by
        day, total = None if first_day == date.max else first_day, exact_sum(held.values())
        changes += [
            ComponentChange(day, name, "joins", None if target.in_units else shown(held[name] / total))
            for name in sorted(held.keys() - before)
        ]
        changes += [ComponentChange(day, name, "leaves", None) for name in sorted(before - held.keys())]
    return changes


def _coming_rebalancings(basket: PublishedBasket) -> Iterator[tuple[date, Target]]:
    """With their closes, from the day's own on. A gradual one counts until its last step is taken."""
    inputs, today = basket.inputs, basket.valued_on
    if inputs.cash:
        return
    phased = basket.calculation.state_after(basket.variant, basket.number + 1).phased
    if phased and today not in inputs.plan:
        yield today, inputs.plan[phased.first_close].target
    yield from ((close, planned.target) for close, planned in inputs.plan.items() if close >= today)
    undated = []
    for target in reversed(inputs.targets):
        assert target.outline
        if target.date <= inputs.rulebook.basket_start or inputs.timing.close_for(target.outline) < date.max:
            break
        if target.until == date.max:
            undated.append((date.max, target))
    yield from reversed(undated)


def coming_actions(inputs: IndexInputs, after: date, instruments: Iterable[str]) -> list[Action]:
    """As the index will apply them, with those of the instruments that they bring in."""
    concerned, found = set(instruments), list[Action]()
    for step in inputs.actions.between(after, inputs.terminated_on or date.max) if concerned else ():
        if step.instrument in concerned and isinstance(action := step.fact, Action):
            found += step.dividends or [action]
            if brought_in := successor_in(action) if step.exit else step.child:
                concerned.add(brought_in)
    return found
