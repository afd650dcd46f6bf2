"""Statistics in decimal arithmetic, so that no rank depends on the machine. Moments are those of the population."""

from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from functools import cache
from operator import mul
from typing import NamedTuple

from projections.arithmetic import ONE, ZERO, calculating, exact_sum, shown

_ROOT_OF_TWO_PI = Decimal("2.506628274631000502415765284811045253")
_NEWTON_STEPS = 20


class Risk(NamedTuple):
    semi_deviation: Decimal
    modified_var: Decimal
    beta: Decimal


def mean(values: Collection[Decimal]) -> Decimal:
    return exact_sum(values) / len(values)


def quantile(values: Collection[Decimal], share: Decimal) -> Decimal:
    """Interpolates linearly between the two nearest values."""
    ordered = sorted(values)
    at, fraction = divmod(share * (len(ordered) - 1), 1)
    lower = ordered[int(at)]
    return lower + fraction * (ordered[int(at) + 1] - lower) if fraction else lower


def median(values: Collection[Decimal]) -> Decimal:
    return quantile(values, Decimal("0.5"))


def z_scores(values: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """All 0 if the values are equal; the residue of a division must not be blown up into a score."""
    settled = {name: shown(value) for name, value in values.items()}
    if len(set(settled.values())) < 2:
        return dict.fromkeys(values, ZERO)
    deviations = _deviations(list(settled.values()))
    spread = _mean_product(deviations, deviations).sqrt()
    return {name: deviation / spread for name, deviation in zip(values, deviations, strict=True)}


def semi_deviation(returns: Sequence[Decimal]) -> Decimal:
    """Of the returns below the mean, divided by their own number."""
    below = [deviation for deviation in _deviations(returns) if deviation < 0]
    return _mean_product(below, below).sqrt() if below else ZERO


def modified_var(returns: Sequence[Decimal], share: Decimal, variance_days: int = 1) -> Decimal:
    """The loss at a quantile, by the Cornish-Fisher expansion."""
    deviations = _deviations(returns)
    squares = list(map(mul, deviations, deviations))
    if not (variance := mean(squares)):
        return -mean(returns)
    skewness = _mean_product(squares, deviations) / (variance * variance.sqrt())
    kurtosis = _mean_product(squares, squares) / (variance * variance) - 3
    z = normal_quantile(share)
    square, cube = z * z, z * z * z
    expanded = z + (square - 1) * skewness / 6 + (cube - 3 * z) * kurtosis / 24
    expanded -= (2 * cube - 5 * z) * skewness * skewness / 36
    return -mean(returns) - (variance * variance_days).sqrt() * expanded


def beta(returns: Sequence[Decimal], market: Sequence[Decimal]) -> Decimal | None:
    """None if the market never moves."""
    deviations = _deviations(market)
    variance = _mean_product(deviations, deviations)
    return _mean_product(_deviations(returns), deviations) / variance if variance else None


def risk_scores(risks: Mapping[str, Risk]) -> dict[str, Decimal]:
    """The mean of the three measures' z-scores."""
    scores = [z_scores({name: risk[at] for name, risk in risks.items()}) for at in range(len(Risk._fields))]
    return {name: mean([each[name] for each in scores]) for name in risks}


@cache
@calculating
def normal_quantile(share: Decimal) -> Decimal:
    """Newton's method from 0, where Φ(z) = 1/2 + φ(z) × (z + z³/3 + z⁵/15 + …). It holds from 0.01% to 50%."""
    z = ZERO
    for _ in range(_NEWTON_STEPS):
        series, term, odd = ZERO, z, ONE
        while series + term != series:
            series, odd = series + term, odd + 2
            term = term * z * z / odd
        z -= series + (Decimal("0.5") - share) * _ROOT_OF_TWO_PI * (z * z / 2).exp()
    return z


def root(number: Decimal, degree: int) -> Decimal:
    """By `ln` and `exp`, which are correctly rounded; a power with a fraction need not be."""
    return number if degree == 1 else (number.ln() / degree).exp()


def _deviations(values: Sequence[Decimal]) -> list[Decimal]:
    centre = mean(values)
    return [value - centre for value in values]


def _mean_product(these: Sequence[Decimal], those: Sequence[Decimal]) -> Decimal:
    return mean(list(map(mul, these, those)))
