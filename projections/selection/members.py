"""The composition that a selection follows."""

from collections.abc import Collection
from datetime import date

from projections.index.inputs import IndexInputs
from projections.index.targets import Target


def composition_before(inputs: IndexInputs, day: date) -> Target | None:
    """The latest recommendation before the day that is not disregarded, or else the rulebook's opening weights."""
    earlier = (each for each in reversed(inputs.standing_targets) if each.date < day)
    target = next((each for each in earlier if not inputs.verdict(each).broken), None)
    opening, start = inputs.rulebook.basket.opening, inputs.rulebook.basket_start
    if target is None and opening and start < day:
        target = Target.of_rulebook(inputs.rules)
    return target and target._replace(given={name: each for name, each in target.amounts.items() if each})


def members_before(inputs: IndexInputs, day: date) -> Collection[str]:
    previous = composition_before(inputs, day)
    return previous.amounts.keys() if previous else ()
