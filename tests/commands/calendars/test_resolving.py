"""What the libraries say of a calendar, and how it comes into the log."""

from datetime import date

import pytest

from commands.calendars.libraries import libraries_of
from indexledger import Ledger
from tests.operator import weekdays


def days_of(operator, calendar, start, last, **settings):
    """The days on which an index with that calendar has a level."""
    operator.add_index(toml="", calendar=calendar, start_date=start, basket__opening='{ A = "100%" }', **settings)
    operator.run(f"record price A {start} 100\nrecord price A {last} 101")
    return [day[5:] for day in operator.levels("BASE")]


@pytest.mark.parametrize(
    ("calendar", "start", "last", "between"),
    [
        ("XETR", "2010-12-23", "2010-12-27", []),  # before the years of `holidays`
        ("XTKS", "2020-12-30", "2021-01-04", []),
        ("TARGET", "2020-04-30", "2020-05-04", []),
        ("sifma", "2021-10-08", "2021-10-12", []),  # Columbus Day
        ("XNYS", "1965-12-23", "1965-12-27", []),  # before the rules of exchange_calendars
        ("OSE", "2021-05-14", "2021-05-18", ["05-17"]),  # Osaka, which works on Norway's national day
        ("AE", "2021-03-04", "2021-03-07", []),
        (
            "SA",
            "2013-06-19",
            "2013-07-07",
            ["06-22", "06-23", "06-24", "06-25", "06-26", "06-30", "07-01", "07-02", "07-03", "07-04"],
        ),
    ],
)
def test_open_days(operator, calendar, start, last, between):
    days = days_of(operator, calendar, start, last)
    assert days == [start[5:], *between, last[5:]]


def test_every_name_of_the_holidays_library_is_understood():
    from holidays.registry import FINANCIAL

    for codes in FINANCIAL.values():
        assert all(libraries_of(code) for code in codes[1:] if code.isupper())


def test_years_beyond_an_exchanges_bounds_come_from_holidays_and_join_up(operator):
    operator.run("record calendar XHKG 2049\nrecord calendar XHKG 2051")
    fact = operator.stored_fact()
    assert (fact["first_year"], fact["last_year"], fact["resolved_by"].split()[0]) == (2050, 2051, "holidays")
    assert "known from 1970 to 2100" in operator.refused("record calendar XHKG 2101")
    operator.run("record calendar XHKG 2047")
    fact = operator.stored_fact()
    assert (fact["first_year"], fact["last_year"], fact["resolved_by"].split()[0]) == (2047, 2048, "exchange_calendars")


@pytest.mark.parametrize("schedule", ['{ nth = 3, of = "friday" }', "{ nth = 2 }", '{ day = 1, roll = "preceding" }'])
def test_the_first_year_needs_no_earlier_one(operator, schedule):
    settings = {"rebalance__schedule": schedule, "rebalance__lag": 3, "rebalance__fixing_lag": 1}
    assert days_of(operator, "TARGET", "1999-01-04", "1999-01-06", **settings) == ["01-04", "01-05", "01-06"]
    assert "stopped" not in operator.attempt("check").out


@pytest.mark.parametrize(
    "schedule", ["{ day = 31 }", '{ day = 1, roll = "preceding" }', '{ nth = -2, marks = "selection" }']
)
def test_the_last_year_needs_no_later_one(operator, schedule):
    settings = {"rebalance__schedule": schedule, "rebalance__lag": 3}
    assert days_of(operator, "TARGET", "2100-12-29", "2100-12-31", **settings) == ["12-29", "12-30", "12-31"]
    operator.run("index show BASE")


@pytest.mark.parametrize(
    "settings",
    [
        {"rebalance__schedule": '{ nth = -2, marks = "selection" }', "rebalance__lag": 5},
        {"rebalance__schedule": '{ day = 31, marks = "selection" }', "rebalance__lag": 5},
        {"rebalance__schedule": "{ nth = 2 }", "rebalance__lag": 3, "rebalance__fixing_lag": 3},
    ],
)
def test_no_selection_or_fixing_day_is_guessed_in_a_year_that_is_not_recorded(operator, settings):
    operator.add_index(calendar="TARGET", start_date="1999-01-04", basket__opening='{ A = "100%" }', **settings)
    operator.run("record price A 1998-12-01 100\nrecord price A 1999-01-12 100")
    assert "1998 is needed" in operator.refused("levels BASE")


def test_counting_from_the_last_business_day_needs_no_earlier_year(operator):
    settings = {"rebalance__schedule": '{ nth = -1, marks = "selection" }', "rebalance__lag": 2}
    assert days_of(operator, "TARGET", "1999-01-04", "1999-01-06", **settings) == ["01-04", "01-05", "01-06"]


def test_the_names_are_listed_without_a_ledger(blank):
    kinds = {row["name"]: row["kind"] for row in blank.rows("calendars")}
    wanted = {"XTKS": "MIC", "NYSE": "exchange", "TARGET": "payments", "FR": "country", "weekdays": "built-in"}
    assert wanted.items() <= kinds.items()
    assert "DE-NW" in [row["name"] for row in blank.rows("calendars de")]
    blank.run("init")
    with Ledger(blank.ledger) as ledger:
        assert list(ledger.calendars("london")["name"]) == ["LSE", "XLON"]


@pytest.mark.parametrize(("city", "mic"), [("paris", "XPAR"), ("tokyo", "XTKS"), ("new york", "XNYS")])
def test_an_exchange_is_found_by_its_city(blank, city, mic):
    assert mic in [row["name"] for row in blank.rows(f"calendars '{city}'")]


def exchanges(operator):
    with Ledger(operator.ledger) as ledger:
        return {name: each.exchange for name, each in ledger._opened.facts().instruments.items()}


def test_an_exchange_comes_by_flag_column_or_rulebook_and_is_kept(operator):
    operator.run("record instrument A USD --exchange xnys\nrecord instrument D USD")
    operator.load("instruments", "ticker,currency,Exchange,MIC\nB,USD,Nasdaq GS,XNGS\n")
    operator.add_index(toml='[instruments]\nC = { exchange = "XLON" }\nD = { exchange = "XNYS" }\n')
    operator.run("correct instrument A EUR --keep --reason slip")
    assert exchanges(operator) == {"A": "XNYS", "B": "XNGS", "C": "XLON", "D": "XNYS"}
    assert len(operator.rows("log --kind calendar")) == 3


@pytest.mark.parametrize(
    ("word", "hint"), [("NYSE", "mean XNYS"), ("XLNO", "mean XLON"), ("London", "not a MIC"), ("XECB", "not the MIC")]
)
def test_a_typed_exchange_must_be_a_mic(operator, word, hint):
    assert hint in operator.refused(f"record instrument A USD --exchange {word}")


def test_a_file_is_never_refused_for_its_exchanges(operator):
    rows = "A,USD,NYSE\nB,USD,Nasdaq GS\nC,USD,XNYS\nD,USD,-\nE,USD,XNYS\nE,USD,XLON\n"
    outcome = operator.load("instruments", f"ticker,currency,exchange\n{rows}")
    assert "Nasdaq GS" in outcome.err and "gives several" in outcome.err
    assert exchanges(operator) == {"A": None, "B": None, "C": "XNYS", "D": None, "E": None}
    outcome = operator.load("instruments", "ticker,currency,exchange,Exchange\nF,USD,XNYS,XLON\n")
    assert "--column exchange=" in outcome.err and exchanges(operator)["F"] is None


def test_naming_an_exchange_touches_no_published_day(operator):
    operator.start_base(calendar="XNYS")
    operator.run("publish BASE")
    outcome = operator.load("instruments", "instrument,currency,exchange\nA,USD,XNYS\nB,USD,XLON\n")
    assert "published" not in outcome.err
    operator.run("verify")


def test_an_older_index_extends_the_exchanges_years(operator):
    operator.run("record instrument A USD --exchange XLON")
    start = date(1985, 5, 3)
    operator.add_index(start_date=start, basket__opening='{ A = "100%" }')
    friday, _, tuesday = weekdays(3, start)
    operator.run(f"record price A {friday} 100\nrecord price A {tuesday} 101\ncheck")
