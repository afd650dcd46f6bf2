"""Each step of the conviction method on five funds, evaluated from September to November 2019."""

from datetime import date
from decimal import Decimal

import pytest

from projections.arithmetic import calculating
from projections.selection.methods.overweights import high_conviction
from tests.operator import weekdays
from tests.projections.selection.common import explained, floats, table, weights

ON = "SMALL 2021-03-01"
DAYS = weekdays(66, date(2019, 8, 30))
MONTH_ENDS = ("2019-08-30", "2019-09-30", "2019-10-31", "2019-11-29")
RULES = """
    [rebalance]
    schedule = { every_days = 14, anchor = 2020-01-01 }
    lag = 1
    [selection]
    method = "conviction"
    sleeves.only = { category = "Large Value", benchmark = "BENCH", weight = "100%" }
    first_year = 2017
    hold_years = 3
    review_month = 11
    evaluation_months = 3
    fund_screens = [
        { attribute = "index_fund", not_one_of = [true], missing = "drop" },
        { attribute = "assets", min = 250, missing = "drop" },
    ]
    holdings_months = 3
    min_holdings = 30
    holdings_below = 400
    rolling_months = 1
    first_stage = 3
    min_replicated = 3
    overweight_share = "80%"
    rebalance_days = 14
    rolling_days = 5
    finalists = 2
    screens = [{ attribute = "listing_country", one_of = ["US"] }]
    count = 2
"""
NAVS = {"F1": (1, 2, 3, 4), "F2": (1, 2, 3, 3), "F3": (1, 2, 1, 2), "F4": (1, 2, 2, 2), "F5": (4, 3, 2, 1)}
HOLDINGS = {
    "BENCH": {"UP": 25, "RISE": 25, "FLAT": 25, "DOWN": 25},
    "F1": {"DOWN": 70, "UP": 30},
    "F2": {"UP": 60, "RISE": 40},
    "F3": {"RISE": 100},
    "F4": {"FLAT": 100},
    "F5": {"UP": 100},
}


@pytest.fixture
def small(operator):
    """The benchmark is flat. The funds beat it in 3, 2, 2, 1 and 0 months, and their assets rise with their number."""
    operator.instruments(*HOLDINGS, *HOLDINGS["BENCH"])
    operator.add_index("SMALL", RULES, start_date="2020-01-02")
    steps = {"BENCH": 0, "UP": 1, "RISE": 0.5, "FLAT": 0, "DOWN": -1}
    closes = [(day, name, 100 + step * at) for name, step in steps.items() for at, day in enumerate(DAYS)]
    closes += [(day, fund, 100 + nav) for fund, navs in NAVS.items() for day, nav in zip(MONTH_ENDS, navs, strict=True)]
    operator.load("prices", table("date,instrument,close", closes))
    funds = (("2019-09-01", fund, "Large Value", fund, "false", 1000 + int(fund[1]), 50) for fund in NAVS)
    operator.load("attributes", table("date,instrument,category,family,index_fund,assets,holdings_count", funds))
    held = ((manager, DAYS[0], DAYS[0], *each) for manager, values in HOLDINGS.items() for each in values.items())
    operator.load("holdings", table("manager,period,filed,instrument,value", held))
    return operator


def funds(operator):
    return explained(operator, ON, "fund")


def chosen(operator, arguments=ON):
    return {name: float(weight) for name, weight in weights(operator, arguments).items()}


def test_both_stages_and_the_sleeve(small):
    rows = funds(small)
    assert floats(rows, "stage_1") == pytest.approx({"F1": 1, "F2": 2 / 3, "F3": 2 / 3, "F4": 1 / 3, "F5": 0})
    assert floats(rows, "stage_2") == {"F1": 0, "F2": 1, "F3": 1}
    assert "held from 2020 to 2022" in rows["F2"]["rule"]
    # F2 overweights UP by 35 points and RISE by 15, and F3 overweights RISE by 75.
    assert chosen(small) == {"RISE": 0.72, "UP": 0.28}
    outcome = small.run(f"select {ON} --format csv")
    assert "open stand-in" in outcome.err
    assert outcome.out.count("open stand-in") == 2


@calculating
@pytest.mark.parametrize(("share", "expected"), [("0.8", ["A", "B"]), ("0.81", ["A", "B", "C"]), ("0.5", ["A"])])
def test_high_conviction_ends_with_the_overweight_that_reaches_the_share(share, expected):
    fund = {"A": Decimal("0.35"), "B": Decimal("0.15"), "C": Decimal("0.4"), "D": Decimal("0.1")}
    benchmark = {"A": Decimal("0.1"), "C": Decimal("0.3"), "D": Decimal("0.6")}
    assert list(high_conviction(fund, benchmark, Decimal(share))) == expected


@pytest.mark.parametrize(
    ("attributes", "rule"),
    [
        ("F2 2019-11-30 index_fund=true", "index_fund true is excluded"),
        ("F2 2019-11-30 assets=249", "assets 249 is under 250"),
        ("F2 2019-10-01 holdings_count=19", "it held 29.3 stocks on average"),
        ("F2 2019-11-01 holdings_count=1100", "it held 400.0 stocks on average"),
        ("F2 2019-11-30 family=F3", "F3 ranks higher in stage 1"),
        ("F2 2019-11-30 replicable=false", "its replication failed"),
    ],
)
def test_a_fund_that_drops_out_makes_room_for_the_next(small, attributes, rule):
    small.run(f"record attribute {attributes}")
    rows = funds(small)
    assert rows["F2"]["rule"].startswith(rule)
    # FLAT ties with the benchmark, which is a loss. Then the larger fund wins.
    assert floats(rows, "stage_2") == {"F1": 0, "F3": 1, "F4": 0}
    assert chosen(small) == {"RISE": 0.5, "FLAT": 0.5}


def test_a_failed_replication_is_topped_up_only_below_the_minimum(small):
    small.run("record attribute F1 2019-11-30 replicable=false")
    small.run("index amend SMALL 2021-03-01 --set selection.min_replicated=2 --reason test")
    assert floats(funds(small), "stage_2").keys() == {"F2", "F3"}


def test_the_oldest_share_class_stands_for_its_fund(small):
    small.run("record attribute F1 2019-11-01 fund=One inception=2001-01-01\nrecord attribute F5 2019-11-01 fund=One")
    assert "inception" in small.refused(f"select {ON}")
    small.run("record attribute F5 2019-11-02 inception=1999-01-01")
    assert funds(small)["F1"]["rule"] == "F5 is the oldest share class of its fund"


def test_funds_are_held_whatever_happens_after_the_review_and_closed_ones_are_not_replaced(small):
    small.run("record attribute F2 2019-12-01 assets=1 index_fund=true")
    assert chosen(small) == {"RISE": 0.72, "UP": 0.28}
    small.run("record attribute F3 2021-03-01 closed=true")
    assert chosen(small) == {"UP": 0.7, "RISE": 0.3}


def test_new_funds_come_in_with_the_first_rebalancing_of_their_year(small):
    assert chosen(small, "SMALL 2019-12-31") == {"RISE": 0.72, "UP": 0.28}
    assert "funds on 2016-11-30" in small.refused("select SMALL 2019-12-17")
    assert chosen(small, "SMALL 2022-12-27") == {"RISE": 0.72, "UP": 0.28}


def test_only_us_securities_and_never_too_few(small):
    small.run("record attribute UP 2021-01-04 listing_country=CA")
    assert "UP was dropped: listing_country CA is not US" in small.refused(f"select {ON}")


def test_an_overweight_without_closes_is_named(small):
    small.instruments("NEW")
    small.load("holdings", "manager,period,filed,instrument,value\nF2,2019-10-01,2019-10-01,NEW,5\n")
    assert "while they were overweights, for: NEW (in F2)." in small.refused(f"select {ON}")


def test_an_unmapped_overweight_names_its_fund_and_both_ways_on(small):
    small.load("holdings", "manager,period,filed,instrument,value\nF2,2019-10-01,2019-10-01,037833100,5\n")
    message = small.refused(f"select {ON}")
    assert "037833100 (in F2)" in message and "record alias" in message
    assert "record attribute FUND 2019-11-30 replicable=false" in message
    small.run("record attribute F2 2019-11-30 replicable=false")
    assert chosen(small) == {"RISE": 0.5, "FLAT": 0.5}
