"""Days that have not come, stray closes, and findings that are accepted by id. All prices are simulated."""

import csv
import io
from contextlib import closing
from datetime import UTC, date, datetime

import pytest

from commands.open_ledger import OpenLedger
from commands.verbs.publishing import publish
from indexledger import Ledger
from ledger.errors import InputError


def findings(operator, options=""):
    return list(csv.DictReader(io.StringIO(operator.attempt(f"check --format csv {options}").out)))


def last_published(operator):
    return max(operator.levels("BASE --published"))


def publish_at(operator, moment, **options):
    with closing(OpenLedger(operator.ledger, "ops", clock=lambda: moment)) as ledger:
        return publish(ledger, "BASE", **options)


@pytest.mark.parametrize("calendar", ["weekdays", "XNYS", "data"])
@pytest.mark.parametrize("day", ["2044-03-03", "2199-03-05"])
def test_a_close_of_the_future_is_named_and_stops_no_day_before_it(operator, calendar, day):
    operator.start_base(calendar=calendar)
    operator.prices(A=[100, 102], B=[50, 51])
    operator.run(f"record price A {day} 103")
    (finding,) = findings(operator)
    assert (finding["kind"], finding["date"], finding["instrument"]) == ("future-close", day, "A")
    assert operator.levels("BASE") == {"2021-03-01": "1000.00", "2021-03-02": "1020.00"}
    for options in ("", "--accept x", f"--accept x --finding {finding['id']}", f"--accept x --to {day}"):
        said = operator.refused(f"publish BASE {options}")
        assert day in said and "indexledger publish BASE --to 2021-03-02" in said
    operator.run("publish BASE --to 2021-03-02\nverify")
    assert last_published(operator) == "2021-03-02"


def test_tomorrows_closes_are_refused_until_tomorrow(base):
    base.prices(A=[100, 102], B=[50, 51])
    with pytest.raises(InputError, match="before it has come"):
        publish_at(base, datetime(2021, 3, 1, 23, 59, tzinfo=UTC), accept="x")
    publish_at(base, datetime(2021, 3, 2, 4, tzinfo=UTC))
    assert last_published(base) == "2021-03-02"


def test_under_a_valuation_lag_tomorrows_level_waits(operator):
    operator.instruments("A")
    operator.prices(A=[100, 101, 102])
    operator.add_index(start_date="2021-03-02", basket__valuation_lag=1, basket__opening='{ A = "100%" }')
    receipt = publish_at(operator, datetime(2021, 3, 3, 22, tzinfo=UTC))
    assert last_published(operator) == "2021-03-03" and "wait" in receipt.warnings[-1]
    operator.run("publish BASE\nverify")
    assert last_published(operator) == "2021-03-04"


def test_a_close_in_the_wrong_month_is_one_finding_and_stops_no_day_before_it(base):
    base.prices(A=[100, 102], B=[50, 51])
    base.run("record price A 2021-06-03 103")
    (finding,) = findings(base)
    assert finding["kind"] == "stray-close" and "A on 2021-06-03" in finding["finding"]
    assert "A on 2021-06-03" in base.refused("publish BASE")
    base.run("publish BASE --to 2021-03-02")


def test_a_history_with_a_hole_has_a_gap_and_no_stray(base):
    base.prices(date(2021, 6, 1), A=[100, 101, 102, 103], B=[50, 51, 52, 53])
    assert [each["kind"] for each in findings(base)] == ["missing-close"]


@pytest.fixture
def ids(base):
    """Of a jump in A, and one in B."""
    base.prices(A=[100, 140, 141], B=[50, 51, 70])
    return [each["id"] for each in findings(base)]


def test_only_the_findings_that_are_named_are_accepted(base, ids):
    said = base.refused(f"publish BASE --accept real --finding {ids[0]}")
    assert ids[1] in said and ids[0] not in said
    assert "--accept" in base.refused(f"publish BASE --finding {ids[0]} {ids[1]}")
    assert "f-zzzzzz" in base.refused(f"publish BASE --accept real --finding {ids[0]} {ids[1]} f-zzzzzz")


@pytest.mark.parametrize("words", ["BASE --finding {} {}", "BASE --finding {} --finding {}", "--all --finding {} {}"])
def test_several_ids(base, ids, words):
    base.run(f"publish --accept real {words.format(*ids)}")
    assert len(base.stored_fact()["accepted"]) == 2


def test_ids_in_python(base, ids):
    with Ledger(base.ledger, actor="ops") as ledger:
        with pytest.raises(InputError, match=ids[1]):
            ledger.publish("BASE", accept="real", finding=ids[0])
        ledger.publish("BASE", accept="real", finding=ids)
    assert last_published(base) == "2021-03-03"


def test_an_empty_list_of_ids_accepts_nothing(base, ids):
    with Ledger(base.ledger, actor="ops") as ledger, pytest.raises(InputError, match=ids[0]):
        ledger.publish("BASE", accept="real", finding=[])


def test_an_id_outlasts_other_events_but_not_a_change_of_its_finding(base, ids):
    base.run("correct price B 2021-03-03 700 --reason x")
    first, second = (each["id"] for each in findings(base))
    assert first == ids[0] and second != ids[1]


@pytest.mark.parametrize(("lines", "name"), [("--name Apple", "Apple"), ("\nrecord alias AAPL US0378331005", "AAPL")])
def test_an_isin_has_its_name_or_ticker_beside_it(operator, lines, name):
    operator.run(f"record instrument US0378331005 USD {lines}")
    operator.prices(US0378331005=[100, 140])
    operator.add_index(basket__opening='{ US0378331005 = "100%" }')
    (finding,) = findings(operator)
    assert finding["instrument"] == "US0378331005" and f"US0378331005 ({name}) went" in finding["finding"]
    assert f"US0378331005 ({name}) went" in operator.refused("publish BASE")


def test_a_tiny_level_is_published_without_an_exponent(operator):
    operator.start_base(start_level="0.0000002", rounding__level=9)
    operator.run("publish BASE")
    assert operator.stored_fact()["variants"]["BASE"]["levels"] == "0.000000200"
