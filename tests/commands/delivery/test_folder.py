"""Where a delivery goes, and what it may replace."""

import errno
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from tests.commands.delivery.folders import Folder, deliver
from tests.machinery import ROOT
from tests.operator import Operator
from tests.projections.paper import MON, SAT, TUE, WED, names_all

DELIVER, FOLDER = "deliver BASE --output out", Path("out/BASE") / TUE
RESTATE = f"correct price A {TUE} 120 --reason x\nrestate BASE --reason x"


@pytest.fixture
def published(base):
    base.prices(A=[100, 110], B=[50, 50])
    base.run("publish BASE")
    return base


def names_in(folder):
    return sorted(each.name for each in Path(folder).iterdir())


def outcome(operator, line=DELIVER):
    return operator.rows(line)[0]["outcome"]


def test_what_is_not_published_is_refused(base):
    assert "publish BASE" in base.refused(DELIVER)
    assert "publish --all" in base.refused("deliver --all --output out")
    base.prices(A=[100] * 6, B=[50] * 6)
    base.run(f"publish BASE --to {TUE}")
    assert names_all(base.refused(f"deliver BASE {WED} --output out"), WED, TUE, "publish BASE")
    assert "publish" in base.refused(f"deliver BASE --output out --known-at {base.position - 1}")
    base.run("publish BASE")
    assert "--published" in base.refused(f"deliver BASE {SAT} --output out")
    for words in ("", "BASE --all", f"BASE {TUE} --all"):
        assert "--all" in base.refused(f"deliver {words} --output out")
    assert not Path("out").exists()


def test_a_restatement_of_the_day_replaces_its_folder_and_nothing_takes_it_back(published):
    before = published.position
    assert [outcome(published), outcome(published)] == ["written", "unchanged"]
    first = Folder(FOLDER).files
    published.run(RESTATE)
    assert outcome(published) == "replaced"
    assert Folder(FOLDER).cells("levels", "level") == ["1100.00"] and names_in(FOLDER.parent) == [TUE]
    assert "later" in published.refused(f"{DELIVER} --known-at {before}")
    assert deliver(published, f"BASE --known-at {before}", "then").files == first


@pytest.mark.parametrize("name", ["closing.csv", "notes.txt", "manifest.json"])
def test_a_folder_that_somebody_changed_is_not_replaced(published, name):
    published.run(f"{DELIVER}\n{RESTATE}")
    (FOLDER / name).write_text("mine")
    assert "Move it away" in published.refused(DELIVER)
    assert (FOLDER / name).read_text() == "mine"


def test_another_ledgers_delivery_is_not_replaced(published, tmp_path):
    other = Operator(tmp_path, str(tmp_path / "other.db"))
    other.run("init")
    other.start_base()
    other.prices(A=[100, 111], B=[50, 50])
    other.run(f"publish BASE\n{DELIVER}")
    assert "from this ledger" in published.refused(DELIVER)


def test_an_empty_folder_is_filled_and_a_file_is_in_the_way(published):
    FOLDER.mkdir(parents=True)
    assert outcome(published) == "written"
    assert "cannot be written" in published.refused("deliver BASE --output ledger.db")


def test_a_full_disk_leaves_what_was_there(published, monkeypatch):
    def fail(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = deliver(published).files
    published.run(RESTATE)
    monkeypatch.setattr(os, "fsync", fail)
    assert "No space left" in published.refused(DELIVER)
    assert "No space left" in published.refused(f"deliver BASE {MON} --output out")
    assert names_in(FOLDER.parent) == [TUE] and Folder(FOLDER).files == before


KILLED = """
import os, sys
from commands.cli.main import run
step, calls, real = sys.argv[1], int(sys.argv[2]), getattr(os, sys.argv[1])
def dying(*arguments):
    global calls
    if not (calls := calls - 1):
        os._exit(9)
    return real(*arguments)
setattr(os, step, dying)
run(sys.argv[3:])
"""


@pytest.mark.parametrize(("step", "call", "is_kept"), [("fsync", 3, True), ("rename", 2, False)])
def test_a_kill_leaves_a_whole_folder_or_none(published, step, call, is_kept):
    before = deliver(published).files
    published.run(RESTATE)
    words = [sys.executable, "-c", KILLED, step, str(call), *DELIVER.split()]
    assert subprocess.run(words, env=os.environ | {"PYTHONPATH": str(ROOT)}, check=False).returncode == 9
    assert Folder(FOLDER).files == before if is_kept else not FOLDER.exists()
    for left in FOLDER.parent.glob(".*"):
        os.utime(left, (0, 0))
    assert deliver(published).cells("levels", "level") == ["1100.00"]
    assert names_in(FOLDER.parent) == [TUE]


def test_all_delivers_what_it_can_and_names_the_rest(published):
    for index in ("EARLY", "NEVER", "OTHER"):
        published.add_index(index, basket__opening='{ A = "100%" }')
    published.run(f"publish EARLY --to {MON}\npublish OTHER")
    assert "EARLY, NEVER" in published.run(f"deliver --all {TUE} --output out").err
    assert names_in("out") == ["BASE", "OTHER"]
    Path(f"last/BASE/{TUE}/mine").mkdir(parents=True)
    assert names_all(published.refused("deliver --all --output last"), "no delivery of BASE", "2 folders delivered")
    assert (names_in("last/EARLY"), names_in("last/OTHER")) == ([MON], [TUE])


def test_awkward_ids_stay_inside_the_folder_and_stay_text(operator):
    name = '=HYPERLINK("x"), Zürich'
    operator.run(f"record instrument A USD --name {shlex.quote(name)}\nrecord price A {MON} 100")
    ids = ["../up", "..", "a/b", "a_b", "CON", "=1+1"]
    for index in ids:
        operator.add_index(id=index, basket__opening='{ A = "100%" }')
    operator.run("publish --all\ndeliver --all --output out")
    folders = {folder.manifest["index"]: folder for folder in map(Folder, Path("out").glob(f"*/{MON}"))}
    assert sorted(folders) == sorted(ids)
    assert folders["=1+1"].cells("closing", "index name") == [f"'=1+1 '{name}"]
