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
from itertools import repeat
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


def _context(digits: int, rounding: str = ROUND_HALF_EVEN) -> Context:
    traps = [InvalidOperation, DivisionByZero, Overflow]
    return Context(digits, rounding, MIN_EMIN, MAX_EMAX, capitals=1, clamp=0, flags=[], traps=traps)


WORKING = _context(34)
EXACT = _context(10_000)
"""For sums and products alone, which never fill it."""
_SETTLED = _context(30)
"""The residue of divisions gathers in the last digits: 100.125 reached through a third is 100.12499…9.

So a result loses 4 of its 34 digits before it is rounded, and a true tie rounds up.
"""
_HALF_UP = _context(34, ROUND_HALF_UP)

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


def is_residue(difference: Decimal, beside: Decimal) -> bool:
    """Whether it is no more than what divisions leave in the last digits of a number."""
    return abs(difference) <= abs(beside).scaleb(-_SETTLED.prec)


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


def as_recorded(number: Decimal) -> Decimal:
    """An input keeps the places that it was typed with. Only a result has so many digits that it needs `shown`."""
    return number if len(number.as_tuple().digits) < 20 else shown(number)


def all_shown(numbers: list[Decimal], places: int | None) -> list[Decimal]:
    """`shown` for each of many positive numbers, without a Python call for each."""
    if places is None or not numbers or max(numbers).adjusted() + places >= _SETTLED.prec - 2:
        return [shown(number, places) for number in numbers]
    return list(map(_HALF_UP.quantize, map(_SETTLED.plus, numbers), repeat(_STEPS[places])))
