"""No word of `record` or `correct` is silently taken for something else."""

import pytest

from commands.verbs.record.all_forms import FORMS
from indexledger import Ledger
from tests.interface import commands

DAY = "2021-03-04"


@pytest.mark.parametrize("verb", ["record", "correct"])
def test_every_subcommand_refuses_a_mistyped_option(operator, verb):
    for form in FORMS.values():
        outcome = operator.attempt(f"{verb} {form.example} --dryrun")
        assert outcome.code == 2 and "Did you mean --dry-run?" in outcome.err, form.name


@pytest.mark.parametrize(
    "words",
    ["--dryrun USD", "-dry-run USD", "-n USD", "—dry-run USD", "D USD --name --dryrun", "D USD --reason --dry-run"],
)
def test_an_option_is_never_a_value(operator, words):
    assert "option" in operator.refused(f"record instrument {words}")


def test_no_command_takes_an_option_for_a_value(operator):
    for name, command in commands().items():
        for option in command.params:
            if option.param_type_name == "option" and not option.is_flag:
                outcome = operator.attempt(f"{name} {option.opts[0]} --dry-run")
                assert outcome.code == 2 and "needs a value" in outcome.err, (name, option.opts)
                if name.startswith(("record ", "correct ", "import ")):
                    break  # They are many, and made alike.


def test_prose_may_start_with_a_dash(operator):
    for text in ("— Anna called", "- Anna called", "--and so on"):
        operator.run(f"record note '{text}'")
        assert operator.stored_fact()["text"] == text
    operator.run("record instrument N USD --name —none")
    assert operator.stored_fact()["name"] == "—none"
    assert "No such option" in operator.refused("record note '--resaon=a b'")


def test_what_starts_with_a_hyphen_can_still_be_a_value(operator):
    for typed in ("-0.5", "-0.5%", "-.5"):
        operator.run(f"record rate R {DAY} {typed}")
        assert operator.stored_fact()["percents"] == {DAY: "-0.5"}
    operator.run("record instrument DASH USD --name -odd")
    operator.run("record instrument --name=--odd --reason '- see the mail' -- --dryrun USD")
    assert operator.stored_fact() == {"instrument": "--dryrun", "currency": "USD", "name": "--odd"}


@pytest.mark.parametrize(
    ("words", "reading", "target"),
    [
        ("DE", "a country.\n  For the instrument, add --instrument", {"country": "DE"}),
        ("GE", "a country", {"country": "GE"}),
        ("DE --instrument", "the instrument.\n  For a country, leave out", {"instrument": "DE"}),
        ("ALL --index BASE", "every country", {"index": "BASE"}),
    ],
)
def test_a_withholding_target_with_two_meanings(base, words, reading, target):
    base.instruments("DE", "ALL")
    base.run("record alias GE A")
    assert f"read as {reading}" in base.run(f"record withholding {words} {DAY} 0.1").err
    assert f"read as {reading}" in base.run(f"correct withholding {words} {DAY} 0.2 --reason x").err
    assert base.stored_fact() == {"date": DAY, "rate": "0.2", **target}


def test_the_reading_is_told_in_refusals_and_in_python_and_only_where_there_are_two(base):
    base.instruments("DE", "ALL")
    assert "--instrument" in base.refused(f"record withholding ALL {DAY} 0.1")
    assert "--instrument" in base.refused(f"correct withholding DE {DAY} 0.1 --reason x")
    with Ledger(base.ledger) as ledger:
        assert "instrument=True" in ledger.record("withholding", "DE", DAY, 0.1).warnings[0]
        assert ledger.record("withholding", "FR", DAY, 0.1).warnings == ()


def test_a_disruption_of_all_or_of_the_instrument_all(base):
    base.instruments("ALL")
    assert "read as all instruments" in base.run(f"record disruption all {DAY}").err
    assert "instrument" not in base.stored_fact()
    assert "read as the instrument" in base.run(f"record disruption ALL {DAY}").err
    assert base.stored_fact()["instrument"] == "ALL"
