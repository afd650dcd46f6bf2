"""New, repeated and conflicting facts; corrections and voids; and the past as it was known."""

from datetime import UTC, datetime, timedelta
from hashlib import sha256

import pytest

from commands.open_ledger import OpenLedger
from commands.verbs.record.recording import record

FACTS = [
    ("price A 2021-03-02 101", "price A 2021-03-02 101.00", "price A 2021-03-02 102"),
    ("fx EUR USD 2021-03-02 1.2", "fx eur usd 2021-03-02 1.20", "fx EUR USD 2021-03-02 1.3"),
    ("rate R 2021-03-02 -0.5", "rate R 2021-03-02 -0.50%", "rate R 2021-03-02 0.5"),
    ("split A 2021-03-02 2:1", "split A 2021-03-02 4:2", "split A 2021-03-02 3:1"),
    ("dividend A 2021-03-02 4", "dividend A 2021-03-02 4.0", "dividend A 2021-03-02 5"),
    ("delisting A 2021-03-02", "delisting A 2021-03-02", "insolvency A 2021-03-02"),
    ("withholding US 2021-01-01 30%", "withholding us 2021-01-01 0.3", "withholding US 2021-01-01 15%"),
    ("instrument D USD --country US", "instrument D USD", "instrument D EUR"),
    ("closure weekdays 2021-03-03", "closure weekdays 2021-03-03", "closure weekdays 2021-03-03 --open"),
    (
        "recommendation BASE 2021-03-02 A=60% B=40%",
        "recommendation BASE 2021-03-02 B=0.4 A=0.6",
        "recommendation BASE 2021-03-02 A=100%",
    ),
]


@pytest.mark.parametrize(("fact", "same", "other"), FACTS)
def test_new_repeated_conflicting_corrected(base, fact, same, other):
    position = base.position + 1
    assert f"position {position}" in base.run(f"record {fact}").out
    base.run(f"record {same}")
    assert base.position == position
    message = base.refused(f"record {other}")
    assert f"position {position} recorded" in message and "correct" in message
    assert "reason" in base.refused(f"correct {other}")
    base.run(f"correct {other} --reason why")
    assert [(row["state"], row["replaces"]) for row in base.rows(f"log {position}")] == [
        (f"replaced by {position + 1}", ""),
        ("stands", str(position)),
    ]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("price A 2021-03-02 -1", "close"),
        ("price A 2021-03-02 NaN", "not a number"),
        ("price A 2021-03-02 1,5", "decimal point"),
        ("price A 2021-02-30 1", "2021-02-30"),
        ("price A 02/03/2021 1", "YYYY-MM-DD"),
        ("price AA 2021-03-02 1", "Did you mean A?"),
        ("split A 2021-03-02 2", "NEW:HELD"),
        ("dividend A 2021-03-02 0", "above 0"),
        ("buyback A 2021-03-02 2:1 --price 5", "below 1"),
        ("spin-off A 2021-03-02 1:1 A", "another instrument"),
        ("withholding US 2021-01-01 30", "30%"),
        ("fx GBp USD 2021-03-02 1", "pence"),
        ("instrument D USD --isin US0378331006", "isin"),
        ("recommendation NOPE 2021-03-02 A=100%", "BASE"),
        ("recommendation BASE 2021-03-02 A=50% A=50%", "twice"),
        ("recommendation BASE 2021-03-02 A=150% B=-50%", "between 0% and 100%"),
        ("closure XNYS 2021-03-02", "no calendar"),
        ("adjustment BASE 2021-03-02 1", "reason"),
    ],
)
def test_bad_input_is_named(base, line, words):
    message = base.refused(f"record {line}")
    assert words in message and "Nothing was recorded" in message


def test_every_fault_of_a_file_comes_in_one_run(base):
    rows = "date,instrument,close\n2021-03-02,A,101\n2021-03-02,B,fifty\n2021-03-01,A,103\n2021-03-03,Z,1\n"
    message = base.refused(f"import prices {base.write('p.csv', rows)}")
    assert 'p.csv, line 3: close "fifty"' in message
    assert "p.csv, line 4: A on 2021-03-01 is 103, but position 5 recorded 100." in message
    assert 'p.csv, line 5: the instrument "Z"' in message and "--correct" in message


def test_two_files_that_disagree(base):
    files = [base.write(f"{n}.csv", f"date,instrument,close\n2021-03-02,A,{n}\n") for n in (101, 102)]
    assert "101.csv, line 2 has 101" in base.refused(f"import prices {' '.join(files)} --correct --reason x")


def test_an_event_names_its_file_and_only_new_closes_are_recorded(base):
    base.prices(A=[100, 101], B=[50, 51], C=[7])
    first, second = base.rows("log --last 2")
    assert (first["subject"], first["statement"], second["statement"]) == ("C on 2021-03-01", "7", "A=101, B=51")
    assert (first["actor"], first["source"]) == ("ops", "prices.csv")
    assert first["source_sha256"] == sha256((base.folder / "prices.csv").read_bytes()).hexdigest()


def test_a_dry_run_counts_and_records_nothing(base):
    position = base.position
    assert "2 new, 2 repeated" in base.prices(options="--dry-run", A=[100, 101], B=[50, 51]).out
    assert base.position == position


def test_voiding_a_correction_brings_back_what_it_replaced(base):
    base.prices(A=[100, 110], B=[50, 50])
    base.run("correct price A 2021-03-02 120 --reason first\ncorrect price A 2021-03-02 130 --reason second")
    second = base.position
    assert "has replaced it" in base.refused(f"void {second - 1} --reason x")
    for position, level in ((second, "1100.00"), (second - 1, "1050.00")):
        base.run(f"void {position} --reason x")
        assert base.levels("BASE")["2021-03-02"] == level
    base.run(f"void {second} --reason again")
    assert base.position == second + 2


def test_one_close_of_a_batch_is_voided_and_recorded_anew(base):
    base.prices(A=[100, 110], B=[50, 60])
    base.run(f"void {base.position} --only A --reason x")
    assert base.levels("BASE")["2021-03-02"] == "1100.00"
    base.run("record price A 2021-03-02 90")
    assert base.levels("BASE")["2021-03-02"] == "1050.00"


def test_a_dividend_moves_to_its_right_day(base):
    base.prices(A=[100, 100, 80], B=[50, 50, 50])
    base.run("record dividend A 2021-03-02 20")
    assert "--replaces" in base.refused("correct dividend A 2021-03-03 20 --reason x")
    base.run(f"correct dividend A 2021-03-03 20 --replaces {base.position} --reason x")
    assert set(base.levels("BASE").values()) == {"1000.00"}


@pytest.mark.parametrize("position", [1, 2, 0, 99])
def test_what_cannot_be_voided(base, position):
    assert str(position) in base.refused(f"void {position} --reason x")


def test_known_at_a_time_even_if_the_clock_goes_back(base):
    later = datetime.now(UTC) + timedelta(days=1)
    ledger = OpenLedger(base.ledger, "ops")
    before = base.position
    for close, name, now in ((110, "A", later), (60, "B", later - timedelta(hours=1))):
        ledger.clock = lambda now=now: now
        record(ledger, "price", name, "2021-03-02", close)
    ledger.clock = lambda: later + timedelta(seconds=1)
    assert ledger.facts(later - timedelta(seconds=1)).position == before
    assert ledger.facts(ledger.clock().isoformat()).position == before + 2
    ledger.close()


@pytest.mark.parametrize(
    ("moment", "words"), [("99", "no position"), ("2199-01-01", "future"), ("2001-01-01", "created"), ("x", "neither")]
)
def test_a_moment_without_a_lasting_answer_is_refused(base, moment, words):
    assert words in base.refused(f"levels BASE --known-at {moment}")


def test_an_alias_is_resolved_by_its_date(operator):
    operator.instruments("OLD", "NEW")
    operator.run("""
        record alias META OLD --until 2022-01-28
        record alias META NEW --since 2022-06-09
        record price META 2022-01-28 12
        record price META 2022-06-09 184
    """)
    assert [row["subject"] for row in operator.rows("log --kind price")] == ["OLD on 2022-01-28", "NEW on 2022-06-09"]
    assert "META" in operator.refused("record price META 2022-03-01 1")


def test_users_text_stays_text(base):
    base.run("record note '=HYPERLINK(1)\x1b[2J' --reason '@SUM(1)'")
    row = base.rows("log --last 1")[0]
    assert (row["statement"][:11], row["reason"]) == ("'=HYPERLINK", "'@SUM(1)")
    assert "\x1b" not in base.run("log").out
