"""Attributes from closes and share counts, and amounts in other currencies."""

from decimal import Decimal

import pytest

from tests.projections.selection.common import explained
from tests.projections.selection.test_recorded import claim

ON = "TOP 2021-03-03"


@pytest.fixture
def market(operator):
    operator.load("instruments", "instrument,currency\nA,USD\nB,EUR\nC,GBX\nD,CAD")
    operator.run("record fx EUR USD 2021-03-01 1.25\nrecord fx GBP USD 2021-03-01 1.5")
    operator.prices(A=[10, 11, 12, 99], B=[20, 20, 20], C=[300, 400])
    operator.add_index("TOP", '[selection]\nmethod = "plain"\nrank_by = "free_float_cap"', calendar="data")
    return operator


def scores(operator):
    return {row["instrument"]: Decimal(row["score"]) for row in operator.rows(f"select {ON}")}


def test_a_capitalisation_follows_from_the_close_the_shares_and_the_free_float(market):
    market.load("attributes", "instrument,shares,free_float\nA,100,50%\nB,10,\nC,1000,\nD,5,", "--date 2021-02-01")
    market.run("record split A 2021-03-02 2:1\nrecord split C 2021-03-03 4:1\nrecord split B 2021-03-04 9:1")
    market.run("record rights B 2021-03-02 1:5 --price 20.5\nrecord rights B 2021-03-03 1:5 --price 19")
    # C's last close is older than its split: 4,000 shares at 100 pence. B's first offer is not worth taking up.
    assert scores(market) == {"A": 12 * 200 // 2, "B": 25 * 12, "C": 6000}
    row = explained(market, ON)["C"]
    shown = [row[each] for each in ("close_as_quoted", "close_fx", "close", "close_date", "shares", "free_float")]
    assert shown == ["100", "0.015", "1.5", "2021-03-02", "4000", "1"]
    assert "no shares with a close, and no free_float_cap by 2021-03-03: D" in market.run(f"select {ON}").err
    market.run("record attribute A 2021-03-01 market_cap=80\nrecord attribute B 2021-03-01 free_float_cap=7")
    assert scores(market) == {"A": 40, "B": 7, "C": 6000}


@pytest.mark.parametrize(
    "text",
    [
        "instrument,market_cap\nA,$4bn\nB,€5bn",
        "instrument,market_cap\nA,4000000000\nB,5000000000 EUR",
        "instrument,market_cap,Currency\nA,4000M,USD\nB,5B,eur",
        "instrument,market_cap,ccy,market_cap_currency\nA,4B,GBX,USD\nB,5B,USD,EUR",
        "instrument,Market cap (EUR)\nA,3200000000\nB,5000000000",
    ],
)
def test_an_amount_in_another_currency_is_converted(market, text):
    market.load("attributes", text, "--date 2021-03-01")
    assert scores(market) == {"A": 4_000_000_000, "B": 6_250_000_000}
    assert explained(market, ON)["B"]["market_cap_as_recorded"] == "5000000000"


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ("C 2021-03-01 market_cap=5 currency=GBp", "C (pence or pounds)"),
        ("D 2021-03-01 market_cap=5 market_cap_currency=$", "D ($ stands for several)"),
        ("B 2021-03-01 market_cap=5 currency=Euro", "Euro is no currency's code"),
        ("D 2021-03-01 market_cap=5 currency=CAD", "needs the FX rate of CAD in USD"),
        ("B 2021-03-01 market_cap=€5bn", "B (€5bn)"),
        ("A 2021-03-01 shares=5 free_float=45", "for 45%, write 0.45"),
    ],
)
def test_an_unclear_amount_is_refused(market, values, words):
    market.run(f"record attribute {values}")
    assert words in market.refused(f"select {ON}")


def test_an_unknown_attribute_is_converted_only_by_its_own_currency(market):
    market.run("index amend TOP 2021-03-02 --set selection.rank_by=sales --reason test")
    market.run("record attribute B 2021-03-01 sales=8 currency=EUR")
    assert scores(market) == {"B": 8} and "record sales_currency" in market.run(f"select {ON}").err
    market.run("record attribute B 2021-03-01 sales_currency=EUR")
    assert scores(market) == {"B": 10}


def test_a_limit_is_not_held_against_an_amount_in_another_currency(market):
    market.run("""index amend TOP 2021-03-02 --set 'limits.screens=[{attribute="market_cap", min=6}]' --reason test""")
    market.run("record attribute B 2021-03-01 market_cap=5 currency=EUR")
    assert "market_cap of B, which is in another currency" in market.run(f"select {ON} --record").err


@pytest.mark.parametrize("stated", ["market_cap_currency", "currency"])
def test_a_typed_recommendation_keeps_the_verdict_of_the_first_release_until_the_rulebook_says_otherwise(base, stated):
    base.prices(A=[100, 100, 100], B=[50, 50, 100])
    base.run("""index amend BASE 2021-03-02 --set 'limits.screens=[{attribute="market_cap", min=6}]' --reason test""")
    base.run(f"record attribute B 2021-03-01 market_cap=5 {stated}=EUR")
    assert "judged at face value" in base.run("record recommendation BASE 2021-03-02 B=100%").err
    assert base.levels("BASE")["2021-03-03"] == "1500.00"
    base.run(f"void {base.position} --reason test\nrecord price B 2021-03-04 200")
    base.run("index amend BASE 2021-03-03 --set limits.foreign_amounts=unchecked --reason test")
    base.run("record recommendation BASE 2021-03-03 B=100%")
    assert base.levels("BASE")["2021-03-04"] == "3000.00"


def test_a_selection_of_the_first_release_is_repeated_as_that_read_attributes(market):
    market.load("attributes", "instrument,shares,free_float_cap,currency\nA,9,,\nB,,5,EUR", "--date 2021-03-01")
    claim(market, ON, {"B": "1"})
    assert set(scores(market)) == {"A", "B"}
    assert "1 recorded selection was repeated" in market.run("verify").out
