"""Changes that go forward, worked on paper from the holdings that story.py describes."""

import re
from decimal import Decimal

import pytest

from tests.projections.calculator import followed
from tests.projections.story import Story

HELD = pytest.mark.parametrize("formula", ["units", "divisor"])
EVERY = pytest.mark.parametrize("formula", ["units", "divisor", "weights"])


@HELD
@pytest.mark.parametrize(("booked", "true"), [("03-05", "03-02"), ("03-02", "03-05"), ("03-02", "03-03")])
def test_a_moved_split_goes_forward_whole(operator, formula, booked, true):
    story = Story(operator, formula, f"record split A 2021-{booked} 2:1", A=[100, 50])
    story.then(f"correct split A 2021-{true} 2:1 --replaces {{first}}")
    assert story.units() == {"A": 10, "B": 10}


@HELD
@pytest.mark.parametrize(("booked", "true"), [("03-02", "03-05"), ("03-05", "03-02")])
@pytest.mark.parametrize("void_first", [True, False])
@pytest.mark.parametrize("choice", [0, 1])
def test_a_void_and_a_record_with_two_treatments_name_the_way_to_one(
    operator, formula, booked, true, void_first, choice
):
    story = Story(operator, formula, f"record split A 2021-{booked} 2:1", A=[100, 50])
    published = operator.levels("BASE --published")
    first, second = [f"void {story.first}", f"record split A 2021-{true} 2:1"][:: 1 if void_first else -1]
    assert "one correction" not in operator.run(f"{first} --reason late").err
    warning = operator.run(f"{second} --reason late").err
    assert ("twice" if booked == "03-02" else "not at all") in warning
    assert "one correction" in story.findings()
    assert "one correction" in operator.refused("publish BASE --accept anything")
    assert "one correction" in operator.run("restate BASE --reason late --dry-run").err
    operator.run(re.findall(r"override \d+ --index BASE --treatment \w+", warning)[choice] + " --reason one")
    assert "one correction" not in story.findings()
    assert story.units() == {"A": 10, "B": 10}
    assert (published.items() <= operator.levels("BASE").items()) == (choice == 0)


def test_a_void_and_a_record_can_be_declared_unrelated(operator):
    story = Story(operator, before="record unit-change BASE A 2021-03-02 --factor 2 --reason x")
    operator.run(f"void {story.first} --reason late")
    warning = operator.run("record unit-change BASE A 2021-03-05 --factor 3 --reason late").err
    operator.run(re.findall(r"override \d+ --index BASE --treatment \w+", warning)[2] + " --reason two")
    assert "one correction" not in story.findings()
    assert (story.units("2021-03-08"), story.units()) == ({"A": 30, "B": 10}, {"A": 15, "B": 10})


@pytest.mark.parametrize("again", ["split A 2021-03-03 2:1", "split A 2021-03-09 2:1", "split A 2021-03-02 3:1"])
def test_a_void_and_a_record_that_leave_published_days_alone_need_no_decision(operator, again):
    story = Story(operator, before="record split A 2021-03-02 2:1")
    assert "one correction" not in story.then(f"void {{first}}\nrecord {again}") + story.findings()


def test_a_split_that_is_moved_into_the_future_is_undone_until_then(operator):
    story = Story(operator, before="record split A 2021-03-02 2:1", A=[100] * 7 + [50])
    story.then("correct split A 2021-03-10 2:1 --replaces {first}")
    assert (story.units(), story.units("2021-03-10")) == ({"A": 5, "B": 10}, {"A": 10, "B": 10})


def test_a_moved_action_goes_on_going_forward_inside_the_window(operator):
    story = Story(operator, before="record split A 2021-03-02 2:1")
    story.then("correct split A 2021-03-08 2:1 --replaces {first}\ncorrect split A 2021-03-08 3:1")
    assert story.units() == {"A": 15, "B": 10}


def test_a_date_that_no_published_day_rests_on_does_not_send_later_corrections_forward(operator):
    story = Story(operator, A=[100] * 6 + [50])
    story.then("record split A 2021-03-02 2:1")
    story.then(f"correct split A 2021-03-09 2:1 --replaces {operator.position}")
    operator.run("publish BASE --to 2021-03-09 --accept simulated")
    operator.run("correct split A 2021-03-09 3:1 --reason late")
    assert (story.level("2021-03-08"), story.level()) == (1000, 1250)


def test_an_override_of_either_event_restates_the_whole_move(operator):
    story = Story(operator, before="record split A 2021-03-05 2:1", A=[100, 50])
    story.then("correct split A 2021-03-02 2:1 --replaces {first}")
    operator.run(f"override {operator.position - 1} --index BASE --treatment restate --reason decided")
    assert set(operator.levels("BASE").values()) == {"1000.00"}


@HELD
def test_a_late_child_follows_its_own_split_and_merger(operator, formula):
    since = "record stock-dividend KID 2021-03-03 1:1\nrecord acquisition KID 2021-03-04 --other B --ratio 1:5"
    story = Story(operator, formula, since, A=[100, 80], KID=[20, 20, 10])
    story.then("record spin-off A 2021-03-02 1:1 KID")
    assert story.units() == {"A": 5, "B": 12}


def test_a_late_child_comes_on_the_units_of_the_ex_date(operator):
    story = Story(operator, before="record dividend A 2021-03-04 40", A=[100, 80, 80, 40])
    story.then("record spin-off A 2021-03-02 1:1 KID")
    assert story.units() == {"A": 10, "B": 10, "KID": 5}


def test_a_voided_child_goes_with_the_dividends_that_it_reinvested(operator):
    story = Story(operator, before="record spin-off A 2021-03-02 1:1 KID\nrecord dividend KID 2021-03-04 10")
    story.then("void {first}")
    assert story.units() == {"A": 5, "B": 10}


@HELD
def test_a_late_split_reaches_the_acquirer_of_the_stock(operator, formula):
    story = Story(operator, formula, "record acquisition A 2021-03-04 --other B --ratio 1:1", A=[100, 50])
    story.then("record split A 2021-03-02 2:1")
    assert story.units() == {"B": 20}


@HELD
def test_a_late_split_of_an_acquirer_leaves_the_shares_that_it_gave_since(operator, formula):
    story = Story(operator, formula, "record acquisition A 2021-03-04 --other B --ratio 4:1", B=[50, 25])
    story.then("record split B 2021-03-02 2:1")
    assert story.units() == {"B": 40}


@EVERY
def test_a_late_share_deal_follows_the_splits_of_both_stocks(operator, formula):
    since = "record split A 2021-03-03 2:1\nrecord split B 2021-03-04 5:1"
    story = Story(operator, formula, since, A=[100, 100, 50], B=[50, 50, 50, 10])
    story.then("record acquisition A 2021-03-02 --other B --ratio 3:1")
    # 5 A gave 15 B, which became 75, beside the 50 that were held.
    assert story.level() == 1250


@EVERY
def test_a_late_takeover_is_paid_on_the_first_unpublished_day(operator, formula):
    story = Story(operator, formula)
    story.then("record acquisition A 2021-03-02 --price 120")
    assert story.level() == story.level("2021-03-10") == 1100


@HELD
@pytest.mark.parametrize(("price", "level"), [(120, 1100), (60, 800)])
def test_a_corrected_price_makes_up_the_cash(operator, formula, price, level):
    story = Story(operator, formula, "record acquisition A 2021-03-02 --price 100")
    story.then(f"correct acquisition A 2021-03-02 --price {price}")
    assert story.level() == level


@HELD
@pytest.mark.parametrize(
    "exit_",
    [
        "delisting A 2021-03-02",
        "insolvency A 2021-03-02",
        "acquisition A 2021-03-02 --price 150",
        "acquisition A 2021-03-02 --other B --ratio 1:1 --amount 30",
        "replacement A 2021-03-02 KID",
    ],
)
def test_a_voided_exit_is_paid_back_by_those_who_got_its_value(operator, formula, exit_):
    since = f"record {exit_}\nrecord split B 2021-03-04 2:1"
    story = Story(operator, formula, since, with_c=True, B=[50, 50, 50, 25], C=[40, 40, 60])
    story.then("void {first}")
    assert story.units() == pytest.approx({"A": 2.5, "B": 10, "C": 12.5})
    assert story.level() == 1250


@HELD
def test_an_exit_that_was_carried_out_late_can_be_voided_later_still(operator, formula):
    story = Story(operator, formula, with_c=True)
    story.then("record acquisition A 2021-03-02 --price 120")
    late = operator.position
    operator.run("publish BASE --to 2021-03-09 --accept simulated")
    story.then(f"void {late}")
    assert story.units("2021-03-10") == pytest.approx({"A": 2.5, "B": 5, "C": 12.5})
    assert (story.level(), story.level("2021-03-10")) == (1050, 1000)


def test_a_voided_exit_gives_a_constant_mix_its_weight_back(operator):
    story = Story(operator, "weights", "record delisting A 2021-03-02", A=[100] * 6 + [110])
    assert "Decide" not in story.then("void {first}")
    assert story.level() == 1050


@EVERY
def test_a_withdrawn_recommendation_brings_back_the_earlier_targets(operator, formula):
    story = Story(operator, formula, "record recommendation BASE 2021-03-02 C=100%", C=[40, 40, 80])
    story.then("void {first}")
    assert story.units() == {"A": 10, "B": 20}


def test_a_late_unit_change_follows_a_split(operator):
    story = Story(operator, before="record split A 2021-03-04 2:1")
    story.then("record unit-change BASE A 2021-03-02 --to 6")
    assert story.units() == {"A": 12, "B": 10}


def test_a_late_disruption_counts_from_the_first_unpublished_day_also_once_it_has_ended(operator):
    story = Story(operator)
    story.then("record disruption A 2021-03-02\nrecord disruption A 2021-03-02 --until 2021-03-09")
    assert [day for day, status in operator.levels("BASE", "status").items() if status != "ok"] == ["2021-03-09"]


def test_without_its_key_the_window_leaves_unit_changes_to_be_restated(operator):
    operator.start_base("[corrections]\nwindow = 2")
    operator.prices(A=[100] * 6, B=[50] * 6)
    operator.run("publish BASE\nrecord unit-change BASE A 2021-03-02 --factor 2 --reason late")
    assert operator.levels("BASE")["2021-03-02"] == "1500.00"


def test_a_holding_that_was_reset_is_a_remark_and_no_finding(operator):
    story = Story(operator, before="record recommendation BASE 2021-03-04 A=50% B=50%")
    assert "nothing is left to change" in story.then("record split A 2021-03-02 2:1")
    assert "undecided" not in story.findings()


@pytest.mark.parametrize(
    ("formula", "before", "change"),
    [
        ("units", "record delisting A 2021-03-02\nrecord recommendation BASE 2021-03-04 A=50% B=50%", "void {first}"),
        ("weights", "", "record dividend A 2021-03-02 5"),
        (
            "units",
            "record recommendation BASE 2021-03-02 A=30% B=70%",
            "record disruption A 2021-03-03 --until 2021-03-03",
        ),
    ],
)
def test_what_no_rule_covers_is_said_and_found_until_someone_decides(operator, formula, before, change):
    story = Story(operator, formula, before)
    assert "Decide: indexledger override" in story.then(change)
    position = operator.position
    assert "--accept" in operator.refused("publish BASE")
    operator.run("publish BASE --accept later")
    assert "[undecided]" in story.findings()
    operator.run(f"override {position} --index BASE --treatment forward --reason decided")
    assert "undecided" not in story.findings()


def test_a_withdrawn_opening_has_no_earlier_targets(operator):
    story = Story(operator)
    assert "no earlier targets" in story.then(f"void {story.first - 1}")
    assert "[undecided]" in story.findings() and story.units() == {"A": 5, "B": 10}
    operator.run("record recommendation BASE 2021-03-08 C=100%")
    assert "undecided" not in story.findings()


def test_missing_shares_and_cash_follow_the_switch_to_a_divisor(operator):
    story = Story(operator, before="record acquisition A 2021-03-02 --other B --ratio 1:1 --amount 50")
    operator.run("index amend BASE 2021-03-05 --set basket.divisor_from=2021-03-05 --reason method")
    story.then("correct acquisition A 2021-03-02 --other B --ratio 2:1 --amount 60")
    assert story.level() == 1000 + 5 * 50 + 5 * 10


@HELD
def test_a_late_split_on_the_day_of_a_deal_leaves_its_terms_per_old_share(operator, formula):
    story = Story(operator, formula, "record acquisition A 2021-03-02 --other B --ratio 2:1")
    assert "come to the same" in story.then("record split A 2021-03-02 2:1")
    assert story.units() == {"B": 20}


@HELD
def test_a_late_dividend_of_a_stock_that_left_at_its_price_of_before_adds_nothing(operator, formula):
    story = Story(operator, formula, "record replacement A 2021-03-02 B")
    story.then("record special-dividend A 2021-03-02 20")
    # A went for 100, which is its 80 and the dividend. Under a divisor, 5 × 20 go back from B into all of the basket.
    assert story.units() == {"B": 20 if formula == "units" else 18}
    assert story.level() == (1000 if formula == "units" else Decimal("1012.50"))


@HELD
def test_a_late_split_reaches_the_shares_of_a_deal_that_was_late_too(operator, formula):
    story = Story(operator, formula, B=[50, 50, 25])
    story.then("record acquisition A 2021-03-02 --other B --ratio 2:1")
    operator.run("publish BASE --to 2021-03-09 --accept simulated")
    story.then("record split B 2021-03-03 2:1")
    assert story.units("2021-03-10") == {"B": 40}


@EVERY
def test_a_late_replacement_leaves_what_a_later_recommendation_chose(operator, formula):
    story = Story(operator, formula, "record recommendation BASE 2021-03-04 A=50% B=50%")
    assert "goes forward" in story.then("record replacement A 2021-03-02 C")
    assert story.units() == {"A": 5, "B": 10}


def test_a_deal_corrected_after_a_rebalancing_that_passed_over_another_stock_moves_nothing(operator):
    before = """record acquisition A 2021-03-02 --other KID --ratio 5:1
        record recommendation BASE 2021-03-03 B=50% C=50%
        record disruption C 2021-03-04 --until 2021-03-04"""
    story = Story(operator, before="\n".join(map(str.strip, before.splitlines())), with_c=True)
    assert "nothing is left" in story.then("correct acquisition A 2021-03-02 --other KID --ratio 4:1")
    assert story.level() == 1000


def test_a_change_that_comes_to_the_same_says_so(operator):
    story = Story(operator, before="record split A 2021-03-02 2:1")
    assert "come to the same" in story.then("correct split A 2021-03-03 2:1 --replaces {first}")


def test_a_late_recommendation_that_one_of_the_last_close_overtakes_says_so(operator):
    story = Story(operator, before="record recommendation BASE 2021-03-08 C=100%")
    assert "is in force, and stays so" in story.then("record recommendation BASE 2021-03-02 A=100%")


def test_a_late_action_of_an_outsider_leaves_the_read_model_true(operator):
    story = Story(operator)
    story.then("record split C 2021-03-02 2:1")
    operator.run("verify")


def test_a_child_that_splits_on_the_day_of_its_spin_off_is_explained(base):
    base.instruments("KID")
    base.prices(A=[100, 80], B=[50, 50])
    base.run("record spin-off A 2021-03-02 1:1 KID --price 20\nrecord split KID 2021-03-02 2:1")
    assert "1000.00" in base.run("explain BASE 2021-03-02").out


@HELD
@pytest.mark.parametrize(("terms", "held"), [("--other B --ratio 2:1", {"B"}), ("", {"B", "KID"})])
def test_a_late_deal_pays_for_a_child_of_since_only_on_stated_terms(operator, formula, terms, held):
    story = Story(operator, formula, "record spin-off A 2021-03-04 1:1 KID", A=[100, 100, 100, 80])
    story.then(f"record acquisition A 2021-03-02 {terms}")
    assert story.units().keys() == held and story.level() == 1000


SHARE_DEAL = "acquisition A 2021-03-02 --other B --ratio"
CASH_DEAL = "record acquisition A 2021-03-02 --price 100"


@HELD
@pytest.mark.parametrize(
    ("before", "change"),
    [
        (CASH_DEAL, "correct acquisition A 2021-03-04 --price 100 --replaces {first}"),
        (CASH_DEAL, "correct acquisition A 2021-03-02 --other C --ratio 5:2"),
        (CASH_DEAL, "correct acquisition A 2021-03-02 --other B --ratio 1:1 --amount 50"),
        (CASH_DEAL, "record treatment BASE A 2021-03-02 replacement --other KID"),
        (f"{CASH_DEAL}\nrecord delisting B 2021-03-04", "void {first}"),
        ("record delisting B 2021-03-02\nrecord delisting A 2021-03-02", "void {first}"),
        (
            "record acquisition A 2021-03-05 --price 100\nrecord delisting B 2021-03-03",
            "correct acquisition A 2021-03-02 --price 100 --replaces {first}",
        ),
        ("record delisting B 2021-03-04", "record acquisition A 2021-03-02 --other B --ratio 2:1"),
        ("record unit-change BASE A 2021-03-02 --to 1 --keep-level --reason decided", "void {first}"),
    ],
)
def test_a_change_between_terms_of_equal_worth_moves_no_level(operator, formula, before, change):
    story = Story(operator, formula, before, with_c=True)
    story.then(change)
    assert story.level() == 1000
    followed(operator, "2021-03-09")


@HELD
def test_a_voided_exit_is_paid_back_with_the_dividends_on_what_it_bought(operator, formula):
    story = Story(operator, formula, f"{CASH_DEAL}\nrecord dividend B 2021-03-04 25", with_c=True, B=[50, 50, 50, 25])
    story.then("void {first}")
    assert (story.level(), story.units()["A"]) == (1000, 2.5)


@HELD
def test_an_acquirer_that_a_voided_exit_brought_in_was_not_held_where_exits_go_together(operator, formula):
    before = (
        "record acquisition A 2021-03-02 --treatment replacement --other KID\n"
        "record acquisition C 2021-03-02 --other KID --ratio 2:1\n"
        "index amend BASE 2021-03-02 --set basket.same_day_exits=together --reason decided"
    )
    story = Story(operator, formula, before, with_c=True)
    story.then("void {first}")
    assert story.level() == 1000 and "KID" not in story.units()


@EVERY
def test_late_targets_in_units_follow_a_split_since(operator, formula):
    story = Story(operator, formula, "record split A 2021-03-04 2:1", with_c=True, A=[100, 100, 100, 50])
    story.then("record recommendation BASE 2021-03-02 A=5 B=10 --units")
    assert story.units() == {"A": 10, "B": 10}


@HELD
def test_a_rebalancing_at_a_close_from_before_a_late_split_needs_a_decision(operator, formula):
    story = Story(operator, formula, "record recommendation BASE 2021-03-04 B=50% C=50%", C=[40] + [None] * 5 + [20])
    assert "by a price from before that ex-date" in story.then("record split C 2021-03-02 2:1")
    assert "[undecided]" in story.findings()


def test_a_voided_insolvency_in_a_constant_mix_needs_a_decision(operator):
    story = Story(operator, "weights", "record insolvency A 2021-03-02")
    assert "stays in the level" in story.then("void {first}")
    assert "[undecided]" in story.findings()


@HELD
def test_a_unit_change_after_a_late_share_deal_had_nothing_to_change(operator, formula):
    story = Story(operator, formula, "record unit-change BASE A 2021-03-04 --factor 1.2 --reason test")
    story.then("record acquisition A 2021-03-02 --other B --ratio 2:1")
    assert story.units() == pytest.approx({"B": 20})


@pytest.mark.parametrize(("change", "level"), [("void {late}", 1000), (f"correct {SHARE_DEAL} 4:1", 1250)])
def test_a_late_share_deal_whose_acquirer_left_for_cash_is_worth_what_restating_gives(operator, change, level):
    """2.5 of A, worth 250, became 7.5 of B, worth 375: 125 points, though B's exit has cut the divisor to 0.75."""
    story = Story(operator, "divisor", "record delisting B 2021-03-04", with_c=True)
    story.then(f"record {SHARE_DEAL} 3:1")
    late = operator.position
    assert story.level() == 1125
    followed(operator, "2021-03-09")
    operator.run("publish BASE --to 2021-03-09 --accept simulated")
    story.then(change.format(late=late))
    assert story.level("2021-03-10") == level


@HELD
def test_a_late_share_deal_whose_acquirer_was_not_held_leaves_at_the_last_published_price(operator, formula):
    story = Story(operator, formula, A=[100, 100, 120])
    story.then("record acquisition A 2021-03-02 --other C --ratio 5:1")
    assert (story.level(), list(story.units())) == (1100, ["B"])


def test_a_late_exit_pays_its_own_terms_at_the_divisor_of_the_day(operator):
    """2.5 of A, worth 250, become 5 of B and 100 in cash. C's exit has halved the divisor, so that is 200 points."""
    story = Story(operator, "divisor", "record delisting C 2021-03-04", with_c=True)
    story.then(f"record {SHARE_DEAL} 2:1 --amount 40")
    assert story.level() == 1200


@HELD
def test_a_late_exit_that_is_moved_into_the_future_is_taken_back_and_happens_then(operator, formula):
    """What A's 300 bought is given back, with its gain. Then 5 of B and 12.5 of C, worth 1000, get the 300 anew."""
    story = Story(operator, formula, with_c=True, C=[40] * 6 + [60])
    story.then("record acquisition A 2021-03-02 --price 120")
    late = operator.position
    operator.run("publish BASE --to 2021-03-09 --accept simulated")
    story.then(f"correct acquisition A 2021-03-10 --price 120 --replaces {late}")
    assert (story.level(), story.level("2021-03-10")) == (1400, 1300)
