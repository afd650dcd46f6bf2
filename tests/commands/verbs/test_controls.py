"""BASE holds 5 A and 10 B. The slip of A=55 on the second day gives 775, where 110 gives 1050."""

import pytest

from indexledger import Ledger
from tests.commands.verbs.audit.test_forged_controls import rewrite
from tests.commands.verbs.audit.test_tampering import failure

ACCEPTING = "publish BASE --accept 'looks ok'"
CORRECTING = "correct price A 2021-03-02 110 --reason notice"


def set_to(operator, setting):
    return operator.run(f"controls --four-eyes {setting} --reason committee")


def waits(operator, line):
    return "another actor approves" in operator.run(line).out


def approve(operator, position=None):
    return operator.named("second").run(f"approve {position or operator.position}")


def published(operator, more=""):
    return list(operator.levels(f"BASE --published {more}").values())


@pytest.fixture
def slipped(base):
    base.prices(A=[100, 55], B=[50, 50])
    base.run("publish BASE --to 2021-03-01")
    return base


@pytest.fixture
def strict(slipped):
    set_to(slipped, "all")
    return slipped


def test_the_setting_is_shown_and_set_once(base):
    assert "Four eyes: off." in base.run("controls").out
    assert "needs a reason" in base.refused("controls --four-eyes all")
    assert "corrections" in base.refused("controls --four-eyes on --reason x")
    set_to(base, "all")
    position = base.position
    assert "Four eyes: all." in set_to(base, "all").out and base.position == position
    assert "use controls" in base.refused(f"void {position} --reason x") and "use controls" in base.refused(
        f"undo {position} --reason x"
    )


@pytest.mark.parametrize(
    ("setting", "expected"),
    [("off", [False, False, False]), ("corrections", [False, True, False]), ("all", [True, True, True])],
)
def test_what_waits(slipped, setting, expected):
    set_to(slipped, setting)
    found = []
    for line in (ACCEPTING, CORRECTING, "restate BASE --reason notice"):
        found.append(waits(slipped, line))
        if found[-1]:
            approve(slipped)
    assert found == expected
    assert published(slipped) == ["1000.00", "1050.00"]
    slipped.run("check BASE\nverify")


@pytest.mark.parametrize(
    "decision",
    [
        "adjustment BASE 2021-03-02 270",
        "unit-change BASE B 2021-03-02 --factor 0.46",
        "delisting B 2021-03-02 --price 23",
        "insolvency B 2021-03-02",
        "disruption B 2021-03-02\nrecord committee-price BASE B 2021-03-10 23",
    ],
)
def test_no_one_person_moves_a_level_without_a_jump_in_any_close(base, decision):
    base.prices(A=range(100, 108), B=range(50, 58))
    base.run(f"publish BASE --to 2021-03-01\nrecord {decision} --reason 'looks ok'\npublish BASE --dry-run")
    set_to(base, "all")
    assert "Only one actor has seen" in base.refused("publish BASE")
    assert waits(base, ACCEPTING) and published(base) == ["1000.00"]


def test_it_holds_from_then_on(slipped):
    slipped.run(f"{ACCEPTING}\n{CORRECTING}\nrestate BASE --reason notice")
    set_to(slipped, "all")
    assert not waits(slipped, "record price A 2021-03-03 111\nrecord price B 2021-03-03 51\npublish BASE")
    slipped.run("verify")


@pytest.mark.parametrize("looser", ["corrections", "off"])
def test_loosening_waits(strict, looser):
    assert waits(strict, f"controls --four-eyes {looser} --reason x")
    assert "Four eyes: all." in strict.run("controls").out
    assert "another actor must approve" in strict.refused(f"approve {strict.position}")
    approve(strict)
    assert not waits(strict, ACCEPTING)
    strict.run("verify")


def test_tightening_does_not(slipped):
    assert not any(waits(slipped, f"controls --four-eyes {each} --reason x") for each in ("corrections", "all"))
    slipped.run("verify")


def test_a_proposal_outlasts_the_loosening(strict):
    strict.run(ACCEPTING)
    proposal = strict.position
    set_to(strict, "off")
    approve(strict)
    assert published(strict) == ["1000.00"]
    approve(strict, proposal)
    assert published(strict) == ["1000.00", "775.00"]
    strict.run("verify")


def test_waiting_levels_are_not_published_and_are_proposed_once(strict):
    strict.run(ACCEPTING)
    proposal = strict.position
    assert published(strict) == ["1000.00"]
    assert "already proposes this" in strict.run(ACCEPTING).err and strict.position == proposal
    assert f"approve {proposal}" in strict.attempt("check BASE").out
    assert "despite this" in "".join(strict.run("log --waiting")[1:])
    strict.run("record price A 2021-03-03 56\nrecord note later")
    approve(strict, proposal)
    assert published(strict) == ["1000.00", "775.00"]
    assert published(strict, f"--known-at {strict.position - 1}") == ["1000.00"]
    strict.run("verify")


def test_rejected_levels_make_way_for_the_right_ones(strict):
    strict.run(ACCEPTING)
    strict.named("second").run(f"reject {strict.position} --reason 'half the close'")
    strict.run(CORRECTING)
    approve(strict)
    assert not waits(strict, "publish BASE")
    assert published(strict) == ["1000.00", "1050.00"]
    assert "2 published levels" in strict.run("verify").out


@pytest.mark.parametrize("meanwhile", ["record split A 2021-03-02 2:1", "publish BASE --accept other"])
def test_outdated_levels_cannot_be_approved(strict, meanwhile):
    strict.run(ACCEPTING)
    proposal = strict.position
    if meanwhile.startswith("publish"):
        set_to(strict, "corrections")
        approve(strict)
        strict.run("record price A 2021-03-03 56\nrecord price B 2021-03-03 50")
    strict.run(meanwhile)
    assert f"Position {strict.position} bears on" in strict.named("second").refused(f"approve {proposal}")


def test_of_two_proposals_of_levels_one_counts(strict):
    strict.run(ACCEPTING)
    first = strict.position
    strict.run(f"record price A 2021-03-03 56\nrecord price B 2021-03-03 50\n{ACCEPTING}")
    second = strict.position
    assert "bears on" in strict.named("second").refused(f"approve {first} {second}")
    approve(strict, second)
    assert "bears on" in strict.named("second").refused(f"approve {first}")


def test_a_restatement_is_due_until_it_is_approved(strict):
    for line in (ACCEPTING, CORRECTING):
        strict.run(line)
        approve(strict)
    assert "Notice" not in strict.run("restate BASE --reason notice").out
    proposal = strict.position
    assert published(strict) == ["1000.00", "775.00"]
    approve(strict)
    strict.run("check BASE")
    assert "are not what the facts now give" in strict.attempt(f"check BASE --known-at {proposal}").out


def test_since_a_checkpoint_covers_levels_that_were_waiting_then(strict):
    strict.run(f"{ACCEPTING}\ncheckpoint --key key --new-key --output head.json")
    approve(strict)
    assert "1 published levels" in strict.run("verify --since head.json").out


@pytest.mark.parametrize("line", [ACCEPTING, "controls --four-eyes off --reason x"])
def test_verify_fails_what_did_not_wait(strict, line):
    strict.run(line)
    rewrite(strict, lambda events: events[-1].pop("proposal"))
    assert "without a second actor's approval" in failure(strict)


def test_verify_fails_an_approval_of_outdated_levels(strict):
    strict.run(ACCEPTING)
    proposal = strict.position
    strict.run(f"record split A 2021-03-02 2:1\nreject {proposal} --reason x")
    rewrite(strict, lambda events: (events[-1].update(actor="second"), events[-1]["fact"].update(approved=True)))
    assert "had outdated" in failure(strict)


def test_in_python(slipped):
    with Ledger(slipped.ledger, "ops") as ledger:
        ledger.controls(four_eyes="all", reason="committee")
        assert ledger.publish("BASE", accept="looks ok").waiting == (ledger.head()[0],)


def test_withdrawn_days_are_unpublished_once_that_is_approved(strict):
    closes = int(strict.rows("log --kind closes --date 2021-03-02")[0]["position"])
    for line in (ACCEPTING, f"void {closes} --reason holiday", "restate BASE --reason holiday"):
        strict.run(line)
        approve(strict)
    strict.run("record price A 2021-03-02 110\nrecord price B 2021-03-02 50\npublish BASE\nverify")
    assert published(strict) == ["1000.00", "1050.00"]


def test_the_notice_of_a_restatement_comes_with_its_approval(slipped):
    slipped.run(f"{ACCEPTING}\n{CORRECTING}")
    set_to(slipped, "all")
    assert "Notice" not in slipped.run("restate BASE --reason 'a wrong close'").out
    assert "Notice" not in slipped.named("second").run(f"approve {slipped.position} --dry-run").out
    out = approve(slipped).out
    assert "The level of 2021-03-02 is restated. Reason: a wrong close" in out and "775.00" in out and "1050.00" in out
