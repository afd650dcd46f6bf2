"""A reader who may not write to a SQLite ledger, in a process under another user id."""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from indexledger import Ledger
from ledger.store import open_store
from tests.ledger.test_store_contract import notes_after
from tests.machinery import IS_ROOT, finish, start

pytestmark = pytest.mark.skipif(not IS_ROOT, reason="only root can become another user")

# It reads once as root, because the other user may be unable to import the code.
READER = """
import os, sys, tempfile
from indexledger import IndexLedgerError, Ledger
from ledger.store import read_only

read_only._WRITER_START_SECONDS = float(sys.argv[2])

def audit(ledger):
    with tempfile.TemporaryDirectory() as folder:
        ledger.backup(f"{folder}/copy.db")
        ledger.export(f"{folder}/pack")
        return ledger.verify().ok and Ledger.verify_pack(f"{folder}/pack").ok

def position(ledger):
    return ledger._opened.facts().position

with Ledger(sys.argv[1]) as ledger:
    audit(ledger)
    ledger.record('instrument', 'A', 'USD', dry_run=True)
os.setgroups([]); os.setgid(65534); os.setuid(65534)
print("ready", flush=True)
for line in sys.stdin:
    try:
        print(eval(line), flush=True)
    except IndexLedgerError as error:
        print(repr(error), flush=True)
"""


@pytest.fixture
def path():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        Ledger.init(Path(folder, "ledger.db"), "ops").close()
        yield Path(folder, "ledger.db")


def reader_of(path, patience):
    process = start([sys.executable, "-c", READER, str(path), str(patience)], stdin=subprocess.PIPE)
    assert process.stdout.readline() == "ready\n", finish(process)

    def ask(expression):
        print(expression, file=process.stdin, flush=True)
        return process.stdout.readline().strip() or finish(process)

    yield ask
    finish(process)


@pytest.fixture
def ask(path):
    yield from reader_of(path, patience=10)


@pytest.fixture
def ask_once(path):
    yield from reader_of(path, patience=0)


def append(store, count=1):
    store.append(notes_after(store.head(), *["x" * 500] * count))


def come_and_go(path, count=1):
    with closing(open_store(str(path))) as store:
        append(store, count)


@pytest.mark.parametrize(("file", "folder"), [(0o644, 0o755), (0o666, 0o755), (0o644, 0o777)])
def test_an_open_ledger_follows_the_writers(path, ask, file, folder):
    path.chmod(file)
    path.parent.chmod(folder)
    assert ask("position(kept := Ledger(sys.argv[1]))") == "1"
    come_and_go(path, 50)
    assert ask("position(kept), audit(kept)") == "(51, True)"
    with closing(open_store(str(path))) as running:
        append(running)
        assert ask("position(kept), position(Ledger(sys.argv[1])), audit(kept)") == "(52, 52, True)"
    assert ask("position(kept)") == "52"
    assert "read-only" in ask("kept.record('instrument', 'A', 'USD')")
    assert {each.stat().st_uid for each in path.parent.glob("ledger.db-*")} <= {os.getuid()}


def test_writers_and_checkpoints_never_look_like_tampering(path, ask):
    path.parent.chmod(0o777)

    def write():
        for turn in range(150):
            come_and_go(path, 5)
            if turn % 3 == 0:
                with closing(sqlite3.connect(path)) as connection:
                    connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    ask("position(kept := Ledger(sys.argv[1]))")
    with ThreadPoolExecutor() as pool:
        writer, seen = pool.submit(write), []
        while not writer.done():
            assert ask("audit(kept)") == "True"
            seen += [int(ask("position(Ledger(sys.argv[1]))")) for _ in range(10)]
        writer.result()
    assert seen == sorted(seen) and all(position % 5 == 1 for position in seen)
    assert ask("position(kept)") == "751"


def test_a_copy_with_events_in_its_side_file(path, ask_once):
    copy = path.with_name("copy.db")
    with closing(open_store(str(path))) as running:
        append(running)
        subprocess.run(
            ["cp", path, f"{path}-wal", f"{path}-shm", spare := tempfile.mkdtemp(dir=path.parent)], check=True
        )
    for suffix in ("", "-wal"):
        shutil.copy(f"{spare}/ledger.db{suffix}", f"{copy}{suffix}")
    assert "copy.db-shm is missing" in ask_once(f"position(Ledger({str(copy)!r}))")
    shutil.copy(f"{spare}/ledger.db-shm", f"{copy}-shm")
    assert ask_once(f"position(Ledger({str(copy)!r}))") == "2"
