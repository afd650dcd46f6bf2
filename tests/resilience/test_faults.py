"""Killed writers, a full disk, a read-only ledger, Ctrl-C and a closed pipe."""

import os
import shutil
import signal
import sys
import time
from random import Random

import pytest

from tests.machinery import IS_ROOT, command_line, finish, require, start
from tests.operator import weekdays

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these faults are made with POSIX calls")

KILLS = int(os.environ.get("INDEXLEDGER_KILLS", "3"))
DAYS = 60 + KILLS // 3
# It says when it starts to append, so that half of the kills can aim at the transaction itself.
ANNOUNCING = """
import os, sys
from commands.cli.main import main
from ledger.store import Store
append = Store.append
Store.append = lambda store, records: (os.write(2, b"appending\\n"), append(store, records))[1]
main()
"""


def history(operator, close, days=600):
    rows = "".join(f"{day},{close + number % 9},{50 + number % 4}\n" for number, day in enumerate(weekdays(days)))
    return operator.write("history.csv", "date,A,B\n" + rows)


def test_a_killed_writer_records_all_or_nothing_and_a_second_run_completes_it(anywhere):
    random = Random(1)
    anywhere.start_base()
    anywhere.run(f"import prices {history(anywhere, 100, DAYS)}\npublish BASE --to 2021-03-02")
    published = 1
    for kill in range(KILLS):
        if kill % 3 == 0:
            line, events = f"import prices {history(anywhere, 101 + kill, DAYS)} --correct --reason kill", DAYS
        elif kill % 3 == 1:
            line, events = "restate BASE --reason kill", 1
        else:
            line, events = f"publish BASE --to {weekdays(DAYS)[(published := published + 1)]} --accept kill", 1
        before, words = anywhere.position, command_line(anywhere, line)
        writer = start([*words[:2], ANNOUNCING, *words[3:]])
        if kill % 2 == 0:
            assert writer.stderr.readline() == "appending\n"
            time.sleep(random.uniform(0, 0.00005 * events + 0.001))
        else:
            time.sleep(random.uniform(0.2, 1.2))
        writer.kill()
        finish(writer)
        anywhere.run("verify")
        assert anywhere.position in (before, before + events)
        anywhere.run(line)
        assert anywhere.position == before + events
    anywhere.run("verify")


def test_a_full_disk(base):
    import resource

    line, before = f"import prices {history(base, 100)}", base.position
    limited = start(
        command_line(base, line), preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (70_000, 70_000))
    )
    code, _, err = finish(limited)
    assert code == 1 and "disk" in err and "Nothing was recorded" in err and "Traceback" not in err
    assert base.position == before
    base.run(f"verify\n{line}")


def test_a_read_only_copy_is_read_and_verified_but_not_written(base):
    require(not IS_ROOT or shutil.which("setpriv"), "setpriv, to make root obey permissions")
    obeying = ["setpriv", "--bounding-set", "-dac_override", "--inh-caps", "-dac_override"] * IS_ROOT
    folder = base.folder / "archive"
    folder.mkdir()
    base.run("publish BASE\nbackup archive/copy.db")
    base.ledger = str(folder / "copy.db")
    (folder / "copy.db").chmod(0o444)
    folder.chmod(0o555)
    try:
        levels, verify, record = (
            finish(start([*obeying, *command_line(base, line)])) for line in ("levels BASE", "verify", "record note x")
        )
    finally:
        folder.chmod(0o755)
    assert "1000.00" in levels[1] and verify[0] == 0
    assert record[0] == 1 and "read-only" in record[2]
    assert [path.name for path in folder.iterdir()] == ["copy.db"]


def test_ctrl_c(anywhere):
    anywhere.start_base()
    before, words = anywhere.position, command_line(anywhere, "import prices -")
    waiting = "import commands.verbs.importing, commands.cli.main as cli; print(flush=True); cli.main()"
    restore_ctrl_c = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    process = start([sys.executable, "-c", waiting, *words[3:]], stdin=-1, **restore_ctrl_c)
    process.stdout.readline()
    time.sleep(1)
    process.send_signal(signal.SIGINT)
    process.wait(60)
    code, _, err = finish(process)
    assert code == 130 and "Interrupted" in err and "Traceback" not in err
    assert anywhere.position == before


def test_a_closed_pipe(base):
    base.run(f"import prices {history(base, 100)}")
    process = start(command_line(base, "log --format json"))
    process.stdout.close()
    assert process.stderr.read() == ""
    assert process.wait(60) != 0


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="/dev/full is Linux's")
def test_output_to_a_full_disk_fails(base):
    with open("/dev/full", "w") as full:  # noqa: PTH123
        code, _, err = finish(start(command_line(base, "levels BASE"), stdout=full))
    assert code == 1 and "No space left" in err and "Traceback" not in err
