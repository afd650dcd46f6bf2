"""Corporate actions that leave a component in the basket, and the administrator's own changes."""

import pytest

from tests.projections.paper import (
    EVERY_FORMULA,
    HELD_FORMULAS,
    MON,
    NEXT_MON,
    SAT,
    THU,
    TUE,
    WED,
    levels,
    names_all,
    start,
    units,
)


def test_an_action_on_a_weekend_is_applied_once(base):
    base.prices(A=[100] * 5 + [50, 50])
    base.run(f"record split A {SAT} 2:1")
    assert levels(base) == [1000] * 7
    assert units(base, f"BASE {NEXT_MON}") == units(base) == {"A": 10, "B": 10}


@EVERY_FORMULA
def test_the_theoretical_price_stands_until_a_newer_close(operator, formula):
    start(operator, formula).prices(A=[100, None, None, 55], B=[50] * 4)
    operator.run(f"record split A {TUE} 2:1")
    assert units(operator, f"BASE {WED}", "price")["A"] == 50
    assert levels(operator) == [1000, 1000, 1000, 1050]


@pytest.mark.parametrize(("taken", "level"), [("gross", 1000), ("net", 976.19), ("none", 900)])
def test_how_much_of_a_special_dividend_a_price_index_takes(operator, taken, level):
    start(operator, basket__returns="price", basket__special_dividends_in_price_return=taken)
    operator.run(f"record withholding US {MON} 20%\nrecord special-dividend A {TUE} 20\nrecord price A {TUE} 80")
    assert levels(operator) == [1000, level]  # Net: 5 × 100 / 84 units at 80.


@HELD_FORMULAS
@pytest.mark.parametrize("action", ["rights A {} 1:4 --price 98 --amount 2", "buyback A {} 1:10 --price 100"])
def test_an_offer_that_is_worth_nothing_changes_nothing(operator, formula, action):
    start(operator, formula).run(f"record {action.format(TUE)}\nrecord price B {TUE} 50")
    assert units(operator) == {"A": 5, "B": 10}
    assert levels(operator, column="divisor") == [1, 1]


def test_a_newcomer_brings_no_dividend_and_a_leaver_has_paid_it(base):
    base.prices(A=[100, 90, 90], C=[20, 10, 10])
    base.run(f"record dividend A {TUE} 10\nrecord dividend C {TUE} 10\nrecord recommendation BASE {TUE} C=100%")
    assert levels(base) == [1000] * 3
    assert units(base) == {"C": 100}


def test_a_spun_off_child_without_a_price_is_held_at_zero_through_a_rebalancing(base):
    base.prices(A=[100, 80, 80, 80], C=[None, None, None, 40])
    base.run(f"record spin-off A {TUE} 1:2 C\nrecord recommendation BASE {TUE} A=40% B=60%")
    assert levels(base) == [1000, 900, 900, 1000]
    assert units(base) == {"A": 4.5, "B": 10.8, "C": 2.5}


def test_a_spin_off_cannot_be_reinvested_without_a_price(base):
    base.run(f"record spin-off A {TUE} 1:2 C --treatment reinvest\nrecord price A {TUE} 80")
    assert names_all(base.refused("levels BASE"), "C has no price", TUE, f"correct spin-off A {TUE} 1:2 C --price")


def test_a_constant_mix_cannot_sell_a_child_without_a_price(operator):
    start(operator, "weights").run(f"record spin-off A {TUE} 1:2 C\nrecord price A {TUE} 80")
    assert f"record price C {TUE}" in operator.refused("levels BASE")


@EVERY_FORMULA
def test_distributed_shares_that_go_ex_dividend_the_same_day_come_without_it(operator, formula):
    start(operator, formula).run(f"record dividend B {TUE} 10\nrecord spin-off A {TUE} 1:2 B\nrecord price A {TUE} 80")
    assert units(operator, column="price") == {"A": 80, "B": 40}
    assert levels(operator) == [1000, 1000]


def test_one_index_can_treat_a_spin_off_its_own_way(base):
    base.add_index("OWN")
    base.run(f"""
        record recommendation OWN {MON} A=50% B=50%
        record spin-off A {TUE} 1:2 C --price 40
        record treatment OWN A {TUE} reinvest --reason advice
        record price A {TUE} 80
    """)
    assert units(base, "BASE") == {"A": 5, "B": 10, "C": 2.5}
    assert units(base, "OWN") == {"A": 6.25, "B": 10}


def test_a_spin_off_on_a_rebalancing_day_is_reinvested_unless_the_index_decides_otherwise(operator):
    start(operator, basket__spin_off_while_rebalancing="reinvest").prices(A=[100, 100, 80])
    operator.run(f"record recommendation BASE {TUE} A=100%\nrecord spin-off A {WED} 1:2 C --price 40 --treatment add")
    assert units(operator) == {"A": 12.5}
    operator.run(f"record treatment BASE A {WED} add --reason committee")
    assert units(operator) == {"A": 10, "C": 5}


@HELD_FORMULAS
def test_a_unit_change_makes_up_for_a_fall_in_price(operator, formula):
    start(operator, formula).prices(A=[100, 80])
    operator.run(f"record unit-change BASE A {TUE} --factor 1.25 --reason warrants")
    assert units(operator) == {"A": 6.25, "B": 10}
    assert levels(operator) == [1000, 1000]


@pytest.mark.parametrize(("formula", "of_b", "divisor"), [("units", 16, 1), ("divisor", 10, 0.7)])
def test_a_unit_change_that_keeps_the_level_is_paid_for_by_the_rest(operator, formula, of_b, divisor):
    start(operator, formula).prices(A=[100, 100])
    operator.run(f"record unit-change BASE A {TUE} --to 2 --keep-level --reason capped")
    assert units(operator) == {"A": 2, "B": of_b}
    assert (levels(operator)[-1], levels(operator, column="divisor")[-1]) == (1000, divisor)


def test_a_unit_change_can_be_for_one_variant(operator):
    start(operator, toml="[variants.ONE]\n[variants.TWO]").prices(A=[100, 100])
    operator.run(f"record unit-change BASE A {TUE} --to 6 --variant TWO --reason warrants")
    assert [units(operator, f"BASE --variant {name}")["A"] for name in ("ONE", "TWO")] == [5, 6]


def test_a_unit_change_of_something_not_held_is_pointed_out(base):
    base.run(f"record unit-change BASE C {TUE} --factor 2 --reason slip\nrecord price A {TUE} 100")
    assert f"holds no C on {TUE}" in base.run("levels BASE").err


def test_adjustments_add_up_and_stay_out_of_rebalancing(base):
    base.prices(B=[50] * 4)
    base.run(f"""
        record adjustment BASE {TUE} 1.5 --reason tax
        record adjustment BASE {THU} 0.25 --reason tax
        record recommendation BASE {TUE} B=100%
    """)
    assert levels(base) == [1000, 998.5, 998.5, 998.25]
    assert units(base) == {"B": 20}


def test_units_are_rounded_half_up_after_every_change(operator):
    start(operator, rounding__units=0).prices(B=[50] * 3)
    operator.run(f"record stock-dividend A {TUE} 1:10\nrecord split A {WED} 3:1")
    assert units(operator)["A"] == 18  # 5.5 is 6; unrounded, 16.5 would give 17.


def test_the_divisor_changes_once_for_all_of_a_days_actions(operator):
    start(operator, "divisor", rounding__divisor=2).prices(A=[100, 99.2], B=[50, 49.6])
    operator.run(f"record dividend A {TUE} 0.8\nrecord dividend B {TUE} 0.4")
    assert levels(operator, column="divisor") == [1, 0.99]  # Each alone would round back to 1.
