"""Force majeure on a rebalancing day, in an index where that ends the rebalancing."""

from collections.abc import Iterator
from datetime import date

from projections.basket.opening import Opening
from projections.index.plan import Rebalancing
from projections.market.calendars import DAY, business_days


def ends_rebalancing(opening: Opening, planned: Rebalancing | None) -> bool:
    """Whether the step that is due at the last close is not taken, nor any after it. If so, it warns."""
    inputs, phased = opening.inputs, opening.state.phased
    rebalance = inputs.rules.on(opening.eve).rebalance
    if rebalance.force_majeure == "postpones":
        return False
    # A span that began before a scheduled close has moved that close, but not the days that were to follow it.
    appointment = inputs.timing.scheduled.get(opening.eve) if planned else None
    struck = min(_suspended(opening, appointment.rebalancing if appointment else opening.eve), default=None)
    if struck is None:
        return False
    if planned:
        done, steps, position = 0, rebalance.days, planned.target.position
    else:
        assert phased is not None
        done, steps, position = phased.done, phased.steps, phased.position
    day, cause = struck
    when = f"after {done} of its {steps} steps" if done else "before it began"
    text = f"Force majeure on {day} ended the rebalancing to the target at position {position} {when}"
    opening.warn(f"{text}, so the units stay as they were.")
    opening.note(text, [cause, position], "disruption")
    return True


def _suspended(opening: Opening, close: date) -> Iterator[tuple[date, int]]:
    """The days after a close that would have been calculation days, each with the position of its disruption."""
    inputs = opening.inputs
    for span in inputs.disruptions.of_everything:
        day = max(span.first, close + DAY)
        while day <= span.last and day < opening.day:
            if business_days(inputs.facts, inputs.rules.on(day).calendar).is_open(day):
                yield day, span.event.position
            day += DAY
