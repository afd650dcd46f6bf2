"""A correction says which terms it drops, and --keep carries them over."""

import re

import pytest

from indexledger import Ledger

DAY, NEXT = "2021-03-04", "2021-03-05"
EXIT = f"nationalisation A {DAY} --price 50 --treatment replacement --other C"


@pytest.mark.parametrize(
    ("recorded", "corrected", "terms"),
    [
        (EXIT, f"nationalisation A {DAY} --price 51", {"other": "C", "treatment": "replacement"}),
        (EXIT, f"delisting A {DAY} --price 51", {"other": "C", "treatment": "replacement"}),
        (f"dividend A {DAY} 1 --currency EUR --tax 0", f"dividend A {DAY} 2", {"currency": "EUR", "tax": "0"}),
        ("instrument D USD --country GB --name Dee", "instrument D EUR", {"country": "GB", "name": "Dee"}),
        (f"alias X A --until {DAY}", "alias X B", {"until": DAY}),
        (f"recommendation BASE {DAY} A=1 --lag 0", f"recommendation BASE {DAY} B=1", {"lag": 0}),
        (f"disruption A {DAY} --kind exchange", f"disruption A {DAY} --until {NEXT}", {"cause": "exchange"}),
        (f"unit-change BASE A {DAY} --to 2 --keep-level", f"unit-change BASE A {DAY} --to 3", {"keep_level": True}),
    ],
)
def test_terms_are_dropped_with_a_warning_or_kept(base, recorded, corrected, terms):
    base.run(f"record {recorded} --reason x")
    warning = base.run(f"correct {corrected} --dry-run").err
    assert "--keep" in warning
    dropped = re.search("drops (--.*) from (the|instrument|alias)", warning)[1]
    assert set(dropped.split()) <= set(recorded.split())
    kept = base.run(f"correct {corrected} --keep --reason x")
    assert "drops" not in kept.err and f"--keep carries over {dropped} from" in kept.out
    assert terms.items() <= base.stored_fact().items()


def follow_remedy(operator, message):
    command = re.search(r"indexledger (correct .*?--reason \"…\")", message)[1]
    return operator.run(command.replace("PRICE", "20"))


@pytest.mark.parametrize(
    ("recorded", "corrected"),
    [
        (EXIT, f"nationalisation A {DAY} --price 51"),
        (f"acquisition A {DAY} --other B --ratio 3:1 --amount 5", f"acquisition A {DAY} --other B --ratio 2:1"),
        (f"spin-off A {DAY} 1:2 C --price 5 --index BASE", f"spin-off A {DAY} 1:3 C --index BASE"),
        (f"dividend A {DAY} 1 --index BASE --tax 10%", f"dividend A {NEXT} 2 --replaces LAST"),
        ("instrument D USD --country GB --name 'Dee & Co'", "instrument D EUR"),
        (f"alias X A --since {DAY} --until {NEXT}", f"alias X B --since {DAY}"),
        (f"closure weekdays {DAY} --open", f"closure weekdays {NEXT} --replaces LAST"),
        (f"withholding A {DAY} 10% --index BASE", f"withholding A {NEXT} 20% --replaces LAST"),
        (f"recommendation BASE {DAY} A=1 --received {DAY}T10:00Z", f"recommendation BASE {DAY} A=2 B=3 --units"),
        (f"disruption A {DAY} --kind exchange", f"disruption A {DAY} --until {NEXT}"),
        (f"unit-change BASE A {DAY} --to 2 --keep-level", f"unit-change BASE A {DAY} --to 3"),
    ],
)
def test_the_remedy_brings_back_what_was_dropped_and_leaves_what_was_corrected(base, recorded, corrected):
    base.run(f"record {recorded} --reason x")
    first = base.stored_fact()
    warning = base.run(f"correct {corrected.replace('LAST', str(base.position))} --reason x").err
    second, position = base.stored_fact(), base.position
    assert "drops" not in follow_remedy(base, warning).err and base.position > position
    defaults = {"closed": True, "cause": "trading", "keep_level": False}
    corrections = {term: value for term, value in second.items() if value != defaults.get(term)}
    first.pop("weights", None)
    assert base.stored_fact() == first | corrections


def test_a_moved_action_stays_in_its_index(base):
    base.run(f"record dividend A {DAY} 1 --index BASE --reason x")
    correction = f"correct dividend A {NEXT} 1 --replaces {base.position} --reason x"
    assert "index BASE" in base.run(f"{correction} --dry-run").err
    base.run(f"{correction} --keep")
    assert {"date": NEXT, "index": "BASE"}.items() <= base.stored_fact().items()


def test_a_moved_disruption_keeps_an_end_that_was_recorded_later(base):
    base.run(f"record disruption A {DAY}\nrecord disruption A {DAY} --until {NEXT}")
    correction = f"correct disruption A 2021-03-03 --replaces {base.position - 1} --reason x"
    assert f"until {NEXT}" in base.run(f"{correction} --dry-run").err
    base.run(f"{correction} --keep")
    assert base.stored_fact()["until"] == NEXT


def test_a_required_option_may_be_left_out_only_under_keep(base):
    base.run(f"record rights A {DAY} 1:4 --price 60\ncorrect rights A {DAY} 1:5 --keep --reason x")
    assert {"ratio": "1:5", "price": "60"}.items() <= base.stored_fact().items()
    assert "--price" in base.refused(f"correct rights A {DAY} 1:6 --reason x")
    assert "found no such fact" in base.refused(f"correct rights B {DAY} 1:6 --keep --reason x")
    base.run(f"record side-pocket A {NEXT} --side C --parent-nav 80 --side-nav 20")
    base.run(f"correct side-pocket A {NEXT} --side-nav 21 --keep --replaces {base.position} --reason x")
    assert {"side": "C", "parent_nav": "80", "side_nav": "21"}.items() <= base.stored_fact().items()


@pytest.mark.parametrize(
    ("recorded", "corrected", "lost"),
    [
        (f"acquisition A {DAY} --other B --ratio 3:5", f"delisting A {DAY}", "ratio"),
        (f"dividend A {DAY} 1", f"rights A {DAY} 1:4 --price 60", "amount"),
        (f"unit-change BASE A {DAY} --factor 2", f"unit-change BASE A {DAY} --to 3", "factor"),
    ],
)
def test_what_the_new_fact_cannot_take_is_dropped_with_a_warning(base, recorded, corrected, lost):
    base.run(f"record {recorded} --reason x")
    warning = base.run(f"correct {corrected} --keep --replaces {base.position} --reason x").err
    assert re.search(f"drops (--)?{lost}", warning)
    assert lost not in base.stored_fact()


def test_a_kept_term_that_contradicts_is_named(base):
    base.run(f"record disruption A {DAY} --until {NEXT}")
    refusal = base.refused(f"correct disruption A 2021-03-08 --keep --replaces {base.position} --reason x")
    assert f"--keep carries over --until {NEXT}" in refusal


def test_a_kept_successor_is_not_read_as_a_later_alias(base):
    base.run(f"record {EXIT}\nrecord alias C B\ncorrect nationalisation A {DAY} --price 51 --keep --reason x")
    assert base.stored_fact()["other"] == "C"


def test_in_python_a_switch_can_be_turned_off_while_the_rest_is_kept(base):
    base.run(f"record unit-change BASE A {DAY} --factor 2 --keep-level --reason x")
    with Ledger(base.ledger) as ledger:
        receipt = ledger.correct("unit-change", "BASE", "A", DAY, keep_level=False, keep=True, reason="x")
    assert receipt.warnings == ()
    assert {"factor": "2", "keep_level": False}.items() <= base.stored_fact().items()


def test_a_correcting_file_warns_by_line(base):
    base.run(f"record {EXIT}")
    file = f"date,instrument,action,price\n{DAY},A,nationalisation,51\n"
    warning = base.load("actions", file, "--correct --reason x").err
    assert "line 2: This drops --other C --treatment replacement" in warning and "--keep" in warning


def test_a_second_actor_is_warned(blank):
    blank.run("init --four-eyes")
    blank.start_base()
    blank.prices(A=[100] * 4, B=[50] * 4, C=[10] * 4)
    blank.run(f"record {EXIT}\ncorrect nationalisation A {DAY} --price 51 --reason x")
    assert "It drops --other C --treatment replacement" in blank.attempt("check BASE --format csv").out
    for line in ("log --waiting", f"approve {blank.position} --dry-run", f"approve {blank.position}"):
        warning = blank.named("reviewer").run(line).err
        assert "drops --other C --treatment replacement" in warning and "--keep" in warning


def test_a_conflict_recommends_keep_where_there_are_terms(base):
    base.run(f"record {EXIT}")
    assert "--keep" in base.refused(f"record nationalisation A {DAY} --price 51")
    assert "--keep" not in base.refused("record price A 2021-03-01 101")


SHARE_DEAL, CASH_DEAL = f"acquisition A {DAY} --other B --ratio 3:1", f"acquisition A {DAY} --price 120"


@pytest.mark.parametrize(
    ("recorded", "corrected", "overriding"),
    [
        (SHARE_DEAL, CASH_DEAL, "--ratio 3:1"),
        (CASH_DEAL, SHARE_DEAL, "--price 120"),
        (CASH_DEAL, f"insolvency A {DAY}", "--price 120"),
        (f"acquisition A {DAY} --other C --treatment replacement", SHARE_DEAL, "--treatment replacement"),
    ],
)
def test_a_kept_term_never_overrides_a_given_one(base, recorded, corrected, overriding):
    base.run(f"record {recorded}")
    assert f"carry over {overriding} from" in base.refused(f"correct {corrected} --keep --reason x")
    assert "add --keep" not in base.run(f"correct {corrected} --dry-run").err
    base.run(f"correct {corrected} {overriding} --keep --reason x")


def test_a_share_deal_with_a_price_is_recorded_and_corrected_with_a_remark(base):
    assert "The ratio counts in an index that takes shares of B" in base.run(f"record {SHARE_DEAL} --price 1").err
    assert "The price counts in any other" in base.run(f"correct {CASH_DEAL} --keep --reason x").err
    assert "the ratio does not" in base.run(f"correct {CASH_DEAL} --treatment pro-rata --keep --reason x").err


def test_other_without_effect_gets_a_warning(base):
    by_flag = base.run(f"record delisting A {DAY} --other C").err
    by_file = base.load("actions", f"date,instrument,action,other\n{DAY},B,insolvency,C\n", "--dry-run").err
    with Ledger(base.ledger) as ledger:
        (by_call,) = ledger.record("acquisition", "B", DAY, other="C", price=1, dry_run=True).warnings
    assert all("add --treatment replacement" in each for each in (by_flag, by_file, by_call))
    assert follow_remedy(base, by_flag).err == "" and base.stored_fact()["treatment"] == "replacement"
    assert base.run(f"record acquisition B {NEXT} --other C --ratio 1:1").err == ""


@pytest.mark.parametrize(
    "recorded",
    [
        [f"spin-off A {DAY} 1:2 C --treatment reinvest --index BASE"],
        [f"spin-off A {DAY} 1:2 C", f"treatment BASE A {DAY} reinvest"],
        [f"spin-off A {DAY} 1:2 C --index BASE", f"treatment BASE A {DAY} reinvest"],
        [f"spin-off A {DAY} 1:2 C", f"replacement C {NEXT} B --index BASE"],
        [f"spin-off A {DAY} 1:2 C", f"delisting C {NEXT}", f"treatment BASE C {NEXT} pro_rata"],
    ],
)
def test_the_remedy_for_a_missing_price_works_as_printed(base, recorded):
    base.prices(A=[100, 100, 100, 90, 90], B=[50] * 5)
    base.run("\n".join(f"record {each} --reason x" for each in recorded))
    follow_remedy(base, base.refused("levels BASE"))
    assert base.levels("BASE")[NEXT] == "1000.00"  # The 10 that A lost are half a C at 20.


def test_nothing_to_correct_points_to_an_index_s_own_action(base):
    base.run(f"record rights A {DAY} 1:4 --price 60 --index BASE --reason x\nrecord split B {DAY} 2:1")
    for options in ("--price 61", "--keep"):
        assert "give --index BASE" in base.refused(f"correct rights A {DAY} 1:5 {options} --reason x")
    assert "leave out --index" in base.refused(f"correct split B {DAY} 3:1 --index BASE --reason x")


def test_a_file_keeps_what_it_lacks_or_leaves_empty(base):
    base.run(f"record {EXIT}\nrecord rights B {DAY} 1:4 --price 60")
    header = "date,instrument,action,price,ratio\n"
    exit_file = base.write("exit.csv", f"{header}{DAY},A,nationalisation,51,\n")
    assert "add --correct --keep" in base.refused(f"import actions {exit_file}")
    assert "Add --correct" in base.refused(f"import actions {exit_file} --keep")
    receipt = base.run(f"import actions {exit_file} --correct --keep --reason x")
    assert "line 2: --keep carries over --other C --treatment replacement" in receipt.out and not receipt.err
    assert {"price": "51", "other": "C", "treatment": "replacement"}.items() <= base.stored_fact().items()
    assert "1 repeated" in base.run(f"import actions {exit_file} --correct --keep --reason x").out

    base.write("rights.csv", f"{header}{DAY},B,rights,,1:5\n")
    with Ledger(base.ledger) as ledger:
        receipt = ledger.import_("actions", "rights.csv", correct=True, keep=True, reason="x")
    assert "--price 60" in receipt.details[0]
    assert {"price": "60", "ratio": "1:5"}.items() <= base.stored_fact().items()

    base.load("instruments", "instrument,currency\nC,EUR\n", "--correct --keep --reason x")
    assert base.stored_fact() == {"instrument": "C", "currency": "EUR", "country": "US"}


def test_a_file_is_checked_as_a_whole_under_keep(base):
    base.run(f"record {SHARE_DEAL}")
    file = base.write("a.csv", f"date,instrument,action,price\n{DAY},A,acquisition,120\n{DAY},B,rights,1\n")
    refusal = base.refused(f"import actions {file} --correct --keep --reason x")
    assert "line 2: --keep would carry over --ratio" in refusal and "line 3: the rights issue needs" in refusal


def test_a_proposer_can_follow_the_remedy(blank):
    blank.run("init --four-eyes")
    blank.start_base()
    correction = f"correct nationalisation A {DAY} --price 51 --reason x"
    warning = blank.run(f"record {EXIT}\n{correction}").err
    blank.run(re.search('reject .*"…"', warning)[0] + f"\n{correction} --keep")
    assert blank.stored_fact()["other"] == "C"
