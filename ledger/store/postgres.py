"""The shared store: one PostgreSQL schema.

Positions are the aggregate's versions, and a trigger takes only the next one. A writer must therefore have
seen every earlier event committed: there are no gaps, no event commits late, and appending needs no table
lock, which a role that may only insert could not take.
"""

import logging
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import closing
from typing import Any

import psycopg
from eventsourcing.postgres import PostgresAggregateRecorder, PostgresDatastore
from psycopg.sql import SQL, Composed, Identifier

from ledger.errors import StoreError
from ledger.event import Record
from ledger.store.interface import LOCK_WAIT_SECONDS, STREAM, PositionTaken, Store, as_bytes
from ledger.store.postgres_address import CONNECT_SECONDS, name_of, settings_in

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
_SCHEMAS = """SELECT (SELECT nspname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
                      WHERE pg_class.oid = to_regclass('stored_events')),
                     current_schema(), current_setting('search_path')"""
_SESSION = f"""
SELECT set_config(name, '{LOCK_WAIT_SECONDS // _ATTEMPTS}s', false) FROM pg_settings
    WHERE name = 'lock_timeout' AND source <> 'client';
SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') <> 'remote_apply'
"""
"""Set after connecting: as `options` they would displace PGOPTIONS and the options of a service file."""
_REMEDIES = {
    "permission denied": "Your role may not do that: an auditor's only reads, and only the owner's runs init.",
    "read-only": "This server, role or connection is read-only. PGOPTIONS can make it so.",
    "lock timeout": f"Another process has held the ledger for {LOCK_WAIT_SECONDS} seconds. Try again when it is done.",
    "space": "Free some disk space on the server and run the command again.",
    "password": "Check the user and the password.",
    "does not exist": "Check the address, or create that database or role.",
}

# The pool reports each failed attempt; one message from here is enough.
logging.getLogger("psycopg").addHandler(logging.NullHandler())


class _SessionDatastore(PostgresDatastore):
    schema: str

    def after_connect_func(self) -> Callable[[psycopg.Connection[Any]], None]:
        inherited = super().after_connect_func()

        def after_connect(connection: psycopg.Connection[Any]) -> None:
            inherited(connection)
            connection.execute(_SESSION, prepare=False)

        return after_connect

    def register_type_adapters(self) -> None:
        # eventsourcing looks its types up without quotes, and would miss those of a schema such as "Funds".
        schema, self.schema = self.schema, Identifier(self.schema).as_string()
        try:
            super().register_type_adapters()
        finally:
            self.schema = schema


class PostgresStore(Store):
    _datastore: PostgresDatastore
    _driver_error = psycopg.Error

    def __init__(self, address: str) -> None:
        settings = settings_in(address)
        self.name = name_of(settings)
        # The pool would wait in silence for a server that refuses, so a plain connection asks first.
        with self._translating_errors(), psycopg.connect(**settings) as connection:
            ((with_table, current, self._search_path),) = connection.execute(_SCHEMAS).fetchall()
            info = connection.info
            reached = {"host": info.host, "port": info.port, "dbname": info.dbname}
            named = settings if "dbname" in settings else reached | {"user": info.user}
        schema = with_table or current
        if schema is None:
            raise StoreError(
                f"{name_of(named)} has no schema that you may use on the search_path ({self._search_path}).\n"
                "  Check its spelling, or have the owner create the schema and grant you USAGE on it."
            )
        self.name, self.identity = name_of(named, schema), name_of(reached, schema)
        self._schema, self._has_table = Identifier(schema), with_table is not None
        self._datastore = _SessionDatastore(
            "",
            "",
            "",
            "",
            "",
            connect_timeout=1,
            pool_open_timeout=2 * CONNECT_SECONDS,
            schema=schema,
            originator_id_type="text",
        )
        pool: Any = self._datastore.pool
        pool.kwargs = settings | {"row_factory": pool.kwargs["row_factory"]}
        with self._translating_errors():
            self._recorder = self._tables = PostgresAggregateRecorder(self._datastore)

    @classmethod
    def open(cls, address: str) -> "PostgresStore":
        store = cls(address)
        if not store.holds_events():
            store.close()
            raise StoreError(
                f"There is no ledger in {store.name}.\n"
                f"  Check the address, the search_path ({store._search_path}) and your USAGE of the schema,\n"
                "  or create the ledger with init."
            )
        return store

    @classmethod
    def create(cls, address: str, records: Iterable[Record]) -> None:
        """The events go in with one transaction, and an empty table is no ledger, so it is whole or absent."""
        with closing(cls(address)) as store:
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
        return self._select_without(topics, "originator_version > %s AND originator_version <= %s", after, until)

    def pick_without(self, topics: Collection[str], positions: Sequence[int]) -> list[Record]:
        return self._select_without(topics, "originator_version = ANY(%s)", list(positions)) if positions else []

    def _select_without(self, topics: Collection[str], condition: str, *values: object) -> list[Record]:
        query = f"""SELECT originator_version, topic, CASE WHEN topic = ANY(%s) THEN NULL ELSE state END AS state
                    FROM {{schema}}.stored_events WHERE originator_id = %s AND {condition}
                    ORDER BY originator_version"""
        with self._translating_errors(), self._datastore.cursor() as cursor:
            rows = cursor.execute(self._sql(query), (list(topics), STREAM, *values), binary=True).fetchall()
        return [Record(row["originator_version"], row["topic"], as_bytes(row["state"])) for row in rows]

    def _sql(self, text: str) -> Composed:
        return SQL(text).format(schema=self._schema)

    def _refusal(self, error: Exception) -> StoreError:
        cause = " ".join(str(error).partition("\n")[0].split())
        remedies = [remedy for sign, remedy in _REMEDIES.items() if sign in cause.lower()]
        remedy = remedies[0] if remedies else "Check that the server is up, and run the command again."
        return StoreError(f"{self.name}: {cause}.\n  {remedy}")
