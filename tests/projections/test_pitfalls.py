"""Faults that users of other tools have met."""

import pytest

from tests.projections.paper import FRI, MON, THU, TUE, WED, levels, names_all, start, units


def test_pence_are_a_hundredth_of_a_pound(operator):
    operator.run(f"record instrument LON GBp\nrecord price LON {MON} 500\nrecord fx GBP EUR {MON} 1.2")
    operator.add_index(currency="EUR", start_level=None, basket__formula="divisor", basket__start_divisor=1)
    operator.run(f"record recommendation BASE {MON} LON=10 --units")
    assert levels(operator) == [60]


@pytest.mark.parametrize("order", [1, -1])
def test_a_dividend_on_the_day_of_a_split_is_per_old_share(base, order):
    base.run("\n".join([f"record split A {TUE} 2:1", f"record dividend A {TUE} 4"][::order]))
    base.prices(A=[100, 48])
    assert levels(base) == [1000, 1000]


def test_a_regular_and_a_special_dividend_are_added(base):
    base.run(f"record dividend A {TUE} 4\nrecord special-dividend A {TUE} 6\nrecord price A {TUE} 90")
    assert levels(base, column="unrounded") == [1000, 1000]


def test_a_dividend_as_large_as_the_price_stops_the_calculation(base):
    base.prices(A=[100, 5, 1])
    base.run(f"record dividend A {WED} 5")
    assert names_all(base.refused("levels BASE"), f"dividend of A on {WED} pays out 5", "before it, 5", "correct")


def test_a_rebalancing_keeps_the_days_gain(base):
    base.prices(A=[100, 110, 120], B=[50, 50, 50])
    base.run(f"record recommendation BASE {TUE} B=100%")
    assert levels(base) == [1000, 1050, 1050]
    assert units(base) == {"B": 21}


def test_a_round_trip_without_rebalancing_earns_nothing(base):
    base.prices(A=[100, 200, 100])
    assert levels(base) == [1000, 1500, 1000]


def test_a_rebalancing_that_names_a_delisted_stock_goes_without_it(base):
    base.prices(B=[50] * 5)
    base.run(f"record delisting A {WED} --price 100\nrecord recommendation BASE {THU} A=50% B=50%")
    assert levels(base) == [1000] * 5
    assert units(base, f"BASE {FRI}") == {"B": 20}
    assert f"A had left by {THU}" in base.run("levels BASE").err


def test_a_late_closure_removes_the_level_and_two_days_accrue(operator):
    operator.instruments("A")
    operator.add_index(toml='[[overlays]]\nkind = "decrement"\npoints = 360', calendar="XNYS", start_date="2021-03-01")
    operator.run(f"record recommendation BASE {MON} A=100%")
    operator.prices(A=[100] * 4)
    before = operator.position
    operator.run(f"record closure XNYS {WED} --reason mourning")
    assert operator.levels("BASE") == {MON: "1000.00", TUE: "999.00", THU: "997.00"}
    assert levels(operator, f"BASE --known-at {before}") == [1000, 999, 998, 997]


def test_a_true_tie_reached_through_a_third_rounds_up(operator):
    start(operator).prices(C=[3, "3.000375"])
    operator.run(f"correct recommendation BASE {MON} C=100% --reason test")
    assert operator.levels("BASE")[TUE] == "1000.13"
