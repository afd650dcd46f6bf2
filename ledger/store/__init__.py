"""Opens and creates the store that a path names."""

from collections.abc import Iterable
from pathlib import Path

from ledger.event import Record
from ledger.store.base import PositionTaken, Store
from ledger.store.sqlite import SQLiteStore

__all__ = ["PositionTaken", "Store", "create_store", "open_store", "store_exists"]


def open_store(location: str) -> Store:
    return SQLiteStore.open(Path(location))


def store_exists(location: str) -> bool:
    return Path(location).exists()


def create_store(location: str, records: Iterable[Record]) -> None:
    """Creates a ledger that holds these records. It never overwrites anything."""
    SQLiteStore.create(Path(location), records)
