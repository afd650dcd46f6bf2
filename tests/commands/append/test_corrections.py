"""The three treatments, on paper. BASE restates; STRICT keeps its units, and has a window of two days."""

from datetime import date

import pytest

STRICT = '[corrections]\nmarket_data = "levels_only"\nwindow = 2\n'


@pytest.fixture
def both(base):
    base.add_index("STRICT", STRICT)
    base.run("record recommendation STRICT 2021-03-01 A=50% B=50%")
    return base


def series(operator, arguments):
    return [float(level) for level in operator.levels(arguments).values()]


def publish(operator, day):
    operator.run(f"publish --all --to 2021-03-{day:02} --accept checked")


@pytest.fixture
def wrong_close(both):
    """All goes into B at a close where A was 120, but the vendor said 100. Then B gains 10%."""
    both.prices(A=[100, 100, 100, 100], B=[50, 50, 55, 55])
    both.run("record recommendation BASE 2021-03-02 B=100%\nrecord recommendation STRICT 2021-03-02 B=100%")
    publish(both, 3)
    return both


def test_two_indices_treat_one_correction_differently(wrong_close):
    before = wrong_close.position
    wrong_close.run("correct price A 2021-03-02 120 --reason notice")
    assert series(wrong_close, "BASE") == [1000, 1100, 1210, 1210]
    assert series(wrong_close, "STRICT") == [1000, 1100, 1100, 1100]
    assert series(wrong_close, "BASE --published") == series(wrong_close, f"BASE --known-at {before}")[:3]


def test_a_dry_run_shows_treatments_and_basis_points(wrong_close):
    before = wrong_close.position
    rows = wrong_close.rows("correct price A 2021-03-02 120 --dry-run")
    assert [[row[key] for key in ("index", "treatment", "date", "old", "new", "bp", "published")] for row in rows] == [
        ["BASE", "restate", "2021-03-02", "1000.00", "1100.00", "1000.00", "true"],
        ["BASE", "restate", "2021-03-03", "1100.00", "1210.00", "1000.00", "true"],
        ["BASE", "restate", "2021-03-04", "1100.00", "1210.00", "1000.00", "false"],
        ["STRICT", "levels_only", "2021-03-02", "1000.00", "1100.00", "1000.00", "true"],
    ]
    assert wrong_close.position == before


def test_publishing_waits_for_the_restatement_and_its_notice(wrong_close):
    wrong_close.run("correct price A 2021-03-02 120 --reason notice")
    assert "restate" in wrong_close.refused("publish BASE --accept anything")
    assert "reason" in wrong_close.refused("restate BASE")
    notice = wrong_close.run("restate BASE --reason 'a wrong close'").out
    assert all(each in notice for each in ("Notice", "a wrong close", "+1000.00 basis points", "1210.00"))
    wrong_close.run("publish BASE --accept checked\nverify")
    assert series(wrong_close, "BASE --published") == [1000, 1100, 1210, 1210]


def test_the_administrator_overrides_either_way(wrong_close):
    wrong_close.run("correct price A 2021-03-02 120 --reason notice")
    correction = wrong_close.position
    assert "cannot be treated" in wrong_close.refused(
        f"override {correction} --index BASE --treatment forward --reason x"
    )
    assert "no treatment" in wrong_close.refused("override 5 --index BASE --treatment restate --reason x")
    wrong_close.run(f"override {correction} --index BASE --treatment levels_only --reason decided")
    wrong_close.run(f"override {correction} --index STRICT --treatment restate --reason decided")
    assert (series(wrong_close, "BASE")[-1], series(wrong_close, "STRICT")[-1]) == (1100, 1210)


@pytest.mark.parametrize(
    ("action", "after", "child"),
    [
        ("split A 2021-03-02 2:1", 50, None),
        ("dividend A 2021-03-02 20", 80, None),
        ("spin-off A 2021-03-02 1:2 C --price 40", 80, 40),
    ],
)
@pytest.mark.parametrize("published_to", [4, 5])
def test_a_missed_action_inside_and_outside_the_window(both, action, after, child, published_to):
    both.prices(A=[100] + [after] * 5, B=[50] * 6, C=[None] + [child] * 5)
    publish(both, published_to)
    assert "reason" in both.refused(f"record {action}")
    both.run(f"record {action} --reason missed")
    assert series(both, "BASE") == [1000] * 6
    assert series(both, "STRICT") == ([1000] * 6 if published_to == 4 else [1000, *[500 + 5 * after] * 4, 1000])


def test_a_forward_dividend_goes_through_the_divisor(operator):
    operator.start_base(STRICT, basket__formula="divisor")
    operator.prices(A=[100] + [80] * 5, B=[50] * 6)
    publish(operator, 5)
    operator.run("record dividend A 2021-03-02 20 --reason missed")
    # 100 of 900 leaves the basket: 900 / (800 / 900).
    assert series(operator, "BASE")[-2:] == [900, 1012.5]


def test_a_voided_split_is_undone_going_forward(both):
    both.prices(A=[100] * 6, B=[50] * 6)
    both.run("record split A 2021-03-02 2:1")
    split = both.position
    publish(both, 5)
    both.run(f"void {split} --reason 'never happened'")
    assert series(both, "STRICT") == [1000, 1500, 1500, 1500, 1500, 1000]


def test_a_rebalancing_since_leaves_nothing_to_change(both):
    both.prices(A=[100] + [50] * 5, B=[50] * 6)
    both.run("record recommendation STRICT 2021-03-03 A=50% B=50%")
    publish(both, 5)
    both.run("record split A 2021-03-02 2:1 --reason missed")
    assert series(both, "STRICT") == [1000] + [750] * 5


def test_a_late_takeover_leaves_on_its_terms(both):
    both.prices(A=[100], B=[50] * 6)
    publish(both, 5)
    both.run("record acquisition A 2021-03-02 --price 120 --reason missed")
    assert series(both, "STRICT") == [1000] * 5 + [1100]


def test_a_late_recommendation_is_carried_out_on_the_first_unpublished_day(both):
    both.prices(A=[100] * 7, B=[50, 50, 50, 50, 50, 60, 90])
    publish(both, 8)
    both.run("record recommendation STRICT 2021-03-02 B=100% --reason late")
    assert series(both, "STRICT")[-2:] == [1100, 1650]


def test_a_late_amendment_starts_on_the_first_unpublished_day(both):
    both.prices(A=["100.001"] * 6, B=[50] * 6, options="--correct --reason x")
    publish(both, 5)
    both.run("index amend STRICT 2021-03-02 --set rounding.level=4 --reason late")
    assert list(both.levels("STRICT").values()) == ["1000.00"] * 5 + ["1000.0000"]


def test_facts_that_touch_no_published_day_need_no_reason(wrong_close):
    before = wrong_close.position
    wrong_close.run("""
        record price C 2021-03-01 7
        record fx EUR USD 2021-03-01 1.2
        record withholding JP 2000-01-01 15%
        record closure weekdays 2021-03-10
        record recommendation BASE 2021-03-03 A=100%
    """)
    assert wrong_close.position == before + 5


def test_a_late_closure_withdraws_a_published_level(wrong_close):
    wrong_close.run("record closure weekdays 2021-03-03 --reason mourning\nrestate BASE --reason closed\nverify")
    assert list(wrong_close.levels("BASE --published")) == ["2021-03-01", "2021-03-02"]


def test_publishing_never_passes_the_data_and_never_repeats(base):
    base.prices(first=date(2021, 3, 2), A=[101], B=[50])
    assert "2021-03-02" in base.refused("publish BASE --to 2021-03-03")
    base.run("publish BASE")
    position = base.position
    assert "Nothing to publish" in base.run("publish BASE").out and base.position == position


def test_findings_hold_up_a_publication_until_they_are_accepted(base):
    base.prices(A=[100, 200], B=[50, 50])
    assert "--accept" in base.refused("publish BASE")
    base.run("publish BASE --accept 'a takeover bid'")
    row = base.rows("log --last 1")[0]
    assert row["reason"] == "a takeover bid" and "1 finding accepted" in row["statement"]
    assert "A went from 100 to 200" in base.run(f"log {base.position}").out
