"""The price of a halted stock for volatility, and the position that is not resized, around spin-offs.

The basket opens with 500 in A, 250 in B and 250 in C. A is halted on Tuesday.
"""

from decimal import Decimal
from math import log

import pytest

from tests.projections.calculator import followed, line, lines
from tests.projections.paper import EVERY_FORMULA, HELD_FORMULAS, THU, TUE, WED, levels, start_three

RISK = """
    [variants.PLAIN]
    [variants.RISK]
    on = "PLAIN"
    [[variants.RISK.overlays]]
    kind = "risk_control"
    target = "100%"
    max_exposure = "50%"
    window = 1
    lag = 0
    factor = "1/1"
    start_date = 2021-03-02
    disruption_rules = true
"""


def market(operator, formula="units", **settings):
    start_three(operator, formula, toml=RISK, **settings).instruments("KID", "TOT")
    return operator


def halt(operator, name="A", first=TUE, last=TUE, options=""):
    operator.run(f"record disruption {name} {first} --until {last} {options} --reason halt")


def assert_measured(operator, value):
    """Volatility takes the basket to have gone from 1000 to this on Tuesday."""
    assert levels(operator, "BASE --variant RISK", "volatility")[0] == pytest.approx(abs(log(value / 1000)), rel=1e-12)
    operator.run(f"record price A {WED} 100")
    return followed(operator, WED, variant="RISK")


@EVERY_FORMULA
@pytest.mark.parametrize("price", ["", "--price 8"])
@pytest.mark.parametrize(("child", "value"), [(12, 500 * 1.02 + 255 + 252.5), (16, 500 * 1.05 + 255 + 262.5)])
def test_a_parents_return_includes_its_child_which_has_none_of_its_own(operator, formula, price, child, value):
    """B gains 2%. C and a quarter of its child gain 1% or 5%."""
    halt(market(operator, formula))
    operator.prices(B=[50, 51], C=[25, 22.25], KID=[None, child])
    operator.run(f"record spin-off C {TUE} 1:4 KID {price}")
    mover = line(assert_measured(operator, value), "the largest move")
    assert mover.label.endswith("B" if child == 12 else "C")


@pytest.mark.parametrize("price", ["", "--price 6"])
def test_a_chain_of_spin_offs_and_a_split_of_the_child(operator, price):
    """A share of C comes to 18 + 2 × 3 + 4 / 2 = 26."""
    halt(market(operator))
    operator.prices(B=[50, 51], C=[25, 18], KID=[None, 3], TOT=[None, 4])
    operator.run(f"record spin-off C {TUE} 1:1 KID {price}\nrecord spin-off KID {TUE} 1:2 TOT")
    operator.run(f"record split KID {TUE} 2:1")
    assert_measured(operator, 500 * 1.04 + 255 + 260)


@pytest.mark.parametrize("price", ["", "--price 40"])
@pytest.mark.parametrize(("parent", "largest"), [(20.15, 1.02), (18.9, 0.96)])
def test_a_child_that_was_held_already_keeps_its_own_return(operator, price, parent, largest):
    halt(market(operator))
    operator.prices(B=[50, 51], C=[25, parent])
    operator.run(f"record spin-off C {TUE} 1:10 B {price}")
    assert_measured(operator, 500 * largest + 6 * 51 + 10 * parent)


def test_a_child_that_is_sold_at_once_counts_at_its_cash(operator):
    """C returns (20.25 + 5) / 25, less than B. The child's 50 buys the others, which open at 950."""
    halt(market(operator))
    operator.prices(B=[50, 51], C=[25, 20.25])
    operator.run(f"record spin-off C {TUE} 1:1 KID\nrecord acquisition KID {TUE} --price 5")
    assert_measured(operator, (500 * 1.02 + 255 + 202.5) * 1000 / 950)


def test_a_parent_whose_child_has_yet_to_trade_has_no_known_return(operator):
    halt(market(operator))
    operator.prices(B=[50, 51], C=[25, 20])
    operator.run(f"record spin-off C {TUE} 1:1 KID")
    assert_measured(operator, 500 * 1.02 + 255 + 200)


def test_the_largest_move_follows_a_levels_only_correction(operator):
    market(operator, corrections__market_data="levels_only").prices(B=[50, 500, 51, 51], C=[25] * 4)
    halt(operator, first=WED, last=WED)
    operator.run(f"publish BASE --accept test\ncorrect price B {TUE} 50 --reason typo")
    assert levels(operator, "BASE --variant RISK", "volatility")[1] == pytest.approx(log(1.015), rel=1e-12)
    followed(operator, THU, variant="RISK")


@pytest.mark.parametrize("entry", ["limit", "committee"])
def test_a_stated_substitute_has_its_position(operator, entry):
    market(operator).prices(B=[50, 51])
    halt(operator, options="--limit-price 90" if entry == "limit" else "")
    if entry == "committee":
        operator.run(f"record committee-price BASE A {TUE} 90 --volatility-only --reason review")
    position = operator.position
    working = assert_measured(operator, 450 + 255 + 250)
    price = line(working, "substitute price")
    assert (price.value, price.positions) == (90, (position,))
    assert line(working, f"scale for substitute prices on {TUE}").formula == "(1005 − 500 + 450) / 1005"


@HELD_FORMULAS
@pytest.mark.parametrize("price", ["", "--price 10"])
def test_a_position_that_was_not_resized_gets_its_spin_off(operator, formula, price):
    """The index has 250 in A, 125 each in B and C. B doubles while A is halted; then A is 80 and a child at 30."""
    market(operator, formula).prices(A=[100, 100, None, 80], B=[50, 50, 100, 100], KID=[None] * 3 + [30])
    halt(operator, first=WED, last=WED)
    operator.run(f"record spin-off A {THU} 1:1 KID {price}")
    assert levels(operator, "BASE --variant RISK") == [1000, 1125, 1150]
    share = line(followed(operator, THU, variant="RISK"), f"share of the index at the close of {WED}")
    assert share.formula == "0.5 × 0.5 × 1 / 1.125"


def test_a_halted_parents_child_is_resized_and_the_parent_is_not(operator):
    """Of the 250 in A, 200 stay in it and gain 10% on Thursday."""
    market(operator).prices(A=[100, 100, None, 88], B=[50, 50, 100, 100], KID=[None, None, 20, 20])
    halt(operator, first=WED, last=WED)
    operator.run(f"record spin-off A {WED} 1:1 KID --price 20")
    assert levels(operator, "BASE --variant RISK") == [1000, 1125, 1145]
    assert line(followed(operator, THU, variant="RISK"), "less what it spun off").value == Decimal("0.8")


@HELD_FORMULAS
@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (f"insolvency C {WED}", [1000, 875, 900]),
        (f"acquisition C {WED} --price 0", [1000, 875, 900]),
        (f"unit-change BASE C {WED} --to 0 --reason x", [1000, 875, 900]),
        (f"unit-change BASE B {WED} --factor 2 --reason x", [1000, 1125, 1150]),
        (f"unit-change BASE A {WED} --factor 2 --reason x", [1000, 1250, 1300]),
        (f"unit-change BASE A {THU} --factor 2 --reason x", [1000, 1000, 1300]),
    ],
)
def test_a_kept_position_is_measured_before_the_gain_or_loss_of_the_days_actions(operator, formula, event, expected):
    """The index has 2.5 of A, and 125 each in B and C. A is halted on Wednesday, and gains 10 on Thursday."""
    market(operator, formula).prices(A=[100, 100, None, 110], B=[50] * 4, C=[25] * 4)
    halt(operator, first=WED, last=WED)
    operator.run(f"record {event}")
    assert levels(operator, "BASE --variant RISK") == expected
    followed(operator, THU, variant="RISK")


def test_shares_that_a_halted_child_gains_are_not_resized_either(operator):
    """The index has 2.5 of A, and gets 0.5 more from its 2.5 of B."""
    market(operator).prices(A=[100, 100, None, 110], B=[50, 50, 30, 30], C=[25, 25, 50, 50])
    halt(operator, first=WED, last=WED)
    operator.run(f"record spin-off B {WED} 1:5 A")
    assert levels(operator, "BASE --variant RISK") == [1000, 1125, 1155]
    assert len(lines(followed(operator, THU, variant="RISK"), "share of the index")) == 1
