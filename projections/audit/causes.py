"""The events of a day that could make another calculation of an index part from ours."""

from collections.abc import Collection, Iterator
from datetime import date

from ledger.event import Event
from ledger.facts import Adjustment, Amendment, Closes, Disruption, FxFixings, UnitChange
from ledger.values import plain
from ledger.wording import listed
from projections.calculation import Calculation
from projections.index.cash_fixings import CashFixings
from projections.index.inputs import IndexInputs
from projections.market.calendars import DAY

_Dated = Adjustment | Amendment | Closes | Disruption | FxFixings | UnitChange


def likely_causes(calculation: Calculation, variant: str, agreed_on: date | None, day: date) -> list[str]:
    """What happened after the last day of agreement, up to the first day of difference."""
    inputs, run = calculation.inputs, calculation.run(variant, day)
    if agreed_on is None:
        return ["They differ from the first day compared: check the start level, the variant and the currency."]
    numbers = range(inputs.days.count_until(agreed_on) - inputs.days.lag, len(run.levels))
    after, last = inputs.days.all[numbers.start - 1], inputs.days.all[numbers[-1]]
    held = {name for number in range(numbers.start - 1, numbers.stop) for name in run.components_on(number)}
    causes = [
        f"the rebalancing at the close of {inputs.days.all[number - 1]} (position {flags.rebalanced})"
        for number in numbers
        if (flags := run.flags[number]) and flags.rebalanced
    ]
    for step in inputs.actions.between(after, last):
        if step.instrument in held:
            causes.append(f"{step.fact.subject}: {step.fact.statement} (position {listed(step.positions)})")
    causes += [
        f"the {each.name or 'late count'} of {each.instrument} (position {listed(each.positions)})"
        for number in numbers
        for each in run.flags_on(number).recounted
    ]
    causes += [
        f"{event.fact.subject}: {event.fact.statement} (position {event.position})"
        for event in _decisions_and_corrections(inputs, held, after, last)
    ]
    if stale := sorted(name for name in run.components_on(numbers[-1]) if inputs.closes.on(name, last) is None):
        causes.append(f"no close on {last} for {listed(stale)}")
    if inputs.cash:
        causes += _of_interest(inputs, inputs.cash, last)
    if not causes:
        sources = listed(event.position for event in inputs.facts.layers(Closes, (last,)))
        causes.append(f"a close or rate that differs (our closes are at position {sources}), or an action that we lack")
    return causes


def _of_interest(inputs: IndexInputs, cash: CashFixings, day: date) -> Iterator[str]:
    eve, interest = inputs.days.before(day), cash.interest_on(day)
    fixing = cash.rates.percent(interest.rate, eve)
    position = cash.rates.position_of(interest.rate, fixing.date)
    ours = f"{plain(fixing.value)}% of {fixing.date}, position {position}"
    if fixing.date < eve:
        yield f"no fixing of {interest.rate} on {eve} (we use {ours})"
    else:
        yield f"a fixing of {interest.rate} that differs (ours is {ours}), or another basis, spread or rounding.carry"


def _decisions_and_corrections(
    inputs: IndexInputs, held: Collection[str], after: date, last: date
) -> Iterator[Event[_Dated]]:
    facts = inputs.facts
    events: list[Event[_Dated]] = [
        *facts.of_index(Adjustment, inputs.id),
        *facts.of_index(Amendment, inputs.id),
        *facts.of_index(UnitChange, inputs.id),
    ]
    events += [event for event in facts.standing(Disruption).values() if event.fact.instrument in held]
    events += [event for event in facts.counting(FxFixings) if event.replaces and inputs.needs_fx]
    for day in inputs.closes.dates_between(after + DAY, last):
        corrections = (event for event in facts.layers(Closes, (day,)) if event.replaces)
        events += [event for event in corrections if any(name in held for name in event.fact.instruments_named)]
    return (event for event in events if after < event.fact.date <= last)
