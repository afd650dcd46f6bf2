import pytest


@pytest.fixture
def proposed(blank):
    blank.run("init --four-eyes")
    blank.start_base()
    blank.prices(A=[100, 110], B=[50, 50])
    blank.run("publish BASE")
    assert "approve" in blank.run("correct price A 2021-03-02 120 --reason notice").out
    return blank


def last_level(operator, options=""):
    return operator.levels(f"BASE {options}")["2021-03-02"]


def test_a_correction_counts_from_its_approval(proposed):
    proposal = proposed.position
    assert last_level(proposed) == "1050.00"
    assert [row["position"] for row in proposed.rows("log --waiting")] == [str(proposal)]
    assert "[approval]" in proposed.attempt("check").out
    assert "another actor" in proposed.named("OPS").refused(f"approve {proposal}")
    proposed.named("reviewer").run(f"approve {proposal}")
    assert (last_level(proposed), last_level(proposed, f"--known-at {proposal}")) == ("1100.00", "1050.00")
    proposed.run("restate BASE --reason notice\nverify")


def test_a_rejected_one_stays_in_the_log_and_never_counts(proposed):
    proposal, reviewer = proposed.position, proposed.named("reviewer")
    assert "reason" in reviewer.refused(f"reject {proposal}")
    reviewer.run(f"reject {proposal} --reason 'another share class'")
    assert "rejected" in reviewer.refused(f"approve {proposal}")
    assert f"rejected by {proposal + 1}" in [row["state"] for row in proposed.rows(f"log {proposal}")]
    assert last_level(proposed) == "1050.00"


def test_proposing_it_again_appends_nothing(proposed):
    proposal = proposed.position
    proposed.run("correct price A 2021-03-02 120 --reason notice")
    assert proposed.position == proposal


def test_a_proposal_that_was_overtaken_cannot_be_approved(proposed):
    first, reviewer = proposed.position, proposed.named("reviewer")
    proposed.run("correct price A 2021-03-02 130 --reason better")
    reviewer.run(f"approve {first + 1}")
    assert "has changed" in reviewer.refused(f"approve {first}")
    assert last_level(proposed) == "1150.00"


@pytest.mark.parametrize(
    "line",
    [
        "index amend BASE 2021-03-02 --set rounding.level=1",
        "index terminate BASE 2021-03-01",
        "record dividend A 2021-03-02 5",
        "void 8",
    ],
)
def test_other_changes_wait_too(proposed, line):
    before = proposed.levels("BASE")
    proposed.run(f"{line} --reason x")
    assert proposed.levels("BASE") == before
    proposed.named("reviewer").run(f"approve {proposed.position}")
    assert proposed.levels("BASE") != before


def test_a_files_corrections_and_new_days_are_approved_together(proposed):
    proposed.prices(A=[101, 111, 112], B=[50, 50, 50], options="--correct --reason vendor")
    assert "2021-03-03" not in proposed.levels("BASE")
    proposed.named("reviewer").run(f"approve {proposed.position - 1}")
    # 500 / 101 units at 111, and 500.
    assert last_level(proposed) == "1049.50"


def test_a_command_that_overlaps_with_a_proposal_still_waits_whole(proposed):
    first, reviewer = proposed.position, proposed.named("reviewer")
    outcome = proposed.prices(A=[100, 120, 130], B=[50, 50, 50], options="--correct --reason vendor")
    assert f"reject {first}" in outcome.err
    assert "2021-03-03" not in proposed.levels("BASE")
    reviewer.run(f"reject {first} --reason twice\napprove {first + 1}")
    assert list(proposed.levels("BASE").values()) == ["1000.00", "1100.00", "1150.00"]


def test_an_undo_is_whole_though_a_void_of_a_part_was_rejected(proposed):
    reviewer = proposed.named("reviewer")
    proposed.prices(A=[100, 110, 120, 130], B=[50] * 4)
    imported = proposed.position
    proposed.run(f"void {imported} --reason wrong\nundo {imported} --reason wrong")
    reviewer.run(f"reject {imported + 1} --reason 'all of it is'\napprove {imported + 2}")
    assert list(proposed.levels("BASE")) == ["2021-03-01", "2021-03-02"]


def test_two_proposals_bring_the_same_calendar(proposed):
    proposed.run("record instrument A USD --exchange XNYS\nrecord instrument B USD --exchange XNYS")
    first = proposed.position + 1
    proposed.run("correct instrument A USD --exchange XTSE --keep --reason moved")
    second = proposed.position + 1
    proposed.run("correct instrument B USD --exchange XTSE --keep --reason moved")
    proposed.named("reviewer").run(f"approve {first}\napprove {second}\nverify")
    assert not proposed.rows("log --waiting --kind instrument")


def test_a_second_actor_is_told_what_a_corrected_rulebook_changes(proposed):
    before, changes = proposed.position, "start_level from 1000 to 100"
    assert changes in proposed.run("index add BASE.toml --set start_level=100 --correct --reason typo").out
    assert changes in proposed.run("log --waiting").err
    assert changes in proposed.named("reviewer").run(f"approve {before + 1}").err
    outcome = proposed.run(f"diff BASE {before}")
    assert f"{changes} (typo)" in outcome.out + outcome.err


def test_undo_names_the_way_on_from_a_review(proposed):
    proposal, reviewer = proposed.position, proposed.named("reviewer")
    reviewer.run(f"approve {proposal}")
    assert f"indexledger undo {proposal} " in proposed.refused(f"undo {proposal + 1} --reason slip")
    proposed.run(f"undo {proposal} --reason slip")
    reviewer.run(f"reject {proposal + 2} --reason no")
    assert f"rejected at position {proposal + 3}" in proposed.run(f"undo {proposal + 2} --reason slip").err
    assert last_level(proposed) == "1100.00"
