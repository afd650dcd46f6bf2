"""Every command that a finding prints is run as printed, and ends that finding. All prices are simulated."""

import csv
import io
import re
from datetime import date
from itertools import count
from typing import get_args

import pytest

from projections.checks.window import Kind
from tests.machinery import ROOT
from tests.operator import Operator, weekdays
from tests.projections.audit.test_checks import moving
from tests.projections.selection import test_recorded
from tests.projections.story import Story
from tests.projections.test_cash import cash

top, running = test_recorded.top, test_recorded.running

RISK_CONTROL = '[[overlays]]\nkind = "risk_control"\ntarget = "5%"\nwindow = 1\nlag = 1\ncash = "R"\n'
RULEBOOK = """BASE.toml --set 'basket.opening={ A = "100%" }'"""
SLIPS = []


def slip(kind, start="base"):
    """Declares a function that makes the slip, and returns what the user would fill in."""

    def declared(make):
        SLIPS.append(pytest.param(kind, start, make, id=f"{kind}: {make.__name__}"))
        return make

    return declared


def closes(operator, *rows):
    return operator.write("mended.csv", "date,instrument,close\n" + "\n".join(rows))


def in_euros(operator, *rates):
    operator.instruments("E", currency="EUR")
    operator.prices(E=moving(len(rates), 100))
    operator.add_index(basket__opening='{ E = "100%" }')
    for day, rate in zip(weekdays(len(rates)), rates, strict=True):
        if rate:
            operator.run(f"record fx EUR USD {day} {rate}")


def with_rates(operator, days):
    operator.instruments("A")
    operator.prices(A=moving(days, 100))
    settings = {"start_date": "2021-03-03", "basket__start_date": "2021-03-01", "basket__opening": '{ A = "100%" }'}
    operator.add_index(toml=RISK_CONTROL, **settings)


@slip("stopped", "operator")
def no_fx_rate(operator):
    in_euros(operator, None)
    return {"RATE": "1.2", "FILE": operator.write("fx.csv", "date,base,quote,rate\n2021-03-01,EUR,USD,1.2")}


@slip("stopped", "operator")
def no_interest_rate(operator):
    with_rates(operator, 4)
    return {"PERCENT": "1", "FILE": operator.write("rates.csv", "date,name,rate\n2021-03-03,R,1")}


@slip("stopped", "operator")
def no_opening(operator):
    operator.instruments("A", "B")
    operator.prices(A=[100], B=[50])
    operator.add_index()
    return {"FILE": operator.write("weights.csv", "date,instrument,weight\n2021-03-01,A,100%")}


@slip("stopped", "operator")
def no_first_close(operator):
    operator.instruments("A", "B")
    operator.prices(B=[50])
    operator.add_index(basket__opening='{ A = "50%", B = "50%" }')
    return {"CLOSE": "100", "FILE": closes(operator, "2021-03-01,A,100")}


@slip("stopped", "operator")
def no_tax_rate(operator):
    operator.start_base(basket__returns="net")
    operator.prices(A=[100, 99], B=[50, 51])
    operator.run("record dividend A 2021-03-02 1")
    return {"RATE": "15%", "FILE": operator.write("tax.csv", "date,country,rate\n2021-03-01,US,15%")}


@slip("stopped", "operator")
def no_country(operator):
    operator.run("record instrument A USD")
    operator.prices(A=[100, 99])
    operator.add_index(basket__returns="net", basket__opening='{ A = "100%" }')
    operator.run("record withholding US 2021-03-01 15%\nrecord dividend A 2021-03-02 1")
    return {"COUNTRY": "US"}


@slip("stopped")
def no_component_left(operator):
    operator.prices(A=[100, 101, 102], B=[50, 51, 52], C=[10, 11, 10])
    operator.run("correct recommendation BASE 2021-03-01 A=100% --reason x\nrecord delisting A 2021-03-03")
    return {"INSTRUMENT DATE": "A 2021-03-03", "OTHER": "C", "DATE": "2021-03-02"}


@slip("stopped", "operator")
def closed_on_the_first_day(operator):
    operator.instruments("A")
    operator.prices(A=[100, 101])
    operator.add_index(basket__opening='{ A = "100%" }')
    operator.run("record disruption all 2021-03-01 --until 2021-03-01 --reason x")
    return {"POSITION": str(operator.position), "RULEBOOK": RULEBOOK, "DATE": "2021-03-02"}


@slip("stopped", "operator")
def too_short_a_history_for_volatility(operator):
    operator.instruments("A")
    operator.prices(A=moving(4, 100))
    operator.run("record rate R 2021-03-01 1")
    operator.add_index(toml=RISK_CONTROL, basket__opening='{ A = "100%" }')
    return {"RULEBOOK": RULEBOOK, "KEY=VALUE": "start_date=2021-03-03 --set basket.start_date=2021-03-01"}


@slip("stopped", "operator")
def every_target_has_left(operator):
    operator.start_base("[rebalance]\nlag = 2\n")
    operator.prices(A=moving(5, 100), B=moving(5, 50), C=[10, 11])
    operator.run("record recommendation BASE 2021-03-02 C=100%\nrecord delisting C 2021-03-03")
    return {"TARGETS...": "A=60% B=40%"}


@slip("restate")
def corrected_after_publication(operator):
    operator.run("record price A 2021-03-02 101\nrecord price B 2021-03-02 51\npublish BASE")
    operator.run("correct price A 2021-03-02 102 --reason x")


@slip("future-close")
def mistyped_year(operator):
    operator.run("record price A 2199-03-02 101")


@slip("future-close")
def a_file_of_another_century(operator):
    operator.prices(date(2121, 3, 3), A=moving(5, 100), B=moving(5, 50))


@slip("stray-close")
def mistyped_month(operator):
    operator.run("record price A 2021-04-02 101")
    days = weekdays(24)[1:]
    return {"FILE": closes(operator, *(f"{day},A,{close}" for day, close in zip(days, moving(23, 100), strict=True)))}


@slip("missing-close")
def one_close(operator):
    operator.prices(A=[100, None, 101], B=moving(3, 50))
    return {"CLOSE": "100.5"}


@slip("missing-close")
def several_days(operator):
    operator.prices(A=[100, None, None], B=moving(3, 50))
    return {"FILE": closes(operator, "2021-03-02,A,101", "2021-03-03,A,102")}


@slip("missing-close")
def two_days_without_any(operator):
    operator.prices(A=[100, None, None, 101], B=[50, None, None, 51])
    return {"FILE": closes(operator, "2021-03-02,A,101", "2021-03-03,A,102", "2021-03-02,B,51", "2021-03-03,B,52")}


@slip("missing-close")
def a_week_without_any(operator):
    operator.prices(A=[100, *[None] * 5, 101], B=[50, *[None] * 5, 51])
    return {"FILE": closes(operator, *(f"{day},{row}" for day in weekdays(6)[1:] for row in ("A,101", "B,51")))}


@slip("missing-close", "operator")
def one_of_two_navs(operator):
    operator.start_base(calendar="data", basket__formula="weights")
    operator.prices(A=[100, 101, 102], B=[50, None, 51])
    return {"NAV": "50.5"}


@slip("stale-close")
def frozen_feed(operator):
    operator.prices(A=[*[100] * 10, 101], B=moving(11, 50))
    return {"FILE": closes(operator, "2021-03-05,A,102")}


@slip("holiday-close", "operator")
def filled_in_holiday(operator):
    operator.load("instruments", "instrument,currency,exchange\nA,USD,XETR\nK,USD,XLON\nL,USD,XLON\n")
    operator.add_index(start_date="2024-05-03", basket__opening='{ A = "50%", K = "25%", L = "25%" }')
    operator.prices(date(2024, 5, 3), A=[10, 11], K=[20, 20], L=[30, 30])


@slip("stale-fx", "operator")
def labour_day(operator):
    operator.instruments("E", currency="EUR")
    operator.prices(date(2024, 4, 30), E=[100, 101])
    operator.add_index(start_date="2024-04-30", basket__opening='{ E = "100%" }')
    operator.run("record fx EUR USD 2024-04-30 1.2")
    return {"RATE": "1.21", "CALENDAR": "TARGET"}


@slip("stale-fx", "operator")
def three_fixings(operator):
    in_euros(operator, "1.2", None, None, None)
    rows = "".join(f"{day},EUR,USD,1.2\n" for day in weekdays(4))
    return {"FILE": operator.write("fx.csv", f"date,base,quote,rate\n{rows}")}


@slip("stale-rate", "operator")
def one_rate(operator):
    with_rates(operator, 5)
    operator.run("record rate R 2021-03-03 1")
    return {"PERCENT": "1.1"}


@slip("stale-rate", "operator")
def two_rates(operator):
    with_rates(operator, 6)
    operator.run("record rate R 2021-03-03 1")
    return {"FILE": operator.write("rates.csv", "date,name,rate\n2021-03-04,R,1\n2021-03-05,R,1")}


@slip("jump")
def missed_split(operator):
    operator.prices(A=[100, "22.5"], B=[50, 51])
    return {"CLOSE": "101"}


@slip("jump")
def crash(operator):
    operator.prices(A=[100, 60], B=[50, 51])
    return {"CLOSE": "101", "ACTION": "dividend", "TERMS": "40"}


@slip("jump")
def wrong_action(operator):
    operator.prices(A=[100, 120], B=[50, 51])
    operator.run("record dividend A 2021-03-02 8")
    return {"CLOSE": "93"}


@slip("jump", "operator")
def inverted_rate(operator):
    in_euros(operator, "1.25", "0.8")
    return {"RATE": "1.25"}


@slip("unit-change")
def pounds_for_pence(operator):
    operator.prices(A=[100, "1.01"], B=[50, 51])
    return {"CLOSE": "101"}


@slip("no-jump")
def adjusted_closes(operator):
    operator.prices(A=[100, 101], B=[50, 51])
    operator.run("record split A 2021-03-02 2:1")
    return {"FILE": closes(operator, "2021-03-02,A,50.5")}


@slip("no-jump")
def early_currency_change(operator):
    operator.run(
        "record fx EUR USD 2021-03-01 2\nrecord fx EUR USD 2021-03-02 2\nrecord currency-change A 2021-03-02 EUR"
    )
    operator.prices(A=[100, 101], B=[50, 51])
    return {"CLOSE": "50.5", "DATE": "2021-03-03"}


@slip("duplicate")
def dividend_twice(operator):
    operator.prices(A=[100, 99, 98], B=[50, 51, 52])
    operator.run("record dividend A 2021-03-02 1\nrecord dividend A 2021-03-03 1")


def weights(operator):
    return {"FILE": operator.write("weights.csv", "date,instrument,weight\n2021-03-02,A,60%\n2021-03-02,B,40%")}


@slip("overdue-recommendation", "operator")
def none_for_the_schedule(operator):
    operator.start_base("[rebalance]\nschedule = { day = 3 }\n")
    operator.prices(A=moving(4, 100), B=moving(4, 50))
    return weights(operator)


@slip("overdue-recommendation", "operator")
def none_for_too_long(operator):
    operator.start_base(checks__recommendation_every_days=2)
    operator.prices(A=moving(4, 100), B=moving(4, 50))
    return weights(operator)


@slip("disregarded", "operator")
def too_few(operator):
    operator.start_base("[limits]\nmin_count = 2\n")
    operator.prices(A=moving(3, 100), B=moving(3, 50))
    operator.run("record recommendation BASE 2021-03-02 A=100%")
    return weights(operator)


@slip("rebalancing", "operator")
def a_target_that_has_left(operator):
    operator.start_base("[rebalance]\nlag = 2\n")
    operator.prices(A=moving(5, 100), B=moving(5, 50), C=[10, 11])
    operator.run("record recommendation BASE 2021-03-02 A=50% C=50%\nrecord delisting C 2021-03-03")
    return {"TARGETS...": "A=60% B=40%"}


@slip("rebalancing")
def units_that_are_not_held(operator):
    operator.prices(A=moving(3, 100), B=moving(3, 50), C=moving(3, 10))
    operator.run("record unit-change BASE B 2021-03-03 --factor 2 --reason x")
    operator.run("correct recommendation BASE 2021-03-01 A=100% --reason x")


def unequal(operator, days):
    operator.start_base(checks__equal_weights=True)
    operator.prices(A=moving(days, 100), B=moving(days, 50))
    operator.run("record recommendation BASE 2021-03-02 A=60% B=40%")
    return {"TARGETS...": "A=50% B=50%"}


@slip("unequal-weights", "operator")
def unequal_and_in_force(operator):
    return unequal(operator, 3)


@slip("unequal-weights-ahead", "operator")
def unequal_from_tomorrow(operator):
    return unequal(operator, 2)


@slip("committee")
def long_disruption(operator):
    operator.prices(A=[100], B=moving(8, 50))
    operator.run("record disruption A 2021-03-02")
    return {"PRICE|decline": "90"}


@slip("ruling")
def fund_event(operator):
    operator.prices(A=moving(3, 100), B=moving(3, 50))
    operator.run("record disruption A 2021-03-02 --kind fund-litigation --reason notice")
    return {"confirm|dismiss": "dismiss"}


@slip("approval", "blank")
def waiting_correction(operator):
    operator.run("init --four-eyes")
    operator.start_base()
    operator.named("other").run("correct price A 2021-03-01 101 --reason x")


@slip("single-handed")
def adjustment_under_four_eyes(operator):
    operator.prices(A=[100, 101], B=[50, 51])
    operator.run("record adjustment BASE 2021-03-02 270 --reason x\ncontrols --four-eyes all --reason x")


@slip("waiting-levels")
def waiting_publication(operator):
    operator.prices(A=[100, 55], B=[50, 50])
    operator.run("controls --four-eyes all --reason x")
    operator.named("other").run("publish BASE --accept x")


@slip("undecided", "operator")
def late_action_in_a_constant_mix(operator):
    Story(operator, "weights").then("record split A 2021-03-02 2:1")
    return {"TARGETS...": "A=50% B=50%"}


@slip("selection", "running")
def corrected_input(operator):
    operator.run("correct attribute E 2021-02-26 market_cap=51 --reason x")


@slip("short-notice", "operator")
def sudden_takeover(operator):
    operator.start_base(checks__action_notice_days=2)
    operator.prices(A=[100, 101], B=moving(3, 50))
    operator.run("record acquisition A 2021-03-03 --announced 2021-03-02")
    return {"DATE": "2021-03-01"}


def amended(operator, days):
    operator.start_base(checks__amendment_notice_days=60)
    operator.prices(A=moving(days, 100), B=moving(days, 50))
    operator.run("index amend BASE 2021-03-02 --set rounding.level=3 --reason x")
    return {"DATE": "2199-01-01", "KEY=VALUE": "rounding.level=3"}


@slip("short-notice", "operator")
def sudden_amendment(operator):
    return amended(operator, 2)


@slip("short-notice-ahead", "operator")
def sudden_amendment_from_tomorrow(operator):
    return amended(operator, 1)


@slip("future-fixing", "operator")
def fixing_in_a_year_to_come(operator):
    cash(operator, [4, 4]).run("record rate R 2091-03-01 4")


@slip("stray-fixing", "operator")
def fixing_in_the_wrong_month(operator):
    cash(operator, [4, 4]).run("record rate R 2021-04-05 4")
    return {"FILE": operator.write("mended.csv", "date,R\n" + "".join(f"{day},4\n" for day in weekdays(25)))}


def by_capitalisation(operator, *lines, closes=(100, 101, 102), counted="AB"):
    operator.start_base(basket__formula="divisor", basket__weighting="capitalisation")
    operator.prices(A=closes, B=moving(3, 50))
    operator.run("\n".join([*(f"record attribute {name} 2021-03-01 shares=1000" for name in counted), *lines]))


@slip("missing-count", "operator")
def never_counted(operator):
    by_capitalisation(operator, counted="A")
    return {"COUNT": "500"}


@slip("share-count", "operator")
def counted_in_thousands(operator):
    by_capitalisation(operator, "record attribute A 2021-03-02 shares=1.01")
    return {"VALUE": "1010"}


@slip("share-count", "operator")
def counted_before_its_split(operator):
    lines = "record attribute A 2021-03-02 shares=2000", "record split A 2021-03-03 2:1"
    by_capitalisation(operator, *lines, closes=(100, 101, 51))
    return {"VALUE": "1000"}


@slip("share-count", "operator")
def doubled_without_an_action(operator):
    by_capitalisation(operator, "record attribute A 2021-03-03 shares=2000")
    return {"VALUE": "1000", "EX_DATE": "2021-03-02"}


@slip("stopped", "operator")
def free_float_in_percent(operator):
    by_capitalisation(operator, "record attribute A 2021-03-02 free_float=85")
    return {"VALUE": "0.85"}


@slip("overdue-publication", "operator")
def forgotten(operator):
    operator.start_base(checks__publish_within_days=25)


def findings(operator, kind):
    outcome = operator.attempt("check --format csv")
    assert outcome.code in (0, 3), outcome.err
    return [row for row in csv.DictReader(io.StringIO(outcome.out)) if row["kind"] == kind]


def alternatives(remedy):
    """Each is a list of commands."""
    parts = [part for part in re.split(r"; |, or ", remedy) if "indexledger " in part]
    return [[step.split("indexledger ", 1)[1] for step in part.split(", then ")] for part in parts]


@pytest.mark.parametrize(("kind", "start", "make"), SLIPS)
def test_each_remedy_ends_its_finding(request, kind, start, make):
    operator, copies = request.getfixturevalue(start), count()
    filled_in = (make(operator) or {}) | {"…": "mended"}
    placeholder = re.compile("|".join(map(re.escape, filled_in)))
    finding = findings(operator, kind)[0]
    assert alternatives(finding["remedy"])
    for commands in alternatives(finding["remedy"]):
        copy = Operator(operator.folder, str(operator.folder / f"copy{next(copies)}.db"))
        operator.run(f"backup '{copy.ledger}'")
        for command in commands:
            outcome = copy.run(placeholder.sub(lambda match: filled_in[match[0]], command))
            if "another actor approves" in outcome.out:
                copy.named("other").run(f"approve {copy.position}")
        assert not findings(copy, kind), commands


def test_every_kind_of_finding_has_a_slip_here_and_a_line_in_the_manual():
    manual = (ROOT / "docs" / "operator.md").read_text(encoding="utf-8")
    assert {each.values[0] for each in SLIPS} == set(get_args(Kind))
    assert [kind for kind in get_args(Kind) if f"`{kind}`" not in manual] == []
