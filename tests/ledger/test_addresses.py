"""A mistyped address is refused without a connection. It never names a file, and its password is never shown."""

import pickle
import shlex

import pytest

from commands.cli.main import run
from commands.open_ledger import OpenLedger
from ledger.store import is_address
from tests.machinery import PASSWORD

NEAR_MISSES = [
    "postgres:/owner:{}@127.0.0.1:1/indices",
    "postgresql:owner:{}@127.0.0.1:1",
    "postgresql//owner:{}@127.0.0.1:1/indices",
    "postgresql+psycopg://owner:{}@127.0.0.1:1/indices",
    "jdbc:postgresql://127.0.0.1:1/indices?password={}",
    " postgresql://owner:{}@127.0.0.1:1/indices",
    "owner:{}@127.0.0.1:1",
    "postgresql://127.0.0.1:{}/indices",
    "postgresql://127.0.0.1:1/indices&password={}",
    "Host=127.0.0.1;Port=1;Password={}",
    "host=127.0.0.1 port=1 user= password={}",
    "host=127.0.0.1 port=1 password=two {}",
    "host=127.0.0.1 port=1 pasword={}",
    "host=127.0.0.1 port=1 dbname=postgresql://owner:{}@127.0.0.1/indices",
]


@pytest.mark.parametrize("form", NEAR_MISSES)
def test_a_near_miss(operator, form):
    address, files = form.format(PASSWORD), set(operator.folder.iterdir())
    outcomes = [operator.attempt(f"backup {shlex.quote(address)}")]
    operator.ledger = address
    outcomes += [operator.attempt("init"), operator.attempt("head")]
    for outcome in outcomes:
        assert outcome.code == 1 and PASSWORD not in outcome.out + outcome.err
    assert set(operator.folder.iterdir()) == files


def test_a_connection_string_without_quotes(capsys):
    assert run(["--ledger", "host=127.0.0.1", "port=1", f"password={PASSWORD}", "init"]) == 1
    said = capsys.readouterr().err
    assert "Quote it" in said and PASSWORD not in said


@pytest.mark.parametrize(
    "path", ["postgres.db", "year=2024/a.db", "./host=a", "/srv/user=a/b.db", "C:/a@b/c.db", "a@b.db", "at 18:00.db"]
)
def test_a_path_stays_a_path(path):
    assert not is_address(path)


def test_a_worker_gets_the_address_but_cannot_log_it():
    address = f"host=127.0.0.1 password={PASSWORD}"
    sent = pickle.loads(pickle.dumps(OpenLedger(address).shareable_location))
    assert sent == address and PASSWORD not in repr([sent])
