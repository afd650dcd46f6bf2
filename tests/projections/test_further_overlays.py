"""Leverage, several volatilities, another currency, and carrying the rounded level."""

import json
from datetime import date
from random import Random

import pytest

from tests.operator import weekdays
from tests.projections import overlay_model as model
from tests.projections.paper import EVERY_FORMULA, FRI, MON, TUE, WED, levels, names_all, start
from tests.projections.test_overlays import overlaid, unrounded
from tests.projections.test_working import follow_every_day

IN_EUROS = '[variants.TR]\n[variants.EUR]\non = "TR"\ncurrency = "EUR"\n'


def walk(random, first, step, count=16):
    values = [first]
    while len(values) < count:
        values.append(round(values[-1] * (1 + random.uniform(-step, step)), 4))
    return values


def days_of(count):
    return [date.fromisoformat(str(day)) for day in weekdays(count)]


def test_twice_short_over_a_weekend(operator):
    terms = 'kind = "leverage"\nleverage = -2\ncash = "R"\nborrowing_cost = "1.8%"'
    overlaid(operator, terms, closes=[100] * 5 + [110], start_date=FRI, basket__start_date=MON)
    operator.run(f"record rate R {FRI} 3.6\nrecord rate R 2021-03-08 99")
    # 1 − 2 × 10% + (3 × 3.6% − 2 × 1.8%) × 3 / 360
    assert unrounded(operator) == [1000, 800.6]


@EVERY_FORMULA
@pytest.mark.parametrize("seed", range(2))
def test_leverage_of_one_is_the_underlying(operator, formula, seed):
    random = Random(seed)
    variants = '[variants.TR]\n[variants.SAME]\non = "TR"\noverlays = [{ kind = "leverage", leverage = 1 }]'
    start(operator, formula, variants).prices(A=walk(random, 100, 0.05), B=walk(random, 50, 0.05))
    assert operator.levels("BASE --variant SAME") == operator.levels("BASE --variant TR")


@pytest.mark.parametrize("seed", range(6))
def test_a_chain_against_the_model(operator, seed):
    random, days = Random(seed), days_of(16)
    closes, rates, percents = walk(random, 100, 0.04), walk(random, 1.2, 0.01), walk(random, 3, 0.3)
    terms = {"leverage": random.choice([-2, -1, 0.5, 3]), "basis": random.choice([360, 365])}
    terms |= {"borrowing_cost": 0.01} if terms["leverage"] < 0 else {"cash_weight": -1}
    windows, decays, lag = random.choice([[3], [2, 5]]), [[], [0.9], [0.5, 0.94]][seed % 3], random.choice([0, 2])
    risk = f"target = 0.2, window = {windows}, lag = {lag}" + (f", decay = {decays}" if decays else "")
    variants = f"""{IN_EUROS}
        [variants.LEVERED]
        on = "EUR"
        overlays = [{{ kind = "leverage", cash = "R", {", ".join(f"{key} = {each}" for key, each in terms.items())} }}]
        [variants.RISK]
        on = "LEVERED"
        overlays = [{{ kind = "risk_control", start_date = {days[8]}, {risk} }}]
    """
    overlaid(operator, tables=variants, closes=closes)
    for kind, header, values in (("fx", "EUR/USD", rates), ("rates", "R", percents)):
        operator.load(kind, f"date,{header}\n" + "".join(f"{a},{b}\n" for a, b in zip(days, values, strict=True)))
    in_euros = model.converted(closes, [1 / rate for rate in rates])
    levered = model.leveraged(days, in_euros, percents=dict(zip(days, percents, strict=True)), **terms)
    measured = model.volatilities(levered, 8, windows, decays, lag)
    expected = {"EUR": in_euros, "LEVERED": levered, "RISK": model.risk_controlled(levered[8:], measured, 0.2)}
    for variant, values in expected.items():
        assert levels(operator, f"BASE --variant {variant}", "unrounded") == pytest.approx(values, rel=1e-11)
    assert levels(operator, "BASE --variant RISK", "volatility") == pytest.approx(measured, rel=1e-11)
    follow_every_day(operator, variant="RISK")


@pytest.fixture
def in_euros(operator):
    overlaid(operator, tables=IN_EUROS + '[variants.CHF]\non = "EUR"\ncurrency = "CHF"', closes=[100, 110, 110])
    operator.run(f"record fx USD EUR {MON} 0.8\nrecord fx USD EUR {TUE} 0.9\nrecord fx EUR CHF {MON} 1.1")
    return operator


def test_a_currency_on_a_currency(in_euros):
    in_euros.run(f"record fx EUR CHF {WED} 1.21")
    assert levels(in_euros, "BASE --variant EUR") == [1000, 1237.5, 1237.5]
    assert levels(in_euros, "BASE --variant CHF") == [1000, 1237.5, 1361.25]


def test_check_looks_at_the_rates_of_a_conversion(in_euros):
    in_euros.run(f"record fx USD EUR {WED} 9\nrecord price A 2021-03-19 110")
    found = [row["finding"] for row in json.loads(in_euros.attempt("check --format json").out)]
    assert any("no FX fixing for EUR in CHF" in each for each in found)
    assert f"The rate of USD in EUR went from 0.9 to 9 on {WED}." in found


def test_a_missing_rate_names_the_variant(operator):
    overlaid(operator, tables=IN_EUROS, closes=[100])
    assert names_all(operator.refused("levels BASE --variant EUR"), "variant EUR", f"record fx USD EUR {MON}")


def test_a_corrected_rate_restates_the_converted_variant_alone(in_euros):
    in_euros.run("publish BASE --accept test")
    in_euros.run(f"correct fx USD EUR {TUE} 0.88 --reason typo")
    restated = in_euros.rows("restate BASE --reason typo")
    assert {(row["variant"], row["new"]) for row in restated} == {("EUR", "1210.00"), ("CHF", "1210.00")}
    in_euros.run("verify")


def test_during_the_day(operator):
    variants = IN_EUROS + '[variants.SHORT]\non = "TR"\noverlays = [{ kind = "leverage", leverage = -2 }]'
    overlaid(operator, tables=variants, closes=[100])
    operator.run(f"record fx USD EUR {MON} 0.8")
    trades = f"time,instrument,price\n{TUE}T10:00,A,110\n{TUE}T10:01,USD/EUR,0.88\n{TUE}T10:02,A,120\n"
    line = f"indicative BASE {operator.write('t.csv', trades)} --interval 60 --variant"
    assert [row["level"] for row in operator.rows(f"{line} EUR")] == ["1100.00", "1210.00", "1320.00"]
    assert [row["level"] for row in operator.rows(f"{line} SHORT")] == ["800.00", "800.00", "600.00"]
    operator.write("t.csv", trades + f"{TUE}T10:03,A,160\n")
    assert "to 0 or below" in operator.refused(f"{line} SHORT")


@pytest.mark.parametrize(("carry", "expected"), [("false", [1000, 1000, 1001, 1001]), ("true", [1000] * 4)])
def test_carrying_the_rounded_level_loses_each_days_fraction(operator, carry, expected):
    closes = [100, 100.04, 100.08, 100.12]
    overlaid(
        operator, 'kind = "leverage"\nleverage = 1', closes=closes, rounding__level=0, rounding__carry=carry == "true"
    )
    assert levels(operator) == expected
    follow_every_day(operator)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ('overlays=[{ kind = "leverage", leverage = 2, borrowing_cost = "1%" }]', ("borrowing_cost", "leverage")),
        ('overlays=[{ kind = "leverage", leverage = 2, cash_weight = 1 }]', ("cash_weight", "cash ")),
        ('overlays=[{ kind = "risk_control", target = "5%", window = [2, 3], factor = 5 }]', ("factor", "window")),
        ('overlays=[{ kind = "risk_control", target = "5%", decay = 94 }]', ("decay", "between 0 and 1")),
        ('overlays=[{ kind = "risk_control", target = "5%", window = [] }]', ("window",)),
        ('variants.EUR={ currency = "EUR" }', ("currency", "needs on")),
        ("rounding.carry=true", ("rounding.carry", "basket.formula")),
    ],
)
def test_keys_that_contradict_each_other(base, setting, words):
    assert names_all(base.refused(f"index add {base.folder / 'BASE.toml'} --set id=NEW --set '{setting}'"), *words)


def test_no_amendment_changes_a_variants_currency(in_euros):
    assert "currency" in in_euros.refused(f"index amend BASE {WED} --set variants.EUR.currency=GBP --reason test")
