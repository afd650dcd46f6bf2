"""select --from: every selection day of a span in one command."""

from contextlib import closing, contextmanager
from datetime import date
from decimal import Decimal

import pytest

from commands.open_ledger import OpenLedger
from commands.verbs.back_testing import back_test
from indexledger import Ledger
from tests.projections.selection import test_conviction, test_keywords, test_sectors

ai8, small = test_keywords.ai8, test_conviction.small

RULES = """
    [rebalance]
    schedule = { every_days = 7, anchor = 2021-03-01 }
    [selection]
    method = "plain"
    rank_by = "close"
    count = 2
    buffer = { enter = 1, stay = 3 }
"""
MONDAYS = {"A": [40, 40, 30, 20], "B": [30, 20, 10, 30], "C": [20, 30, 40, 40], "D": [10, 10, 20, 10]}
"""B stays in the second week, and A in the fourth, only because each is a member."""
ANEW = "--correct --reason test"
ALL = "select TOP --from 2021-03-01"


def build(operator):
    operator.instruments(*MONDAYS)
    operator.prices(**{name: [close for close in closes for _ in range(5)] for name, closes in MONDAYS.items()})
    operator.add_index("TOP", RULES)
    return operator


@pytest.fixture
def top(operator):
    return build(operator)


def statuses(operator):
    return [row["status"] for row in operator.rows(ALL)]


def test_it_shows_joiners_leavers_and_turnover_and_appends_nothing(top):
    position = top.position
    assert [list(row.values()) for row in top.rows(ALL)] == [
        ["2021-03-01", "2", "A, B", "", "", "new"],
        ["2021-03-08", "2", "", "", "0", "new"],
        ["2021-03-15", "2", "C", "B", "0.5", "new"],
        ["2021-03-22", "2", "", "", "0", "new"],
    ]
    assert "no opening composition" in top.run(f"{ALL.replace('03-01', '03-02')} --record --dry-run").err
    assert top.position == position


def test_it_goes_on_from_what_is_recorded_and_a_repeat_appends_nothing(top):
    position = top.position
    top.run(f"{ALL} --to 2021-03-14 --record")
    assert statuses(top) == ["recorded", "recorded", "new", "new"]
    top.run(f"{ALL} --record\n{ALL} --record\nselect TOP 2021-03-22 --record")
    assert top.position == position + 4
    # A and B give 1000 × (1 + 2/3) / 2 and then × (3/4 + 1/2) / 2; A and C then × (2/3 + 1) / 2.
    assert top.levels("TOP")["2021-03-22"] == "434.03"
    assert "4 recorded selections were repeated" in top.run("verify").out
    top.run(f"undo {top.position} --reason test")
    assert statuses(top) == ["recorded", "recorded", "new", "new"]
    top.run(f"{ALL} --record\nverify")


def test_one_day_that_fails_records_none(top):
    top.run("index amend TOP 2021-03-20 --set selection.cap=0.4 --reason test")
    assert "cannot select on 2021-03-22" in top.refused(f"{ALL} --record")


def test_a_day_that_differs_is_replaced_only_when_asked(top):
    top.run("record recommendation TOP 2021-03-08 C=50% D=50%")
    assert statuses(top) == ["new", "differs", "new", "new"]
    assert "The selection of 2021-03-08 is not what position" in top.refused(f"{ALL} --record")
    assert "needs a reason" in top.refused(f"{ALL} --record --correct")
    top.run(f"{ALL} --record --correct --reason test\nverify")
    assert statuses(top) == ["recorded"] * 4


def test_over_published_days_it_waits_whole_for_a_second_actor(blank):
    blank.run("init --four-eyes")
    top = build(blank)
    top.run("select TOP 2021-03-01 --record\npublish TOP --accept simulated")
    assert "touches published days" in top.refused(f"{ALL} --record")
    position = top.position
    top.run(f"{ALL} --record --reason test\n{ALL} --record --reason test\nverify")
    assert top.position == position + 3 and statuses(top) == ["recorded", "new", "new", "new"]
    top.named("other").run(f"approve {position + 2}")
    assert statuses(top) == ["recorded"] * 4
    assert "4 recorded selections were repeated" in top.attempt("verify").out


def test_days_without_closes(top):
    top.prices(date(2021, 4, 13), A=[20], B=[30], C=[40], D=[10])
    outcome = top.run("select TOP --from 2021-02-01 --to 2022-01-01 --format csv")
    assert outcome.out.splitlines()[-1].startswith("2021-03-29")
    for words in ("begin on 2021-03-01", "ends on 2021-04-13", "no closes: 2021-04-05, 2021-04-12", "in: 2021-03-29"):
        assert words in outcome.err


@pytest.mark.parametrize(
    ("words", "fault"),
    [
        ("", "Missing argument"),
        ("2021-03-01 --from 2021-03-01", "Give one of them"),
        ("2021-03-01 --to 2021-03-09", "--to ends a back-test"),
        ("--from 2021-03-01 --explain", "for one selection"),
        ("--from 2021-03-09 --to 2021-03-01", "lies after"),
        ("--from 2021-03-02 --to 2021-03-05", "no selection day"),
        ("--from 2022-01-01", "none on or after"),
    ],
)
def test_faults(top, words, fault):
    assert fault in top.refused(f"select TOP {words}")


def test_the_api_and_its_progress(top):
    steps = []

    @contextmanager
    def progress(label):
        yield lambda done, total: None if label.startswith("Catching up") else steps.append((done, total))

    with closing(OpenLedger(top.ledger, progress=progress)) as opened:
        back_test(opened, "TOP", "2021-03-01")
    assert steps == [(1, 4), (2, 4), (3, 4), (4, 4)]
    with Ledger(top.ledger, "ops") as ledger:
        assert list(ledger.back_test("TOP", date(2021, 3, 1), end="2021-03-15").turnover) == [None, 0, Decimal("0.5")]
        assert len(ledger.record_back_test("TOP", "2021-03-01").positions) == 4


def test_funds_are_reviewed_once_in_a_back_test(small):
    schedule = "rebalance={ schedule = { every_days = 7, anchor = 2020-01-07 } }"
    small.run(f"index amend SMALL 2021-03-02 --set '{schedule}' --reason test\nrecord price UP 2021-03-09 100")
    small.run("record price UP 2021-03-02 100\nselect SMALL --from 2021-03-02 --record")
    assert small.stored_fact()["funds_from"] == small.position - 1
    assert "2 recorded selections were repeated" in small.run("verify").out


def test_a_stock_that_an_earlier_day_chose_is_no_newcomer(ai8):
    schedule = "rebalance={ schedule = { every_days = 7, anchor = 2021-06-18 } }"
    ai8.run(f"index add ai8 --set selection.cap=1 --set limits= --set start_date=2021-06-11 --set '{schedule}' {ANEW}")
    ai8.run("record disruption C 2021-06-17\nselect AI8 --from 2021-06-11 --record")
    assert set(ai8.stored_fact()["weights"]) == {"A", "B", "C"}
    assert "2 recorded selections were repeated" in ai8.run("verify").out


def test_each_day_of_the_sector_method_is_what_it_gives_alone(operator):
    test_sectors.build(operator)
    schedule = "rebalance={ schedule = { every_days = 7, anchor = 2021-07-30 } }"
    operator.run(f"index amend SMALL 2021-07-01 --set '{schedule}' --reason test")
    position = operator.position
    operator.run("select SMALL --from 2021-07-20 --record\nselect SMALL 2021-07-23 --record")
    assert operator.position == position + 2
    assert set(operator.stored_fact()["weights"]) == {"A1", "B1", "A2", "C1", "C2"}
    assert "2 recorded selections were repeated" in operator.run("verify").out
