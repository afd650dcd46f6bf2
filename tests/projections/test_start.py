"""An index's first day, its valuation lag, and the switch to a divisor."""

import pytest

from tests.projections.paper import MON, THU, TUE, WED, levels, names_all, start, units


def priced(operator, **settings):
    operator.instruments("A", "B")
    operator.prices(A=[100, 110, 120], B=[50, 50, 50])
    operator.add_index(**settings)
    return operator


def test_weights_near_a_hundred_per_cent_are_divided_by_their_sum(operator):
    priced(operator).run(f"record recommendation BASE {MON} A=50.05% B=50.05%")
    assert units(operator) == {"A": 5, "B": 10}
    assert "100.2%" in operator.refused(f"record recommendation BASE {TUE} A=50.1% B=50.1%")


def test_the_opening_composition_is_not_carried_out_again_after_its_lag(operator):
    priced(operator, rebalance__lag=1).run(f"record recommendation BASE {MON} A=50% B=50%")
    assert units(operator, f"BASE {WED}") == {"A": 5, "B": 10}


def test_the_latest_recommendation_by_the_start_beats_the_rulebooks_weights(operator):
    priced(operator, basket__opening="{ A = 1 }")
    assert units(operator) == {"A": 10}
    operator.run("record recommendation BASE 2021-02-26 B=100%\nrecord recommendation BASE 2021-02-25 A=50% B=50%")
    assert units(operator) == {"B": 20}


@pytest.mark.parametrize(
    ("settings", "level", "divisor"),
    [({}, 1000, 0.4), ({"start_level": None, "basket__start_divisor": 8}, 50, 8)],
)
def test_opening_units_give_the_divisor_or_the_level(operator, settings, level, divisor):
    priced(operator, basket__formula="divisor", **settings).run(f"record recommendation BASE {MON} A=3 B=2 --units")
    assert (levels(operator)[0], levels(operator, column="divisor")[0]) == (level, divisor)
    assert units(operator) == {"A": 3, "B": 2}


def test_opening_units_that_contradict_level_and_divisor_are_refused(operator):
    priced(operator, basket__formula="divisor", basket__start_divisor=8)
    operator.run(f"record recommendation BASE {MON} A=3 B=2 --units")
    assert "only one of start_level and basket.start_divisor" in operator.refused("levels BASE")


def test_without_a_composition_the_message_says_how_to_give_one(operator):
    assert f"record recommendation BASE {MON}" in priced(operator).refused("levels BASE")


def test_a_component_without_any_price_stops_the_calculation(base):
    base.run(f"record recommendation BASE {TUE} C=100%")
    base.prices(A=[100] * 3)
    assert names_all(base.refused("levels BASE"), "C has no price", f"record price C {TUE}")


def test_a_valuation_lag_uses_the_closes_of_the_day_before(operator):
    priced(operator, start_date=TUE, basket__valuation_lag=1).run(f"record recommendation BASE {TUE} A=50% B=50%")
    assert operator.levels("BASE") == {TUE: "1000.00", WED: "1050.00", THU: "1100.00"}
    assert units(operator, f"BASE {WED}", "price")["A"] == 110


def test_under_a_valuation_lag_an_action_meets_its_own_close(operator):
    priced(operator, start_date=TUE, basket__valuation_lag=1).run(f"record recommendation BASE {TUE} A=50% B=50%")
    operator.run(f"record split A {THU} 2:1\nrecord price A {THU} 60")
    assert levels(operator) == [1000, 1050, 1100, 1100]


def test_the_switch_to_a_divisor_makes_no_jump_and_moves_dividends_to_the_basket(operator):
    start(operator, basket__divisor_from=WED, basket__start_divisor=1000).prices(A=[100, 80, 64, 128])
    operator.run(f"record dividend A {TUE} 20\nrecord dividend A {WED} 16")
    assert units(operator, f"BASE {TUE}") == {"A": 6.25, "B": 10}
    assert units(operator, f"BASE {WED}") == {"A": 6250, "B": 10000}
    assert levels(operator, column="divisor") == [1, 1, 900, 900]
    assert levels(operator) == [1000, 1000, 1000, 1444.44]


def test_levels_before_the_live_date_are_marked(operator):
    start(operator, live_date=WED, back_cast_before=TUE).prices(A=[100] * 3)
    assert list(operator.levels("BASE", "history").values()) == ["back-cast", "back-tested", "live"]
