"""Closes and fixings are judged by their own exchanges' and sources' days. All prices are simulated."""

import csv
import io
from datetime import date

import pytest

THURSDAY = date(2024, 5, 2)
"""London is closed on Monday 6 May, and Frankfurt is not."""


def found(operator):
    rows = csv.DictReader(io.StringIO(operator.attempt("check --format csv").out))
    return [(row["kind"], row["date"][5:], row["finding"]) for row in rows]


def start(operator, first=THURSDAY, london="USD", **settings):
    operator.load("instruments", f"instrument,currency,exchange\nA,USD,XETR\nL,{london},XLON\n")
    operator.add_index(start_date=first, basket__opening='{ A = "50%", L = "50%" }', **settings)


def test_a_holiday_needs_no_close_and_an_open_day_always_does(operator):
    start(operator, checks__stale_close_days=5)
    operator.prices(THURSDAY, A=[10, 11, 10, None, 11], L=[20, 21, None, None, 20])
    ((kind, day, text),) = found(operator)
    assert (kind, day) == ("missing-close", "05-07") and "A, L on 2024-05-07" in text


@pytest.mark.parametrize(
    ("closes", "words"),
    [
        ({"A": [10, 11, 10, 11, 10], "L": [20, None, None, None, 21]}, "L from 2024-05-03 to 2024-05-07"),
        ({"A": [10, 11, None, None, 10], "L": [20, 21, None, None, 21]}, "A, L from 2024-05-06 to 2024-05-07"),
    ],
)
def test_one_gap_is_one_finding(operator, closes, words):
    start(operator)
    operator.prices(THURSDAY, **closes)
    ((_, _, text),) = found(operator)
    assert words in text


def test_a_gap_goes_on_through_a_day_on_which_the_whole_market_may_be_closed(operator):
    operator.start_base(checks__stale_close_days=1)
    operator.prices(A=[100, None, None, None, 101], B=[50, 51, None, 52, 51])
    ((_, _, text),) = found(operator)
    assert "A from 2021-03-02 to 2021-03-04" in text


def test_the_session_before_a_holiday_needs_a_close_though_it_is_no_calculation_day(operator):
    start(operator)
    operator.run("record closure weekdays 2024-05-03")
    operator.prices(THURSDAY, A=[10, None, 11], L=[20])
    assert "L from 2024-05-03" in found(operator)[0][2]
    operator.run("record price L 2024-05-03 21")
    assert found(operator) == []


@pytest.mark.parametrize(("calendar", "expected"), [("XNYS", ["missing-close"]), ("FR", []), ("TARGET", [])])
def test_a_day_without_any_close_on_the_indexs_own_exchange(operator, calendar, expected):
    operator.start_base(calendar=calendar, checks__stale_close_days=3)
    operator.prices(A=[100, None, 101], B=[50, None, 51])
    assert [kind for kind, _, _ in found(operator)] == expected


@pytest.mark.parametrize("calendar", ["weekdays", "XLON"])
def test_a_close_on_a_holiday_is_a_reminder(operator, calendar):
    start(operator, calendar=calendar)
    operator.prices(THURSDAY, A=[10, 11, 10], L=[20, 21, 21])
    assert [each[:2] for each in found(operator)] == [("holiday-close", "05-06")]
    operator.run("publish BASE --dry-run\nrecord closure XLON 2024-05-06 --open")
    assert found(operator) == []


@pytest.mark.parametrize(("closes", "is_stale"), [([20, 20, None, 20], True), ([20, 20, 20, 21], False)])
def test_a_holiday_neither_ends_nor_lengthens_a_run_of_equal_closes(operator, closes, is_stale):
    start(operator, checks__unchanged_close_days=3)
    operator.prices(THURSDAY, A=[10, 11, 10, 11], L=closes)
    assert ("stale-close" in [kind for kind, _, _ in found(operator)]) == is_stale


@pytest.mark.parametrize(("settings", "expected"), [({}, ["05-01"]), ({"checks__fx_calendar": "TARGET"}, [])])
def test_no_fixing_is_due_while_its_source_is_closed(operator, settings, expected):
    tuesday = date(2024, 4, 30)
    start(operator, tuesday, "GBP", **settings)
    operator.prices(tuesday, A=[10, None, 11], L=[20, 21, 20])
    operator.run("record fx GBP USD 2024-04-30 1.25\nrecord fx GBP USD 2024-05-02 1.26")
    assert [day for _, day, _ in found(operator)] == expected
    operator.run("record price A 2024-05-03 10\nrecord price L 2024-05-03 21")
    assert ("stale-fx", "05-03") in [each[:2] for each in found(operator)]


def test_no_fixing_is_due_while_every_exchange_is_closed(operator):
    before_easter = date(2024, 3, 28)
    start(operator, before_easter, "GBP")
    operator.prices(before_easter, A=[10, None, None, 11], L=[20, None, None, 21])
    operator.run("record fx GBP USD 2024-03-28 1.25\nrecord fx GBP USD 2024-04-02 1.26")
    assert found(operator) == []
