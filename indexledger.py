"""An event-sourced calculation ledger for financial indices. These names are the whole public API."""

from typing import TYPE_CHECKING

from ledger.errors import CalculationError, IndexLedgerError, InputError, IntegrityError, StoreError
from ledger.version import VERSION as __version__

__all__ = [
    "CalculationError",
    "IndexLedgerError",
    "InputError",
    "IntegrityError",
    "Ledger",
    "ProvedLevel",
    "Receipt",
    "Reconciliation",
    "StoreError",
    "Verification",
    "Working",
    "__version__",
]

if TYPE_CHECKING:
    from commands.api import Ledger
    from commands.append.pipeline import Receipt
    from commands.verbs.audit.proving import ProvedLevel
    from commands.verbs.audit.verifying import Verification
    from commands.verbs.reconciling import Reconciliation
    from projections.working import Working
else:
    # Every command and every worker runs this file first, and must not wait for verbs that it does not use.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from commands import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


def _main() -> None:
    """The console script. It starts here because only this module has one name in the checkout and in the wheel."""
    from commands.cli.main import main

    main()
