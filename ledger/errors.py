"""Every refusal. A message says where, what, and how to mend it."""

from collections.abc import Iterable
from difflib import get_close_matches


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


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, with a leading space; empty if none is near."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1)
    return f" Did you mean {by_lower_case[nearest[0]]}?" if nearest else ""


def listed(words: Iterable[object], most: int = 10) -> str:
    every = [str(word) for word in words]
    rest = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(every[:most]) + rest
