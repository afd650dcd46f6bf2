"""Roles, secrets, lock waits and lost connections."""

import re
from urllib.parse import quote, urlsplit
from uuid import uuid4

import pytest

from indexledger import Ledger, StoreError
from tests.machinery import PASSWORD, ROOT, execute, free_port


@pytest.fixture
def owner(blank, postgres, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(blank.folder))
    blank.ledger = postgres.new_database()
    blank.run("init")
    blank.start_base()
    return blank


@pytest.fixture
def roles(owner):
    """The operator and the auditor, set up by the manual's own SQL."""
    (sql,) = re.findall(r"```sql\n(.*?)```", (ROOT / "docs/servers.md").read_text(encoding="utf-8"), re.S)
    suffix = uuid4().hex
    execute(owner.ledger, "REVOKE ALL ON SCHEMA public FROM PUBLIC")
    execute(owner.ledger, re.sub(r"\b(operator|auditor)\b", rf"\1_{suffix}", sql).replace("…", PASSWORD))
    people = [owner.named(role) for role in ("operator", "auditor")]
    for person in people:
        person.ledger = owner.ledger.replace("//owner:", f"//{person.actor}_{suffix}:")
    return people


def test_the_operator_can_only_append(roles):
    operator, _ = roles
    operator.run("record price A 2021-03-02 101\nrecord price B 2021-03-02 50\npublish BASE")
    assert operator.levels("BASE --published")["2021-03-02"] == "1005.00"
    for statement in (
        "DELETE FROM stored_events",
        "DROP TRIGGER no_change ON stored_events",
        "DROP TABLE stored_events",
    ):
        with pytest.raises(Exception, match=r"permission denied|must be owner"):
            execute(operator.ledger, statement)


def test_the_auditor_can_only_read(roles):
    _, auditor = roles
    auditor.run("levels BASE\nexplain BASE 2021-03-01\nverify\nexport pack")
    assert "permission denied" in auditor.refused("record price A 2021-03-02 101")


def test_no_password_reaches_the_log_or_a_message(owner):
    right = owner.ledger
    said = owner.run(f"record instrument D USD --ledger {right}").out + owner.run("log --format json").out
    for wrong in (
        right.replace("//owner", "//nobody"),
        right + "_missing",
        right + "?nonsense=1",
        right.replace(PASSWORD, f"a@{PASSWORD}"),
        right.replace(PASSWORD, f"a/{PASSWORD}"),
        right.replace(PASSWORD, f"%zz{PASSWORD}"),
        right.replace("postgresql", "mysql"),
        f"postgresql://127.0.0.1:{free_port()}/x?password={PASSWORD}",
    ):
        owner.ledger = wrong
        outcome = owner.attempt("head")
        assert outcome.code == 1
        said += outcome.out + outcome.err
    assert PASSWORD not in said


def test_a_database_without_a_ledger(blank, postgres):
    blank.ledger = postgres.new_database()
    assert "init" in blank.attempt("head").err
    assert execute(blank.ledger, "SELECT to_regclass('stored_events')") == [(None,)]


def test_a_lock_wait_is_bounded(owner):
    import psycopg

    impatient = owner.named("ops")
    impatient.ledger += "?options=-c%20lock_timeout%3D20ms"
    with psycopg.connect(owner.ledger) as holder:
        holder.execute("LOCK TABLE stored_events IN EXCLUSIVE MODE")
        assert "lock timeout" in impatient.refused("record instrument D USD")
    assert execute(owner.ledger, "SHOW lock_timeout") == [("0",)]
    with Ledger(owner.ledger) as ledger, ledger._opened.store._datastore.cursor() as cursor:
        assert cursor.execute("SHOW lock_timeout").fetchone()["lock_timeout"] == "6s"


def test_an_uncommitted_event_cannot_be_overtaken(owner):
    import psycopg

    insert = "INSERT INTO stored_events VALUES ('ledger', {}, 'note.v1', '')"
    head = owner.position
    with psycopg.connect(owner.ledger) as slow:
        slow.execute(insert.format(head + 1))
        with pytest.raises(psycopg.IntegrityError):
            execute(owner.ledger, insert.format(head + 2))
        assert owner.position == head
        slow.rollback()


def test_a_dropped_connection_is_mended_or_reported(owner):
    database = owner.ledger.rpartition("/")[2]
    drop = f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{database}'"
    outside = owner.ledger.replace(database, "postgres")
    with Ledger(owner.ledger, "ops") as ledger:
        execute(outside, drop)
        assert len(ledger.record("instrument", "D", "USD").positions) == 1
        execute(outside, f"ALTER DATABASE {database} ALLOW_CONNECTIONS false", drop)
        with pytest.raises(StoreError, match="server is up"):
            ledger.record("instrument", "E", "USD")
    execute(outside, f"ALTER DATABASE {database} ALLOW_CONNECTIONS true")
    assert [row["subject"] for row in owner.rows("log --last 1")] == ["instrument D"]


def test_the_text_of_a_filing_goes_in_and_stays_on_the_server(owner):
    owner.write("report.txt", "A simulated annual report on machine learning.")
    owner.load("filings", "instrument,filed,form,path\nA,2021-02-01,10-K,report.txt\n")
    owner.run("verify\nexport pack\nverify pack")
    with Ledger(owner.ledger) as ledger:
        text, filing = ledger._opened.store.read_without(["filing-text.v1"], owner.position - 2, owner.position)
    assert (text.topic, text.state, filing.topic) == ("filing-text.v1", b"", "filing.v1")


def in_schema(address, schema):
    return f"{address}?options={quote(f'-csearch_path={schema}')}"


def as_connection_string(address):
    url = urlsplit(address)
    return f"host={url.hostname} port={url.port} dbname={url.path[1:]} user={url.username} password={url.password}"


def test_a_mistyped_search_path_creates_nothing(blank, postgres):
    database = postgres.new_database()
    blank.ledger = in_schema(database, "equitise")
    outcome = blank.attempt("init")
    assert outcome.code == 1 and "search_path (equitise)" in outcome.err
    assert execute(database, "SELECT 1 FROM pg_class WHERE relname = 'stored_events'") == []


@pytest.mark.parametrize("source", ["environment", "service file"])
def test_a_read_only_connection_cannot_append(owner, monkeypatch, source):
    read_only = "-c default_transaction_read_only=on"
    if source == "environment":
        monkeypatch.setenv("PGOPTIONS", read_only)
    else:
        owner.write(
            "services", "\n".join(["[x]", *as_connection_string(owner.ledger).split(), f"options={read_only}\n"])
        )
        monkeypatch.setenv("PGSERVICEFILE", str(owner.folder / "services"))
        owner.ledger = "service=x"
    owner.run("verify")
    assert "read-only" in owner.refused("record instrument D USD")


def test_commits_stay_synchronous(owner, monkeypatch):
    monkeypatch.setenv("PGOPTIONS", "-c synchronous_commit=off")
    with Ledger(owner.ledger) as ledger, ledger._opened.store._datastore.cursor() as cursor:
        assert cursor.execute("SHOW synchronous_commit").fetchone()["synchronous_commit"] == "on"


def test_a_role_with_a_schema_of_its_own_name(owner, roles):
    operator, _ = roles
    execute(owner.ledger, f"CREATE SCHEMA AUTHORIZATION {urlsplit(operator.ledger).username}")
    assert "already" in operator.run("init").out
    operator.run("record instrument D USD")
    assert operator.rows("head") == owner.rows("head")


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1", "EUC_TW"])
def test_any_encoding_keeps_any_text(blank, postgres, monkeypatch, encoding):
    monkeypatch.setenv("XDG_CACHE_HOME", str(blank.folder))
    blank.ledger = postgres.new_database(f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
    blank.run("init\nrecord instrument Ż€日 USD\nverify")
    assert blank.rows("log --last 1")[0]["subject"] == "instrument Ż€日"


def test_a_connection_string_is_an_address(owner, postgres):
    head = owner.rows("head")
    copy = as_connection_string(postgres.new_database())
    said = owner.run(f"backup '{copy}'").out
    owner.ledger = copy
    assert owner.rows("head") == head
    said += owner.run("init").out + owner.run("record instrument D USD").out + owner.run("log --format json").out
    assert PASSWORD not in said and not list(owner.folder.glob("host*"))


@pytest.mark.parametrize("form", ["/{database}?user={user}", "?dbname={database}&user={user}"])
def test_an_at_sign_in_a_parameter(owner, postgres, form):
    user, head = f"{uuid4().hex}@example.org", owner.rows("head")
    execute(owner.ledger, f"""CREATE ROLE "{user}" LOGIN PASSWORD 'a@b' IN ROLE pg_read_all_data""")
    rest = form.format(database=owner.ledger.rpartition("/")[2], user=user)
    owner.ledger = f"postgresql://127.0.0.1:{postgres.port}{rest}&password=a@b"
    assert owner.rows("head") == head


def test_each_schema_has_its_own_ledger_and_read_model(owner, monkeypatch):
    execute(owner.ledger, "CREATE SCHEMA equities", 'CREATE SCHEMA "Funds"')
    for schema in ("public", "equities", '"Funds"'):
        monkeypatch.setenv("PGOPTIONS", f"-c search_path={schema}")
        if schema != "public":
            assert "search_path" in owner.run("init").out
            owner.start_base()
        assert owner.levels("BASE") == {"2021-03-01": "1000.00"}
    assert len(list(owner.folder.glob("indexledger/*.cache"))) == 3
