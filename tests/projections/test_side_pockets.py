"""A fund's split into a parent and a side pocket, and the side pocket's payouts."""

from fractions import Fraction
from itertools import pairwise
from random import Random

import pytest

from tests.operator import MONDAY, weekdays
from tests.projections.calculator import followed, line, lines
from tests.projections.paper import (
    EVERY_FORMULA,
    FRI,
    HELD_FORMULAS,
    MON,
    NEXT_MON,
    THU,
    TUE,
    WED,
    levels,
    names_all,
    start,
    units,
)
from tests.projections.scenarios import between, typed

MEASURED = f"""
    [variants.PLAIN]
    [variants.RISK]
    on = "PLAIN"
    overlays = [{{ kind = "risk_control", target = "7%", window = 1, lag = 0, start_date = {TUE} }}]
"""


def split(operator, formula, **settings):
    """On Tuesday A becomes A at 80 and the side pocket S at 20."""
    start(operator, formula, MEASURED, **settings).instruments("S")
    operator.run(f"record side-pocket A {TUE} --side S --parent-nav 80 --side-nav 20")
    operator.prices(A=[100] + [80] * 5, B=[50] * 6)
    return operator


def volatilities(operator):
    return [round(each, 12) for each in levels(operator, "BASE --variant RISK", "volatility")]


@EVERY_FORMULA
def test_the_side_pocket_moves_the_level_but_never_the_volatility(operator, formula):
    split(operator, formula).prices(S=[None, None, 10])
    operator.run(f"record side-pocket-transaction S {FRI} --proceeds 0 --final")
    assert levels(operator) == (
        [1000, 1000, 950, 950, 855, 855] if formula == "weights" else [1000] * 2 + [950] * 2 + [900] * 2
    )
    assert volatilities(operator) == [0] * 5


@HELD_FORMULAS
def test_held_side_pockets_pay_out_into_units_of_their_parent(operator, formula):
    split(operator, formula).prices(S=[None, None, 12])
    operator.run(f"record side-pocket-transaction S {WED} --proceeds 8")
    operator.run(f"record side-pocket-transaction S {FRI} --proceeds 16 --final")
    assert units(operator, f"BASE {TUE}") == {"A": 5, "B": 10, "S": 5}
    assert units(operator, f"BASE {WED}") == {"A": 5.5, "B": 10, "S": 5}
    assert units(operator, f"BASE {FRI}") == {"A": 6.5, "B": 10}
    assert levels(operator) == [1000, 1000, 1000, 1000, 1020, 1020]


@HELD_FORMULAS
def test_a_payout_above_the_last_nav_is_a_gain_without_volatility(operator, formula):
    split(operator, formula).prices(S=[None, None, 2])
    operator.run(f"record side-pocket-transaction S {WED} --proceeds 32")
    assert levels(operator)[-1] == 1070
    assert volatilities(operator) == [0] * 5


@HELD_FORMULAS
def test_a_held_side_pocket_is_not_sold_in_a_rebalancing(operator, formula):
    split(operator, formula).run(f"record recommendation BASE {WED} A=80% B=20%")
    assert units(operator) == {"A": 9, "B": 3.6, "S": 5}


def test_a_constant_mix_sets_the_shares_anew_from_the_day_after_a_transaction(operator):
    split(operator, "weights").prices(S=[None, None, 5])
    operator.run(f"correct price A {WED} 95 --reason test\nrecord side-pocket-transaction S {WED} --proceeds 15")
    operator.run(f"record side-pocket-transaction S {FRI} --proceeds 5 --final")
    assert units(operator, f"BASE {WED}", "weight") == {"A": 0.4, "B": 0.5, "S": 0.1}
    assert units(operator, f"BASE {THU}", "weight") == {"A": 0.475, "B": 0.5, "S": 0.025}
    assert units(operator, f"BASE {NEXT_MON}", "weight") == {"A": 0.5, "B": 0.5}


def test_unscaled_the_split_day_is_a_loss(operator):
    assert levels(split(operator, "weights", basket__side_pocket_split_day="unscaled"))[1] == 900


def test_with_proceeds_ignored_a_payout_is_a_loss(operator):
    split(operator, "weights", basket__side_pocket_proceeds="ignored").prices(S=[None, None, 12])
    operator.run(f"record side-pocket-transaction S {WED} --proceeds 8")
    assert levels(operator)[2] == 960


def test_new_weights_are_shared_with_the_side_pocket(operator):
    split(operator, "weights").run(f"record recommendation BASE {WED} A=20% B=80%")
    assert units(operator, column="weight") == {"A": 0.16, "B": 0.8, "S": 0.04}


def test_a_side_pocket_whose_parent_loses_its_weight_goes_with_a_warning(operator):
    split(operator, "weights").run(f"record recommendation BASE {WED} B=100%")
    assert units(operator, column="weight") == {"B": 1}
    assert f"side pocket S goes at its NAV of {WED}" in operator.run("levels BASE").err


@pytest.mark.parametrize(
    ("entry", "weights"),
    [
        (f"replacement A {THU} C", {"B": 0.5, "C": 0.4, "S": 0.1}),
        (f"replacement A {THU} B", {"B": 0.9, "S": 0.1}),
        (f"delisting A {THU}", {"B": 0.83333333, "S": 0.16666667}),
    ],
)
def test_the_side_pocket_stays_when_its_parent_leaves(operator, entry, weights):
    split(operator, "weights").prices(C=[10] * 6)
    operator.run(f"record {entry}")
    assert units(operator, column="weight") == weights
    assert volatilities(operator) == [0] * 5


@EVERY_FORMULA
def test_a_fund_bought_after_its_split_brings_no_side_pocket(operator, formula):
    start(operator, formula).instruments("S")
    operator.prices(B=[50] * 4, C=[100, 80, 80, 80])
    operator.run(f"record side-pocket C {TUE} --side S --parent-nav 80 --side-nav 20")
    operator.run(f"record recommendation BASE {WED} B=50% C=50%")
    assert units(operator, column="weight") == {"B": 0.5, "C": 0.5}


@pytest.mark.parametrize(
    ("entry", "parts"),
    [
        (f"S {WED} --proceeds 1", ["that day's NAV", f"record price S {WED}"]),
        (f"S {NEXT_MON} --proceeds 1 --final", ["S had its final transaction", FRI]),
        (f"S {THU} --proceeds 1 --final", ["cannot be final", FRI]),
        (f"S {MON} --proceeds 1", ["S was split off", TUE]),
        (f"B {WED} --proceeds 1", ["B is no side pocket", "record side-pocket"]),
    ],
)
def test_a_transaction_that_cannot_be_is_refused(operator, entry, parts):
    split(operator, "weights").run(f"record side-pocket-transaction S {FRI} --proceeds 20 --final")
    assert names_all(operator.refused(f"record side-pocket-transaction {entry}"), *parts)


def test_a_transaction_whose_nav_was_voided_stops_the_calculation(operator):
    split(operator, "weights").run(f"record price S {WED} 12")
    nav = operator.position
    operator.run(f"record side-pocket-transaction S {WED} --proceeds 8\nvoid {nav} --reason wrong")
    assert f"record price S {WED}" in operator.refused("levels BASE")


@EVERY_FORMULA
@pytest.mark.parametrize("seed", range(2))
def test_at_unchanged_value_splits_and_payouts_leave_only_interest_and_fee(operator, seed, formula):
    random, days = Random(seed), weekdays(12)
    terms = 'target = "7%"\nwindow = 1\nlag = 0\nmax_exposure = "60%"\nfee = "1%"\ncash = "RATE"'
    start(operator, formula, f'[[overlays]]\nkind = "risk_control"\n{terms}', start_date=TUE, basket__start_date=MONDAY)
    operator.instruments("SA", "SB")
    operator.run(f"record rate RATE {MON} 4")
    for fund, nav in {"A": Fraction(100), "B": Fraction(50)}.items():
        split_on, paid_on, closed_on = sorted(random.sample(range(1, 12), 3))
        side = between(random, 5, 20)
        paid, parent = between(random, 1, 4), typed(nav - side)
        operator.prices(**{fund: [nav] * split_on + [parent] * (12 - split_on)})
        operator.run(f"""
            record side-pocket {fund} {days[split_on]} --side S{fund} --parent-nav {parent} --side-nav {typed(side)}
            record price S{fund} {days[paid_on]} {typed(side - paid)}
            record side-pocket-transaction S{fund} {days[paid_on]} --proceeds {typed(paid)}
            record side-pocket-transaction S{fund} {days[closed_on]} --proceeds {typed(side - paid)} --final
        """)
    expected = [1000]
    for eve, day in pairwise(days[1:]):
        expected.append(expected[-1] * (1 + (0.4 * 0.04 - 0.01) * (day - eve).days / 360))
    assert levels(operator, column="unrounded") == pytest.approx(expected, rel=1e-13)


REPLACED = f"replacement A {WED} C"


@pytest.mark.parametrize(
    ("entries", "closes"),
    [
        ([REPLACED], {"C": [800] * 3 + [950] * 2}),
        ([f"replacement A {TUE} C"], {"C": [800] * 3 + [950] * 2}),
        ([f"replacement A {THU} C"], {"C": [800] * 3 + [950] * 2}),
        ([f"{REPLACED} --price 40"], {"C": [800] * 3 + [1900] * 2}),
        ([REPLACED, f"split C {THU} 10:1"], {"C": [800] * 3 + [95] * 2}),
        ([REPLACED, f"split C {WED} 10:1"], {"C": [800] * 2 + [80] + [95] * 2}),
        ([REPLACED, f"replacement C {THU} D"], {"C": [800, 800, 1000], "D": [4] * 3 + [3.8] * 2}),
        (
            [f"replacement A {WED} E", f"fx EUR USD {MON} 2", f"fx EUR USD {THU} 1.25"],
            {"E": [10] * 3 + [19] * 2},
        ),
        ([f"split A {WED} 2:1"], {"A": [100, 80, 40, 47.5, 47.5]}),
        ([f"split A {WED} 2:1", f"replacement A {THU} C"], {"A": [100, 80, 40], "C": [800] * 3 + [950] * 2}),
    ],
)
def test_a_transaction_compares_the_navs_of_the_units_that_were_split(operator, entries, closes):
    """What was a unit of A is worth 95 on Thursday, and the side pocket 5, so it has 5% of A's half."""
    start(operator, "weights", MEASURED).instruments("S", "D")
    operator.instruments("E", currency="EUR")
    operator.run(f"record side-pocket A {TUE} --side S --parent-nav 80 --side-nav 20")
    event = operator.position
    operator.prices(**{"A": [100, 80, 80], "B": [50] * 5, "S": [None] * 3 + [5]} | closes)
    navs = operator.position
    for entry in [*entries, f"side-pocket-transaction S {THU} --proceeds 15"]:
        operator.run(f"record {entry}")
    assert units(operator, f"BASE {THU}", "weight")["S"] == 0.1
    assert units(operator, f"BASE {FRI}", "weight")["S"] == 0.025
    before, after = (line(followed(operator, day, variant="RISK"), "share of the side pocket S") for day in (THU, FRI))
    assert (before.formula, before.positions) == ("1 × 20 / (20 + 80)", (event,))
    assert after.formula == "1 × 5 / (5 + 95)"
    assert all(event < part.positions[0] <= navs for part in lines(after, "price of S"))


def test_a_split_of_the_side_pockets_own_units_leaves_its_weight(operator):
    split(operator, "weights").prices(S=[None, None, 10, 10])
    operator.run(f"record split S {WED} 2:1\nrecord side-pocket-transaction S {THU} --proceeds 1")
    assert units(operator, column="weight") == {"A": 0.4, "B": 0.5, "S": 0.1}


def test_a_fund_that_inherited_a_weight_splits_all_of_it(operator):
    start(operator, "weights").instruments("S")
    operator.prices(B=[50, 50, 40, 40])
    operator.run(f"record replacement A {TUE} B\nrecord side-pocket B {WED} --side S --parent-nav 40 --side-nav 10")
    assert units(operator, column="weight") == {"B": 0.8, "S": 0.2}


def test_h2o_adds_no_distribution(operator):
    days = weekdays(25)
    operator.run(f"index add h2o --set basket.start_date={MON} --set start_date={days[22]} --set live_date={days[22]}")
    operator.run(f"record rate EURIBOR3M {MON} 0")
    operator.prices(FR0013393329=[100] * 25, FR0013393188=[100] * 23 + [95] * 2)
    operator.run(f"record special-dividend FR0013393188 {days[23]} 5")
    assert levels(operator, "H2O")[1] == 96  # 100 × (1 − 80% × 5% − 1% / 360)
