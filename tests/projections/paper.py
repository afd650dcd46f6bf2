"""Shorthand for the tests that are worked out on paper. Their week begins on Monday 2021-03-01."""

from decimal import Decimal

import pytest

MON, TUE, WED, THU, FRI, SAT, SUN, NEXT_MON = (f"2021-03-0{day}" for day in range(1, 9))
HELD_FORMULAS = pytest.mark.parametrize("formula", ["units", "divisor"])
EVERY_FORMULA = pytest.mark.parametrize("formula", ["units", "divisor", "weights"])


def levels(operator, arguments="BASE", column="level"):
    return [float(level) for level in operator.levels(arguments, column).values()]


def units(operator, arguments="BASE", column="units"):
    return {name: float(round(Decimal(value), 8)) for name, value in operator.holdings(arguments, column).items()}


def start(operator, formula="units", toml="", **settings):
    """BASE under any formula. With a divisor of 1 at first, it holds 5 of A and 10 of B there too."""
    divisor = {"basket__start_divisor": 1} if formula == "divisor" else {}
    operator.start_base(toml, basket__formula=formula, **divisor | settings)
    return operator


def start_three(operator, formula="units", **settings):
    """5 of A at 100, 5 of B at 50 and 10 of C at 25."""
    start(operator, formula, **settings).prices(C=[25])
    operator.run(f"correct recommendation BASE {MON} A=50% B=25% C=25% --reason test")
    return operator


def names_all(message, *parts):
    return all(part in message for part in parts)
