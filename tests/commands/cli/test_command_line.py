import json
import os
import re
import shlex
import sys
from decimal import ROUND_DOWN, Context, Decimal, Inexact, localcontext

import pytest

import indexledger
from commands.cli.main import run
from tests.interface import commands
from tests.machinery import command_line, finish, start
from tests.operator import Operator
from tests.projections.calculator import followed

LISTING_IMPORTS = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))\n"


def test_every_help_has_an_example_of_its_own_command_with_options_that_exist():
    every = commands()
    for name, command in every.items():
        words = shlex.split(command.epilog.removeprefix("Example: indexledger "))
        assert name in " ".join(words)
        if not hasattr(command, "commands"):
            known = {flag for each in (*command.params, *every[""].params) for flag in each.opts}
            assert {word for word in words if word.startswith("--")} <= known, name
    assert len(every) > 90


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--help", {"pandas", "numpy", "pydantic", "commands.verbs"}),
        ("head", {"commands.verbs.levels", "commands.importers", "cryptography", "rich"}),
        ("record price --help", {"pandas", "numpy"}),
        ("import prices --help", {"pandas", "numpy"}),
        ("levels BASE", {"pandas", "numpy", "holidays", "exchange_calendars", "lxml", "jinja2", "psycopg"}),
    ],
)
def test_what_is_not_needed_is_not_imported(base, line, unwanted):
    words = command_line(base, line)
    code, out, err = finish(start([sys.executable, "-c", LISTING_IMPORTS + words[2], *words[3:]]))
    assert code == 0 and out and not unwanted & set(err.split())


def test_an_unknown_command_gets_a_suggestion(blank):
    outcome = blank.attempt("levles BASE")
    assert outcome.code == 2 and "'levels'" in outcome.err


def test_json_keeps_decimals_as_text(base):
    assert json.loads(base.run("levels BASE --format json").out) == [
        {"date": "2021-03-01", "level": "1000.00", "status": "ok"}
    ]


def test_the_environment_names_the_ledger_and_the_actor(blank, monkeypatch):
    monkeypatch.setenv("INDEXLEDGER_LEDGER", "named.db")
    monkeypatch.setenv("INDEXLEDGER_ACTOR", "night shift")
    assert run(["init"]) == 0
    assert Operator(blank.folder, "named.db").rows("log")[0]["actor"] == "night shift"


def test_output_is_utf8_under_any_locale(base, monkeypatch):
    base.run("record instrument Zürich CHF")
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(name, value)
    assert "Zürich" in finish(start(command_line(base, "log --last 1"), encoding="utf-8"))[1]


@pytest.mark.skipif(os.name != "posix", reason="it needs a pseudo-terminal")
def test_long_work_shows_progress_on_a_terminal_only(base, monkeypatch):
    import pty

    monkeypatch.setenv("TERM", "xterm")
    words = command_line(base, "import prices -")
    screen, terminal = pty.openpty()
    process = start(words, stdin=-1, stderr=terminal)
    os.close(terminal)
    seen = b""
    while b"Importing prices" not in seen:
        seen += os.read(screen, 1000)
    process.communicate("date,instrument,close\n2021-03-02,A,101\n")
    os.close(screen)
    assert process.returncode == 0 and base.run("levels BASE").err == ""


def test_the_callers_decimal_context_changes_nothing(base):
    base.prices(A=[100, "101.37"], B=[50, "49.11"])
    with indexledger.Ledger(base.ledger, "ops") as ledger, localcontext(Context(2, ROUND_DOWN, traps=[Inexact])):
        ledger.record("dividend", "A", "2021-03-02", 3)
        ledger.publish("BASE")
        # 5 × 100 / 97 × 101.37 + 491.1
        assert ledger.levels("BASE", published=True).level.iloc[-1] == Decimal("1013.63")


def test_the_demo_shows_every_index_and_never_overwrites(blank, capsys):
    (blank.folder / "demo.db").write_text("mine")
    assert run(["demo"]) == 0
    out = capsys.readouterr().out
    assert all(word in out for word in ("SIMULATED", "VENN", "ENSEMBLE", "FINVEX", "H2O", "AI8", "restatement"))
    assert "closing.csv" in out and "example.com/simulated published VENN at" in out
    assert (blank.folder / "demo.db").read_text() == "mine"
    blank.ledger = "demo-2.db"
    assert "never overwrites" in blank.refused("demo")
    # The demo takes seconds to build, so the working of the five shipped indices is followed here too.
    for index, variant, day in [
        ("VENN", None, "2020-12-04"),
        ("ENSEMBLE", "NTR", "2021-10-12"),
        ("FINVEX", "AR", "2021-11-04"),
        ("H2O", None, "2020-10-16"),
        ("H2O", None, "2021-03-19"),
        ("AI8", None, "2021-06-24"),
        ("AI8", None, "2021-12-30"),
    ]:
        assert followed(blank, day, index, variant).parts
    suggestions = re.findall(r"^  indexledger (.*)", out, re.M)
    assert len(suggestions) > 3
    blank.run("\n".join(suggestions))
