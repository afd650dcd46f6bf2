"""Which day a row is of, and which days are wanted."""

import pytest

from ledger.facts import Action, Instrument

ONE = {"instrument": "AAA"}


def at(*moments):
    return "date,close\n" + "".join(f"{moment},{number}\n" for number, moment in enumerate(moments, 1))


@pytest.mark.parametrize(
    ("moments", "zone", "days"),
    [
        (["2021-03-25 23:00:00+00:00", "2021-03-28 22:00:00+00:00"], "Europe/Berlin", ["03-26", "03-29"]),
        (["2021-03-02T23:00:00Z"], "Europe/Berlin", ["03-03"]),
        (["2021-03-26 00:00:00+00:00", "2021-03-28 23:00:00+00:00"], "Europe/London", ["03-26", "03-29"]),
        (["2021-03-04 15:00", "2021-03-07 15:00"], "Asia/Tokyo", ["03-05", "03-08"]),
        (["2021-03-07T18:30:00.000Z"], "asia/kolkata", ["03-08"]),
    ],
)
def test_local_midnights_in_utc_get_a_question(problem, closes, moments, zone, days):
    assert "--zone" in problem("prices", at(*moments), **ONE)
    assert [each[5:10] for each in closes(at(*moments), zone=zone, **ONE)] == days
    assert [each[:10] for each in closes(at(*moments), zone="UTC", **ONE)] == [each[:10] for each in moments]


@pytest.mark.parametrize(
    "moments",
    [
        ["2021-03-04T21:00:00Z", "2021-03-05T21:00:00Z"],
        ["2021-03-04T22:00:00Z", "2021-03-05T22:00:00Z"],
        ["2021-03-04T16:30:00Z"],
        ["2021-03-07T15:00:00+03:00"],
        ["2021-03-08 05:00:00+00:00"],
    ],
)
def test_times_of_closing_get_none(closes, moments):
    assert [each[:10] for each in closes(at(*moments), **ONE)] == [each[:10] for each in moments]


def test_one_days_midnight_shows_by_the_instruments_currency(problem, closes):
    tuesday, listed = at("2021-03-02T15:00:00Z"), [Instrument(instrument="YEN", currency="JPY")]
    assert "--zone" in problem("prices", tuesday, listed, instrument="YEN")
    assert closes(tuesday, **ONE) == ["2021-03-02 AAA 1"]


def test_a_zone_moves_no_bare_day_and_reads_unix_times(closes, problem):
    assert closes(at("2021-03-01T00:00:00Z"), zone="America/New_York", **ONE) == ["2021-03-01 AAA 1"]
    # 18,687 days and 23 hours after 1970 is 23:00 UTC on 1 March 2021.
    moment = 18_687 * 86_400 + 23 * 3600
    assert closes(at(moment * 1000), zone="Europe/Paris", **ONE) == ["2021-03-02 AAA 1"]
    assert "--zone" in problem("prices", at(moment), **ONE)


def test_an_unknown_zone_gets_a_hint(operator):
    assert "Did you mean Europe/Berlin?" in operator.refused("import prices absent.csv --zone berlin")


def test_other_days_are_left_out_with_their_faults(closes, facts_in, problem):
    content = "date,instrument,close\n1962-01-02,GONE,0\n1962-01-03,AAA\n2021-03-01,AAA,5\n2021-03-02,AAA,6\n"
    assert closes(content, start="2021-01-01", to="2021-03-01") == ["2021-03-01 AAA 5"]
    (rates,) = facts_in(
        "rates", "date,R\n2021-03-01,1\n2021-03-02,2\n2021-03-03,x\n", start="2021-03-02", to="2021-03-02"
    )
    assert rates.parts() == {"2021-03-02": "2"}
    assert "all lie outside --from and --to" in problem("prices", at("2021-03-01"), start="2021-03-02", **ONE)


def test_a_split_after_the_last_day_still_tells_how_closes_are_adjusted(closes):
    content = "Date,Close,Adj Close,Stock Splits\n2021-03-01,50,50,0\n2021-03-02,51,51,0\n2021-03-03,52,52,2\n"
    split = Action(date="2021-03-03", instrument="AAA", action="split", ratio="2:1")
    assert closes(content, [split], to="2021-03-01", **ONE) == ["2021-03-01 AAA 100"]


def test_the_range_from_the_command_line(operator):
    operator.instruments("A")
    assert (
        "position 3: closes on 2021-03-02: A=2"
        in operator.prices(A=[1, 2, 3], options="--from 2021-03-02 --to 2021-03-02").out
    )
    assert "lies after --to" in operator.refused("import prices absent.csv --from 2021-03-02 --to 2021-03-01")
