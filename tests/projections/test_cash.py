"""Cash indices, and carrying the rounded level in a basket. All rates are simulated."""

import csv
import io
import re
from datetime import date
from fractions import Fraction
from random import Random

import pytest

from indexledger import Ledger
from tests.operator import MONDAY, weekdays
from tests.projections import cash_model as model
from tests.projections.paper import FRI, MON, NEXT_MON, THU, TUE, WED, levels, names_all, start
from tests.projections.test_working import follow_every_day

CASH = {"basket__formula": "cash", "basket__returns": None, "basket__rate": "R", "basket__basis": 360}
EITHER_CALENDAR = pytest.mark.parametrize("calendar", ["weekdays", "data"])
IN_EUROS = '[variants.TR]\n[variants.EUR]\non = "TR"\ncurrency = "EUR"\n'


def fix(operator, percents, name="R", first=MONDAY):
    """On consecutive weekdays; None for no fixing."""
    rows = zip(weekdays(len(percents), first), percents, strict=True)
    operator.load("rates", f"date,{name}\n" + "".join(f"{day},{each}\n" for day, each in rows if each is not None))


def cash(operator, percents=(), toml="", **settings):
    operator.add_index("BASE", toml, **CASH | {"rounding__level": 6} | settings)
    if percents:
        fix(operator, percents)
    return operator


def findings(operator, options=""):
    found = list(csv.DictReader(io.StringIO(operator.attempt(f"check BASE {options} --format csv").out)))
    assert not any(re.search("close|price|recommendation", each["finding"] + each["remedy"]) for each in found)
    return found


def kinds(operator, options=""):
    return [(each["kind"], each["date"]) for each in findings(operator, options)]


def test_a_weekend_earns_fridays_fixing_and_the_spread(operator):
    cash(operator, [9, 9, 9, 9, "3.15"], start_date=FRI, basket__basis=365, basket__spread='"0.5%"')
    assert operator.levels("BASE") == {FRI: "1000.000000", NEXT_MON: "1000.300000"}  # 3.65% × 3 / 365
    follow_every_day(operator)


@pytest.mark.parametrize(
    ("calendar", "expected"),
    [
        ("weekdays", {MON: 1000, TUE: 1000.1, WED: 1000.20001, THU: 1000.109992}),
        ("data", {MON: 1000, WED: 1000.2}),
    ],
)
def test_a_day_without_a_fixing(operator, calendar, expected):
    cash(operator, ["3.6", None, "-3.24"], calendar=calendar, rounding__level=8)
    assert {day: float(level) for day, level in operator.levels("BASE").items()} == pytest.approx(expected, abs=1e-8)
    follow_every_day(operator)


@pytest.mark.parametrize(("carry", "expected"), [(False, [1000, 1000, 1001, 1001]), (True, [1000] * 4)])
def test_cash_carries_its_rounded_level(operator, carry, expected):
    cash(operator, ["14.4"] * 3, rounding__level=0, rounding__carry=carry)  # 0.4 points a day
    assert levels(operator) == expected
    follow_every_day(operator)


@pytest.mark.parametrize(("carry", "expected"), [(False, [1000, 1000, 1001]), (True, [1000] * 3)])
def test_a_constant_mix_carries_its_rounded_level(operator, carry, expected):
    start(operator, "weights", rounding__level=0, rounding__carry=carry).prices(A=[100, "100.08", "100.16"])
    assert levels(operator) == expected
    follow_every_day(operator)


@pytest.mark.parametrize("seed", range(8))
def test_late_and_corrected_fixings_against_the_model(operator, seed):
    random, days = Random(seed), weekdays(14)
    terms = {"basis": random.choice([360, 365]), "spread": random.choice(["0", "0.00085", "-0.001"]), "places": 4}
    terms |= {"carry": bool(seed & 1), "from_data": bool(seed & 2)}
    cash(
        operator,
        calendar="data" if terms["from_data"] else "weekdays",
        basket__basis=terms["basis"],
        basket__spread=terms["spread"],
        rounding__level=4,
        rounding__carry=terms["carry"],
        **({"corrections__market_data": "levels_only", "corrections__window": 1} if seed & 4 else {}),
    )
    fixings, history = {}, {}

    def record(day):
        verb, percent = "correct" if day in fixings else "record", f"{random.uniform(-1, 6):.3f}"
        operator.run(f"{verb} rate R {day} {percent} --reason test")
        fixings[day] = percent

    def shown(options=""):
        return {date.fromisoformat(day): Fraction(each) for day, each in operator.levels(f"BASE {options}").items()}

    for number, day in enumerate(days):
        if number == 0 or random.random() < 0.75:
            record(day)
        if number and random.random() < 0.5:
            record(random.choice(days[:number]))
        history[operator.position] = expected = model.levels(MONDAY, 1000, fixings, **terms)
        assert shown() == expected
        operator.run("restate BASE --reason test\npublish BASE --accept test")
        assert shown("--published") == expected
    for position, expected in history.items():
        assert shown(f"--known-at {position}") == expected
    operator.run("verify")
    follow_every_day(operator)


def test_the_mornings_fixing_is_no_correction(operator):
    cash(operator, ["3.6"]).run(f"publish BASE\nrecord rate R {TUE} 3.6\npublish BASE")
    assert list(operator.levels("BASE --published")) == [MON, TUE, WED]
    assert "--reason" in operator.refused(f"correct rate R {TUE} 3.7")


@pytest.mark.parametrize("policy", ["restate", "levels_only"])
def test_a_correction_from_dry_run_to_restatement(operator, policy):
    cash(operator, ["3.6"] * 2, corrections__market_data=policy).run("publish BASE")
    before, correction = operator.position, f"correct rate R {TUE} 3.96 --reason typo"
    dry = operator.run(f"{correction} --dry-run").out
    assert names_all(dry, WED, "1000.200010", "1000.210011") and policy in dry.replace(" only", "_only")
    operator.run(correction)
    assert kinds(operator) == [("restate", WED)]
    assert [row["date"] for row in operator.rows(f"diff BASE {before}")] == [WED]
    operator.run("restate BASE --reason typo\nverify")
    assert operator.levels("BASE --published")[WED] == "1000.210011"


def test_a_voided_fixing_withdraws_its_level(operator):
    cash(operator, ["3.6"]).run(f"record rate R {TUE} 3.6")
    operator.run(f"publish BASE\nvoid {operator.position} --reason slip\nrestate BASE --reason slip\nverify")
    assert list(operator.levels("BASE --published")) == [MON, TUE]


@EITHER_CALENDAR
def test_a_successor_rate(operator, calendar):
    cash(operator, ["3.6"] * 5, calendar=calendar)
    operator.run(f"index amend BASE {WED} --set basket.rate=S --set basket.spread=0.1% --reason ceased")
    assert list(operator.levels("BASE")) == [MON, TUE]
    assert names_all(findings(operator)[0]["finding"], "earns S", "no fixing")
    fix(operator, [None, "3.86", "3.86"], "S")
    assert levels(operator)[:3] == [1000, 1000.1, 1000.210011]
    assert kinds(operator) == []
    follow_every_day(operator)
    assert '"cash"' in operator.refused(
        f'index amend BASE {THU} --set basket=\'{{formula="units",returns="price"}}\' --reason x'
    )


def test_overlays_and_another_currency(operator):
    less = '[variants.LESS]\non = "TR"\noverlays = [{ kind = "decrement", rate = "1.8%" }]'
    cash(operator, ["3.6"], IN_EUROS + less).run(f"record fx USD EUR {MON} 0.8\nrecord fx USD EUR {TUE} 0.88")
    assert levels(operator, "BASE --variant LESS") == [1000, 1000.05]
    assert levels(operator, "BASE --variant EUR") == [1000, 1100.11]
    follow_every_day(operator, variant="EUR")
    quotes = operator.write("quotes.csv", f"time,instrument,price\n{TUE}T10:00:00Z,USD/EUR,0.72\n")
    assert [row["level"] for row in operator.rows(f"indicative BASE {quotes} --variant EUR")] == ["900.090000"]
    assert "does not move" in operator.refused(f"indicative BASE {quotes} --variant TR")


def test_a_missing_fixing_holds_up_publishing(operator):
    cash(operator, [4, None, 4])
    assert kinds(operator) == [("stale-rate", TUE)]
    assert f"record rate R {TUE}" in operator.refused("publish BASE")


def test_a_long_gap_among_days_from_the_data(operator):
    cash(operator, [4, 4, *[None] * 12, 4, 4, 4, 4], calendar="data")
    assert kinds(operator) == [("stale-rate", "2021-03-19")]


@pytest.mark.parametrize("slip", ["425", "0.0425", "42.5", "0.425", "-4.25", "0", "14.25"])
@pytest.mark.parametrize("number", [0, 2, 4])
def test_a_slipped_fixing(operator, slip, number):
    cash(operator, [slip if each == number else "4.25" for each in range(5)])
    assert kinds(operator) == [("jump", str(weekdays(5)[number]))]


def test_real_moves_are_no_slips(operator):
    cash(operator, ["-0.003", "-0.016", "0.0001", "-0.083", "0.662", "1.4", "2.43", "5.25", "2.55", "1.1", "0.26"])
    assert kinds(operator) == []


@EITHER_CALENDAR
@pytest.mark.parametrize(("day", "kind"), [("2022-03-03", "stray-fixing"), ("2091-03-01", "future-fixing")])
def test_a_fixing_in_the_wrong_year(operator, calendar, day, kind):
    cash(operator, calendar=calendar).load("rates", f"date,R\n{MON},4\n{TUE},4\n{day},4\n")
    (found,) = findings(operator)
    assert (found["kind"], found["date"]) == (kind, day)
    operator.refused("publish BASE")
    assert kinds(operator, f"--to {TUE}") == []
    operator.run(found["remedy"].partition(";")[0].removeprefix("indexledger "))
    operator.run("publish BASE")
    assert max(operator.levels("BASE --published")) == (TUE if calendar == "data" else WED)


def test_a_fixing_in_the_future_is_remarked_on_at_once(operator):
    assert "in the future" in cash(operator).run("record rate R 2091-03-01 4").err


def test_the_fixing_before_force_majeure_is_earned_until_it_ends(operator):
    cash(operator, ["3.6", "5", "5", "3.6"])
    operator.run(f"record disruption all {TUE} --until {WED} --kind force_majeure --reason test")
    assert operator.levels("BASE") == {MON: "1000.000000", THU: "1000.300000", FRI: "1000.400030"}


def test_tomorrows_level_waits_for_its_day(operator, monkeypatch):
    cash(operator, [4, 4])
    monkeypatch.setattr("commands.verbs.publishing.date_of", lambda _: date.fromisoformat(TUE))
    assert "has not come" in operator.refused(f"publish BASE --to {WED}")
    operator.run("publish BASE")
    assert list(operator.levels("BASE --published")) == [MON, TUE]


@EITHER_CALENDAR
@pytest.mark.parametrize("command", ["levels", "holdings", "report", "publish"])
def test_without_a_fixing(operator, calendar, command):
    message = cash(operator, calendar=calendar).refused(f"{command} BASE")
    assert names_all(message, "R has no fixing", "import rates") and "close" not in message


def test_the_other_questions(operator):
    cash(operator, ["3.6"] * 3, basket__spread="0.001").run("publish BASE\nexport pack\nverify\nindex show BASE")
    for options in ("", "--next"):
        assert names_all(operator.run(f"holdings BASE {options}").err, "holds no instrument", "R plus 0.1%")
    for days in (TUE, f"--from {TUE}"):
        assert "holds no instrument" in operator.refused(f"select BASE {days}")
    theirs = operator.write("theirs.csv", f"date,level\n{MON},1000\n{TUE},1000.2\n")
    assert f"ours is 3.6% of {MON}" in operator.refused(f"reconcile BASE {theirs}")
    operator.run(f"record rate R {THU} 3.6\nreport BASE")
    page = (operator.folder / "BASE.html").read_text(encoding="utf-8")
    assert names_all(page, "Interest at R plus 0.1%", f"Fixing of {THU}") and "Late record" not in page
    with Ledger(operator.ledger) as ledger:
        assert ledger.holdings("BASE").empty and len(ledger.level_series("BASE")) == 5


@pytest.mark.parametrize(
    ("toml", "settings", "named"),
    [
        ("", {"basket__returns": "gross"}, "basket.returns"),
        ("", {"basket__opening": "{A = 1}"}, "basket.opening"),
        ("", {"basket__valuation_lag": 1}, "basket.valuation_lag"),
        ("", {"basket__basis": None}, "basis"),
        ("", {"basket__rate": None}, "rate"),
        ("", {"basket__spread": 8.5}, "spread"),
        ("", {"basket__formula": "units", "basket__returns": "net"}, 'rate needs formula = "cash"'),
        ("", {"rebalance__lag": 2}, "rebalance.lag"),
        ("", {"limits__max_count": 2}, "limits.max_count"),
        ("", {"rounding__units": 2}, "rounding.units"),
        ("", {"checks__recommendation_every_days": 9}, "checks.recommendation_every_days"),
        ('[selection]\nmethod = "plain"\nuniverse = ["A"]', {}, "selection"),
        ('[variants.NTR]\nreturns = "net"', {}, "variants.NTR.returns"),
    ],
)
def test_keys_that_contradict_cash(operator, toml, settings, named):
    settings = {key: each for key, each in (CASH | settings).items() if each is not None or key == "basket__returns"}
    with pytest.raises(AssertionError, match=rf"BASE\.toml: .*{re.escape(named)}"):
        operator.add_index("BASE", toml, **settings)


@pytest.mark.parametrize(
    "fact", [f"recommendation BASE {MON} A=100%", f"unit-change BASE A {TUE} --factor 2 --reason x"]
)
def test_facts_that_contradict_cash(operator, fact):
    cash(operator).instruments("A")
    assert "holds no instrument" in operator.refused(f"record {fact}")
