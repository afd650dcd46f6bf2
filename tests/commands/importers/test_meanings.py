"""Columns that change what others mean: each is read, or asked about."""

import re
import shlex
from decimal import Decimal

import pytest

from commands.importers.unread_columns import DOUBTS
from commands.tabular.headers import key_of

A = {"instrument": "AAA"}
FUND = "Date,Close,Adj Close,Dividends,Capital Gains\n2021-03-01,80,{},0,0\n2021-03-02,{},{},{},6\n"
HELD = "manager,period,filed,instrument,value,shares\nM,2020-12-31,2021-02-12,AAA,{},1000\n"
VALUES = "date,action,value\n2021-03-01,dividend,1\n2021-03-02,split,3.0\n"
COUNTED = "date,currency,amount,rate\n2021-03-01,JPY,100,15.5\n"
SIDE_BY_SIDE = "Price,Close,Close,Dividends,Div Type\nTicker,AAA,BBB,AAA,AAA\nDate,,,,\n2021-03-01,90,9,5,Special\n"
BOTH = [("dividend", 1), ("special_dividend", 6)]


@pytest.mark.parametrize(
    ("content", "options", "paid"),
    [
        ("date,dividend,dividend_type\n2021-03-01,1,CD\n2021-03-02,6,SC\n", {}, BOTH),
        ("date,dividend,special\n2021-03-01,1,N\n2021-03-02,6,Y\n", {}, BOTH),
        ("date,dividend,special dividend\n2021-03-01,1,6\n", {}, BOTH),
        ("date,type,amount,frequency\n2021-03-01,Cash,1,quarterly\n2021-03-02,Cash,6,special\n", {}, BOTH),
        ("date,dividend,div type\n2021-03-01,1,\n2021-03-02,6,Z\n", {"codes": {"Z": "special_dividend"}}, BOTH),
        (FUND.format(74, 74, 74, 0), {}, [("dividend", 6)]),
        (FUND.format(74, 74, 74, 6), {}, [("dividend", 6)]),
        (FUND.format(67, 67, 67, 7), {}, [("dividend", 13)]),
        (FUND.format(80, 80, 80, 7), {"extras": "included"}, [("dividend", 7)]),
        ("Ex-Date,Total Distribution,Income,ST Cap Gains\n2021-03-01,1.5,1,0.5\n", {}, [("dividend", 1.5)]),
        ("date,dividend,STCG,LTCG\n2021-03-01,1,2,3\n", {}, [("dividend", 6)]),
        (VALUES, {"split_adjusted": True}, [("dividend", 3), ("split", None)]),
    ],
)
def test_payouts_get_their_kind_and_count_once(facts_in, content, options, paid):
    assert [(each.action, each.amount) for each in facts_in("actions", content, **A, **options)] == paid


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("date,base,quote,UNIT_MULT,rate\n2021-03-01,JPY,CZK,2,15.5\n", {}),
        ("date,base,quote,unit,rate\n2021-03-01,JPY,CZK,Hundreds,15.5\n", {}),
        ("date,pair,rate\n2021-03-01,100 JPY/CZK,15.5\n", {}),
        ("date,base,rate\n2021-03-01,JPY100,15.5\n", {"quote": "CZK"}),
        ("Date|100 JPY\n2021-03-01|15.5\n", {"quote": "CZK"}),
        ("date,JPY/CZK\nUnit multiplier,Hundreds\n2021-03-01,15.5\n", {}),
        ("100 JPY = ... CZK\ndate,rate\n2021-03-01,15.5\n", {"base": "JPY", "quote": "CZK"}),
        ("date,JPY/CZK\n2021-03-01,15.5\n", {"per": 100}),
        (COUNTED, {"quote": "CZK", "columns": {"base": "currency"}}),
    ],
)
def test_a_fixing_is_per_one(facts_in, content, options):
    (fixings,) = facts_in("fx", content, **options)
    assert (fixings.base, Decimal(fixings.parts()["CZK"])) == ("JPY", Decimal("0.155"))


@pytest.mark.parametrize(
    ("kind", "content", "options", "answer"),
    [
        ("actions", "date,dividend,div type\n2021-03-02,6,Z\n", A, "--code Z=special_dividend"),
        ("actions", FUND.format(80, 80, 80, 7), A, "--extras included"),
        ("actions", VALUES, A, "--as-traded"),
        ("fx", COUNTED, {"base": "CZK"}, "--column base=currency --quote CZK"),
        ("actions", "date,action,value\n2021-03-01,dividend,3\n2021-03-01,capital gain,2\n", A, "--extras included"),
        ("actions", "date,Net Income Paid,Capital Gains\n2021-03-01,1,2\n", A, "--column dividend=HEADER"),
        ("actions", SIDE_BY_SIDE, {}, "a row for each instrument"),
        ("fx", "date,pair,rate\n2021-03-01,JPY/CZK,19\n\nNote: the yen is per 100\n", {}, "--per 100"),
        ("holdings", HELD.format(2000), {}, "--unit thousands"),
    ],
)
def test_what_is_open_gets_a_question(problem, kind, content, options, answer):
    assert answer in problem(kind, content, **options)


PLAIN = {
    "prices": ("date,instrument,close", "2021-03-01,AAA,5"),
    "actions": ("date,instrument,action,amount", "2021-03-01,AAA,dividend,5"),
    "fx": ("date,base,quote,rate", "2021-03-01,EUR,USD,1.2"),
    "rates": ("date,name,percent", "2021-03-01,SOFR,1.5"),
    "weights": ("date,index,instrument,weight", "2021-03-01,X,AAA,100%"),
}
UNREAD = [
    ("rates", "UNIT_MULT", "0", "3"),
    ("prices", "Multiplier", "1", "0.01"),
    ("prices", "Price Factor", "1.0", "100"),
    ("fx", "Divisor", "1", "100"),
    ("actions", "Unit", "per share", "cents"),
    ("prices", "Quoted Per", "1", "100"),
    ("rates", "Unit", "Percent", "Basis points"),
    ("prices", "Adj Factor", "1", "0.5"),
    ("prices", "Adjusted", "no", "yes"),
    ("prices", "Quote Type", "Money", "Yield"),
    ("prices", "Pct of Par", "N", "Y"),
    ("prices", "Side", "Close", "Bid"),
    ("fx", "Quotation", "Direct", "Indirect"),
    ("fx", "Inverted", "false", "true"),
    ("prices", "Status", "Final", "Estimated"),
    ("fx", "OBS_STATUS", "A", "P"),
    ("actions", "Cancelled", "N", "Y"),
    ("actions", "Gross/Net", "G", "N"),
    ("actions", "Net of tax", "no", "yes"),
    ("actions", "Regular", "True", "False"),
    ("actions", "FACPR", "0", "1"),
    ("actions", "Return of Capital", "0.00", "0.25"),
    ("weights", "Side", "Long", "Short"),
    ("prices", "Price Currency", "USD", "EUR"),
    ("fx", "Birim", "1", "100"),
]


@pytest.mark.parametrize(("kind", "column", "neutral", "doubtful"), UNREAD)
def test_an_unread_column_asks_unless_it_is_neutral_or_ignored(facts_in, problem, kind, column, neutral, doubtful):
    header, row = PLAIN[kind]
    plain, start = facts_in(kind, f"{header}\n{row}\n"), f"{header},{column}\n{row},"
    assert plain == facts_in(kind, f"{start}{neutral}\n") == facts_in(kind, f"{start}{doubtful}\n", ignore=[column])
    assert "--ignore" in problem(kind, f"{start}{doubtful}\n")


@pytest.mark.parametrize("doubt", DOUBTS, ids=lambda doubt: doubt.headers[:30])
def test_each_doubt_has_an_example(doubt):
    assert any(
        kind in doubt.kinds and re.fullmatch(doubt.headers, key_of(column)) and re.search(doubt.cells, text.lower())
        for kind, column, _, text in UNREAD
    )


@pytest.mark.parametrize(
    ("kind", "content", "name"),
    [
        ("prices", "date,AAA,BBB,Status\n2021-03-01,1,2,Estimated\n", "Status"),
        ("prices", "date,AAA,BBB,Currency\n2021-03-01,1,2,EUR\n", "Currency"),
        ("prices", "date,AAA,BBB\nMultiplier,1,1000\n2021-03-01,1,2\n", "Multiplier"),
        ("attributes", "date,ticker,market cap,unit\n2021-03-01,AAA,5,millions\n", "unit"),
        ("prices", "Currency,EUR\n\ndate,ticker,close\n2021-03-01,AAA,1\n", "Currency"),
        ("prices", "date,ticker,close\n2021-03-01,AAA,1\nIn EUR or in pence\n2021-03-01,BBB,2\n", "In EUR or in pence"),
        (
            "actions",
            "date,ticker,dividend\n2021-03-01,AAA,1\nSpecial dividends\n2021-03-02,AAA,9\n",
            "Special dividends",
        ),
        ("fx", "date,pair,rate\n2021-03-01,USD/CZK,21\nRates per 100\n2021-03-01,JPY/CZK,19\n", "Rates per 100"),
        ("weights", "date,index,id,units\n2021-03-01,X,AAA,1\nSold short\n2021-03-01,X,BBB,2\n", "Sold short"),
        ("prices", "date,id,close\n2021-03-01,AAA,1\n\ndate,id,close (EUR)\n2021-03-01,BBB,2\n", "close (EUR)"),
        ("fx", "date,pair,rate\n2021-03-01,USD/CZK,21\n\ndate,pair,unit,rate\n2021-03-01,JPY/CZK,100,19\n", "unit"),
    ],
)
def test_other_shapes_and_headings_ask_too(facts_in, problem, kind, content, name):
    assert f"--ignore {shlex.quote(name)}." in problem(kind, content)
    assert facts_in(kind, content, ignore=[name])


@pytest.mark.parametrize(
    "content",
    [
        "Price,Close,Close,Price Currency,Price Currency\nTicker,AAA,BBB,AAA,BBB\nDate,,,,\n2021-03-01,1,,USD,EUR\n",
        "date,AAA,BBB,UNIT\n2021-03-01,1,,10\n",
        "Prices in USD\ndate,ticker,close\n2021-03-01,AAA,1\nFunds in EUR\n2021-03-01,ZZZ,2\n",
    ],
)
def test_what_is_about_other_instruments_raises_no_doubt(closes, content):
    assert closes(content, skip_unknown=True) == ["2021-03-01 AAA 1"]


@pytest.mark.parametrize(
    ("rows", "amounts"),
    [
        (["Income,1", "LT Cap Gain,2", "ST Cap Gain,1"], [4]),
        (["Interim,3", "Final,2", "Final,2"], [5]),
        (["Dividend,1", "Capital Gain,2", "Special,7"], [3, 7]),
        (["Cash Dividend,1", "Dividend,2"], [1, 2]),
    ],
)
@pytest.mark.parametrize("header", ["action,amount", "dividend type,dividend"])
def test_payouts_of_one_day_are_summed_if_their_names_differ(facts_in, header, rows, amounts):
    content = f"date,{header}\n" + "".join(f"2021-03-01,{row}\n" for row in rows)
    assert [each.amount for each in facts_in("actions", content, **A)] == amounts


@pytest.mark.parametrize("value", [130, 130_000])
def test_share_counts_tell_thousands_from_dollars(facts_in, value):
    (report,) = facts_in("holdings", HELD.format(value))
    assert report.instruments == {"AAA": 130_000}


def test_a_minus_sign_marks_a_midpoint_only_under_prc(closes, problem):
    assert closes("PERMNO,date,PRC\nAAA,20210301,-5.5\nAAA,20210302,0\n") == ["2021-03-01 AAA 5.5"]
    assert "above 0" in problem("prices", "date,close\n2021-03-01,-5.5\n", **A)
