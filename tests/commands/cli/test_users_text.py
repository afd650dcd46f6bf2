"""Users' text forges no line, and a negative number is no formula."""

import pytest

from commands.results import as_csv_cell
from projections.working import Working

FORGED = "typo\nFORGED\r\u2028FORGED\n  FORGED"


def is_forged(outcome):
    text = outcome.out + outcome.err
    assert "FORGED" in text
    return any(line.strip().startswith("FORGED") for line in text.splitlines())


def attempt(operator, line):
    return operator.attempt(line.replace("TEXT", f"'{FORGED}'"))


def test_a_reason_forges_no_line_of_the_notice_or_of_diff(base):
    base.prices(A=[100, 101], B=[50, 50])
    base.run("publish BASE")
    before = base.position
    assert attempt(base, "correct price A 2021-03-02 102 --reason TEXT").code == 0
    for line in ("restate BASE --reason TEXT", f"diff BASE {before}", "log"):
        assert not is_forged(attempt(base, line)), line


def test_a_note_or_a_name_forges_no_line_of_a_receipt_or_a_refusal(base):
    for line in (
        "record note TEXT",
        "record instrument D USD --name TEXT",
        "record instrument D USD --name other",
        "correct instrument D EUR --reason mended",
    ):
        assert not is_forged(attempt(base, line)), line


def test_a_name_forges_no_line_of_a_finding(blank):
    blank.run("init --four-eyes")
    blank.start_base()
    blank.run("publish BASE")
    attempt(blank, "correct instrument A USD --country FR --name TEXT --reason named")
    blank.named("checker").run(f"approve {blank.position}")
    blank.run("correct instrument A USD --country DE --reason moved")
    assert not is_forged(blank.attempt("check BASE"))


def test_a_working_has_one_line_for_each_part():
    working = Working(FORGED, formula=FORGED, clause=FORGED, parts=[Working(FORGED)])
    assert len(str(working).splitlines()) == 2


@pytest.mark.parametrize("text", ["-0.545", "-0.545%", "-3", "-1e-5"])
def test_a_negative_number_is_no_formula(text):
    assert as_csv_cell(text) == text


@pytest.mark.parametrize("text", ["-1+1", "-A1", "-", "-1\n=2", "=1", "+1", "@x"])
def test_what_could_be_a_formula_stays_text(text):
    assert as_csv_cell(text) == f"'{text}"


def test_a_negative_rate_in_the_log(base):
    base.run("record rate ESTR 2021-03-01 -0.545")
    assert base.rows("log --last 1")[0]["statement"].startswith("-0.545")
