"""Real processes at once, on both stores."""

import json
import sys
import time
from importlib.util import find_spec

import pytest

from indexledger import Ledger
from tests.machinery import finish, free_port, require, start

WRITER = """
import json, sys, indexledger
ledger, me = indexledger.Ledger(sys.argv[1], "writer" + sys.argv[2]), int(sys.argv[2])
print("ready", flush=True)
input()
acknowledged = {}
for day in range(1, 13):
    (position,) = ledger.record("rate", f"R{me}", f"2021-01-{day:02}", day).positions
    acknowledged[position] = f"R{me} on 2021-01-{day:02}"
    try:
        (position,) = ledger.record("price", "C", f"2021-01-{day:02}", me + 1).positions
        acknowledged[position] = f"C on 2021-01-{day:02}"
    except indexledger.InputError as refusal:
        assert "but position" in str(refusal)
print(json.dumps(acknowledged))
"""


def test_eight_writers_a_reader_and_a_backup(anywhere):
    anywhere.start_base()
    before = anywhere.position
    writers = [start([sys.executable, "-c", WRITER, anywhere.ledger, str(me)], stdin=-1) for me in range(8)]
    with Ledger(anywhere.ledger) as reader:
        steady = reader._opened.facts()
        for writer in writers:
            assert writer.stdout.readline() == "ready\n"
        for writer in writers:
            writer.stdin.write("go\n")
            writer.stdin.flush()
        backups = 0
        while any(writer.poll() is None for writer in writers) and backups < 20:
            reader.backup(anywhere.folder / f"backup{(backups := backups + 1)}.db")
            assert reader.head(known_at=before) == (steady.position, steady.hash)
            time.sleep(0.05)
    outcomes = [finish(writer) for writer in writers]
    assert [(code, err) for code, _, err in outcomes] == [(0, "")] * 8
    acknowledged = [pair for _, out, _ in outcomes for pair in json.loads(out).items()]
    # Every rate, and for each day exactly one of the eight closes.
    assert len(acknowledged) == 8 * 12 + 12
    assert sorted(acknowledged) == sorted((row["position"], row["subject"]) for row in anywhere.rows("log")[before:])
    anywhere.run("verify")
    for number in range(1, backups + 1):
        with Ledger(anywhere.folder / f"backup{number}.db") as copy, Ledger(anywhere.ledger) as original:
            assert copy.verify().ok and original.head(known_at=copy.head()[0]) == copy.head()


def test_an_append_during_a_replay_does_not_move_it(anywhere):
    anywhere.start_base()
    anywhere.prices(A=[100, 110, 120], B=[50, 50, 50])
    with Ledger(anywhere.ledger) as reader:

        def interfere(done, _total):
            if done == 2:
                anywhere.run("correct price A 2021-03-03 200 --reason meanwhile")
                reader.head()

        replay = reader._opened.calculation(reader._opened.facts(), "BASE", interfere)
        assert replay.levels("BASE").rounded[-1] == 1100
        assert reader.levels("BASE").level.iloc[-1] == 1500


@pytest.fixture
def twelve(anywhere):
    """Twelve indices, and what publishing them one after another gives."""
    anywhere.instruments("A", "B")
    anywhere.prices(A=[100 + day % 7 for day in range(200)], B=[50 + day % 5 for day in range(200)])
    for number in range(1, 13):
        anywhere.add_index(f"I{number}")
        anywhere.run(f"record recommendation I{number} 2021-03-01 A={number}% B={100 - number}%")
    anywhere.run("backup serial.db")
    with Ledger("serial.db", "ops") as serial:
        serial.publish(all=True)
        return anywhere, publications_of(serial)


def publications_of(ledger):
    log = ledger._opened.facts().log
    return [log.event(position).fact for position in ledger.log(kind="publication").position]


def test_local_cores_give_the_serial_result(twelve):
    operator, expected = twelve
    assert "2,400 published levels" in operator.run("publish --all --jobs 2\nverify --jobs 2").out
    with Ledger(operator.ledger) as ledger:
        assert publications_of(ledger) == expected


def test_a_cluster_that_loses_a_worker_gives_the_serial_result(twelve):
    require(find_spec("distributed"), 'the extra "dask"')
    from concurrent.futures import ThreadPoolExecutor

    from distributed import Client

    operator, expected = twelve
    address, dask = f"tcp://127.0.0.1:{(port := free_port())}", [sys.executable, "-m", "dask"]
    quiet = {"stdout": -3, "stderr": -3}
    on_loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    processes = [start([*dask, "scheduler", "--port", str(port), *on_loopback], **quiet)]
    for name in ("lost", "kept"):
        processes.append(
            start([*dask, "worker", address, "--name", name, "--nthreads", "1", "--no-nanny", *on_loopback], **quiet)
        )
    try:
        with Client(address, timeout=60, set_as_default=False) as client, ThreadPoolExecutor() as pool:
            client.wait_for_workers(2, timeout=60)
            (lost,) = (at for at, worker in client.scheduler_info()["workers"].items() if worker["name"] == "lost")
            publishing = pool.submit(operator.run, f"publish --all --jobs {address}")
            while not client.processing()[lost]:
                assert not publishing.done()
                time.sleep(0.01)
            processes[1].kill()
            publishing.result(timeout=120)
        assert "2,400 published levels" in operator.run(f"verify --jobs {address}").out
    finally:
        for process in processes:
            process.kill()
            process.wait()
    with Ledger(operator.ledger) as ledger:
        assert publications_of(ledger) == expected


def test_one_refused_index_on_a_worker_publishes_none(twelve):
    operator, _ = twelve
    operator.add_index("EMPTY")
    assert "EMPTY has no opening composition" in operator.refused("publish --all --jobs 2")
