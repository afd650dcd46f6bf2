"""A selection as it is recorded, and where two such records differ."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from ledger.facts import Recommendation
from ledger.values import as_percent
from ledger.version import VERSION
from projections.arithmetic import ZERO, round_result
from projections.selection.worksheet import Worksheet

_WEIGHT_PLACES = 6


def recommendation_of(sheet: Worksheet) -> Recommendation:
    return Recommendation(
        index=sheet.inputs.id,
        date=sheet.day,
        weights=sheet.weights,
        selected_at=sheet.facts.position,
        product_version=VERSION,
        reserve=sheet.reserve or None,
        funds=sheet.funds or None,
        funds_from=sheet.funds_from,
        repeats_review=sheet.repeats_review or None,
    )


def contrasts(one: Recommendation, other: Recommendation) -> Iterator[str]:
    """What the one has for what the other has: "A 60% for 50%". The weights that differ most come first."""
    mine, theirs = one.weights or {}, other.weights or {}
    pairs = [(name, mine.get(name, ZERO), theirs.get(name, ZERO)) for name in sorted(mine.keys() | theirs.keys())]
    for name, own, others in sorted(pairs, key=lambda pair: -abs(pair[1] - pair[2])):
        if own != others:
            yield f"{name} {_weight(own, others)} for {_weight(others, own)}"
    if one.product_version is None or other.product_version is None:
        return
    if one.reserve != other.reserve:
        yield f"the reserve list {_names(one.reserve)} for {_names(other.reserve)}"
    funds, other_funds = one.funds or {}, other.funds or {}
    for sleeve in sorted(funds.keys() | other_funds.keys()):
        if funds.get(sleeve) != other_funds.get(sleeve):
            yield f"the {sleeve} funds {_names(funds.get(sleeve))} for {_names(other_funds.get(sleeve))}"


def _weight(weight: Decimal, beside: Decimal) -> str:
    """Short, unless that would hide the difference."""
    short = round_result(weight, _WEIGHT_PLACES)
    return as_percent(weight if short == round_result(beside, _WEIGHT_PLACES) else short)


def _names(names: Sequence[str] | None) -> str:
    return f"({' '.join(names or ['none'])})"
