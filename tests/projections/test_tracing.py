"""A traced calculation shows the arithmetic that it did, and has the digits of a plain one."""

from decimal import Decimal

import pytest

from projections.tracing import Traced, formula_of


@pytest.mark.parametrize(
    ("calculate", "formula"),
    [
        (lambda p: p * 10 / (10 + p), "7 × 10 / (10 + 7)"),
        (lambda p: 100 - (p - 2), "100 − (7 − 2)"),
        (lambda p: (p - 2) * 3, "(7 − 2) × 3"),
        (lambda p: 1 / (p * 3), "1 / (7 × 3)"),
        (lambda p: sum([p, p * 2]), "7 + 7 × 2"),
        (lambda p: p, ""),
    ],
)
def test_formula_and_digits(calculate, formula):
    traced = calculate(Traced(7))
    assert formula_of(traced) == formula
    assert traced == calculate(Decimal(7))
