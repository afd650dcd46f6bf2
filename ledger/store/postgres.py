"""The shared store: one PostgreSQL schema.

Positions are the aggregate's versions, and a trigger takes only the next one. A writer must therefore have
seen every earlier event committed: there are no gaps, no event commits late, and appending needs no table
lock, which a role that may only insert could not take.
"""

import logging
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from typing import Any

import psycopg
from eventsourcing.persistence import IntegrityError, PersistenceError
from eventsourcing.postgres import PostgresAggregateRecorder, PostgresDatastore
from psycopg.conninfo import conninfo_to_dict
from psycopg.sql import SQL, Composed, Identifier

from ledger.errors import StoreError
from ledger.event import Record
from ledger.store.interface import LOCK_WAIT_SECONDS, STREAM, PositionTaken, Store, as_bytes

_CONNECT_SECONDS = 5
_ATTEMPTS = 10
"""eventsourcing tries a statement so many times."""
_GUARDS = f"""
CREATE OR REPLACE FUNCTION {{schema}}.guard_log() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        IF NEW.originator_id = '{STREAM}' AND (NEW.originator_version = 1 OR EXISTS (
            SELECT FROM {{schema}}.stored_events
            WHERE originator_id = '{STREAM}' AND originator_version = NEW.originator_version - 1))
        THEN RETURN NEW;
        END IF;
    END IF;
    RAISE 'the log is append-only' USING ERRCODE = 'integrity_constraint_violation';
END $$;
CREATE OR REPLACE TRIGGER only_at_the_end BEFORE INSERT ON {{schema}}.stored_events
    FOR EACH ROW EXECUTE FUNCTION {{schema}}.guard_log();
CREATE OR REPLACE TRIGGER no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {{schema}}.stored_events
    FOR EACH STATEMENT EXECUTE FUNCTION {{schema}}.guard_log();
"""
_REMEDIES = {
    "permission denied": "Your role may not do that: an auditor's only reads, and only the owner's runs init.",
    "read-only": "This server or role is read-only.",
    "lock timeout": f"Another process has held the ledger for {LOCK_WAIT_SECONDS} seconds. Try again when it is done.",
    "space": "Free some disk space on the server and run the command again.",
    "password": "Check the user and the password.",
    "does not exist": "Check the address, or create that database or role.",
}

# The pool reports each failed attempt; one message from here is enough.
logging.getLogger("psycopg").addHandler(logging.NullHandler())


class PostgresStore(Store):
    def __init__(self, url: str) -> None:
        self._settings = _settings_in(url)
        user, host, port, database = (self._settings.get(key, "") for key in ("user", "host", "port", "dbname"))
        server = f"{host}:{port}" if port else host
        self.name = f"postgresql://{user}@{server}/{database}" if user else f"postgresql://{server}/{database}"
        # The pool would wait in silence for a server that refuses, so a plain connection asks first.
        with self._translating_errors(), psycopg.connect(**self._settings) as connection:
            found = connection.execute("SELECT current_schema(), to_regclass('stored_events')").fetchone()
        schema, self._has_table = (found[0] or "public", found[1] is not None) if found else ("public", False)
        self._schema = Identifier(schema)
        self._datastore = PostgresDatastore(
            "",
            "",
            "",
            "",
            "",
            connect_timeout=1,
            pool_open_timeout=2 * _CONNECT_SECONDS,
            schema=schema,
            originator_id_type="text",
        )
        own = f"-c lock_timeout={LOCK_WAIT_SECONDS // _ATTEMPTS}s -c synchronous_commit=on"
        pool: Any = self._datastore.pool
        pool.kwargs = self._settings | {
            "row_factory": pool.kwargs["row_factory"],
            "options": f"{own} {self._settings.get('options', '')}",
        }
        with self._translating_errors():
            self._recorder = self._tables = PostgresAggregateRecorder(self._datastore)

    @classmethod
    def open(cls, url: str) -> "PostgresStore":
        store = cls(url)
        if not store.holds_events():
            store.close()
            raise StoreError(f"There is no ledger in {store.name}.\n  Check the address, or create it with init.")
        return store

    @classmethod
    def create(cls, url: str, records: Iterable[Record]) -> None:
        """The events go in with one transaction, and an empty table is no ledger, so it is whole or absent."""
        with closing(cls(url)) as store:
            try:
                store._fill(records)
            except PositionTaken:
                raise StoreError(f"{store.name} holds a ledger already.") from None

    def _fill(self, records: Iterable[Record]) -> None:
        with self._translating_errors():
            self._tables.create_table()
            with self._datastore.transaction(commit=True) as cursor:
                cursor.execute(self._sql(_GUARDS), prepare=False)
                rows = ((STREAM, *record) for record in records)
                cursor.executemany(self._sql("INSERT INTO {schema}.stored_events VALUES (%s, %s, %s, %s)"), rows)

    def holds_events(self) -> bool:
        if not self._has_table:
            return False
        with self._translating_errors(), self._datastore.cursor() as cursor:
            return cursor.execute(self._sql("SELECT 1 FROM {schema}.stored_events LIMIT 1")).fetchone() is not None

    def read_without(self, topics: Collection[str], after: int, until: int) -> list[Record]:
        query = """SELECT originator_version, topic, CASE WHEN topic = ANY(%s) THEN NULL ELSE state END AS state
                   FROM {schema}.stored_events
                   WHERE originator_id = %s AND originator_version > %s AND originator_version <= %s
                   ORDER BY originator_version"""
        with self._translating_errors(), self._datastore.cursor() as cursor:
            rows = cursor.execute(self._sql(query), (list(topics), STREAM, after, until), binary=True).fetchall()
        return [Record(row["originator_version"], row["topic"], as_bytes(row["state"])) for row in rows]

    def close(self) -> None:
        self._datastore.close()

    def _sql(self, text: str) -> Composed:
        return SQL(text).format(schema=self._schema)

    @contextmanager
    def _translating_errors(self) -> Iterator[None]:
        try:
            yield
        except IntegrityError:
            raise PositionTaken from None
        except (PersistenceError, psycopg.Error) as error:
            cause = " ".join(str(error).partition("\n")[0].split())
            remedies = [remedy for sign, remedy in _REMEDIES.items() if sign in cause.lower()]
            remedy = remedies[0] if remedies else "Check that the server is up, and run the command again."
            # The cause is dropped, because a traceback could show the connection's settings.
            raise StoreError(f"{self.name}: {cause}.\n  {remedy}") from None


def _settings_in(url: str) -> dict[str, Any]:
    """No message quotes the address: a badly escaped password would be read, and shown, as a host."""
    refusal = StoreError(
        "The ledger's address cannot be read.\n"
        "  Write postgresql://USER:PASSWORD@HOST:PORT/DATABASE, with @ / ? % in a password as %40 %2F %3F %25."
    )
    before_host = url.partition("://")[2].rpartition("@")[0]
    if any(sign in before_host for sign in "@/?"):
        raise refusal
    try:
        return {"connect_timeout": _CONNECT_SECONDS, **conninfo_to_dict(url)}
    except (psycopg.Error, UnicodeError):
        raise refusal from None
