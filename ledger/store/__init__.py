"""Opens and creates the store that a path or an address names."""

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from ledger.errors import StoreError
from ledger.event import Record
from ledger.location import is_address, is_for_libpq
from ledger.store.interface import PositionTaken, Store
from ledger.store.sqlite import SQLiteStore, open_file

if TYPE_CHECKING:
    from ledger.store.postgres import PostgresStore

__all__ = ["PositionTaken", "Store", "create_store", "is_address", "open_store", "store_exists"]


def open_store(location: str) -> Store:
    return _postgres(location).open(location) if is_address(location) else open_file(Path(location))


def store_exists(location: str) -> bool:
    if not is_address(location):
        return Path(location).exists()
    with closing(_postgres(location)(location)) as store:
        return store.holds_events()


def create_store(location: str, records: Iterable[Record]) -> None:
    """Creates a ledger that holds these records. It never overwrites anything."""
    if is_address(location):
        _postgres(location).create(location, records)
    else:
        SQLiteStore.create(Path(location), records)


def _postgres(address: str) -> type["PostgresStore"]:
    if not is_for_libpq(address):
        raise StoreError(
            "A ledger is a file's path, or an address that begins with postgresql://.\n"
            '  libpq\'s "host=HOST dbname=DATABASE" works too. If you mean a file, begin with ./'
        )
    try:
        from ledger.store.postgres import PostgresStore
    except ImportError:
        raise StoreError('PostgreSQL needs the extra "postgres".\n  Install it: pip install ".[postgres]"') from None
    return PostgresStore
