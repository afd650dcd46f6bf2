"""Weighting by price and by capitalisation, worked on paper.

BASE holds 5 of A at 100 and 10 of B at 50, with a divisor of 1. Under capitalisation, A has 1,000 shares and B 2,000.
"""

import pytest

from indexledger import Ledger
from tests.operator import Operator
from tests.projections.calculator import followed, line
from tests.projections.paper import FRI, MON, NEXT_MON, SAT, THU, TUE, WED, levels, names_all, start, units
from tests.projections.story import WINDOW, Story

COUNTS = f"record attribute A {MON} shares=1000\nrecord attribute B {MON} shares=2000"
TOMORROW = "2021-03-09"


def by_capitalisation(operator, lines, toml="", a=(100,) * 6, counts=COUNTS, **settings):
    start(operator, "divisor", toml, basket__weighting="capitalisation", **settings)
    operator.prices(A=a, B=[50] * len(a), C=[20] * len(a))
    operator.run(f"{counts}\n{lines}")
    return operator


def divisor(operator, day):
    return float(operator.levels("BASE", "divisor")[day])


def findings(operator):
    return " ".join(operator.attempt("check BASE --format csv").out.split())


@pytest.mark.parametrize(
    ("action", "theoretical"),
    [
        ("split A {} 2:1", 50),
        ("capital-reduction A {} 1:2", 200),
        ("stock-dividend A {} 1:4", 80),
        ("rights A {} 1:4 --price 50", 90),
        ("rights A {} 1:4 --price 120", 100),
        ("buyback A {} 1:5 --price 140", 90),
    ],
)
def test_by_price_the_divisor_takes_what_would_change_the_units(operator, action, theoretical):
    start(operator, "divisor", basket__weighting="price").prices(A=[100, theoretical], B=[50, 50])
    operator.run(f"record {action.format(TUE)}")
    assert units(operator) == {"A": 5, "B": 10}
    assert (divisor(operator, TUE), levels(operator)) == ((5 * theoretical + 500) / 1000, [1000, 1000])
    followed(operator, TUE)


def test_by_price_a_schedule_repeats_one_unit_of_each(operator):
    operator.instruments("A", "B")
    operator.prices(A=[100, 50, 50, 50], B=[50] * 4)
    settings = {"basket__formula": "divisor", "basket__weighting": "price"}
    operator.add_index(rebalance__schedule="{ day = 3 }", **settings)
    operator.run(f"record recommendation BASE {MON} A=1 B=1 --units\nrecord split A {TUE} 2:1")
    assert units(operator) == {"A": 1, "B": 1}


def test_by_price_no_stock_dividend_can_be_taxed(operator):
    operator.add_index(basket__formula="divisor", basket__weighting="price")
    said = operator.refused(f"index amend BASE {TUE} --set basket.tax_stock_dividends=true --reason x")
    assert names_all(said, "tax_stock_dividends", "weighting")


@pytest.mark.parametrize(
    ("values", "held"),
    [("shares=1200", 6), ("free_float=0.8", 4), ("free_float=80%", 4), ("Shares=1500 free_float=0.8", 6)],
)
def test_a_count_moves_the_units_and_the_divisor(operator, values, held):
    by_capitalisation(operator, f"record attribute A {TUE} {values}", a=[100, 100, 110])
    assert (units(operator), divisor(operator, TUE)) == ({"A": held, "B": 10}, (held * 100 + 500) / 1000)
    assert levels(operator)[1:] == [1000, round(1000 * (held * 110 + 500) / (held * 100 + 500), 2)]
    assert line(followed(operator, TUE), "the new count of A").positions == (operator.position,)


@pytest.mark.parametrize(
    ("counted", "shares", "held"), [(NEXT_MON, 2000, 10), (NEXT_MON, 2200, 11), (SAT, 1000, 10), (SAT, 1100, 11)]
)
def test_a_count_is_in_the_shares_of_its_own_date(operator, counted, shares, held):
    lines = f"record split A {NEXT_MON} 2:1\nrecord attribute A {counted} shares={shares}"
    by_capitalisation(operator, lines, a=[100] * 5 + [50])
    assert (units(operator)["A"], levels(operator)[-1]) == (held, 1000)
    assert units(operator, f"BASE {FRI}")["A"] == 5
    assert units(operator, f"BASE {FRI} --next")["A"] == held
    assert "share-count" not in findings(operator)
    followed(operator, NEXT_MON)


@pytest.mark.parametrize(
    ("action", "shares", "held"),
    [
        ("rights A {} 1:4 --price 50", 1250, 6.25),
        ("rights A {} 1:4 --price 120", 1000, 5),
        ("buyback A {} 1:5 --price 140", 800, 4),
        ("spin-off A {} 1:1 C --treatment reinvest", 1000, 6.25),
        ("acquisition B {} --other A --ratio 1:2", 2000, 10),
    ],
)
def test_a_vendors_count_after_an_action_changes_nothing_twice(operator, action, shares, held):
    by_capitalisation(operator, f"record {action.format(TUE)}\nrecord attribute A {THU} shares={shares}")
    assert units(operator)["A"] == held
    followed(operator, THU)


def test_shares_issued_for_a_stock_that_is_not_held_are_bought(operator):
    lines = f"record attribute C {MON} shares=1000\nrecord acquisition C {TUE} --other A --ratio 1:5"
    assert units(by_capitalisation(operator, f"{lines}\nrecord attribute A {THU} shares=1200"))["A"] == 6


def test_a_count_after_a_deal_for_an_uncounted_stock_asks_for_that_one(operator):
    lines = f"record acquisition B {TUE} --other A --ratio 1:2\nrecord attribute A {THU} shares=2000"
    by_capitalisation(operator, lines, counts=COUNTS.splitlines()[0])
    assert units(operator) == {"A": 10}
    assert "B had no share count when A took it over" in findings(operator)


def test_a_first_count_changes_nothing_and_the_second_does(operator):
    lines = f"record spin-off A {TUE} 1:1 C\nrecord attribute C {WED} shares=900 free_float=0.5"
    by_capitalisation(operator, f"{lines}\nrecord attribute C {FRI} free_float=0.6")
    assert [units(operator, f"BASE {day}")["C"] for day in (THU, FRI)] == [5, 6]
    followed(operator, WED)


@pytest.mark.parametrize(
    ("counted", "fixing_lag", "held"),
    [(WED, 0, (6.25, 12.5)), (THU, 0, (7.5, 10)), (TUE, 1, (6.25, 12.5)), (WED, 1, (7.5, 10)), (THU, 1, (7.5, 10))],
)
def test_a_count_around_a_rebalancing(operator, counted, fixing_lag, held):
    """To equal weights at Wednesday's close. A count by then has raised the value to 1,250."""
    lines = f"record recommendation BASE {TUE} A=50% B=50%\nrecord attribute A {counted} shares=1500"
    by_capitalisation(operator, lines, rebalance__lag=1, rebalance__fixing_lag=fixing_lag)
    assert units(operator) == dict(zip("AB", held, strict=True))
    assert levels(operator) == [1000] * 6
    followed(operator, THU)


@pytest.mark.parametrize(("given", "warns"), [(5, True), (6, False), (8, False)])
def test_units_that_undo_a_count_say_so(operator, given, warns):
    lines = f"record recommendation BASE {TUE} A={given} B=10 --units\nrecord attribute A {WED} shares=1200"
    assert units(by_capitalisation(operator, lines, rebalance__lag=2)) == {"A": given, "B": 10}
    assert (f"undoes the share count of A on {WED}" in findings(operator)) == warns


def test_a_schedule_repeats_units_that_have_followed_their_counts(operator):
    lines = f"correct recommendation BASE {MON} A=5 B=10 --units --reason x\nrecord attribute A {TUE} shares=1200"
    assert units(by_capitalisation(operator, lines, rebalance__schedule="{ day = 4 }")) == {"A": 6, "B": 10}


def test_counts_apply_from_the_amendment_that_asks_for_them(operator):
    start(operator, "divisor").prices(A=[100] * 5, B=[50] * 5)
    operator.run(f"{COUNTS}\nrecord attribute A {TUE} shares=2000\nrecord attribute A {THU} shares=2400")
    assert units(operator)["A"] == 5
    operator.run(f"index amend BASE {WED} --set basket.weighting=capitalisation --reason x")
    assert units(operator)["A"] == 6


def test_an_indicative_level_has_the_days_count(operator):
    by_capitalisation(operator, f"record attribute A {TUE} shares=2000", a=[100])
    trades = operator.write("trades.csv", f"time,instrument,price\n{TUE}T10:00:00Z,A,115")
    assert operator.rows(f"indicative BASE {trades}")[-1]["level"] == "1100.00"


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (f"record attribute A {TUE} shares=1500", "by a factor of 1.5, and no action explains it"),
        (f"record attribute A {TUE} shares=10100", "a likely slip"),
        (f"record attribute A {TUE} free_float=0.095", "a likely slip"),
        (f"record attribute A {TUE} shares=1100\nrecord stock-dividend A 2021-03-15 1:10", "seems to include"),
        (f"record stock-dividend A {TUE} 1:10\nrecord attribute A {WED} shares=1000", "which undoes"),
        (f"record attribute A {TUE} free_float=85", "for 85%, write 0.85"),
        (f"record attribute A {MON} free_float=85", "for 85%, write 0.85"),
        (f"record attribute A {TUE} 'Free Float=85'", f"correct attribute A {TUE} 'Free Float=VALUE'"),
        (f"record attribute A {TUE} free_float=-0.1", "outside 0 to 1"),
        (f"record attribute A {TUE} free_float=0", "nothing to hold"),
        (f"record attribute A {TUE} shares=n/a", "is not a number"),
        (f"record attribute A {TUE} shares=0", "is not above 0"),
        (f"record spin-off A {TUE} 1:1 C", "C has no share count"),
    ],
)
def test_check_names_a_doubtful_count(operator, lines, said):
    assert said in findings(by_capitalisation(operator, lines))


def test_check_passes_an_ordinary_count(operator):
    assert "count" not in findings(by_capitalisation(operator, f"record attribute A {TUE} shares=1030 free_float=0.9"))


def test_a_corrected_count_is_restated_and_undone(operator):
    by_capitalisation(operator, f"record attribute A {TUE} shares=1200", a=[100, 100, 111])
    operator.run("publish BASE --accept simulated")
    before, correction = operator.position, f"correct attribute A {TUE} shares=2000"
    assert "reason" in operator.refused(f"record attribute B {TUE} shares=2100")
    operator.run(f"record attribute B {TUE} sector=Energy")
    assert names_all(operator.run(f"{correction} --reason x --dry-run").out, "restate", "1060.00", "1073.33")
    operator.run(f"{correction} --reason x")
    assert levels(operator)[-1] == 1073.33
    assert names_all(operator.run(f"diff BASE {before} {operator.position}").out, "1060.00", "1073.33")
    operator.run(f"undo {operator.position} --reason x\nverify")
    assert levels(operator)[-1] == 1060


def story(operator, before="", **closes):
    return Story(operator, "divisor", f"{before}\n{COUNTS}".strip(), weighting="capitalisation", **closes)


@pytest.mark.parametrize(
    ("before", "late", "held"),
    [
        ("", f"record attribute A {TUE} shares=1200", 6),
        (f"record attribute A {TUE} shares=1100", f"correct attribute A {TUE} shares=1200", 6),
        (f"record attribute A {TUE} shares=1200", "void {first}", 5),
        (f"record attribute A {TUE} shares=1200 free_float=0.5", "void {first} --only free_float", 6),
        (f"record attribute A {TUE} shares=1200", f"correct attribute A {MON} shares=800", 7.5),
        (f"record split A {THU} 2:1", f"record attribute A {TUE} shares=1200", 12),
        (f"record attribute A {TUE} shares=1200", "correct attribute A 2021-03-10 shares=1200 --replaces {first}", 5),
    ],
)
def test_a_count_goes_forward_without_moving_the_level(operator, before, late, held):
    told = story(operator, before, A=[100, 100, 120])
    told.then(late)
    assert told.units() == {"A": held, "B": 10}
    assert told.level() == told.level(NEXT_MON)
    followed(operator, TOMORROW)
    operator.run("verify")


DEAL, SPIN_OFF = f"record acquisition B {WED} --other A --ratio 1:2", f"record spin-off A {WED} 1:1 C"


@pytest.mark.parametrize(
    ("before", "late", "held"),
    [
        (DEAL, f"A {TUE} shares=1200", {"A": 6 + 5}),
        (DEAL, f"A {WED} free_float=0.5", {"A": 5}),
        (DEAL, f"B {TUE} free_float=0.5", {"A": 5 + 2.5}),
        (f"{DEAL}\nrecord attribute A {FRI} shares=2400", f"B {TUE} free_float=0.5", {"A": (5 + 2.5) * 2400 / 2000}),
        (SPIN_OFF, f"A {TUE} shares=1200", {"A": 6, "B": 10, "C": 6}),
        (SPIN_OFF, f"A {WED} shares=1200", {"A": 6, "B": 10, "C": 5}),
        (f"record replacement B {WED} A", f"B {TUE} shares=4000", {"A": 5 + 10}),
    ],
)
def test_a_late_count_follows_the_shares(operator, before, late, held):
    told = story(operator, before)
    assert "nothing" not in told.then(f"record attribute {late}")
    assert (told.units(), told.level()) == (held, told.level(NEXT_MON))
    followed(operator, TOMORROW)


def one_after_the_other(operator, before, first, second, close):
    """Each change goes forward on a day of its own. A closes at `close` from Wednesday on."""
    by_capitalisation(operator, before, WINDOW, a=[100] * 2 + [close] * 7)
    position = operator.position
    for day, change in ((NEXT_MON, first), (TOMORROW, second)):
        operator.run(f"publish BASE --to {day} --accept x\n{change.format(before=position)} --reason x")
    followed(operator, "2021-03-10")
    operator.run("verify")
    return units(operator), levels(operator)[-1]


@pytest.mark.parametrize(
    ("before", "late", "close", "held"),
    [
        ("", f"record split A {WED} 2:1", 50, {"A": 20, "B": 10}),
        ("", f"record rights A {WED} 1:4 --price 50", 90, {"A": 12.5, "B": 10}),
        ("", SPIN_OFF, 80, {"A": 10, "B": 10, "C": 10}),
        (f"record split A {WED} 2:1", "void {before}", 100, {"A": 10, "B": 10}),
        (SPIN_OFF, "void {before}", 100, {"A": 10, "B": 10}),
        (DEAL, "void {before}", 100, {"A": 10, "B": 10}),
    ],
)
def test_what_a_late_count_has_bought_gains_nothing_from_a_late_action(operator, before, late, close, held):
    """All closes are theoretical prices, so the level belongs at 1,000."""
    count = f"record attribute A {TUE} shares=2000"
    assert one_after_the_other(operator, before, count, late, close) == (held, 1000)


def test_two_late_counts_before_one_deal(operator):
    first, second = f"record attribute A {TUE} shares=3000", f"record attribute B {TUE} shares=1000"
    assert one_after_the_other(operator, DEAL, first, second, 100) == ({"A": 15 + 2.5}, 1000)


@pytest.mark.parametrize(
    ("late", "shares", "held"),
    [
        ("rights A {} 1:4 --price 50", 1250, 6.25),
        ("rights A {} 1:4 --price 50", 2500, 12.5),
        ("buyback A {} 1:5 --price 140", 800, 4),
    ],
)
def test_a_late_offer_that_a_count_has_anticipated_gives_the_lost_points_back(operator, late, shares, held):
    told = story(operator, f"record attribute A {THU} shares={shares}", A=[100, 90])
    told.then(f"record {late.format(TUE)}")
    assert (told.units(), told.level()) == ({"A": held, "B": 10}, 1000)
    followed(operator, TOMORROW)


def test_an_override_restates_a_late_count(operator):
    told = story(operator, A=[100, 100, 111])
    late = f"record attribute A {TUE} shares=1200 --reason x"
    assert "forward" in operator.run(f"{late} --dry-run").err
    operator.run(late)
    assert told.level() == 1055
    operator.run(f"override {operator.position} --index BASE --treatment restate --reason x")
    assert told.level() == 1060


def test_no_other_attribute_goes_forward(operator):
    story(operator)
    operator.run(f"record attribute A {TUE} sector=Energy")
    assert "no treatment" in operator.refused(
        f"override {operator.position} --index BASE --treatment forward --reason x"
    )


@pytest.mark.parametrize(
    ("before", "why"),
    [
        (f"record attribute A {THU} shares=1100", "the units come to the same"),
        (f"record recommendation BASE {THU} A=50% B=50%", "set anew since"),
        (f"record delisting A {THU}", "has left the index"),
    ],
)
def test_a_late_count_that_changes_nothing_says_so(operator, before, why):
    assert why in story(operator, before).then(f"record attribute A {TUE} shares=1200")


@pytest.mark.parametrize("counted", [TUE, THU])
def test_a_late_split_that_a_count_has_anticipated_only_mends_the_divisor(operator, counted):
    told = story(operator, f"record attribute A {counted} shares=2000", A=[100, 50])
    told.then(f"record split A {TUE} 2:1")
    assert (told.units(), told.level()) == ({"A": 10, "B": 10}, 1000)
    followed(operator, TOMORROW)


def test_a_late_split_before_a_rebalancing_takes_back_a_count_after_it(operator):
    before = f"record recommendation BASE {WED} A=50% B=50%\nrecord attribute A {FRI} shares=2000"
    told = story(operator, before, A=[100, 50])
    told.then(f"record split A {TUE} 2:1")
    assert (told.units(), told.level()) == ({"A": 7.5, "B": 7.5}, 750)


def test_a_late_share_deal_that_a_count_has_anticipated(operator):
    told = story(operator, f"record attribute A {THU} shares=2000")
    told.then(f"record acquisition B {TUE} --other A --ratio 1:2")
    assert (told.units(), told.level()) == ({"A": 10}, 1000)
    followed(operator, TOMORROW)


@pytest.mark.parametrize(
    ("before", "late", "close"),
    [
        ("", f"record split A {TUE} 10:1", 10),
        ("", f"record rights A {TUE} 1:4 --price 50", 90),
        (f"record split A {TUE} 2:1", f"correct split A {TUE} 4:1", 25),
        (f"record split A {TUE} 2:1", "void {first}", 100),
        (f"record delisting B {THU}", f"record split A {TUE} 2:1", 50),
    ],
)
def test_by_price_a_late_split_gives_the_lost_points_back(operator, before, late, close):
    told = Story(operator, "divisor", before, weighting="price", A=[100, close])
    told.then(late)
    assert (told.units()["A"], told.level()) == (5, 1000)
    followed(operator, TOMORROW)


def test_under_four_eyes_a_count_is_treated_as_of_its_approval(tmp_path):
    operator = Operator(tmp_path, str(tmp_path / "two.db"))
    operator.run("init --four-eyes")
    by_capitalisation(operator, f"record attribute A {TUE} shares=1100", WINDOW, a=[100] * 8)
    operator.run(f"publish BASE --to {WED} --accept x\ncorrect attribute A {TUE} shares=1200 --reason x")
    proposal = operator.position
    operator.run(f"publish BASE --to {NEXT_MON} --accept x")
    assert units(operator)["A"] == 5.5
    operator.named("second").run(f"approve {proposal}")
    assert [units(operator, f"BASE {day}")["A"] for day in (NEXT_MON, TOMORROW)] == [5.5, 6]


def test_the_report_tells_of_counts(operator):
    story(operator, f"record attribute B {WED} shares=2200").then(f"record attribute A {TUE} shares=1200")
    with Ledger(operator.ledger) as ledger:
        ledger.report("BASE", operator.folder / "report.html")
    page = (operator.folder / "report.html").read_text(encoding="utf-8")
    assert names_all(page, "New count of B", "Late change to the counts of A", "Treatment: going forward only")
