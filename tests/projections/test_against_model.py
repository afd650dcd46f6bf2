"""Seeded, simulated markets give the same levels, divisors and units in the product and in the separate model."""

from fractions import Fraction

import pytest

from projections.basket import unit_basket
from tests.projections.calculator import followed
from tests.projections.model import Model
from tests.projections.scenarios import enter, simulate


def agrees(printed, exact):
    return abs(Fraction(printed) - exact) <= exact / 10**25


def compare(operator, scenario):
    enter(operator, scenario)
    expected = Model(scenario).run()
    rows = operator.rows("levels SIM --detail")
    assert [row["date"] for row in rows] == [str(day) for day in expected]
    for row, day in zip(rows, expected.values(), strict=True):
        assert agrees(row["unrounded"], day.level), (row, float(day.level))
        assert agrees(row["divisor"], day.divisor), (row, float(day.divisor))
    if scenario.formula != "weights":
        units, last = operator.holdings("SIM"), expected[scenario.days[-1]].units
        assert units.keys() == last.keys()
        assert all(agrees(units[name], last[name]) for name in last)


@pytest.mark.parametrize("formula", ["units", "divisor", "weights"])
@pytest.mark.parametrize("seed", range(20))
def test_levels_divisors_and_units(operator, seed, formula):
    compare(operator, simulate(f"{formula} {seed}", formula=formula))


@pytest.mark.parametrize("formula", ["units", "divisor"])
@pytest.mark.parametrize("seed", range(4))
def test_the_integer_path_of_large_baskets(operator, monkeypatch, seed, formula):
    monkeypatch.setattr(unit_basket, "INTEGERS_FROM", 0)
    compare(operator, simulate(f"integers {seed}", formula=formula))


@pytest.mark.parametrize("formula", ["units", "divisor", "weights"])
@pytest.mark.parametrize("seed", range(8))
def test_instruments_that_change_their_currency(operator, monkeypatch, seed, formula):
    if seed % 2:
        monkeypatch.setattr(unit_basket, "INTEGERS_FROM", 0)
    compare(operator, simulate(f"currencies {formula} {seed}", formula=formula, missing=0.4, currency_changes=24))


@pytest.mark.parametrize("weighting", ["price", "capitalisation"])
@pytest.mark.parametrize("seed", range(10))
def test_weighting_by_price_and_by_capitalisation(operator, monkeypatch, seed, weighting):
    if seed % 4 == 0:
        monkeypatch.setattr(unit_basket, "INTEGERS_FROM", 0)
    rules = {"formula": "divisor", "weighting": weighting, "currency_changes": 6 if seed % 3 == 0 else 0}
    scenario = simulate(f"{weighting} {seed}", **rules)
    compare(operator, scenario)
    for day in scenario.days if seed < 1 else ():
        followed(operator, day, "SIM")
