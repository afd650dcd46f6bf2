"""An event-sourced calculation ledger for financial indices. These names are the whole public API."""

from commands.api import Ledger
from commands.append.pipeline import Receipt
from commands.verbs.audit.verifying import Verification
from commands.verbs.reconciling import Reconciliation
from ledger.errors import CalculationError, IndexLedgerError, InputError, IntegrityError, StoreError
from ledger.version import VERSION as __version__
from projections.working import Working

__all__ = [
    "CalculationError",
    "IndexLedgerError",
    "InputError",
    "IntegrityError",
    "Ledger",
    "Receipt",
    "Reconciliation",
    "StoreError",
    "Verification",
    "Working",
    "__version__",
]
