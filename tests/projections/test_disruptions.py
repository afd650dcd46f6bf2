"""The disrupted status, force majeure, the committee's price, and fund events."""

import pytest

from tests.operator import weekdays
from tests.projections.paper import EVERY_FORMULA, FRI, MON, NEXT_MON, THU, TUE, WED, levels, names_all, start, units

SIXTH, SEVENTH, EIGHTH = map(str, weekdays(10)[7:])


def disrupted_days(operator):
    return [day for day, status in operator.levels("BASE", "status").items() if status == "disrupted"]


@EVERY_FORMULA
def test_a_disruption_is_open_until_its_last_day_is_recorded(operator, formula):
    start(operator, formula).prices(B=[50] * 5)
    operator.run(f"record disruption A {WED} --reason halt\nrecord disruption C {TUE} --reason 'not held'")
    assert disrupted_days(operator) == [WED, THU, FRI]
    operator.run(f"record disruption A {WED} --until {THU} --reason resumed")
    assert disrupted_days(operator) == [WED, THU]


def test_a_disrupted_newcomer_is_not_bought(base):
    base.prices(B=[50] * 3, C=[25] * 3)
    base.run(f"record recommendation BASE {TUE} B=40% C=60%\nrecord disruption C {WED} --reason halt")
    assert units(base) == {"B": 20}
    assert disrupted_days(base) == []


def test_force_majeure_gives_no_level_until_it_ends(base):
    base.prices(A=[100, 100, 1, 1, 60])
    base.run(f"record disruption all {WED} --reason flood\nrecord split A {THU} 2:1")
    assert list(base.levels("BASE")) == [MON, TUE]
    assert f"no level from {WED} until it ends" in base.run("levels BASE").err
    base.run(f"record disruption all {WED} --until {THU} --reason over")
    assert base.levels("BASE") == {MON: "1000.00", TUE: "1000.00", FRI: "1100.00"}


def test_force_majeure_postpones_a_rebalancing_while_days_accrue(operator):
    start(operator, toml='[[overlays]]\nkind = "decrement"\npoints = 360', rebalance__schedule="{ day = 3 }")
    operator.prices(A=[100, 100, 1, 1, 200, 200])
    operator.run(f"record disruption all {WED} --until {THU} --reason flood")
    assert operator.levels("BASE")[FRI] == "1495.50"  # 999 × 1.5 − 3
    assert units(operator, f"BASE {NEXT_MON}") == {"A": 3.75, "B": 15}


@pytest.fixture
def halted(base):
    """A has been halted since Tuesday."""
    base.prices(B=[50] * 10)
    base.run(f"record disruption A {TUE} --reason halt")
    return base


def test_the_committee_decides_no_earlier_than_the_sixth_day(halted):
    assert SIXTH in halted.refused("record committee-price BASE A 2021-03-09 60 --reason early")


def test_the_committee_can_decline_and_set_a_price_later(halted):
    halted.run(f"record committee-price BASE A {SIXTH} decline --reason wait")
    halted.run(f"record committee-price BASE A {SEVENTH} 60 --reason 'quotes abroad'")
    assert levels(halted)[-3:] == [1000, 800, 800]
    assert disrupted_days(halted)[-1] == SIXTH


def test_the_committees_price_goes_through_later_actions(halted):
    halted.run(f"record committee-price BASE A {SIXTH} 60 --reason quotes\nrecord split A {SEVENTH} 3:1")
    assert levels(halted)[-3:] == [800, 800, 800]
    assert units(halted, f"BASE {EIGHTH}", "price")["A"] == 20


def test_the_committees_price_counts_in_its_own_index_alone(halted):
    halted.add_index("OTHER")
    halted.run(f"record recommendation OTHER {MON} A=50% B=50%\nrecord committee-price BASE A {SIXTH} 60 --reason x")
    assert levels(halted, "OTHER")[-1] == 1000


def test_the_committee_prices_only_what_is_disrupted(halted):
    assert names_all(halted.refused(f"record committee-price BASE B {SIXTH} 60 --reason x"), "B is not", SIXTH)


@pytest.mark.parametrize(
    ("ruling", "days"), [("confirm", [THU, FRI]), (f"confirm --occurred {WED}", [WED, THU, FRI]), ("dismiss", [])]
)
def test_a_fund_event_counts_until_the_administrator_rules_on_it(operator, ruling, days):
    start(operator, "weights").prices(B=[50] * 5)
    operator.run(f"record disruption A {THU} --kind fund-litigation --reason notice")
    assert disrupted_days(operator) == [THU, FRI]
    operator.run(f"record ruling A {THU} {ruling} --reason review")
    assert disrupted_days(operator) == days


def test_a_substitute_fund_takes_the_weight_and_gives_the_days(operator):
    start(operator, "weights", calendar="data").prices(A=[100, 100], B=[50] * 5, C=[None, 20, 22, None, 11])
    operator.run(f"record disruption A {WED} --kind merger --reason notice")
    operator.run(f"record replacement A {WED} C --index BASE --reason substitution")
    assert operator.levels("BASE") == {MON: "1000.00", TUE: "1000.00", WED: "1050.00", FRI: "787.50"}
    assert disrupted_days(operator) == []
