import pytest

from tests.machinery import postgres_server
from tests.operator import Operator


@pytest.fixture(autouse=True)
def no_screen(monkeypatch):
    """Lines stay whole, however wide the terminal that runs the tests."""
    monkeypatch.delenv("COLUMNS", raising=False)


@pytest.fixture
def blank(tmp_path, monkeypatch):
    """An operator in an empty folder, with no ledger yet."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("INDEXLEDGER_LEDGER", raising=False)
    monkeypatch.delenv("INDEXLEDGER_ACTOR", raising=False)
    return Operator(tmp_path)


@pytest.fixture
def operator(blank):
    """An operator with an empty ledger."""
    blank.run("init")
    return blank


@pytest.fixture
def base(operator):
    """BASE holds 5 of A at 100 and 10 of B at 50 from Monday 2021-03-01: level 1000, units formula, gross return."""
    operator.start_base()
    return operator


@pytest.fixture(scope="session")
def postgres():
    with postgres_server() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgres"])
def anywhere(request, blank, monkeypatch):
    """An operator with an empty ledger, once on each store."""
    if request.param == "postgres":
        monkeypatch.setenv("XDG_CACHE_HOME", str(blank.folder))
        blank.ledger = request.getfixturevalue("postgres").new_database()
    blank.run("init")
    return blank
