"""A rulebook's [instruments] against the ledger's. BASE holds 5 of A and 10 of B, and a pound is 2 dollars."""

import re

import pytest

IN_POUNDS = '[instruments]\nA = { currency = "GBP" }'


@pytest.fixture
def priced(base):
    base.run("record fx GBP USD 2021-03-01 2\nrecord fx GBP USD 2021-03-02 2.2")
    base.prices(A=[100, 100], B=[50, 50])
    return base


def last_level(operator, index="BASE"):
    return operator.levels(index)["2021-03-02"]


def test_a_typo_in_a_listed_currency_is_corrected_with_the_rulebook(priced):
    priced.run("publish BASE")
    correction = "index add BASE.toml --set instruments.A.currency=GBP --correct --reason typo"
    assert [row["new"] for row in priced.rows(f"{correction} --dry-run")] == ["1050.00"]
    priced.run(correction)
    assert last_level(priced) == "1050.00"
    priced.run(f"undo {priced.position} --reason back")
    assert last_level(priced) == "1000.00"


def test_a_correction_of_another_key_leaves_a_corrected_instrument_alone(priced):
    priced.add_index("OTHER", '[instruments]\nA = { currency = "USD" }')
    priced.run("correct instrument A GBP --keep --reason slip")
    assert "A stays in GBP" in priced.run("index add OTHER.toml --set name=Other --correct --reason typo").err
    assert last_level(priced) == "1050.00"


def test_a_new_index_is_told_that_the_ledger_has_another_currency(priced):
    warning = priced.add_index("OTHER", IN_POUNDS).err
    assert "A stays in USD" in warning
    assert last_level(priced) == "1000.00"
    priced.run(re.search(r"indexledger (correct instrument .*)", warning)[1])
    assert last_level(priced) == "1050.00"


def test_an_amendment_is_no_change_of_currency(priced):
    outcome = priced.run("index amend BASE 2021-03-02 --set instruments.A.currency=GBP --reason moved")
    assert "record currency-change A DATE GBP" in outcome.err


def test_a_currency_that_the_instrument_changed_to_is_no_other(priced):
    priced.run("record currency-change A 2021-03-03 GBP")
    assert "stays" not in priced.add_index("OTHER", IN_POUNDS).err


def test_another_country_is_named(priced):
    assert "The country of A stays US" in priced.add_index("OTHER", '[instruments]\nA = { country = "FR" }').err
