import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from projections.read_model import sealed_file
from tests.machinery import ROOT, command_line, finish, start


def cached_positions(operator):
    with closing(sqlite3.connect(f"{operator.ledger}.cache")) as connection:
        return connection.execute("SELECT content ->> 'position' FROM seals WHERE name = 'results/BASE'").fetchall()


@pytest.mark.parametrize("changed", ["ledger/values.py", "projections/basket/engine.py"])
def test_a_change_to_the_code_changes_the_fingerprint(tmp_path, changed):
    for package in ("ledger", "projections"):
        shutil.copytree(ROOT / package, tmp_path / package)
    script = "from projections.read_model.stored_results import code_fingerprint; print(code_fingerprint())"
    before = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)
    (tmp_path / changed).write_bytes((tmp_path / changed).read_bytes() + b"# mended\n")
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path) != before


@pytest.mark.parametrize("line", ["levels BASE", "publish BASE"])
def test_writing_the_cache_imports_no_pandas(base, line):
    base.prices(A=[100, 110], B=[50, 50])
    position = base.position
    _, _, script, *words = command_line(base, line)
    listing = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"
    code, out, _ = finish(start([sys.executable, "-c", listing + script, *words]))
    assert code == 0 and not {"pandas", "sqlite_utils"} & set(out.split())
    assert cached_positions(base) == [(position,)]


def test_a_cache_that_another_process_is_writing_is_left_alone(base, monkeypatch):
    monkeypatch.setattr(sealed_file, "LOCK_WAIT_SECONDS", 0)
    base.run("levels BASE")
    before = cached_positions(base)
    with closing(sqlite3.connect(f"{base.ledger}.cache")) as other:
        other.execute("BEGIN IMMEDIATE")
        base.prices(A=[100, 110], B=[50, 50])
        assert base.levels("BASE")["2021-03-02"] == "1050.00"
    assert cached_positions(base) == before
