"""undo, and the other ways back from a slip. BASE holds 5 of A and 10 of B."""

from datetime import UTC, datetime

import pytest

from indexledger import Ledger
from tests.operator import weekdays

FORWARD = '[corrections]\nwindow = 0\nmarket_data = "levels_only"'
WRONG = "date,instrument,close\n2021-03-02,B,100\n2021-03-03,B,100\n2021-03-04,B,100\n"


def series(operator, options=""):
    return [float(level) for level in operator.levels(f"BASE {options}").values()]


@pytest.fixture
def two_days(base):
    base.prices(A=[100, 100], B=[50, 50])
    return base


def test_an_import_is_undone_from_any_of_its_positions_and_what_it_replaced_stands_again(two_days):
    two_days.load("prices", WRONG, "--correct --reason refresh")
    middle = two_days.position - 1
    two_days.run("record note afterwards")
    assert "--reason" in two_days.refused(f"undo {middle}")
    changes = two_days.rows(f"undo {middle} --dry-run")
    assert [(row["date"], row["old"], row["new"]) for row in changes][:2] == [
        ("2021-03-02", "1500.00", "1000.00"),
        ("2021-03-03", "1500.00", ""),
    ]
    assert f"positions {middle - 1} to {middle + 1} (prices.csv)" in two_days.run(f"undo {middle} --reason slip").out
    assert series(two_days) == [1000, 1000]
    assert two_days.rows("log --kind note")[0]["state"] == "stands"
    position = two_days.position
    two_days.run(f"undo {middle} --reason again\nverify")
    assert two_days.position == position


def test_an_undo_can_be_undone(two_days):
    two_days.load("prices", WRONG, "--correct --reason refresh")
    for levels in ([1000, 1000], [1000, 1500, 1500, 1500], [1000, 1000]):
        two_days.run(f"undo {two_days.position} --reason slip\nverify")
        assert series(two_days) == levels


def test_a_void_of_one_close_is_undone_for_that_close(base):
    base.prices(A=[100, 110], B=[50, 60])
    base.run(f"void {base.position} --only B --reason slip")
    base.run(f"undo {base.position} --reason 'it was right'")
    assert series(base) == [1000, 1150]


def test_a_later_correction_stands(two_days):
    two_days.load("prices", WRONG, "--correct --reason refresh")
    wrong = two_days.position
    two_days.run("correct price B 2021-03-02 51 --reason exchange")
    assert f"position {wrong + 1}" in two_days.run(f"undo {wrong} --reason slip").err
    assert series(two_days) == [1000, 1010]


def test_a_moved_action_moves_back_and_leaves_published_days_alone(operator):
    operator.start_base(FORWARD)
    operator.prices(A=[100, 50, 50, 50, 50], B=[50] * 5)
    operator.run("record split A 2021-03-02 2:1")
    split = operator.position
    operator.run("publish BASE --to 2021-03-04")
    operator.run(f"correct split A 2021-03-04 3:1 --replaces {split} --reason slip")
    assert series(operator) == [1000] * 4 + [1250]
    operator.run(f"undo {operator.position} --reason 'it was right'\nverify")
    assert series(operator) == [1000] * 5


def test_instruments_go_unless_later_events_name_them(operator):
    operator.instruments("A", "B")
    registered = operator.position
    operator.run("record price A 2021-03-01 5")
    assert "stay: A" in operator.run(f"undo {registered} --reason slip").err
    assert "not in the ledger" in operator.refused("record price B 2021-03-01 5")
    operator.run("record instrument B EUR\nverify")


def test_what_was_given_out_cannot_be_undone(two_days):
    rulebook = two_days.rows("log --kind rulebook")[0]["position"]
    two_days.run("publish BASE")
    assert "restate" in two_days.refused(f"undo {two_days.position} --reason slip")
    assert "index add --correct" in two_days.refused(f"undo {rulebook} --reason slip")
    assert "created" in two_days.refused("undo 1 --reason slip")
    assert "no position" in two_days.refused("undo 999 --reason slip")


def test_commands_within_one_tick_of_the_clock_are_told_apart(base):
    with Ledger(base.ledger, "ops") as ledger:
        ledger._opened.clock = lambda: datetime(2020, 1, 1, tzinfo=UTC)
        ledger.record("price", "A", "2021-03-02", 110)
        (second,) = ledger.record("price", "B", "2021-03-02", 60).positions
        assert len(ledger.undo(second, reason="slip").positions) == 1
    assert series(base) == [1000, 1050]


def test_under_four_eyes_a_command_and_its_undo_each_wait_whole(blank):
    blank.run("init --four-eyes")
    blank.start_base()
    blank.prices(A=[100, 100], B=[50, 50])
    second = blank.named("second")
    blank.load("prices", WRONG, "--correct --reason refresh")
    wrong = blank.position
    assert series(blank) == [1000, 1000]
    assert "reject" in blank.refused(f"undo {wrong} --reason slip")
    second.run(f"approve {wrong}")
    blank.run(f"undo {wrong} --reason slip")
    assert series(blank) == [1000, 1500, 1500, 1500]
    second.run(f"approve {blank.position}\nverify")
    assert series(blank) == [1000, 1000]


def test_a_correcting_import_names_what_it_leaves_standing(base):
    base.load("prices", WRONG + "2021-03-04,A,100\n")
    wrong = base.position - 2
    said = base.load("prices", "date,instrument,close\n2021-03-02,B,50\n2021-03-04,B,50\n", "--correct --reason x").err
    assert "1 fact from prices.csv standing: B on 2021-03-03." in said and f"undo {wrong}" in said


@pytest.mark.parametrize("policy", ["", FORWARD])
def test_a_withdrawn_day_is_unpublished_again(operator, policy):
    operator.start_base(policy)
    operator.prices(A=[100, 100, 100], B=[50, 50, 50])
    operator.run("record price A 2021-03-19 100")
    stray = operator.position
    operator.run("publish BASE --accept slip\nrecord split A 2021-03-02 2:1 --reason late")
    operator.run(f"void {stray} --reason slip\nrestate BASE --reason slip")
    assert list(operator.levels("BASE --published")) == [str(day) for day in weekdays(3)]
    operator.prices(first=weekdays(4)[-1], A=[101], B=[50])
    operator.run("publish BASE\nverify")
    assert operator.levels("BASE --published")["2021-03-04"] == "1510.00"


def test_a_published_rulebook_is_corrected_and_restated(two_days):
    variants = '[variants.GROSS]\n[variants.NTE]\nreturns = "net"\n'
    two_days.add_index("TYPO", variants, start_level=100)
    two_days.run("record recommendation TYPO 2021-03-01 A=100%\npublish TYPO")
    text = (two_days.folder / "TYPO.toml").read_text().replace("NTE", "NET")
    add = f"index add {two_days.write('TYPO.toml', text)} --correct"
    assert "--reason" in two_days.refused(add)
    two_days.run(f"{add} --reason typo")
    corrected = two_days.position
    assert "restate" in two_days.refused("publish TYPO")
    rows = two_days.rows("restate TYPO --reason typo")
    assert {(row["variant"], row["old"], row["new"]) for row in rows} == {
        ("GROSS", "100.00", "1000.00"),
        ("NET", "", "1000.00"),
        ("NTE", "100.00", ""),
    }
    two_days.run(f"verify\nundo {corrected} --reason back\nrestate TYPO --reason back\nverify")
    assert set(two_days.levels("TYPO --published --variant NTE").values()) == {"100.00"}


def test_a_second_undo_says_why_it_does_nothing(two_days):
    imported = two_days.position
    two_days.run(f"undo {imported} --reason slip\nundo {imported + 1} --reason 'no slip'")
    assert f"withdrawn at position {imported + 1}" in two_days.run(f"undo {imported} --reason slip").err
    assert [row["state"] for row in two_days.rows(f"log {imported}")][-1] == "stands"


def test_a_dry_run_names_the_days_that_come_back(two_days):
    two_days.run("index terminate BASE 2021-03-01 --reason slip")
    outcome = two_days.run(f"undo {two_days.position} --dry-run")
    assert "1 further day, up to 2021-03-02" in outcome.out + outcome.err
