"""A wrong path, a stranger's file and a newer format are refused, and left as they were."""

import json
from hashlib import sha256

import pytest

from tests.machinery import execute


def test_a_mistyped_path_creates_nothing(blank):
    outcome = blank.attempt("levels BASE")
    assert outcome.code == 1 and "ledger.db" in outcome.err and "init" in outcome.err
    assert not list(blank.folder.iterdir())


@pytest.mark.parametrize("kind", ["text", "empty", "database", "folder"])
@pytest.mark.parametrize("line", ["head", "init"])
def test_a_file_that_is_no_ledger(blank, kind, line):
    path = blank.folder / "ledger.db"
    if kind == "database":
        execute(str(path), "CREATE TABLE other (x)")
    elif kind == "folder":
        path.mkdir()
    else:
        path.write_text("date,close\n" * 20 if kind == "text" else "")
    before = path.is_file() and path.read_bytes()
    assert "is not a ledger" in blank.attempt(line).err
    assert before == (path.is_file() and path.read_bytes())


def test_a_newer_format(operator):
    execute(operator.ledger, "PRAGMA user_version = 2")
    assert "newer format" in operator.attempt("head").err


@pytest.mark.parametrize(("topic", "more"), [("note.v2", {}), ("note.v1", {"colour": "red"})])
def test_an_event_of_a_newer_format_is_never_skipped(operator, topic, more):
    event = {"actor": "x", "fact": {"text": "t", **more}, "position": 2, "previous": operator.rows("head")[0]["hash"]}
    event |= {"recorded_at": "2021-01-01T00:00:00.000000Z", "source": {"name": "x"}, "topic": topic}
    body = json.dumps(event, separators=(",", ":"))
    state = f'{{"event":{body},"hash":"{sha256(body.encode()).hexdigest()}"}}'.encode()
    execute(operator.ledger, f"INSERT INTO stored_events VALUES ('ledger', 2, '{topic}', x'{state.hex()}')")
    assert "newer format" in operator.attempt("log").err


def test_init_again_changes_nothing(operator):
    head = operator.rows("head")
    assert "already" in operator.run("init").out
    assert operator.rows("head") == head
    assert "four eyes" in operator.refused("init --four-eyes")


def test_the_environment_does_not_steer_the_store(blank, monkeypatch):
    for name in ("PERSISTENCE_MODULE", "SQLITE_DBNAME", "CREATE_TABLE", "COMPRESSOR_TOPIC"):
        monkeypatch.setenv(name, "nonsense")
    blank.run("init")
    assert blank.position == 1


def test_a_path_with_signs_that_mean_something_in_a_uri(blank):
    blank.ledger = str(blank.folder / "a b?mode=memory#%41.db")
    blank.run("init\nrecord instrument A USD")
    assert blank.position == 2 and (blank.folder / "a b?mode=memory#%41.db").exists()
