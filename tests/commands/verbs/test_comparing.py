"""reconcile and indicative."""

import pytest

from tests.commands.verbs.audit.test_explaining import OVERLAYS
from tests.machinery import command_line, finish, start

THEIRS = "Datum;Schlusskurs\n01.03.2021;1.000,001\n02.03.2021;1.050,00\n03.03.2021;{}\n13.03.2021;1.000,00\n"


@pytest.fixture
def paid(base):
    base.prices(A=[100, 110, 99], B=[50, 50, 50])
    base.run("record dividend A 2021-03-03 11")
    return base


def test_levels_that_agree(paid):
    outcome = paid.run(f"reconcile BASE {paid.write('t.csv', THEIRS.format('1.050,00'))}")
    assert "All 3 days agree" in outcome.out and "2021-03-13" in outcome.err


def test_the_day_they_part_with_its_events(paid):
    line = f"reconcile BASE {paid.write('t.csv', THEIRS.format('995,00'))}"
    outcome = paid.attempt(line)
    assert outcome.code == 3
    assert "part on 2021-03-03, by -523.81 bp" in outcome.out and "the dividend of A on 2021-03-03" in outcome.out
    assert paid.attempt(f"{line} --tolerance 523").code == 3 and paid.attempt(f"{line} --tolerance 524").code == 0


def test_no_day_in_common_is_no_agreement(paid):
    assert "no level" in paid.refused("reconcile BASE " + paid.write("t.csv", "date,level\n2020-01-02,5\n"))


def test_a_level_for_each_interval_from_the_opening_holdings(base):
    base.run("record split A 2021-03-02 2:1")
    trades = "time,instrument,price\n2021-03-02T15:30:40Z,A,55\n2021-03-02T15:30:01Z,B,51\n2021-03-02T15:30:45Z,C,9\n"
    rows = base.rows(f"indicative BASE {base.write('t.csv', trades)}")
    # Until it trades, A counts at its theoretical 50.
    assert [(row["time"][11:19], row["level"]) for row in rows] == [
        ("15:30:15", "1010.00"),
        ("15:30:30", "1010.00"),
        ("15:30:45", "1060.00"),
    ]


@pytest.mark.parametrize("formula", ["units", "divisor", "weights"])
def test_fed_the_closes_it_gives_the_closing_level_through_all_overlays(operator, formula):
    operator.instruments("A")
    operator.instruments("L", currency="GBX")
    operator.prices(A=[100, 103, 101, 99, 104], L=[600, 610, 590, 605, 615])
    settings = {"start_date": "2021-03-04", "basket__start_date": "2021-03-01", "rounding__level": 18}
    operator.add_index(toml=OVERLAYS, basket__formula=formula, **settings)
    operator.run("""
        record recommendation BASE 2021-03-01 A=50% L=50%
        record recommendation BASE 2021-03-04 A=30% L=70%
        record rate R 2020-12-01 2
        record fx GBP USD 2021-03-01 1.4
        record fx GBP USD 2021-03-05 1.5
        record dividend A 2021-03-05 2
    """)
    ticks = [("09:00", "A", 90), ("10:00", "A", 104), ("10:00", "L", 615), ("11:00", "GBP/USD", 1.5)]
    text = "time,instrument,price\n" + "".join(f"2021-03-05T{at},{name},{price}\n" for at, name, price in ticks)
    levels = [row["level"] for row in operator.rows(f"indicative BASE {operator.write('t.csv', text)} --interval 3600")]
    assert len(set(levels)) == 3 and levels[-1] == operator.levels("BASE")["2021-03-05"]


def test_a_stream_is_answered_before_it_ends(base):
    process = start(command_line(base, "indicative BASE --interval 60"), stdin=-1)
    process.stdin.write("time,instrument,price\n2021-03-02T10:00:30,A,110\n2021-03-02T10:01:30,A,120\n")
    process.stdin.flush()
    assert "1050.00" in process.stdout.readline()
    assert "1100.00" in finish(process)[1]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2021-03-02T10:00,A,x", "line 2"),
        ("noon,A,1", "noon"),
        ("2021-03-02T10:00,Z,1", "neither"),
        ("2021-03-06T10:00,A,1", "no calculation day"),
        ("2021-03-04T10:00,A,1", "no level on 2021-03-03"),
    ],
)
def test_bad_trades(base, row, words):
    assert words in base.refused("indicative BASE " + base.write("t.csv", f"time,instrument,price\n{row}\n"))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Trades\nDatum;Uhrzeit;Symbol;Kurs\n02.03.2021;15:30:01;A;110,50\n", "--dates day-first"),
        ("Time,Ticker,Last\n2 Mar 2021 3:30:01 PM,A,$110.50\n", ""),
        ("time,instrument,price\n15:30:01,A,110.5\n15:30:02,B,N/A\n", "--date 2021-03-02"),
    ],
)
def test_trades_in_the_forms_that_import_reads(base, text, options):
    (row,) = base.rows(f"indicative BASE {base.write('t.csv', text)} {options}")
    assert (row["time"], row["level"]) == ("2021-03-02T15:30:15Z", "1052.50")


def test_every_bad_trade_is_reported(base):
    text = "time,instrument,price\n2021-03-02T25:00,A,1\n2021-03-02T10:00,A,€1\n"
    message = base.refused(f"indicative BASE {base.write('t.csv', text)}")
    assert "line 2" in message and "line 3" in message


def test_days_that_their_file_lacks_are_named(paid):
    file = paid.write("t.csv", "date,level\n2021-03-01,1000\n2021-03-03,1050\n")
    assert "the file has no level on them: 2021-03-02" in paid.run(f"reconcile BASE {file}").err
