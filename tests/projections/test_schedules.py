"""Calendars, scheduled dates, and deliveries that are late or missing."""

from datetime import date, datetime, timedelta

import pytest

from commands import open_ledger
from tests.operator import weekdays
from tests.projections.paper import FRI, MON, NEXT_MON, THU, TUE, WED, names_all, start, units


def coming(operator, index, on, kind="rebalancing"):
    rows = operator.rows(f"index show {index} --on {on}")
    return [row["value"][5:] for row in rows if row["key"].startswith("coming.") and row["key"].endswith(kind)]


# New York was closed on 2 April, 31 May, 5 July and 6 September 2021; London on 2 and 5 April and 3 and 31 May.
@pytest.mark.parametrize(
    ("rule", "days"),
    [
        ("every_days = 14, anchor = 2021-10-29", "03-05 03-19 04-05 04-16"),
        ('every_days = 14, anchor = 2020-12-25, roll = "preceding"', "03-05 03-19 04-01 04-16"),
        ("nth = -1", "03-31 04-30 05-28 06-30"),
        ("nth = 2", "03-02 04-05 05-04 06-02"),
        ('nth = 2, calendar = "XLON"', "03-02 04-06 05-05 06-02"),
        ('nth = -1, of = "weekday"', "03-31 04-30 06-01 06-30"),
        ('nth = -1, of = "weekday", roll = "modified_following"', "03-31 04-30 05-28 06-30"),
        ('nth = 1, of = "monday", months = [3, 7, 9, 10]', "03-01 07-06 09-07 10-04"),
        ('nth = -2, of = "friday", months = [3, 6, 9, 12]', "03-19 06-18 09-17 12-27"),
        ("day = 31", "03-01 03-31 04-30 06-01"),
        ('day = 2, roll = "modified_following"', "03-02 04-05 05-03 06-02"),
        ('day = 1, roll = "preceding"', "03-01 04-01 04-30 06-01"),
    ],
)
def test_each_form_of_schedule(operator, rule, days):
    operator.add_index(calendar="XNYS", rebalance__schedule=f"{{ {rule} }}")
    assert coming(operator, "BASE", MON) == days.split()


def test_ensemble_moves_off_a_holiday_without_shifting_later_dates(operator):
    operator.run("index add ensemble")
    assert coming(operator, "ENSEMBLE", "2022-01-01") == ["01-03", "01-18", "01-31", "02-14"]
    assert coming(operator, "ENSEMBLE", "2022-01-01", "selection") == ["12-31", "01-14", "01-28", "02-11"]


def test_finvex_counts_london_days(operator):
    operator.run("index add finvex --set start_date=2021-01-04 --set start_level=100")
    assert coming(operator, "FINVEX", MON, "selection") == ["04-30", "07-30", "10-29", "01-31"]
    assert coming(operator, "FINVEX", MON, "fixing") == ["05-05", "08-03", "11-02", "02-02"]
    assert coming(operator, "FINVEX", MON) == ["05-06", "08-04", "11-03", "02-03"]


def test_ai8_selects_on_the_third_friday_of_june_or_the_next_day(operator):
    operator.run("index add ai8")
    assert coming(operator, "AI8", "2024-01-01", "selection") == ["06-21", "06-20", "06-22", "06-21"]
    assert coming(operator, "AI8", "2024-01-01") == ["06-25", "06-24", "06-24", "06-23"]


def closed_weekdays(operator, index, first, last):
    operator.run(f"record price A {first} 100\nrecord price A {last} 100\nrecord recommendation {index} {first} A=100%")
    open_days = operator.levels(index)
    return [str(day) for day in weekdays((last - first).days, first) if day <= last and str(day) not in open_days]


@pytest.mark.parametrize(
    ("calendar", "closed"),
    [
        ('{ all = ["XNYS", "XLON"] }', "04-02 04-05 05-03 05-31"),
        ('{ any = ["XNYS", "XLON"] }', "04-02 05-31"),
        ('["FR", "DE-NW"]', "04-02 04-05 05-13 05-24 06-03"),
    ],
)
def test_calendars_combine(operator, calendar, closed):
    operator.instruments("A")
    operator.add_index(calendar=calendar)
    found = closed_weekdays(operator, "BASE", date(2021, 3, 1), date(2021, 6, 30))
    assert [day[5:] for day in found] == closed.split()


def test_finvex_is_closed_on_five_feasts_alone(operator):
    operator.instruments("A", currency="EUR")
    operator.run("index add finvex --set start_date=2008-01-02 --set start_level=100 --set limits.min_count=1")
    easters = ["2008-03-23", "2009-04-12", "2010-04-04", "2011-04-24", "2012-04-08", "2013-03-31", "2014-04-20"]
    feasts = [date.fromisoformat(day) + timedelta(shift) for day in [*easters, "2015-04-05"] for shift in (-2, 1)]
    feasts += [date(year, *day) for year in range(2008, 2016) for day in [(1, 1), (12, 25), (12, 26)]]
    first, last = date(2008, 1, 2), date(2015, 12, 31)
    expected = sorted(str(day) for day in feasts if day.weekday() < 5 and day > first)
    assert closed_weekdays(operator, "FINVEX", first, last) == expected


def test_a_late_closure_moves_a_scheduled_day_and_an_opening_adds_a_level(operator):
    start(operator, calendar="XNYS", rebalance__schedule="{ day = 3 }").prices(A=[100] * 26)
    operator.run(f"record closure XNYS {WED} --reason storm\nrecord closure XNYS 2021-04-02 --open --reason open")
    assert coming(operator, "BASE", MON)[0] == "03-04"
    assert "2021-04-02" in operator.levels("BASE")


def test_a_year_that_the_calendar_does_not_know_is_refused(operator, monkeypatch):
    class Later(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime(2099, 1, 6, tzinfo=tz)

    start(operator, calendar="XNYS")
    # Recorded before its day, the close would be a stray, which stops nothing.
    monkeypatch.setattr(open_ledger, "datetime", Later)
    operator.run("record price A 2099-01-05 100")
    assert names_all(operator.refused("levels BASE"), "XNYS is known for", "record calendar XNYS")


def test_days_from_the_data_need_every_components_close(operator):
    start(operator, "weights", calendar="data").prices(A=[100, 110, 120, None, 120], B=[50, None, 50, 50, 50])
    assert operator.levels("BASE") == {MON: "1000.00", WED: "1100.00", FRI: "1100.00"}


def test_days_from_the_data_follow_the_funds_that_are_held(operator):
    start(operator, "weights", calendar="data", rebalance__lag=1)
    operator.prices(A=[100, 100, None, None, 110], B=[50] * 5, C=[20] * 5 + [22])
    operator.run(f"record recommendation BASE {TUE} C=100%")
    assert operator.levels("BASE") == {MON: "1000.00", TUE: "1000.00", FRI: "1050.00", NEXT_MON: "1155.00"}


@pytest.fixture
def weekly(operator):
    """Rebalances at Wednesdays' closes, with a deadline of 20:00 in Berlin. A doubles on the first Tuesday."""
    rebalance = {"schedule": f"{{ every_days = 7, anchor = {WED} }}", "deadline": "20:00"}
    settings = {f"rebalance__{key}": value for key, value in rebalance.items()}
    start(operator, rebalance__deadline_zone="Europe/Berlin", **settings).prices(A=[100] + [200] * 8, B=[50] * 9)
    return operator


def test_without_a_delivery_the_previous_targets_are_restored(weekly):
    assert units(weekly, f"BASE {THU}") == {"A": 3.75, "B": 15}


@pytest.mark.parametrize(
    ("received", "in_time"),
    [("19:59:59", True), ("20:00:00", False), ("18:59:00Z", True), ("19:00:00Z", False), ("14:00:00-05:00", False)],
)
def test_a_delivery_from_the_deadline_on_waits_for_the_next_rebalancing(weekly, received, in_time):
    weekly.run(f"record recommendation BASE {TUE} B=100% --received {WED}T{received}")
    assert units(weekly, f"BASE {THU}") == ({"B": 30} if in_time else {"A": 3.75, "B": 15})
    assert units(weekly, "BASE 2021-03-11") == {"B": 30}


def test_a_disregarded_delivery_counts_as_missed(weekly):
    weekly.run(f"index amend BASE {TUE} --set limits.min_count=2 --reason test")
    weekly.run(f"record recommendation BASE {TUE} B=100%")
    assert units(weekly, f"BASE {THU}") == {"A": 3.75, "B": 15}


@pytest.mark.parametrize(("received", "days"), [("19:59", [1, 2, 3, 5, 8]), ("20:00", [1, 2, 3, 4, 8])])
def test_days_from_the_data_follow_the_time_a_recommendation_came(operator, received, days):
    rebalance = '[rebalance]\nschedule = { every_days = 7, anchor = 2021-03-03 }\ndeadline = "20:00"'
    operator.start_base(rebalance, calendar="data")
    operator.prices(A=[100, 100, 100, 100, None, 100], B=[50] * 6, C=[10, 10, 10, None, 10, 10])
    operator.run(f"record recommendation BASE 2021-03-03 C=100% --received 2021-03-03T{received}")
    assert [int(day[-2:]) for day in operator.levels("BASE")] == days
