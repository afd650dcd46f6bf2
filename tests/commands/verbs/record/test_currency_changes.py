"""Changes of currency and minor units, from the command.

BASE is in dollars and holds 5 of A at 100 and 10 of B at 50. A euro is 1.25 dollars, so A is worth 80 euros.
"""

import re
import sqlite3
from contextlib import closing
from datetime import date

import pytest

from indexledger import Ledger

CHANGE = "record currency-change A 2021-03-03 EUR"
FLAT = [1000, 1000, 1000]


def series(operator, options=""):
    return [float(level) for level in operator.levels(f"BASE {options}").values()]


def findings(operator):
    """But for old fixings, since these ledgers have few."""
    return set(re.findall(r"\[([a-z-]+)[] ]", operator.attempt("check BASE").out)) - {"stale-fx"}


@pytest.fixture
def before(base):
    base.prices(A=[100, 100], B=[50, 50, 50])
    base.run("record fx EUR USD 2021-03-01 1.25")
    return base


@pytest.fixture
def changed(before):
    before.run(CHANGE)
    return before


def test_earlier_closes_stay_in_the_old_currency(changed):
    changed.run("record price A 2021-03-03 80\nrecord price A 2021-03-04 80\nrecord fx EUR USD 2021-03-04 1.5")
    assert series(changed) == [*FLAT, 1100]
    assert changed.holdings("BASE 2021-03-02", "fx")["A"] == "1"
    assert changed.holdings("BASE 2021-03-03", "fx")["A"] == "1.25"


def test_a_stale_close_keeps_its_worth_across_the_change(changed):
    changed.run("record fx EUR USD 2021-03-03 2")
    assert series(changed) == FLAT
    assert float(changed.holdings("BASE 2021-03-03", "price")["A"]) == 50
    assert "100 USD in EUR" in changed.run("explain BASE 2021-03-03").out


def test_explain_cites_the_change(changed):
    position = changed.position
    changed.run("record price A 2021-03-03 80")
    assert f"EUR since 2021-03-03  [position {position}]" in changed.run("explain BASE 2021-03-03").out
    assert "EUR" not in changed.run("explain BASE 2021-03-02").out


def test_a_missing_rate_stops_the_calculation(before):
    before.run("record currency-change A 2021-03-03 CHF\nrecord price A 2021-03-03 90")
    assert "record fx CHF USD 2021-03-03" in before.refused("levels BASE")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("record currency-change NOPE 2021-03-03 EUR", '"NOPE" is not in the ledger'),
        ("record currency-change B 2021-03-03 euro", "is not a currency"),
        ("record currency-change B 2021-02-30 EUR", "2021-02-30"),
        ("record currency-change B 2021-03-03 USD", "quoted in USD before 2021-03-03 already"),
        ("record currency-change A 2021-03-03 CHF", "correct currency-change"),
        ("correct instrument A EUR --keep --reason slip", "its own currency is that of the closes before"),
    ],
)
def test_refusals(changed, line, message):
    assert message in changed.refused(line)


@pytest.mark.parametrize("day", ["2021-03-02", "2021-03-04"])
def test_the_same_change_on_another_day_is_a_correction(changed, day):
    refusal = changed.refused(f"record currency-change A {day} EUR")
    changed.run(re.search(r"indexledger (correct .*)", refusal)[1])
    rows = changed.rows("log --kind currency-change")
    assert [row["date"] for row in rows if (row["kind"], row["state"]) == ("currency-change", "stands")] == [day]


def test_a_currency_can_come_back(changed):
    changed.run("record currency-change A 2021-03-04 USD\nrecord price A 2021-03-03 80\nrecord price A 2021-03-04 100")
    assert series(changed) == [*FLAT, 1000]


@pytest.mark.parametrize("policy", ["", '[corrections]\nwindow = 0\nmarket_data = "levels_only"'])
def test_a_late_change_is_restated_and_can_be_undone(operator, policy):
    operator.start_base(policy)
    operator.prices(A=[100, 100, 80, 80], B=[50] * 4)
    operator.run("record fx EUR USD 2021-03-01 1.25\npublish BASE")
    assert "--reason" in operator.refused(CHANGE)
    operator.run(f"{CHANGE} --reason late")
    late = operator.position
    operator.run("restate BASE --reason late")
    assert series(operator, "--published") == [*FLAT, 1000]
    operator.run(f"undo {late} --reason wrong\nrestate BASE --reason wrong\nverify")
    assert series(operator, "--published") == [1000, 1000, 900, 900]


def test_an_open_ledger_sees_the_change(before):
    before.run("record price A 2021-03-03 80")
    with Ledger(before.ledger) as ledger:
        assert float(ledger.levels("BASE")["level"].iloc[-1]) == 900
        ledger.record("currency-change", "A", date(2021, 3, 3), "EUR")
        assert float(ledger.levels("BASE")["level"].iloc[-1]) == 1000


@pytest.mark.parametrize(("close", "found"), [(80, set()), (100, {"no-jump"}), (40, {"jump"})])
def test_check_holds_the_first_close_against_the_rate(changed, close, found):
    changed.run(f"record price A 2021-03-03 {close}")
    assert findings(changed) == found


@pytest.mark.parametrize(
    ("terms", "is_warned"), [("8", True), ("8 --currency EUR", False), ("10 --currency USD", False)]
)
def test_a_dividend_on_the_day_of_the_change(changed, terms, is_warned):
    warning = changed.run(f"record dividend A 2021-03-03 {terms}").err
    assert ("is taken to be in EUR" in warning) == is_warned
    changed.run("record price A 2021-03-03 72")
    assert series(changed) == FLAT
    assert not findings(changed)


def test_a_change_names_the_dividends_that_it_gives_another_currency(before):
    before.run("record dividend A 2021-03-03 10\nrecord price A 2021-03-03 72")
    before.run(re.search(r"indexledger (correct .*)", before.run(CHANGE).err)[1])
    assert series(before) == FLAT


def test_a_file_of_prices_is_held_against_each_days_currency(changed):
    header = "date,instrument,close,currency\n"
    for row, message in [("2021-03-03,A,100,USD", "EUR on 2021-03-03"), ("2021-02-26,A,80,EUR", "USD on 2021-02-26")]:
        assert f"A is quoted in {message}" in changed.refused(f"import prices {changed.write('p.csv', header + row)}")
    changed.load("prices", f"{header}2021-03-02,A,100,USD\n2021-03-03,A,80,EUR")
    assert series(changed) == FLAT


@pytest.mark.parametrize("amount", ["8", "€8", "10 USD"])
def test_a_file_of_dividends(changed, amount):
    changed.load("actions", f"date,instrument,action,amount\n2021-03-03,A,dividend,{amount}")
    changed.run("record price A 2021-03-03 72")
    assert series(changed) == FLAT


@pytest.mark.parametrize("currency", ["USD", "EUR"])
def test_a_list_of_instruments_may_give_either_currency(changed, currency):
    assert "1 repeated" in changed.load("instruments", f"instrument,currency\nA,{currency}").out


def test_a_list_with_todays_currency_points_to_the_change(before):
    file, change = before.write("i.csv", "instrument,currency\nA,EUR"), "record currency-change A DATE EUR"
    assert change in before.refused(f"import instruments {file}")
    assert change in before.run(f"import instruments {file} --correct --keep --reason list").err


def test_a_pack_keeps_the_change(changed):
    changed.run("record price A 2021-03-03 80\npublish BASE --accept 'one fixing'\nexport pack\nverify pack")
    with closing(sqlite3.connect(changed.folder / "pack" / "tables.sqlite")) as tables:
        rows = tables.execute("SELECT instrument, date, currency FROM currency_changes").fetchall()
    assert rows == [("A", "2021-03-03", "EUR")]


MINOR = [("ZAc", "ZAR"), ("ZAC", "ZAR"), ("ZAX", "ZAR"), ("ILa", "ILS"), ("ILA", "ILS"), ("ILX", "ILS")]


@pytest.fixture(params=MINOR, ids=lambda each: each[0])
def minor(request, operator):
    """BASE holds 100 of M at 4,000 hundredths, and four of the whole currency are a dollar."""
    unit, whole = request.param
    operator.run(f"record instrument M {unit}\nrecord fx USD {whole} 2021-03-01 4")
    operator.add_index()
    operator.run("record recommendation BASE 2021-03-01 M=100%")
    operator.load("prices", f"date,instrument,close\n2021-03-01,M,4000 {unit}")
    return operator, whole


def test_a_minor_unit_takes_a_hundredth_of_the_rate(minor):
    operator, whole = minor
    assert float(operator.holdings("BASE")["M"]) == 100
    operator.run(f"record dividend M 2021-03-02 4 --currency {whole}\nrecord price M 2021-03-02 3600")
    operator.run("record dividend M 2021-03-03 600\nrecord price M 2021-03-03 3000")
    operator.run(f"record currency-change M 2021-03-04 {whole}\nrecord price M 2021-03-04 30")
    assert series(operator) == [*FLAT, 1000]
    assert not findings(operator)


def test_the_whole_currency_is_not_taken_for_its_minor_unit(minor):
    operator, whole = minor
    file = operator.write("p.csv", f"date,instrument,close,currency\n2021-03-02,M,40,{whole}")
    assert f"is in {whole}" in operator.refused(f"import prices {file}")
    operator.run("record price M 2021-03-02 40")
    assert findings(operator) == {"unit-change"}


def test_cents_with_fixings_of_their_own_go_by_those(operator):
    """As version 1.0.0 needed them."""
    operator.run("record instrument M ZAc\nrecord fx USD ZAR 2021-03-01 5")
    assert "needs no fixing" in operator.run("record fx USD ZAC 2021-03-01 400").err
    operator.add_index()
    operator.run("record recommendation BASE 2021-03-01 M=100%\nrecord price M 2021-03-01 4000")
    assert float(operator.holdings("BASE")["M"]) == 100
    operator.run("record currency-change M 2021-03-02 ZAX\nrecord price M 2021-03-02 4000")
    assert series(operator) == [1000, 800]
