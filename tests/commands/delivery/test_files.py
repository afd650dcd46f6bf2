"""What the files say, worked out on paper. BASE holds 5 of A at 100 and 10 of B at 50 from Monday."""

import re
from fractions import Fraction
from hashlib import sha256

import pytest

from tests.commands.delivery.folders import Folder, deliver, is_near
from tests.commands.verbs.audit.test_tampering import forge, replacing
from tests.operator import Operator
from tests.projections.audit.entering import INDEX
from tests.projections.audit.simulation import Simulation
from tests.projections.paper import EVERY_FORMULA, FRI, MON, NEXT_MON, THU, TUE, WED, names_all, start
from tests.projections.test_cash import cash

PUBLISH = "publish BASE --accept fine"
LEVELS, BASKET = "date level status", "date instrument units price"


def evenings(operator, *closes):
    """Publishes each day on its own, from Tuesday. Returns the publications' positions."""
    positions = []
    for day, (a, b) in zip((TUE, WED, THU, FRI), closes, strict=False):
        operator.run(f"record price A {day} {a}\nrecord price B {day} {b}\n{PUBLISH}")
        positions.append(operator.position)
    return positions


@EVERY_FORMULA
def test_the_closing_file_adds_up_and_the_opening_one_follows_a_split(operator, formula):
    start(operator, formula).run(f"record split B {WED} 2:1")
    [position] = evenings(operator, (125, 50))
    folder = deliver(operator)
    assert folder.cells("levels", f"index variant {LEVELS} currency position") == [
        f"BASE BASE {TUE} 1125.00 ok USD {position}"
    ]
    assert folder.cells("closing", BASKET) == [f"{TUE} A 5 125", f"{TUE} B 10 50"]
    units = ("4.5", "22.5") if formula == "weights" else ("5", "20")
    assert folder.cells("opening", BASKET) == [f"{WED} A {units[0]} 125", f"{WED} B {units[1]} 25"]
    assert folder.worth() == folder.worth("opening") == 1125
    head = operator.rows("head")[0]
    assert (folder.manifest["position"], folder.manifest["hash"]) == (position, head["hash"])
    others = {name: sha256(each).hexdigest() for name, each in folder.files.items() if name != "manifest.json"}
    assert folder.manifest["sha256"] == others


def test_nothing_recorded_later_changes_a_delivery(base):
    evenings(base, (110, 50), (120, 50))
    before = deliver(base, f"BASE {WED}").files
    base.run(f"""
        correct price A {TUE} 111 --reason x
        restate BASE --reason "Tuesday alone"
        record split B {THU} 2:1
        record recommendation BASE {THU} A=50% C=50%
        record instrument A USD --name Renamed --reason x
        correct price A {WED} 130 --reason "not restated"
    """)
    assert deliver(base, f"BASE {WED}", "again").files == before
    base.folder.joinpath("ledger.db.cache").unlink()
    assert deliver(base, f"BASE {WED}", "cold").files == before
    assert base.holdings("BASE --published", "price") == {"A": "120", "B": "50"}
    assert base.holdings("BASE --published --next") == {"A": "5", "B": "10"}
    assert base.holdings("BASE", "price")["A"] == "130"


def test_a_restatement_can_change_a_days_basket_and_not_its_level(base):
    """With a split of A on Tuesday, 10 at 55 stand for 5 at 110 on Wednesday. Only Tuesday's level changes."""
    evenings(base, (110, 50), (110, 50))
    base.run(f"record split A {TUE} 2:1 --reason late\ncorrect price A {WED} 55 --reason late")
    assert "closing.csv of 2021-03-03 is as published" in base.run("deliver BASE --output out").err
    base.run("restate BASE --reason late")
    restated, folder = base.position, deliver(base)
    assert folder.cells("closing", BASKET) == [f"{WED} A 10 55", f"{WED} B 10 50"]
    assert folder.cells("levels", "date level") == [f"{WED} 1050.00"] and folder.manifest["position"] == restated
    assert base.holdings("BASE --published") == {"A": "10", "B": "10"}
    base.run(f"correct price B {TUE} 51 --reason again\nrestate BASE --reason again")
    assert deliver(base, output="again").files == folder.files


@pytest.mark.parametrize(
    ("later", "warning"),
    [
        (f"record split B {WED} 2:1", "opening.csv of 2021-03-02 is as published"),
        (f"correct price A {TUE} 111 --reason x", "the level of 2021-03-02 is not what the facts now give"),
        (f"record price A {WED} 120\nrecord split B {THU} 2:1\nrecord instrument A USD --name New --reason x", None),
    ],
)
def test_the_operator_hears_if_the_ledger_knows_better_by_now(base, later, warning):
    evenings(base, (110, 50))
    base.run(later)
    said = base.run("deliver BASE --output out").err
    assert warning in said if warning else "now give" not in said


def test_an_ended_index_has_its_notices_with_its_final_day(base):
    evenings(base, (110, 50), (120, 50))
    base.run(f"index terminate BASE {TUE} --reason ended\nrestate BASE --reason ended")
    assert deliver(base).cells("levels", LEVELS) == [f"{TUE} 1050.00 ok", f"{WED} - withdrawn"]
    assert "Publish first" not in base.refused(f"deliver BASE {WED} --output out")


def test_a_restatement_goes_with_the_next_day_and_no_later_one(base):
    evenings(base, (110, 50), (120, 50))
    base.run(f"correct price A {TUE} 112 --reason x\nrestate BASE --reason '=a wrong close'")
    restated = base.position
    base.run(f"record price A {THU} 130\nrecord price B {THU} 50")
    base.run(PUBLISH)
    folder = deliver(base)
    assert folder.cells("levels", f"{LEVELS} position") == [
        f"{TUE} 1060.00 ok {restated}",
        f"{THU} 1150.00 ok {base.position}",
    ]
    assert folder.cells("restatements", "date old new bp reason") == [f"{TUE} 1050.00 1060.00 95.24 '=a wrong close"]
    base.run(f"correct price A {TUE} 114 --reason x\nrestate BASE --reason again")
    assert deliver(base, output="again").files == folder.files
    assert deliver(base, f"BASE {TUE}").cells("closing", "price") == ["114", "50"]


def test_days_that_were_published_together(base):
    evenings(base, (110, 50))
    base.run(f"correct price A {TUE} 112 --reason x\nrestate BASE --reason x\nrecord split A {THU} 2:1")
    base.prices(A=[None, None, 120, 65, 70], B=[None, None, 50, 50, 50])
    base.run(PUBLISH)
    first, second = deliver(base, f"BASE {WED}"), deliver(base, f"BASE {THU}")
    assert first.cells("levels", "date level") == [f"{TUE} 1060.00", f"{WED} 1100.00"]
    assert first.cells("opening", BASKET) == [f"{THU} A 10 60", f"{THU} B 10 50"]
    assert first.cells("actions", "date action") == [f"{THU} split"]
    assert second.cells("levels", "date level") == [f"{THU} 1150.00"]
    assert second.rows("actions") == second.rows("restatements") == []
    assert f"deliver BASE {WED}" in base.run("deliver BASE --output out").err


def test_a_withdrawn_day_is_refused_and_its_withdrawal_is_delivered(base):
    evenings(base, (110, 50), (120, 50))
    base.run(f"record disruption all {WED} --until {WED} --reason x\nrestate BASE --reason shut")
    assert f"withdrawn at position {base.position}" in base.refused(f"deliver BASE {WED} --output out")
    assert deliver(base).cells("levels", LEVELS) == [f"{TUE} 1050.00 ok"]
    base.run(f"record price A {THU} 130\nrecord price B {THU} 50")
    base.run(PUBLISH)
    assert deliver(base).cells("levels", LEVELS) == [f"{WED} - withdrawn", f"{THU} 1150.00 ok"]


def test_each_variant_has_its_currency_and_the_facts_of_its_own_level(operator):
    variants = """
        [variants.PR]
        returns = "price"
        [variants.TR]
        [variants.EUR]
        on = "PR"
        currency = "EUR"
        [variants.LATE]
        on = "PR"
        overlays = [{ kind = "leverage", leverage = 2, cash = "R", start_date = 2021-03-04 }]
    """
    operator.start_base(variants)
    operator.run(f"record fx EUR USD {MON} 1\nrecord fx EUR USD {TUE} 1.25\nrecord dividend A {TUE} 20")
    [published] = evenings(operator, (80, 50))
    operator.run(f"correct dividend A {TUE} 50 --reason x\nrestate BASE --reason x")
    folder = deliver(operator)
    assert folder.cells("levels", "variant level currency position") == [
        f"EUR 720.00 EUR {published}",
        f"PR 900.00 USD {published}",
        f"TR 1300.00 USD {operator.position}",
    ]
    assert [folder.worth(variant=name) for name in ("EUR", "PR", "TR")] == [900, 900, 1300]
    assert "no published level" in operator.refused("holdings BASE --published --variant LATE")


def test_under_a_valuation_lag_what_the_basket_has_not_seen_is_still_to_come(operator):
    operator.instruments("A", "B")
    operator.prices(A=[100, 110, 60], B=[50, 50, 50])
    operator.add_index(start_date=TUE, basket__valuation_lag=1)
    operator.run(f"record recommendation BASE {MON} A=50% B=50%\nrecord split A {WED} 2:1\n{PUBLISH}")
    folder = deliver(operator, f"BASE {WED}")
    assert folder.cells("closing", BASKET) == [f"{WED} A 5 110", f"{WED} B 10 50"]
    assert folder.cells("opening", BASKET) == [f"{THU} A 10 55", f"{THU} B 10 50"]
    assert folder.cells("actions", "date action") == [f"{WED} split"]
    assert folder.manifest["baskets"]["BASE"]["valued_on"] == TUE


def test_a_terminated_index_has_no_next_day(base):
    base.run(f"record dividend A {WED} 1\nrecord recommendation BASE {TUE} C=100%")
    base.run(f"index terminate BASE {TUE} --reason x")
    evenings(base, (110, 50))
    folder = deliver(base)
    assert folder.worth() == 1050
    assert folder.rows("opening") == folder.rows("actions") == folder.rows("changes") == []
    assert folder.manifest["baskets"]["BASE"]["next_day"] is None


def test_a_disrupted_day_has_the_price_that_was_used(base):
    base.run(f"record disruption A {TUE} --until {TUE}\nrecord price B {TUE} 60\n{PUBLISH}")
    folder = deliver(base)
    assert folder.cells("levels", LEVELS) == [f"{TUE} 1100.00 disrupted"]
    assert folder.cells("closing", "instrument price") == ["A 100", "B 60"]


def test_a_cash_index_has_no_components(operator):
    cash(operator, ["3.6"]).run(f"{PUBLISH} --to {TUE}")
    folder = deliver(operator)
    assert folder.cells("levels", LEVELS) == [f"{TUE} 1000.100000 ok"]
    assert folder.rows("closing") == folder.rows("opening") == folder.rows("actions") == []
    assert folder.manifest["baskets"]["BASE"]["level"] == "1000.1"


@EVERY_FORMULA
def test_an_adjustment_is_a_row_of_cash(operator, formula):
    start(operator, formula, **{"basket__start_divisor": 4} if formula == "divisor" else {})
    operator.run(f"record adjustment BASE {TUE} 7 --reason x")
    evenings(operator, (110, 50))
    folder = deliver(operator)
    assert folder.cells("closing", "instrument name price")[-1] == "- Adjustments 1"
    assert folder.worth() == 1043 and is_near(folder.worth("opening"), 1043)


def test_a_constant_mix_adds_up_with_a_spin_off_a_payout_and_rounded_units(operator):
    start(operator, "weights", rounding__units=0, basket__side_pocket_proceeds="counted").instruments("S")
    operator.run(f"""
        record spin-off B {TUE} 1:2 C
        record price C {TUE} 21
        record side-pocket A {TUE} --side S --parent-nav 80 --side-nav 20
        record price S {WED} 12
        record side-pocket-transaction S {WED} --proceeds 8
    """)
    operator.prices(A=[100, 80, 80], B=[50, 40, 40])
    operator.run(PUBLISH)
    tuesday, wednesday = deliver(operator, f"BASE {TUE}"), deliver(operator)
    # A's 500 points buy it at 100 × 80%, and its side pocket is held only from the next day.
    assert tuesday.cells("closing", "instrument units price") == ["A 6.25 80", "B 10 40", "C 5 21"]
    assert wednesday.cells("closing", "name units")[-1] == "Side pocket transactions 40.2"  # 10% × 1005 × 8 / 20
    assert is_near(wednesday.worth(), 1005)


def test_joiners_and_leavers_with_the_joiners_actions(operator):
    operator.start_base("[rebalance]\nlag = 2")
    operator.instruments("D", "E")
    operator.run(f"""
        record recommendation BASE {TUE} A=25% C=75%
        record recommendation BASE 2021-09-01 A=50% D=50%
        record dividend A {TUE} 1
        record dividend C {NEXT_MON} 2
        record dividend E {NEXT_MON} 3
    """)
    evenings(operator, (110, 50))
    folder = deliver(operator)
    assert folder.cells("changes", "date instrument change weight") == [
        f"{FRI} C joins 0.75",
        f"{FRI} B leaves -",
        "- D joins 0.5",
        "- C leaves -",
    ]
    assert folder.cells("actions", "date instrument amount") == [f"{NEXT_MON} C 2"]


def test_a_gradual_rebalancings_leaver_is_named_until_it_has_left(operator):
    operator.start_base("[rebalance]\ndays = 2")
    operator.prices(A=[100] * 4, B=[50] * 4, C=[20] * 4)
    operator.run(f"record recommendation BASE {TUE} A=50% C=50%\n{PUBLISH}")
    found = [deliver(operator, f"BASE {day}").cells("changes", "instrument change") for day in (TUE, WED, THU)]
    assert found == [["C joins", "B leaves"], ["B leaves"], []]


def test_what_leaves_by_an_action_is_no_leaver_of_the_rebalancing(base):
    base.run(f"record delisting B {WED}\nrecord recommendation BASE {THU} A=100%")
    evenings(base, (110, 50))
    folder = deliver(base)
    assert folder.rows("changes") == [] and folder.cells("actions", "instrument action") == ["B delisting"]


def test_an_opening_that_cannot_be_worked_out_is_withheld_aloud(base):
    base.run(f"record recommendation BASE {TUE} A=50% C=50%")
    evenings(base, (110, 50))
    assert names_all(base.run("deliver BASE --output out").err, "opening.csv", "withheld", " C ")
    folder = Folder(f"out/BASE/{TUE}")
    assert "opening.csv" not in folder.files and list(folder.manifest["withheld"]) == ["opening.csv"]
    assert folder.worth() == 1050


def test_the_actions_are_read_back_as_they_were_recorded(operator, tmp_path):
    other = Operator(tmp_path, str(tmp_path / "licensee.db"))
    other.run("init")
    for each in (operator, other):
        each.instruments("A", "=B", "C", "NA")
        each.prices(A=[100], **{"=B": [50]})
        each.add_index(basket__opening='{ A = "50%", "=B" = "50%" }')
    operator.run(f"""
        record dividend A {TUE} 1.500 --tax 15% --currency USD --announced {MON}
        record special-dividend A {TUE} 3
        record rights =B {WED} 1:4 --price 30 --amount 2
        record spin-off A {THU} 1:2 NA --price 10
        record split NA {FRI} 3:2
        record acquisition A {NEXT_MON} --other =B --ratio 3:5 --amount 40
        record treatment BASE A {THU} reinvest --reason x
        {PUBLISH}
    """)
    folder = deliver(operator)
    assert folder.cells("actions", "instrument action amount ratio other treatment tax") == [
        "A dividend 1.500 - - - 15%",
        "A special_dividend 3 - - - -",
        "'=B rights 2 1:4 - - -",
        "A spin_off - 1:2 NA reinvest -",
        "NA split - 3:2 - - -",
        "A acquisition 40 3:5 '=B - -",
    ]
    other.run(f"import actions {folder.path}/actions.csv --reason delivered\n{PUBLISH}")
    assert deliver(other, output="theirs").files["actions.csv"] == folder.files["actions.csv"]


def test_a_level_that_this_version_does_not_get_is_refused_until_it_is_restated(base):
    [position] = evenings(base, (110, 50))
    forge(base, replacing(position, b"1050.00", b"1050.01"))
    forge(base, replacing(position, b'"product_version":"', b'"product_version":"0.'), rechain=True)
    for line in ("deliver BASE --output out", "holdings BASE --published", "report BASE --for-clients"):
        assert names_all(base.refused(line), "1050.01", "1050.00", "Version 0.", "restate BASE")
    assert not (base.folder / "out").exists()
    base.run("restate BASE --reason mended")
    assert deliver(base).cells("restatements", "old new") == ["1050.01 1050.00"]


@pytest.mark.parametrize(
    ("formula", "policy"), [("units", "levels_only"), ("divisor", "window"), ("weights", "window")]
)
def test_a_life_of_late_facts_and_corrections(tmp_path, formula, policy):
    """A day adds up to its published level, and is the same as when it was last given out or restated."""
    life = Simulation(tmp_path, 1, formula, policy)
    life.live()
    ledger = life.clerk.ledger
    with ledger:
        for day, level, _, position, _ in ledger.levels(INDEX, published=True, detail=True).to_numpy()[::3]:
            now = Folder(ledger.deliver(INDEX, day, output=tmp_path / "now")["folder"][0])
            stands_since = now.manifest["position"]
            then = Folder(ledger.deliver(INDEX, day, output=tmp_path / "then", known_at=stands_since)["folder"][0])
            assert now.files == then.files
            assert stands_since == position or stands_since in ledger.log(kind="restatement").position.tolist()
            places = len(re.sub(r"^\d+\.?", "", format(level, "f")))
            assert abs(now.worth() - Fraction(level)) <= Fraction(1, 2 * 10 ** min(places, 20))
