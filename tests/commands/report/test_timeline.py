import pytest

from tests.commands.report.pages import report
from tests.operator import weekdays


@pytest.fixture
def fortnight(base):
    base.prices(A=[100] * 10, B=[50] * 10, C=[20] * 10)
    return base


def recorded(operator, line):
    operator.run(line)
    return f"position {operator.position}"


def test_actions_appear_only_while_their_instrument_is_held(fortnight):
    rebalancing = recorded(fortnight, "record recommendation BASE 2021-03-03 A=50% C=50%")
    last_of_b = recorded(fortnight, "record dividend B 2021-03-03 1")
    first_of_c = recorded(fortnight, "record dividend C 2021-03-04 2")
    split = recorded(fortnight, "record split A 2021-03-08 2:1")
    fortnight.run("""
        record dividend C 2021-03-03 3
        record dividend B 2021-03-04 4
        record delisting B 2021-03-04
        record disruption C 2021-03-02 --until 2021-03-02
    """)
    page = report(fortnight)
    what = "Rebalancing to the recommendation of 2021-03-03 2 components on 2021-03-04. Joined: C. Left: B."
    assert page.timeline("rebalancing") == [("2021-03-03", what, rebalancing)]
    assert page.timeline("dividend") == [
        ("2021-03-03", "Dividend of B amount 1", last_of_b),
        ("2021-03-04", "Dividend of C amount 2", first_of_c),
    ]
    assert page.timeline("action") == [("2021-03-08", "Split of A ratio 2:1", split)]
    assert page.timeline("disruption") == []


def test_a_gradual_rebalancing_is_one_entry(operator):
    operator.start_base("[rebalance]\ndays = 3")
    operator.prices(A=[100] * 10, B=[50] * 10)
    operator.run("record recommendation BASE 2021-03-03 A=100%")
    [(when, what, _)] = report(operator).timeline("rebalancing")
    assert when == "2021-03-03 to 2021-03-05"
    assert what.endswith("3 of 3 steps. 1 component on 2021-03-08. Left: B.")
    assert "2 of 3 steps" in report(operator, "BASE --to 2021-03-05").timeline("rebalancing")[0][1]


def test_a_disruption_appears_on_all_the_days_that_it_lasts(fortnight):
    where = recorded(fortnight, "record disruption A 2021-03-02 --until 2021-03-04")
    page = report(fortnight, "BASE --from 2021-03-04")
    what = "Disruption of A Cause: trading. Recorded by ops"
    assert page.timeline("disruption") == [("2021-03-02 to 2021-03-04", what, where)]
    assert "1 disrupted day" in page.text("notices")
    assert report(fortnight, "BASE --from 2021-03-05").timeline("disruption") == []


def test_amendments_and_decisions_give_their_reasons(fortnight):
    amendment = recorded(fortnight, "index amend BASE 2021-03-08 --set rounding.level=4 --reason finer")
    adjustment = recorded(fortnight, "record adjustment BASE 2021-03-09 1.5 --reason costs")
    page = report(fortnight)
    assert page.timeline("amendment") == [
        ("2021-03-08", "Amendment rounding.level from 2 to 4 Recorded by ops : finer", amendment)
    ]
    assert page.timeline("decision") == [
        ("2021-03-09", "Adjustment of BASE on 2021-03-09 1.5 Recorded by ops : costs", adjustment)
    ]


def test_corrections_of_components_show_old_and_new(fortnight):
    fortnight.run("record dividend A 2021-03-09 7")
    mistake = fortnight.position
    fortnight.run(f"""
        void {mistake} --reason "wrong stock"
        publish BASE --accept flat
        correct price C 2021-03-02 21 --reason "never held"
        correct price A 2021-03-02 101 --reason typo
        record dividend B 2021-03-04 1 --reason missed
    """)
    page = report(fortnight)
    corrected, late, withdrawn = (what for _, what, _ in page.timeline("correction"))
    assert "Now A=101; before, A=100 at position" in corrected
    assert late.startswith("Late record of the dividend of B on 2021-03-04 It says amount 1. Treatment: restate.")
    assert withdrawn.startswith(f"Withdrawal of the dividend of A on 2021-03-09 Position {mistake} said amount 7.")
    assert [when for when, _, _ in page.timeline("dividend")] == ["2021-03-04"]


def test_a_change_past_the_window_is_dated_as_it_was_applied(operator):
    operator.start_base("[corrections]\nwindow = 0")
    operator.prices(A=[100] * 5, B=[50] * 5)
    operator.run("publish BASE --to 2021-03-04\nrecord split A 2021-03-02 2:1 --reason missed")
    page = report(operator)
    (_, late, _), (when, applied, _) = page.timeline("correction")
    assert "going forward only" in late
    assert when == "2021-03-05"
    assert "From none to the split (ratio 2:1)" in applied
    assert page.timeline("action") == []


def test_a_proposal_is_named_but_not_counted(blank):
    blank.run("init --four-eyes")
    blank.start_base()
    blank.prices(A=[100, 120], B=[50, 50])
    blank.run("correct price A 2021-03-02 140 --reason typo")
    page = report(blank)
    assert "1 event waiting for approval" in page.text("notices")
    assert "1100.00" in page.text("headline")
    assert page.timeline("correction") == []


def test_many_dividends_and_corrections_fold_into_a_row_each(base):
    base.prices(A=[100] * 30, B=[50] * 30)
    first = base.position + 1
    base.load("actions", "date,instrument,action,amount\n" + "".join(f"{d},A,dividend,1\n" for d in weekdays(30)[1:]))
    base.prices(options="--correct --reason vendor", B=[51] * 30)
    page = report(base)
    [(when, what, where)] = page.timeline("dividend")
    assert (when, where) == ("2021-03-02 to 2021-04-09", f"positions {first}–{first + 28}")
    assert what.startswith("29 dividends")
    assert f"2021-04-09 Dividend of A: amount 1 (position {first + 28})" in what
    [(_, what, _)] = page.timeline("correction")
    assert what.startswith("30 corrections")
