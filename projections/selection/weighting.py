"""Weights in proportion to sizes, within a floor and caps."""

from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from operator import gt, lt

from projections.arithmetic import ONE, exact_sum, shown

Weights = dict[str, Decimal]


def equal(names: Collection[str]) -> Weights:
    return dict.fromkeys(names, ONE / len(names))


def proportional(sizes: Mapping[str, Decimal], whole: Decimal = ONE) -> Weights:
    total = exact_sum(sizes.values())
    return {name: size * whole / total for name, size in sizes.items()}


def floored(weights: Weights, floor: Decimal) -> Weights:
    """Raises each weight to the floor, paid for pro rata by the others. There must be room for all at the floor."""
    return _bounded(weights, dict.fromkeys(weights, floor), lt)


def capped(weights: Weights, caps: Mapping[str, Decimal]) -> tuple[Weights, Decimal]:
    """Passes each excess pro rata to the uncapped. Also returns what is left once all are at their caps."""
    room = shown(exact_sum(caps[name] for name in weights))
    if room <= 1:
        return {name: caps[name] for name in weights}, 1 - room
    return _bounded(weights, caps, gt), Decimal(0)


def _bounded(weights: Weights, bounds: Mapping[str, Decimal], breaks: Callable[[Decimal, Decimal], bool]) -> Weights:
    """Sets each weight that breaks a bound to it, and rescales the rest. That can break others, so it repeats."""
    bound: Weights = {}
    free = weights
    while broken := {name: bounds[name] for name, weight in free.items() if breaks(weight, bounds[name])}:
        bound |= broken
        rest = {name: weight for name, weight in weights.items() if name not in bound}
        free = proportional(rest, 1 - exact_sum(bound.values()))
    return bound | free
