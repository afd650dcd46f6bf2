"""A recommendation that breaks a limit stays in the log, and is not applied."""

import pytest

from tests.projections.paper import MON, TUE, start, units

BIG = '[[limits.screens]]\nattribute = "market_cap"\nmin = 500'


def advise(operator, toml, targets):
    """Returns what `index show` says of the recommendation."""
    start(operator, toml=toml).prices(B=[50] * 3, C=[25] * 3)
    operator.run(f"record instrument D USD --country DE\nrecord price D {MON} 10")
    operator.run(f"record attribute C {MON} market_cap=499\nrecord attribute B {MON} market_cap=500")
    operator.run(f"record recommendation BASE {TUE} {targets}")
    return {row["key"]: row["value"] for row in operator.rows("index show BASE")}[f"recommendation.{TUE}"]


@pytest.mark.parametrize(
    ("toml", "targets", "reason"),
    [
        ("[limits]\nmin_count = 2", "A=100% B=0%", "limits.min_count"),
        ("[limits]\nmax_count = 2", "A=50% B=25% C=25%", "limits.max_count"),
        ('[limits]\nmin_weight = "10%"', "A=91% B=9%", "B under limits.min_weight"),
        ('[limits]\nmax_weight = "60%"', "A=61% B=39%", "A over limits.max_weight"),
        ("[limits]\nequal_weights = true", "A=50.1% B=49.9%", "limits.equal_weights"),
        ('[limits]\nuniverse = ["A", "B"]', "A=50% C=50%", "does not include C"),
        ('[limits]\ncountries = ["US"]', "A=50% D=50%", "D (DE)"),
        (BIG, "B=50% C=50%", "C: market_cap"),
    ],
)
def test_a_broken_limit_leaves_the_units_as_they_are(operator, toml, targets, reason):
    verdict = advise(operator, toml, targets)
    assert "disregarded" in verdict
    assert reason in verdict
    assert reason in operator.run("levels BASE").err
    assert units(operator) == {"A": 5, "B": 10}


@pytest.mark.parametrize(
    ("toml", "targets", "remark"),
    [
        ('[limits]\nmax_weight = "50%"', "B=50% C=49.95%", "accepted"),
        ("[limits]\nequal_weights = true", "A=33.33% B=33.33% C=33.34%", "accepted"),
        ('[limits]\nmax_count = 2\nmax_weight = "50%"\nexempt = ["C"]', "A=10% B=10% C=80%", "accepted"),
        ('[limits]\nmax_weight = "50%"', "C=7 --units", "unchecked: the limits on weights"),
    ],
)
def test_what_keeps_the_limits_is_applied(operator, toml, targets, remark):
    assert remark in advise(operator, toml, targets)
    assert "C" in units(operator)


def test_a_limit_without_its_data_is_reported_as_unchecked(operator):
    assert "unchecked: market_cap of D" in advise(operator, BIG, "B=50% D=50%")
    assert units(operator) == {"B": 10, "D": 50}


def test_unequal_weights_are_flagged_and_still_carried_out(operator):
    operator.start_base(checks__equal_weights=True)
    operator.prices(A=[100, 100], B=[50, 50], C=[10, 10])
    assert "not equally weighted" in operator.run("record recommendation BASE 2021-03-02 A=60% B=40%").err
    assert "[unequal-weights-ahead]" in operator.attempt("check").out
    operator.run("publish BASE")
    operator.prices(A=[100, 100, 110], B=[50, 50, 50])
    assert "from 40% (B) to 60% (A)" in operator.refused("publish BASE")
    operator.run("publish BASE --accept advised")
    assert operator.levels("BASE")["2021-03-03"] == "1060.00"
    operator.run("record recommendation BASE 2021-03-03 A=33.33% B=33.33% C=33.34%\ncheck")
