"""What was calculated before must give way when the days ahead turn out otherwise. All prices are simulated."""

from datetime import date

import pytest

from tests.operator import MONDAY, weekdays

DECREMENT = '[[overlays]]\nkind = "decrement"\npoints = 360\nbasis = 360\n'
"""A point for each calendar day."""


def closes(operator, day, **figures):
    rows = "".join(f"{day},{name},{close}\n" for name, close in figures.items())
    operator.load("prices", f"date,instrument,close\n{rows}", "--reason late")


@pytest.mark.parametrize("calendar", ["weekdays", "data"])
def test_a_notice_runs_on_over_a_day_that_falls_away(operator, calendar):
    """B leaves for 500 in cash, which buys A after two days' notice: at Friday's close of 125, without Wednesday."""
    operator.start_base(calendar=calendar, basket__ad_hoc_notice=2)
    operator.prices(A=[100, 100], B=[50, 50])
    operator.run("record delisting B 2021-03-02 --price 50 --treatment ad_hoc\nlevels BASE")
    if calendar == "weekdays":
        operator.run("record disruption all 2021-03-03 --until 2021-03-03 --reason flood")
    operator.prices(weekdays(4)[-1], A=[100, 125, 200])
    assert operator.levels("BASE")["2021-03-08"] == "1800.00"


def test_a_notice_may_end_beyond_the_days_that_are_known(operator):
    operator.start_base(basket__ad_hoc_notice=40)
    operator.prices(A=[100, 100], B=[50, 50])
    operator.run("record delisting B 2021-03-02 --price 50 --treatment ad_hoc")
    assert "until the end of the notice period" in operator.run("explain BASE 2021-03-02").out
    operator.prices(A=[100] * 45 + [200])
    assert operator.levels("BASE")[str(weekdays(46)[-1])] == "2000.00"


def test_a_closure_of_weekdays_counts_where_only_the_rebalancing_goes_by_them(operator):
    """All goes into A at Thursday's close of 200, and not at Wednesday's of 100."""
    operator.start_base(calendar="XNYS", rebalance__calendar="weekdays", rebalance__lag=1)
    operator.prices(A=[100, 100, 100, 200, 200], B=[50] * 5)
    operator.run("record recommendation BASE 2021-03-02 A=100%")
    assert operator.levels("BASE")["2021-03-05"] == "2000.00"
    operator.run("publish BASE --accept simulated\nrecord closure weekdays 2021-03-03 --reason late")
    assert operator.levels("BASE")["2021-03-05"] == "1500.00"
    operator.run("restate BASE --reason late\nverify")


def lagging(operator, lag, toml=DECREMENT, calendar="data"):
    """With constant closes from the Thursday before the start, up to Tuesday."""
    operator.instruments("A", "B")
    operator.prices(date(2021, 2, 25), A=[100] * 4, B=[50] * 4)
    operator.add_index("BASE", toml, calendar=calendar, basket__valuation_lag=lag, basket__opening="{A=0.5,B=0.5}")


def test_a_level_that_was_dated_on_an_assumed_day_stays_as_it_was_known(operator):
    lagging(operator, 1)
    before, position = {"2021-03-01": "1000.00", "2021-03-02": "999.00", "2021-03-03": "998.00"}, operator.position
    closes(operator, "2021-03-04", A=100, B=50)
    assert operator.levels("BASE")["2021-03-04"] == "997.00"
    assert operator.levels(f"BASE --known-at {position}") == before
    operator.run(f"undo {position + 1} --reason early")
    assert operator.levels("BASE") == before


def test_a_published_day_that_was_only_assumed_is_withdrawn(operator):
    lagging(operator, 2)
    operator.run("publish BASE --accept simulated\ncheck")
    closes(operator, "2021-03-04", A=100, B=50)
    operator.run("restate BASE --reason late\nverify")
    assert list(operator.levels("BASE --published")) == ["2021-03-01", "2021-03-02", "2021-03-04"]


def test_a_screen_can_disqualify_an_opening_that_is_valued_before_its_date(operator):
    lagging(operator, 2, '[[limits.screens]]\nattribute = "size"\nmin = 10\n', "weekdays")
    operator.run(f"correct price A 2021-02-26 110 --reason slip\nrecord recommendation BASE {MONDAY} A=100%")
    assert operator.levels("BASE --to 2021-03-02")["2021-03-02"] == "1100.00"
    operator.run(f"record attribute A {MONDAY} size=1")
    assert operator.levels("BASE")["2021-03-02"] == "1050.00"
