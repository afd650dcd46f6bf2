"""The one set of rules for numbers. Nothing depends on the caller's decimal context."""

from collections.abc import Callable, Iterable
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_HALF_EVEN,
    ROUND_HALF_UP,
    Context,
    Decimal,
    DivisionByZero,
    InvalidOperation,
    Overflow,
    localcontext,
)
from functools import reduce, wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


def _context(digits: int) -> Context:
    traps = [InvalidOperation, DivisionByZero, Overflow]
    return Context(digits, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX, capitals=1, clamp=0, flags=[], traps=traps)


WORKING = _context(34)
EXACT = _context(10_000)
"""For sums and products alone, which never fill it."""
_SETTLED = _context(30)

ZERO, ONE = Decimal(0), Decimal(1)
_STEPS = [Decimal((0, (1,), -places)) for places in range(21)]


def calculating(function: Callable[P, R]) -> Callable[P, R]:
    """Runs a function, and the operators in all that it calls, with 34 significant digits."""

    @wraps(function)
    def in_working_context(*args: P.args, **kwargs: P.kwargs) -> R:
        with localcontext(WORKING):
            return function(*args, **kwargs)

    return in_working_context


def exact_sum(terms: Iterable[Decimal]) -> Decimal:
    """No digit is lost, so the order of the terms cannot matter."""
    return reduce(EXACT.add, terms, ZERO)


def settled(number: Decimal) -> Decimal:
    """Drops the last 4 of 34 digits, where the residue of divisions gathers.

    Without this, 100.125 reached through a third comes out as 100.12499…9 and rounds the wrong way.
    """
    return _SETTLED.plus(number)


def round_input(number: Decimal, places: int | None) -> Decimal:
    if places is None:
        return number
    rounded = number.quantize(_STEPS[places], ROUND_HALF_UP, EXACT)
    return number if rounded == number else rounded


def round_result(number: Decimal, places: int | None) -> Decimal:
    if places is None:
        return number
    if number.adjusted() + places < _SETTLED.prec - 2:
        number = _SETTLED.plus(number)
    return number.quantize(_STEPS[places], ROUND_HALF_UP, EXACT)


def shown(number: Decimal, places: int | None = None) -> Decimal:
    """A result as it is given out: with exactly these places, or else without trailing zeros."""
    if places is not None:
        return round_result(number, places)
    bare = _SETTLED.normalize(number)
    return bare.quantize(ONE, context=EXACT) if bare == bare.to_integral_value(context=EXACT) else bare
