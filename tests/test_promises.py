"""Programs and ledgers that were made with one release keep working in every later one.

The fixtures are never regenerated. A release may add lines to interface.txt, and a ledger for each new format or topic.
"""

import json
import shutil

import pytest

from ledger.facts import BY_TOPIC
from ledger.version import FORMAT
from tests.interface import promises
from tests.machinery import ROOT, command_line, finish, start
from tests.signers import with_keys

FIXTURES = ROOT / "tests" / "fixtures"
RENAMING = """
from ledger.facts import BY_TOPIC
for kind in BY_TOPIC.values():
    kind.model_rebuild()
    kind.__name__ = kind.__qualname__ = f"Renamed{kind.__name__}"
    kind.__module__ = "ledger.facts.base"
"""


@pytest.fixture(params=range(1, FORMAT + 1))
def old(request, blank):
    """A small ledger of simulated data in each format, and what its release said about it."""
    shutil.copyfile(FIXTURES / f"format-{request.param}.db", blank.ledger)
    return blank, json.loads((FIXTURES / f"format-{request.param}.json").read_text(encoding="utf-8"))


def test_the_interface_is_the_one_that_was_promised():
    promised, offered = set((FIXTURES / "interface.txt").read_text(encoding="utf-8").splitlines()), set(promises())
    assert promised - offered == set(), "these promises are broken"
    assert offered - promised == set(), "add these to interface.txt; they are promises from now on"


def test_an_old_ledger_opens_whole_and_gives_its_published_levels(old):
    operator, said = old
    assert operator.rows("head") == [said["head"]]
    operator.run("verify\nrecord note later\nverify")
    # 5 of A and 10 of B. On the third day A splits to 55, and B pays 2 and falls to 48.
    assert list(operator.levels("PLAIN").values())[:3] == ["1000.00", "1050.00", "1050.00"]


def test_a_ledger_with_a_currency_change_gives_its_published_levels(blank):
    shutil.copyfile(FIXTURES / "format-1-currency-change.db", blank.ledger)
    blank.run("verify\nrecord note later\nverify")
    # Simulated: 10 of A, at 750 kuna and 7.5 to the euro, and then at 100 and 110 euros.
    assert list(blank.levels("PLAIN").values()) == ["1000.00", "1000.00", "1100.00"]


def test_a_ledger_of_many_files_names_the_file_of_a_close(blank):
    shutil.copyfile(FIXTURES / "format-1-many-files.db", blank.ledger)
    blank.run("verify")
    (row,) = blank.rows("log --instrument B --date 2021-03-02 --kind closes")
    assert (row["statement"], row["source"]) == ("49", "B.csv")
    assert row["source_sha256"] == "8722b9ab98deee0c29cfaa90645511128cdcaa07c320508999ae61edf52f3b04"


def test_a_ledger_under_four_eyes_for_all_gives_the_proof_that_it_gave(blank):
    shutil.copyfile(FIXTURES / "format-1-controls.db", blank.ledger)
    operator = with_keys(blank)
    # Simulated: 10 of A at 100, and then at 55, which was corrected to 110 and restated. A looser setting still waits.
    assert list(operator.levels("PLAIN --published").values()) == ["1000.00", "1100.00"]
    assert "Four eyes: all." in operator.run("controls").out
    operator.run("prove PLAIN 2021-03-02 --key ada.key --origin example.com/simulated --output proof")
    assert (blank.folder / "proof").read_bytes() == (FIXTURES / "format-1-controls.tlog-proof").read_bytes()
    operator.run("verify\napprove 20 --sign-with ada.key\nverify")


def test_outputs_keep_their_columns(old):
    operator, said = old
    for line, columns in said["columns"].items():
        assert f"{operator.attempt(f'{line} --format csv').out.splitlines()[0]},".startswith(f"{columns},"), line


def test_every_topic_is_in_a_fixture(blank):
    topics = set()
    for fixture in FIXTURES.glob("format-*.db"):
        blank.ledger = str(shutil.copy(fixture, blank.folder))
        topics |= {row["topic"] for row in blank.rows("log")}
    assert topics == set(BY_TOPIC)


def test_renaming_and_moving_every_class_changes_no_hash_and_no_level(old):
    operator, said = old
    for line in ("record price A 2021-03-15 58", "verify"):
        words = command_line(operator, line)
        assert finish(start([*words[:2], RENAMING + words[2], *words[3:]]))[0] == 0
    assert operator.rows(f"head --known-at {said['head']['position']}") == [said["head"]]
    assert operator.rows("log --last 1")[0]["topic"] == "closes.v1"
