"""Columns that change what others mean: each is read, or asked about."""

from decimal import Decimal

import pytest

A = {"instrument": "AAA"}
FUND = "Date,Close,Adj Close,Dividends,Capital Gains\n2021-03-01,80,{},0,0\n2021-03-02,{},{},{},6\n"
HELD = "manager,period,filed,instrument,value,shares\nM,2020-12-31,2021-02-12,AAA,{},1000\n"
VALUES = "date,action,value\n2021-03-01,dividend,1\n2021-03-02,split,3.0\n"
COUNTED = "date,currency,amount,rate\n2021-03-01,JPY,100,15.5\n"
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
        ("holdings", HELD.format(2000), {}, "--unit thousands"),
    ],
)
def test_what_is_open_gets_a_question(problem, kind, content, options, answer):
    assert answer in problem(kind, content, **options)


@pytest.mark.parametrize(
    ("column", "neutral", "doubtful"),
    [("Multiplier", "1", "0.01"), ("Status", "Final", "Estimated"), ("Price Currency", "USD", "EUR")],
)
def test_an_unread_column_asks_unless_it_is_neutral_or_ignored(closes, problem, column, neutral, doubtful):
    start = f"date,close,{column}\n2021-03-01,5,"
    assert closes(f"{start}{neutral}\n", **A) == ["2021-03-01 AAA 5"]
    assert "--ignore" in problem("prices", f"{start}{doubtful}\n", **A)
    assert closes(f"{start}{doubtful}\n", ignore=[column], **A) == ["2021-03-01 AAA 5"]


@pytest.mark.parametrize("value", [130, 130_000])
def test_share_counts_tell_thousands_from_dollars(facts_in, value):
    (report,) = facts_in("holdings", HELD.format(value))
    assert report.instruments == {"AAA": 130_000}


def test_a_minus_sign_marks_a_midpoint_only_under_prc(closes, problem):
    assert closes("PERMNO,date,PRC\nAAA,20210301,-5.5\nAAA,20210302,0\n") == ["2021-03-01 AAA 5.5"]
    assert "above 0" in problem("prices", "date,close\n2021-03-01,-5.5\n", **A)
