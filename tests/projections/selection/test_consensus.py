from decimal import Decimal

import pytest

from tests.projections.selection.common import add, explained, floats, table, weights

ON = "VENN 2021-05-17"
HEADER = "manager,period,filed,instrument,value,amendment"
AUTUMN, WINTER, SPRING = "2020-09-30,2020-11-13", "2020-12-31,2021-02-12", "2021-03-31,2021-05-14"


def file(operator, manager, when, amendment="", **millions):
    rows = [(manager, when, name, value * 10**6, amendment) for name, value in millions.items()]
    return operator.load("holdings", table(HEADER, rows))


@pytest.fixture
def venn(operator):
    """In per cent, P holds A 50, B 30, C 20; Q holds A 10, B 30, D 60; R holds A 10, C 30, D 30, E 30."""
    operator.instruments(*"ABCDE")
    add(operator, "venn", count=2, min_managers=3)
    operator.load("attributes", table("date,manager,fundamental", (("2021-01-04", name, "yes") for name in "PQRS")))
    stocks = (("2021-01-04", name, 10**9, "true", name) for name in "ABCDE")
    operator.load("attributes", table("date,instrument,market_cap,listed,issuer", stocks))
    file(operator, "P", AUTUMN, A=500, B=300, C=200)
    file(operator, "Q", AUTUMN, A=20, B=60, D=120)
    file(operator, "R", AUTUMN, A=30, C=90, D=90, E=90)
    return operator


def scores(operator):
    return floats(explained(operator, ON), "score")


def test_scores_are_summed_weights_and_a_dominant_holder_counts_as_the_mean_of_the_others(venn):
    # P has five sevenths of A. Q has exactly two thirds of D, which is not more than that.
    assert scores(venn) == pytest.approx({"A": 0.3, "B": 0.6, "C": 0.5, "D": 0.9, "E": 0.3})
    assert weights(venn, ON) == {"D": Decimal("0.5"), "B": Decimal("0.5")}
    assert explained(venn, ON)["E"]["rule"] == "it has 1 holder, and needs 2"


@pytest.mark.parametrize(
    ("amendment", "expected"), [("new_holdings", {"A": 0.48, "B": 0.32, "C": 0.2}), ("restatement", {"C": 1})]
)
def test_amendments(venn, amendment, expected):
    before = floats(explained(venn, ON), "summed_weight")
    file(venn, "S", "2020-09-30,2020-11-10", A=600, B=400)
    file(venn, "S", "2020-09-30,2020-12-01", amendment, C=250)
    after = floats(explained(venn, ON), "summed_weight")
    assert {name: after[name] - before[name] for name in after} == pytest.approx(dict.fromkeys("ABCDE", 0) | expected)


def test_new_holdings_without_their_filing_are_refused(venn):
    file(venn, "P", SPRING, "new_holdings", C=250)
    assert "P (2021-03-31)" in venn.refused(f"select {ON}")


def test_neither_a_later_filing_nor_a_late_one_for_an_old_period_counts(venn):
    before = scores(venn)
    file(venn, "P", "2021-03-31,2021-05-18", E=900)
    file(venn, "Q", "2020-06-30,2021-04-01", E=900)
    assert scores(venn) == before


def test_the_panel_is_fixed_in_january_and_only_shrinks(venn):
    file(venn, "S", WINTER, A=500, E=500)
    file(venn, "R", WINTER, A=100)
    file(venn, "R", SPRING, A=500, C=500)
    managers = explained(venn, ON, "manager")
    assert [name for name, row in managers.items() if row["verdict"] == "kept"] == ["P", "Q"]
    assert "fixed on 2021-01-29" in managers["S"]["rule"]
    assert "100000000, is not above" in managers["R"]["rule"]
    assert "The panel has 2 managers" in venn.run(f"select {ON}").err
    venn.run("index amend VENN 2021-05-01 --set selection.may_return=true --reason test")
    assert explained(venn, ON, "manager")["R"]["verdict"] == "kept"
    assert explained(venn, "VENN 2022-01-31", "manager")["S"]["verdict"] == "kept"


def test_a_manager_needs_a_concentrated_portfolio(venn):
    venn.run("index amend VENN 2021-05-01 --set selection.largest_positions=1 --reason test")
    assert "make up 30%, which is not above 30%" in explained(venn, ON, "manager")["R"]["rule"]


@pytest.mark.parametrize("attribute", ["market_cap=499999999", "market_cap=50000000001", "listed=no"])
def test_screens(venn, attribute):
    venn.run(f"record attribute D 2021-05-17 {attribute}")
    assert weights(venn, ON).keys() == {"B", "C"}


def test_the_more_liquid_line_stays_even_if_it_ranks_lower(venn):
    venn.run("record attribute A 2021-05-17 issuer=D")
    assert "liquidity is missing on or before 2021-05-17 for: A, D." in venn.refused(f"select {ON}")
    venn.run("record attribute A 2021-05-14 liquidity=2\nrecord attribute D 2021-05-14 liquidity=1")
    assert weights(venn, ON).keys() == {"B", "C"}
    assert explained(venn, ON)["D"]["rule"] == "A is the more liquid line of its issuer"


def test_a_code_counts_towards_the_portfolio_and_can_be_mapped_later(venn):
    for manager, others in (("P", "B"), ("Q", "D")):
        rows = [(manager, SPRING, "037833100", 9 * 10**8, ""), (manager, SPRING, others, 10**8, "")]
        assert "037833100" in venn.load("holdings", table(HEADER, [*rows, (manager, SPRING, "A", 0, "")])).err
    venn.run("index amend VENN 2021-05-01 --set selection.count=1 --reason test")
    assert "rank high enough to be chosen: 037833100" in venn.run(f"select {ON}").err
    assert floats(explained(venn, ON), "summed_weight")["D"] == pytest.approx(0.4)
    venn.run("record instrument US0378331005 USD")
    assert "market_cap is missing on or before 2021-05-17 for: US0378331005." in venn.refused(f"select {ON}")
    venn.run("record attribute US0378331005 2021-05-17 market_cap=1000000000")
    assert weights(venn, ON) == {"US0378331005": 1}


def test_too_few_securities_are_refused(venn):
    venn.run("index amend VENN 2021-05-01 --set selection.count=5 --reason test")
    assert "needs 5, and has 4 (A, B, C, D)" in venn.refused(f"select {ON}")
