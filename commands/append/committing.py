"""The last stage: writes all of a change or nothing, and tries again if another writer was first."""

import random
import time
from collections.abc import Sequence
from contextlib import suppress

from commands.append.change import Change
from commands.open_ledger import OpenLedger
from ledger.errors import StoreError, UncertainAppendError
from ledger.event import Record
from ledger.store import PositionTaken

_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.01, 0.5


def commit(ledger: OpenLedger, change: Change) -> bool:
    """False if another writer has appended since the change was made."""
    records = change.records
    if not records:
        return True
    try:
        ledger.store.append(records)
    except StoreError as error:
        raise _unless_it_landed(ledger, records, error) from error
    except PositionTaken:
        if ledger.store.holds(records[-1]):
            return True  # The connection dropped after the commit, and the store's own retry ran into it.
        if ledger.store.head().position == change.before.position:
            raise StoreError(f"{ledger.store.name} refuses position {change.positions[0]}.\n  Run verify.") from None
        return False
    return True


def back_off(races_lost: int) -> None:
    """Retrying cannot starve the ledger: a lost race means that another writer appended."""
    time.sleep(random.uniform(0, min(_FIRST_PAUSE_SECONDS * 2 ** min(races_lost, 10), _LONGEST_PAUSE_SECONDS)))


def _unless_it_landed(ledger: OpenLedger, records: Sequence[Record], error: StoreError) -> StoreError:
    """A connection can drop between a commit and its acknowledgement."""
    with suppress(StoreError):
        if not ledger.store.holds(records[-1]):
            return error
    return UncertainAppendError(f"{error}\n  It was recorded in full or not at all. Running it again is safe.")
