"""The plain method, and through it what all methods share: the command, recording and repeating."""

import json
import subprocess
import sys
from contextlib import closing
from decimal import Decimal

import pytest

from commands.append.pipeline import append_facts
from commands.open_ledger import OpenLedger
from ledger.facts import Recommendation
from tests.projections.selection.common import explained, weights

RULES = """
    [selection]
    method = "plain"
    screens = [{ attribute = "sector", not_one_of = ["Tobacco"] }, { attribute = "market_cap", min = 10 }]
    rank_by = "market_cap"
    count = 3
    weight_by = "market_cap"
    cap = "50%"
"""
ON = "TOP 2021-03-01"


@pytest.fixture
def top(operator):
    operator.instruments(*"ABCDEF")
    operator.load(
        "attributes",
        """
        date,instrument,market_cap,sector
        2021-02-26,A,800,Energy
        2021-02-26,B,900,tobacco
        2021-02-26,C,150,Energy
        2021-02-26,E,50,Energy
        2021-02-26,D,50,Energy
        2021-02-26,F,9,
        """,
    )
    operator.add_index("TOP", RULES)
    return operator


def test_it_screens_ranks_and_caps_and_appends_nothing(top):
    before = top.position
    assert weights(top, ON) == {"A": Decimal("0.5"), "C": Decimal("0.375"), "D": Decimal("0.125")}
    assert {name: row["rule"] for name, row in explained(top, ON).items() if row["verdict"] == "dropped"} == {
        "B": "sector tobacco is excluded",
        "E": "rank 4 is outside the top 3",
        "F": "market_cap 9 is under 10",
    }
    assert json.loads(top.run(f"select {ON} --format json").out)[0]["score"] == "800"
    assert top.position == before


def test_the_rulebook_in_force_decides(top):
    top.run("index amend TOP 2021-04-01 --set selection.order=lowest --set selection.weight_by= --reason test")
    assert weights(top, ON).keys() == {"A", "C", "D"}
    assert {name: round(weight, 4) for name, weight in weights(top, "TOP 2021-04-01").items()} == dict.fromkeys(
        "CDE", Decimal("0.3333")
    )


def test_it_sees_neither_later_days_nor_later_positions(top):
    before, position = weights(top, ON), top.position
    top.run("record attribute E 2021-03-02 market_cap=5000\nrecord delisting A 2021-03-02")
    assert weights(top, ON) == before
    assert weights(top, "TOP 2021-03-02").keys() == {"C", "D", "E"}
    top.run("record attribute E 2021-03-01 market_cap=5000")
    assert "E" in weights(top, ON)
    assert weights(top, f"{ON} --known-at {position}") == before


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("record attribute F 2021-03-01 market_cap=20", ["sector is missing", ": F."]),
        ("record attribute C 2021-03-01 market_cap=large", ["C (market_cap large is not a number)"]),
        (
            "index amend TOP 2021-03-02 --set selection.count=5 --reason test",
            ["needs 5, and has 4 (A, C, D, E)", "B was"],
        ),
        ("index amend TOP 2021-03-02 --set selection.cap=0.3 --reason test", ["A, C, D fill only 90%"]),
        ("index amend TOP 2021-03-02 --set selection= --reason test", ["no [selection]"]),
    ],
)
def test_what_is_missing_is_named(top, change, words):
    top.run(change)
    message = top.refused("select TOP 2021-03-02 --record")
    assert [word for word in words if word not in message] == []


def test_an_instrument_without_any_attribute_is_mentioned(top):
    top.instruments("G")
    assert "by 2021-03-01: G." in top.run(f"select {ON}").err


@pytest.mark.parametrize(
    ("setting", "word"),
    [
        ("selection.cuont=3", "Did you mean count?"),
        ("selection.method=magic", "one of plain"),
        ("selection.rank_by=", "rank_by"),
    ],
)
def test_a_faulty_selection_table_is_refused(top, setting, word):
    assert word in top.refused(f"index amend TOP 2021-04-01 --set {setting} --reason test")


def test_a_recorded_selection_is_held_and_repeated_at_its_position(top):
    position = top.position
    top.run(f"select {ON} --record --dry-run")
    assert top.position == position
    top.run(f"select {ON} --record\nselect {ON} --record")
    assert top.position == position + 1
    top.prices(A=[10], C=[10], D=[10], E=[10])
    assert {name: Decimal(units) for name, units in top.holdings(ON).items()} == {"A": 50, "C": 37.5, "D": 12.5}

    top.run("record attribute E 2021-03-01 market_cap=5000")
    assert "--correct" in top.refused(f"select {ON} --record")
    assert "reason" in top.refused(f"select {ON} --record --correct")
    top.run(f"select {ON} --record --correct --reason 'late data'\nexport pack")
    assert "2 recorded selections were repeated" in top.run("verify").out
    assert "2 recorded selections were repeated" in top.run("verify pack").out


@pytest.mark.parametrize(
    ("offset", "word"), [(0, "A 60% for 50%"), (5, "does not come before"), (-1, "selected again")]
)
def test_verify_finds_a_recommendation_that_its_selection_does_not_give(top, offset, word):
    claimed = Recommendation(
        index="TOP", date="2021-03-01", weights={"A": "0.6", "C": "0.4"}, selected_at=top.position + offset
    )
    with closing(OpenLedger(top.ledger, "ops")) as ledger:
        append_facts(ledger, lambda _: [claimed], None, False)
    message = top.refused("verify")
    assert f"Position {top.position}" in message
    assert word in message


def test_a_selection_against_the_limits_is_shown_but_not_recorded(top):
    top.run("index amend TOP 2021-03-02 --set limits.max_weight=0.4 --reason test")
    assert "would be disregarded" in top.run("select TOP 2021-03-02").err
    assert "limits.max_weight" in top.refused("select TOP 2021-03-02 --record")


@pytest.mark.parametrize(("options", "word"), [("--record --known-at 3", "--known-at"), ("--dry-run", "--record")])
def test_options_that_do_not_go_together(top, options, word):
    assert word in top.refused(f"select {ON} {options}")


def test_other_commands_do_not_load_what_selection_needs(top):
    script = (
        "import sys; from commands.cli.main import run\n"
        "codes = [run(line.split()) for line in ('--help', 'record price A 2021-03-01 10', 'index show TOP')]\n"
        "print(codes, sorted({'lxml', 'Stemmer', 'pandas', 'projections.selection'} & set(sys.modules)))"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True, cwd=top.folder)
    assert result.stdout.splitlines()[-1] == "[0, 0, 0] []"


@pytest.fixture
def three(operator):
    """A and B are registered as American, and C as German. None has an attribute for its country or issuer."""
    operator.instruments("A", "B")
    operator.instruments("C", country="DE")
    operator.load("attributes", "date,instrument,size\n2021-02-26,A,600\n2021-02-26,B,200\n2021-02-26,C,200\n")
    return operator


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        (
            'weight_by = "size"\nscreens = [{ attribute = "Country", not_one_of = ["DE"], missing = "pass" }]',
            {"A": "0.75", "B": "0.25"},
        ),
        ('weight_by = "size"\ngroup_caps = { Country = "60%" }', {"A": "0.45", "B": "0.15", "C": "0.4"}),
        ('weight_by = "size"\ngroup_caps = { Issuer = "50%" }', {"A": "0.5", "B": "0.25", "C": "0.25"}),
        (
            'screens = [{ attribute = "country", one_of = ["US"] }, '
            '{ attribute = "listing_country", one_of = ["US"] }]',
            {"A": "0.5", "B": "0.5"},
        ),
    ],
)
def test_countries_and_issuers_have_their_defaults_in_any_spelling(three, rules, expected):
    three.add_index("TOP", f'[selection]\nmethod = "plain"\n{rules}')
    assert weights(three, ON) == {name: Decimal(weight) for name, weight in expected.items()}


def test_a_missing_close_asks_for_prices_in_any_spelling(three):
    three.add_index("TOP", '[selection]\nmethod = "plain"\nuniverse = ["A"]\nweight_by = "Close"')
    assert "indexledger import prices FILE" in three.refused(f"select {ON}")
