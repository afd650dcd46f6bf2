"""Whole files, through the command line."""

import pytest

from tests.machinery import command_line, finish, start
from tests.operator import weekdays


def test_files_named_after_their_instruments(base):
    base.write("A.csv", "Date,Close,Adj Close,Volume,Dividends\n2021-03-01,100,90,7,0\n2021-03-02,90,90,7,10\n")
    base.write("B.CSV", "Date,Close,Volume\n2021-03-02,55,7\n")
    base.run("import prices A.csv B.CSV")
    assert "B.CSV: there is nothing to record as actions: it has closes" in base.run("import actions A.csv B.CSV").err
    assert base.levels("BASE")["2021-03-02"] == "1050.00"


def test_a_name_never_outweighs_the_file_or_the_option(base):
    base.write("A.csv", "date,instrument,close\n2021-03-02,B,55\n")
    base.run("import prices A.csv")
    assert base.levels("BASE")["2021-03-02"] == "1050.00"
    base.write("A.csv", "date,close\n2021-03-02,7\n")
    assert "named after A, but is read as C" in base.run("import prices A.csv --instrument C").err
    assert "--instrument" in base.refused("import prices " + base.write("Z.csv", "date,close\n2021-03-02,7\n"))


def test_one_impossible_date_among_a_thousand_rows(base):
    rows = [f"{'0000-00-00' if row == 700 else day},A,dividend,0.01\n" for row, day in enumerate(weekdays(1000), 1)]
    file = base.write("d.csv", "ex_date,instrument,action,amount\n" + "".join(rows))
    assert 'line 701: date "0000-00-00"' in base.refused(f"import actions {file}")


@pytest.mark.parametrize(("zone", "locale"), [("America/Los_Angeles", "C"), ("Pacific/Kiritimati", "de_DE.UTF-8")])
def test_a_timestamp_keeps_its_day_in_any_zone_and_locale(base, monkeypatch, zone, locale):
    monkeypatch.setenv("TZ", zone)
    monkeypatch.setenv("LC_ALL", locale)
    base.write("C.csv", "Date,Close\n2024-06-14 00:00:00+09:00,7\n")
    assert finish(start(command_line(base, "import prices C.csv")))[0] == 0
    assert base.rows("log --last 1")[0]["date"] == "2024-06-14"
