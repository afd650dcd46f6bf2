"""Each finding appears when it should, and goes when its remedy is applied."""

import csv
import io
import re
from datetime import date

import pytest

from tests.operator import weekdays


def found(operator, options=""):
    outcome = operator.attempt(f"check --format csv {options}")
    rows = list(csv.DictReader(io.StringIO(outcome.out)))
    assert outcome.code == (3 if rows else 0), outcome.err
    assert all("indexledger" in row["remedy"] for row in rows)
    return {row["kind"]: f"{row['finding']} {row['remedy']}" for row in rows}


def moving(count, start):
    return [start + number % 2 for number in range(count)]


def test_clean_data_has_no_finding_and_published_days_are_not_checked_again(base):
    base.prices(A=[100, 101, 200], B=[50, 51, 52])
    assert found(base, "--to 2021-03-02") == {}
    base.run("publish BASE --accept real")
    assert found(base) == {}


def test_a_missing_close(base):
    base.prices(A=[100, None, None, 101], B=[50, 51, 52, 53])
    assert "A from 2021-03-02 to 2021-03-03" in found(base)["missing-close"]
    base.run("record price A 2021-03-02 100.5\nrecord disruption A 2021-03-03 --until 2021-03-03")
    assert found(base) == {}


@pytest.mark.parametrize(("closed", "expected"), [(1, set()), (2, {"missing-close"})])
def test_a_whole_market_may_be_closed_for_a_while(operator, closed, expected):
    operator.start_base(checks__stale_close_days=1)
    operator.prices(A=[100, *[None] * closed, 101], B=[50, *[None] * closed, 51])
    assert set(found(operator)) == expected


def test_a_newcomers_close_is_checked_before_it_is_bought(base):
    base.prices(A=[100, 101], B=[50, 51], C=[10, None])
    base.run("record recommendation BASE 2021-03-02 C=100%")
    assert "C on 2021-03-02" in found(base)["missing-close"]


@pytest.mark.parametrize(("days", "expected"), [(9, set()), (10, {"stale-close"})])
def test_a_close_that_stands_still(base, days, expected):
    base.prices(A=[100] * days, B=moving(days, 50))
    assert set(found(base)) == expected


@pytest.mark.parametrize(
    ("close", "kind", "words"),
    [(10000, "unit-change", "missed 1:100 split"), (49, "jump", "record split A 2021-03-02 2:1"), (127, "jump", "127")],
)
def test_a_jump_without_an_action(base, close, kind, words):
    base.prices(A=[100, close], B=[50, 51])
    assert words in found(base)[kind]


@pytest.mark.parametrize(
    ("close", "splits"),
    [
        ("20", ["5:1"]),
        ("22.5", ["5:1", "4:1"]),  # Up 12.5% after a 5:1, or down 10% after a 4:1.
        ("14.5", ["7:1"]),
        ("51", ["2:1"]),
        ("67", ["3:2"]),
        ("1030", ["1:10"]),
        ("70", []),
        ("62", []),
        ("54", []),
        ("41", []),
        ("150", []),
    ],
)
def test_a_split_is_suggested_where_it_leaves_an_ordinary_move(base, close, splits):
    base.prices(A=[100, close], B=[50, 51])
    assert re.findall(r"record split A 2021-03-02 (\d+:\d+)", found(base)["jump"]) == splits


def test_a_price_that_comes_back_has_not_split_and_both_jumps_name_the_odd_close(base):
    base.prices(A=[100, 50, 101], B=[50, 51, 52])
    rows = list(csv.DictReader(io.StringIO(base.attempt("check --format csv").out)))
    assert [row["date"] for row in rows] == ["2021-03-02", "2021-03-03"]
    assert all("split" not in str(row) and "correct price A 2021-03-02" in row["remedy"] for row in rows)


@pytest.mark.parametrize(("close", "is_suggested"), [(50, False), (20, True)])
def test_after_a_long_gap_only_a_large_split_is_suggested(base, close, is_suggested):
    base.prices(A=[100, *[None] * 20, close], B=moving(22, 50))
    assert ("record split" in found(base)["jump"]) == is_suggested


def test_no_second_split_is_suggested_for_one_day(base):
    base.prices(A=[100, 25], B=[50, 51])
    base.run("record split A 2021-03-02 2:1")
    assert "record split" not in found(base)["jump"] and f"void {base.position}" in found(base)["jump"]


def test_a_fixed_index_expects_no_recommendation_until_it_has_had_one(operator):
    operator.instruments("A", "B")
    operator.prices(A=moving(26, 100), B=moving(26, 50))
    operator.add_index(toml="[rebalance]\nschedule = { day = 3 }\n", basket__opening='{ A = "50%", B = "50%" }')
    assert found(operator) == {}
    operator.run("record recommendation BASE 2021-03-02 A=60% B=40%")
    assert "rebalancing of 2021-04-05" in found(operator)["overdue-recommendation"]


def test_a_jump_after_a_gap_and_the_rulebooks_threshold(operator):
    operator.start_base(checks__jump="5%")
    operator.prices(A=[100, None, 106], B=[50, 51, 52])
    assert "from 100 to 106" in found(operator)["jump"]


def test_pounds_in_a_feed_of_pence_stop_a_publication(operator):
    operator.instruments("L", currency="GBp", country="GB")
    operator.prices(L=["609.6", "5.854"])
    operator.add_index(currency="GBP")
    operator.run("record recommendation BASE 2021-03-01 L=100%")
    assert "pounds for pence" in found(operator)["unit-change"]
    assert "change of unit" in operator.refused("publish BASE")


@pytest.mark.parametrize(("close", "expected"), [(100, {"no-jump"}), (51, set()), (20, {"jump"})])
def test_a_split_and_the_price_after_it(base, close, expected):
    base.prices(A=[100, close], B=[50, 51])
    base.run("record split A 2021-03-02 2:1")
    assert set(found(base)) == expected


def test_a_dividend_that_comes_again_a_day_later(base):
    base.prices(A=[100, 99, 98], B=[50, 51, 52])
    base.run("record dividend A 2021-03-02 1\nrecord dividend A 2021-03-03 1.0")
    assert f"void {base.position}" in found(base)["duplicate"]
    base.run(f"void {base.position} --reason duplicate")
    assert found(base) == {}


def test_stale_fx_and_rates(operator):
    operator.instruments("E", currency="EUR")
    operator.prices(E=moving(5, 100))
    overlay = '[[overlays]]\nkind = "risk_control"\ntarget = "5%"\nwindow = 1\nlag = 1\ncash = "R"\n'
    operator.add_index(toml=overlay, start_date="2021-03-03", basket__start_date="2021-03-01")
    operator.run("record recommendation BASE 2021-03-01 E=100%")
    assert "record fx EUR USD 2021-03-01" in found(operator)["stopped"]
    operator.load("fx", "date,base,quote,rate\n" + "".join(f"{day},EUR,USD,1.2\n" for day in weekdays(4)))
    operator.run("record rate R 2021-03-03 1")
    findings = found(operator)
    assert "on 2021-03-05" in findings["stale-fx"] and "record rate R 2021-03-04" in findings["stale-rate"]


def test_a_day_with_one_of_two_navs(operator):
    operator.start_base(calendar="data", basket__formula="weights")
    operator.prices(A=[100, 101, None, 102], B=[50, None, None, 51])
    assert "B has no NAV on 2021-03-02" in found(operator)["missing-close"]


def test_overdue_and_disregarded_recommendations(operator):
    operator.start_base("[rebalance]\nschedule = { day = 3 }\n[limits]\nmin_count = 2\n")
    operator.prices(A=moving(4, 100), B=moving(4, 50))
    operator.run("record recommendation BASE 2021-03-02 A=100%")
    assert set(found(operator)) == {"overdue-recommendation", "disregarded"}
    operator.run("correct recommendation BASE 2021-03-02 A=60% B=40% --reason x")
    assert found(operator) == {}


def test_an_overdue_publication_is_mended_by_publishing(operator):
    operator.start_base(checks__publish_within_days=25)
    assert set(found(operator)) == {"overdue-publication"}
    operator.run("publish BASE")
    assert found(operator) == {}


def test_the_committee_is_asked_from_the_sixth_day(base):
    base.prices(A=[100], B=moving(8, 50))
    base.run("record disruption A 2021-03-02")
    assert found(base, "--to 2021-03-09") == {}
    assert "From 2021-03-10" in found(base)["committee"]
    base.run("record committee-price BASE A 2021-03-10 decline --reason 'no basis'")
    assert found(base) == {}


@pytest.mark.parametrize(("announced", "expected"), [("2021-03-01", set()), ("2021-03-02", {"short-notice"})])
def test_short_notice_of_a_takeover(operator, announced, expected):
    operator.start_base(checks__action_notice_days=2)
    operator.prices(A=[100, 101], B=moving(3, 50))
    operator.run(f"record acquisition A 2021-03-03 --announced {announced}")
    assert set(found(operator)) == expected


def test_short_notice_of_an_amendment(operator):
    operator.start_base(checks__amendment_notice_days=60)
    operator.run("index amend BASE 2199-01-01 --set rounding.level=4 --reason x")
    assert found(operator) == {}
    operator.prices(first=date(2021, 3, 2), A=[101], B=[51])
    operator.run("index amend BASE 2021-03-02 --set rounding.level=3 --reason x")
    assert set(found(operator)) == {"short-notice"}


def test_a_spun_off_stocks_first_close_explains_its_parents_fall(base):
    base.prices(A=[100, 60], B=[50, 50], C=[None, 80])
    base.run("record spin-off A 2021-03-02 1:2 C\ncheck")


def test_an_fx_rate_that_is_quoted_the_wrong_way_round(operator):
    operator.instruments("A", currency="EUR")
    operator.prices(A=[100, 101])
    operator.add_index()
    operator.run("""
        record fx EUR USD 2021-03-01 1.25
        record fx EUR USD 2021-03-02 0.8
        record recommendation BASE 2021-03-01 A=100%
    """)
    assert "EUR in USD went from 1.25 to 0.8 on 2021-03-02" in operator.refused("publish BASE")


@pytest.mark.parametrize(("day", "is_overdue"), [(1, False), (2, True)])
def test_the_opening_selection_is_in_time_for_its_own_rebalancing(operator, day, is_overdue):
    operator.start_base(rebalance__schedule=f'{{ day = {day}, marks = "selection" }}', rebalance__lag=2)
    operator.prices(A=moving(5, 100), B=moving(5, 50))
    assert ("overdue-recommendation" in found(operator)) == is_overdue
