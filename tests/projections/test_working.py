"""`explain` leaves no bare number, and a calculator gets every value from its formula."""

from decimal import Decimal

import pytest

from indexledger import Ledger, Working
from tests.projections.calculator import faults, followed, line
from tests.projections.paper import EVERY_FORMULA, FRI, HELD_FORMULAS, MON, THU, TUE, WED, start, start_three
from tests.projections.scenarios import enter, simulate

RISK = """
    [variants.PLAIN]
    [variants.RISK]
    on = "PLAIN"
    overlays = [
        { kind = "risk_control", target = "7%", window = 1, lag = 0, start_date = 2021-03-02, disruption_rules = true },
        { kind = "decrement", rate = "1%", start_date = 2021-03-02 },
    ]
"""


def follow_every_day(operator, index="BASE", variant=None):
    levels = operator.levels(f"{index} --variant {variant}" if variant else index)
    with Ledger(operator.ledger) as ledger:
        for day, level in levels.items():
            working = ledger.explain(index, day, variant=variant)
            assert (working.value, list(faults(working))) == (Decimal(level), []), day


def test_the_calculator_finds_wrong_and_bare_numbers():
    root = Working("sum", Decimal(8), "Σ parts")
    root.add("right", Decimal(2), "√(8 / 2)")
    root.add("given", Decimal(1), positions=[3])
    root.add("mistaken", Decimal(3), "1 + 1")
    root.add("unexplained", Decimal(1), "somehow")
    found = [fault.split(": ")[:2] for fault in faults(root)]
    assert found == [["wrong", "sum"], ["wrong", "mistaken"], ["bare", "unexplained"]]


@EVERY_FORMULA
@pytest.mark.parametrize("seed", range(3))
def test_simulated_markets_with_every_kind_of_action(operator, formula, seed):
    scenario = simulate(f"working {formula} {seed}", formula=formula)
    scenario.disruptions = scenario.disruptions[:1]
    enter(operator, scenario, RISK)
    follow_every_day(operator, "SIM", "RISK")
    followed(operator, MON, "SIM", "PLAIN")


@EVERY_FORMULA
def test_simulated_markets_with_changes_of_currency(operator, formula):
    scenario = simulate(f"working currencies {formula}", formula=formula, missing=0.4, currency_changes=24)
    scenario.disruptions = scenario.disruptions[:1]
    enter(operator, scenario, RISK)
    follow_every_day(operator, "SIM", "RISK")


@EVERY_FORMULA
def test_cash_after_tax(operator, formula):
    start(operator, formula, basket__returns="net").prices(A=[100, 98])
    operator.run(f"record withholding US {MON} 30%")
    rate = operator.position
    operator.run(f"record dividend A {TUE} 2")
    working = followed(operator, TUE)
    cash = line(working, "cash per unit after tax")
    assert (cash.value, cash.formula) == (Decimal("1.4"), "2 × (1 − 0.3)")
    assert line(working, "withholding tax").positions == (rate,)


def test_a_theoretical_price_shows_its_way_from_the_last_close(base):
    base.prices(B=[50] * 4)
    base.run(f"record dividend A {TUE} 4\nrecord split A {WED} 3:1")
    price = line(followed(base, THU), "price, theoretical")
    assert (price.value, price.formula, len(price.positions)) == (32, "(100 − 4) × 1 / 3", 3)


def test_a_return_names_its_days_and_levels(operator):
    start(operator, toml=RISK).prices(A=[100, 110, 104])
    assert line(followed(operator, WED, variant="RISK"), f"return from {MON} to {TUE}").formula == "ln²(1050 / 1000)"


def test_an_exposure_that_a_correction_left_alone_names_it(operator):
    start(operator, toml=RISK, corrections__market_data="levels_only").prices(A=[100, 110, 104, 105])
    operator.run(f"publish BASE --accept test\ncorrect price A {TUE} 108 --reason typo")
    assert operator.position in line(followed(operator, WED, variant="RISK"), "volatility").positions


@EVERY_FORMULA
@pytest.mark.parametrize(
    "entry",
    [
        f"adjustment BASE {TUE} 0.5 --reason x\nrecord adjustment BASE {WED} 0.25 --reason x",
        f"delisting A {TUE} --price 90 --treatment ad-hoc --announced {MON}",
        f"side-pocket A {TUE} --side S --parent-nav 80 --side-nav 20\nrecord price S {WED} 12\n"
        f"record side-pocket-transaction S {WED} --proceeds 9\n"
        f"record side-pocket-transaction S {FRI} --proceeds 11 --final",
    ],
)
def test_decisions_and_side_pockets(operator, formula, entry):
    start_three(operator, formula, toml=RISK, basket__ad_hoc_notice=2, rounding__units=4).instruments("S")
    operator.prices(A=[100, 81, 82, 83, 84, 85], B=[50, 51, 52, 51, 50, 49])
    operator.run(f"record {entry}")
    follow_every_day(operator, variant="RISK")


@HELD_FORMULAS
@pytest.mark.parametrize(
    "change",
    [
        f"record split A {TUE} 3:2 --reason late",
        f"record dividend A {TUE} 3 --reason late",
        f"record acquisition A {TUE} --other B --ratio 1:1 --amount 7 --reason late",
        "void {exit} --reason wrong",
    ],
)
def test_changes_that_go_forward(operator, formula, change):
    start_three(operator, formula, corrections__window=0, rounding__units=4, rounding__divisor=4)
    operator.prices(A=[100, 67, 68, 69], B=[50, 51, 52, 51])
    operator.run(f"record delisting C {TUE}")
    exit_at = operator.position
    operator.run(f"publish BASE --accept test\n{change.format(exit=exit_at)}\nrecord price B {FRI} 50")
    assert line(followed(operator, FRI), "the late change").parts


@HELD_FORMULAS
@pytest.mark.parametrize("change", ["--factor 1.1", "--to 4 --keep-level"])
def test_unit_changes(operator, formula, change):
    start_three(operator, formula, rounding__units=4).prices(A=[100, 91])
    operator.run(f"record unit-change BASE A {TUE} {change} --reason x")
    assert line(followed(operator, TUE), "units").value == (Decimal("5.5") if "factor" in change else 4)


def test_the_switch_to_a_divisor(operator):
    start(operator, basket__divisor_from=TUE).prices(A=[100, 101, 102])
    follow_every_day(operator)
