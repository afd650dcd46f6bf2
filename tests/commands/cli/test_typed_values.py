"""Odd values in `record`, `correct` and `index add`."""

import pytest


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("record split A 2021-03-02 1e34:1", "is not a ratio"),
        ("record price A 2021-03-02 1e99", "more than 34 digits"),
        ("record recommendation BASE 2021-03-02 A=100% --received 12", 'received "12" is not a time'),
        ("record fx EUR USD 2021-03-02 0", 'rate "0" must be above 0'),
        ("record rate R 2021-03-02 x", 'percent "x" is not a number'),
        ("record calendar weekdays 2030", "has no holidays"),
        ("index add BASE.toml --set basket=3", 'basket "3" should be a table'),
        ("index add BASE.toml --set rounding.level=true", '"true" should be a whole number'),
        ("index add BASE.toml --set \"overlays=[{kind='fee'}]\"", 'overlays.0.kind "fee" should be one of'),
        ('index add BASE.toml --set "overlays=[{rate=1}]"', "overlays.0.kind is missing"),
    ],
)
def test_refusals(base, line, words):
    assert words in base.refused(line)


def test_the_largest_and_smallest_numbers_can_be_read_back(base):
    base.run("record split C 2021-03-02 9e33:1e-99\nverify\nlog")


def test_a_correction_cannot_withdraw_a_fact_of_another_kind(base):
    assert "cannot replace" in base.refused(f"correct dividend A 2021-03-02 1 --replaces {base.position} --reason x")


def test_a_close_recorded_under_the_wrong_instrument_moves_to_the_right_one(base):
    base.run("record price A 2021-03-02 55")
    base.run(f"correct price B 2021-03-02 55 --replaces {base.position} --reason 'wrong stock'")
    assert base.levels("BASE")["2021-03-02"] == "1050.00"


def test_uk_is_gb(base):
    base.run("record instrument L GBX --country UK")
    assert "GB" in base.rows("log --last 1")[0]["statement"].split(", ")


def test_ids_with_dots_can_be_set_and_an_assumed_currency_is_named(operator):
    outcome = operator.add_index(
        **{"basket.opening.BRK.B": "50%", 'basket.opening."AZN.L"': "50%", "instruments.AZN.L.currency": "GBp"}
    )
    assert "quoted in USD, the index's currency: BRK.B." in outcome.err
    assert operator.rows("log --instrument AZN.L --kind instrument")[0]["statement"] == "GBX"


def test_help_groups_the_commands_and_shows_no_value_for_a_flag(blank):
    assert "Auditing" in blank.run("--help").out
    assert "bool" not in blank.run("record disruption --help").out
