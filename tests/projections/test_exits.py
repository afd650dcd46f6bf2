"""Components that leave between rebalancings."""

import pytest

from tests.projections.paper import (
    EVERY_FORMULA,
    FRI,
    HELD_FORMULAS,
    MON,
    NEXT_MON,
    THU,
    TUE,
    WED,
    levels,
    names_all,
    start,
    start_three,
    units,
)


@EVERY_FORMULA
@pytest.mark.parametrize(("delisted", "insolvent", "level"), [("A", "B", 750), ("B", "A", 500)])
def test_proceeds_never_buy_a_stock_that_leaves_the_same_day(operator, formula, delisted, insolvent, level):
    start_three(operator, formula, basket__same_day_exits="together").prices(C=[25, 25])
    operator.run(f"record delisting {delisted} {TUE}\nrecord insolvency {insolvent} {TUE}")
    assert levels(operator) == [1000, level]


def test_leavers_that_go_in_turn_can_buy_each_other_with_a_warning(operator):
    start_three(operator).prices(C=[25, 25])
    operator.run(f"record delisting A {TUE}\nrecord insolvency B {TUE}")
    # A's 500 doubles B and C, and then B is lost.
    assert levels(operator) == [1000, 500]
    assert names_all(operator.run("levels BASE").err, "also bought B", "same_day_exits")


@EVERY_FORMULA
def test_an_exits_price_is_per_share_before_that_days_split(operator, formula):
    start(operator, formula).prices(B=[50, 50])
    operator.run(f"record split A {TUE} 2:1\nrecord acquisition A {TUE} --price 120")
    assert levels(operator) == [1000, 1100]


@HELD_FORMULAS
def test_a_share_deal_can_be_spread_pro_rata_in_one_index(operator, formula):
    start_three(operator, formula).prices(C=[25, 25])
    operator.run(f"record acquisition A {TUE} --other B --ratio 2:1")
    assert units(operator) == {"B": 15, "C": 10}
    operator.run(f"record treatment BASE A {TUE} pro-rata --reason advice")
    assert units(operator, column="weight") == {"B": 0.5, "C": 0.5}


@EVERY_FORMULA
def test_a_takeover_can_be_answered_with_a_replacement(operator, formula):
    start(operator, formula).prices(B=[50] * 3, C=[20, 20, 22])
    operator.run(f"record acquisition A {TUE} --price 120")
    operator.run(f"record treatment BASE A {TUE} replacement --other C --reason advice")
    assert levels(operator) == [1000, 1100, 1155 if formula == "weights" else 1160]


def test_a_replacement_for_one_index_leaves_the_others_alone(base):
    base.add_index("OWN")
    base.prices(B=[50, 50], C=[20])
    base.run(f"record recommendation OWN {MON} A=50% B=50%\nrecord replacement A {TUE} C --index OWN --reason advice")
    assert units(base, "BASE") == {"A": 5, "B": 10}
    assert units(base, "OWN") == {"B": 10, "C": 25}


def test_a_replacement_inherits_a_pending_weight_and_later_advice_can_undo_it(operator):
    start(operator, rebalance__lag=1).prices(A=[100] * 6, B=[50] * 6, C=[20])
    operator.run(f"""
        record recommendation BASE {TUE} A=80% B=20%
        record replacement A {WED} C
        record recommendation BASE {THU} A=100%
    """)
    assert units(operator, f"BASE {THU}") == {"B": 4, "C": 40}
    assert units(operator, f"BASE {NEXT_MON}") == {"A": 10}


def test_an_inherited_weight_passes_on_though_later_advice_names_the_replaced_heir(base):
    base.prices(B=[50] * 5, C=[20] * 5)
    base.run(f"""
        record acquisition A {TUE} --treatment replacement --other B
        record replacement B {WED} C
        record recommendation BASE {THU} A=50% B=50%
    """)
    assert units(base, f"BASE {FRI}") == {"B": 10, "C": 25}


def test_a_constant_mix_can_take_back_a_fund_that_it_replaced(operator):
    start(operator, "weights").prices(B=[50] * 5, C=[20] * 5)
    operator.run(f"record replacement B {TUE} C\nrecord replacement A {WED} B")
    assert units(operator, f"BASE {FRI}", "weight") == {"B": 0.5, "C": 0.5}


def test_a_successor_that_has_left_the_market_is_not_bought(base):
    base.prices(B=[50] * 3, C=[20])
    base.run(f"record delisting C {TUE}\nrecord replacement A {WED} C")
    assert names_all(base.refused("levels BASE"), "C cannot replace A", WED, f"record treatment BASE A {WED}")


def test_a_successor_needs_a_price(base):
    base.run(f"record replacement A {TUE} C\nrecord price B {TUE} 50")
    assert f"record price C {MON}" in base.refused("levels BASE")


@EVERY_FORMULA
def test_the_last_component_cannot_leave(operator, formula):
    start(operator, formula).prices(B=[50] * 3)
    operator.run(f"record delisting A {TUE}\nrecord delisting B {WED}")
    assert names_all(operator.refused("levels BASE"), "delisting of B", WED, "index terminate")


@pytest.fixture
def ad_hoc(operator):
    """Two days' notice. C is no component."""
    start(operator, basket__ad_hoc_notice=2).prices(B=[50, 55, 60, 66, 66], C=[20, 21, 24, 30, 30])
    return operator


@pytest.mark.parametrize("kind", ["acquisition", "delisting"])
def test_ad_hoc_proceeds_are_held_until_the_third_day_after_the_announcement(ad_hoc, kind):
    ad_hoc.run(f"record {kind} A {TUE} --price 120 --treatment ad-hoc --announced {MON}\nrecord price A {WED} 1")
    assert levels(ad_hoc) == [1000, 600 + 550, 600 + 600, 1320, 1320]
    assert units(ad_hoc, f"BASE {WED}") == {"A": 5, "B": 10}
    assert units(ad_hoc, f"BASE {THU}") == {"B": 20}


def test_an_ad_hoc_share_deal_holds_the_acquirer_through_the_notice(ad_hoc):
    ad_hoc.run(f"record acquisition A {TUE} --other C --ratio 5:1 --treatment ad-hoc --announced {MON}")
    assert units(ad_hoc, f"BASE {WED}") == {"B": 10, "C": 25}
    assert units(ad_hoc, f"BASE {THU}") == {"B": 20}
    assert levels(ad_hoc) == [1000, 550 + 525, 600 + 600, 1320, 1320]


def test_an_acquirer_that_was_held_stays_after_an_ad_hoc_deal(ad_hoc):
    ad_hoc.run(f"record acquisition A {TUE} --other B --ratio 2:1 --treatment ad-hoc --announced {MON}")
    assert units(ad_hoc, f"BASE {TUE}") == units(ad_hoc, f"BASE {FRI}") == {"B": 20}


def test_ad_hoc_proceeds_stay_out_of_a_rebalancing(ad_hoc):
    ad_hoc.run(f"record delisting A {TUE} --price 120 --treatment ad-hoc --announced {MON}")
    ad_hoc.run(f"record recommendation BASE {TUE} C=100%")
    assert units(ad_hoc, f"BASE {WED}") == {"A": 5, "C": round(550 / 21, 8)}
    assert units(ad_hoc, f"BASE {THU}") == {"C": round(550 / 21 + 600 / 24, 8)}


def test_an_index_without_a_notice_period_reinvests_at_once(base):
    base.run(f"record delisting A {TUE} --treatment ad-hoc --announced {MON}\nrecord price B {TUE} 50")
    assert units(base) == {"B": 20}
