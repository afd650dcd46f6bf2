"""When and how a recommendation is carried out, and the next day's opening holdings."""

import pytest

from tests.projections.paper import (
    FRI,
    HELD_FORMULAS,
    MON,
    NEXT_MON,
    SAT,
    THU,
    TUE,
    WED,
    levels,
    start,
    start_three,
    units,
)


def first_day_without_a(operator):
    return next(day for day in operator.levels("BASE") if "A" not in operator.holdings(f"BASE {day}"))


@pytest.mark.parametrize(
    ("advice", "day"), [(TUE, FRI), (THU, "2021-03-09"), (SAT, "2021-03-11"), (f"{TUE} --lag 1", THU)]
)
def test_the_lag_counts_calculation_days(operator, advice, day):
    start(operator, rebalance__lag=2, rebalance__shortest_lag=1).prices(B=[50] * 9)
    operator.run(f"record recommendation BASE {advice} B=100%")
    assert first_day_without_a(operator) == day


def test_a_newcomer_without_recent_closes_takes_no_earlier_level_away(base):
    base.prices(A=[100, 110, 120, 130], C=[25])
    base.run(f"record recommendation BASE {WED} C=100%")
    assert levels(base) == [1000, 1050, 1100]


def test_a_recommendation_that_is_overtaken_lapses(operator):
    start(operator, rebalance__lag=3, rebalance__shortest_lag=0).prices(B=[50] * 7)
    operator.run(f"record recommendation BASE {TUE} A=100%\nrecord recommendation BASE {WED} B=100% --lag 0")
    assert units(operator) == {"B": 20}


@pytest.mark.parametrize(
    ("formula", "held", "divisor"), [("units", {"A": 7.5, "B": 5}, 1), ("divisor", {"A": 3, "B": 2}, 0.4)]
)
def test_units_are_scaled_or_else_change_the_divisor(operator, formula, held, divisor):
    start(operator, formula).prices(B=[50] * 3)
    operator.run(f"record recommendation BASE {TUE} A=3 B=2 --units")
    assert units(operator) == held
    assert (levels(operator)[-1], levels(operator, column="divisor")[-1]) == (1000, divisor)


def test_units_that_a_split_has_overtaken_are_taken_as_given_with_a_warning(operator):
    start(operator, "divisor", rebalance__lag=1).prices(B=[50] * 4)
    operator.run(f"record recommendation BASE {TUE} A=3 B=2 --units\nrecord split A {WED} 2:1")
    assert units(operator) == {"A": 3, "B": 2}
    assert f"taken as given, after the split of A on {WED}" in operator.run("levels BASE").err


def test_units_that_a_schedule_repeats_follow_splits(operator):
    start(operator, "divisor", rebalance__schedule=f"{{ every_days = 2, anchor = {TUE} }}").prices(B=[50] * 5)
    operator.run(f"record recommendation BASE {TUE} A=3 B=2 --units\nrecord split A {WED} 2:1")
    assert units(operator, f"BASE {FRI}") == {"A": 6, "B": 2}


@HELD_FORMULAS
def test_fixed_units_follow_a_split_but_no_dividend(operator, formula):
    start(operator, formula, rebalance__lag=1, rebalance__fixing_lag=1).prices(A=[100, 100, 60, 60], B=[50, 50, 40])
    operator.run(f"record recommendation BASE {TUE} A=25% B=75%\nrecord split A {WED} 2:1\nrecord dividend B {WED} 10")
    assert units(operator, column="weight") == {"A": 0.33333333, "B": 0.66666667}  # 5 × 60 against 15 × 40


def test_steps_go_evenly_from_the_weights_at_the_first_close(operator):
    start(operator, rebalance__days=3).prices(A=[100] + [400] * 5)
    operator.run(f"record recommendation BASE {TUE} A=20% B=80%\nrecord split B {THU} 2:1")
    assert [units(operator, f"BASE {day}", "weight")["A"] for day in (TUE, WED, THU, FRI)] == [0.8, 0.6, 0.4, 0.2]


def test_a_leaver_drops_out_of_both_ends_of_the_steps(operator):
    start_three(operator, rebalance__days=4).prices(B=[50] * 4)
    operator.run(f"record recommendation BASE {TUE} A=50% B=45% C=5%\nrecord delisting A {WED}")
    assert units(operator, f"BASE {THU}", "weight") == {"B": 0.7, "C": 0.3}  # Half way from 50% to 90%


def test_a_component_disrupted_on_one_step_keeps_its_units_for_the_rest(operator):
    start_three(operator, rebalance__days=2).prices(B=[50] * 4)
    operator.run(f"record recommendation BASE {TUE} A=10% B=72% C=18%")
    operator.run(f"record disruption A {WED} --until {WED} --reason halt")
    assert units(operator, f"BASE {THU}") == {"A": 5, "B": 8, "C": 4}


def test_next_holdings_come_after_tonights_rebalancing_and_tomorrows_actions(operator):
    start(operator, "divisor").prices(A=[100] * 5)
    operator.run(f"""
        record recommendation BASE {FRI} A=80% B=20%
        record split A {SAT} 2:1
        record dividend B {NEXT_MON} 25
    """)
    assert units(operator, "BASE --next") == {"A": 16, "B": 4}
    assert units(operator, "BASE --next", "price") == {"A": 50, "B": 25}
    assert {(row["date"], row["divisor"]) for row in operator.rows("holdings BASE --next")} == {(NEXT_MON, "0.9")}
    operator.run(f"record price A {NEXT_MON} 55")
    assert units(operator, f"BASE {NEXT_MON}") == units(operator, f"BASE {FRI} --next")


def test_a_constant_mix_opens_each_day_at_its_weights(operator):
    start(operator, "weights").prices(A=[100, 200])
    assert units(operator, "BASE --next") == {"A": 3.75, "B": 15}
    assert units(operator, f"BASE {MON} --next", "weight") == {"A": 0.5, "B": 0.5}
