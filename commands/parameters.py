"""How a verb's parameters appear on the command line, and the parameters that many verbs share.

A verb is a function that takes an open ledger. Its signature is that of its `Ledger` method. An `Argument` or an
`Option` in a parameter's annotation puts that parameter on the command line. Its docstring is the command's help,
and ends with a paragraph that starts "Example: indexledger".
"""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime
from inspect import Parameter
from os import PathLike
from typing import Annotated

from ledger.errors import InputError

DayLike = str | date
Place = str | PathLike[str]
PositionOrTime = int | str | datetime | date


@dataclass(frozen=True)
class Argument:
    metavar: str
    help: str | None = None
    _: KW_ONLY
    name: str | None = None
    """The command line's name for it, where that was released as another than the parameter's."""
    default: object = Parameter.empty
    """The command line's own default."""


@dataclass(frozen=True)
class Option:
    metavar: str | None
    help: str
    _: KW_ONLY
    flag: str | None = None
    """By default, the parameter's name: dry_run gives --dry-run."""
    default: object = Parameter.empty
    """The command line's own default."""
    repeated: Callable[[Sequence[str]], object] | None = None
    """For an option that may be given several times: makes one value of them all."""
    least: int | None = None
    envvar: str | None = None
    panel: str | None = None


def switch(help: str, flag: str | None = None) -> Option:
    """An option that takes no value."""
    return Option("", help, flag=flag)


@dataclass(frozen=True)
class FieldsAsOptions:
    """For `**options`: these fields of a dataclass, each annotated with its own `Option`."""

    declaration: type
    names: tuple[str, ...]


IndexId = Annotated[str, Argument("INDEX", "The index's id.")]
VariantName = Annotated[str | None, Option("NAME", "By default, the rulebook's default variant.")]
FirstDay = Annotated[DayLike | None, Option("DATE", "The first day.", flag="--from")]
LastDay = Annotated[DayLike | None, Option("DATE", "The last day.")]
KnownAt = Annotated[
    PositionOrTime | None, Option("POSITION|TIME", "Answer as the ledger did then. Times are UTC by default.")
]
Reason = Annotated[str | None, Option("TEXT", "Why; it is recorded with the events.")]
DryRun = Annotated[bool, switch("Show what would be recorded, and record nothing.")]
# A Python program starts no processes unless it asks for them.
Jobs = Annotated[int | str, Option("N|ADDRESS", "So many local processes, auto, or a Dask scheduler.", default="auto")]
ORIGIN = Option("NAME", "The name of the log of levels, such as example.com/indices.", envvar="INDEXLEDGER_ORIGIN")


def day_from(label: str, value: DayLike) -> date:
    # Imported here, because the command line imports this module for --help too.
    from ledger.validation import parsed
    from ledger.values import parse_day

    return parsed(label, value, parse_day)


def optional_day(label: str, value: DayLike | None) -> date | None:
    return None if value is None else day_from(label, value)


def refuse_reversed(first: date | None, last: date | None) -> None:
    if first and last and first > last:
        raise InputError(f"--from {first} lies after --to {last}.\n  Swap them.")
