"""Weights within caps on groups, such as issuers, sectors and countries.

A group over its cap is scaled down as a whole, and the excess goes pro rata to the stocks that have room. Where two
groupings overlap, they take turns until both hold. That gives the weights nearest to the sizes, in relative entropy,
whatever the order of the groupings.
"""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from math import prod
from typing import NamedTuple

from projections.arithmetic import ONE, exact_sum, shown
from projections.selection.weighting import Weights

TOLERANCE = Decimal("1e-26")
_MOST_TURNS = 5000
_NEXT_TO_NOTHING = Decimal("1e-60")
"""Under caps that contradict each other, some factor falls for ever."""


class Grouping(NamedTuple):
    attribute: str
    cap: Decimal
    members: Mapping[str, Sequence[str]]
    """By group. Each stock is in exactly one."""

    def room(self, caps: Weights) -> Decimal:
        """The most that its groups can hold, with these caps on their stocks."""
        return shown(exact_sum(min(self.cap, total) for total in self.totals(caps).values()))

    def totals(self, weights: Weights) -> Weights:
        return {group: exact_sum(map(weights.__getitem__, names)) for group, names in self.members.items()}


def within_groups(sizes: Weights, caps: Weights, groupings: Sequence[Grouping]) -> Weights | None:
    """Each grouping must have room for 100% by itself. None if together they have not."""
    factors = [dict.fromkeys(sizes, ONE) for _ in groupings]
    for turn in range(_MOST_TURNS):
        at = turn % len(groupings)
        others = factors[:at] + factors[at + 1 :]
        scaled = {name: prod((each[name] for each in others), start=size) for name, size in sizes.items()}
        weights, factors[at] = _within(scaled, caps, groupings[at])
        if all(_is_settled(weights, *each) for each in zip(groupings, factors, strict=True)):
            return weights
        if min(factors[at].values()) < _NEXT_TO_NOTHING:
            break
    return None


def _within(sizes: Weights, caps: Weights, grouping: Grouping) -> tuple[Weights, Weights]:
    """The weights under one grouping, and the factor by which it scales each stock down."""
    ceilings, limits = dict(caps), Weights()
    for names in grouping.members.values():
        if exact_sum(map(caps.__getitem__, names)) > grouping.cap:
            limit = _scale({name: sizes[name] for name in names}, caps, grouping.cap)
            ceilings |= {name: min(caps[name], limit * sizes[name]) for name in names}
            limits |= dict.fromkeys(names, limit)
    scale = _scale(sizes, ceilings, ONE)
    weights = {name: min(ceilings[name], scale * size) for name, size in sizes.items()}
    return weights, {name: min(ONE, limits.get(name, scale) / scale) for name in sizes}


def _scale(sizes: Weights, caps: Weights, whole: Decimal) -> Decimal:
    """What the sizes must be multiplied by to sum to `whole`, if each stops at its cap."""
    reaches_cap = {name: caps[name] / size for name, size in sizes.items()}
    free = exact_sum(sizes.values())
    for name in sorted(sizes, key=reaches_cap.__getitem__):
        if reaches_cap[name] * free >= whole:
            return whole / free
        whole, free = whole - caps[name], exact_sum((free, sizes[name].copy_negate()))
    return max(reaches_cap.values())


def _is_settled(weights: Weights, grouping: Grouping, factors: Weights) -> bool:
    """No group is over its cap, and none is scaled down further than to its cap."""
    for group, total in grouping.totals(weights).items():
        is_scaled = factors[grouping.members[group][0]] < 1 - TOLERANCE
        if total > grouping.cap + TOLERANCE or (is_scaled and total < grouping.cap - TOLERANCE):
            return False
    return True
