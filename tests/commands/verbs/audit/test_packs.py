import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.machinery import ROOT, execute


@pytest.fixture
def exported(base):
    base.prices(A=[100, 110], B=[50, 50])
    base.run('publish BASE\ncorrect price A 2021-03-02 120 --reason "\'); DROP TABLE é"\nrestate BASE --reason x')
    base.run("export pack")
    return base


def test_the_pack_is_verified_alone_and_restores_the_same_hashes(exported):
    head = exported.rows("head")
    Path(exported.ledger).unlink()
    assert "3 published levels" in exported.run("verify pack").out
    exported.run("restore pack\nverify")
    assert exported.rows("head") == head
    assert "never overwritten" in exported.refused("restore pack") and "never overwritten" in exported.refused(
        "export pack"
    )


def test_the_manuals_script_checks_the_chain_without_our_code(exported):
    script, _ = re.findall(r"```python\n(.*?)```", (ROOT / "docs/format.md").read_text(encoding="utf-8"), re.S)

    def check():
        return subprocess.run([sys.executable, "-I", "-c", script], cwd="pack", capture_output=True, text=True)

    assert exported.rows("head")[0]["hash"] in check().stdout
    events = Path("pack/events.jsonl")
    events.write_bytes(events.read_bytes().replace(b"110,50", b"111,50"))
    assert check().returncode


@pytest.mark.parametrize(
    "name", ["events.jsonl", "publications.csv", "tables.sqlite", "rulebooks/BASE.6.json", "manifest.json"]
)
def test_a_changed_file_is_reported_and_not_restored(exported, name):
    file = Path("pack", name)
    file.write_bytes(file.read_bytes()[:-20])
    assert exported.attempt("verify pack").code == 1
    exported.ledger = "new.db"
    assert exported.attempt("restore pack").code == 1 and not Path("new.db").exists()


def test_the_tables_keep_every_digit_and_users_text(exported):
    tables = "pack/tables.sqlite"
    assert execute(tables, "SELECT level, typeof(level) FROM levels WHERE date = '2021-03-02'") == [("1100.00", "text")]
    assert execute(tables, "SELECT close, position FROM closes WHERE instrument = 'A'") == [("100", 5), ("120", 10)]
    assert execute(tables, "SELECT level FROM publications WHERE date = '2021-03-02'") == [("1050.00",), ("1100.00",)]
    assert execute(tables, "SELECT reason FROM events WHERE position = 10") == [("'); DROP TABLE é",)]


def test_a_pack_as_known_earlier(exported):
    exported.run("export early --known-at 9\nverify early")
    assert json.loads(Path("early/manifest.json").read_text())["position"] == 9
