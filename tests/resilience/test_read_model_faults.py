"""Kills, a full disk, a read-only folder and other processes, while the read model is being written."""

import json
import multiprocessing
import os
import shutil
import signal
import sqlite3
import sys
from contextlib import closing
from functools import cache
from random import Random

import pytest

from indexledger import Ledger
from ledger.store import open_store
from tests.machinery import IS_ROOT, finish, require, start
from tests.resilience.lived import DAYS, QUERIES, ROUNDS, answer, closes, live_today, live_until_yesterday
from tests.twins import spelled

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these faults are made with POSIX calls")

PUBLISH = "publish BASE --accept simulated"
WRITES = ("INSERT", "REPLACE", "UPDATE", "DELETE", "CREATE", "DROP", "COMMIT")


def in_a_child(work):
    """Its exit code, and what `work` returned."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    child = context.Process(target=lambda: theirs.send(work()))
    child.start()
    theirs.close()
    try:
        result = ours.recv()
    except EOFError:
        result = None
    child.join()
    return child.exitcode, result


def on_each_connection_to_the_read_model(prepare):
    """Only for a child, since it is never undone."""
    connect = sqlite3.connect

    def connecting(database, *arguments, **options):
        connection = connect(database, *arguments, **options)
        if ".cache" in str(database):
            prepare(connection)
        return connection

    sqlite3.connect = connecting


def killed_at(operator, line, write):
    """Dies before that write to the read model. If there are fewer, it returns them all."""

    def work():
        writes = []

        def watch(statement):
            if statement.lstrip().upper().startswith(WRITES):
                if len(writes) == write:
                    os.kill(os.getpid(), signal.SIGKILL)
                writes.append(statement.split()[0].upper())

        def prepare(connection):
            # With so little memory, a transaction reaches the file before its commit, as a large one does.
            connection.execute("PRAGMA cache_size = 1")
            connection.set_trace_callback(watch)

        on_each_connection_to_the_read_model(prepare)
        operator.attempt(line)
        return writes

    return in_a_child(work)


@pytest.mark.parametrize("read_model", [None, "stale"])
def test_killed_while_catching_up_and_saving(lived, read_model):
    content, random = read_model and lived.stale, Random(1)
    lived.put(content)
    _, writes = killed_at(lived.operator, "check", None)
    commits = [number for number, word in enumerate(writes) if word == "COMMIT"]
    assert commits, "it never wrote"
    after_a_commit = [number + 1 for number in commits[:1] if number + 1 < len(writes)]
    for write in {commits[0], commits[-1], *after_a_commit, *random.choices(range(len(writes)), k=2 * ROUNDS)}:
        lived.put(content)
        assert killed_at(lived.operator, "check", write)[0] == -signal.SIGKILL
        lived.assert_goes_on(f"a kill at write {write}")


def test_killed_while_publishing(lived):
    """The events are in the log or not, and running it again completes it."""
    lived.put(lived.stale)
    _, writes = killed_at(lived.operator, PUBLISH, None)
    for write in {len(writes) - 1, *Random(2).choices(range(len(writes)), k=2 * ROUNDS)}:
        lived.put(lived.stale)
        assert killed_at(lived.operator, PUBLISH, write)[0] == -signal.SIGKILL
        code, _, _, fact = answer(lived.operator, PUBLISH)
        assert (code, fact) == (0, lived.expected[PUBLISH][-1])
        lived.operator.run("verify")


def test_a_half_written_one_that_has_lost_its_journal(lived):
    lived.put(lived.stale)
    _, writes = killed_at(lived.operator, "check", None)
    for write in {writes.index("COMMIT"), len(writes) - 1}:
        lived.put(lived.stale)
        killed_at(lived.operator, "check", write)
        lived.assert_unharmed_by(lived.cache.read_bytes(), f"a kill at write {write}")


@pytest.mark.parametrize("share", [0, 0.5, 0.9])
@pytest.mark.parametrize("read_model", [None, "stale"])
def test_a_disk_that_is_full_for_the_read_model_alone(lived, read_model, share):
    """SQLite reports the limit on its pages as a full disk."""
    lines, pages = (*QUERIES, PUBLISH), max(int(share * len(lived.sound) / 4096), 1)

    def work():
        on_each_connection_to_the_read_model(lambda connection: connection.execute(f"PRAGMA max_page_count = {pages}"))
        return [answer(lived.operator, line) for line in lines]

    lived.put(read_model and lived.stale)
    assert in_a_child(work) == (0, [lived.expected[line] for line in lines])
    lived.operator.run("verify")


def test_writes_that_the_system_refuses(lived):
    import resource

    limit = 12_288
    assert len(lived.sound) > limit

    def work():
        # The files that SQLite needs beside a ledger to read it are made first, and stay while it is open.
        with closing(open_store(lived.operator.ledger)) as store:
            store.head()
            resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
            return [answer(lived.operator, line) for line in QUERIES]

    for read_model in (None, lived.stale):
        lived.put(read_model)
        assert in_a_child(work) == (0, [lived.expected[line] for line in QUERIES])
        lived.assert_goes_on("a full disk")


ASKING = """
import json, sys
from tests.operator import Operator
from tests.resilience.lived import answer
operator = Operator(sys.argv[1], sys.argv[2])
print(json.dumps([answer(operator, line) for line in sys.argv[3:]]))
"""


def obeying_permissions(operator, lines):
    require(not IS_ROOT or shutil.which("setpriv"), "setpriv, to make root obey permissions")
    obeying = ["setpriv", "--bounding-set", "-dac_override", "--inh-caps", "-dac_override"] * IS_ROOT
    code, out, err = finish(start([*obeying, sys.executable, "-c", ASKING, operator.folder, operator.ledger, *lines]))
    assert (code, err) == (0, "")
    return list(map(tuple, json.loads(out)))


@pytest.mark.parametrize("read_model", [None, "stale", "half-written"])
def test_a_read_only_folder(lived, read_model):
    folder = lived.path.parent
    lived.put(read_model and lived.stale)
    if read_model == "half-written":
        _, writes = killed_at(lived.operator, "check", None)
        lived.put(lived.stale)
        killed_at(lived.operator, "check", writes.index("COMMIT"))
    files = {each: each.read_bytes() for each in folder.iterdir()}
    try:
        for each in files:
            each.chmod(0o444)
        folder.chmod(0o555)
        *answers, verified = obeying_permissions(lived.operator, (*QUERIES, "verify"))
    finally:
        folder.chmod(0o755)
        for each in files:
            each.chmod(0o644)
    assert answers == [lived.expected[line] for line in QUERIES] and verified[0] == 0
    assert {each: each.read_bytes() for each in folder.iterdir()} == files


def test_a_stale_read_only_one_beside_a_ledger_that_can_be_written(lived):
    lived.put(lived.stale)
    lived.cache.chmod(0o444)
    lines = (*QUERIES, PUBLISH)
    assert obeying_permissions(lived.operator, lines) == [lived.expected[line] for line in lines]


def test_a_read_only_folder_for_the_read_model_of_postgres(lived, blank, postgres, monkeypatch):
    home = blank.folder / "cache"
    monkeypatch.setenv("XDG_CACHE_HOME", str(home))
    blank.ledger = postgres.new_database()
    live_until_yesterday(blank)
    (file,) = (home / "indexledger").glob("*.cache")
    stale = file.read_bytes()
    live_today(blank)
    file.write_bytes(stale)
    # The log shows times, which are not those of the other ledger.
    lines = [line for line in (*QUERIES, PUBLISH) if not line.startswith("log")]
    try:
        file.chmod(0o444)
        file.parent.chmod(0o555)
        assert obeying_permissions(blank, lines) == [lived.expected[line] for line in lines]
    finally:
        file.parent.chmod(0o755)
    assert file.read_bytes() == stale


WRITER = """
import sys
from tests.operator import Operator
operator = Operator(sys.argv[1], sys.argv[2])
print("ready", flush=True)
for line in sys.stdin:
    operator.attempt(line)
"""
READER = """
import json, select, sys
from indexledger import Ledger
from tests.resilience.test_read_model_faults import look
print("ready", flush=True)
looks, notebook = [], Ledger(sys.argv[1])
while len(looks) < 3 or not select.select([sys.stdin], [], [], 0)[0]:
    with Ledger(sys.argv[1]) as fresh:
        ledger = notebook if len(looks) % 2 else fresh
        looks.append((ledger.head()[0], len(looks), look(ledger, len(looks)), ledger.head()[0]))
print(json.dumps(looks))
"""


def look(ledger, number, **options):
    index = {"index": "OTHER"} if number % 3 == 0 else {"index": "BASE", "variant": "RISK"}
    return list(spelled(ledger.levels(**index, published=number % 3 == 2, detail=True, **options)))


@pytest.mark.parametrize("store", ["sqlite", "postgres"])
def test_readers_and_writers_at_once(blank, request, monkeypatch, store):
    """Each answer is that of a position that was the head while it was asked."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(blank.folder))
    if store == "postgres":
        blank.ledger = request.getfixturevalue("postgres").new_database()
    live_until_yesterday(blank)
    for file in blank.folder.rglob("*.cache"):
        file.unlink()
    random, evenings, mendings = Random(3), [], []
    for number in range(80, len(DAYS)):
        evenings += [f"record price {name} {DAYS[number]} {each[number]}" for name, each in closes(len(DAYS)).items()]
        evenings.append("publish --all --accept simulated")
    for close in range(90, 90 + 3 * ROUNDS):
        mendings.append(f"correct price {random.choice('ABC')} {random.choice(DAYS[:80])} {close} --reason simulated")
        mendings += [f"restate {index} --reason simulated" for index in ("BASE", "OTHER")]
    readers = [start([sys.executable, "-c", READER, blank.ledger], stdin=-1) for _ in range(2)]
    writers = [start([sys.executable, "-c", WRITER, blank.folder, blank.ledger], stdin=-1) for _ in range(2)]
    try:
        assert [each.stdout.readline() for each in (*writers, *readers)] == ["ready\n"] * 4
        for writer, lines in zip(writers, (evenings, mendings), strict=True):
            writer.stdin.write("\n".join(lines) + "\n")
            writer.stdin.flush()
    finally:
        outcomes = [finish(each) for each in (*writers, *readers)]
    assert [(code, err) for code, _, err in outcomes] == [(0, "")] * 4
    blank.run("verify")
    assert blank.levels("OTHER").keys() == set(map(str, DAYS))
    for file in blank.folder.rglob("*.cache"):
        file.unlink()
    with Ledger(blank.ledger) as ledger:
        true = cache(lambda number, position: look(ledger, number, known_at=position))
        for before, number, seen, after in (each for _, out, _ in outcomes[2:] for each in json.loads(out)):
            assert any(seen == true(number % 3, position) for position in range(before, after + 1))
