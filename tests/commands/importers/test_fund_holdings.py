"""Simulated lists of a fund's holdings."""

from decimal import Decimal

import pytest

FUND = """Holdings as of 15 Mar 2021
Ticker,Name,Class,% of net assets,Shares,Currency
AAA,An A,Equity,59.70%,10,USD
BBB,A B,Equity,19.90%,10,USD
TINY,A small one,Equity,<0.01%,1,USD
--,Dollars at bank,Cash,20.40%,5000,USD
EUR,Euro sold,Currency forward,-0.50%,-100,EUR
EUR,Euro bought,Currency forward,0.10%,20,EUR
ESH1,Index future,Futures,-,3,-
"""


def weights_of(facts):
    (only,) = facts
    return dict(only.weights)


def test_instruments(read):
    reading = read("instruments", FUND)
    assert not reading.problems and [each.fact.instrument for each in reading.drafts] == ["AAA", "BBB", "TINY"]
    assert "Dollars at bank (line 6)" in reading.warnings[0] and "ESH1 (line 9)" in reading.warnings[1]


def test_weights_are_those_of_the_known_securities(facts_in):
    # 59.7 is to 19.9 as 3 is to 1. All rows sum to 99.6%.
    found = facts_in("weights", FUND, index="I", skip_unknown=True)
    assert weights_of(found) == {"AAA": Decimal("0.75"), "BBB": Decimal("0.25")}


def test_cash_is_left_out_only_if_asked(problem):
    content = "date,ticker,name,weight\n2021-03-01,AAA,An A,80%\n2021-03-01,-,Cash,20%\n"
    assert '"Cash" has no instrument. To leave such rows out, add --skip-unknown' in problem(
        "weights", content, index="I"
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("AAA,An A,60%\nZ,A Z,30%\n", "90%"),
        ("AAA,An A,110%\nBBB,A B,-10%\n", "must not be negative"),
        ("AAA,An A,60%\n,,40%\n", "instrument is missing"),
    ],
)
def test_skipping_hides_no_fault(problem, rows, words):
    assert words in problem("weights", "ticker,name,weight\n" + rows, index="I", date="2021-03-01", skip_unknown=True)


def test_a_plain_list_of_instruments_needs_every_id(problem):
    assert "instrument is missing" in problem("instruments", "instrument,name,currency\n,An A,USD\nB,A B,USD\n")


def test_units_stay_units_unless_weights_are_asked_for(read):
    reading = read("weights", "ticker,shares,% of fund\nAAA,7,100\n", index="I", date="2021-03-01")
    assert dict(reading.drafts[0].fact.units) == {"AAA": 7} and '--column weight="% of fund"' in reading.warnings[0]


def test_isins_are_the_ids_where_there_are_no_tickers(facts_in):
    content = "Name,ISIN,Currency,Type,Weighting\nApple,US0378331005,USD,Equity,0.99\nDollar,_USD,USD,Cash,0.01\n"
    assert [(each.instrument, each.isin) for each in facts_in("instruments", content)] == [("US0378331005",) * 2]


def test_tables_of_two_days_are_not_one_portfolio(facts_in, problem):
    content = "Daily Holdings 2021-03-01\nticker,shares\nAAA,6\n\nBonds as of {}\nticker,shares\nBBB,4\n"
    assert "another day, 2021-04-01" in problem("weights", content.format("2021-04-01"), index="X")
    (recommendation,) = facts_in("weights", content.format("1 March 2021"), index="X")
    assert recommendation.units == {"AAA": 6, "BBB": 4}
