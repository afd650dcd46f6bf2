"""What a recorded selection holds on to, and what check and verify make of it."""

from contextlib import closing

import pytest

from commands.append.pipeline import append_facts
from commands.open_ledger import OpenLedger
from indexledger import Ledger
from ledger.facts import Recommendation
from ledger.version import VERSION
from projections.selection import choosing
from tests.projections.selection import test_conviction, test_keywords, test_plain, test_sectors
from tests.projections.selection.common import explained
from tests.projections.selection.test_conviction import chosen

ai8, small, top = test_keywords.ai8, test_conviction.small, test_plain.top

FIRST, LATER = "SMALL 2020-01-14", "SMALL 2021-03-09"
WITH_F2, WITHOUT_F2 = {"RISE": 0.72, "UP": 0.28}, {"RISE": 0.5, "FLAT": 0.5}
REVISION = "correct attribute F2 2019-09-01 assets=249 --reason revised"


def claim(operator, on, weights, **fields):
    """Without further fields, a selection as the first release recorded it."""
    index, day = on.split()
    fact = Recommendation(index=index, date=day, weights=weights, selected_at=operator.position, **fields)
    with closing(OpenLedger(operator.ledger, "ops")) as ledger:
        append_facts(ledger, lambda _: [fact], None, False)


def selection_findings(operator, options=""):
    return [
        line for line in operator.attempt(f"check {options} --format csv").out.splitlines() if ",selection," in line
    ]


@pytest.mark.parametrize("by_first_release", [False, True])
def test_funds_stay_until_the_review_is_repeated_with_a_reason(small, by_first_release):
    if by_first_release:
        claim(small, FIRST, {"RISE": "0.72", "UP": "0.28"})
    small.run(f"select {FIRST} --record\n{REVISION}\nselect {LATER} --record")
    assert chosen(small, LATER) == chosen(small, "SMALL 2019-12-31") == WITH_F2
    assert explained(small, LATER, "fund")["F2"]["stage_2"] == "1"
    assert selection_findings(small) == []

    review = "SMALL 2020-06-02"
    assert chosen(small, f"{review} --repeat-review") == WITHOUT_F2
    assert "needs a reason" in small.refused(f"select {review} --repeat-review --record")
    with Ledger(small.ledger, actor="ops") as ledger:
        ledger.record_selection(*review.split(), repeat_review=True, reason="the vendor's revision")
    position = small.position
    small.run(f"select {review} --repeat-review --record --reason again\nselect {review} --record")
    assert small.position == position
    assert "only funds: F3, F4; the review" in small.rows(f"log {position}")[0]["statement"]
    assert (chosen(small, FIRST), chosen(small, "SMALL 2022-01-04")) == (WITH_F2, WITHOUT_F2)
    assert "the only funds (F3 F4) for (F2 F3)" in selection_findings(small)[0]
    assert "3 recorded selections were repeated" in small.run("verify").out


def test_a_void_frees_the_funds_and_a_replacement_does_not(small):
    small.run(f"select {FIRST} --record")
    position = small.position
    small.run(f"{REVISION}\ncorrect recommendation {FIRST} UP=100% --reason test")
    assert chosen(small, LATER) == WITH_F2
    small.run(f"void {small.position} --reason test\nvoid {position} --reason test")
    assert chosen(small, LATER) == WITHOUT_F2


def test_the_next_period_has_its_own_review(small):
    small.run(f"select {FIRST} --record")
    assert "no close in the week up to: 2022-08-31" in small.refused("select SMALL 2023-01-10")


def test_another_category_needs_another_review(small):
    small.run(f"select {FIRST} --record")
    small.run("index amend SMALL 2021-01-04 --set selection.sleeves.only.category=Growth --reason test")
    assert "--repeat-review" in small.refused(f"select {LATER}")


def test_only_funds_are_reviewed(top):
    assert "Leave out --repeat-review" in top.refused(f"select {test_plain.ON} --repeat-review")


def test_a_mended_fault_is_a_difference_of_versions_and_changes_no_funds(small):
    """RISE fails on the review's last day. Kept at its last close, it costs F2 and F3 nothing, and F3 is larger.

    Worth 0, it costs both one window. F5, which holds only UP, was the better fund.
    """
    small.run("record insolvency RISE 2019-11-29")
    small.load("holdings", "manager,period,filed,instrument,value\nF3,2020-01-02,2020-01-02,FLAT,1\n")
    small.run("record attribute F5 2019-11-01 assets=300")
    settings = ("first_stage=5", "finalists=1", "count=1")
    small.run(f"index amend SMALL 2020-01-06 --set selection.{' --set selection.'.join(settings)} --reason test")
    assert chosen(small, FIRST) == {"UP": 1}
    claim(small, FIRST, {"FLAT": "1"})
    outcome = small.attempt("verify")
    assert outcome.code == 3 and "selected by version 1.0.0" in outcome.out + outcome.err
    assert chosen(small, LATER) == {"FLAT": 1}


@pytest.mark.parametrize(
    ("after_an_upgrade", "fields", "code"), [(False, {}, 3), (False, {"product_version": VERSION}, 1), (True, {}, 1)]
)
def test_only_another_version_may_have_selected_otherwise(top, after_an_upgrade, fields, code):
    if after_an_upgrade:
        top.run("select TOP 2021-02-26 --record")
    claim(top, test_plain.ON, {"A": "0.6", "C": "0.4"}, **fields)
    assert top.attempt("verify").code == code


def test_verify_holds_the_funds_against_the_review(small):
    claim(small, FIRST, {"RISE": "0.72", "UP": "0.28"}, product_version=VERSION, funds={"only": ("F1", "F2")})
    outcome = small.attempt("verify")
    assert outcome.code == 1 and "the only funds (F1 F2) for (F2 F3)" in outcome.out + outcome.err


SECTOR_WEIGHTS = dict.fromkeys(["A1", "B1", "A2", "C1", "C2"], "0.2")


def test_the_reserve_list_is_recorded_shown_and_checked(operator):
    test_sectors.build(operator).run(f"select {test_sectors.ON} --record\nverify")
    assert "reserve list: C3, A3" in operator.rows(f"log {operator.position}")[0]["statement"]
    assert {"key": "reserve.2021-07-30", "value": "C3, A3"} in operator.rows("index show SMALL")
    operator.run("record delisting C3 2021-07-29")
    assert "would have the reserve list (A3 B2) for (C3 A3)" in selection_findings(operator)[0]
    assert "reserve list: A3, B2, but position" in operator.refused(f"select {test_sectors.ON} --record")


def test_a_selection_without_its_reserve_list_is_repeated_and_a_wrong_list_fails(operator):
    claim(test_sectors.build(operator), test_sectors.ON, SECTOR_WEIGHTS)
    position = operator.position
    operator.run(f"select {test_sectors.ON} --record\nverify")
    assert operator.position == position
    operator.run(f"void {position} --reason test")
    claim(operator, test_sectors.ON, SECTOR_WEIGHTS, product_version=VERSION, reserve=("A3", "C3"))
    assert operator.attempt("verify").code == 1


@pytest.fixture
def running(top):
    """TOP holds A, C and D at 50%, 37.5% and 12.5%, and its first day is published."""
    top.run(f"select {test_plain.ON} --record")
    top.prices(A=[10, 11, 12, 11], C=[10, 11, 12, 11], D=[10, 11, 12, 11], E=[10, 11, 12, 11])
    top.run("publish TOP --to 2021-03-01")
    return top


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("correct attribute E 2021-02-26 market_cap=51", "D 0% for 12.5%"),
        ("record attribute C 2021-03-01 market_cap=50", "would have C 25% for 37.5%, D 25% for 12.5%."),
        ("void", "D 0% for 12.5%"),
        ("record attribute F 2021-03-01 market_cap=20", "would be refused"),
    ],
)
def test_check_names_what_a_changed_input_would_change(running, change, words):
    if change.startswith("void"):
        change = f"void {running.rows('log --instrument D --kind attributes')[0]['position']}"
    running.run(f"{change} --reason test")
    (finding,) = selection_findings(running)
    assert words in finding and "select TOP 2021-03-01 --record --correct" in finding
    assert f"at position {running.position}" in finding


def test_the_finding_holds_up_one_publication_and_returns_only_with_another_difference(running):
    running.run("correct attribute E 2021-02-26 market_cap=51 --reason test")
    assert "would have" in running.refused("publish TOP --to 2021-03-02")
    running.run("publish TOP --to 2021-03-02 --accept 'it stands'")
    running.run("correct attribute F 2021-02-26 market_cap=8 --reason test\npublish TOP --to 2021-03-03")
    running.run("correct attribute E 2021-02-26 market_cap=150 --reason test")
    assert len(selection_findings(running)) == 1
    running.run(f"select {test_plain.ON} --record --correct --reason test")
    assert selection_findings(running) == []


def test_a_selection_that_is_no_longer_in_force_is_left_alone(running):
    running.run("record recommendation TOP 2021-03-02 A=100%")
    running.run("correct attribute E 2021-02-26 market_cap=51 --reason test")
    assert selection_findings(running) == []
    assert len(selection_findings(running, "--to 2021-03-02")) == 1


def test_an_ordinary_evening_selects_nothing(running, monkeypatch):
    running.run("correct attribute F 2021-02-26 market_cap=8 --reason test\npublish TOP --to 2021-03-02")
    monkeypatch.setattr(choosing, "choose", lambda *_: pytest.fail("selected again"))
    running.run("""
        record price A 2021-03-05 12
        record attribute E 2021-03-05 market_cap=5000
        record dividend A 2021-04-01 1
        record note quiet
        publish TOP --to 2021-03-04
    """)


def test_filings_are_scored_again_only_for_what_the_method_reads(ai8, monkeypatch):
    ai8.run("index amend AI8 2021-06-01 --set limits.max_weight=100% --reason test")
    ai8.run(f"select {test_keywords.ON} --record\nrecord instrument NEW USD\nrecord price A 2021-01-04 9")
    with monkeypatch.context() as patched:
        patched.setattr(choosing, "choose", lambda *_: pytest.fail("selected again"))
        assert selection_findings(ai8) == []
    ai8.run("correct price C 2021-06-17 0.5 --reason test")
    assert "C 0% for 30.7692%" in selection_findings(ai8)[0]  # 2 of 2 + 2.5 + 2
