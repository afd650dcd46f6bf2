"""Late events where features meet. Every expected level is worked on paper."""

import pytest

from tests.operator import weekdays

FORWARD = "[corrections]\nwindow = 0"


def test_a_late_split_and_a_dividend_on_its_day_leave_the_true_level(operator):
    """5 A and 10 B a point. A's split was missed, so 750 was published; the mended basket is worth 1000."""
    operator.start_base(FORWARD, basket__formula="divisor")
    operator.prices(A=[100, 50, 50, 50], B=[50, 50, 50, 45])
    operator.run("""
        publish BASE --to 2021-03-03 --accept x
        record dividend B 2021-03-04 5
        record split A 2021-03-02 2:1 --reason missed
    """)
    assert list(operator.levels("BASE").values()) == ["1000.00", "750.00", "750.00", "1000.00"]


def test_withdrawing_a_policy_does_not_undo_what_was_done_under_it(base):
    base.prices(A=[100, 50, 50, 50, 50], B=[50] * 5)
    base.run("index amend BASE 2021-03-03 --set corrections.window=0 --reason x")
    policy = base.position
    base.run("publish BASE --to 2021-03-04 --accept x\nrecord split A 2021-03-02 2:1 --reason missed")
    base.run(f"void {policy} --reason x")
    (base.folder / "ledger.db.cache").unlink()
    assert list(base.levels("BASE").values()) == ["1000.00", "750.00", "750.00", "750.00", "1000.00"]


@pytest.mark.parametrize("withdrawn", [False, True])
def test_a_forward_recommendation_neither_takes_nor_adds_a_published_day(operator, withdrawn):
    operator.start_base(FORWARD, basket__formula="weights", calendar="data")
    operator.prices(A=[100] * 6, B=[50] * 6, C=[10, 10, 10, None, 10, 11])
    recommend = "record recommendation BASE 2021-03-02 A=50% C=50% --reason x"
    if withdrawn:
        position = operator.run(recommend) and operator.position
    operator.run("publish BASE --to 2021-03-05 --accept x")
    operator.run(f"void {position} --reason x" if withdrawn else recommend)
    days = [str(day) for day in weekdays(5) if not (withdrawn and day.day == 4)]
    assert operator.levels("BASE") == dict.fromkeys(days, "1000.00") | {
        "2021-03-08": "1000.00" if withdrawn else "1050.00"
    }


def test_a_closure_ahead_that_moves_a_published_rebalancing_needs_a_reason(operator):
    """March's third business day from its end is the 29th, and with the 31st closed the 26th."""
    operator.start_base("[rebalance]\nschedule = { nth = -3 }")
    operator.prices(A=range(100, 121), B=[50] * 21)
    operator.run("publish BASE --accept x\nrecord closure weekdays 2021-04-02")
    assert "needs a reason" in operator.refused("record closure weekdays 2021-03-31")
    rows = operator.rows("record closure weekdays 2021-03-31 --dry-run")
    assert [(row["date"], row["treatment"]) for row in rows] == [("2021-03-29", "restate")]


def test_moving_a_fact_off_a_published_day_reaches_that_day(base):
    base.prices(A=[100] * 5, B=[50] * 5)
    base.run("""
        record disruption A 2021-03-04 --kind fund_nav
        record ruling A 2021-03-04 confirm --occurred 2021-03-02 --reason x
        publish BASE --to 2021-03-03 --accept x
    """)
    correction = "correct ruling A 2021-03-04 confirm --reason x"
    assert [row["published"] for row in base.rows(f"{correction} --dry-run")] == ["true", "true"]
    base.run(correction)
    assert list(base.levels("BASE", "status").values()) == ["ok"] * 3 + ["disrupted"] * 2


@pytest.fixture
def lagged(operator):
    """It starts on Tuesday at Monday's closes. Friday's level, from Thursday's closes, is published."""
    operator.instruments("A", "B")
    operator.prices(A=[100, 110, 120, 130.1], B=[50] * 4)
    operator.add_index(toml=FORWARD, start_date="2021-03-02", basket__valuation_lag=1)
    operator.run("record recommendation BASE 2021-03-02 A=50% B=50%")
    assert list(operator.levels("BASE").values()) == ["1000.00", "1050.00", "1100.00", "1150.50"]
    return operator


def test_under_a_valuation_lag_the_opening_weights_reach_the_first_day(lagged):
    lagged.prices(A=[100, 110], B=[50, 50])
    lagged.run("correct recommendation BASE 2021-03-02 A=100% --reason x")
    assert list(lagged.levels("BASE").values()) == ["1000.00", "1100.00", "1200.00", "1301.00"]


def test_under_a_valuation_lag_the_evenings_closes_are_not_late(lagged):
    lagged.run("publish BASE\nrecord price A 2021-03-05 140\nrecord dividend B 2021-03-05 1\nverify")
    assert "needs a reason" in lagged.refused("record dividend B 2021-03-04 1")
    assert "needs a reason" in lagged.refused("record closure weekdays 2021-03-05")


def test_under_a_valuation_lag_a_forward_amendment_spares_the_last_published_level(lagged):
    lagged.run("publish BASE\nindex amend BASE 2021-03-03 --set rounding.level=0 --reason x")
    assert lagged.levels("BASE")["2021-03-05"] == "1150.50"


def test_a_forward_amendment_is_still_measured(operator):
    """Closes rounded to whole numbers turn 1.4 into 1: a fall of 29% in half of the index."""
    operator.instruments("A", "B")
    operator.prices(A=[1.4] * 4, B=[50] * 4)
    operator.add_index(toml=FORWARD)
    operator.run("record recommendation BASE 2021-03-01 A=50% B=50%\npublish BASE")
    assert "14.29%" in operator.refused("index amend BASE 2021-03-02 --set rounding.price=0 --reason x")


def test_an_amendment_ahead_is_not_charged_with_anothers_move(operator):
    operator.instruments("A", "B")
    operator.prices(A=[1.4] * 4, B=[50] * 4)
    operator.add_index()
    operator.run("""
        record recommendation BASE 2021-03-01 A=50% B=50%
        index amend BASE 2021-03-04 --set rounding.price=0 --significant --reason x
        index amend BASE 2021-04-01 --set rounding.level=3 --reason x
    """)
