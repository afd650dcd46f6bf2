"""A correction says which terms it drops, and --keep carries them over."""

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
    assert all(f"{term} {value}".lower() in warning.lower() for term, value in terms.items())
    assert "drops" not in base.run(f"correct {corrected} --keep --reason x").err
    assert terms.items() <= base.stored_fact().items()


def test_the_remedy_brings_back_what_was_dropped(base):
    base.run(f"record {EXIT}")
    first, correction = base.position, f"correct nationalisation A {DAY} --price 51 --reason x"
    assert f"--keep --replaces {first}" in base.run(correction).err
    assert "other" not in base.stored_fact()
    base.run(f"{correction} --keep --replaces {first}")
    assert {"other": "C", "price": "51"}.items() <= base.stored_fact().items()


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
    assert f"drops {lost}" in base.run(f"correct {corrected} --keep --replaces {base.position} --reason x").err
    assert lost not in base.stored_fact()


def test_a_kept_term_that_contradicts_is_named(base):
    base.run(f"record disruption A {DAY} --until {NEXT}")
    refusal = base.refused(f"correct disruption A 2021-03-08 --keep --replaces {base.position} --reason x")
    assert f"--keep carries over until {NEXT}" in refusal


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
    assert "line 2: This drops other C, treatment replacement" in warning and "--keep" in warning


def test_a_second_actor_is_warned(blank):
    blank.run("init --four-eyes")
    blank.start_base()
    blank.run(f"record {EXIT}\ncorrect nationalisation A {DAY} --price 51 --reason x")
    for line in ("log --waiting", f"approve {blank.position} --dry-run", f"approve {blank.position}"):
        warning = blank.named("reviewer").run(line).err
        assert "drops other C, treatment replacement" in warning and "--keep" in warning


def test_a_conflict_recommends_keep_where_there_are_terms(base):
    base.run(f"record {EXIT}")
    assert "--keep" in base.refused(f"record nationalisation A {DAY} --price 51")
    assert "--keep" not in base.refused("record price A 2021-03-01 101")
