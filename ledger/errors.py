"""Every refusal. A message says where, what, and how to mend it."""


class IndexLedgerError(Exception):
    """The base of every error that the product raises on purpose."""


class InputError(IndexLedgerError):
    """Input was refused. `problems` holds every fault that was found."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class CalculationError(IndexLedgerError):
    """The facts do not allow a level: one is missing, or two contradict each other."""

    def __init__(self, fault: str = "", remedy: str = "") -> None:
        super().__init__(fault, remedy)
        self.fault = fault
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.fault}\n  {self.remedy}" if self.remedy else self.fault


class StoreError(IndexLedgerError):
    """The ledger cannot be opened, read or written."""


class UncertainAppendError(StoreError):
    """The store failed while appending, and could not say afterwards whether the events are in."""


class IntegrityError(StoreError):
    """The log is not what was recorded."""

    def __init__(self, position: int, fault: str) -> None:
        super().__init__(position, fault)
        self.position = position
        self.fault = fault

    def __str__(self) -> str:
        return f"Position {self.position} {self.fault}.\n  Restore the ledger from a backup or an audit pack."
